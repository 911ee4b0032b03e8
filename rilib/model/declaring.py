"""How an option is declared: once, as a field of a request, with its type, its default and its help.

    @request_class
    class ShowRequest:
        compound: Annotated[str, Argument("A name, CAS number or InChIKey.")]
        _: KW_ONLY
        method: Annotated[str | None, Option("Only this method's expected RI.")] = None

In Python, `takes` makes the fields the parameters of a method: `library.show("nerol", method="GC 1")`.
On the command line, cli/parameters.py makes them arguments and options: `rilib show nerol --method "GC 1"`.
"""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import MISSING, dataclass, fields
from functools import wraps
from typing import Any, Concatenate, NamedTuple, ParamSpec, TypeVar, dataclass_transform, get_args

from rilib.model.message import Parameter

Fields = ParamSpec("Fields")
Request = TypeVar("Request")
Owner = TypeVar("Owner")
Result = TypeVar("Result")


class Option(NamedTuple):
    """Declares a field that the command line takes by name, such as `min_sources` as `--min-sources`.

    `spelled` gives other words for it, such as "--import", "--centre --center" or "--private/--public".
    A field that is True by default is spelled as the switch that turns it off, such as "--no-curate".
    """

    help: str
    spelled: str | None = None
    metavar: str | None = None  # what the help calls its value; by default the option's last word
    min: float | None = None
    max: float | None = None


class Argument(NamedTuple):
    """Declares a field that the command line takes by position."""

    help: str
    metavar: str | None = None
    may_be_url: bool = False  # then it is passed on as typed, since a Path would lose one slash of `//`


class Group(NamedTuple):
    """Declares a field that holds further options, such as ReadOptions. The help lists them under `title`."""

    title: str


class Declared(NamedTuple):
    """A field of a request, with its declaration."""

    name: str
    type: Any
    default: Any  # `inspect.Parameter.empty` if the field is required
    declaration: Option | Argument | Group

    @property
    def spellings(self) -> list[str]:
        """The words for an option on the command line, the usual one first."""
        spelled = self.declaration.spelled if isinstance(self.declaration, Option) else None
        return (spelled or Parameter(self.name).option).split()


@dataclass_transform(frozen_default=True)
def request_class(cls: type[Request]) -> type[Request]:
    """Make a request: a frozen dataclass without `==` or a repr, which would slow the start of every command."""
    cls.__doc__ = cls.__doc__ or cls.__name__  # or `dataclass` would spell out all its fields
    return dataclass(frozen=True, repr=False, eq=False, match_args=False)(cls)


def declared(request_type: Any) -> Iterator[Declared]:
    """The fields of a request, or of a group of options, in order."""
    for each in fields(request_type):
        value_type, declaration = get_args(each.type)
        default = each.default_factory() if callable(each.default_factory) else each.default
        yield Declared(each.name, value_type, inspect.Parameter.empty if default is MISSING else default, declaration)


def field_spelled(request_type: Any, option: str) -> Declared | None:
    """The field that an option such as "--drop-marker" sets, if the request or group has it."""
    return next((each for each in declared(request_type) if option in each.spellings), None)


def takes(
    request_type: Callable[Fields, Request],
) -> Callable[[Callable[[Owner, Request], Result]], Callable[Concatenate[Owner, Fields], Result]]:
    """Let callers give a method the fields of a request, while the method itself receives the request."""

    def decorate(method: Callable[[Owner, Request], Result]) -> Callable[Concatenate[Owner, Fields], Result]:
        @wraps(method)
        def with_fields(self: Owner, /, *arguments: Fields.args, **options: Fields.kwargs) -> Result:
            return method(self, request_type(*arguments, **options))

        _show_fields(with_fields, request_type, "self")
        return with_fields

    return decorate


def function_takes(
    request_type: Callable[Fields, Request],
) -> Callable[[Callable[[Request], Result]], Callable[Fields, Result]]:
    """Like `takes`, for a function that is no method."""

    def decorate(function: Callable[[Request], Result]) -> Callable[Fields, Result]:
        @wraps(function)
        def with_fields(*arguments: Fields.args, **options: Fields.kwargs) -> Result:
            return function(request_type(*arguments, **options))

        _show_fields(with_fields, request_type)
        return with_fields

    return decorate


def request_type_of(function: Callable[..., Any]) -> Any:
    """The type of a function's parameter `request`, or None if it has none."""
    return function.__annotations__.get("request")


def _show_fields(function: Any, request_type: Any, *leading: str) -> None:
    """Have help() and Jupyter show the request's fields, with plain types, after the `leading` parameters."""
    shown = [inspect.Parameter(name, inspect.Parameter.POSITIONAL_ONLY) for name in leading]
    for field, each in zip(fields(request_type), declared(request_type), strict=True):
        kind = inspect.Parameter.KEYWORD_ONLY if field.kw_only else inspect.Parameter.POSITIONAL_OR_KEYWORD
        shown.append(inspect.Parameter(each.name, kind, default=each.default, annotation=each.type))
    function.__signature__ = inspect.Signature(shown, return_annotation=function.__annotations__["return"])
