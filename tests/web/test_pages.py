import csv
import io
import json
import re
import shutil
import sqlite3

import pytest

from rilib.library import Library
from tests.web.conftest import LADDER, Page, asking


def names(response):
    return [row["name"] for row in response.json()["rows"]]


def test_home_says_what_the_library_holds_and_how_to_cite_it(ask, release):
    page = ask("/").page
    assert "Test library of terpenes. Version 1.0" in page.text
    assert "Licence: CC BY 4.0" in page.text
    assert "2 phase families" in page.text
    assert "Preview" not in page.text
    assert "/downloads/consensus.csv" in page.values("a", "href")
    assert ask("/downloads/consensus.csv").content == (release / "downloads" / "consensus.csv").read_bytes()


def test_search_json_is_what_the_command_gives(ask, release):
    expected = Library(release / "rilib.db").search(1030, "HP-5MS", window=5)
    assert ask("/search.json", ri=1030, phase="HP-5MS", window=5).json() == json.loads(expected.to_json())
    assert [row["name"] for row in expected.rows] == ["limonene", "1,8-cineole"]


def test_results_show_value_delta_evidence_structure_and_window(ask):
    row = ask("/search.json", ri=1026, phase="DB-5", window=5).json()["rows"][0]
    page = ask("/search", ri="1026,0", phase="DB-5", window=5).page
    assert f"{row['ri']:.1f} ± {row['tolerance']:.1f} assumed −{row['ri'] - 1026:.1f} A 5 sources" in page.text
    assert "<svg" in ask(page.values("img", "src")[0]).text
    assert page.values("svg", "aria-label")[0].startswith(f"Window from {row['ri'] - row['tolerance']:.1f} to")


def test_results_are_sorted_and_paged_and_download_whole(ask):
    query = {"ri": 1715, "phase": "DB-5", "window": 20, "sort": "-ri"}
    first, second = ask("/search", **query).page, ask("/search", **query, page=2).page
    assert "1–20 of 30" in first.text
    assert "frobnene 29 of" in first.text
    assert "frobnene 9 of" not in first.text
    assert "frobnene 9 of" in second.text
    assert "?ri=1715&phase=DB-5&window=20&sort=-ri&page=2" in first.values("a", "href")
    rows = list(csv.DictReader(io.StringIO(ask("/search.csv", **query).text)))
    assert [row["name"].split()[1] for row in rows] == [str(number) for number in range(29, -1, -1)]


def test_a_second_phase_narrows_the_candidates(ask):
    query = {"ri": 1031, "phase": "DB-5", "ri_2": 1258, "phase_2": "DB-Wax", "window": 10}
    assert names(ask("/search.json", **query)) == ["1,8-cineole"]
    assert "on wax" in ask("/search", **query).page.text


def test_an_empty_result_says_why_in_the_forms_words(ask):
    text = ask("/search", ri=3000, phase="DB-5").page.text
    assert "The nearest is frobnene 29" in text
    assert "--" not in text
    assert ask("/search.csv", ri=3000, phase="DB-5").text.startswith("analyte_id,name,ri")


@pytest.mark.parametrize(
    ("path", "fields", "shown"),
    [
        ("/calculator", {"ladder": "C10 360\nC11 480\nC12 570", "times": "7.0"}, "give “Ladder unit” min."),
        ("/calculator", {"ladder": "6.0\n8.0\n9.5\n10.9", "times": "7.0"}, "with “First carbon” N."),
        ("/calculator", {"ladder": LADDER, "times": "7.0", "dead_time": "1"}, "belongs to “Formula” kovats, for"),
        ("/calculator", {"ladder": LADDER, "times": "7.0"}, "as the retention time. Ladder:"),
        ("/search", {"ri": "1030", "phase": "DB-55"}, "Did you mean DB-5"),
        ("/search", {"ri": "1030", "phase": "DB-5", "source": "Lab E"}, 'Did you mean "Lab'),
    ],
)
def test_advice_names_fields_and_no_option_or_command(ask, path, fields, shown):
    notices = " ".join(re.findall(r'<p class="notice.*?</p>', ask(path, None, **fields).text, re.DOTALL))
    text = Page(notices).text
    assert shown in text
    assert "--" not in text
    assert not re.search(r"(`|run: )rilib", text)


@pytest.mark.parametrize("text", ["α-Pinene", "alpha pinene", "80-56-8", "GRWFGVWFFZKLTI-UHFFFAOYSA-N"])
def test_a_name_cas_or_inchikey_leads_to_the_compound(ask, text):
    assert "<h1>α-pinene</h1>" in ask("/compound", q=text).text


@pytest.mark.parametrize(
    ("text", "offered"),
    [("limonnene", ["limonene"]), ("pinene", ["α-pinene", "β-pinene"]), ("c10h18o", ["1,8-cineole", "linalool"])],
)
def test_a_near_miss_a_vague_name_and_a_formula_are_offered_not_taken(ask, text, offered):
    page = ask("/compound", q=text, follow=False).page
    assert [name for name in offered if name in page.text] == offered


def test_compound_page_has_each_phase_its_values_decisions_spectrum_and_neighbours(preview):
    page = preview("/compound", q="limonene").page
    for expected in (
        "138-86-3",
        "C10H16",
        "On 5% phenyl",
        "On wax",
        "Misnumbered ladder",
        "values.csv, 5",
        "run.csv, 2",
    ):
        assert expected in page.text
    assert "1130.0 excluded" in page.text
    assert "#excluded" in page.values("use", "href")
    assert "Mass spectrum. Main peaks: m/z 68, 100%; m/z 93, 60.1%; m/z 136, 20%" in page.values("svg", "aria-label")
    assert page.text.index("β-pinene") < page.text.index("1,8-cineole") < page.text.index("linalool")


