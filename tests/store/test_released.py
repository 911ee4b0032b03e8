"""Libraries as released versions stored them. Each must open whole, and go on working, in every later version."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from rilib import Library
from rilib.store import session
from tests.builders import consensus, ris, values

RELEASED = sorted(Path(__file__).with_name("released").glob("*.sql"))
WHY = {"reason": "Later"}
COUNTS = {
    "0001": {"measurements": 13, "excluded": 1, "runs": 2, "imports": 4, "decisions": 11, "open_flags": 0},
    "0002": {"measurements": 25, "excluded": 2, "runs": 5, "imports": 10, "decisions": 16},
}


@pytest.fixture(params=RELEASED, ids=lambda file: file.stem)
def kept(request):
    return request.param


@pytest.fixture
def old(kept, where, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with closing(sqlite3.connect("old.db")) as connection:
        connection.executescript(kept.read_text(encoding="utf-8"))
    Library("old.db").copy(where)
    Library(where).upgrade()
    return Library(where)


def test_every_format_but_that_in_the_making_has_its_kept_library():
    assert [file.stem for file in RELEASED] in (session.known_revisions(), session.known_revisions()[:-1])


def test_it_opens_whole(old, kept, tmp_path):
    assert old.verify().findings == []
    summary = old.status().summary
    assert {key: summary[key] for key in COUNTS[kept.stem]} == COUNTS[kept.stem]
    for _ in ("as stored", "refitted"):
        assert consensus(old, "linalool") == pytest.approx({"5% phenyl": 1050, "dimethyl": 1058.5}, abs=0.01)
        assert (consensus(old, "limonene"), consensus(old, "α-pinene")) == ({"5% phenyl": 1029}, {"wax": 1025})
        best = old.search(1032, "OurCol").rows[0]
        assert (best["name"], best["ri"], best["tolerance"], best["n_sources"]) == ("1,8-cineole", 1032, 8, 3)
        assert (ris(old, "neral"), ris(old, "nerol")) == ([1240], [1250])
        old.curate()
    assert [row["name"] for row in old.records("sources").rows if row["private"]] == ["Lab D"]
    old.export(tmp_path / "all.msp", phase="DB-5", private="with")
    assert "144\t800" in (tmp_path / "all.msp").read_text(encoding="utf-8")


def test_its_names_still_pool_and_its_decisions_can_still_be_undone(old, write):
    old.import_values(
        write("v.csv", values(("Lab F", "EUCALYPTOL", "DB-5", 1034), ("Lab F", "L-valine 2TMS", "DB-5", 1210)))
    )
    assert (len(ris(old, "eucalyptol")), ris(old, "valine")) == (4, [1208, 1210])
    old.undo(1, **WHY)
    old.undo(2, **WHY)
    assert (ris(old, "camphor"), ris(old, "our peak")) == ([pytest.approx(1100 + 100 * 0.55 / 1.3)], [1032])
    assert old.verify().findings == []
