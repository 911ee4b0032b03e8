"""From an empty folder to a release in real Chromium; and the same again by the commands that the pages showed."""

import os
import re
import shlex
import shutil

import pytest

from rilib.library import Library
from tests.workbench.conftest import LADDER, PEAKS, VALUES

# The column that is headed RI holds the literature's values, and the measured ones are under "Found".
PASTED = "source\tcompound\tphase\tFound\tRI\n" + "".join(
    line.replace(",", "\t") + "\t1111\n" for line in VALUES.splitlines()[1:]
)


def contents(folder):
    """All that a library says of its values, consensus, flags and history, but for the times of day."""
    library = Library(folder)
    for level in ("measurements", "consensus"):
        library.export(folder.parent / f"{level}.csv", level=level)
    tables = [
        (folder.parent / f"{level}.csv").read_text(encoding="utf-8-sig") for level in ("measurements", "consensus")
    ]
    log = [row | {"when": None} for row in library.log().rows]
    return [re.sub(r"\d\d:\d\d(:\d\d)?", "", each) for each in tables], library.flags(accepted=True).rows, log


def test_from_an_empty_folder_to_a_release(page, tmp_path, rilib, monkeypatch):
    commands = []

    def go_to(name):
        page.get_by_role("navigation", name="Workbench").get_by_role("link", name=name).click()

    def press(button, and_see):
        page.get_by_role("button", name=button).first.click()
        outcome = page.get_by_role("status", name="What was done").filter(has_text=and_see)
        commands.append(outcome.locator(".command code").inner_text())

    def preview():
        page.get_by_role("button", name="Preview").click()
        page.get_by_role("heading", name="What the columns are").wait_for()
        page.wait_for_load_state()  # the script that follows each choice is deferred

    page.get_by_label("Name of the library").fill("Our oils")
    press("Make the library", "The library is made")

    page.get_by_role("link", name="Import your first table").click()
    page.get_by_label("paste the table's cells").fill(PASTED)
    preview()
    page.get_by_label("Meaning of Found").select_option("ri")
    page.get_by_text("ri=Found").wait_for()
    press("Import 20 values", "Imported 20 values")

    go_to("Import")
    dropped = {"name": "mix 1.csv", "mimeType": "text/csv", "buffer": PEAKS.encode()}
    page.get_by_label("Tables or runs").set_input_files(dropped)
    page.get_by_label("paste the ladder's cells").fill(LADDER.replace("C11,9.0", "C11,9.7"))
    preview()
    page.locator("[name=source]").fill("Our lab")
    page.locator("[name=phase]").fill("HP-5MS")
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Leave out C11").click()
    page.get_by_text("--drop-marker C11").wait_for()
    press("Import 3 values", "Imported 3 values")

    go_to("Review")
    page.get_by_role("link", name="linalool from Lab D").click()
    page.wait_for_load_state()
    page.keyboard.press("r")
    page.keyboard.type("A misprint")
    press("Exclude 1199", "Excluded")

    go_to("Duplicates")
    page.get_by_label("Reason").fill("A typing error")
    press("Merge", "Merged linalyl actate into linalyl acetate")

    go_to("History")
    page.get_by_role("link", name="Undo decision 1").click()
    page.get_by_label("Reason").fill("Lab D's notebook has the same")
    press("Undo it", "Excluded")

    go_to("Publish")
    page.get_by_label("Licence").fill("CC BY 4.0")
    assert "not saved yet" in page.get_by_label("Version").evaluate("field => field.validationMessage")
    press("Save", "Saved")
    press("Publish", "Published version 1.0")

    by_browser, by_commands = tmp_path / "by-browser", tmp_path / "by-commands"
    shutil.copytree(by_browser / "rilib-workbench", by_commands / "rilib-workbench")
    monkeypatch.chdir(by_commands)
    for command in commands:
        rilib(*shlex.split(command.replace(os.sep, "/"))[1:])
    assert [command.split()[1] for command in commands] == "init import import exclude merge undo init publish".split()  # noqa: SIM905
    assert contents(by_browser / "rilib.db") == contents(by_commands / "rilib.db")
    released = [Library(folder / "releases" / "v1.0") for folder in (by_browser, by_commands)]
    assert not released[0].diff(by_commands / "releases" / "v1.0").rows
    camphor = {row["source"]: row["ri"] for row in released[0].show("camphor").rows}
    assert camphor == pytest.approx({"Lab A": 1145, "Lab B": 1146, "Lab C": 1144, "Lab D": 1145.5, "Our lab": 1145})
