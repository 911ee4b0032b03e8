"""Commands about which compound a name means."""

from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter, Option

from rilib.cli.command import command
from rilib.cli.curation import MOVED
from rilib.cli.importing import importing
from rilib.cli.options import Confirm, DryRun, Reason
from rilib.library import Library
from rilib.model.options import ReadOptions
from rilib.model.report import Report
from rilib.model.requests import DESCRIBED, arguments

_MOST_CHANGES = 20  # that are printed


def _origins(report: Report) -> Report:
    """The rows say all that the summary says of the compound."""
    told = ("compound_id", "decision_id", "decided", "dry_run", "output")
    return Report({key: report.summary[key] for key in told if key in report.summary}, report.rows)


def _changes(report: Report) -> Report:
    summary = dict(report.summary)
    read = [{"column": each["column"], "read as": each["read_as"] or "not used"} for each in summary.pop("columns", [])]
    if len(report.rows) > _MOST_CHANGES:
        summary["changed"] = f"{len(report.rows):,}, of which {_MOST_CHANGES} are shown; --json lists them all"
    return Report({"how_it_was_read": read} | summary, report.rows[:_MOST_CHANGES])


@command(
    "compound",
    columns=_origins,
    examples=[
        "rilib compound eucalyptol",
        'rilib compound 1,8-cineole --name eucalyptol --property odour=camphor --property "supplier=Acme, lot 42"',
        "rilib compound eucalyptol --remove supplier",
    ],
)
def compound(
    library: Library,
    compound: Annotated[str, Argument(help="A name, CAS number, InChIKey or #number.")],
    name: Annotated[str | None, Option(help="Its preferred name.")] = None,
    cas: Annotated[str | None, Option(help="Its CAS number.")] = None,
    smiles: Annotated[str | None, Option(help="Its structure, as SMILES.")] = None,
    inchi: Annotated[str | None, Option(help="Its structure, as InChI.")] = None,
    synonyms: Annotated[list[str] | None, Option("--synonym", help="Another name for it. Repeatable.")] = None,
    properties: Annotated[
        list[str] | None,
        Option("--property", metavar="NAME=VALUE", help="A free property, such as odour=floral. Repeatable."),
    ] = None,
    remove: Annotated[
        list[str] | None,
        Option(metavar="WHAT", help="A property's name, a synonym, name, cas or structure. Repeatable."),
    ] = None,
    reason: Reason = DESCRIBED,
    dry_run: DryRun = False,
) -> Report:
    """Show where a compound's names and identifiers came from, or set them and its properties."""
    given = arguments(locals(), synonyms=synonyms or (), properties=_pairs(properties or []), remove=remove or ())
    return library.compound(**given)


def _pairs(properties: list[str]) -> dict[str, str]:
    pairs = [text.partition("=") for text in properties]
    if not all(equals for _, equals, _ in pairs):
        raise BadParameter("write it as NAME=VALUE, such as odour=floral", param_hint="--property")
    return {key: value for key, _, value in pairs}


@command("compounds", under=importing, columns=_changes, examples=["rilib import compounds standards.xlsx --dry-run"])
def import_compounds(
    library: Library,
    file: Annotated[Path, Argument(help="A table with a row for each compound.")],
    read: ReadOptions,
    reason: Reason = DESCRIBED,
    confirm: Confirm = None,
    dry_run: DryRun = False,
) -> Report:
    """Import compounds' names, CAS numbers, structures and properties, also of those that have no RI yet."""
    return library.import_compounds(**arguments(locals(), confirm=confirm or ()))


@command("lookup", examples=["rilib lookup --dry-run", "rilib lookup -o proposals.csv"])
def lookup(library: Library, output: Path | None, dry_run: DryRun = False) -> Report:
    """Ask PubChem for the structures that are lacking, and write a table of proposals. Names leave the lab."""
    return library.lookup(output, dry_run=dry_run)


@command(
    "split",
    columns={"rows": MOVED},
    examples=['rilib split eucalyptol cineole --reason "Theirs is 1,4-cineole"'],
)
def split(
    library: Library,
    first: Annotated[str, Argument(help="A name, or a compound's #number.")],
    second: Annotated[str, Argument(help="The name that means another compound.")],
    reason: Reason,
    dry_run: DryRun = False,
) -> Report:
    """Part two names that rilib joined, or keep two compounds apart. It holds for later imports too."""
    return library.split(**arguments(locals()))


@command("duplicates", examples=["rilib duplicates"])
def duplicates(library: Library) -> Report:
    """Propose compounds to merge, from their names, structures and RIs. Nothing is merged."""
    return library.duplicates()
