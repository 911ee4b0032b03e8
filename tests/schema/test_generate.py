import runpy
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
