"""A release of format 0001 is read by every later version as it stands: it cannot be upgraded, for it never changes."""

import csv
import sqlite3
from contextlib import closing

import pytest

from rilib import Library, RilibError, Selection
from tests.store.kept_release import KEPT, checksums

CONSENSUS = {
    ("limonene", "5% phenyl", "programmed"): 1029,
    ("1,8-cineole", "5% phenyl", "programmed"): 1032,
    ("linalool", "5% phenyl", "programmed"): 1050,
    ("camphor", "5% phenyl", "programmed"): 1150,
    ("valine, 2 TMS", "5% phenyl", "programmed"): 1208,
    ("neral", "5% phenyl", "programmed"): 1240,
    ("nerol", "5% phenyl", "programmed"): 1250,
    ("linalool", "dimethyl", "isothermal"): 1058.5,
    ("α-pinene", "wax", "programmed"): 1025,
}


def table(file):
    with file.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def test_the_kept_files_are_those_that_were_published(release):
    lines = (release / "SHA256SUMS").read_text(encoding="utf-8").splitlines()
    listed = {name: checksum for checksum, name in map(str.split, lines)}
    assert len(listed) == 10
    assert listed == {name: checksum for name, checksum in checksums(release).items() if name != "SHA256SUMS"}


def test_it_is_searched(release):
    found = Library(release).search(1032, "OurCol").rows
    assert [(row["name"], row["ri"], row["tolerance"], row["delta"], row["n_sources"]) for row in found] == [
        ("1,8-cineole", 1032, 8, 0, 2),
        ("limonene", 1029, 8, 3, 1),
    ]
    assert [row["ri"] for row in Library(release).search(1058, "DB-1", regime="isothermal").rows] == [1058.5]


def test_it_shows_what_it_holds(release):
    library = Library(release)
    counts = {"measurements": 12, "excluded": 1, "sources": 3, "runs": 2, "decisions": 8, "open_flags": 0}
    assert library.status().summary.items() >= counts.items()
    shown = library.show("eucalyptol").rows
    assert {row["source"]: row["ri"] for row in shown} == {"Lab B": 1031, "Lab C": 1033}


def test_it_is_exported(release, tmp_path):
    library = Library(release)
    library.export(tmp_path / "consensus.csv")
    rows = table(tmp_path / "consensus.csv")
    assert {(row["name"], row["phase_family"], row["regime"]): float(row["ri"]) for row in rows} == CONSENSUS
    assert rows[0].keys() >= table(release / "downloads" / "consensus.csv")[0].keys()

    library.export(tmp_path / "values.csv", level="measurements")
    rows, published = table(tmp_path / "values.csv"), table(release / "downloads" / "measurements.csv")
    assert len(rows) == 12
    assert [{key: row[key] for key in published[0]} for row in rows] == published

    assert library.export(tmp_path / "db5.msp", phase="DB-5").summary["written"] == 7  # without its "unknown"
    assert "144\t800" in (tmp_path / "db5.msp").read_text(encoding="utf-8")


def test_it_is_verified(release):
    report = Library(release).verify()
    assert report.summary.items() >= {"ok": True, "measurements": 12, "recomputed": 4}.items()
    assert [finding for finding in report.findings if finding.severity == "error"] == []


def test_it_is_compared_with_the_library_that_it_came_from(release, tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.db")) as connection:
        connection.executescript((KEPT / "0001.sql").read_text(encoding="utf-8"))
    library = Library(tmp_path / "old.db")
    library.upgrade()
    report = library.diff(release)
    assert report.summary.items() >= {"added": 0, "removed": 0, "moved": 0, "changed": 1, "same": 9}.items()
    [row] = report.rows
    assert (row["name"], row["n_before"], row["n"]) == ("1,8-cineole", 2, 3)
    assert "Lab D" in row["why"]
    assert library.diff(release, release).summary["same"] == 10


def test_writing_is_refused_and_its_bytes_stay(release):
    before, library = checksums(release), Library(release)
    for write in (library.curate, lambda: library.exclude(Selection(compound="nerol"), reason="Why")):
        with pytest.raises(RilibError) as refusal:
            write()
        assert refusal.value.code == "read_only"
    assert checksums(release) == before
