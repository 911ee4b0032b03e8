"""One lab over the years: it changes a column, or runs isothermal ovens. All values are simulated."""

import csv
import math
from functools import partial

import numpy as np
import pytest

from rilib import InputError, Library, NotFoundError, Selection
from tests.builders import codes, table, three_labs, values

OLD = {"alpha-pinene": 933, "camphene": 950, "myrcene": 990, "limonene": 1029, "linalool": 1099}
OLD |= {"camphor": 1145, "borneol": 1166, "menthol": 1185, "carvone": 1243, "thymol": 1290}
NEW = {name: ri + move for (name, ri), move in zip(OLD.items(), [1, 2, 3, 4, 7, 11, 12, 9, 15, 13], strict=True)}
WHY = {"reason": "A new column"}


def days(ris, method, first, count):
    random = np.random.default_rng(first)
    rows = (
        ("Our lab", method, "DB-5", f"2026-03-{day:02}", name, round(ri + random.normal(0, 0.5), 2))
        for day in range(first, first + count)
        for name, ri in ris.items()
    )
    return table("source,method,phase,date,compound,ri", *rows)


def best(library, ri, phase="DB-5", **options):
    return library.search(ri, phase, **options).rows[0]


def exported(library, file, **options):
    library.export(file, **options)
    with file.open(encoding="utf-8-sig") as stream:
        return {row["name"]: row for row in csv.DictReader(stream)}


@pytest.mark.parametrize("new_days", [4, 8])
def test_a_named_change_of_column_keeps_each_method_s_values_and_raises_no_flag(library, write, new_days):
    library.import_values([write("new.csv", days(NEW, "New", 9, new_days)), write("old.csv", days(OLD, "Old", 1, 8))])
    assert library.flags().rows == []
    for method, ri in (("Old", 1145), ("New", 1156)):
        row = best(library, ri, method=method)
        assert (row["name"], row["ri"], row["assumed"]) == ("camphor", pytest.approx(ri, abs=0.7), False)
        assert row["tolerance"] < 2
    latest = library.search(1156, "DB-5", source="Our lab")
    assert (latest.summary["method"], latest.rows[0]["name"], codes(latest)) == ("New", "camphor", ["latest_method"])
    (consensus,) = library.show("camphor").summary["consensus"]
    of_all_days = 1145 if new_days < 8 else (1145 + 1156) / 2
    assert (consensus["n_sources"], consensus["ri"]) == (1, pytest.approx(of_all_days, abs=0.7))


def test_check_annotate_filter_and_export_take_a_method(loaded, write, tmp_path):
    library = loaded(days(OLD, "Old", 1, 8), days({name: NEW[name] for name in NEW if name != "borneol"}, "New", 9, 4))
    run = write("run.csv", "compound,ri,match\ncamphor,1156,900\n")
    assert [library.check(run, method=each).rows[0]["verdict"] for each in ("Old", "New")] == ["outside", "ok"]
    assert [library.filter(run, method=each).rows[0]["verdict"] for each in ("Old", "New")] == ["rejected", "kept"]
    first = library.annotate(run, method="New").rows[0]
    assert (first["name"], first["rank"], first["window"] < 2) == ("camphor", 1, True)
    rows = exported(library, tmp_path / "new.csv", method="New")
    assert float(rows["camphor"]["ri"]) == pytest.approx(1156, abs=0.7)
    borrowed = rows["borneol"]
    assert (borrowed["ri_from"], borrowed["assumed"]) == ("other methods", "True")
    assert abs(float(borrowed["ri"]) - 1178) < float(borrowed["tolerance"]) < 15
    with pytest.raises(InputError, match="is on 5% phenyl"):
        library.search(1156, "DB-Wax", method="New")
    with pytest.raises(NotFoundError, match="Did you mean"):
        library.check(run, phase="DB-5", method="Newer")


@pytest.mark.parametrize(("old_days", "new_days"), [(8, 4), (3, 9)])
def test_an_unnamed_change_raises_one_flag_and_is_corrected_and_undone(library, write, old_days, new_days):
    library.import_values(
        [write("a.csv", days(OLD, "GC 1", 1, old_days)), write("b.csv", days(NEW, "GC 1", 9, new_days))]
    )
    (flag,) = library.flags().rows
    assert flag["rule"] == "method_change" and "since 2026-03-09" in flag["message"]
    report = library.correct_method(Selection(flag=flag["flag_id"]), "GC 1, column 2", **WHY)
    assert report.summary["values"] == 10 * new_days and library.flags().rows == []
    assert best(library, 1156, source="Our lab")["tolerance"] < 2
    assert [row["method"] for row in library.records("runs").rows].count("GC 1, column 2") == new_days
    assert library.verify().findings == []
    library.undo(report.summary["decision_id"], reason="Not so")
    assert library.flags().rows == [flag] and library.verify().findings == []
    assert {row["method"] for row in library.records("runs").rows} == {"GC 1"}


@pytest.fixture
def isothermal(library, write):
    library.import_values(write("v.csv", values(("Lab", "naphthalene", "DB-1", 1190))), regime="isothermal")
    for temperature, ri in ((100, 1178), (160, 1216)):
        library.method(f"At {temperature}", phase="DB-1", temperature=temperature)
        file = write(f"{temperature}.csv", values(*(("Lab", "naphthalene", "DB-1", ri + each) for each in (-0.2, 0.2))))
        library.import_values(file, method=f"At {temperature}")
    return library


