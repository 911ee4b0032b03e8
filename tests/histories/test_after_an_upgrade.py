"""Tables that an older format stored are known again."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from rilib import IndexOptions, Library
from tests.builders import LADDER, doubted, table

RELEASED = Path(__file__).parents[1] / "store" / "released"
LAB_B = {"source": "Lab B", "phase": "DB-5"}
OURS = [("carvone", 1243), ("menthol", 1171), ("fenchone", 1087), ("sabinene", 973), ("myrcene", 991)]


@pytest.fixture
def old(tmp_path):
    def old(format, *statements):
        with closing(sqlite3.connect(tmp_path / "old.db")) as connection:
            connection.executescript((RELEASED / f"{format}.sql").read_text(encoding="utf-8") + ";".join(statements))
        return Library(tmp_path / "old.db")

    return old


@pytest.mark.parametrize("format", ["0001", "0002"])
def test_a_run_that_has_grown_or_changed(old, write, format):
    library = old(format)
    given = {"source": "Lab A", "phase": "OurCol", "ladder": write("l.csv", "carbon,rt\n10,6\n11,8\n12,9.5\n13,10.9\n")}
    peaks = [("linalool", 7.0), ("camphor", 8.75), ("nerol", 10.2), ("borneol", 9.05)]
    assert library.import_run(write("run.csv", table("compound,rt", *peaks)), **given).summary["imported"] == 1
    assert [(row["run_id"], row["ri"]) for row in library.show("borneol").rows][-1] == (1, pytest.approx(1170))
    edited = write("run.csv", table("compound,rt", ("linalool", 7.1), *peaks[1:]))
    assert doubted(library.import_run, edited, **given) == ["changed_table"]
    assert library.verify().findings == []


def test_a_run_or_batch_that_rilib_named_does_not_make_another_table(old, write):
    file = write("new.csv", "compound,rt,run,batch\nlinalool,7.0,mix 1,B7\n")
    given = {"source": "Lab A", "phase": "DB-1", "ladder": write("l.csv", LADDER)}
    assert "changed_table" in doubted(
        old("0001").import_run, file, index=IndexOptions(formula="kovats", dead_time=1), **given
    )


def test_a_table_that_was_replaced_once(old, write):
    library = old("0002")
    file = write("ours.csv", table("compound,ri", *OURS, ("nerol", 1228)))
    assert library.import_values(file, **LAB_B).summary["already_imported"] == 5
    file = write("ours.csv", table("compound,ri", *OURS[:2], ("fenchone", 1088), *OURS[3:], ("nerol", 1228)))
    assert library.import_values(file, replace=True, **LAB_B).summary["replaced"] == 1
    assert [(row["ri"], row["status"]) for row in library.show("fenchone").rows] == [(1088, "excluded")]


def test_a_date_in_the_name_of_an_earlier_file_counts(old, write):
    library = old("0002", "UPDATE import SET file_name = 'ours 2026-01-05.csv' WHERE file_name = 'ours.csv'")
    days = [write(f"ours 2026-01-0{day}.csv", table("compound,ri", *OURS)) for day in (5, 6)]
    assert [library.import_values(day, **LAB_B).summary["imported"] for day in days] == [0, 5]


def test_a_table_under_a_second_spelling_of_its_source(old, write):
    library, file = old("0002"), write("later.csv", "compound,ri\ncarvone,1245\n")
    assert library.import_values(file, source="lab-b", phase="DB-5").summary["already_imported"] == 1
