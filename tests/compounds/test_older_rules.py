"""A library of format 0001 holds the keys and the evidence of the rules of its day."""

import sqlite3
from contextlib import closing

import pytest

from rilib import Library
from tests.released.kept_release import KEPT


@pytest.fixture
def old(tmp_path):
    """The kept library, with camphor's values under a name whose key had a p."""
    with closing(sqlite3.connect(tmp_path / "old.db")) as connection:
        connection.executescript((KEPT / "0001.sql").read_text(encoding="utf-8"))
        connection.executescript("""
            UPDATE synonym SET text = 'p-ethylphenol', key = 'p,ethylphenol' WHERE text = 'camphor';
            UPDATE compound SET name = 'p-ethylphenol' WHERE name = 'camphor';""")
    return Library(tmp_path / "old.db")


def test_its_compounds_are_found_by_the_names_that_it_shows(old):
    assert {old.show(name).summary["name"] for name in ("p-ethylphenol", "P-Ethylphenol")} == {"p-ethylphenol"}
    assert old.status().summary["format"] == "0001"


def test_the_upgrade_weighs_its_labels_again(old):
    def nerol():
        summary = old.show("nerol").summary
        return summary["compound_id"], summary["inchikey"]

    number, key = nerol()
    assert key == "GLZPCOQZEFWAFX-UHFFFAOYSA-N"
    old.upgrade()
    assert nerol() == (number, "GLZPCOQZEFWAFX-YFHOEESVSA-N") and old.verify().findings == []