def test_isothermal_values_are_kept_apart_by_temperature(isothermal, write, tmp_path):
    library = isothermal
    found = {row["temperature_c"]: row["ri"] for row in library.show("naphthalene").summary["consensus"]}
    assert found == {100: 1178, 160: 1216, None: 1190} and library.flags().rows == []
    assert best(library, 1216, "DB-1")["temperature_c"] == 160
    between = library.search(1197, "DB-1", temperature=130)
    assert (between.rows[0]["ri"], "interpolated" in codes(between)) == (1197, True)
    assert library.search(1240, "DB-1", temperature=200, window=100).rows == []
    assert [row["ri"] for row in library.search(1200, method="At 100", window=100).rows] == [1178]

    run = write("run.csv", "compound,ri,match\nnaphthalene,1215,900\n")
    for ask in (library.check, partial(library.filter, confirm="which_temperature"), library.annotate):
        assert ask(run, phase="DB-1", regime="isothermal").rows[0]["temperature_c"] == 160
        assert ask(run, phase="DB-1", temperature=130).rows[0]["delta"] == 18
    assert exported(library, tmp_path / "130.csv", temperature=130)["naphthalene"]["ri"] == "1197.0"
    assert library.export(tmp_path / "all.csv").summary["written"] == 3
    with pytest.raises(InputError, match="--temperature"):
        library.export(tmp_path / "gnps.csv", format="gnps")
    library.publish(tmp_path / "release")
    assert library.diff(tmp_path / "release").rows == []


def test_a_temperature_that_is_added_to_a_method_moves_its_values(loaded):
    library = loaded(values(("Lab", "naphthalene", "DB-1", 1178)), method="Iso", regime="isothermal")
    library.method("Iso", temperature=100)
    assert best(library, 1178, "DB-1")["temperature_c"] == 100
    with pytest.raises(InputError, match="another name"):
        library.method("Iso", temperature=120)


def test_one_lab_is_told_that_its_window_is_assumed_and_can_make_its_own_the_default(loaded, write, tmp_path):
    library = loaded(days(OLD, "GC 1", 1, 8))
    report = library.search(1145, "DB-5")
    (note,) = report.findings
    assert "assumed" in note.message and '--source "Our lab" gives a narrower' in note.message
    assert report.rows[0]["assumed"] and report.summary["grades"].startswith("C: ")
    library.init(lab="our lab")
    assert best(library, 1145)["tolerance"] < 2 < 10 < best(library, 1145, source="none")["tolerance"]
    checked = library.check(write("c.csv", values(*((lab, "camphor", "DB-5", 1150) for lab in ("Our lab", "Other")))))
    assert [row["verdict"] for row in checked.rows] == ["outside", "ok"]

    library.publish(tmp_path / "public")
    assert best(Library(tmp_path / "public" / "rilib.db"), 1145)["tolerance"] < 2
    library.import_values(write("others.csv", three_labs(camphor=1145)))
    library.source("Our lab", private=True)
    library.publish(tmp_path / "private")
    for file in (each for each in (tmp_path / "private").rglob("*") if each.is_file()):
        assert b"our lab" not in file.read_bytes().lower() and b"GC 1" not in file.read_bytes()


def test_a_consensus_that_rests_on_flagged_values_is_marked_until_they_are_accepted(library, write, tmp_path):
    library.import_values(write("v.csv", values(("A", "dodecane", "DB-5", 1260), ("A", "camphor", "DB-5", 1145))))
    report = library.search(1260, "DB-5")
    assert report.rows[0]["flagged"] is True and "flagged_consensus" in codes(report)
    assert best(library, 1145)["flagged"] is False
    assert library.annotate(write("p.csv", "ri\n1260\n"), "DB-5").rows[0]["flagged"] is True
    assert "flagged_consensus" in codes(library.export(tmp_path / "all.csv"))
    library.accept(rule="marker_index", reason="So it is")
    assert best(library, 1260)["flagged"] is False


def test_expected_times_are_on_the_latest_ladder_or_on_one_given(library, write, tmp_path):
    for day, late in ((2, 1), (1, 0)):
        ladder = write(f"ladder{day}.csv", table("carbon,rt", (10, 6 + late), (11, 8 + late), (12, 10 + late)))
        peaks = write(f"peaks{day}.csv", table("compound,rt", ("limonene", 6.6 + late)))
        library.import_run(peaks, ladder=ladder, source="Lab", phase="DB-5", method="GC 1", date=f"2026-03-0{day}")
    (row,) = library.show("limonene").summary["methods"]
    half = row["tolerance"] * 2 / 100
    assert [row[name] for name in ("rt_from_min", "rt_min", "rt_to_min")] == pytest.approx(
        [7.6 - half, 7.6, 7.6 + half]
    )
    today = write("today.csv", table("carbon,rt", (10, 5), (11, 6), (12, 7)))
    assert library.show("limonene", ladder=today).summary["methods"][0]["rt_min"] == 5.3
    for ladder, time in ((None, "7.6"), (2, "6.6"), (today, "5.3")):
        assert exported(library, tmp_path / "t.csv", method="GC 1", ladder=ladder)["limonene"]["rt_min"] == time


def test_an_isothermal_method_s_times_follow_the_kovats_formula(loaded, write):
    library = loaded(values(("Lab", "limonene", "DB-1", 1050)), method="Iso", regime="isothermal")
    library.method("Iso", dead_time=1)
    ladder = write("ladder.csv", table("carbon,rt", (10, 5), (11, 9), (12, 17)))
    (row,) = library.show("limonene", ladder=ladder).summary["methods"]
    assert row["rt_min"] == pytest.approx(1 + math.sqrt(4 * 8), abs=1e-4)
