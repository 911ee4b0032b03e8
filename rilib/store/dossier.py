"""What `show` reads about a compound, besides its values and their consensus."""

from collections.abc import Iterable

from rilib.model.records import Flag
from rilib.store import records
from rilib.store.db import Db


def synonyms_of(db: Db, compound_id: int) -> list[str]:
    """Every name and identifier by which it is found."""
    return db.column("SELECT text FROM synonym WHERE compound_id = :id", id=compound_id)


def flags_on(db: Db, measurement_ids: Iterable[int]) -> list[Flag]:
    """Open or accepted, the worst first."""
    covering = "SELECT flag_id FROM flag_member WHERE measurement_id IN :ids"
    sql = f"{records.select(Flag)} WHERE id IN ({covering}) ORDER BY score DESC, id"
    return db.records(Flag, sql, ids=measurement_ids)


def names_of(db: Db, compound_id: int) -> list[str]:
    sql = "SELECT text FROM synonym WHERE compound_id = :id AND (kind = 'name' OR kind = 'synonym')"
    return db.column(sql, id=compound_id)


def mere_synonyms_of(db: Db, compound_id: int) -> list[str]:
    """Those that sources gave beside a name."""
    return db.column("SELECT text FROM synonym WHERE compound_id = :id AND kind = 'synonym'", id=compound_id)
