import csv
import io
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rilib.web import serving
from tests.web.conftest import FORMULA, LAB, LADDER, QUOTE, SCRIPT, asking

ODD = st.sampled_from(["0", "-1", "1030", "1e999", "nan", "9" * 30, "0.0000001", "DB-5", "%", "\0", "٣", SCRIPT, QUOTE])
FIELDS = """ri phase ri_2 phase_2 window source scale regime formula derivative min_sources sort page q like
ladder times unit ladder_unit decimal first_carbon drop_marker dead_time extrapolate format"""


def test_names_are_text_on_every_page(ask):
    compound = ask("/compound", q=SCRIPT)
    source = next(row[0] for row in ask("/rilib/source.json").json()["rows"] if row[1] == LAB)
    pages = [
        compound,
        ask("/compound", q="limonene"),  # in a decision's reason
        ask("/compound", like=SCRIPT),
        ask("/search", ri=1501, phase="DB-5"),
        ask("/search", 400, ri=1501, phase=SCRIPT),
        ask(f"/source/{source}"),  # in the chart too
        ask("/phase/DB-5"),
        ask("/calculator", form={"ladder": LADDER, "times": f"compound\trt\n</textarea>{SCRIPT}\t7.0"}),
        ask("/rilib/candidate"),
    ]
    for response in pages:
        assert SCRIPT in response.page.text
        assert "<script>alert" not in response.text
        assert "<img src=x" not in response.text
        assert "<b>library" not in response.text
    assert LAB in compound.page.text
    assert QUOTE in ask("/compound", q=QUOTE).page.text
    drawing = ElementTree.fromstring(ask(f"{compound.url.path}.svg").content)
    assert {element.tag.partition("}")[2] for element in drawing.iter()} == {"svg", "path", "style"}


@pytest.mark.parametrize(
    "path",
    [
        "/search.csv?ri=1501&phase=DB-5",
        "/rilib/candidate.csv?_dl=1&_stream=1",
        "/rilib.csv?sql=select+name+from+candidate",
    ],
)
def test_names_are_text_in_a_spreadsheet(ask, path):
    rows = csv.DictReader(io.StringIO(ask(path).content.decode("utf-8-sig")))
    assert {f"'{FORMULA}", SCRIPT, QUOTE} <= {row["name"] for row in rows}


@pytest.mark.parametrize(
    ("path", "advice"),
    [
        ("/search?ri=abc&phase=DB-5", 'RI cannot be "abc"'),
        ("/search?ri=935,125&phase=DB-5", "Write 935125 or 935.125"),
        ("/search?ri=inf&phase=DB-5", "Write a number"),
        ("/search?ri=0&phase=DB-5", "An RI cannot be 0"),
        ("/search?ri=1030", "Give an RI and a phase"),
        ("/search?ri=1030&ri=1200&phase=DB-5", "given twice"),
        ("/search?ri=1030&phase=DB-5&ri_2=1200", "together"),
        ("/search?ri=1030&phase=DB-5x5", "Did you mean"),
        ("/search?ri=1030&phase=DB-5&window=-1", "0 or more"),
        ("/search?ri=1030&phase=DB-5&sort=colour", "Use one of: name"),
        ("/search?ri=1030&phase=DB-5&page=9", "the last is 1"),
        ("/search?ri=1030&phase=DB-5&source=Lab+Z", 'Did you mean "Lab'),
        ("/compound?page=x", "whole number"),
        ("/compound?q=" + "x" * 501, "too long"),
        ("/rilib/candidate?_sort=colour", "colour"),
        ("/rilib/measurement?rt_min__gt=abc", "rt_min__gt=abc"),
        ("/rilib?sql=select+colour", "no such column"),
    ],
)
def test_a_bad_parameter_gets_a_helpful_400(ask, path, advice):
    assert advice in ask(path, 400).page.text


def test_a_refusal_in_json_is_a_report(ask):
    body = ask("/search.json", 400, ri=1030, phase="no such column").json()
    assert body["rows"] == []
    assert [(each["severity"], each["code"]) for each in body["findings"]] == [("error", "unknown_phase")]


@pytest.mark.parametrize(
    "path",
    [
        "/compound/999",
        "/compound/" + "9" * 30,
        "/source/0",
        "/method/7",
        "/phase/~FF",
        "/downloads/..%2Frilib.db",
        "/x/y",
    ],
)
def test_what_is_not_there_gets_a_404(ask, path):
    assert "Not found" in ask(path, 404).page.text


@given(
    path=st.sampled_from(
        ["/search", "/search.json", "/search.csv", "/compound", "/compound/1", "/phase/wax", "/calculator"]
    ),
    changes=st.dictionaries(st.sampled_from(FIELDS.split()), ODD | st.text(max_size=20), max_size=4),
)
def test_no_parameter_gets_a_500(ask, path, changes):
    query = {"ri": "1030", "phase": "DB-5", "ladder": LADDER, "times": "7.0"} | changes
    assert ask(path, None, **query).status_code in (200, 400)


def test_no_route_changes_the_file(preview, working):
    before = working.read_bytes()
    for sql in ("delete from measurement", "select 1; drop table flag", "with x as (select 1) delete from flag"):
        preview("/rilib", 400, sql=sql)
    for method in ("POST", "PUT", "DELETE"):
        for path in ("/", "/rilib", "/rilib/search", "/rilib/source", "/rilib/source/1", "/compound/1"):
            assert preview(path, None, method=method, form={"sql": "delete from source"}).status_code < 500
    assert "set-cookie" not in preview("/calculator", form={"ladder": LADDER, "times": "7.0", "phase": "DB-5"}).headers
    preview("/rilib.db", 403)
    assert working.read_bytes() == before


def test_sql_has_a_time_limit(release, monkeypatch):
    monkeypatch.setattr(serving, "SQL_TIME_LIMIT_MS", 500)
    endless = "with recursive n(i) as (select 1 union all select i + 1 from n) select max(i) from n"
    with asking(release) as ask:
        assert "took too long" in ask("/rilib", 400, sql=endless).page.text
        ask("/search", ri=1030, phase="DB-5")


def test_a_large_request_is_refused_unread(ask):
    assert "paste less" in ask("/calculator", 413, form={"times": "7" * 1_000_001}).text


def test_the_sites_pages_allow_no_script(ask):
    response = ask("/compound", q="limonene")
    assert "default-src 'none'" in response.headers["content-security-policy"]
    assert "script" not in {tag for tag, _ in response.page.elements}


def test_the_site_does_not_tell_where_its_file_is(ask):
    for path in ("/-/databases", "/-/databases.json", "/-/threads.json"):
        ask(path, 404)
    for table in ("pragma_database_list", "PRAGMA_Database_List()"):
        assert "releases" not in ask("/rilib.json", 400, sql=f"select * from {table}").text
