"""A running checksum of the imports and one of the decisions, so that none is removed or added unnoticed."""

from functools import reduce
from typing import Literal

from rilib.store import settings
from rilib.store.db import Db

Sealed = Literal["import", "decision"]


def add(db: Db, table: Sealed, digest: str) -> None:
    settings.put(db, f"seal.{table}", _chained(settings.get(db, f"seal.{table}", ""), digest))


def exchange(db: Db, table: Sealed, old: str, new: str) -> None:
    """For a record whose checksum is now `new`."""
    add(db, table, _chained(new, f"-{old}"))


def reset(db: Db, table: Sealed) -> None:
    settings.remove(db, f"seal.{table}")


def is_intact(db: Db, table: Sealed) -> bool:
    digests = map(str, db.column(f"SELECT digest FROM {table}"))
    return bool(reduce(_chained, digests, "") == settings.get(db, f"seal.{table}", ""))


def _chained(previous: str, digest: str) -> str:
    """A sum, so that the order in which the imports of one command finish does not matter."""
    return format((int(previous or "0", 16) + int(digest, 16)) % 2**256, "x")
