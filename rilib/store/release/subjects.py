"""What is left of the records that decisions are about."""

from collections.abc import Iterable
from typing import Literal

from rilib.model.decisions import Acceptance
from rilib.model.records import Flag
from rilib.store import records
from rilib.store.db import Db

Subject = Literal["measurement", "label", "source", "import", "ladder", "marker"]


def remaining(db: Db, kind: Subject, ids: Iterable[int]) -> list[int]:
    """Those of them that are still there, in the order given."""
    ids = list(ids)
    found = set(db.column(f"SELECT id FROM {kind} WHERE id IN :ids", ids=ids))
    return [each for each in ids if each in found]


def name_of(db: Db, kind: Literal["label", "phase"], record_id: int) -> str | None:
    name: str | None = db.value(f"SELECT name FROM {kind} WHERE id = :id", id=record_id)
    return name


def flag_after_refit(db: Db, accepted: Acceptance) -> Flag | None:
    """The flag of the same key; else one of the same rule that covers none but the accepted values."""
    sql = f"""{records.select(Flag)} f
              WHERE key = :key OR (rule = :rule AND measurement_id IN :ids AND NOT EXISTS
                  (SELECT 1 FROM flag_member WHERE flag_id = f.id AND measurement_id NOT IN :ids))
              ORDER BY key <> :key"""
    rule = accepted.flag_key.split()[0]
    found = db.records(Flag, sql, key=accepted.flag_key, rule=rule, ids=accepted.measurements)
    return found[0] if found else None


def accept_flags(db: Db, ids: Iterable[int]) -> None:
    db.execute("UPDATE flag SET status = 'accepted' WHERE id IN :ids", ids=ids)
