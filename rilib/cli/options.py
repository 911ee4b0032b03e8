"""Options that mean the same in every command."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from rilib.library import Library
from rilib.model.options import (
    DateOrder,
    Decimal,
    Formula,
    IndexOptions,
    ReadOptions,
    Regime,
    Selection,
    Unit,
    scale_name,
)
from rilib.model.requests import arguments

_READING = "Reading files"
_INDEXING = "Ladders and indices"
_SELECTING = "Which values (conditions combine)"
_REPORTING = "Library and output"
_SCALE = "Index scale: alkane (the default), fame, fiehn, lee, or your own series' name."

Phase = Annotated[str, Option("--phase", help="The column's trade name, such as DB-5ms, or a phase family.")]
MaybePhase = Annotated[
    str | None, Option("--phase", help="The column's trade name, such as DB-5ms, or a phase family.")
]
Source = Annotated[str | None, Option("--source", help="The lab or publication.")]
Method = Annotated[str | None, Option("--method", help="The method's name.")]
Scale = Annotated[str | None, Option("--scale", help=_SCALE, callback=scale_name)]
OvenRegime = Annotated[Regime | None, Option("--regime", help="The oven; programmed by default.")]
AnyScale = Annotated[
    str | None,
    Option("--scale", help="Only this index scale: alkane, fame, fiehn, lee, or your own.", callback=scale_name),
]
AnyRegime = Annotated[Regime | None, Option("--regime", help="Only this kind of oven.")]
MinSources = Annotated[int, Option("--min-sources", min=1, metavar="N", help="Only analytes with at least N sources.")]
OwnSource = Annotated[
    str | None, Option("--source", help="The lab that ran the sample: use its own, narrower windows.")
]
Window = Annotated[
    float | None, Option("--window", min=0, help="A fixed half-width, instead of each candidate's own tolerance.")
]
Ladders = Annotated[
    list[Path] | None, Option("--ladder", metavar="FILE...", help="The ladder, or several: tables or raw runs.")
]
RawRuns = Annotated[
    list[Path] | None,
    Option("--raw", metavar="FILE...", help="Each table's raw GC-MS run (.D, .cdf or .mzML), for its peaks' spectra."),
]
Plot = Annotated[Path | None, Option("--plot", metavar="FILE", help="Draw the chart, as .png, .svg or .pdf.")]
Reason = Annotated[str, Option("--reason", help="Why. It is kept in the log.")]
DryRun = Annotated[bool, Option("--dry-run", help="Show what would happen, and change nothing.")]
Confirm = Annotated[
    list[str] | None,
    Option("--confirm", metavar="CODE", help="I have checked the doubt with this code; go on as read. Repeatable."),
]
Db = Annotated[
    str | None,
    Option(
        "--db", metavar="PATH|URL", help="The library. Default: $RILIB_DB, then rilib.db.", rich_help_panel=_REPORTING
    ),
]


def reporting(
    output: Annotated[
        Path | None,
        Option(
            "-o", "--output", metavar="FILE", help="Write the table as .csv, .tsv or .xlsx.", rich_help_panel=_REPORTING
        ),
    ] = None,
    as_json: Annotated[
        bool, Option("--json", help="Print one JSON object, for scripts.", rich_help_panel=_REPORTING)
    ] = False,
) -> None:
    """Only the signature is used: every command has these."""


def _library(db: Db = None) -> Library:
    return Library(db)


def _read_options(
    column: Annotated[
        list[str] | None,
        Option(
            metavar="FIELD=HEADER",
            help="Which column holds a field, such as rt=Apex; FIELD=none for no column. Repeatable.",
            rich_help_panel=_READING,
        ),
    ] = None,
    unit: Annotated[Unit | None, Option(help="Unit of the file's times.", rich_help_panel=_READING)] = None,
    sheet: Annotated[str | None, Option(help="Which sheet of a workbook.", rich_help_panel=_READING)] = None,
    encoding: Annotated[str | None, Option(help="Text encoding, such as cp1252.", rich_help_panel=_READING)] = None,
    decimal: Annotated[Decimal | None, Option(help="The decimal mark.", rich_help_panel=_READING)] = None,
    date_order: Annotated[
        DateOrder | None, Option(help="Whether 01/02/2024 has the day or the month first.", rich_help_panel=_READING)
    ] = None,
    header_line: Annotated[
        int | None,
        Option(metavar="N", min=1, help="The line on which the table's header begins.", rich_help_panel=_READING),
    ] = None,
    read_as: Annotated[
        str | None,
        Option(metavar="FORMAT", help="The file's format, such as table or msp.", rich_help_panel=_READING),
    ] = None,
) -> ReadOptions:
    pairs = [text.partition("=") for text in column or []]
    if not all(field and header for field, _, header in pairs):
        raise typer.BadParameter("write it as FIELD=HEADER, such as rt=Apex", param_hint="--column")
    columns = {field.strip(): header for field, _, header in pairs}
    return ReadOptions(columns, unit, sheet, encoding, decimal, date_order, header_line, read_as)


def _index_options(
    scale: Annotated[str | None, Option(help=_SCALE, rich_help_panel=_INDEXING)] = None,
    formula: Annotated[
        Formula | None,
        Option(
            help="linear for a programmed oven (the default), kovats for an isothermal one.", rich_help_panel=_INDEXING
        ),
    ] = None,
    dead_time: Annotated[
        float | None,
        Option(
            help="Dead time in minutes, for kovats. Otherwise the method's, or estimated.", rich_help_panel=_INDEXING
        ),
    ] = None,
    extrapolate: Annotated[
        bool, Option("--extrapolate", help="Index peaks outside the ladder too, flagged.", rich_help_panel=_INDEXING)
    ] = False,
    ladder_unit: Annotated[Unit | None, Option(help="Unit of the ladder's times.", rich_help_panel=_INDEXING)] = None,
    first_carbon: Annotated[
        list[int] | None,
        Option(
            metavar="N",
            help="Carbon number of an unnamed ladder's first marker; once for each such file.",
            rich_help_panel=_INDEXING,
        ),
    ] = None,
    known_marker: Annotated[
        list[str] | None,
        Option(
            metavar="MARKER=TIME",
            help="Or any one marker of an unnamed ladder, such as C19=24.5.",
            rich_help_panel=_INDEXING,
        ),
    ] = None,
    drop_marker: Annotated[
        list[str] | None,
        Option(metavar="MARKER", help="Leave a marker out, such as C9. Repeatable.", rich_help_panel=_INDEXING),
    ] = None,
    ladder_run: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="In a file of many ladders, the one to use: its name or date.",
            rich_help_panel=_INDEXING,
        ),
    ] = None,
) -> IndexOptions:
    return IndexOptions(
        scale,
        formula,
        dead_time,
        extrapolate,
        ladder_unit,
        first_carbon or (),
        known_marker or (),
        drop_marker or (),
        ladder_run or (),
    )


def _selection(
    measurements: Annotated[
        list[int] | None,
        typer.Argument(metavar="[MEASUREMENT_ID]...", help="Values, by the numbers that `show` and `flags` give."),
    ] = None,
    flag: Annotated[
        list[int] | None, Option(help="The values under this flag. Repeatable.", rich_help_panel=_SELECTING)
    ] = None,
    run: Annotated[int | None, Option(help="The values of this run.", rich_help_panel=_SELECTING)] = None,
    import_id: Annotated[
        int | None, Option("--import", help="The values of this import.", rich_help_panel=_SELECTING)
    ] = None,
    source: Annotated[str | None, Option(help="The values from this source.", rich_help_panel=_SELECTING)] = None,
    compound: Annotated[str | None, Option(help="The values of this compound.", rich_help_panel=_SELECTING)] = None,
    rule: Annotated[
        str | None, Option(help="The values under the open flags of this rule.", rich_help_panel=_SELECTING)
    ] = None,
    method: Annotated[str | None, Option(help="The values of this method.", rich_help_panel=_SELECTING)] = None,
    phase: Annotated[str | None, Option(help="The values on this phase's family.", rich_help_panel=_SELECTING)] = None,
    since: Annotated[
        str | None, Option(metavar="DATE", help="The values run on this day or later.", rich_help_panel=_SELECTING)
    ] = None,
    until: Annotated[
        str | None, Option(metavar="DATE", help="The values run on this day or earlier.", rich_help_panel=_SELECTING)
    ] = None,
    side: Annotated[
        int | None, Option(help="Of a flag that has sides, the values on this one.", rich_help_panel=_SELECTING)
    ] = None,
) -> Selection:
    return Selection(**arguments(locals(), measurements=measurements or ()))


GROUPS: dict[Any, Callable[..., Any]] = {
    Library: _library,
    ReadOptions: _read_options,
    IndexOptions: _index_options,
    Selection: _selection,
}
