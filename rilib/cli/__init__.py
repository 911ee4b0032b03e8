"""The command line: parse, call one function, render."""

import io
import sys
from importlib import import_module
from typing import Annotated

import typer

from rilib.cli.command import PANELS, app
from rilib.version import __version__

# Importing a module registers its commands; within a panel of --help they stand in this order.
_MODULES = "starting searching calculating annotating loading scoring deciding studies exporting sharing keeping"
for _module in _MODULES.split():
    import_module(f"rilib.cli.{_module}")
app.registered_commands.sort(key=lambda each: PANELS.index(str(each.rich_help_panel)))


def _print_version(asked: bool) -> None:
    if asked:
        print(f"rilib {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Keep a lab's gas-chromatography retention indices, with their origin, consensus values and honest tolerances."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows code page has no α; that must not end in a traceback
            stream.reconfigure(errors="backslashreplace")
    app()
