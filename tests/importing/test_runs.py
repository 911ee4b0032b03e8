import csv
import json

import pytest

from rilib.library import Library
from rilib.model.errors import InputError, NotFoundError
from rilib.model.options import IndexOptions
from rilib.store import imports
from tests.builders import LADDER, codes, ris, table

PEAKS = "compound,rt\nlinalool,7.0\ncamphor,8.75\n"
ON = {"source": "A", "phase": "DB-5"}


def test_a_run_is_indexed_and_keeps_its_provenance(library, write):
    library.import_run(write("p.csv", PEAKS), ladder=write("l.csv", LADDER), date="2026-03-31", operator="op 1", **ON)
    (row,) = library.show("camphor").rows
    assert (row["ri"], row["rt_min"], row["file"], row["line"]) == (1150, 8.75, "p.csv", 3)
    assert (row["ladder"], row["ri_formula"], row["method"], row["acquired_at"]) == (
        "l.csv",
        "linear",
        "A on DB-5",
        "2026-03-31",
    )
    assert library.records("runs").rows[0]["operator"] == "op 1"


def test_each_batch_is_indexed_with_its_own_ladder(library, write):
    library.import_run(write("p1.csv", "compound,rt\nlinalool,7.0\n"), ladder=write("l1.csv", LADDER), **ON)
    earlier = table("carbon,rt", (10, 5.8), (11, 7.8), (12, 9.3), (13, 10.7))
    library.import_run(write("p2.csv", "compound,rt\nlinalool,6.8\n"), ladder=write("l2.csv", earlier), **ON)
    assert ris(library, "linalool") == pytest.approx([1050, 1050])


def test_a_ladder_is_stored_once_and_a_run_twice_adds_nothing(library, write):
    ladder = write("l.csv", LADDER)
    library.import_run(write("p1.csv", PEAKS), ladder=ladder, **ON)
    library.import_run(write("p2.csv", "compound,rt\nlinalool,7.02\n"), ladder=ladder, **ON)
    assert "already_imported" in codes(library.import_run(write("p1.csv", PEAKS), ladder=ladder, **ON))
    assert [row["runs"] for row in library.records("ladders").rows] == [2]


def test_peaks_outside_the_ladder_are_passed_over_unless_extrapolated(library, write):
    ladder = write("l.csv", LADDER)
    report = library.import_run(write("p.csv", PEAKS + "camphene,5.0\n"), ladder=ladder, **ON)
    assert (report.summary["imported"], report.summary["no_ri"]) == (2, 1)
    library.import_run(
        write("p.csv", PEAKS + "camphene,5.0\n"), ladder=ladder, index=IndexOptions(extrapolate=True), **ON
    )
    assert [(row["ri"], row["extrapolated"]) for row in library.show("camphene").rows] == [(950, True)]
    assert ris(library, "linalool") == [1050]


def test_markers_among_the_peaks_are_the_ladder_and_not_values(library, write):
    report = library.import_run(write("p.csv", "compound,rt\ndecane,6\nlinalool,7\nundecane,8\ndodecane,9.5\n"), **ON)
    assert (report.summary["imported"], report.summary["markers"], ris(library, "linalool")) == (1, 3, [1050])
    assert library.verify().summary["ok"]


def test_a_dated_run_without_a_ladder_takes_the_librarys(library, write):
    library.import_run(write("p1.csv", PEAKS), ladder=write("l.csv", LADDER), date="2026-03-01", **ON)
    library.import_run(write("p2.csv", "compound,rt\nnerol,9.85\n"), date="2026-03-05", **ON)
    assert ris(library, "nerol") == pytest.approx([1225])


def test_a_run_between_two_ladders_can_be_recomputed(library, write):
    later = table("carbon,rt", (10, 6.2), (11, 8.2), (12, 9.7), (13, 11.1))
    ladders = [write("before.csv", LADDER), write("after.csv", later)]
    library.import_run(write("p.csv", "compound,rt\nlinalool,7.1\n"), ladder=ladders, **ON)
    assert ris(library, "linalool") == pytest.approx([1050])
    assert library.verify().summary["ok"]


def test_an_isothermal_method_gives_the_formula_and_the_dead_time(library, write):
    write("l.csv", "carbon,rt\n10,5\n11,9\n")
    write("p.csv", "compound,rt\nlinalool,7\n")
    manifest = """
        [[method]]
        name = "iso"
        phase = "DB-5"
        isothermal_c = 100
        dead_time_min = 1
        [[run]]
        files = "p.csv"
        ladder = "l.csv"
        source = "A"
        method = "iso"
    """
    library.import_manifest(write("m.toml", manifest))
    (row,) = library.show("linalool").rows
    assert (row["ri"], row["regime"]) == (pytest.approx(1058.50, abs=0.005), "isothermal")
    assert library.verify().summary["ok"]


