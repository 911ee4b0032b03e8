"""Review, a compound's page, History and Publish in real Chromium, with one browser and one workbench for all."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from rilib.library import Library
from rilib.model.options import Selection
from tests.needs import needs, needs_module
from tests.workbench.conftest import LADDER, PEAKS, opened


@pytest.fixture(scope="module")
def bench(tmp_path_factory, _filled):
    """A browser, a folder, and the link of the workbench that runs in it."""
    api = needs_module("playwright.sync_api")
    needs(chromium := shutil.which("chromium"), "chromium on PATH")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    shutil.copy(_filled, folder := tmp_path_factory.mktemp("curating"))
    with opened(folder) as link, api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=quiet), folder, link


class Curator:
    """Someone at the workbench. `library` is the same library, for setting the scene and for looking behind it."""

    def __init__(self, context, folder, link):
        self.context, self.folder, self.link = context, folder, link
        self.library = Library(folder / "rilib.db", user="a colleague")

    def open(self, path):
        page = self.context.new_page()
        page.goto(f"{self.link}/{path}")
        page.locator("main h1").filter(has_not_text="Working").wait_for()
        return page

    def compound(self, name):
        return self.open(f"compound/{self.library.show(name).summary['compound_id']}")

    def add(self, rows, **options):
        (file := self.folder / f"{options['source']}.csv").write_text("compound,ri\n" + rows, encoding="utf-8")
        return self.library.import_values(file, phase="DB-5", **options).rows[0]["import_id"]

    def publish(self, version):
        self.library.publish(self.folder / "releases" / f"v{version}", version=version)

    def changes(self):
        page = self.open("publish")
        page.locator("#changes").wait_for()
        return page.locator("#changes + p").inner_text(), page.locator(".changes tbody tr").all_inner_texts()


@pytest.fixture
def curator(bench, _filled, request):
    """Each test begins with the library of VALUES. Its name differs, since the workbench keeps results by state."""
    browser, folder, link = bench
    shutil.rmtree(folder / "releases", ignore_errors=True)
    with closing(sqlite3.connect(_filled)) as fresh, closing(sqlite3.connect(folder / "rilib.db")) as used:
        fresh.backup(used)
    with browser.new_context(viewport={"width": 1280, "height": 800}) as context:
        context.set_default_timeout(90_000)
        curator = Curator(context, folder, link)
        curator.library.init(name=request.node.name)
        yield curator


def press(page, button, answer="[aria-label='What was done']"):
    """Press a button, and return the text of the answer on the page that follows."""
    before = page.url
    page.get_by_role("button", name=button, exact=True).click()
    page.wait_for_url(lambda url: url != before and "done=" in url)
    return page.locator(answer).first.inner_text()


def is_in_view(page, selector):
    in_view = "each => (box => box.top >= 0 && box.top + 40 < innerHeight)(each.getBoundingClientRect())"
    return page.wait_for_function(in_view, arg=page.locator(selector).first.element_handle(), timeout=10_000)


def test_a_second_tab_changes_only_what_was_typed_in_it(curator):
    curator.library.compound("camphor", properties={"odour": "sharp", "lot": "7"})
    first, second = curator.compound("camphor"), curator.compound("camphor")
    for name, text in {"name": "Kampfer", "property:odour": "cool", "property:lot": "8"}.items():
        first.locator(f"[name='{name}']").fill(text)
    press(first, "Save")
    second.get_by_label("Add a synonym").fill("our standard 7")
    second.locator("[name='property:lot']").fill("9")
    assert "nothing was done" in press(second, "Save", "[role=alert]")
    assert second.locator("[name=name]").input_value() == "Kampfer"
    assert 'made it "8"' in second.locator("[id='about-property:lot']").inner_text()
    press(second, "Save")
    said = curator.library.compound("our standard 7").summary
    assert (said["name"], said["properties"]) == ("Kampfer", {"odour": "cool", "lot": "9"})


def test_a_new_structure_keeps_the_cas_number_that_the_form_shows(curator):
    curator.add("α-humulene,1454\n", source="Lab E")
    page = curator.compound("α-humulene")
    assert page.get_by_label("CAS number").input_value() == "6753-98-6"
    page.locator("[name=smiles]").fill("CC1=CCC(C)(C)C=CCC(C)=CCC1")
    press(page, "Save")
    said = curator.library.compound("α-humulene").summary
    assert said["cas"] == "6753-98-6" and "/" not in said["smiles"]


def test_an_emptied_description_is_gone_and_a_colleagues_licence_stays(curator):
    curator.library.init(description="For the Zorbex contract")
    page = curator.open("publish")
    page.get_by_label("Description").fill("")
    curator.library.init(licence="CC0 1.0")
    press(page, "Save", "[role=alert]")
    assert "Saved" in press(page, "Save")
    said = curator.library.init().summary
    assert (said.get("description"), said["licence"]) == (None, "CC0 1.0") and "Zorbex" not in page.content()


def test_publish_compares_the_last_release_with_the_one_that_would_be_made(curator):
    curator.library.source("Lab C", private=True)
    curator.publish("1.0")
    assert "No consensus would differ" in curator.changes()[0]
    curator.library.exclude(Selection(flag=1), reason="A misprint")
    curator.library.compound("myrcene", remove=["cas"])
    _, rows = curator.changes()
    curator.publish("1.1")
    real = curator.library.diff(curator.folder / "releases" / "v1.0", curator.folder / "releases" / "v1.1").rows
    assert [row.split("\t")[1] for row in rows] == [row["name"] for row in real]
    assert any("1 value out of use" in row for row in rows) and any("123-35-3 is gone" in row for row in rows)
    assert not any("actate" in row or "Lab C" in row for row in rows)


def test_publish_shows_what_a_newly_private_source_moves(curator):
    curator.add("nerol,1228\n", source="Lab B")
    curator.add("nerol,1229\n", source="Lab A")
    curator.add("nerol,1362\n", source="Lab C")
    curator.publish("1.0")
    page = curator.open("publish")
    page.get_by_label("Public source").select_option("Lab B")
    assert "Lab B is private" in press(page, "Keep it private")
    summary, rows = curator.changes()
    assert "1 removed, 5 moved" in summary and sum("private value from Lab B left out" in row for row in rows) == 6
    assert "nerol" in rows[0] and "now disputed" in rows[0]


def test_publish_names_no_flag_that_review_lacks(curator):
    """Without Lab C, nothing outvotes Lab B's nerol, and the release's own refit flags two sides."""
    for lab, ri in {"A": 1228, "B": 1362, "C": 1229}.items():
        curator.add(f"nerol,{ri}\n", source=f"Lab {lab}")
    curator.library.source("Lab C", private=True)
    curator.library.accept([flag["flag_id"] for flag in curator.library.flags().rows], reason="Checked")
    assert "open flag" not in curator.open("publish").locator("#release").inner_text()


def test_a_preview_says_whether_the_flag_closes_and_a_flag_that_stays_open_stays_in_view(curator):
    (peaks := curator.folder / "mix.csv").write_text(PEAKS + "linalool,8.98\nlinalyl acetate,12.1\n", encoding="utf-8")
    (ladder := curator.folder / "ladder.csv").write_text(
        "alkane,rt (min)\n" + "".join(f"C{n},{line.split(',')[1]}\n" for n, line in enumerate(LADDER.split()[2:], 8)),
        encoding="utf-8",
    )
    curator.library.import_run(peaks, ladder=ladder, source="Lab E", phase="DB-5")
    (flag,) = (each["flag_id"] for each in curator.library.flags(rule="shifted_source").rows)
    page = curator.open(f"review/{flag}")
    page.locator("summary", has_text="Correct a marker").click()
    form = page.locator("#marker")
    form.locator("[name=marker]").fill("C10")
    form.locator("[name=drop]").check()
    form.locator("[name=reason]").fill("A guess")
    assert f"Flag {flag} would stay open" in press(page, "Show the effect", ".trial") and is_in_view(page, ".trial")
    assert f"Flag {flag} is still open" in press(page, "Correct a marker") and f"/review/{flag}?" in page.url
    assert "Dropped C10 in ladder 1. This bears on myrcene, limonene" in curator.open("history").inner_text(".log")
    page.locator("summary", has_text="Correct a marker").click()
    form.locator("[name=marker]").fill("C8")
    form.locator("[name=to]").fill("C9")
    form.locator("[name=and_later]").check()
    assert f"This closes flag {flag}." in press(page, "Show the effect", ".trial")


def test_the_answer_to_a_long_list_is_in_view(curator):
    names = [f"{number}-methylhectane" for number in range(2, 42)]
    for lab, off in (("E", 0), ("F", 1)):
        rows = "".join(f"{name},{1300 + 7 * n + off * (90 + n) * (-1) ** n}\n" for n, name in enumerate(names))
        curator.add(rows, source=f"Lab {lab}")
    page = curator.open("review?rule=two_clusters")
    assert page.locator("#flags").bounding_box()["height"] > 2 * 800
    assert "No flag is ticked" in press(page, "Show the effect", "[role=alert]") and is_in_view(page, "[role=alert]")
    page.locator("[name=flag]").first.check()
    assert "which side is wrong" in press(page, "Show the effect", ".doubt") and is_in_view(page, ".doubt")
    page.locator(".doubt button").first.click()
    assert is_in_view(page, ".trial")


def test_an_import_is_undone_from_the_middle_of_the_history_on_a_phone(curator):
    first = curator.add("Ambrox,1760\nnerol,1228\n", source="Lab X")
    curator.add("Ambroxx,1762\n", source="Lab Y")
    curator.library.merge("Ambroxx", "Ambrox", reason="Misspelt")
    curator.library.compound("Ambrox", properties={"odour": "amber"})
    curator.library.exclude(Selection(compound="nerol"), reason="Co-elutes")
    page = curator.open("history")
    page.set_viewport_size({"width": 390, "height": 800})
    page.get_by_role("link", name=f"Undo import {first}").click()
    page.get_by_label("Reason").fill("The wrong file")
    assert "withdrew 2 values of Ambrox, nerol from Lab X" in press(page, "Undo it, and withdraw 2 values")
    shown = curator.library.show("Ambrox")
    assert [row["ri"] for row in shown.rows] == [1762] and shown.summary["properties"] == {"odour": "amber"}

    def state(words):
        return page.locator(".log li", has_text=words).locator(".tag").inner_text()

    assert [state(each) for each in ("Merged Ambroxx", "Excluded nerol", "Imported 2 values of Ambrox, nerol")] == [
        "in force",
        "no longer acts",
        "undone",
    ]
    assert page.locator(".log p").first.bounding_box()["width"] > 300
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
