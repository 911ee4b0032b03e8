"""The append-only list of what curators decided."""

import hashlib
import json
import re
from collections.abc import Iterable
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any, NamedTuple, cast

from rilib.model.decisions import (
    Acceptance,
    AcceptedFlag,
    Change,
    Decision,
    DecisionUndo,
    Description,
    DescriptionEntry,
    Exclusion,
    ImportUndo,
    Kind,
    MarkerChange,
    MarkerCorrection,
    Merge,
    MethodCorrection,
    NameCorrection,
    PhaseCorrection,
    Replacement,
    SettingChange,
    SourceChange,
    Split,
    StatedStructure,
    Statement,
)
from rilib.model.errors import InputError
from rilib.model.message import advice, parameter
from rilib.model.options import given
from rilib.store import checksums
from rilib.store.db import Db

_NUMBER = re.compile(r"[0-9]+")


class _Row(NamedTuple):
    """The columns that a decision's digest covers."""

    id: int
    decided_at: str
    decided_by: str | None
    action: str
    target_kind: str
    target_id: int | None
    details: str
    description: str
    reason: str

    @property
    def digest(self) -> str:
        return hashlib.sha256(json.dumps(self).encode()).hexdigest()


def now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def record(db: Db, change: Change, description: str, reason: str, *, carried_from: int | None = None) -> int:
    """Add a decision by the transaction's user, and return its id."""
    if not reason.strip():
        how = advice(" Give one with ", parameter("reason", '"..."'), ".")
        raise InputError("A decision needs a reason." + how, code="no_reason")
    decision = Decision(
        db.next_id("decision"), now(), db.user, change, description, reason.strip(), False, carried_from
    )
    _insert(db, decision)
    return decision.id


def replace_all(db: Db, decisions: Iterable[Decision[Change]]) -> None:
    """Replace the whole list. This is only for the copy that becomes a release, which shows less than the library."""
    db.execute("DELETE FROM decision")
    checksums.reset_seal(db, "decision")
    for decision in decisions:
        _insert(db, decision)


def every(db: Db, *kinds: type[Change]) -> list[Decision[Change]]:
    """All decisions, undone or not, oldest first. If any kinds are named, only those are read."""
    if not kinds:
        return _read(db, "TRUE")
    found = _read(db, "action IN :actions", actions={kind.action for kind in kinds})
    return [decision for decision in found if isinstance(decision.change, kinds)]


def with_ids(db: Db, ids: Iterable[int]) -> list[Decision[Change]]:
    return _read(db, "id IN :ids", ids=ids)


def after(db: Db, decision_id: int) -> list[Decision[Change]]:
    """The decisions that were made after this one, undone or not, oldest first."""
    return _read(db, "id > :id", id=decision_id)


def mentioning(db: Db, numbers: Iterable[int]) -> list[Decision[Change]]:
    """The undos, and the decisions in which any of these numbers stands, as a record's or as anything else.

    That leaves few to look through for those about certain records, and is far quicker than reading all.
    """
    wanted = set(map(str, numbers))
    texts = db.execute("SELECT id, action, target_id, details FROM decision")
    ids = [
        number
        for number, action, target, details in texts
        if action == "undo" or not wanted.isdisjoint([str(target), *_NUMBER.findall(details)])
    ]
    return with_ids(db, ids)


def in_force(db: Db, *kinds: type[Change]) -> list[Decision[Change]]:
    """Those of `every` that have not been undone."""
    return [decision for decision in every(db, *kinds) if not decision.undone]


def of_kind(db: Db, kind: type[Kind]) -> list[Decision[Kind]]:
    """The decisions of one kind that have not been undone, oldest first."""
    return cast(list[Decision[Kind]], in_force(db, cast(type[Change], kind)))


def changes_in_force(db: Db, kind: type[Kind]) -> list[Kind]:
    return [decision.change for decision in of_kind(db, kind)]


def count(db: Db) -> int:
    return int(db.value("SELECT COUNT(*) FROM decision"))


def last_id(db: Db) -> int:
    """The number of the latest decision, or 0."""
    return db.next_id("decision") - 1


def edited(db: Db) -> list[int]:
    """The ids of the decisions that no longer match their digests."""
    written = db.mapping("SELECT id, digest FROM decision")
    return [row.id for row in _rows(db, "TRUE") if row.digest != written[row.id]]


