"""A library of an older format holds the keys, the evidence and the compounds of the rules of its day."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from rilib import Library
from tests.compounds.peaks import analytes, stored_values
from tests.store.kept_release import KEPT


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


@pytest.fixture
def pooled(tmp_path):
    """A library of format 0002 in which a library's records were averaged, and each row of an unknown stood alone.

    A curator named one row of C23:ene, and merged one "unknown" into linalool and another into nonanal.
    """
    with closing(sqlite3.connect(tmp_path / "old.db")) as connection:
        connection.executescript((KEPT / "0002.sql").read_text(encoding="utf-8"))
        tables = connection.execute("SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'alembic%'")
        connection.executescript("".join(f"DELETE FROM {name};" for (name,) in tables.fetchall()))
        connection.executescript(Path(__file__).with_name("peaks_in_0002.sql").read_text(encoding="utf-8"))
    return Library(tmp_path / "old.db")


def test_the_upgrade_parts_records_and_pools_unknowns_under_their_numbers_and_decisions(pooled):
    before = stored_values(pooled)
    pooled.upgrade()
    assert analytes(pooled) == {
        "glucose 1": [1886],
        "glucose 2": [1906],
        "asparagine": [1666],
        "asparagine dehydrated": [1490],
        "column bleed": [1300],
        "column bleed [RI 2100]": [2100],
        "L-glutamic acid": [1615],
        "β-glutamic acid": [1520],
        "(Z)-9-tricosene": [2272.1, 2272.2, 2272.3],
        "C23:ene [RI 2279]": [2279.1, 2279.2, 2279.3],
        "C25:ene (RI 2473)": [2473.1, 2473.2, 2473.3],
        "linalool": [1099, 1100.1, 1100.3],
        "nonanal": [1100.2, 1101],
    }
    for was, now in zip(before, stored_values(pooled), strict=True):
        if was.name_as_typed != "beta-glutamic acid":
            assert pooled.show(f"#{was.compound_id}").summary["compound_id"] == now.compound_id
        if was.ri in (1886, 1666, 1300, 1615, 2279.1, 2473.1):
            assert (now.compound_id, now.analyte_id) == (was.compound_id, was.analyte_id)
    assert pooled.verify().findings == []
