"""Commands that ask which compound fits: for one peak, a whole run or a table of values."""

from pathlib import Path
from typing import Annotated, TypeVar

from typer import Argument, BadParameter, Option

from rilib.cli.command import command
from rilib.cli.options import (
    Confirm,
    Ladders,
    MaybePhase,
    MinSources,
    OvenRegime,
    OwnSource,
    Plot,
    RawRuns,
    Scale,
    Window,
)
from rilib.formats.output import table_suffix, write_table
from rilib.identify.annotate import overview
from rilib.library import Library
from rilib.model.options import IndexOptions, ReadOptions
from rilib.model.report import Report
from rilib.model.requests import arguments

OwnMethod = Annotated[
    str | None, Option("--method", help="The method that ran the sample: use its own values and windows.")
]
Temperature = Annotated[
    float | None, Option("--temperature", metavar="C", help="The temperature of an isothermal oven, in °C.")
]
_Phases = TypeVar("_Phases")

_MARKS = "grade assumed flagged disputed"
_FITS = "ri tolerance delta basis ri_2 tolerance_2 delta_2 basis_2"
CANDIDATES = f"name temperature_c {_FITS} n n_sources compiled_n compiled_sd {_MARKS} formula cas".split()
_SHOWN = {
    "rows": "measurement_id name_as_typed derivative source phase temperature_c ri compiled_n compiled_sd status "
    "held_back ladder file line",
    "answers": "name phase_family scale regime temperature_c ri tolerance basis assumed flagged disputed",
    "consensus": f"name phase_family scale regime temperature_c ri tolerance n n_sources median sd {_MARKS}",
    "methods": "name source method temperature_c ri tolerance assumed n_batches rt_min rt_from_min rt_to_min ladder",
}
_CHECKED = "source run name ri temperature_c consensus_ri correction delta tolerance basis n_sources verdict"


@command(
    "search",
    columns=CANDIDATES,
    examples=[
        "rilib search 1030 --phase HP-5MS",
        'rilib search 1030 --phase HP-5MS --source "Our lab"',
        'rilib search 1030 --method "GC 1, column 2"',
        "rilib search 1200 --phase DB-1 --temperature 130",
        "rilib search 1030 1208 --phase DB-5 --phase DB-Wax",
    ],
)
def search(
    library: Library,
    ri: Annotated[list[float], Argument(help="The peak's RI, or its RI on each of two phases.")],
    phase: Annotated[
        list[str] | None, Option(help="The column's trade name, or a phase family; once for each RI.")
    ] = None,
    window: Window = None,
    source: OwnSource = None,
    scale: Scale = None,
    method: OwnMethod = None,
    regime: OvenRegime = None,
    temperature: Temperature = None,
    formula: Annotated[str | None, Option(help="Only compounds of this molecular formula, such as C10H18O.")] = None,
    derivative: Annotated[str | None, Option(help="Only this derivative, such as 2TMS, or none.")] = None,
    min_sources: MinSources = 1,
) -> Report:
    """List the compounds that fit an RI, best first. RI alone gives candidates, never an identification."""
    return library.search(**arguments(locals(), phase=_required(phase, method) or ()))


@command(
    "show",
    columns={table: columns.split() for table, columns in _SHOWN.items()},
    examples=["rilib show eucalyptol", "rilib show 470-82-6"],
)
def show(
    library: Library,
    compound: Annotated[str, Argument(help="A name, CAS number or InChIKey.")],
    method: Annotated[str | None, Option(help="Only this method's expected RI and retention time.")] = None,
    ladder: Annotated[
        str | None, Option(metavar="ID|FILE", help="The ladder for that time. By default, the method's latest.")
    ] = None,
) -> Report:
    """Show a compound: its consensus, when each method elutes it, each value down to file and line, and its history."""
    return library.show(**arguments(locals()))


@command("separate", examples=["rilib separate limonene eucalyptol"])
def separate(
    library: Library,
    first: Annotated[str, Argument(help="A name, CAS number or InChIKey.")],
    second: Annotated[str, Argument(help="Another.")],
) -> Report:
    """Show on which of the library's phases two compounds are best told apart."""
    return library.separate(first, second)


