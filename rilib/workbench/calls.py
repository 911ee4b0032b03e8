"""A call of one of Library's methods, and the command that does the same."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

from rilib.library import Library
from rilib.model.message import command, parameter, quoted
from rilib.model.options import Selection, given
from rilib.model.report import Report
from rilib.store.location import FILE_NAME, Location

# Where the command line's word is not Python's.
_COMMANDS = {"define_phase": "phase"}
_OPTIONS = {
    "columns": "column",
    "drop_markers": "drop_marker",
    "file": "o",
    "import_id": "import",
    "known_markers": "known_marker",
    "ladder_runs": "ladder_run",
    "ladders": "ladder",
    "properties": "property",
    "rt_min": "rt",
    "synonyms": "synonym",
}
_OPPOSITES = {"private": "public", "align": "no_align"}


class Call:
    """What is given by position is an argument of the command, and what is given by name an option."""

    def __init__(self, method: str, /, *arguments: Any, **options: Any) -> None:
        self.method, self.arguments, self.options = method, arguments, given(**options)

    def also(self, **options: Any) -> "Call":
        return Call(self.method, *self.arguments, **self.options | options)

    def run(self, library: Library) -> Report:
        report: Report = getattr(library, self.method)(*self.arguments, **self.options)
        return report

    def command(self, location: Location) -> str:
        """As it would be typed in the folder where the workbench was started."""
        is_usual = location.path == Path(FILE_NAME) and "RILIB_DB" not in os.environ
        words = [
            _COMMANDS.get(self.method, self.method.replace("_", " ")),
            *(word for argument in self.arguments for word in _argument(argument)),
            *(word for name, value in self.options.items() for word in _option(name, value)),
            *_option("db", None if is_usual else str(location)),
        ]
        return str(command(" ".join(words), quoted=False))


def _argument(value: Any) -> Iterator[str]:
    if isinstance(value, Selection):
        yield from map(str, value.measurements)
        yield from _options_in(value, but="measurements")
    else:
        yield from map(_quoted, value if isinstance(value, list | tuple) else [value])


def _options_in(group: Any, but: str = "") -> Iterator[str]:
    for each in fields(group):
        if each.name != but:
            yield from _option(each.name, getattr(group, each.name))


def _option(name: str, value: Any) -> Iterator[str]:
    if is_dataclass(value):
        yield from _options_in(value)
    elif isinstance(value, Mapping):
        yield from _option(name, [f"{key}={each}" for key, each in value.items()])
    elif isinstance(value, list | tuple):
        yield from (word for each in value for word in _option(name, each))
    elif isinstance(value, bool):
        if switch := name if value else _OPPOSITES.get(name):
            yield str(parameter(switch))
    elif value is not None:
        yield f"{parameter(_OPTIONS.get(name, name))} {_quoted(value)}"


def _quoted(value: object) -> str:
    if isinstance(value, Path) and value.is_relative_to(Path.cwd()):
        value = value.relative_to(Path.cwd())
    return quoted(str(value))
