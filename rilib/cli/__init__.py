"""The command line. Importing the modules `for_...` registers their commands."""

import atexit
import gc
import io
import sys
from copy import copy
from typing import Annotated

import typer

from rilib.cli import for_curation, for_identifying, for_importing, for_publishing, for_studies  # noqa: F401
from rilib.cli.command import app
from rilib.version import __version__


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


_NEW_OBJECTS = 50_000  # between two searches for cycles; at Python's own 700, those slow every start by a tenth


def _app_for(words: list[str]) -> typer.Typer:
    """Narrow the app to the command that is asked for, since Typer takes time to build each one that it has."""
    narrowed = copy(app)
    if words in ([], ["-h"], ["--help"]):  # the list of commands needs none of their options
        narrowed.registered_commands = [copy(each) for each in app.registered_commands]
        for each in narrowed.registered_commands:
            each.callback = lambda: None
        return narrowed
    narrowed.registered_commands = [each for each in app.registered_commands if each.name in words[:1]]
    narrowed.registered_groups = [each for each in app.registered_groups if each.name in words[:1]]
    return narrowed if narrowed.registered_commands or narrowed.registered_groups else app


def main() -> None:
    gc.set_threshold(_NEW_OBJECTS)
    atexit.register(gc.freeze)  # else Python ends by searching all its objects for cycles, which can take 0.3 s
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows gives files and pipes a code page that has no α. A terminal that has none gets no traceback.
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="backslashreplace")
    # Typer would expand wildcards and variables in every word, passwords too. files.py does it, for files only.
    _app_for(sys.argv[1:])(windows_expand_args=False)
