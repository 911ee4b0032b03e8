"""The lab's name and usual column, its methods, and backups."""

import pytest

from rilib.library import Library
from tests.workbench.conftest import LADDER, PEAKS

TABLE = "Compound\tRI\nthymol\t1292\n"


def run_of(tab, day, shift=0):
    peaks = PEAKS.replace("6.8", f"6.8{shift}").replace("7.6", f"7.6{shift}").replace("9.9", f"9.9{shift}")
    page = tab.upload(pasted_file=peaks, pasted_ladder=LADDER)
    return page.send("draft", "choose", source="Lab E", phase="DB-5", method="GC 1", date=day)


def methods_of_runs(library):
    return {row["acquired_at"]: row["method"] for row in library.records("runs").rows}


def test_a_new_library_asks_for_the_lab_and_its_column_and_forms_start_from_them(open_tab):
    tab = open_tab()
    refused = tab.get("work").send("create", "create", name="Oils", lab="Our lab", phase="DB-55x")
    assert "is not known" in refused.beside("phase") and "--" not in refused.beside("phase")
    assert "The library is made" in refused.send("create", "create", phase="HP-5MS").text
    page = tab.upload(pasted_file=TABLE)
    assert "As usual for your lab: source Our lab ; phase HP-5MS" in page.text
    page.send("draft", "import")
    library = Library()
    assert library.status().summary["lab"] == "Our lab"
    assert [(row["source"], row["phase"]) for row in library.show("thymol").rows] == [("Our lab", "HP-5MS")]
    own = tab.upload(pasted_file="Compound\tRI\tSource\tPhase\nnerol\t1800\tA paper\tDB-Wax\n")
    assert "As usual" not in own.text and "From A paper , on DB-WAX" in own.text


def test_the_lab_and_its_column_are_changed_one_by_one_and_emptied(tab, held):
    other_tab = tab.get("work/lab")
    tab.get("work/lab").send("usual", "usual", phase="DB-5")
    other_tab.send("usual", "usual", lab="Lab A")
    assert tab.bench.usual() == {"source": "Lab A", "phase": "DB-5"}
    tab.get("work/lab").send("usual", "usual", lab="", phase="")
    assert tab.bench.usual() == {}


def test_a_method_is_added_and_described_further(tab, held):
    page = tab.get("work/lab").follow("Add a method").send("method", "save", name="GC 1", phase="DB-5", length_m="-3")
    assert "“Length” must be a number above zero" in page.beside("length_m")
    page = page.send("method", "save", length_m="30").follow("GC 1")
    assert "Length 30 m" in page.text
    page.send("method", "save", film_um="0,25")
    (method,) = held.records("methods").rows
    assert (method["length_m"], method["film_um"], method["phase"]) == (30, 0.25, "DB-5")
    again = tab.get("work/lab/method").send("method", "save", name="gc 1", phase="DB-1")
    assert "has a method of that name" in again.beside("name")


def test_a_changed_column_starts_a_method_which_gets_the_later_runs(tab, held):
    held.method("GC 1", phase="DB-5", length_m=30, column_lot="A1")
    run_of(tab, "2026-03-01").send("draft", "import")
    run_of(tab, "2026-04-02", 1).send("draft", "import")
    page = tab.get("work/lab").follow("The column was changed")
    page = page.send("method", "save", name="GC 1b", since="2026-04-01", column_lot="B2")
    assert "Followed by GC 1b from 2026-04-01" in page.text
    assert [(row["length_m"], row["column_lot"]) for row in held.records("methods").rows] == [(30, "A1"), (30, "B2")]

    run_of(tab, "2026-03-20", 2).send("draft", "import")
    asked = run_of(tab, "2026-04-05", 3)
    assert "was changed on 2026-04-01" in asked.text and "Import 3" not in asked.text
    asked.press("chosen", "Take GC 1b").send("draft", "import")
    old, new = "GC 1", "GC 1b"
    assert methods_of_runs(held) == {"2026-03-01": old, "2026-04-02": new, "2026-03-20": old, "2026-04-05": new}
    assert held.verify().summary["ok"]


def test_a_backup_is_downloaded_and_is_the_whole_library(tab, held, tmp_path):
    page = tab.get("work/lab").send("backup", "backup")
    assert "Backed up the library as rilib-backup-" in page.text
    (restored := tmp_path / "elsewhere.db").write_bytes(page.follow("rilib-backup-").content)
    assert Library(restored).show("linalool").rows == held.show("linalool").rows


@pytest.mark.parametrize("name", ["rilib.db", "../rilib.db", ""])
def test_only_a_backup_can_be_fetched_as_one(tab, name):
    assert tab.get(f"work/lab/backup?file={name}").status == 404
