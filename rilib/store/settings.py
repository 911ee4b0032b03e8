"""The library's settings, and whether its consensus is current."""

import json
from collections.abc import Collection
from typing import Any

from rilib.model.errors import Finding
from rilib.model.message import command
from rilib.store.db import Db

_NOT_CURRENT = {
    "stale": Finding(
        "warning",
        "stale_consensus",
        "The consensus is stale: the library has changed since. Run " + command("curate") + ".",
    ),
    "partial": Finding(
        "info",
        "partial_consensus",
        "The latest changes were fitted with the source effects and structure ranges of the last full fit. "
        + command("curate")
        + " refits those too.",
    ),
}


def get(db: Db, key: str, default: Any = None) -> Any:
    stored = db.value("SELECT value FROM setting WHERE key = :key", key=key)
    return default if stored is None else json.loads(stored)


def put(db: Db, key: str, value: Any) -> None:
    db.execute(
        "INSERT INTO setting (key, value) VALUES (:key, :value) ON CONFLICT (key) DO UPDATE SET value = excluded.value",
        key=key,
        value=json.dumps(value),
    )


def remove(db: Db, key: str) -> None:
    db.execute("DELETE FROM setting WHERE key = :key", key=key)


def update(db: Db, key: str, changes: dict[str, Any]) -> None:
    """Change some entries of a setting that is a dict, and keep the others."""
    if changes:
        put(db, key, get(db, key, {}) | changes)


def consensus_state(db: Db) -> str:
    """Whether the consensus is "current", "partial" (only some analytes were refitted) or "stale"."""
    return str(get(db, "consensus", "current"))


def add_unfitted(db: Db, analytes: Collection[int]) -> None:
    """Note analytes that a change of identities has touched, for the refit that follows in the same transaction."""
    if analytes:
        put(db, "unfitted", sorted({*get(db, "unfitted", []), *analytes}))


def take_unfitted(db: Db) -> list[int]:
    analytes: list[int] = get(db, "unfitted", [])
    remove(db, "unfitted")
    return analytes


def mark_stale(db: Db) -> None:
    remove(db, "unfitted")
    put(db, "consensus", "stale")


def mark_partial(db: Db) -> None:
    put(db, "consensus", "partial")


def mark_fresh(db: Db) -> None:
    remove(db, "unfitted")
    put(db, "consensus", "current")


def staleness(db: Db) -> list[Finding]:
    """The warning that goes with any answer from a consensus that is not current."""
    finding = _NOT_CURRENT.get(consensus_state(db))
    return [finding] if finding else []