def test_a_compound_whose_values_are_all_excluded_has_no_consensus(ask):
    assert "On dimethyl no consensus" in ask("/compound", q="camphor").page.text


def test_compound_json_is_what_show_gives(ask, release):
    expected = Library(release / "rilib.db").show("limonene")
    assert ask("/compound.json", q="138-86-3").text == expected.to_json()
    address = f"/compound/{expected.summary['compound_id']}"
    assert ask(f"{address}.json").text == expected.to_json()
    assert len(ask(f"{address}.csv").text.splitlines()) == 1 + 7
    assert "Did you mean limonene" in ask("/compound.json", 404, q="limonnene").json()["findings"][0]["message"]


def test_a_source_is_charted_only_where_others_have_measured_too(ask):
    page = ask("/source/1").page
    assert "for 4 compounds that others have measured too" in page.text
    assert "Offset against RI, on wax No other source has measured" in page.text


def test_method_and_phase_pages(ask):
    assert "1100 8.000" in ask("/method/1").page.text
    text = ask("/phase/Rtx-5MS").page.text
    assert "semi-standard non-polar" in text
    assert text.index("α-pinene") < text.index("limonene") < text.index("linalool")
    assert "no such values" in ask("/phase/squalane").page.text


def test_every_link_under_a_prefix_stays_under_it_and_works(release):
    with asking(release, base_url="lab/ri") as ask:
        waiting, seen = ["/lab/ri/"], set()
        while waiting:
            response = ask(waiting.pop())
            if not response.page or "/rilib" in response.url.path:
                continue
            linked = [("a", "href"), ("img", "src"), ("link", "href"), ("form", "action")]
            for link in (link for each in linked for link in response.page.values(*each) if link[:5] != "data:"):
                url = response.url.join(link).copy_with(fragment=None)
                assert str(url).startswith("http://site/lab/ri/")
                kind = (url.path.rstrip("0123456789") if "/rilib/" in url.path else url.path, *url.params.keys())
                if kind not in seen:
                    seen.add(kind)
                    waiting.append(str(url))
    assert {"/lab/ri/method/1", "/lab/ri/source/1", "/lab/ri/calculator", "/lab/ri/rilib"} <= {
        path for path, *_ in seen
    }


def test_datasettes_pages_share_the_header_and_describe_their_columns(ask):
    for path in ("/rilib", "/rilib/candidate?_facet=grade", "/rilib/source/1", "/rilib?sql=select+1"):
        assert "/calculator" in ask(path).page.values("a", "href")
    assert "Consensus retention index" in ask("/rilib/candidate").page.text


def test_a_preview_is_marked_follows_the_library_and_says_when_it_is_stale(working, tmp_path, write):
    copy = shutil.copy(working, tmp_path / "any name.db")
    with asking(db=copy) as ask:
        before = ask("/").page.text
        assert "Preview of the working library" in before
        assert "stale" not in before
        assert "limonene" in ask("/rilib/search.json", ri=1030, phase="DB-5").text
        library = Library(copy)
        library.import_values(write("more.csv", "source,compound,phase,ri\nLab E,nerol,DB-17,1370\n"), curate=False)
        for path in ("/", "/search?ri=1030&phase=DB-5", "/compound?q=limonene", "/rilib/candidate"):
            assert "The consensus is stale" in ask(path).page.text
        assert ask("/search.json", ri=1030, phase="DB-5").json()["findings"][0]["code"] == "stale_consensus"
        downloads = ("/search.csv?ri=1030&phase=DB-5", "/compound/1.csv")
        for path in downloads:
            header, *rows = ask(path).text.splitlines()
            assert header.endswith(",warning") and rows and all("The consensus is stale" in row for row in rows)
        library.curate()
        assert not any("warning" in ask(path).text for path in downloads)
        assert "3 phase families" in ask("/").page.text


def test_an_empty_library_has_all_its_pages(tmp_path):
    Library(tmp_path / "rilib.db").init()
    with asking(db=tmp_path / "rilib.db") as ask:
        assert "no consensus values yet" in ask("/").page.text
        for path in ("/search?ri=1000&phase=DB-5", "/compound", "/compound?q=x", "/source", "/method", "/phase/DB-5"):
            ask(path)


def test_search_and_compound_pages_scan_no_large_table(working):
    """What keeps them fast at a million values."""
    with asking(db=working) as ask:
        database, statements = ask.datasette.get_database("rilib"), []
        connect = database.connect

        def traced():
            connection = connect()
            connection.set_trace_callback(statements.append)
            return connection

        database.connect = traced
        ask("/search")  # what the forms offer is read once
        statements.clear()
        ask("/search", ri=1030, phase="DB-5")
        ask("/compound", q="limonene")
    connection = sqlite3.connect(working)
    queries = [sql for sql in statements if sql.lstrip().startswith("SELECT") and "phase_spelling" not in sql]
    steps = {row[3] for sql in queries for row in connection.execute(f"EXPLAIN QUERY PLAN {sql}")}
    connection.close()
    assert len(queries) > 10
    scanned = {step.split()[1] for step in steps if step.startswith("SCAN") and "VIRTUAL" not in step}
    small = {"decision", "alembic_version", "method_effect", "source_effect"}
    assert {name for name in scanned if not name.startswith("(")} <= small
