"""`verify` checks that the library is intact, and that all of it follows from what was imported and decided."""

from collections.abc import Iterator

from rilib import progress
from rilib.curation.decisions import replay
from rilib.model.decisions import ImportUndo, MarkerCorrection
from rilib.model.errors import Finding, RilibError
from rilib.model.record_types import Import
from rilib.model.report import Report, rows_of
from rilib.store import checksums, decision_effects, decisions, measurements, records, settings
from rilib.store.checksums import AS_DECIDED, decided_digest, import_digest
from rilib.store.db import Db
from rilib.store.labels import analytes_of

_RESTORE = "Restore the library from a backup."
_NAMED_AT_MOST = 100  # edited measurements, of each piece that is read


@progress.stages("Verifying", 6, 5, 1, 1, 10)
def verify(db: Db) -> Report:
    """Run the checks, and report a row for each. Each fault is an error among the findings."""
    checks = {
        "database structure": _damage,
        "imports unchanged": _edited_imports,
        "decisions unchanged": _edited_decisions,
        "markers follow from decisions": _edited_markers,
        "RIs follow from times, ladders and decisions": _edited_measurements,
    }
    report = Report(findings=settings.staleness(db))
    for name, check in checks.items():
        progress.stage(f"Checking: {name}")
        try:
            faults = list(check(db))
        except (RilibError, LookupError, ValueError, TypeError) as error:  # what was edited may make no sense at all
            faults = [_fault("damaged", f'The check "{name}" met records that make no sense ({error}).')]
        report.rows.append({"check": name, "passed": not faults, "faults": len(faults)})
        report.findings += faults
    by_origin = measurements.count_by_origin(db)
    report.summary = {
        "ok": all(row["passed"] for row in report.rows),
        "measurements": by_origin.total(),
        "recomputed": by_origin["calculated"],
    }
    return report


def _fault(code: str, message: str, file: str | None = None, line: int | None = None) -> Finding:
    return Finding("error", code, f"{message} {_RESTORE}", file, line)


def _damage(db: Db) -> Iterator[Finding]:
    for said in checksums.damaged_pages(db):
        yield _fault("damaged", f"SQLite reports: {said}.")
    for table, parent in checksums.broken_references(db):
        yield _fault("removed", f"Rows of {table} refer to a {parent} that has been removed.")


def _edited_imports(db: Db) -> Iterator[Finding]:
    undone = replay.undone_imports(decisions.in_force(db, ImportUndo))
    for each in progress.each(records.every(db, Import), "Checking the imports"):
        if each.digest != import_digest(db, each.id) or each.withdrawn != (each.id in undone):
            message = f"A measurement or other record of import {each.id} was edited, added or removed outside rilib."
            yield _fault("edited", message, each.file_name)
    yield from _broken_seal(db, "import")


def _edited_decisions(db: Db) -> Iterator[Finding]:
    for decision_id in decisions.edited(db):
        yield _fault("edited", f"Decision {decision_id} was edited outside rilib.")
    yield from _broken_seal(db, "decision")


def _broken_seal(db: Db, table: checksums.Sealed) -> Iterator[Finding]:
    if not checksums.seal_is_intact(db, table):
        yield _fault("removed", f"The list of {table}s is not what rilib wrote: one was removed or added outside it.")


def _edited_markers(db: Db) -> Iterator[Finding]:
    if sealed := settings.get(db, AS_DECIDED):  # a release cannot replay the decisions that it leaves out
        if sealed != decided_digest(db):
            yield _fault("edited", "A marker, or a value's status, name, phase or method, was edited outside rilib.")
        return
    markers = decision_effects.marker_rows(db)
    wrong = replay.differing(markers, replay.expected_markers(markers, decisions.in_force(db, MarkerCorrection)))
    for marker in markers.loc[wrong.index].itertuples():
        yield _fault("edited", f"The marker {marker.name} of ladder {marker.ladder_id} was edited outside rilib.")


def _edited_measurements(db: Db) -> Iterator[Finding]:
    """Find the measurements that differ from what their imports and the decisions give."""
    for table, number in decision_effects.on_unexplained_method(db):
        yield _fault("edited", f"The method of {table} {number} was edited outside rilib.")
    every = decisions.every(db)
    total = measurements.count(db)
    for stored in progress.each_of(total, decision_effects.all_measurements(db), "Checking the values", len):
        expected = replay.expected_measurements(db, stored, every)
        if settings.get(db, AS_DECIDED):  # its checksum covers the rest
            expected = expected[["id", "ri", "extrapolated"]].join(stored[["label_id", "phase_id"]])
        expected["analyte_id"] = analytes_of(db, expected["label_id"], expected["phase_id"])
        if db.is_format_0001:  # format 0001 noted the latest decision, even of a value that is out of use
            del expected["decision_id"]
        wrong = replay.differing(stored, expected).head(_NAMED_AT_MOST)
        for was, right in zip(rows_of(stored.loc[wrong.index]), rows_of(wrong), strict=True):
            changes = [
                f"{name} is {was[name]} and should be {value}" for name, value in right.items() if was[name] != value
            ]
            message = f"Measurement {right['id']} was edited outside rilib: {'; '.join(changes)}."
            yield _fault("edited", message, *measurements.file_and_line(db, right["id"]))
