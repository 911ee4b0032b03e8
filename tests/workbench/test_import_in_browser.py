"""Choices that an import must keep, and what it must own up to, in real Chromium. The tests share one workbench."""

import csv
import io
import re
import shutil

import openpyxl
import pytest

from rilib.library import Library
from tests.needs import needs, needs_module
from tests.workbench.conftest import opened

# Made-up values. The column headed RI has the literature's.
TERPENES = [("α-Pinene", 932, 936), ("Camphene", 946, 951), ("Sabinene", 969, 975), ("Myrcene", 988, 992)]
ALDEHYDES = [("Compound", "RI", "Ours"), ("Hexanal", 801, 803), ("Octanal", 998, 1003), ("Nonanal", 1100, 1104)]


@pytest.fixture(scope="module")
def workbench(tmp_path_factory):
    api = needs_module("playwright.sync_api")
    needs(chromium := shutil.which("chromium"), "chromium on PATH")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    folder = tmp_path_factory.mktemp("importing")
    Library(folder / "rilib.db").init(name="Ours")
    with opened(folder) as link, api.sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium, args=quiet).new_page()
        page.set_viewport_size({"width": 1280, "height": 800})
        page.set_default_timeout(30_000)
        yield Curator(page, link, folder)


class Curator:
    def __init__(self, page, link, folder):
        self.page, self.link, self.folder, self.library = page, link, folder, Library(folder / "rilib.db")

    def after(self, action):
        """Do something that sends a form, and wait for the page that it leads to."""
        with self.page.expect_navigation():
            action()
        self.page.get_by_role("heading", name="Import", exact=True).wait_for()
        self.page.wait_for_load_state()

    def press(self, button):
        self.after(self.page.get_by_role("button", name=button, exact=True).click)

    def choose(self, label, value):
        self.after(lambda: self.page.locator(label).select_option(value))

    def upload(self, name, **sheets):
        book, saved = openpyxl.Workbook(), io.BytesIO()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in [("Standards",), *rows]:
                sheet.append(row)
        book.save(saved)
        self.page.goto(self.link + "/import")
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": saved.getvalue()}
        self.page.get_by_label("Tables or runs").set_input_files(file)
        self.press("Preview")

    def paste(self, rows):
        self.page.goto(self.link + "/import")
        self.page.get_by_label("paste the table's cells").fill("".join(f"{name}\t{ri}\n" for name, ri in rows))
        self.press("Preview")

    def fill(self, **typed):
        for name, text in typed.items():
            self.page.locator(f"[name={name}]").fill(text)
        self.press("Update the preview")

    @property
    def text(self):
        return " ".join(self.page.locator("main").inner_text().split())

    def stored(self, source):
        """Each phase and RI in force, as a set."""
        self.library.export(file := self.folder / "values.csv", level="measurements")
        rows = csv.DictReader(file.read_text(encoding="utf-8-sig").splitlines())
        return {(row["phase"], float(row["ri"])) for row in rows if row["source"] == source}


def test_a_workbook_that_comes_again_keeps_its_sheet_and_column(workbench):
    header = ("Compound", "RI", "Ours")
    workbench.upload("Our standards.xlsx", Terpenes=[header, *TERPENES], Aldehydes=ALDEHYDES)
    workbench.press("Terpenes")
    workbench.choose("[aria-label='Meaning of Ours']", "ri")
    workbench.fill(source="Lab A", phase="DB-5")
    workbench.press("Import 4 values")

    again = [*TERPENES[:3], ("Myrcene", 988, 993), ("Limonene", 1024, 1030), ("Linalool", 1095, 1101)]
    workbench.upload("Our standards.xlsx", Terpenes=[header, *again], Aldehydes=ALDEHYDES)
    assert workbench.page.locator("[name=sheet]").input_value() == "Terpenes"
    assert "RI from the column Ours" in workbench.text and "Myrcene 993 was Myrcene 992" in workbench.text
    assert "Our standards.xlsx" in workbench.page.locator("#doubts").inner_text()
    workbench.choose("[name=sheet]", "Aldehydes")
    workbench.choose("[name=sheet]", "Terpenes")
    workbench.press("Replace that table")
    workbench.press("Import 3 values and withdraw 1")
    assert workbench.stored("Lab A") == {("DB-5", ours) for _, _, ours in again}


def test_a_sheet_that_is_named_after_a_phase_is_not_stored_on_the_last_one(workbench):
    header = ("Substance", "RI")
    sheets = {
        "DB-5": [header, ("Hexyl acetate", 1012), ("Ethyl hexanoate", 999)],
        "DB-Wax": [header, ("Acetoin", 1285), ("Isoamyl acetate", 1122)],
    }
    workbench.upload("esters.xlsx", **sheets)
    workbench.press("DB-5")
    workbench.fill(source="Lab B", phase="DB-5")
    workbench.press("Import 2 values")
    workbench.press("DB-Wax")  # it is offered next
    assert "From Lab B, on DB-WAX" in workbench.text
    workbench.fill(phase="DB-5")
    assert 'the sheet is named "DB-Wax"' in workbench.text and "Import 2 values" not in workbench.text
    workbench.press("Take DB-WAX")
    workbench.press("Import 2 values")
    assert "more sheet" not in workbench.text
    assert workbench.stored("Lab B") == {("DB-5", 1012), ("DB-5", 999), ("DB-WAX", 1285), ("DB-WAX", 1122)}


def test_button_and_result_count_what_is_withdrawn_and_undo_brings_it_back(workbench):
    page, rows = workbench.page, [(f"Unknown {number}", 900 + 25 * number) for number in range(16)]
    workbench.paste([("Name", "RI"), *rows])
    workbench.fill(source="Lab C", phase="DB-1")
    workbench.press("Import 16 values")

    workbench.paste([("Name", "RI"), *rows[:3], (rows[3][0], 976)])
    page.get_by_text("tables that were imported before").click()
    workbench.after(page.locator("[name=replace]").check)
    workbench.press("Replace that table")
    page.get_by_text("8 more like this").click()
    assert len(re.findall("No longer in the table", workbench.text)) == 12
    workbench.press("Import 1 value and withdraw 13")
    assert "Imported 1 value. Withdrew 13 earlier values." in workbench.text
    assert len(workbench.stored("Lab C")) == 4

    page.go_back()
    page.get_by_role("status", name="What was done").get_by_role("link", name="Undo").click()
    page.get_by_label("Reason").fill("Only a part was pasted")
    page.get_by_role("button", name="Undo").click()
    page.get_by_role("status", name="What was done").wait_for()
    assert workbench.stored("Lab C") == {("DB-1", ri) for _, ri in rows}


def test_the_sheet_is_asked_first_and_a_new_doubt_comes_into_view(workbench):
    page, names = workbench.page, [f"Unknown {number}" for number in range(30)]
    rows = [(name, 1100 + 25 * at, "DB-Wax") for at, name in enumerate(names)]
    workbench.upload("both.xlsx", Terpenes=[("Compound", "RI", "Phase"), *rows], Aldehydes=ALDEHYDES)
    assert page.get_by_role("button", name="Terpenes").bounding_box()["y"] < 400
    assert not page.locator("select, [role=alert]").count()
    workbench.press("Terpenes")
    workbench.fill(source="Lab D")
    assert "Import 30 values" in workbench.text

    page.locator("[name=phase]").fill("DB-1")
    page.get_by_label("Leave out").last.scroll_into_view_if_needed()
    workbench.press("Update the preview")
    assert 0 <= page.get_by_role("alert").first.bounding_box()["y"] < 700
