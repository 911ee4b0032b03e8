"""The site in real Chromium, served by `rilib serve` under a path prefix."""

import codecs
import shutil

import pytest

from tests.needs import needs, needs_module
from tests.web.conftest import LADDER, ROWS, SCRIPT, serving

api = needs_module("playwright.sync_api")
expect = api.expect

PAGES = (
    *("", "search?ri=1501&phase=DB-5", "compound", "compound?q=limonene", f"compound?q={SCRIPT}", "calculator"),
    *("source", "source/1", "method", "method/1", "phase", "phase/DB-5", "rilib", "rilib/candidate"),
)


@pytest.fixture(scope="module")
def browser():
    needs(chromium := shutil.which("chromium"), "chromium on PATH")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=quiet)


@pytest.fixture(scope="module")
def home(browser, release):
    with serving(release, "--base-url", "/ri/") as server:
        yield server.url


@pytest.fixture
def visit(browser, home):
    """Opens the home page. Any console error, dialog, failed request or outside request fails the test."""
    faults, contexts = [], []

    def visit(**options):
        contexts.append(browser.new_context(**options))
        page = contexts[-1].new_page()
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url.startswith((home, "data:")) or faults.append(request.url))
        page.on("response", lambda response: response.status >= 400 and faults.append(response.url))
        page.goto(home)
        return page

    yield visit
    for context in contexts:
        context.close()
    assert not faults


@pytest.mark.parametrize("scripts", [True, False])
def test_from_search_to_compound_to_source(visit, scripts):
    page = visit(java_script_enabled=scripts)
    page.get_by_label("RI", exact=True).fill("1030")
    page.get_by_label("Phase").fill("HP-5MS")
    page.get_by_role("button", name="Search").click()
    page.get_by_role("link", name="limonene").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("limonene")
    expect(page.get_by_role("img", name="Structure of limonene")).to_be_visible()
    page.get_by_role("link", name="Lab B").first.click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Lab B")
    expect(page.get_by_role("img", name="against RI")).to_be_visible()


def test_the_calculator(visit):
    page = visit()
    page.get_by_role("link", name="Calculator", exact=True).click()
    page.locator("textarea[name=ladder]").fill(LADDER)
    page.locator("textarea[name=times]").fill("6.6\n8.75")
    page.get_by_label("Phase").fill("DB-5")
    page.get_by_role("button", name="Calculate").click()
    expect(page.get_by_role("row").filter(has_text="6.600")).to_contain_text("1030.0 limonene")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").click()
    assert ",8.75,1150.0," in download.value.path().read_text(encoding="utf-8-sig")


def test_a_search_by_keyboard_alone(visit):
    page = visit()
    for key in ("Tab", "Enter", "Tab"):  # the link that skips the header, then the first field
        page.keyboard.press(key)
    page.keyboard.type("935")
    page.keyboard.press("Tab")
    page.keyboard.type("DB-5")
    page.keyboard.press("Enter")
    expect(page.get_by_role("link", name="α-pinene")).to_be_visible()


def test_every_page_fits_a_phone_and_loads_its_pictures(visit, home):
    page = visit(viewport={"width": 360, "height": 740})
    for path in PAGES:
        page.goto(home + path)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, path
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)"), path


def test_print_keeps_the_results_and_drops_the_controls(visit, home):
    page = visit()
    page.goto(f"{home}search?ri=1030&phase=DB-5")
    page.emulate_media(media="print")
    expect(page.get_by_role("link", name="limonene")).to_be_visible()
    expect(page.get_by_text("version 1.0")).to_be_visible()
    expect(page.get_by_role("button", name="Search")).to_be_hidden()


@pytest.fixture(scope="module")
def large(browser, large_release):
    """Opens an address of a site whose table has more rows than a page."""
    with serving(large_release) as server:
        page = browser.new_page()
        yield lambda address: page.goto(server.url + address) and page


@pytest.mark.parametrize(
    "address",
    ["rilib/measured_values", "rilib/measured_values?_next=100", "rilib?sql=select+*+from+measured_values"],
)
def test_this_data_as_csv_is_all_of_it(large, address):
    page = large(address)
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV", exact=True).click()
    content = download.value.path().read_bytes()
    assert content.startswith(codecs.BOM_UTF8) and len(content.splitlines()) == 1 + ROWS


def test_a_phone_keeps_a_sources_name_on_one_line(large):
    page = large("compound/1")
    page.set_viewport_size({"width": 390, "height": 800})
    name = page.locator(".provenance").get_by_role("link", name="PMC5080680").first
    assert name.evaluate("link => link.getClientRects().length") == 1
