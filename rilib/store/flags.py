"""Flags, and the values that each covers."""

from collections.abc import Iterable

from rilib.model.decisions import Acceptance
from rilib.store import decisions
from rilib.store.db import Db


def members(db: Db, flag_ids: Iterable[int]) -> dict[int, list[int]]:
    """The measurements of each flag, oldest first."""
    found: dict[int, list[int]] = {flag_id: [] for flag_id in flag_ids}
    sql = "SELECT flag_id, measurement_id FROM flag_member WHERE flag_id IN :ids ORDER BY measurement_id"
    for flag_id, measurement_id in db.execute(sql, ids=found):
        found[flag_id].append(measurement_id)
    return found


def count_open(db: Db) -> int:
    return int(db.value("SELECT COUNT(*) FROM flag WHERE status = 'open'"))


def mark_accepted(db: Db) -> None:
    """Give every flag the status that the decisions in force give it."""
    accepted = [each.flag_key for each in decisions.changes_in_force(db, Acceptance)]
    db.execute("UPDATE flag SET status = 'open' WHERE status = 'accepted'")
    db.execute("UPDATE flag SET status = 'accepted' WHERE key IN :keys", keys=accepted)