def _read(db: Db, test: str, **parameters: Any) -> list[Decision[Change]]:
    undone = set(db.column("SELECT target_id FROM decision WHERE action = 'undo' AND target_kind = 'decision'"))
    return [_decision(row, undone=row.id in undone) for row in _rows(db, test, **parameters)]


def _rows(db: Db, test: str, **parameters: Any) -> list[_Row]:
    return db.records(_Row, f"SELECT {', '.join(_Row._fields)} FROM decision WHERE {test} ORDER BY id", **parameters)


def _insert(db: Db, decision: Decision[Change]) -> None:
    target_kind, target_id, details = _stored(decision.change)
    details |= given(carried_from=decision.carried_from)
    what = (decision.change.action, target_kind, target_id, json.dumps(details))
    row = _Row(decision.id, decision.decided_at, decision.decided_by, *what, decision.description, decision.reason)
    db.insert("decision", **row._asdict(), digest=row.digest)
    checksums.add_to_seal(db, "decision", row.digest)


def _stored(change: Change) -> tuple[str, int | None, dict[str, Any]]:
    """A change as the columns `target_kind`, `target_id` and `details` store it."""
    match change:
        case Exclusion(measurements):
            return "measurement", measurements[0] if len(measurements) == 1 else None, asdict(change)
        case NameCorrection() | PhaseCorrection() | MethodCorrection():
            return "measurement", None, asdict(change)
        case Acceptance(flags):
            return "flag", flags[0].id if len(flags) == 1 else None, asdict(change)
        case Replacement():
            return "measurement", None, asdict(change)
        case Merge(label, into):
            return "compound", label, {"into": into}
        case Split() | Description():
            return "compound", None, asdict(change)
        case MarkerCorrection(ladders, markers):
            changes = [{"id": each.id} | each.values for each in markers]
            return "ladder", ladders[0] if len(ladders) == 1 else None, {"ladders": ladders, "markers": changes}
        case DecisionUndo(decision_id):
            return "decision", decision_id, {}
        case ImportUndo(import_id):
            return "import", import_id, {}
        case SourceChange(source_id, values):
            return "source", source_id, dict(values)
        case SettingChange(setting, values):
            return "setting", None, {setting: values}


def _decision(row: _Row, *, undone: bool) -> Decision[Change]:
    details = json.loads(row.details)
    carried_from = details.pop("carried_from", None)
    change = _change(row, details)
    return Decision(row.id, row.decided_at, row.decided_by, change, row.description, row.reason, undone, carried_from)


def _change(row: _Row, details: dict[str, Any]) -> Change:
    """The change that a stored row describes: the reverse of `_stored`."""
    target = row.target_id or 0
    match row.action, row.target_kind:
        case "exclude", _:
            return Exclusion(**details)
        case "correct", "measurement" if "method_id" in details:
            return MethodCorrection(**details)
        case "correct", "measurement":
            return NameCorrection(**details) if "labels" in details else PhaseCorrection(**details)
        case "accept", _ if "flag" in details:  # as format 0001 stored it
            return Acceptance([AcceptedFlag(target, details["flag"], details["measurements"], None)])
        case "accept", _:
            return Acceptance([AcceptedFlag(**each) for each in details["flags"]])
        case "replace", _:
            return Replacement(**details)
        case "merge", _:
            return Merge(target, details["into"])
        case "split", _:
            return Split(**details)
        case "describe", _:
            return Description([_entry(**each) for each in details["entries"]])
        case "correct", "ladder":
            return MarkerCorrection(details["ladders"], [MarkerChange(**each) for each in details["markers"]])
        case "undo", "decision":
            return DecisionUndo(target)
        case "undo", "import":
            return ImportUndo(target)
        case "set", "source":
            return SourceChange(target, details)
        case "set", "setting":
            ((setting, values),) = details.items()
            return SettingChange(setting, values)
    raise ValueError(f"decision {row.id} is of no known kind")


def _entry(label: int, statements: list[dict[str, Any]], new_labels: list[int]) -> DescriptionEntry:
    stated = [
        Statement(each["kind"], each["key"], each["text"], each["structure"] and StatedStructure(**each["structure"]))
        for each in statements
    ]
    return DescriptionEntry(label, stated, new_labels)
