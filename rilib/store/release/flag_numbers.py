"""Giving a release's flags the numbers that they have in the library."""

from collections.abc import Mapping

from rilib.store.db import Db


def forget_numbers(db: Db) -> None:
    """Their keys may name hidden records."""
    db.execute("DELETE FROM flag_number")


def renumber(db: Db, numbers: Mapping[int, int]) -> None:
    """`numbers` are the new ones by the old. No new one is among the old."""
    for old, new in numbers.items():
        db.execute("UPDATE flag SET id = :new WHERE id = :old", old=old, new=new)
        db.execute("UPDATE flag_member SET flag_id = :new WHERE flag_id = :old", old=old, new=new)
