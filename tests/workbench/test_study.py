"""Identify with many runs, on the example's simulated study."""

import io
import re
import shlex

import openpyxl
import pytest

from rilib.files import shipped
from tests.workbench.conftest import LADDER
from tests.workbench.test_own_words import foreign_words

STUDY = shipped("imports") / "example" / "simulated" / "study"
OILS = [f"{group}-{number}.csv" for group in ("coast", "hills") for number in (1, 2, 3)]
LADDERS = ["alkanes-monday.csv", "alkanes-friday.csv"]


def dropped(*names):
    return [("file", (name, (STUDY / name).read_bytes())) for name in names]


def typed(**tables):
    return [("file", (f"{name}.csv", text.encode())) for name, text in tables.items()]


def first_sheet(page):
    return list(openpyxl.load_workbook(io.BytesIO(page.follow("Download the workbook").content)).worksheets[0].values)


@pytest.fixture
def table(tab):
    """Three runs whose RIs are given. The third has its camphor 25 too high, and a peak that the others lack."""
    runs = {name: f"ri,area\n990,10\n1029,{area}\n1145,30\n1520,5\n" for name, area in (("a", 55), ("b", 56))}
    runs["c"] = "ri,area\n990,10\n1029,50\n1170,30\n1400,5\n1520,5\n"
    return tab.upload("identify", typed(**runs)).send("runs", "tabulate", phase="DB-5")


def test_a_dropped_folder_is_sorted_and_the_page_gives_the_commands_workbook(tab, rilib, tmp_path):
    page = tab.upload("identify", dropped(*(each.name for each in STUDY.iterdir())))
    assert "7 runs, with 2 ladders" in page.text and 'role="alert"' not in page.html
    page = page.send("runs", "tabulate", phase="DB-5")
    assert "Named the row of coast-1" in page.text and "hills, mean % (n = 3)" in page.text
    rilib(*shlex.split(page.command)[1:])
    options = ["--samples", STUDY / "samples.csv", "--edits", STUDY / "edits.csv", "--phase", "DB-5"]
    rilib("tabulate", *map(str, options), "-o", "direct.xlsx")
    for name in ("direct.xlsx", shlex.split(page.command)[-1]):
        assert first_sheet(page) == list(openpyxl.load_workbook(tmp_path / name).worksheets[0].values)


def test_no_run_gets_one_of_several_ladders_unasked(tab):
    page = tab.upload("identify", dropped(*OILS[2:4], *LADDERS)).send("runs", "tabulate", phase="DB-5")
    assert page.path.endswith("/runs") and "Choose a ladder for coast-3, hills-1" in page.text


def test_a_ladder_keeps_its_runs_and_its_corrections_when_another_is_added(tab):
    misread = LADDER.replace("9.0", "9.1")
    page = tab.upload("identify", typed(a="rt,area\n8.0,1\n", b="rt,area\n8.0,2\n", alkanes=misread))
    page = page.send("runs", "choose", phase="DB-5", **{"minutes:C11": "9.0"})
    page = page.send("runs", "choose", typed(later=LADDER.replace(".0", ".2")))
    assert "2 runs, with 2 ladders" in page.text
    assert first_sheet(page.send("runs", "tabulate"))[1][1] == 1050
    tab.get("work/identify").send("draft-", "discard")
    assert not list(tab.bench.folder.glob("studies/*"))


def test_namesakes_are_told_apart_and_a_file_of_many_runs_has_a_line_for_each(tab):
    files = [("file", ("RESULTS.CSV", f"rt,area\n7.58,{area}\n".encode())) for area in (1, 2)]
    files += typed(batch="run,rt,area\nx,7.58,1\nblank 1,8.5,1\n", alkanes=LADDER)
    page = tab.upload("identify", files).send("runs", "tabulate", phase="DB-5")
    assert first_sheet(page)[0][4:] == ("x, %", "RESULTS, %", "RESULTS (2), %")


def test_rows_are_overruled_and_the_edits_outlast_new_names_and_more_runs(table):
    row = table.follow("camphor")
    [other] = [each for each in row.html.split('<option value="') if "RI 1170.0" in each][:1]
    row = row.send("fuse", "fuse", **{"with": other.partition('"')[0]})
    assert "in 3 samples" in row.text
    page = row.send("name", "confirm", name="isoborneol", note="co-injected")
    assert "Named the row of" in page.text and "co-injected" in page.text

    refused = page.follow("myrcene").send("name", "confirm", name="Isoborneol")
    assert "more than one row" in refused.text
    page = refused.send("peaks", "drop", peak="b @ RI 990").follow("The table")
    page = page.follow("limonene").send("peaks", "move", peak=["b @ RI 1029", "c @ RI 1029"], to="own")
    page = page.follow("The table")

    runs = page.follow("Change the runs").send("runs", "choose", typed(d="ri,area\n990,10\n1145,30\n1520,9\n"))
    page = runs.send("runs", "tabulate", **{"sample:0": "leaf", "sample:1": "root"})
    rows = [(row[0], row[1], *(cell != "–" for cell in row[-4:])) for row in first_sheet(page)[1:7]]
    assert ("myrcene", 990, True, False, True, True) in rows and ("isoborneol", 1145, True, True, True, True) in rows
    assert sorted(row[2:] for row in rows if row[1] == 1029) == [
        (False, True, True, False),
        (True, False, False, False),
    ]
    assert "drop,root @ RI 990" in page.follow("Download the edits").content.decode()
    assert "Dropped the peak" not in page.send("edit-4", "take_back").text


def test_the_library_gets_only_what_the_preview_showed(table, held):
    table = table.send("names", "confirm", row=re.findall(r'name="name:([^"]*)" value="limonene"', table.html))
    page = table.follow("Add to the library")
    assert (
        "Add 2 values" in page.text
        and "Unknown 1520" in page.text
        and "nobody has confirmed them: myrcene" in page.text
    )
    page = page.send("store", "store", source="Lab A")
    assert "Nothing was added yet" in page.text and held.status().summary["imports"] == 1
    page = page.send("store", "store")
    assert "Imported 2 values" in page.text and "import study" in page.command and "Unknown 1520" in page.text
    assert [(row["source"], row["obtained_from"]) for row in held.show("Unknown 1520").rows] == [("Lab A", "sample")]
    assert "No value was added" in page.follow("Add to the library").text


def test_one_run_can_become_a_study(tab):
    page = tab.upload("identify", pasted_file="peak,rt (min)\n1,7.58\n2,14.0\n", pasted_ladder=LADDER)
    page = page.send("draft", "choose", phase="DB-5").send("draft", "study")
    assert "1 run on DB-5 gave 2 rows" in page.text


def test_a_studys_pages_speak_their_own_words(table):
    pages = [table, *map(table.follow, ("Change the runs", "Chart", "camphor", "Add to the library"))]
    pages += [pages[1].send("runs", "tabulate", **{name: "x"}) for name in ("min_samples", "phase")]
    pages += [pages[3].send("peaks", "move"), pages[3].send("fuse", "fuse")]
    assert [foreign_words(page.html) for page in pages] == [set()] * len(pages)
