"""Commands that look after a library as a whole."""

from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter, Option

from rilib.cli.command import command
from rilib.library import Library
from rilib.model.options import Records
from rilib.model.report import Report
from rilib.model.requests import arguments


@command(
    "init", examples=['rilib init --name "Flavour lab RI library" --licence "CC BY 4.0"', 'rilib init --lab "Our lab"']
)
def init(
    library: Library,
    name: Annotated[str | None, Option(help="The library's name, for its releases and its site.")] = None,
    description: Annotated[str | None, Option(help="A sentence or two about it.")] = None,
    licence: Annotated[str | None, Option(help="The licence of its releases.")] = None,
    citation: Annotated[str | None, Option(help="How to cite it.")] = None,
    lab: Annotated[
        str | None, Option(help="Your own lab, as a source: answers then use its windows by default. none undoes it.")
    ] = None,
) -> Report:
    """Make an empty library, or name an existing one. Importing makes one too."""
    return library.init(**arguments(locals()))


@command("status", examples=["rilib status"])
def status(library: Library) -> Report:
    """Say what the library holds, and whether its consensus is current."""
    return library.status()


@command("list", examples=["rilib list runs", "rilib list imports -o imports.xlsx"])
def records(library: Library, kind: Annotated[Records, Argument(help="What to list.")]) -> Report:
    """List the sources, methods, phases, runs, ladders or imports, with their numbers."""
    return library.records(kind)


@command("backup", examples=["rilib backup", "rilib backup before-review.db"])
def backup(
    library: Library,
    file: Annotated[Path | None, Argument(help="A new file; by default a dated one beside the library.")] = None,
) -> Report:
    """Save a consistent copy, even while others are writing."""
    return library.backup(file)


@command(
    "copy",
    examples=[
        "rilib copy postgresql://curator@labserver/rilib",
        "rilib copy local.db --db postgresql://curator@labserver/rilib",
    ],
)
def copy(
    library: Library,
    places: Annotated[
        list[str],
        Argument(
            metavar="[FROM] TO", help="A new file, or the URL of an empty PostgreSQL database. FROM stands for --db."
        ),
    ],
) -> Report:
    """Copy the whole library, between SQLite and PostgreSQL or within either."""
    if len(places) > 2:
        raise BadParameter("give where to, or where from and where to")
    return (Library(places[0]) if len(places) == 2 else library).copy(places[-1])


@command("upgrade", examples=["rilib upgrade"])
def upgrade(library: Library) -> Report:
    """Bring a library of an older rilib to the current format, after backing it up."""
    return library.upgrade()
