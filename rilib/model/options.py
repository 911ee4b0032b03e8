"""The options that many commands share. Importing this module loads nothing heavy.

A day that a user gives.
"""

import datetime as dt
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal, get_args

from rilib.model.errors import InputError
from rilib.model.message import parameter

PathLike = str | os.PathLike[str]
Files = PathLike | Sequence[PathLike]
Unit = Literal["min", "s"]
Scale = Literal["alkane", "fame", "fiehn", "lee"]  # a user's own series may go by any other name
Formula = Literal["linear", "kovats", "spline"]
Regime = Literal["programmed", "isothermal"]
SourceKind = Literal["lab", "reference", "literature"]
Records = Literal["sources", "methods", "phases", "runs", "ladders", "imports"]
Decimal = Literal[".", ","]
DateOrder = Literal["dmy", "mdy"]


def require_choice(option: str, value: object, choices: Any) -> None:
    """Refuse a value that is neither None nor one of a Literal's choices."""
    if value is not None and value not in get_args(choices):
        raise InputError(f"{option} cannot be {value!r}. Use one of: {', '.join(get_args(choices))}.")


def scale_name(typed: str | None) -> str | None:
    """`FAME` is the scale `fame`, not a series of the user's own."""
    return typed.strip().lower() or None if typed else None


@dataclass(frozen=True)
class ReadOptions:
    """Settles how a file is read. None means: detect it."""

    columns: Mapping[str, str] = field(default_factory=dict)  # field -> header, or "none"
    unit: Unit | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: Decimal | None = None
    date_order: DateOrder | None = None
    header_line: int | None = None  # from 1; the lines above it are passed over
    read_as: str | None = None  # a format, such as "table" or "msp"

    def __post_init__(self) -> None:
        require_choice("unit", self.unit, Unit)
        require_choice("decimal", self.decimal, Decimal)
        require_choice("date_order", self.date_order, DateOrder)
        if self.header_line is not None and self.header_line < 1:
            raise InputError(f"header_line cannot be {self.header_line}. Lines are counted from 1.")


@dataclass(frozen=True)
class IndexOptions:
    """Settles how ladders are read and how times become retention indices."""

    scale: str | None = None  # None: what the markers' names show, else alkane
    formula: Formula | None = None  # None: kovats for an isothermal method, else linear
    dead_time: float | None = None  # minutes
    extrapolate: bool = False
    ladder_unit: Unit | None = None
    first_carbon: Sequence[int] = ()  # for ladders whose peaks have no names: one for each such file, in order
    known_markers: Sequence[str] = ()  # instead of first_carbon: a marker and its time, such as "C19=24.5"
    drop_markers: Sequence[str] = ()
    ladder_runs: Sequence[str] = ()  # in a file of many ladders, those to use: by name or date

    def __post_init__(self) -> None:
        object.__setattr__(self, "scale", scale_name(self.scale))
        require_choice("formula", self.formula, Formula)
        require_choice("ladder_unit", self.ladder_unit, Unit)


@dataclass(frozen=True)
class Selection:
    """The measurements that meet all the conditions given."""

    measurements: Sequence[int] = ()
    flag: int | Sequence[int] | None = None  # under any of them
    run: int | None = None
    import_id: int | None = None
    source: str | None = None
    compound: str | None = None  # name, CAS or InChIKey
    rule: str | None = None  # under an open flag of this rule
    method: str | None = None
    phase: str | None = None  # on any phase of its family
    since: str | dt.date | None = None  # the first day of their runs
    until: str | dt.date | None = None  # the last
    side: int | None = None  # of a flag that has sides, from 1


DETECT = ReadOptions()
USUAL = IndexOptions()


def given(**values: Any) -> dict[str, Any]:
    """Those that are not None."""
    return {name: value for name, value in values.items() if value is not None}


def stated(*groups: ReadOptions | IndexOptions, **others: Any) -> dict[str, Any]:
    """The options that differ from their defaults, for an import's record."""
    options = others | {each.name: getattr(group, each.name) for group in groups for each in fields(group)}
    return {name: value for name, value in options.items() if value}


def iso_day(name: str, typed: str | dt.date | None) -> str | None:
    """Such as 2025-03-31. `name` is the parameter's."""
    try:
        day = dt.date.fromisoformat(typed) if typed and isinstance(typed, str) else typed
    except ValueError:
        raise InputError(parameter(name, typed) + " is not a date. Write it as 2025-03-31.") from None
    return day.strftime("%Y-%m-%d") if isinstance(day, dt.date) else None
