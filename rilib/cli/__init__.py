"""The command line: parse, call one function, render."""

import io
import sys
from copy import copy
from importlib import import_module
from pkgutil import iter_modules
from typing import Annotated

import typer

from rilib.cli.command import app
from rilib.version import __version__

# What `rilib --help` lists, panel by panel.
PANELS = {
    "Getting started": "demo open",
    "Analysts: from peaks to compounds": "search show separate calc ladder inspect annotate filter qc limits transfer",
    "Curators: build the library": "phase source method check import compound lookup",
    "Curators: review and decide": (
        "curate flags validate policy review exclude accept duplicates merge split undo log interlab correct"
    ),
    "Publishers: share the library": "export publish properties diff serve",
    "Looking after a library": "init status list verify backup copy upgrade",
}


def _register_commands() -> None:
    """Each job folder has a module here, of its name. Importing that registers its commands."""
    for module in iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")
    panel_of = {name: panel for panel, names in PANELS.items() for name in names.split()}
    for commands in (app.registered_commands, app.registered_groups):
        commands.sort(key=lambda each: list(panel_of).index(str(each.name)))
        for each in commands:
            each.rich_help_panel = panel_of[str(each.name)]


_register_commands()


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


def _app_for(words: list[str]) -> typer.Typer:
    """The app with only the command that is asked for: Typer builds all that it has, which is a sixth of a search."""
    narrowed = copy(app)
    narrowed.registered_commands = [each for each in app.registered_commands if each.name in words[:1]]
    narrowed.registered_groups = [each for each in app.registered_groups if each.name in words[:1]]
    return narrowed if narrowed.registered_commands or narrowed.registered_groups else app


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows gives files and pipes a code page that has no α. A terminal that has none gets no traceback.
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="backslashreplace")
    # Typer would expand wildcards and variables in every word, passwords too. files.py does it, for files only.
    _app_for(sys.argv[1:])(windows_expand_args=False)
