"""A browser without a window, for the workbench in this process; and a real `rilib open`."""

import asyncio
import re
import shutil
import subprocess
import sys
from contextlib import ExitStack, closing, contextmanager
from html import unescape
from html.parser import HTMLParser

import httpx
import pytest

from rilib.library import Library
from rilib.workbench.app import App
from rilib.workbench.bench import Bench
from tests.needs import needs, needs_module

PORT = 8123  # never opened: requests are handed to the application
# Made-up values. Lab D has misprinted linalool, and Lab C has misspelt an ester.
VALUES = "source,compound,phase,ri\n" + "".join(
    f"Lab {lab},{'linalyl actate' if (lab, name) == ('C', 'linalyl acetate') else name},DB-5,"
    f"{1199 if (lab, name) == ('D', 'linalool') else ri + offset}\n"
    for lab, offset in {"A": 0, "B": 1, "C": -1, "D": 0.5}.items()
    for name, ri in {
        "myrcene": 990,
        "limonene": 1029,
        "linalool": 1099,
        "camphor": 1145,
        "linalyl acetate": 1255,
    }.items()
)
LADDER = "alkane,rt (min)\nC9,5.0\nC10,7.0\nC11,9.0\nC12,11.0\nC13,13.0\nC14,15.0\n"
PEAKS = "compound,rt (min)\nmyrcene,6.8\nlimonene,7.6\ncamphor,9.9\n"


class _Forms(HTMLParser):
    """What each form of a page would send if nothing were changed, and the names of all its fields."""

    def __init__(self, text):
        super().__init__()
        self.forms, self.select = {}, None
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        said = dict(attributes)
        if tag == "form":
            self.form = self.forms[said.get("id")] = {"address": said["action"], "sends": {}, "has": set()}
        elif tag == "button" and "name" in said:
            self.form["has"].add((said["name"], said["value"]))
        elif tag in ("input", "select", "textarea") and (name := said.get("name")):
            self.form["has"].add(name)
            self.select = name
            if tag == "input" and (said.get("type") not in ("checkbox", "radio", "file") or "checked" in said):
                self.form["sends"].setdefault(name, []).append(said.get("value") or "")
        elif tag == "option" and "selected" in said:
            self.form["sends"][self.select] = [said["value"]]


class Page:
    def __init__(self, tab, response):
        self.tab, self.status, self.html, self.content = tab, response.status_code, response.text, response.content
        self.path = response.url.path.removeprefix(tab.bench.root)

    @property
    def text(self):
        return " ".join(unescape(re.sub(r"<[^>]*>", " ", self.html)).split())

    @property
    def command(self):
        return unescape(re.search(r'class="command">.*?<code>(.*?)</code>', self.html, re.S)[1])

    def beside(self, field):
        found = re.search(rf'id="about-{field}">(.*?)</div>', self.html, re.S)
        return unescape(found[1]) if found else ""

    def follow(self, words):
        address = re.search(rf'<a [^>]*href="([^"]*)"[^>]*>[^<]*{re.escape(words)}', self.html)[1]
        return self.tab.get(unescape(address))

    def filled(self, form, button, *, preview=False, **typed):
        """The address and fields. Only what the form has can be typed or pressed."""
        found = next(each for name, each in _Forms(self.html).forms.items() if name and name.startswith(form))
        pressed = ("preview" if preview else "action", button)
        assert {pressed, *typed} <= found["has"]
        return found["address"], found["sends"] | typed | dict([pressed])

    def send(self, form, button, files=None, **typed):
        address, fields = self.filled(form, button, **typed)
        return self.tab.waited(self.tab.request("POST", address, data=fields, files=files))

    def press(self, name, words, form="draft"):
        """Press a button that fills in a field, such as `chosen` for a doubt's choice."""
        value = unescape(re.search(rf'name="{name}" value="([^"]*)">{re.escape(words)}', self.html)[1])
        found = _Forms(self.html).forms[form]
        fields = found["sends"] | {name: [*found["sends"].get(name, []), value]}
        return self.tab.waited(self.tab.request("POST", found["address"], data=fields))


class Tab:
    def __init__(self, app, loop):
        self.bench, self.loop = app.bench, loop
        self.origin = f"http://127.0.0.1:{PORT}"
        self.client = httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url=self.origin)

    def request(self, method, address, follow_redirects=True, **options):
        address = address if address.startswith("/") else self.bench.root + address
        return self.loop.run(self.client.request(method, address, follow_redirects=follow_redirects, **options))

    def waited(self, response):
        while b'http-equiv="refresh"' in response.content:
            response = self.request("GET", response.url.raw_path.decode())
        return Page(self, response)

    def get(self, address):
        return self.waited(self.request("GET", address))

    def upload(self, purpose="import", files=None, **pasted):
        return self.get(f"work/{purpose}").send("upload", "upload", files, **pasted)


@pytest.fixture
def open_tab(tmp_path, monkeypatch):
    """open_tab(db) starts a workbench in tmp_path."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("RILIB_DB", raising=False)
    with ExitStack() as stack:
        loop = stack.enter_context(asyncio.Runner())
        yield lambda db=None: Tab(stack.enter_context(closing(App(Bench(db, PORT)))), loop)


@pytest.fixture(scope="session")
def _filled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("filled")
    (folder / "values.csv").write_text(VALUES, encoding="utf-8")
    Library(folder / "rilib.db", user="a curator").import_values(folder / "values.csv")
    return folder / "rilib.db"


@pytest.fixture
def held(_filled, tmp_path):
    """The library of VALUES, as rilib.db in tmp_path."""
    (tmp_path / "rilib.db").write_bytes(_filled.read_bytes())
    return Library(tmp_path / "rilib.db", user="a colleague")


@pytest.fixture
def tab(held, open_tab):
    return open_tab()


@contextmanager
def opened(folder):
    """A real `rilib open` in a folder. Yields the link that it prints."""
    command = [sys.executable, "-m", "rilib", "open", "--no-browser"]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, encoding="utf-8") as process:
        try:
            said = ""
            while "http://" not in said and (line := process.stderr.readline()):  # a slow start says so first
                said += line
            assert "http://" in said, said
            yield re.search(r"http://\S+", said)[0]
        finally:
            process.terminate()


@pytest.fixture
def page(tmp_path):
    """The workbench of an empty folder. Any console error, failed request or outside request fails the test."""
    api = needs_module("playwright.sync_api")
    needs(chromium := shutil.which("chromium"), "chromium on PATH")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    (folder := tmp_path / "by-browser").mkdir()
    faults = []
    with opened(folder) as link, api.sync_playwright() as playwright:
        assert link.startswith("http://127.0.0.1:")
        own = (link.removesuffix("work"), "data:")
        page = playwright.chromium.launch(executable_path=chromium, args=quiet).new_page()
        page.set_default_timeout(90_000)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        page.on("response", lambda response: response.status >= 400 and faults.append(response.url))
        page.goto(link)
        yield page
    assert not faults
