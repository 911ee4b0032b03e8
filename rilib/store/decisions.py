"""The append-only list of what curators decided."""

import hashlib
import json
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from rilib.errors import InputError
from rilib.report import Row
from rilib.store import settings
from rilib.store.db import Db

_SEALED = ("id", "decided_at", "decided_by", "action", "target_kind", "target_id", "details", "description", "reason")
UNDONE = "SELECT target_id FROM decision WHERE action = 'undo' AND target_kind = 'decision'"


@dataclass(frozen=True)
class Decision:
    id: int
    action: str
    target_kind: str
    target_id: int | None
    details: dict[str, Any]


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


def in_force(db: Db, action: str | None = None) -> list[Decision]:
    """The decisions that have not been undone, oldest first."""
    rows = db.rows(
        f"SELECT id, action, target_kind, target_id, details FROM decision WHERE id NOT IN ({UNDONE}) ORDER BY id"
    )
    return [
        Decision(**row | {"details": json.loads(row["details"])}) for row in rows if action in (None, row["action"])
    ]


def digest_of(decision: Row) -> str:
    return hashlib.sha256(json.dumps([decision[name] for name in _SEALED]).encode()).hexdigest()


def chained(previous: str, digest: str) -> str:
    return hashlib.sha256((previous + digest).encode()).hexdigest()


def seal(db: Db, table: str, digest: str) -> None:
    """Add a record's digest to its table's running checksum, so that the record cannot go unnoticed."""
    settings.put(db, f"seal.{table}", chained(settings.get(db, f"seal.{table}", ""), digest))
