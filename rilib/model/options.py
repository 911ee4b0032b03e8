"""The types of options' values, and the groups of options that many commands share."""

import datetime as dt
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Annotated, Any, Literal, get_args

from rilib.model.declaring import Argument, Option
from rilib.model.errors import InputError
from rilib.model.message import parameter

PathLike = str | os.PathLike[str]
Files = PathLike | Sequence[PathLike]
Unit = Literal["min", "s"]
Scale = Literal["alkane", "fame", "fiehn", "lee"]  # a user's own series may go by any other name
Formula = Literal["linear", "kovats", "spline"]
Regime = Literal["programmed", "isothermal"]
Centre = Literal["weighted", "median", "mean", "algorithm-a"]
SourceKind = Literal["lab", "reference", "literature"]
ObtainedFrom = Literal["standard", "sample", "literature"]
Records = Literal["sources", "methods", "phases", "runs", "ladders", "imports"]
Decimal = Literal[".", ","]
DateOrder = Literal["dmy", "mdy"]

SCALE = Option("Index scale: alkane (the default), fame, fiehn, lee, or your own series' name.")


@dataclass(frozen=True)
class ReadOptions:
    """Says how a file is to be read. What is left as None is detected."""

    columns: Annotated[
        Mapping[str, str],
        Option(
            "Which column holds a field, such as rt=Apex; FIELD=none for no column. Repeatable.",
            "--column",
            metavar="FIELD=HEADER",
        ),
    ] = field(default_factory=dict)
    unit: Annotated[Unit | None, Option("Unit of the file's times.")] = None
    sheet: Annotated[str | None, Option("Which sheet of a workbook.")] = None
    encoding: Annotated[str | None, Option("Text encoding, such as cp1252.")] = None
    decimal: Annotated[Decimal | None, Option("The decimal mark.")] = None
    date_order: Annotated[DateOrder | None, Option("Whether 01/02/2024 has the day or the month first.")] = None
    header_line: Annotated[int | None, Option("The line on which the table's header begins.", metavar="N", min=1)] = (
        None
    )
    read_as: Annotated[str | None, Option("The file's format, such as table or msp.", metavar="FORMAT")] = None

    def __post_init__(self) -> None:
        require_choice("unit", self.unit, Unit)
        require_choice("decimal", self.decimal, Decimal)
        require_choice("date_order", self.date_order, DateOrder)
        if self.header_line is not None and self.header_line < 1:
            raise InputError(f"header_line cannot be {self.header_line}. Lines are counted from 1.")


@dataclass(frozen=True)
class IndexOptions:
    """Says how ladders are to be read, and how times become retention indices."""

    scale: Annotated[str | None, SCALE] = None  # None: what the markers' names show, else alkane
    formula: Annotated[
        Formula | None, Option("linear for a programmed oven (the default), kovats for an isothermal one.")
    ] = None
    dead_time: Annotated[
        float | None, Option("Dead time in minutes, for kovats. Otherwise the method's, or estimated.")
    ] = None
    extrapolate: Annotated[bool, Option("Index peaks outside the ladder too, flagged.")] = False
    ladder_unit: Annotated[Unit | None, Option("Unit of the ladder's times.")] = None
    first_carbon: Annotated[
        Sequence[int],
        Option("Carbon number of an unnamed ladder's first marker; once for each such file.", metavar="N"),
    ] = ()
    known_markers: Annotated[
        Sequence[str],
        Option("Or any one marker of an unnamed ladder, such as C19=24.5.", "--known-marker", metavar="MARKER=TIME"),
    ] = ()
    drop_markers: Annotated[Sequence[str], Option("Leave a marker out, such as C9. Repeatable.", "--drop-marker")] = ()
    ladder_runs: Annotated[
        Sequence[str],
        Option("In a file of many ladders, the one to use: its name or date.", "--ladder-run", metavar="NAME"),
    ] = ()

    def __post_init__(self) -> None:
        for name in ("first_carbon", "known_markers", "drop_markers", "ladder_runs"):  # one value needs no list
            if isinstance(value := getattr(self, name), int | str):
                object.__setattr__(self, name, (value,))
        object.__setattr__(self, "scale", scale_name(self.scale))
        require_choice("formula", self.formula, Formula)
        require_choice("ladder_unit", self.ladder_unit, Unit)


@dataclass(frozen=True)
class Selection:
    """Chooses the measurements that meet all the conditions given."""

    measurements: Annotated[
        Sequence[int], Argument("Values, by the numbers that `show` and `flags` give.", "[MEASUREMENT_ID]...")
    ] = ()
    flag: Annotated[int | Sequence[int] | None, Option("The values under this flag. Repeatable.")] = None
    run: Annotated[int | None, Option("The values of this run.")] = None
    import_id: Annotated[int | None, Option("The values of this import.", "--import")] = None
    source: Annotated[str | None, Option("The values from this source.")] = None
    compound: Annotated[str | None, Option("The values of this compound.")] = None
    rule: Annotated[str | None, Option("The values under the open flags of this rule.")] = None
    method: Annotated[str | None, Option("The values of this method.")] = None
    phase: Annotated[str | None, Option("The values on this phase's family.")] = None
    since: Annotated[str | dt.date | None, Option("The values run on this day or later.", metavar="DATE")] = None
    until: Annotated[str | dt.date | None, Option("The values run on this day or earlier.", metavar="DATE")] = None
    side: Annotated[int | None, Option("Of a flag that has sides, the values on this one.")] = None


def require_choice(option: str, value: object, choices: Any) -> None:
    """Refuse a value that is neither None nor one of a Literal's choices."""
    if value is not None and value not in get_args(choices):
        raise InputError(f"{option} cannot be {value!r}. Use one of: {', '.join(get_args(choices))}.")


def scale_name(typed: str | None) -> str | None:
    """Put a scale's name in lower case, so that `FAME` is the scale `fame` and not a series of the user's own."""
    return typed.strip().lower() or None if typed else None


def iso_day(name: str, typed: str | dt.date | None) -> str | None:
    """Write the day given for the parameter `name` as 2025-03-31, or refuse it."""
    try:
        day = dt.date.fromisoformat(typed) if typed and isinstance(typed, str) else typed
    except ValueError:
        raise InputError(parameter(name, typed) + " is not a date. Write it as 2025-03-31.") from None
    return day.strftime("%Y-%m-%d") if isinstance(day, dt.date) else None


def as_list(texts: str | Sequence[str]) -> list[str]:
    """An option that takes one text or several, as a list."""
    return [texts] if isinstance(texts, str) else list(texts)


def given(**values: Any) -> dict[str, Any]:
    """The values that are not None, by name."""
    return {name: value for name, value in values.items() if value is not None}


def stated(*groups: ReadOptions | IndexOptions, **others: Any) -> dict[str, Any]:
    """The options that differ from their defaults, for an import's record."""
    options = others | {each.name: getattr(group, each.name) for group in groups for each in fields(group)}
    return {name: value for name, value in options.items() if value}


DETECT = ReadOptions()  # everything about a file is detected
USUAL = IndexOptions()
