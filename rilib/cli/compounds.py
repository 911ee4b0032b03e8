"""Commands about which compound a name means."""

from rilib.cli.command import command
from rilib.library import Library
from rilib.model.report import Report


@command("duplicates", examples=["rilib duplicates"])
def duplicates(library: Library) -> Report:
    """Propose compounds to merge, from their names, structures and RIs. Nothing is merged."""
    return library.duplicates()
