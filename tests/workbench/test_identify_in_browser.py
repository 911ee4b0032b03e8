"""Identify in real Chromium: from the dropped files to the workbook and the library."""

import openpyxl

from rilib import ReadOptions
from rilib.files import shipped
from rilib.library import Library

EXAMPLE = shipped("imports") / "example"
STUDY = EXAMPLE / "simulated" / "study"


def downloaded(page, control):
    """The name of the workbook that a link or button gives, and the rows of its first sheet."""
    with page.expect_download() as download:
        control.click()
    with download.value.path().open("rb") as file:
        return download.value.suggested_filename, list(openpyxl.load_workbook(file).worksheets[0].values)


def go_to_identify(page, folder):
    """Give the workbench a library with the example's compounds, on two phases."""
    library = Library(folder / "rilib.db")
    library.init(lab="Us")
    for phase, column in (("DB-5", "ri_5_phenyl"), ("DB-Wax", "ri_wax")):
        read = ReadOptions(columns={"ri": column, "smiles": "none", "cas": "none"})
        library.import_values(EXAMPLE / "compounds.csv", source="Book", phase=phase, read=read)
    page.reload()
    page.get_by_role("navigation", name="Workbench").get_by_role("link", name="Identify").click()
    return library


def test_from_the_dropped_files_to_the_workbook_and_the_library(page, tmp_path):
    library = go_to_identify(page, tmp_path / "by-browser")
    files = [each for each in STUDY.iterdir() if each.stem not in ("samples", "edits")]
    page.locator("[name=file]").set_input_files(files)
    page.get_by_role("button", name="Go on").click()

    page.get_by_label("Phase").fill("HP-5MS")
    page.wait_for_load_state()  # the script that copies down is deferred
    assert page.get_by_label("blank is a blank").is_checked()
    for first, day, group in (("blank", "monday", ""), ("coast-1", "monday", "coast"), ("hills-1", "friday", "hills")):
        page.get_by_label(f"Ladder of {first}").select_option(label=f"alkanes-{day}.csv")
        page.get_by_label(f"Group of {first}").fill(group)
        for what in ("ladder", "group"):
            page.get_by_label(f"Copy down the {what} from {first}").click()
    page.get_by_role("button", name="Make the table").last.click()

    page.get_by_role("heading", name="The study's table").wait_for()
    kinds = page.locator(".composition tbody tr").evaluate_all("rows => rows.map((row) => row.className)")
    assert kinds[0] == "doubtful" and kinds == sorted(kinds, reverse=True) and len(kinds) == 13
    page.locator(".composition tr", has_text="1101.9").get_by_role("link").click()
    assert page.locator("#peaks tbody tr").count() == 6
    page.get_by_label("Name").first.fill("linalool")
    page.get_by_role("button", name="Confirm", exact=True).click()

    name, (headers, *rows) = downloaded(page, page.get_by_role("link", name="Download the workbook"))
    assert name == "coast-1-and-5-more-on-HP-5MS.xlsx" and "hills, mean % (n = 3)" in headers
    assert ("linalool", 1102, 1099, "RI, analyst") in [row[:4] for row in rows]
    assert 1072 not in [row[1] for row in rows]  # it is in the solvent, as the blank shows

    page.get_by_role("link", name="Add to the library").click()
    page.get_by_role("button", name="Add 3 values").click()
    page.get_by_role("status", name="What was done").filter(has_text="Imported 3 values").wait_for()
    page.get_by_role("link", name="Unknown 1520").wait_for()
    ours = [row for name in ("linalool", "Unknown 1338", "limonene") for row in library.show(name).rows]
    stored = [(row["name"], round(row["ri"]), row["obtained_from"]) for row in ours if row["source"] == "Us"]
    assert stored == [("linalool", 1102, "sample"), ("Unknown 1338", 1338, "sample")]


def test_a_download_follows_the_form_as_it_stands(page, tmp_path):
    go_to_identify(page, tmp_path / "by-browser")
    page.locator("[name=pasted_file]").fill("RI\tArea\n1025\t10\n")
    page.get_by_role("button", name="Go on").click()
    page.get_by_label("Phase").fill("DB-5")
    page.get_by_role("button", name="Identify").click()
    page.get_by_role("link", name="p-cymene").wait_for()
    for phase, compound in (("DB-Wax", "α-pinene"), ("DB-5", "p-cymene")):
        page.get_by_label("Phase").fill(phase)
        name, rows = downloaded(page, page.get_by_role("button", name="Download the workbook"))
        assert name.endswith(f"on-{phase}.xlsx") and rows[1][0] == compound
        assert page.get_by_role("link", name=compound).is_visible()