def test_a_bad_time_refuses_the_run(library, write):
    with pytest.raises(InputError) as refusal:
        library.import_run(write("p.csv", PEAKS + "nerol,soon\n"), ladder=write("l.csv", LADDER), **ON)
    assert (refusal.value.findings[0].file, refusal.value.findings[0].line) == ("p.csv", 4)


def test_a_method_is_made_with_a_phase_and_never_changes_it(library, write):
    peaks, ladder = write("p.csv", PEAKS), write("l.csv", LADDER)
    with pytest.raises(NotFoundError, match='no method "GC 1"'):
        library.import_run(peaks, ladder=ladder, source="A", method="GC 1")
    library.import_run(peaks, ladder=ladder, method="GC 1", **ON)
    with pytest.raises(InputError, match="with phase DB-5, not DB-Wax"):
        library.import_run(peaks, ladder=ladder, source="A", method="gc 1", phase="DB-Wax")


def test_of_rival_hits_for_one_peak_only_the_best_is_stored(library, write):
    hits = table(
        "scan,compound,rt,match factor", (1, "nerol", 7.0, 800), (1, "linalool", 7.0, 950), (2, "camphor", 8.75, 900)
    )
    report = library.import_run(write("p.csv", hits), ladder=write("l.csv", LADDER), **ON)
    assert (report.summary["imported"], report.summary["lesser_hits"], ris(library, "linalool")) == (2, 1, [1050])


def test_a_real_batch_stores_the_labs_own_indices(data, tmp_path):
    batch, library = data / "fame-batches/Dataset3", Library(tmp_path / "fame.db")
    library.import_run(batch / "peaks.csv", ladder=batch / "ladder.csv", index=IndexOptions(scale="fame"), **ON)
    with (batch / "peaks.csv").open(encoding="utf-8") as file:
        theirs = {line: float(row["Retention Index"]) for line, row in enumerate(csv.DictReader(file), 2)}
    ours = library.show("myristic acid").rows
    assert ours and all(row["scale"] == "fame" and abs(row["ri"] - theirs[row["line"]]) < 0.01 for row in ours)


def test_a_table_without_names_is_refused_with_the_option_that_settles_it(library, write):
    with pytest.raises(InputError, match="--column compound=HEADER"):
        library.import_run(write("p.csv", "rt,area\n7.0,100\n"), ladder=write("l.csv", LADDER), **ON)


def test_a_sample_whose_alkanes_make_no_ladder_is_asked_for_one(library, write):
    with pytest.raises(InputError, match="--ladder FILE"):
        library.import_run(write("p.csv", "compound,rt\ndodecane,6\nlinalool,7\ndecane,8\n"), **ON)


def daily_files(write, days):
    """A file for each of these days of March. All have the same times, as with a locked method."""
    rows = ("linalool", 7.0), ("camphor", 8.75)
    return [
        write(f"{day}.csv", table("date,compound,rt", *((f"2026-03-{day:02}", *row) for row in rows))) for day in days
    ]


def test_runs_of_other_days_are_not_compared_with_each_other(library, write, monkeypatch):
    ladder, compared, overlaps = write("l.csv", LADDER), [], imports.overlaps
    monkeypatch.setattr(imports, "overlaps", lambda *given: compared.append(given[-1]) or overlaps(*given))
    first = library.import_run(daily_files(write, range(1, 9)), ladder=ladder, **ON)
    library.import_run(daily_files(write, range(9, 17)), ladder=ladder, **ON)
    assert (compared, ris(library, "camphor")) == ([], [1150] * 16)

    copy = write("copy.csv", daily_files(write, [3])[0].read_text(encoding="utf-8"))
    report = library.import_run([*daily_files(write, [17]), copy], ladder=ladder, **ON)
    assert [row["imported"] for row in report.rows] == [2, 0]
    assert compared == [[first.rows[2]["import_id"]]]


def test_a_copy_is_known_among_files_that_are_given_together(library, write):
    files = daily_files(write, range(1, 6))
    copy = write("copy.csv", files[3].read_text(encoding="utf-8"))
    report = library.import_run([*files, copy], ladder=write("l.csv", LADDER), **ON)
    assert [row["already_imported"] for row in report.rows] == [0, 0, 0, 0, 0, 2]


def test_an_import_records_the_ladder_files_that_index_its_own_runs(library, write):
    ladders = [write(f"ladder 2026-03-{day:02}.csv", LADDER) for day in (5, 3, 1)]
    library.import_run(daily_files(write, [1, 4]), ladder=ladders, **ON)
    recorded = {row["file"]: json.loads(row["options"]).get("ladders") for row in library.records("imports").rows}
    assert recorded["1.csv"] == ["ladder 2026-03-01.csv"]
    assert recorded["4.csv"] == ["ladder 2026-03-05.csv", "ladder 2026-03-03.csv"]
