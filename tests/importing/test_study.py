"""`import study`, on made-up runs whose RIs are given."""

import json

import pytest

from rilib import IndexOptions, Selection
from rilib.model.errors import InputError
from rilib.model.record_types import Import
from rilib.store import records, session
from rilib.store.location import Location
from tests.builders import LADDER, codes, doubted, ris, table

PEAKS = (1029, 1099, 1338, 1520)  # limonene, linalool, and two that the library lacks
LINALOOL = "confirm,oil 1 @ RI 1099.1,,linalool"


@pytest.fixture
def ours(library, write):
    library.init(lab="Us")
    library.import_values(write("book.csv", "compound,ri\nlimonene,1029\nlinalool,1098\n"), source="Book", phase="DB-5")
    return library


@pytest.fixture
def study(write):
    """The options for a study of these oils. Oil N lies N tenths high, and has a stray peak of its own."""

    def options(*numbers, edits=(), name="oil", shift=0):
        peaks = {n: [(ri + shift + n / 10, 100 + n) for ri in sorted([*PEAKS, 1600 + 40 * n])] for n in numbers}
        files = [write(f"{name} {n}.csv", table("ri,area", *peaks[n])) for n in numbers]
        return {
            "peaks": files,
            "phase": "DB-5",
            "edits": write("edits.csv", "\n".join(["action,peak,to,name", *edits])),
        }

    return options


def held(library, tmp_path):
    """The lab's values in force, as pairs of name and RI."""
    library.export(tmp_path / "held.csv", level="measurements")
    lines = [line.split(",") for line in (tmp_path / "held.csv").read_text(encoding="utf-8-sig").splitlines()]
    return sorted((line[2], float(line[7])) for line in lines if line[3] == "Us")


def test_confirmed_rows_and_recurring_unknowns_are_one_import_that_can_be_undone(ours, study, where, tmp_path):
    assert ours.import_study(**study(1, 2, 3, edits=[LINALOOL]), dry_run=True).summary["imported"] == 3
    assert held(ours, tmp_path) == []
    report = ours.import_study(**study(1, 2, 3, edits=[LINALOOL]))
    assert held(ours, tmp_path) == [("Unknown 1338", 1338.2), ("Unknown 1520", 1520.2), ("linalool", 1099.2)]
    assert "limonene" in next(each.message for each in report.findings if each.code == "unconfirmed")
    [value] = [row for row in ours.show("linalool").rows if row["source"] == "Us"]
    assert (value["obtained_from"], value["file"], value["line"]) == ("sample", "Study of oil 1, oil 2 and 1 more", 2)
    with session.transaction(Location.of(where)) as db:
        recorded = json.loads(records.numbered(db, Import, value["import_id"]).options)
    assert [run["sample"] for run in recorded["runs"]] == ["oil 1", "oil 2", "oil 3"]
    assert recorded["edits"][0]["name"] == "linalool"
    ours.verify()
    ours.undo(import_id=value["import_id"], reason="too soon")
    assert held(ours, tmp_path) == []


def test_storing_it_again_doubles_nothing_also_with_more_samples(ours, study, tmp_path):
    ours.import_study(**study(1, 2, 3, edits=[LINALOOL]))
    first = held(ours, tmp_path)
    assert "nothing_new" in codes(ours.import_study(**study(3, 1, 2, edits=[LINALOOL])))
    assert ours.import_study(**study(1, 2, 3, name="renamed")).summary["imported"] == 0  # and without the edits
    assert held(ours, tmp_path) == first

    grown = ours.import_study(**study(1, 2, 3, 4, 5, edits=[LINALOOL]))
    assert held(ours, tmp_path) == [("Unknown 1338", 1338.3), ("Unknown 1520", 1520.3), ("linalool", 1099.3)]
    assert (grown.summary["replaced"], grown.summary["new_compounds"]) == (3, 0)
    ours.verify()
    ours.undo(import_id=grown.rows[0]["import_id"], reason="two were mislabelled")
    assert held(ours, tmp_path) == first


def test_the_next_study_finds_the_same_unknowns_under_the_same_names(ours, study):
    ours.import_study(**study(1, 2, 3))
    later = study(6, 7, name="herb", shift=0.8)
    names = [row["name"] for row in ours.tabulate(**later).summary["table"]]
    assert names == ["limonene", "linalool", "Unknown 1338", "Unknown 1520", None, None]
    assert ours.import_study(**later).summary["new_compounds"] == 0
    assert ris(ours, "Unknown 1520") == [1520.2, 1521.45]


def test_two_stored_studies_that_are_put_together_become_one(ours, study, tmp_path):
    for numbers in ((1, 2), (3, 4, 5), (1, 2, 3, 4, 5)):
        ours.import_study(**study(*numbers))
    assert held(ours, tmp_path) == [("Unknown 1338", 1338.3), ("Unknown 1520", 1520.3)]


def test_a_study_that_shares_only_some_runs_is_a_doubt(ours, study):
    ours.import_study(**study(1, 2, 3))
    assert doubted(ours.import_study, **study(2, 3, 4)) == ["same_runs"]
    assert doubted(ours.import_study, **study(1, 2, 3), source="Them") == ["same_runs"]
    assert doubted(ours.import_study, **study(1, 2, 3, shift=0.5)) == ["same_runs"]  # integrated again
    ours.import_study(**study(2, 3, 4), replace=True)
    assert ris(ours, "Unknown 1520") == [1520.3]


def test_the_analysts_and_the_curators_later_words_hold(ours, study, tmp_path):
    ours.import_study(**study(1, 2, 3, edits=[LINALOOL]))
    ours.exclude(Selection(compound="Unknown 1338"), reason="a plasticiser")
    renamed = ["name,oil 1 @ RI 1099.1,,nonanal", "drop row,oil 1 @ RI 1520.1"]
    assert doubted(ours.import_study, **study(1, 2, 3, 4, edits=renamed)) == ["missing_rows"]
    ours.import_study(**study(1, 2, 3, 4, edits=renamed), replace=True)
    assert held(ours, tmp_path) == [("Unknown 1338", 1338.25), ("nonanal", 1099.25)]
    assert [row["status"] for row in ours.show("Unknown 1338").rows] == ["excluded"]


def test_an_unknown_that_a_curator_has_named_keeps_its_value(ours, study, tmp_path):
    ours.import_study(**study(1, 2, 3))
    ours.compound("Unknown 1520", name="δ-cadinene")
    ours.import_study(**study(1, 2, 3, 4, 5))
    assert held(ours, tmp_path) == [("Unknown 1338", 1338.3), ("δ-cadinene", 1520.2)]


def test_a_hit_is_stored_only_if_the_ri_agrees_and_an_extrapolated_ri_says_so(ours, write, tmp_path):
    rows = "compound,match,rt,area\nlimonene,950,6.58,10\nsarin,930,8.5,10\n,,11.2,{}\n"
    runs = [write(f"run {n}.csv", rows.format(n)) for n in (1, 2)]
    ours.import_study(runs, "DB-5", ladder=write("ladder.csv", LADDER), index=IndexOptions(extrapolate=True))
    assert [name for name, _ in held(ours, tmp_path)] == ["Unknown 1321", "limonene"]
    assert ours.show("Unknown 1321").rows[0]["extrapolated"]


def test_it_needs_a_lab_but_no_library(library, study):
    with pytest.raises(InputError, match="whose study"):
        library.import_study(**study(1, 2))
    assert library.import_study(**study(1, 2), source="Us").summary["imported"] == 4
