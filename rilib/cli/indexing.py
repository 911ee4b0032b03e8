"""Commands that turn times into indices, and need no library."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from rilib.cli.command import command
from rilib.cli.options import Confirm, Ladders, OvenRegime, Plot
from rilib.library import Library
from rilib.model.options import IndexOptions, ReadOptions
from rilib.model.report import Report


@command(
    "calc",
    examples=[
        "rilib calc peaks.csv --ladder alkanes.csv -o indexed.xlsx",
        "rilib calc peaks.csv --ladder alkanes.csv --formula kovats --dead-time 1.05",
        "rilib calc features.mgf --ladder alkanes.csv -o indexed.mgf",
        "rilib calc peaks.csv --anchors known.csv --phase DB-5",
    ],
    columns=["peak_file", "name", "rt_min", "ri", "lower_95", "upper_95", "flags"],
)
def calc(
    library: Library,
    peaks: Annotated[
        list[Path], Argument(metavar="PEAKS...", help="Peak tables, MSP or MGF files, in the order of injection.")
    ],
    read: ReadOptions,
    index: IndexOptions,
    output: Path | None,
    ladder: Ladders = None,
    anchors: Annotated[
        Path | None, Option(metavar="FILE", help="Instead of a ladder: a few known peaks, with their RIs or times.")
    ] = None,
    degree: Annotated[int, Option(min=1, help="Degree of the polynomial through the anchors.")] = 1,
    phase: Annotated[
        str | None, Option(help="Look up the anchors' missing RIs in the library, on this column.")
    ] = None,
    regime: OvenRegime = None,
    plot: Plot = None,
    confirm: Confirm = None,
) -> Report:
    """Calculate retention indices from a ladder, from markers among the peaks, or from a few known compounds."""
    if phase and anchors and not ladder:
        return library.calc(
            peaks,
            anchors=anchors,
            phase=phase,
            regime=regime,
            degree=degree,
            plot=plot,
            read=read,
            index=index,
            output=output,
            confirm=confirm or (),
        )
    from rilib.indexing import calc

    return calc.calc(
        peaks,
        ladder=ladder or (),
        anchors=anchors,
        degree=degree,
        plot=plot,
        read=read,
        index=index,
        output=output,
        confirm=confirm or (),
    )


@command(
    "ladder",
    examples=[
        "rilib ladder alkanes.csv --plot alkanes.png",
        "rilib ladder alkanes.D alkanes.csv",
        "rilib ladder low.csv high.csv --first-carbon 10",
        "rilib ladder alkanes.csv --lookup-table 0.01 -o table.xlsx",
        "rilib ladder alkanes.csv --format amdis -o alkanes.cal",
    ],
)
def ladder(
    files: Annotated[
        list[Path],
        Argument(metavar="FILE...", help="A ladder, as a table or a raw run, or the injections that make one up."),
    ],
    read: ReadOptions,
    index: IndexOptions,
    output: Path | None,
    lookup_table: Annotated[
        float | None, Option(metavar="STEP", help="Give the RI at every step of so many minutes, such as 0.01.")
    ] = None,
    format: Annotated[
        Literal["amdis", "msdial", "gnps"] | None, Option(help="Write the ladder to -o FILE for this program.")
    ] = None,
    plot: Plot = None,
) -> Report:
    """Read a ladder and check its markers."""
    from rilib.indexing.ladder_report import ladder

    return ladder(files, lookup_table=lookup_table, format=format, output=output, plot=plot, read=read, index=index)


@command(
    "inspect",
    examples=["rilib inspect export.txt", "rilib inspect peaks.xlsx --sheet Results --column rt=Apex"],
    columns=[
        "line",
        "run",
        "name",
        "cas",
        "carbon",
        "rt_min",
        "ri",
        "library_ri",
        "match",
        "source",
        "phase",
        "scale",
        "base_peak",
        "numbered_by",
    ],
)
def inspect(file: Annotated[Path, Argument(help="Any file that rilib reads.")], read: ReadOptions) -> Report:
    """Show how a file is read: its format, encoding, columns and time unit, and its rows."""
    from rilib.indexing.inspect import inspect

    return inspect(file, read=read)
