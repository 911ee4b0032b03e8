"""The requests that study the library's values: between labs, over time, and from one system to another."""

from collections.abc import Sequence
from dataclasses import KW_ONLY
from typing import Annotated, Literal

from rilib.model.declaring import Option, request_class
from rilib.model.options import DETECT, PathLike
from rilib.model.requests.shared import (
    Confirm,
    HowToRead,
    MethodName,
    MinSources,
    OnlyRegime,
    OnlyScale,
    PhaseName,
    PlotFile,
    SourceName,
)

ReportFile = Annotated[
    PathLike | None, Option("Write the report as one .html file; so does -o FILE.html.", metavar="FILE")
]


@request_class
class ValidateRequest:
    _: KW_ONLY
    phase: PhaseName = None
    folds: Annotated[int, Option("Into how many parts the sources, and the batches, are dealt.", min=2)] = 5
    seed: Annotated[int, Option("Another number deals them differently.", min=0)] = 0


@request_class
class InterlabRequest:
    _: KW_ONLY
    phase: PhaseName = None
    scale: OnlyScale = None
    regime: OnlyRegime = None
    by: Annotated[
        Literal["analyte", "source", "result"],
        Option("A row for each analyte, each source, or each source's result for an analyte."),
    ] = "analyte"
    sigma: Annotated[
        float | None, Option("The SD for z-scores, in alkane units. By default, the sources' own robust SD.")
    ] = None
    min_sources: MinSources = 2
    anonymous: Annotated[bool, Option("Code the sources' names; the key is printed.")] = False
    title: Annotated[str | None, Option("The report's title.")] = None
    plot: PlotFile = None
    report: ReportFile = None


@request_class
class QcRequest:
    _: KW_ONLY
    method: MethodName = None
    source: SourceName = None
    controls: Annotated[
        Sequence[str],
        Option("A control compound. Repeatable. By default, those in most runs.", "--control", metavar="COMPOUND"),
    ] = ()
    since: Annotated[str | None, Option("The first day, such as 2025-03-31.", metavar="DATE")] = None
    until: Annotated[str | None, Option("The last day.", metavar="DATE")] = None
    strict: Annotated[bool, Option("Exit with 1 if a limit is not met.")] = False
    plot: PlotFile = None
    report: ReportFile = None


@request_class
class TransferRequest:
    to: Annotated[str | None, Option("The new system: a method or a source.", metavar="NAME")] = None
    _: KW_ONLY
    from_: Annotated[
        str | None, Option("The old method or source. By default, the rest of the library.", "--from", metavar="NAME")
    ] = None
    both: Annotated[
        PathLike | None,
        Option("Or a run with FAMEs and n-alkanes: puts FAME and Fiehn values on the alkane scale.", metavar="FILE"),
    ] = None
    phase: PhaseName = None
    scale: OnlyScale = None
    degree: Annotated[
        int | None, Option("0: an offset; 1: a line; 2 or 3: a curve. By default, the best.", min=0, max=3)
    ] = None
    plot: PlotFile = None
    read: HowToRead = DETECT
    confirm: Confirm = ()
