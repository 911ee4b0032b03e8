"""Finding a source or a method by the name that a user types."""

import re
import unicodedata
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any, TypeVar

from rilib.model.errors import NotFoundError
from rilib.model.message import advice, command
from rilib.model.records import Method, Source
from rilib.store import records
from rilib.store.db import Db

Named = TypeVar("Named", Source, Method)


def name_key(name: str) -> str:
    """Case and spacing do not make another name."""
    return " ".join(name.split()).casefold()


def source_key(name: str) -> str:
    """Nor does punctuation make another source, except that it parts two numbers: Lab 1.1 is not Lab 11."""
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name).casefold())
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(words)) or name_key(name)


def by_name(db: Db, kind: type[Named]) -> dict[str, Named]:
    """By `name_key`, oldest first."""
    return {name_key(each.name): each for each in records.every(db, kind)}


def known(db: Db, kind: type[Named], name: str) -> Named | None:
    """The source or method of this name, if there is one. An older format may have two spellings of a source."""
    every = by_name(db, kind)
    alike = (each for each in every.values() if kind is Source and source_key(each.name) == source_key(name))
    return every.get(name_key(name)) or next(alike, None)


def find(db: Db, kind: type[Named], name: str) -> Named:
    if found := known(db, kind, name):
        return found
    every, table = by_name(db, kind), records.table_of(kind)
    near = get_close_matches(name_key(name), every, n=5, cutoff=0.5) or list(every)[:5]
    names = ", ".join(f'"{every[key].name}"' for key in near)
    hint = (
        f"Did you mean {names}?" + advice(" ", command(f"list {table}s"), " shows all.")
        if near
        else "It has none yet: import some runs first."
    )
    raise NotFoundError(f'The library has no {table} "{name}". ' + hint, code=f"unknown_{table}")


def add(db: Db, kind: type[Named], name: str, values: Mapping[str, Any]) -> Named:
    """`values` are by column; those left out are NULL."""
    number = db.insert(records.table_of(kind), name=" ".join(name.split()), **values)
    return records.by_id(db, kind, [number])[number]


def update(db: Db, record: Named, values: Mapping[str, Any]) -> Named:
    for column, value in values.items():
        sql = f"UPDATE {records.table_of(type(record))} SET {column} = :value WHERE id = :id"
        db.execute(sql, value=value, id=record.id)
    return record._replace(**values)
