"""The requests that turn times into indices, and ask which compounds fit a peak, a run or a table."""

from collections.abc import Sequence
from dataclasses import KW_ONLY
from typing import Annotated, Literal

from rilib.model.declaring import Argument, Option, request_class
from rilib.model.options import DETECT, USUAL, Files, PathLike
from rilib.model.requests.shared import (
    CompoundName,
    Confirm,
    DryRun,
    HowToIndex,
    HowToRead,
    LadderFiles,
    MinSources,
    OutputFile,
    OvenRegime,
    PhaseName,
    PlotFile,
    RawRuns,
    ScaleName,
    Temperature,
)

OwnSource = Annotated[str | None, Option("The lab that ran the sample: use its own, narrower windows.")]
OwnMethod = Annotated[str | None, Option("The method that ran the sample: use its own values and windows.")]
MassLimit = Annotated[float, Option("The limit for an accurate mass, in parts per million.")]
FixedWindow = Annotated[float | None, Option("A fixed half-width, instead of each candidate's own tolerance.", min=0)]


@request_class
class InspectRequest:
    file: Annotated[PathLike, Argument("Any file that rilib reads.")]
    _: KW_ONLY
    read: HowToRead = DETECT


@request_class
class LadderRequest:
    files: Annotated[
        Files, Argument("A ladder, as a table or a raw run, or the injections that make one up.", "FILE...")
    ]
    _: KW_ONLY
    lookup_table: Annotated[
        float | None, Option("Give the RI at every step of so many minutes, such as 0.01.", metavar="STEP")
    ] = None
    format: Annotated[
        Literal["amdis", "msdial", "gnps"] | None, Option("Write the ladder to -o FILE for this program.")
    ] = None
    output: OutputFile = None
    plot: PlotFile = None
    read: HowToRead = DETECT
    index: HowToIndex = USUAL


@request_class
class CalcRequest:
    peaks: Annotated[Files, Argument("Peak tables, MSP or MGF files, in the order of injection.", "PEAKS...")]
    _: KW_ONLY
    ladder: LadderFiles = ()
    anchors: Annotated[
        PathLike | None, Option("Instead of a ladder: a few known peaks, with their RIs or times.", metavar="FILE")
    ] = None
    phase: Annotated[str | None, Option("Look up the anchors' missing RIs in the library, on this column.")] = None
    regime: OvenRegime = None
    degree: Annotated[int, Option("Degree of the polynomial through the anchors.", min=1)] = 1
    plot: PlotFile = None
    read: HowToRead = DETECT
    index: HowToIndex = USUAL
    output: OutputFile = None
    confirm: Confirm = ()


@request_class
class SearchRequest:
    ri: Annotated[float | Sequence[float], Argument("The peak's RI, or its RI on each of two phases.")]
    phase: Annotated[str | Sequence[str], Option("The column's trade name, or a phase family; once for each RI.")] = ()
    _: KW_ONLY
    window: FixedWindow = None
    source: OwnSource = None
    scale: ScaleName = None
    method: OwnMethod = None
    regime: OvenRegime = None
    temperature: Temperature = None
    formula: Annotated[str | None, Option("Only compounds of this molecular formula, such as C10H18O.")] = None
    derivative: Annotated[str | None, Option("Only this derivative, such as 2TMS, or none.")] = None
    min_sources: MinSources = 1


@request_class
class ShowRequest:
    compound: CompoundName
    _: KW_ONLY
    method: Annotated[str | None, Option("Only this method's expected RI and retention time.")] = None
    ladder: Annotated[
        int | PathLike | None, Option("The ladder for that time. By default, the method's latest.", metavar="ID|FILE")
    ] = None


@request_class
class SeparateRequest:
    first: CompoundName
    second: Annotated[str, Argument("Another.")]


@request_class
class AnnotateRequest:
    peaks: Annotated[Files, Argument("Peak tables, with retention times or RIs.", "PEAKS...")]
    phase: PhaseName = None
    _: KW_ONLY
    ladder: LadderFiles = ()
    raw: RawRuns = ()
    source: OwnSource = None
    method: OwnMethod = None
    regime: OvenRegime = None
    temperature: Temperature = None
    window: FixedWindow = None
    top: Annotated[
        int | None, Option("Each peak's best N. By default, all but the least likely.", metavar="N", min=1)
    ] = None
    align: Annotated[
        bool | None,
        Option("Correct every run by its own peaks, or none. By default, shifted runs.", "--align/--no-align"),
    ] = None
    ppm: MassLimit = 5.0
    plot: PlotFile = None
    read: HowToRead = DETECT
    index: HowToIndex = USUAL
    confirm: Confirm = ()


