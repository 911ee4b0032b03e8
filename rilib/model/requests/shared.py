"""The fields that mean the same in several requests."""

from typing import Annotated

from rilib.model.declaring import Argument, Group, Option
from rilib.model.doubts import Codes
from rilib.model.options import SCALE, Files, IndexOptions, PathLike, ReadOptions, Regime, Selection

DESCRIBED = "Described by a curator"  # the reason for a description, unless one is given

# Every command has -o, and most have --db. A field that is declared with one of these receives its value.
OUTPUT = Option("Write the table as .csv, .tsv or .xlsx.", "-o --output", metavar="FILE")
DB = Option("The library. Default: $RILIB_DB, then rilib.db.", metavar="PATH|URL")
_REASON = Option("Why. It is kept in the log.")

OutputFile = Annotated[PathLike | None, OUTPUT]
LibraryPlace = Annotated[PathLike | None, DB]
HowToRead = Annotated[ReadOptions, Group("Reading files")]
HowToIndex = Annotated[IndexOptions, Group("Ladders and indices")]
WhichValues = Annotated[Selection, Group("Which values (conditions combine)")]

CompoundName = Annotated[str, Argument("A name, CAS number or InChIKey.")]
PhaseName = Annotated[str | None, Option("The column's trade name, such as DB-5ms, or a phase family.")]
SourceName = Annotated[str | None, Option("The lab or publication.")]
MethodName = Annotated[str | None, Option("The method's name.")]
ScaleName = Annotated[str | None, SCALE]
OvenRegime = Annotated[Regime | None, Option("The oven; programmed by default.")]
Temperature = Annotated[float | None, Option("The temperature of an isothermal oven, in °C.", metavar="C")]
OnlyScale = Annotated[str | None, Option("Only this index scale: alkane, fame, fiehn, lee, or your own.")]
OnlyRegime = Annotated[Regime | None, Option("Only this kind of oven.")]
MinSources = Annotated[int, Option("Only analytes with at least N sources.", metavar="N", min=1)]

LadderFiles = Annotated[Files, Option("The ladder, or several: tables or raw runs.", metavar="FILE...")]
RawRuns = Annotated[
    Files, Option("Each table's raw GC-MS run (.D, .cdf or .mzML), for its peaks' spectra.", metavar="FILE...")
]
PlotFile = Annotated[PathLike | None, Option("Draw the chart, as .png, .svg or .pdf.", metavar="FILE")]

Reason = Annotated[str, _REASON]
OptionalReason = Annotated[str | None, _REASON]
DryRun = Annotated[bool, Option("Show what would happen, and change nothing.")]
Confirm = Annotated[
    Codes, Option("I have checked the doubt with this code; go on as read. Repeatable.", metavar="CODE")
]
