"""Finding a source or a method by the name that a user types."""

from difflib import get_close_matches
from typing import Literal

from rilib.model.errors import NotFoundError
from rilib.model.report import Row
from rilib.store.db import Db

Named = Literal["source", "method"]


def name_key(name: str) -> str:
    """Case and spacing do not make another lab."""
    return " ".join(name.split()).casefold()


def by_name(db: Db, table: Named) -> dict[str, Row]:
    return {name_key(row["name"]): row for row in db.rows(f"SELECT * FROM {table} ORDER BY id")}


def find(db: Db, table: Named, name: str) -> Row:
    known = by_name(db, table)
    if name_key(name) in known:
        return known[name_key(name)]
    near = get_close_matches(name_key(name), known, n=5, cutoff=0.5) or list(known)[:5]
    names = ", ".join(f'"{known[key]["name"]}"' for key in near)
    hint = (
        f"Did you mean {names}? `rilib list {table}s` shows all."
        if near
        else "It has none yet: import some runs first."
    )
    raise NotFoundError(f'The library has no {table} "{name}". {hint}', code=f"unknown_{table}")
