"""The command that a new user runs first."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from rilib import example
from rilib.cli.command import START, command
from rilib.report import Report


@command("demo", START, examples=["rilib demo"])
def demo(
    folder: Annotated[Path, Argument(help="A new folder; nothing is ever overwritten.")] = Path("rilib-demo"),
) -> Report:
    """Build, curate and publish an example library, to try every command on."""
    return example.demo(folder)
