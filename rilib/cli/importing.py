"""Commands that bring values into a library, and describe where they come from."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from rilib.cli.command import command, group
from rilib.cli.identify import Temperature
from rilib.cli.import_display import for_people
from rilib.cli.options import Confirm, DryRun, Ladders, MaybePhase, Method, OvenRegime, RawRuns, Scale, Source
from rilib.library import Library
from rilib.model.options import IndexOptions, ReadOptions, SourceKind
from rilib.model.report import Report
from rilib.model.requests import DESCRIBED, arguments

SkipBad = Annotated[
    bool, Option("--skip-bad", help="Import the good rows and report the bad ones, instead of refusing.")
]
Replace = Annotated[
    bool, Option("--replace", help="This is a new version of an earlier table: withdraw its changed and missing rows.")
]
ReplaceImport = Annotated[
    int | None, Option(metavar="N", help="Like --replace, for the table of this import. See `rilib list imports`.")
]
Replicate = Annotated[
    bool, Option("--replicate", help="These are new measurements, even if an earlier import has the same numbers.")
]
NoCurate = Annotated[bool, Option("--no-curate", help="Leave the consensus stale until `rilib curate`.")]
importing = group("import", "Bring runs, ready-made values, compounds or a whole campaign into the library.")


def _arguments(local_variables: dict[str, Any], **changed: Any) -> dict[str, Any]:
    """Python says `curate=False` for --no-curate."""
    given = arguments(local_variables, **changed)
    given["confirm"] = given["confirm"] or ()
    given["curate"] = not given.pop("no_curate")
    return given


@command(
    "run",
    under=importing,
    columns=for_people,
    examples=[
        'rilib import run mix1.csv mix2.csv --ladder alkanes.csv --source "Our lab" --phase DB-5ms',
        'rilib import run mix.csv --ladder before.csv --ladder after.csv --source "Our lab" --method "GC 2"',
        'rilib import run mix.csv --raw mix.D --ladder alkanes.D --source "Our lab" --phase DB-5ms',
    ],
)
def import_run(
    library: Library,
    peaks: Annotated[list[Path], Argument(help="Peak tables with compound names and retention times.")],
    source: Annotated[str, Option(help="The lab that ran them.")],
    read: ReadOptions,
    index: IndexOptions,
    ladder: Ladders = None,
    raw: RawRuns = None,
    phase: MaybePhase = None,
    method: Method = None,
    temperature: Temperature = None,
    date: Annotated[str | None, Option(help="When they were run, such as 2026-03-31, if the files do not say.")] = None,
    operator: Annotated[str | None, Option(help="Who ran them. Never published.")] = None,
    skip_bad: SkipBad = False,
    replace: Replace = False,
    replace_import: ReplaceImport = None,
    replicate: Replicate = False,
    confirm: Confirm = None,
    no_curate: NoCurate = False,
    dry_run: DryRun = False,
) -> Report:
    """Import standard runs: rilib checks the ladder and computes the RIs."""
    return library.import_run(**_arguments(locals(), ladder=ladder or (), raw=raw or ()))


@command(
    "values",
    under=importing,
    columns=for_people,
    examples=["rilib import values literature.xlsx", 'rilib import values old.msp --source "Our lab" --phase DB-5'],
)
def import_values(
    library: Library,
    files: Annotated[
        list[Path], Argument(help="Tables, MSP, MSL, MGF or SDF libraries, or folders of MassBank records.")
    ],
    read: ReadOptions,
    source: Source = None,
    phase: MaybePhase = None,
    method: Method = None,
    temperature: Temperature = None,
    scale: Scale = None,
    regime: OvenRegime = None,
    skip_bad: SkipBad = False,
    replace: Replace = False,
    replace_import: ReplaceImport = None,
    replicate: Replicate = False,
    confirm: Confirm = None,
    no_curate: NoCurate = False,
    dry_run: DryRun = False,
) -> Report:
    """Import ready-made RIs. The options stand in wherever a row does not say for itself."""
    return library.import_values(**_arguments(locals()))


@command("manifest", under=importing, columns=for_people, examples=["rilib import manifest campaign.toml"])
def import_manifest(
    library: Library,
    file: Annotated[Path, Argument(help="A TOML file; `rilib demo` leaves an example and a template.")],
    skip_bad: SkipBad = False,
    replace: Replace = False,
    confirm: Confirm = None,
    no_curate: NoCurate = False,
    dry_run: DryRun = False,
) -> Report:
    """Import sources, methods and a whole campaign at once."""
    return library.import_manifest(**_arguments(locals()))


@command("phase", examples=['rilib phase "HP-5 ms" Supelcowax-10', 'rilib phase "OurCol 5" --like DB-5'])
def phase(
    library: Library,
    names: Annotated[list[str], Argument(help="Column names, as typed.")],
    like: Annotated[str | None, Option(help="Define the name, as equivalent to this known phase.")] = None,
    family: Annotated[str | None, Option(help="Define the name, in this family; it may be a new one.")] = None,
    phase_class: Annotated[
        str | None, Option("--class", help="NIST's class of a new family; other by default.")
    ] = None,
    chiral: Annotated[bool, Option("--chiral", help="The new family separates enantiomers.")] = False,
) -> Report:
    """Say what a column name means, or define one of your own."""
    if like or family or phase_class or chiral:
        return library.define_phase(names, like=like, family=family, phase_class=phase_class, chiral=chiral)
    return library.phase(names)


@command("source", examples=['rilib source "Lab A" --kind reference', 'rilib source "Client X" --private'])
def source(
    library: Library,
    name: Annotated[str, Argument(help="A lab or publication that is in the library.")],
    kind: Annotated[SourceKind | None, Option(help="reference values weigh more, literature less.")] = None,
    private: Annotated[bool | None, Option("--private/--public", help="Releases leave a private source out.")] = None,
    citation: Annotated[str | None, Option(help="How to cite it.")] = None,
    doi: Annotated[str | None, Option(help="Its DOI.")] = None,
    licence: Annotated[str | None, Option(help="Licence of its values.")] = None,
    reason: Annotated[str, Option(help="Why. It is kept in the log.")] = DESCRIBED,
) -> Report:
    """Show a source, or mark it as reference-grade, literature or private."""
    return library.source(**arguments(locals()))
