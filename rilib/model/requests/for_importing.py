"""The requests that bring values into a library, and describe their phases, sources and methods."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY
from typing import Annotated

from rilib.model.declaring import Argument, Option, request_class
from rilib.model.options import DETECT, USUAL, Files, ObtainedFrom, PathLike, SourceKind
from rilib.model.requests.shared import (
    DESCRIBED,
    Confirm,
    DryRun,
    HowToIndex,
    HowToRead,
    LadderFiles,
    MethodName,
    OutputFile,
    OvenRegime,
    PhaseName,
    RawRuns,
    Reason,
    ScaleName,
    SourceName,
    Temperature,
)

SkipBad = Annotated[bool, Option("Import the good rows and report the bad ones, instead of refusing.")]
SkipLines = Annotated[
    Sequence[str],
    Option(
        "Leave out the row on this line. Of several files, say which. Repeatable.", "--skip-line", metavar="[FILE:]N"
    ),
]
Replace = Annotated[bool, Option("This is a new version of an earlier table: withdraw its changed and missing rows.")]
ReplaceImport = Annotated[
    int | None, Option("Like --replace, for the table of this import. See `rilib list imports`.", metavar="N")
]
Replicate = Annotated[bool, Option("These are new measurements, even if an earlier import has the same numbers.")]
ValuesOf = Annotated[
    ObtainedFrom | None,
    Option("What the RIs are of; a sample's gives way to a standard's. Default: standard, or literature if published."),
]
Curate = Annotated[bool, Option("Leave the consensus stale until `rilib curate`.", "--no-curate")]


@request_class
class ImportRunRequest:
    peaks: Annotated[Files, Argument("Peak tables with compound names and retention times.")]
    _: KW_ONLY
    ladder: LadderFiles = ()
    raw: RawRuns = ()
    source: Annotated[str, Option("The lab that ran them.")]
    phase: PhaseName = None
    method: MethodName = None
    temperature: Temperature = None
    date: Annotated[
        str | dt.date | None, Option("When they were run, such as 2026-03-31, if the files do not say.")
    ] = None
    operator: Annotated[str | None, Option("Who ran them. Never published.")] = None
    obtained_from: ValuesOf = None
    skip_bad: SkipBad = False
    skip_lines: SkipLines = ()
    replace: Replace = False
    replace_import: ReplaceImport = None
    replicate: Replicate = False
    confirm: Confirm = ()
    curate: Curate = True
    dry_run: DryRun = False
    read: HowToRead = DETECT
    index: HowToIndex = USUAL


@request_class
class ImportValuesRequest:
    files: Annotated[Files, Argument("Tables, MSP, MSL, MGF or SDF libraries, or folders of MassBank records.")]
    _: KW_ONLY
    source: SourceName = None
    phase: PhaseName = None
    method: MethodName = None
    temperature: Temperature = None
    scale: ScaleName = None
    regime: OvenRegime = None
    obtained_from: ValuesOf = None
    skip_bad: SkipBad = False
    skip_lines: SkipLines = ()
    replace: Replace = False
    replace_import: ReplaceImport = None
    replicate: Replicate = False
    confirm: Confirm = ()
    curate: Curate = True
    dry_run: DryRun = False
    read: HowToRead = DETECT


@request_class
class ImportManifestRequest:
    file: Annotated[PathLike, Argument("A TOML file; `rilib demo` leaves an example and a template.")]
    _: KW_ONLY
    skip_bad: SkipBad = False
    replace: Replace = False
    confirm: Confirm = ()
    curate: Curate = True
    dry_run: DryRun = False


@request_class
class ImportCompoundsRequest:
    file: Annotated[PathLike, Argument("A table with a row for each compound.")]
    _: KW_ONLY
    reason: Reason = DESCRIBED
    confirm: Confirm = ()
    dry_run: DryRun = False
    read: HowToRead = DETECT


@request_class
class CompoundRequest:
    compound: Annotated[str, Argument("A name, CAS number, InChIKey or #number.")]
    _: KW_ONLY
    name: Annotated[str | None, Option("Its preferred name.")] = None
    cas: Annotated[str | None, Option("Its CAS number.")] = None
    smiles: Annotated[str | None, Option("Its structure, as SMILES.")] = None
    inchi: Annotated[str | None, Option("Its structure, as InChI.")] = None
    synonyms: Annotated[str | Sequence[str], Option("Another name for it. Repeatable.", "--synonym")] = ()
    properties: Annotated[
        Mapping[str, str] | None,
        Option("A free property, such as odour=floral. Repeatable.", "--property", metavar="NAME=VALUE"),
    ] = None
    remove: Annotated[
        str | Sequence[str], Option("A property's name, a synonym, name, cas or structure. Repeatable.", metavar="WHAT")
    ] = ()
    reason: Reason = DESCRIBED
    dry_run: DryRun = False

    @property
    def changes_anything(self) -> bool:
        texts = (self.name, self.cas, self.smiles, self.inchi)
        return any(each is not None for each in texts) or bool(self.synonyms or self.properties or self.remove)


@request_class
class LookupRequest:
    output: OutputFile = None
    _: KW_ONLY
    dry_run: DryRun = False


@request_class
class PhaseRequest:
    names: Annotated[str | Sequence[str], Argument("Column names, as typed.")]


@request_class
class DefinePhaseRequest(PhaseRequest):
    _: KW_ONLY
    like: Annotated[str | None, Option("Define the name, as equivalent to this known phase.")] = None
    family: Annotated[str | None, Option("Define the name, in this family; it may be a new one.")] = None
    phase_class: Annotated[str | None, Option("NIST's class of a new family; other by default.", "--class")] = None
    chiral: Annotated[bool, Option("The new family separates enantiomers.")] = False


@request_class
class SourceRequest:
    name: Annotated[str, Argument("A lab or publication that is in the library.")]
    _: KW_ONLY
    kind: Annotated[SourceKind | None, Option("reference values weigh more.")] = None
    private: Annotated[bool | None, Option("Releases leave a private source out.", "--private/--public")] = None
    citation: Annotated[str | None, Option("How to cite it.")] = None
    doi: Annotated[str | None, Option("Its DOI.")] = None
    licence: Annotated[str | None, Option("Licence of its values.")] = None
    reason: Reason = DESCRIBED

    @property
    def changes_anything(self) -> bool:
        return any(each is not None for each in (self.kind, self.private, self.citation, self.doi, self.licence))


@request_class
class MethodRequest:
    name: Annotated[str, Argument("Your own name for a column and the way in which it is run.")]
    _: KW_ONLY
    phase: PhaseName = None
    regime: OvenRegime = None
    temperature: Annotated[float | None, Option("That of an isothermal oven, in °C.", metavar="C")] = None
    length_m: Annotated[float | None, Option("The column's length.")] = None
    diameter_mm: Annotated[float | None, Option("Its inner diameter.")] = None
    film_um: Annotated[float | None, Option("Its film thickness.")] = None
    column_lot: Annotated[str | None, Option("Its lot or serial number.")] = None
    carrier_gas: Annotated[str | None, Option("Such as helium.")] = None
    flow_ml_min: Annotated[float | None, Option("The carrier's flow.")] = None
    programme: Annotated[str | None, Option("The oven programme, in words.")] = None
    dead_time: Annotated[float | None, Option("In minutes, for the Kovats formula.")] = None
    instrument: Annotated[str | None, Option("Which instrument.")] = None
    replaces: Annotated[
        str | None, Option("The method whose column was changed. Importing a later run under it is then a doubt.")
    ] = None
    since: Annotated[str | dt.date | None, Option("The new column's first day.", metavar="DATE")] = None

    @property
    def changes_anything(self) -> bool:
        return any(value is not None for field, value in vars(self).items() if field != "name")
