"""Choosing and interpolating ladders."""

import pytest

from rilib.formats.registry import read
from rilib.indexing.index_runs import index_runs
from rilib.model.errors import InputError
from rilib.model.options import USUAL
from tests.retention.ovens import ladder_of

CARBONS, TIMES = [10, 11, 12, 13], [6.0, 8.0, 9.5, 10.9]


def ladders(field, shifts):
    """One table with the ladder once for each value of the field, later by so many minutes."""
    rows = [f"{key},{n},{t + by:.3f}" for key, by in shifts.items() for n, t in zip(CARBONS, TIMES, strict=True)]
    return f"{field},carbon,rt\n" + "\n".join(rows)


def plain(shift):
    return ladders("note", {"x": shift})


@pytest.fixture
def index(write):
    def index(peaks, *ladder_files, earlier=()):
        peaks = [peaks] if isinstance(peaks, str) else peaks
        readings = [read(write(f"peaks{n}.csv", text)) for n, text in enumerate(peaks)]
        files = [read(write(f"ladder{n}.csv", text)) for n, text in enumerate(ladder_files)]
        return index_runs(readings, files, USUAL, earlier=earlier)

    return index


def ris(indexed):
    return pytest.approx([ri for run in indexed.runs for ri in run.rows["ri"]])


def warned(indexed):
    return [finding.code for finding in indexed.findings if finding.severity != "info"]


@pytest.mark.parametrize("field", ["batch", "run"])
def test_each_batch_takes_its_own_ladder(index, field):
    indexed = index(f"{field},compound,rt\n1,x,7.0\n2,x,6.8\n", ladders(field, {1: 0, 2: -0.2}))
    assert (ris(indexed), warned(indexed)) == ([1050, 1050], [])


def test_a_batch_without_a_ladder_is_refused(index):
    with pytest.raises(InputError, match="No ladder belongs to its batch, 3"):
        index("batch,compound,rt\n3,x,7.0\n", ladders("batch", {1: 0, 2: -0.2}))


def test_markers_are_interpolated_by_position(index):
    table = "position,carbon,rt\n1,11,8.0\n1,12,9.870\n24,11,8.02\n24,12,9.901\n"
    [run] = index("position,compound,rt\n12,x,9.0\n", table).runs
    assert run.calibration.at_run.find("C12").rt_min == pytest.approx(9.8848, abs=0.00005)


def test_markers_are_interpolated_by_time(index):
    table = ladders("date", {"2026-03-02T08:00": 0, "2026-03-02T18:00": 0.1})
    assert ris(index("date,compound,rt\n2026-03-02T10:00,x,7.02\n", table)) == [1050]


def test_two_undated_ladders_stand_before_and_after_the_runs(index):
    indexed = index([f"compound,rt\nx,{t}\n" for t in (7.05, 7.1, 7.15)], plain(0), plain(0.2))
    assert (ris(indexed), warned(indexed)) == ([1050] * 3, ["which_ladder"] * 3)
    files = indexed.runs[0].ladder_files, indexed.runs[0].after_files
    assert [[each.path.name for each in side] for side in files] == [["ladder0.csv"], ["ladder1.csv"]]


def test_two_peak_files_with_two_ladders_may_be_meant_in_pairs(index):
    assert set(warned(index(["compound,rt\nx,7\n", "compound,rt\nx,6.8\n"], plain(0), plain(-0.2)))) == {"which_ladder"}


def test_ladders_far_apart_are_more_than_drift(index):
    table = ladders("position", {1: 0, 3: 0.7})
    assert warned(index("position,compound,rt\n2,x,7.5\n", table)) == ["ladder_moved"]


@pytest.mark.parametrize(
    ("day", "rt", "chosen", "warnings"),
    [
        ("2026-02-01", 7.1, "2026-02-01", []),
        ("2026-02-05", 7.1, "2026-02-01", []),
        ("2026-02-12", 7.1, "2026-02-01", ["old_ladder"]),
        ("2026-02-27", 7.2, "2026-03-01", []),
        ("2025-06-01", 7.0, "2026-01-01", ["old_ladder"]),
    ],
)
def test_among_many_dated_ladders_one_is_chosen_and_recorded(index, day, rt, chosen, warnings):
    table = ladders("date", {"2026-01-01": 0, "2026-02-01": 0.1, "2026-03-01": 0.2})
    indexed = index(f"date,compound,rt\n{day},x,{rt}\n", table)
    assert (ris(indexed), warned(indexed)) == ([1050], warnings)
    assert any(each.code == "ladder_chosen" and chosen in each.message for each in indexed.findings)


def test_many_ladders_and_nothing_to_choose_by_are_refused(index):
    indexed = index("compound,rt\nx,7\n", ladders("date", {"2026-01-01": 0, "2026-02-01": 0.1, "2026-03-01": 0.2}))
    [doubt] = indexed.findings[-1:]
    assert (doubt.code, doubt.is_confirmed_by("which_ladder")) == ("which_ladder", False)
    assert [each.words[0] for each in doubt.choices] == ["--ladder-run"] * 3


STORED = ladder_of(CARBONS, TIMES, name="stored", acquired_at="2026-01-01")


def test_without_a_file_a_dated_run_takes_an_earlier_ladder(index):
    indexed = index("date,compound,rt\n2026-01-02,x,7\n", earlier=[STORED])
    [run] = indexed.runs
    assert (ris(indexed), run.calibration.ladder, run.ladder_files) == ([1050], STORED, ())
    with pytest.raises(InputError, match="no date"):
        index("compound,rt\nx,7\n", earlier=[STORED])


def test_two_alkanes_that_a_sample_happens_to_hold_are_not_its_ladder(index):
    rows = "".join(f"2026-01-02,{row}\n" for row in ("x,7", "y,8.75", "Dodecane,9.52", "Tridecane,10.88"))
    [run] = index("date,compound,rt\n" + rows, earlier=[STORED]).runs
    assert (run.calibration.ladder, run.rows["is_marker"].any()) == (STORED, False)


def test_markers_among_the_peaks_are_marked_as_such(index):
    [run] = index("compound,rt\nC10,6\nx,7\nC11,8\n").runs
    assert run.rows["is_marker"].tolist() == [True, False, True]


def test_a_new_ladder_is_checked_against_the_earlier_ones(index):
    indexed = index("compound,rt\nx,9\n", plain(0).replace("9.500", "9.900"), earlier=[STORED])
    [finding] = [each for each in indexed.findings if each.severity == "error"]
    assert (finding.code, finding.message[:3]) == ("suspect_marker", "C12")
    assert "near 9.5 min" in finding.message


def test_a_reading_whose_unit_was_settled_is_still_the_one_given(write):
    peaks, ladder = read(write("p.csv", "compound,rt\nx,45\n")), read(write("l.csv", "carbon,rt (s)\n6,30\n7,60\n"))
    [run] = index_runs([peaks], [ladder], USUAL).runs
    assert (run.reading is peaks, run.rows["rt_min"].tolist()) == (True, [0.75])
