"""What is left of the records that decisions are about."""

from collections.abc import Iterable
from typing import Literal

from rilib.store.db import Db

Subject = Literal["measurement", "label", "source", "import", "ladder", "marker"]


def remaining(db: Db, kind: Subject, ids: Iterable[int]) -> list[int]:
    """Those of them that are still there, in the order given."""
    ids = list(ids)
    found = set(db.column(f"SELECT id FROM {kind} WHERE id IN :ids", ids=ids))
    return [each for each in ids if each in found]


def name_of(db: Db, kind: Literal["label", "phase", "method"], record_id: int) -> str | None:
    name: str | None = db.value(f"SELECT name FROM {kind} WHERE id = :id", id=record_id)
    return name
