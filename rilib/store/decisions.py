"""The append-only list of what curators decided."""

import hashlib
import json
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from rilib.model.errors import InputError
from rilib.model.report import Row
from rilib.store import settings
from rilib.store.db import Db

_SEALED = ("id", "decided_at", "decided_by", "action", "target_kind", "target_id", "details", "description", "reason")


@dataclass(frozen=True)
class Decision:
    """`details` may hold `measurements` or `ladders`: the ids of what it touches."""

    id: int
    decided_at: str
    decided_by: str | None
    action: str
    target_kind: str
    target_id: int | None
    details: dict[str, Any]
    description: str
    reason: str
    undone: bool

    def as_row(self) -> Row:
        return {
            "decision_id": self.id,
            "when": self.decided_at,
            "who": self.decided_by,
            "action": self.action,
            "what": self.description,
            "reason": self.reason,
            "undone": self.undone,
        }


def now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def record(
    db: Db, action: str, target_kind: str, target_id: int | None, details: dict[str, Any], description: str, reason: str
) -> int:
    """Add a decision by the transaction's user, and return its id."""
    if not reason.strip():
        raise InputError('A decision needs a reason. Give one with --reason "...".', code="no_reason")
    values = (db.next_id("decision"), now(), db.user, action, target_kind, target_id)
    row = dict(zip(_SEALED, (*values, json.dumps(details), description, reason.strip()), strict=True))
    seal(db, "decision", digest := digest_of(row))
    return db.insert("decision", **row, digest=digest)


def every(db: Db, action: str | None = None) -> list[Decision]:
    """All decisions, or all of one action, oldest first."""
    undone = set(db.column("SELECT target_id FROM decision WHERE action = 'undo' AND target_kind = 'decision'"))
    rows = db.rows(f"SELECT {', '.join(_SEALED)} FROM decision ORDER BY id")
    return [
        Decision(**row | {"details": json.loads(row["details"])}, undone=row["id"] in undone)
        for row in rows
        if action in (None, row["action"])
    ]


def in_force(db: Db, action: str | None = None) -> list[Decision]:
    """The decisions that have not been undone, oldest first."""
    return [decision for decision in every(db, action) if not decision.undone]


def digest_of(decision: Row) -> str:
    return hashlib.sha256(json.dumps([decision[name] for name in _SEALED]).encode()).hexdigest()


def chained(previous: str, digest: str) -> str:
    """A sum, so that the order in which the imports of one command finish does not matter."""
    return format((int(previous or "0", 16) + int(digest, 16)) % 2**256, "x")


def seal(db: Db, table: str, digest: str) -> None:
    """Add a record's digest to its table's running checksum, so that the record cannot go unnoticed."""
    settings.put(db, f"seal.{table}", chained(settings.get(db, f"seal.{table}", ""), digest))
