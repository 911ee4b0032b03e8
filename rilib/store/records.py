"""Records by their numbers."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, TypeVar

from rilib.model.errors import NotFoundError
from rilib.model.message import advice, command
from rilib.model.records import Flag, Import, Method, Run, Source
from rilib.store.db import HIGHEST_INTEGER, Db

if TYPE_CHECKING:  # a search does not wait for the rules of identity to load
    from rilib.chemistry.identity.deriving import Compound

Record = TypeVar("Record", Source, Method, Import, Run, Flag, "Compound")

_LISTED_BY = {
    "measurement": "show NAME",
    "flag": "flags",
    "run": "list runs",
    "import": "list imports",
    "ladder": "list ladders",
    "decision": "log",
}


def table_of(kind: type[Record]) -> str:
    return kind.__name__.lower()


def select(kind: type[Record]) -> str:
    """For the other modules of the store."""
    return f"SELECT {', '.join(kind._fields)} FROM {table_of(kind)}"


def every(db: Db, kind: type[Record]) -> list[Record]:
    """Oldest first."""
    return db.records(kind, f"{select(kind)} ORDER BY id")


def by_id(db: Db, kind: type[Record], ids: Iterable[int]) -> dict[int, Record]:
    """Those of them that there are, oldest first."""
    return {each.id: each for each in db.records(kind, f"{select(kind)} WHERE id IN :ids ORDER BY id", ids=ids)}


def numbered(db: Db, kind: type[Record], number: int) -> Record:
    """The record that a user has given by its number."""
    require(db, table_of(kind), number)
    return by_id(db, kind, [number])[number]


def require(db: Db, table: str, number: int) -> None:
    if not (0 < number <= HIGHEST_INTEGER and db.value(f"SELECT 1 FROM {table} WHERE id = :id", id=number)):
        see = advice(" ", command(_LISTED_BY[table]), " gives the numbers.") if table in _LISTED_BY else ""
        raise NotFoundError(f"There is no {table} {number}." + see)
