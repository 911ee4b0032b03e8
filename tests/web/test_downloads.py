"""A download is whole or refused, opens in Excel, and has a name that says what it holds."""

import codecs
import csv
import io
from urllib.parse import unquote

import pytest

from rilib.web import table_downloads
from tests.web.conftest import ROWS, asking


@pytest.fixture(scope="module")
def large(large_release):
    with asking(large_release) as ask:
        yield ask


def rows(response):
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


def name(response):
    return unquote(response.headers["content-disposition"]).rpartition("=")[2].removeprefix("UTF-8''").strip('"')


@pytest.mark.parametrize(
    ("address", "count", "called"),
    [
        ("/rilib/measured_values.csv?_size=max", ROWS, "measured_values.csv"),
        ("/rilib/measured_values.csv?_next=100&_size=10&_size=max", ROWS, "measured_values.csv"),
        ("/rilib/measured_values.csv?source=PMC5080681", ROWS / 2, "measured_values-selected-rows.csv"),
        ("/rilib.csv?sql=select+*+from+measured_values+where+ri+>+0+%2B+:low&low=900", ROWS, "query-result.csv"),
        ("/compound/1.csv", ROWS, "α-pinene-values.csv"),
    ],
)
def test_a_download_has_every_row_and_the_mark_that_excel_needs(large, address, count, called):
    response = large(address)
    assert (len(rows(response)), name(response)) == (count, called)
    assert response.content.startswith(codecs.BOM_UTF8) and response.content.count(codecs.BOM_UTF8) == 1


def test_what_cannot_be_whole_is_refused(large, monkeypatch):
    monkeypatch.setitem(large.datasette._settings, "max_csv_mb", 0.01)
    assert "too much for one download" in large("/rilib/measured_values.csv", 400).text
    monkeypatch.setattr(table_downloads, "QUERY_CHARACTERS", 10_000)
    assert "too much for one download" in large("/rilib.csv", 400, sql="select * from measured_values").text


@pytest.mark.parametrize("sql", ["", "delete from source", "select nothing", "select * from pragma_database_list"])
def test_a_query_that_may_not_run_is_refused(large, sql):
    assert "cannot be run" in large("/rilib.csv", 400, sql=sql).text


def test_the_saved_search_is_a_download_too(ask):
    query = {"ri": "1030", "phase": "DB-5", "window": "5"}
    shown = ask("/rilib/search.json", _shape="array", **query).json()
    assert shown and [row["name"] for row in rows(ask("/rilib/search.csv", **query))] == [row["name"] for row in shown]


def test_a_compounds_download_has_the_columns_of_its_page(ask):
    response = ask(ask("/compound", q="limonene").url.path + ".csv")
    wrong = next(row for row in rows(response) if row["source"] == "Lab D")
    assert list(wrong)[:8] == ["name", "source", "phase", "ri", "consensus_ri", "tolerance", "delta", "status"]
    assert float(wrong["consensus_ri"]) == pytest.approx(1030, abs=1)
    assert float(wrong["delta"]) == pytest.approx(100, abs=1)


def test_a_search_is_named_for_what_was_asked(ask):
    assert name(ask("/search.csv", ri="1,030", phase="DB-5")) == "candidates-for-1030-on-DB-5.csv"
