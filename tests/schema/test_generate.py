import runpy
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def generate():
    return runpy.run_path(str(PROJECT / "schema" / "generate.py"))


def test_the_generated_files_are_current(generate):
    for path, content in generate["generated"]().items():
        assert (PROJECT / path).read_text("utf-8") == content, f"{path} is out of date: run python schema/generate.py"


def test_every_table_and_column_is_described(generate):
    described = generate["descriptions"]()
    assert set(generate["metadata"].tables) < set(described)
    assert [name for name, (about, columns) in described.items() if not (about and all(columns.values()))] == []


def test_datasettes_metadata_reads_the_same_in_every_code_page(generate):
    assert generate["generated"]()["datasette-metadata.json"].isascii()


def test_the_search_query_gives_the_temperature_if_the_librarys_format_has_one(generate):
    asked = {"ri": "1032", "phase": "DB-5", "window": "1", "scale": "", "regime": ""}
    with closing(sqlite3.connect(":memory:")) as library:
        library.executescript((PROJECT / "tests/store/released/0001.sql").read_text("utf-8"))
        library.row_factory = sqlite3.Row
        assert library.execute(generate["search_sql"](), asked).fetchone()["temperature_c"] is None
        library.executescript("ALTER TABLE candidate ADD temperature_c; UPDATE candidate SET temperature_c = ri / 8")
        assert library.execute(generate["search_sql"](), asked).fetchone()["temperature_c"] == 1032 / 8
