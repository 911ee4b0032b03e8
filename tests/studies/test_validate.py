import pytest

from rilib.library import Library
from rilib.model.errors import InputError
from rilib.model.options import IndexOptions
from tests.builders import codes, three_labs, values


def ours(report, left_out):
    return {row["group"]: row for row in report.rows if (row["method"], row["left_out"]) == ("rilib", left_out)}


def test_on_published_values_it_beats_the_median_and_a_fixed_window(data, tmp_path):
    library = Library(tmp_path / "oils.db")
    library.import_values(data / "essential-oils" / "values.csv", curate=False)
    report = library.validate(phase="DB-5")
    (headline,) = report.summary["headlines"]
    assert 93 <= headline["coverage"] <= 98  # careful papers are large, so holding 95% by source holds more by value
    assert 94 <= headline["coverage_by_source"] <= 96
    for name in ("coverage", "coverage_by_source"):
        low, high = headline[f"{name}_interval"]
        assert headline[name] - 4 < low < headline[name] < high < headline[name] + 3
    assert all(row["coverage"] >= 90 for row in ours(report, "sources").values())
    assert ours(report, "sources")["1"]["coverage"] >= 95
    assert headline["width_vs_fixed"] < 1
    assert headline["error_vs_median"] <= 0.97
    assert headline["error_vs_median_few"] <= 0.94
    assert headline["aligned_vs_not"] <= 0.75
    assert 93 <= headline["aligned_coverage"] <= 97


def test_one_lab_s_window_holds_its_other_batches_and_tightens_without_the_wrong_marker(data, tmp_path):
    library = Library(tmp_path / "fame.db")
    for batch in sorted(each for each in (data / "fame-batches").iterdir() if each.is_dir()):
        options = {"source": "PNNL", "phase": "HP-5MS", "index": IndexOptions(scale="fame"), "curate": False}
        options |= {"replicate": True, "confirm": "suspect_marker"}  # the wrong C9, which ten of the ladders have
        library.import_run(batch / "peaks.csv", ladder=batch / "ladder.csv", **options)
    library.curate()

    def early_window():
        rows = library.search(900, phase="HP-5MS", scale="fame", source="PNNL", window=100).to_frame()
        return rows["tolerance"].median()

    overall, before = ours(library.validate(), "batches")["all"], early_window()
    assert 93 <= overall["coverage"] <= 97
    assert overall["median_half_width"] < 8
    library.correct_marker("C9", drop=True, source="PNNL", reason="The wrong peak")
    assert early_window() < before / 2


def test_a_small_library_is_told_that_its_figures_are_rough(library, write):
    library.import_values(write("v.csv", three_labs(linalool=1099, limonene=1029)))
    report = library.validate()
    assert codes(report) == ["few_left_out"]
    assert ours(report, "sources")["all"]["error"] == pytest.approx(1, abs=0.01)  # 1.5, 0 and 1.5


def test_a_library_with_nothing_to_leave_out_is_refused(loaded):
    with pytest.raises(InputError, match="two sources"):
        loaded(values(("A", "linalool", "DB-5", 1099))).validate()
