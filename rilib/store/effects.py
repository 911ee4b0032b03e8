"""Whether a decision still does anything. One that is not undone may not: its values are gone, or a later one rules."""

from collections.abc import Hashable, Iterable, Sequence

from rilib.model.decisions import (
    Acceptance,
    Change,
    Decision,
    Description,
    Exclusion,
    MarkerCorrection,
    Merge,
    MethodCorrection,
    NameCorrection,
    PhaseCorrection,
    Replacement,
    SettingChange,
    SourceChange,
    Split,
)
from rilib.model.report import Row
from rilib.store import decisions, flags, statements
from rilib.store.db import Db


def log_rows(db: Db, shown: Sequence[Decision[Change]]) -> list[Row]:
    """The decisions as reports show them."""
    if not shown:
        return []
    latest = {subject: each.id for each in decisions.in_force(db) for subject in _subjects(each.change)}

    def in_force(decision: Decision[Change]) -> bool:
        subjects = list(_subjects(decision.change))
        ruling = [subject for subject in subjects if latest.get(subject) == decision.id]
        return not decision.undone and (bool(ruling) or not subjects) and _has_effect(db, decision, ruling)

    return [decision.as_row(in_force=in_force(decision)) for decision in shown]


_Subject = tuple[str, Hashable]  # what is set, and of which record


def _subjects(change: Change) -> Iterable[_Subject]:
    """What a later decision may set anew."""
    match change:
        case NameCorrection():
            return [("name", each) for each in change.measurements]
        case PhaseCorrection():
            return [("phase", each) for each in change.measurements]
        case MethodCorrection():
            return [("method", each) for each in change.measurements]
        case MarkerCorrection():
            return [(column, each.id) for each in change.markers for column in each.values]
        case SourceChange():
            return [(f"source {column}", change.source_id) for column in change.values]
        case SettingChange():
            return [(change.setting, name) for name in change.values]
    return []


def _has_effect(db: Db, decision: Decision[Change], ruling: Sequence[_Subject]) -> bool:
    values = "SELECT 1 FROM measurement m WHERE m.status <> 'withdrawn' AND"
    match change := decision.change:
        case Exclusion():
            return db.exists(f"{values} id IN :ids", ids=change.measurements)
        case NameCorrection() | PhaseCorrection() | MethodCorrection():
            return db.exists(f"{values} id IN :ids", ids=[measurement for _, measurement in ruling])
        case MarkerCorrection():
            runs = "SELECT id FROM run WHERE ladder_id IN :ids OR ladder_after_id IN :ids"
            return db.exists(f"{values} run_id IN ({runs})", ids=change.ladders)
        case Acceptance():
            return bool(flags.covered_by(db, change.flags))
        case Replacement():
            sql = (
                "SELECT 1 FROM measurement m JOIN import i ON i.id = m.import_id WHERE NOT i.withdrawn AND m.id IN :ids"
            )
            return db.exists(sql, ids=change.replaced)
        case Merge():
            return bool(statements.pools_of(db, change.labels))
        case Description(entries):
            added = [label for entry in entries for label in entry.new_labels]
            return bool(added) or db.exists("SELECT 1 FROM statement WHERE decision_id IN :ids", ids=[decision.id])
        case Split(staying, leaving):
            stayed, left = statements.pools_of(db, staying), statements.pools_of(db, leaving)
            return bool(stayed and left) and stayed.isdisjoint(left)
    return True
