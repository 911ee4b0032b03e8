"""Commands that take a whole run to the library: annotate and filter."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from rilib.cli.command import ANALYSTS, command
from rilib.cli.options import Ladders, OvenRegime, OwnSource, Phase, Plot, Window
from rilib.library import Library
from rilib.model.options import IndexOptions, ReadOptions
from rilib.model.report import Report

_SHOWN = "run peak rt_min ri correction rank name library_ri delta window confidence score hit reason"


@command(
    "annotate",
    ANALYSTS,
    columns=_SHOWN.split(),
    examples=[
        "rilib annotate oil.csv --ladder alkanes.csv --phase HP-5MS --top 3",
        'rilib annotate oil.csv --ladder alkanes.csv --phase HP-5MS --source "Our lab" --plot oil.png',
        "rilib annotate indexed.xlsx --phase DB-Wax --align --top 1 -o supplement.xlsx",
    ],
)
def annotate(
    library: Library,
    peaks: Annotated[list[Path], Argument(metavar="PEAKS...", help="Peak tables, with retention times or RIs.")],
    phase: Phase,
    read: ReadOptions,
    index: IndexOptions,
    ladder: Ladders = None,
    source: OwnSource = None,
    method: Annotated[str | None, Option(help="For GCxGC: the method whose second-dimension times apply.")] = None,
    regime: OvenRegime = None,
    window: Window = None,
    top: Annotated[
        int | None, Option(min=1, metavar="N", help="Each peak's best N. By default, all but the least likely.")
    ] = None,
    align: Annotated[bool, Option("--align", help="First correct each run by its own confident peaks.")] = False,
    ppm: Annotated[float, Option(help="The limit for an accurate mass, in parts per million.")] = 5.0,
    plot: Plot = None,
) -> Report:
    """Rank the candidates for every peak, by RI and by any hit, spectrum, accurate mass or second time."""
    return library.annotate(
        peaks,
        phase,
        ladder=ladder or (),
        source=source,
        method=method,
        regime=regime,
        window=window,
        top=top,
        align=align,
        ppm=ppm,
        plot=plot,
        read=read,
        index=index,
    )


@command(
    "filter",
    ANALYSTS,
    columns={
        "rows": ["run", "scan", "name", "match", "rt_min", "ri", "library_ri", "delta", "window", "verdict"],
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
    phase: Phase,
    read: ReadOptions,
    index: IndexOptions,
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
    regime: OvenRegime = None,
    top: Annotated[int | None, Option(min=1, metavar="N", help="Keep only each peak's best N hits that fit.")] = None,
    degree: Annotated[
        int | None, Option(min=1, help="Without a ladder: the polynomial's degree. By default, the lowest that serves.")
    ] = None,
    min_match: Annotated[
        float | None, Option(help="Without a ladder: fit only to hits with this match factor, such as 900.")
    ] = None,
    plot: Plot = None,
) -> Report:
    """Keep the spectral hits whose RI fits, as the GNPS Kovats filter does; with a ladder or without."""
    return library.filter(
        hits,
        phase,
        out_dir=out_dir,
        ladder=ladder or (),
        tolerance=tolerance,
        source=source,
        regime=regime,
        top=top,
        degree=degree,
        min_match=min_match,
        plot=plot,
        read=read,
        index=index,
    )
