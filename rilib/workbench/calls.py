"""A call of one of Library's methods, and the command that does the same."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from rilib.library import Library
from rilib.model.declaring import Argument, Declared, Group, declared, request_type_of
from rilib.model.message import command, parameter, quoted
from rilib.model.options import given
from rilib.model.report import Report
from rilib.store.location import FILE_NAME, Location

_COMMANDS = {"define_phase": "phase"}  # where the command's name is not the method's


class Call:
    """A method of `Library` by name, with its arguments. Options that are None are left out."""

    def __init__(self, method: str, /, *arguments: Any, **options: Any) -> None:
        self.method, self.arguments, self.options = method, arguments, given(**options)

    def also(self, **options: Any) -> "Call":
        return Call(self.method, *self.arguments, **self.options | options)

    def run(self, library: Library) -> Report:
        report: Report = getattr(library, self.method)(*self.arguments, **self.options)
        return report

    def command(self, location: Location, output: str | None = None) -> str:
        """The command as it would be typed in the folder where the workbench was started, with `output` for -o."""
        request_type = request_type_of(getattr(Library, self.method))
        fields = {each.name: each for each in declared(request_type)} if request_type else {}
        values = dict(zip(fields, self.arguments, strict=False)) | self.options
        words = [_COMMANDS.get(self.method, self.method.replace("_", " "))]
        words += [word for name, value in values.items() for word in _words(fields[name], value)]
        if output:
            words.append(parameter("o", quoted(output)))
        if location.path != Path(FILE_NAME) or "RILIB_DB" in os.environ:
            words.append(parameter("db", quoted(str(location))))
        return str(command(" ".join(words), quoted=False))


def _words(field: Declared, value: Any) -> Iterator[str]:
    """What is typed to give a field this value."""
    if isinstance(field.declaration, Group):
        for each in declared(field.type):
            yield from _words(each, getattr(value, each.name))
    elif isinstance(value, Mapping):
        yield from _words(field, [f"{key}={each}" for key, each in value.items()])
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _words(field, item)
    elif isinstance(value, bool):
        if value != field.default:
            switches = field.spellings[0].split("/")
            yield switches[0] if value else switches[-1]
    elif value is not None:
        yield _quoted(value) if isinstance(field.declaration, Argument) else f"{field.spellings[0]} {_quoted(value)}"


def _quoted(value: object) -> str:
    if isinstance(value, Path) and value.is_relative_to(Path.cwd()):
        value = value.relative_to(Path.cwd())
    return quoted(str(value))
