"""Finding a record by its number, and a source or method by the name that a user types."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any, TypeVar

from rilib.model.errors import NotFoundError
from rilib.model.message import advice, command
from rilib.model.record_types import Flag, Import, Method, Run, Source
from rilib.store.db import HIGHEST_INTEGER, Db

if TYPE_CHECKING:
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

Named = TypeVar("Named", Source, Method)


def table_of(kind: type[Record]) -> str:
    return kind.__name__.lower()


def select(kind: type[Record]) -> str:
    """The start of a query that gives records of this kind."""
    return f"SELECT {', '.join(kind._fields)} FROM {table_of(kind)}"


def every(db: Db, kind: type[Record]) -> list[Record]:
    """All records of a kind, oldest first."""
    return db.records(kind, f"{select(kind)} ORDER BY id")


def by_id(db: Db, kind: type[Record], ids: Iterable[int]) -> dict[int, Record]:
    """The records that have these ids, oldest first. An id that none has is passed over."""
    return {each.id: each for each in db.records(kind, f"{select(kind)} WHERE id IN :ids ORDER BY id", ids=ids)}


def numbered(db: Db, kind: type[Record], number: int) -> Record:
    """The record that a user has given by its number. An unknown number is refused."""
    require(db, table_of(kind), number)
    return by_id(db, kind, [number])[number]


def require(db: Db, table: str, number: int) -> None:
    if not (0 < number <= HIGHEST_INTEGER and db.value(f"SELECT 1 FROM {table} WHERE id = :id", id=number)):
        see = advice(" ", command(_LISTED_BY[table]), " gives the numbers.") if table in _LISTED_BY else ""
        raise NotFoundError(f"There is no {table} {number}." + see)


def name_key(name: str) -> str:
    """A name as it is compared: without regard to case and spacing."""
    return " ".join(name.split()).casefold()


def source_key(name: str) -> str:
    """A source's name as it is compared: also without punctuation, except between numbers (Lab 1.1, Lab 11)."""
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name).casefold())
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(words)) or name_key(name)


def by_name(db: Db, kind: type[Named]) -> dict[str, Named]:
    """All sources or all methods by their `name_key`, oldest first."""
    return {name_key(each.name): each for each in every(db, kind)}


def known_by_name(db: Db, kind: type[Named], name: str) -> Named | None:
    """The source or method of this name, if there is one. An older format may have two spellings of a source."""
    every = by_name(db, kind)
    alike = (each for each in every.values() if kind is Source and source_key(each.name) == source_key(name))
    return every.get(name_key(name)) or next(alike, None)


def find_by_name(db: Db, kind: type[Named], name: str) -> Named:
    """The source or method of this name. An unknown name is refused, with suggestions."""
    if found := known_by_name(db, kind, name):
        return found
    every, table = by_name(db, kind), table_of(kind)
    near = get_close_matches(name_key(name), every, n=5, cutoff=0.5) or list(every)[:5]
    names = ", ".join(f'"{every[key].name}"' for key in near)
    hint = (
        f"Did you mean {names}?" + advice(" ", command(f"list {table}s"), " shows all.")
        if near
        else "It has none yet: import some runs first."
    )
    raise NotFoundError(f'The library has no {table} "{name}". ' + hint, code=f"unknown_{table}")


def add_named(db: Db, kind: type[Named], name: str, values: Mapping[str, Any]) -> Named:
    """Add a source or method. `values` are by column, and those left out are NULL."""
    number = db.insert(table_of(kind), name=" ".join(name.split()), **values)
    return by_id(db, kind, [number])[number]


def update_named(db: Db, record: Named, values: Mapping[str, Any]) -> Named:
    for column, value in values.items():
        sql = f"UPDATE {table_of(type(record))} SET {column} = :value WHERE id = :id"
        db.execute(sql, value=value, id=record.id)
    return record._replace(**values)
