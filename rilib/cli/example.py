"""The command that a new user runs first."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from rilib import example
from rilib.cli.command import command
from rilib.cli.identify import CANDIDATES
from rilib.model.report import Report

_SHOWN = {
    "open_flags": ["flag_id", "rule", "message"],
    "candidates_for_1030_on_DB-5": CANDIDATES,
    "peaks_of_an_oil": ["rt_min", "ri", "name", "library_ri", "delta", "window", "reason"],
}


@command("demo", columns=_SHOWN, examples=["rilib demo"])
def demo(
    folder: Annotated[Path, Argument(help="A new folder; nothing is ever overwritten.")] = Path("rilib-demo"),
) -> Report:
    """Build, curate and publish an example library, to try every command on."""
    return example.demo(folder)
