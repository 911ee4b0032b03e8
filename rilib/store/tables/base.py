"""The base class of all tables, and short ways to declare their columns and constraints."""

from typing import Any

from sqlalchemy import CheckConstraint, Column, ForeignKey, Integer, MetaData
from sqlmodel import Field, SQLModel


class Table(SQLModel):
    """A table's docstring and its fields' descriptions are shown to users."""

    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_name)s",
            "ck": "ck_%(table_name)s_%(constraint_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        }
    )


def serial(description: str = "Number of the record") -> Any:
    """An integer key. Writers take turns, so rilib numbers rows itself, and a copy keeps every number."""
    return Field(description=description, sa_column=Column(Integer, primary_key=True, autoincrement=False))


def col(description: str, **options: Any) -> Any:
    """A column; its annotation says whether it may be NULL."""
    return Field(description=description, **options)


def ref(table: str, description: str, *, optional: bool = False, cascade: bool = False, **options: Any) -> Any:
    """A foreign key. With `cascade` the row goes when its target does; others are checked at commit."""
    how: dict[str, Any] = {"ondelete": "CASCADE"} if cascade else {"deferrable": True, "initially": "DEFERRED"}
    key = ForeignKey(f"{table}.id", **how)
    return Field(description=description, sa_column=Column(Integer, key, nullable=optional, **options))


def one_of(column: str, *values: str) -> CheckConstraint:
    # Not IN: SQLite builds a look-up table for it on every row inserted.
    return CheckConstraint(" OR ".join(f"{column} = '{value}'" for value in values), name=column)


def positive(*columns: str) -> tuple[CheckConstraint, ...]:
    return tuple(CheckConstraint(f"{column} > 0", name=column) for column in columns)
