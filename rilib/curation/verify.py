"""`verify`: is the library intact, and does everything in it still follow from what was imported and decided?"""

from collections.abc import Iterator
from functools import reduce

from rilib import progress
from rilib.curation.decisions import replay
from rilib.importing.writing import analytes_of
from rilib.model.errors import Finding, RilibError
from rilib.model.report import Report, rows_of
from rilib.store import decisions, settings
from rilib.store.db import Db
from rilib.store.digests import import_digest

_RESTORE = "Restore the library from a backup."


def verify(db: Db) -> Report:
    """A row per check; each fault is an error among the findings."""
    checks = {
        "database structure": _structure,
        "imports unchanged": _imports,
        "decisions unchanged": _decisions,
        "markers follow from decisions": _markers,
        "RIs follow from times, ladders and decisions": _measurements,
    }
    report = Report(findings=settings.staleness(db))
    for name, check in checks.items():
        progress.step(f"Checking: {name}")
        try:
            faults = list(check(db))
        except (RilibError, LookupError, ValueError, TypeError) as error:  # what was edited may make no sense at all
            faults = [_fault("damaged", f'The check "{name}" met records that make no sense ({error}).')]
        report.rows.append({"check": name, "passed": not faults, "faults": len(faults)})
        report.findings += faults
    report.summary = {
        "ok": all(row["passed"] for row in report.rows),
        "measurements": db.value("SELECT COUNT(*) FROM measurement"),
        "recomputed": db.value("SELECT COUNT(*) FROM measurement WHERE origin = 'calculated'"),
    }
    return report


def _fault(code: str, message: str, file: str | None = None, line: int | None = None) -> Finding:
    return Finding("error", code, f"{message} {_RESTORE}", file, line)


def _structure(db: Db) -> Iterator[Finding]:
    """PostgreSQL keeps its own pages and keys in order."""
    if db.is_sqlite:
        yield from (
            _fault("damaged", f"SQLite reports: {said}.")
            for said in db.column("PRAGMA integrity_check")
            if said != "ok"
        )
        for table, parent in sorted({(row["table"], row["parent"]) for row in db.rows("PRAGMA foreign_key_check")}):
            yield _fault("removed", f"Rows of {table} refer to a {parent} that has been removed.")


def _imports(db: Db) -> Iterator[Finding]:
    imports = db.rows("SELECT * FROM import ORDER BY id")
    undone = replay.undone_imports(decisions.in_force(db))
    for row in imports:
        if row["digest"] != import_digest(db, row["id"]) or bool(row["withdrawn"]) != (row["id"] in undone):
            message = f"A measurement or other record of import {row['id']} was edited, added or removed outside rilib."
            yield _fault("edited", message, row["file_name"])
    yield from _sealed(db, "import", [row["digest"] for row in imports])


def _decisions(db: Db) -> Iterator[Finding]:
    rows = db.rows("SELECT * FROM decision ORDER BY id")
    for row in rows:
        if row["digest"] != decisions.digest_of(row):
            yield _fault("edited", f"Decision {row['id']} was edited outside rilib.")
    yield from _sealed(db, "decision", [row["digest"] for row in rows])


def _sealed(db: Db, table: str, digests: list[str | None]) -> Iterator[Finding]:
    if reduce(decisions.chained, map(str, digests), "") != settings.get(db, f"seal.{table}", ""):
        yield _fault("removed", f"The list of {table}s is not what rilib wrote: one was removed or added outside it.")


def _markers(db: Db) -> Iterator[Finding]:
    markers = db.frame("SELECT * FROM marker")
    wrong = replay.differing(markers, replay.expected_markers(markers, decisions.in_force(db)))
    for marker in markers.loc[wrong.index].itertuples():
        yield _fault("edited", f"The marker {marker.name} of ladder {marker.ladder_id} was edited outside rilib.")


def _measurements(db: Db) -> Iterator[Finding]:
    in_force = decisions.in_force(db)
    for stored in db.frames(f"{replay.MEASUREMENTS} ORDER BY id"):
        if stored.empty:
            return
        expected = replay.expected_measurements(db, stored, in_force)
        expected["analyte_id"] = analytes_of(db, expected["label_id"], expected["phase_id"])
        wrong = replay.differing(stored, expected).head(100)
        for was, right in zip(rows_of(stored.loc[wrong.index]), rows_of(wrong), strict=True):
            changes = [
                f"{name} is {was[name]} and should be {value}" for name, value in right.items() if was[name] != value
            ]
            where = db.row(
                "SELECT file_name, line FROM measurement m JOIN import i ON i.id = import_id WHERE m.id = :id",
                id=right["id"],
            )
            message = f"Measurement {right['id']} was edited outside rilib: {'; '.join(changes)}."
            yield _fault("edited", message, *(where or {}).values())