@request_class
class TabulateRequest:
    peaks: Annotated[Files, Argument("The runs' peak tables, unless a sample sheet lists them.", "[PEAKS]...")] = ()
    phase: PhaseName = None
    _: KW_ONLY
    samples: Annotated[
        PathLike | None,
        Option("A sheet with the columns file and ladder, and any of sample, group and blank.", metavar="SHEET"),
    ] = None
    ladder: LadderFiles = ()
    edits: Annotated[
        PathLike | None,
        Option("Your word on the table: rows to name, confirm or fuse, peaks to move or drop.", metavar="FILE"),
    ] = None
    min_samples: Annotated[int, Option("List only rows that N samples or more have.", metavar="N", min=1)] = 1
    min_percent: Annotated[float, Option("List only rows that reach this share of some sample's area.", min=0)] = 0.0
    trace: Annotated[float, Option("Print shares under this one as tr.", metavar="PERCENT", min=0)] = 0.05
    without_markers: Annotated[bool, Option("The ladder's markers were added to the samples: leave them out.")] = False
    raw: RawRuns = ()
    source: OwnSource = None
    method: OwnMethod = None
    regime: OvenRegime = None
    temperature: Temperature = None
    window: FixedWindow = None
    align: Annotated[
        bool | None,
        Option(
            "Take out the study's shift against the library, or not. By default, a clear one.", "--align/--no-align"
        ),
    ] = None
    ppm: MassLimit = 5.0
    plot: PlotFile = None
    read: HowToRead = DETECT
    index: HowToIndex = USUAL
    output: OutputFile = None
    confirm: Confirm = ()


@request_class
class ImportStudyRequest(TabulateRequest):
    _: KW_ONLY
    source: Annotated[str | None, Option("The lab that ran the study. By default, the library's own.")] = None
    replace: Annotated[bool, Option("This takes the place of the stored study that has some of its runs.")] = False
    replicate: Annotated[bool, Option("This is another study than the stored one that has some of its runs.")] = False
    dry_run: DryRun = False


NamingRequest = AnnotateRequest | TabulateRequest


@request_class
class FilterRequest:
    hits: Annotated[PathLike, Argument("Spectral hits: a GNPS table, or any peak table that names compounds.")]
    phase: PhaseName = None
    _: KW_ONLY
    out_dir: Annotated[PathLike | None, Option("Write output.tsv (the kept hits) and nonfiltered.tsv (all) here.")] = (
        None
    )
    ladder: LadderFiles = ()
    tolerance: Annotated[
        float | str | None,
        Option(
            "Such as 15, or 10% as in GNPS. By default, each compound's own.",
            "--tolerance --window",
            metavar="UNITS|PERCENT%",
        ),
    ] = None
    source: OwnSource = None
    method: OwnMethod = None
    regime: OvenRegime = None
    temperature: Temperature = None
    top: Annotated[int | None, Option("Keep only each peak's best N hits that fit.", metavar="N", min=1)] = None
    degree: Annotated[
        int | None, Option("Without a ladder: the polynomial's degree. By default, the lowest that serves.", min=1)
    ] = None
    min_match: Annotated[
        float | None, Option("Without a ladder: fit only to hits with this match factor, such as 900.")
    ] = None
    plot: PlotFile = None
    read: HowToRead = DETECT
    index: HowToIndex = USUAL
    confirm: Confirm = ()


@request_class
class CheckRequest:
    file: Annotated[PathLike, Argument("A table or library with names and RIs.", "FILE")]
    _: KW_ONLY
    source: Annotated[str | None, Option("A source in the library, to judge the values by its own earlier runs.")] = (
        None
    )
    phase: PhaseName = None
    scale: ScaleName = None
    method: OwnMethod = None
    regime: OvenRegime = None
    temperature: Temperature = None
    align: Annotated[bool, Option("First take out each run's own offset and slope.")] = False
    read: HowToRead = DETECT
