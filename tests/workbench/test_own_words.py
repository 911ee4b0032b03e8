"""No page of the workbench or the site shows an option, a command or a code name, except under "As a command".

Every link is followed and every button pressed, on a library with flags, a dispute, a private source and a history.
"""

import re
from html import unescape
from urllib.parse import parse_qs, urlencode, urljoin, urlsplit

import pytest

from rilib.model.options import Selection
from rilib.workbench.app import _PAGES
from tests.workbench.conftest import LADDER, PEAKS, _Forms

COMMANDS = "init import curate flags review undo log merge correct export publish upgrade annotate inspect list verify"
FOREIGN = re.compile(
    rf"(?<![\w-])--[a-z][\w-]*|(?<!\S)-o\b|`|\brilib (?:{COMMANDS.replace(' ', '|')})\b|\b[a-z]+_[a-z_]+\b"
)
WRONG_LADDER = LADDER.replace("C11,9.0", "C11,9.7")
# Pasted tables and ladders that are refused, doubted or warned about.
AWKWARD = [
    (PEAKS, WRONG_LADDER),
    (PEAKS + "nerol,99\nodd,x\n", "5.0\n7.0\n9.0\n11.0"),
    ("compound,rt\nmyrcene,408\nlimonene,456\n", LADDER),
    ("7,5\n8,5", LADDER),
    ("compound,A,B\nmyrcene,990,991\n", ""),
    ("compound,ri\nmyrcene,1990\nlimonene,1,029\n", ""),
    (PEAKS, ""),
]


def foreign_words(html):
    """The options, commands and code names in a page's text, each with the words around it."""
    html = re.sub(r'<p class="command">.*?</p>|<(script|style|code|textarea)\b.*?</\1>', " ", html, flags=re.S)
    spoken = " ".join(re.findall(r' (?:title|alt|aria-label|placeholder)="([^"]*)"', html))
    text = " ".join(unescape(re.sub(r"<[^>]*>", " ", html) + spoken).split())
    return {text[max(0, each.start() - 60) : each.end() + 30] for each in FOREIGN.finditer(text)}


class Reader:
    """Reads pages, and keeps what is foreign in them."""

    def __init__(self, tab):
        self.tab, self.faults, self.texts, self.paths = tab, {}, [], set()

    def read(self, page):
        assert page.status != 500 and "rilib failed" not in page.html, page.path
        if page.html.lstrip().startswith("<!DOCTYPE"):
            self.faults |= dict.fromkeys(foreign_words(page.html), page.path)
            self.texts.append(page.text)
        self.paths.add(page.path)
        return page

    def follow_links(self):
        """Read one page of each kind, and each flag. Datasette's tables show the columns by their names."""
        root, seen = self.tab.bench.root, {}
        waiting = [root + page.path for page in _PAGES if "{" not in page.path]
        while waiting:
            address = waiting.pop()
            path, query = urlsplit(address)[2:4]
            kind = path if "/review/" in path else re.sub(r"\d+|(?<=phase/).*", "", path), *sorted(parse_qs(query))
            if path.startswith(root) and not path.startswith((root + "rilib", root + "-")) and kind not in seen:
                page = self.read(self.tab.get(address))
                seen[kind] = address
                links = re.findall(r'<a [^>]*href="([^"#]+)', page.html)
                waiting += [urljoin(address, unescape(each)) for each in links]
        return list(seen.values())

    def press_buttons(self, address):
        """Send each form with each of its buttons: with nonsense in its empty fields, and then as it stands."""
        pressed = set()
        for name, form in _Forms(self.tab.get(address).html).forms.items():
            for button in sorted(each for each in form["has"] if isinstance(each, tuple) and "token" in form["sends"]):
                if (kind := (re.sub(r"-.*", "", name), button)) not in pressed:
                    pressed.add(kind)
                    for nonsense in ("x", ""):
                        self._send(address, name, button, nonsense)

    def _send(self, address, name, button, nonsense):
        if form := _Forms(self.tab.get(address).html).forms.get(name):  # an earlier button may have done away with it
            empty = {field: nonsense for field, values in form["sends"].items() if values == [""]}
            fields = form["sends"] | empty | dict([button])
            self.read(self.tab.waited(self.tab.request("POST", form["address"], data=fields)))


@pytest.fixture
def reader(held, write, open_tab):
    run = {"source": "Lab E", "phase": "DB-5", "method": "GC 1", "confirm": "suspect_marker"}
    held.import_run(write("mix.csv", PEAKS), ladder=write("c.csv", WRONG_LADDER), **run)
    more = "Good,nerol,DB-5,1228,\nLow,nerol,DB-5,1128,\nGood,thymol,DB-Wax,2180,76-22-2\nLab Z,Unknown 1,DB-5,1777,\n"
    held.import_values(write("more.csv", "source,compound,phase,ri,cas\n" + more))
    held.source("Lab Z", private=True)
    held.exclude(Selection(compound="camphor", source="Lab D"), reason="Wrong peak")
    held.limits({"marker_rsd": 0.01, "control": 0.1})
    assert {"identity_conflict", "two_clusters"} <= {row["rule"] for row in held.flags().rows}
    return Reader(open_tab())


def test_the_test_finds_what_it_looks_for():
    page = '<p>Give --unit s, run <b>rilib undo</b> or see source_outlier.</p><p class="command">rilib log --json</p>'
    assert len(FOREIGN.findall(page.partition("<p class")[0])) == 3
    assert foreign_words(page) and not foreign_words(page[page.index("<p class") :])


def test_no_page_shows_an_option_a_command_or_a_code_name(reader, held, write):
    tab = reader.tab
    for table, ladder in AWKWARD:
        reader.read(tab.get("calculator?" + urlencode({"times": table, "ladder": ladder, "phase": "DB-5"})))
        for purpose in ("import", "identify"):
            page = reader.read(tab.upload(purpose, pasted_file=table, pasted_ladder=ladder))
            for form in _Forms(page.html).forms.values():
                if ("action", "choose") in form["has"]:
                    fields = form["sends"] | {"phase": "DB-5", "action": "choose"}
                    fields |= {"source": "Lab E"} if purpose == "import" else {}
                    reader.read(tab.waited(tab.request("POST", form["address"], data=fields)))
    for query in ("1228&phase=DB-5", "3000&phase=DB-5", "1&phase=DB-1", "1&phase=ZZ", "1029&phase=DB-5&min_sources=9"):
        reader.read(tab.get(f"search?ri={query}"))
    reader.read(tab.get("work/export").send("export", "export", format="msp", phase="5% phenyl", private="with"))
    addresses = reader.follow_links()
    for address in {urlsplit(each).path: each for each in addresses if "/work" in each}.values():
        reader.press_buttons(address)
    held.import_values(write("late.csv", "compound,ri\nnonanal,1104\n"), source="Lab A", phase="DB-5", curate=False)
    for address in ("work", "work/qc", "work/publish", "search?ri=1030&phase=DB-5", "compound/1"):
        reader.read(tab.get(address))

    assert not reader.faults, "\n".join(f"{path}: {words}" for words, path in reader.faults.items())
    assert {"work/review/1", "work/compound/1", "source/1", "method/1"} <= {
        re.sub(r"\d+", "1", each) for each in reader.paths
    }
    for words in ("Leave out C11", "is empty. Fill it in", "placeholder peak", "Disputed", "consensus is stale"):
        assert any(words in text for text in reader.texts), words
