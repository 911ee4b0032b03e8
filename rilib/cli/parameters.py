"""Turns the fields of a request into a command's arguments and options, and what was typed back into the request."""

import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

import typer

from rilib.files import one_path
from rilib.model.declaring import Argument, Declared, Group, Option, declared
from rilib.model.options import scale_name
from rilib.model.requests import DB, OUTPUT

_SHARED_PANEL = "Library and output"
_DB = Declared("db", str | None, None, DB)
_OUTPUT = Declared("output", Path | None, None, OUTPUT)
_JSON = Declared("as_json", bool, False, Option("Print one JSON object, for scripts.", "--json"))


def signature(request_type: Any, *, with_db: bool) -> inspect.Signature:
    """The parameters that Typer is to read: the request's own, then its groups, and those that all commands share."""
    fields = list(declared(request_type)) if request_type else []
    groups = {each.declaration.title: each.type for each in fields if isinstance(each.declaration, Group)}
    own = [each for each in fields if not isinstance(each.declaration, Group) and each.declaration not in (DB, OUTPUT)]
    made = [_parameter(each, None) for each in own]
    if with_db or any(each.declaration == DB for each in fields):
        made.append(_parameter(_DB, _SHARED_PANEL))
    made += [_parameter(each, title) for title, group in groups.items() for each in declared(group)]
    return inspect.Signature([*made, _parameter(_OUTPUT, _SHARED_PANEL), _parameter(_JSON, _SHARED_PANEL)])


def _parameter(field: Declared, panel: str | None) -> inspect.Parameter:
    said, typed_as, default = field.declaration, _typed_as(field.type), field.default
    if isinstance(said, Option):
        info = typer.Option(
            *field.spellings, help=said.help, metavar=said.metavar, min=said.min, max=said.max, rich_help_panel=panel
        )
    else:
        assert isinstance(said, Argument)
        info, typed_as = typer.Argument(help=said.help, metavar=said.metavar), str if said.may_be_url else typed_as
    if typed_as is bool and default is True:  # the switch turns it off
        default = False
    elif default in ((), {}):
        default = None
    elif typed_as is Path and isinstance(default, str):
        default = Path(default)
    return inspect.Parameter(
        field.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[typed_as, info]
    )


def _typed_as(value_type: Any) -> Any:
    """The type that the command line reads for a type of Python's.

    What may be many is a list, what is text or a path is a Path, and any other choice of types, such as a number or
    a file, is left as text for the job to read.
    """
    is_choice = get_origin(value_type) in (Union, UnionType)
    kinds = [each for each in get_args(value_type) if each is not NoneType] if is_choice else [value_type]
    for kind in kinds:
        if get_origin(kind) is Sequence:
            return list[_typed_as(*get_args(kind))]  # type: ignore[misc]
        if get_origin(kind) is Mapping:
            return list[str]
    if kinds == [str, PathLike[str]]:
        return Path
    return kinds[0] if len(kinds) == 1 else str


def has_output(request_type: Any) -> bool:
    """Whether the request receives the value of -o, so that its job writes the file."""
    return bool(request_type) and any(each.declaration == OUTPUT for each in declared(request_type))


def request_from(request_type: Any, typed: Mapping[str, Any], output: Path | None) -> Any:
    """Make a request, or a group of options, from the values that Typer has read."""
    values = {}
    for field in declared(request_type):
        value = typed.get(field.name)
        if isinstance(field.declaration, Group):
            values[field.name] = request_from(field.type, typed, output)
        elif field.declaration == OUTPUT:
            values[field.name] = output
        elif field.default is True:
            values[field.name] = not value
        elif isinstance(value, Path):  # it may be a pattern; lists of files are expanded by the job
            values[field.name] = one_path(value)
        elif value not in (None, []):
            values[field.name] = _PARSERS[field.name](value) if field.name in _PARSERS else value
    return request_type(**values)


def paths_among(typed: Mapping[str, Any]) -> Iterator[Path]:
    """The files and folders that were typed."""
    for value in typed.values():
        yield from (each for each in (value if isinstance(value, list | tuple) else [value]) if isinstance(each, Path))


def _columns(texts: list[str]) -> dict[str, str]:
    pairs = [text.partition("=") for text in texts]
    if not all(field and header for field, _, header in pairs):
        raise typer.BadParameter("write it as FIELD=HEADER, such as rt=Apex", param_hint="--column")
    return {field.strip(): header for field, _, header in pairs}


def _properties(texts: list[str]) -> dict[str, str]:
    pairs = [text.partition("=") for text in texts]
    if not all(equals for _, equals, _ in pairs):
        raise typer.BadParameter("write it as NAME=VALUE, such as odour=floral", param_hint="--property")
    return {name: value for name, _, value in pairs}


def _limits(texts: list[str]) -> dict[str, float | None]:
    limits = {}
    for text in texts:
        name, _, value = text.partition("=")
        try:
            limits[name] = None if value.strip() == "default" else float(value.replace(",", "."))
        except ValueError:
            raise typer.BadParameter(f"write {text!r} as LIMIT=NUMBER, such as marker_rsd=0.1") from None
    return limits


# The fields whose typed text needs reading, by name.
_PARSERS: dict[str, Callable[[Any], Any]] = {
    "columns": _columns,
    "properties": _properties,
    "changes": _limits,
    "scale": scale_name,
}