@command(
    "annotate",
    columns=overview.on_screen,
    examples=[
        "rilib annotate oil.csv --ladder alkanes.csv --phase HP-5MS --top 3",
        'rilib annotate oil.csv --ladder alkanes.csv --phase HP-5MS --source "Our lab" --plot oil.png',
        "rilib annotate indexed.xlsx --phase DB-Wax --align --top 1 -o supplement.xlsx",
    ],
)
def annotate(
    library: Library,
    peaks: Annotated[list[Path], Argument(metavar="PEAKS...", help="Peak tables, with retention times or RIs.")],
    read: ReadOptions,
    index: IndexOptions,
    phase: MaybePhase = None,
    ladder: Ladders = None,
    raw: RawRuns = None,
    source: OwnSource = None,
    method: OwnMethod = None,
    regime: OvenRegime = None,
    temperature: Temperature = None,
    window: Window = None,
    top: Annotated[
        int | None, Option(min=1, metavar="N", help="Each peak's best N. By default, all but the least likely.")
    ] = None,
    align: Annotated[
        bool | None,
        Option("--align/--no-align", help="Correct every run by its own peaks, or none. By default, shifted runs."),
    ] = None,
    ppm: Annotated[float, Option(help="The limit for an accurate mass, in parts per million.")] = 5.0,
    plot: Plot = None,
    confirm: Confirm = None,
    output: Path | None = None,
) -> Report:
    """Rank the candidates for every peak, by RI and by any hit, spectrum, accurate mass or second time."""
    given = arguments(
        locals(), ladder=ladder or (), raw=raw or (), confirm=confirm or (), phase=_required(phase, method)
    )
    del given["output"]
    as_workbook = output and table_suffix(output) == ".xlsx"
    report = library.annotate(**given)
    if output and as_workbook:
        write_table(output, report.rows, report.summary, overview=overview.first_sheet(report.rows))
        report.summary["output"] = str(output)
    return report


@command(
    "filter",
    columns={
        "rows": [
            "run",
            "scan",
            "name",
            "match",
            "rt_min",
            "ri",
            "temperature_c",
            "library_ri",
            "delta",
            "window",
            "basis",
            "verdict",
        ],
        "fits": ["run", "peaks", "degree", "s", "from_min", "to_min"],
    },
    examples=[
        "rilib filter hits.tsv --ladder alkanes.csv --phase DB-5 --out-dir filtered",
        "rilib filter hits.tsv --phase DB-5 --tolerance 10% --out-dir filtered --plot fit.png",
    ],
)
def filter_hits(
    library: Library,
    hits: Annotated[Path, Argument(help="Spectral hits: a GNPS table, or any peak table that names compounds.")],
    read: ReadOptions,
    index: IndexOptions,
    phase: MaybePhase = None,
    out_dir: Annotated[
        Path | None, Option(metavar="DIR", help="Write output.tsv (the kept hits) and nonfiltered.tsv (all) here.")
    ] = None,
    ladder: Ladders = None,
    tolerance: Annotated[
        str | None,
        Option(
            "--tolerance",
            "--window",
            metavar="UNITS|PERCENT%",
            help="Such as 15, or 10% as in GNPS. By default, each compound's own.",
        ),
    ] = None,
    source: OwnSource = None,
    method: OwnMethod = None,
    regime: OvenRegime = None,
    temperature: Temperature = None,
    top: Annotated[int | None, Option(min=1, metavar="N", help="Keep only each peak's best N hits that fit.")] = None,
    degree: Annotated[
        int | None, Option(min=1, help="Without a ladder: the polynomial's degree. By default, the lowest that serves.")
    ] = None,
    min_match: Annotated[
        float | None, Option(help="Without a ladder: fit only to hits with this match factor, such as 900.")
    ] = None,
    plot: Plot = None,
    confirm: Confirm = None,
) -> Report:
    """Keep the spectral hits whose RI fits, as the GNPS Kovats filter does; with a ladder or without."""
    return library.filter(
        **arguments(locals(), ladder=ladder or (), confirm=confirm or (), phase=_required(phase, method))
    )


@command(
    "check",
    examples=["rilib check new.csv --phase DB-5", 'rilib check today.csv --phase DB-5 --source "Lab A" --align'],
    columns=_CHECKED.split(),
)
def check(
    library: Library,
    file: Annotated[Path, Argument(metavar="FILE", help="A table or library with names and RIs.")],
    read: ReadOptions,
    source: Annotated[
        str | None, Option(help="A source in the library, to judge the values by its own earlier runs.")
    ] = None,
    phase: MaybePhase = None,
    scale: Scale = None,
    method: OwnMethod = None,
    regime: OvenRegime = None,
    temperature: Temperature = None,
    align: Annotated[bool, Option("--align", help="First take out each run's own offset and slope.")] = False,
) -> Report:
    """Score a table's values against the library, storing nothing."""
    return library.check(**arguments(locals()))


def _required(phase: _Phases, method: str | None) -> _Phases:
    if not phase and not method:
        raise BadParameter("name the column, or give --method", param_hint="--phase")
    return phase
