"""A small library with one of everything, its release, and ways to ask the site."""

import asyncio
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from html.parser import HTMLParser

import httpx
import pytest

from rilib.library import Library
from rilib.model.options import Selection
from rilib.web.serving import site

SCRIPT, QUOTE, FORMULA = "<script>alert(1)</script>", "'; drop table", "=cmd|'/c calc'!A1"
LAB = '"><img src=x onerror=alert(2)>'
VALUES = f"""source,compound,phase,ri,smiles
Lab A,limonene,DB-5,1029,
Lab B,limonene,HP-5MS,1030,
Lab C,limonene,DB-5,1031,
Lab D,limonene,DB-5,1130,
Lab A,limonene,DB-Wax,1200,
Lab A,eucalyptol,DB-5,1032,
Lab B,"1,8-cineole",HP-5MS,1033,
Lab A,eucalyptol,DB-Wax,1260,
Lab A,α-pinene,DB-5,935,
Lab B,alpha-pinene,HP-5MS,937,
Lab A,β-pinene,DB-5,978,
Lab C,pinene,DB-5,950,
Lab C,camphor,DB-1,1120,
Lab A,{SCRIPT},DB-5,1500,CCCCCCCCCO
"{LAB.replace('"', '""')}",{SCRIPT},DB-5,1501,CCCCCCCCCO
Lab A,{QUOTE},DB-5,1502,
Lab A,{FORMULA},DB-5,1503,
""" + "".join(f"Lab A,frobnene {number} of a series,DB-5,{1700 + number},\n" for number in range(30))
SPECTRUM = "Name: limonene\nRI: 1030\nNum Peaks: 3\n68 999\n93 600\n136 200\n"
ROWS = 1100  # more than Datasette gives at once
LADDER = "C10 6.0\nC11 8.0\nC12 9.5\nC13 10.9"


def build(folder):
    """Limonene on 5% phenyl: 1029 to 1031 from five sources, and an excluded 1130."""
    files = {
        "values.csv": VALUES,
        "spectra.msp": SPECTRUM,
        "ladder.csv": "carbon,rt\n10,6.0\n11,8.0\n12,9.5\n13,10.9\n",
        "run.csv": "compound,rt\nlimonene,6.6\nlinalool,7.98\n",
    }
    for name, content in files.items():
        (folder / name).write_text(content, encoding="utf-8")
    library = Library(folder / "working.db", user="Carol Curator")
    library.init(name="Test <b>library</b>", licence="CC BY 4.0", citation="Test library of terpenes")
    library.import_values(folder / "values.csv")
    library.import_values(folder / "spectra.msp", source="Spectra", phase="DB-5")
    library.import_run(folder / "run.csv", ladder=folder / "ladder.csv", source="Our lab", phase="DB-5")
    library.exclude(Selection(source="Lab D"), reason=f"Misnumbered ladder {SCRIPT}")
    library.exclude(Selection(compound="camphor"), reason="Wrong column")
    return folder / "working.db"


@pytest.fixture(scope="session")
def working(tmp_path_factory):
    return build(tmp_path_factory.mktemp("working"))


@pytest.fixture(scope="session")
def release(working, tmp_path_factory):
    folder = tmp_path_factory.mktemp("releases") / "1.0 #2 100%"
    Library(working).publish(folder, version="1.0")
    return folder


@pytest.fixture(scope="session")
def large_release(tmp_path_factory):
    """ROWS values of α-pinene, from two papers in turn."""
    folder = tmp_path_factory.mktemp("large")
    lines = (f"PMC508068{at % 2},α-pinene,DB-5,{930 + at / 100}\n" for at in range(ROWS))
    (folder / "values.csv").write_text("source,compound,phase,ri\n" + "".join(lines), encoding="utf-8")
    library = Library(folder / "rilib.db")
    library.import_values(folder / "values.csv")
    library.publish(folder / "release")
    return folder / "release"


class Page(HTMLParser):
    """A page's visible text, and its elements as (tag, attributes)."""

    def __init__(self, html):
        super().__init__()
        self.elements, self._pieces = [], []
        self.feed(html)
        self.text = " ".join("".join(self._pieces).split())

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))
        if tag in ("td", "th", "dt", "dd", "small", "p", "li"):
            self._pieces.append(" ")

    def handle_data(self, data):
        self._pieces.append(data)

    def values(self, tag, attribute):
        return [given[attribute] for name, given in self.elements if name == tag and attribute in given]


@contextmanager
def asking(*arguments, **options):
    """ask(path, status, **query) checks the status and returns the response; `form` makes it a POST."""
    with site(*arguments, **options) as datasette, asyncio.Runner() as runner:
        client = httpx.AsyncClient(transport=httpx.ASGITransport(datasette.app()), base_url="http://site")

        def ask(path, status=200, *, form=None, method=None, follow=True, **query):
            method = method or ("POST" if form else "GET")
            response = runner.run(
                client.request(method, path, params=query or None, data=form, follow_redirects=follow)
            )
            assert status in (None, response.status_code), (path, response.status_code, response.text[-1500:])
            response.page = Page(response.text) if "html" in response.headers.get("content-type", "") else None
            return response

        ask.datasette = datasette
        yield ask


@pytest.fixture(scope="module")
def ask(release):
    with asking(release) as ask:
        yield ask


@pytest.fixture(scope="module")
def preview(working):
    with asking(db=working) as ask:
        yield ask


@contextmanager
def serving(*arguments, **options):
    """A real `rilib serve` on a free port. Yields the process, with its `url` and what it has `said`."""
    command = [sys.executable, "-m", "rilib", "serve", "--port", "0", *map(str, arguments)]
    with ExitStack() as stack:
        process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8", **options))
        stack.callback(process.terminate)
        process.said = ""
        for line in process.stderr:
            process.said += line
            if line.startswith("Serving"):
                process.url = line.rpartition(" at ")[2].split()[0]
                break
        else:
            pytest.fail(process.said)
        yield process
