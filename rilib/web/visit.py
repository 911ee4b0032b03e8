"""One request for a page: its parameters, read strictly, and the library that answers it."""

import math
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar
from urllib.parse import parse_qsl, urlencode
from weakref import WeakKeyDictionary

from datasette import Response

from rilib.model.errors import InputError, NotFoundError
from rilib.store import records, settings
from rilib.store.db import Db
from rilib.web import rendering
from rilib.web.rendering import Site
from rilib.web.wording import label

T = TypeVar("T")

DATABASE = "rilib"
_MOST_FIELDS = 50
_FIELD_CHARACTERS = 500
_NUMBER = re.compile(r"\+?(\d{1,9}([.,]\d*)?|[.,]\d+)", re.ASCII)
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")

# For each Datasette: when its file last changed, and the results of jobs since.
_remembered: WeakKeyDictionary[Any, tuple[int, dict[Any, Any]]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Paged(Generic[T]):
    """One page of a longer list."""

    rows: Sequence[T]
    total: int
    number: int
    size: int

    @property
    def last(self) -> int:
        return max(1, math.ceil(self.total / self.size))


@dataclass(frozen=True)
class Visit:
    datasette: Any
    db: Db
    given: Mapping[str, str]  # the query's or the form's fields that are not empty
    route: Mapping[str, str | None]

    def text(self, name: str, longest: int = _FIELD_CHARACTERS) -> str | None:
        value = self.given.get(name)
        if value and len(value) > longest:
            raise InputError(f"{label(name)} is too long: it may have {longest:,} characters.")
        return value

    def number(self, name: str) -> float | None:
        """With a decimal point or comma. 1,030 could be read in two ways, and so is not read."""
        if (value := self.text(name)) is None:
            return None
        if not _NUMBER.fullmatch(value) or _THOUSANDS.fullmatch(value):
            remedy = "Write a number of 0 or more, with no separator of thousands, such as 1030 or 12.5."
            raise InputError(f'{label(name)} cannot be "{value}". {remedy}')
        return float(value.replace(",", "."))

    def count(self, name: str) -> int | None:
        if (value := self.text(name)) is not None and not re.fullmatch(r"[1-9][0-9]{0,8}", value):
            raise InputError(f'{label(name)} cannot be "{value}". Write a whole number, 1 or more.')
        return int(value) if value else None

    def choice(self, name: str, choices: Collection[str]) -> Any:
        if (value := self.text(name)) is not None and value not in choices:
            raise InputError(f'{label(name)} cannot be "{value}". Use one of: {", ".join(choices)}.')
        return value

    def record(self, kind: type[records.Record]) -> records.Record:
        """The one that the address names by its number."""
        number, noun = int(self.route["id"] or 0), records.table_of(kind)
        if found := records.by_id(self.db, kind, [number]):
            return found[number]
        raise NotFoundError(f"This library has no {noun} number {self.route['id']}.", code=f"unknown_{noun}")

    def paged(self, rows: Sequence[T], size: int) -> Paged[T]:
        """The page that the address asks for."""
        return self.paged_query(len(rows), lambda limit, offset: rows[offset : offset + limit], size)

    def paged_query(self, total: int, fetch: Callable[[int, int], Sequence[T]], size: int) -> Paged[T]:
        """For a list that is too long to read whole. `fetch` takes a limit and an offset."""
        number = self.count("page") or 1
        page = Paged(fetch(size, (number - 1) * size), total, number, size)
        if number > page.last:
            raise InputError(f"There is no page {number}: the last is {page.last}.")
        return page

    def remembered(self, job: Callable[[Db], T]) -> T:
        """The result of a job that reads the whole library; it is run again only after the file has changed."""
        changed = self.datasette.get_database(DATABASE).mtime_ns
        when, results = _remembered.get(self.datasette, (0, {}))
        if when != changed:
            _, results = _remembered[self.datasette] = changed, {}
        if job not in results:
            results[job] = job(self.db)
        result: T = results[job]
        return result

    def query(self, **changes: object) -> str:
        """This page's query with some fields changed, or left out by None."""
        return "?" + urlencode({key: value for key, value in {**self.given, **changes}.items() if value is not None})

    def html(self, template: str, status: int = 200, **context: Any) -> Response:
        site = about(self.datasette, self.db)
        return rendering.html(template, site, status, given=self.given, query=self.query, **context)


def fields(encoded: bytes) -> dict[str, str]:
    """A query or a form. Lines keep their places, so that a message can name one.

    Only `chosen`, the answers to doubts, may be given more than once. It has a line for each.
    """
    try:
        pairs = parse_qsl(encoded.decode(errors="replace"), max_num_fields=_MOST_FIELDS)
    except ValueError:
        raise InputError(f"A request may have {_MOST_FIELDS} parameters at most.") from None
    tidy = [(name, value.replace("\0", " ")) for name, value in pairs]
    given = [(name, value if "\n" in value else value.strip()) for name, value in tidy if value.strip()]
    chosen = [value for name, value in given if name == "chosen"]
    given = [(name, value) for name, value in given if name != "chosen"]
    if twice := [name for name, value in given if dict(given)[name] != value]:
        raise InputError(f"{label(twice[0])} is given twice. Give it once.")
    return dict(given) | ({"chosen": "\n".join(dict.fromkeys(chosen))} if chosen else {})


def about(datasette: Any, db: Db) -> Site:
    """Only an immutable file counts as a release: a copy that can change no longer is that version."""
    said = settings.get(db, "about", {})
    release = {} if datasette.get_database(DATABASE).is_mutable else settings.get(db, "release", {})
    return Site(
        root=datasette.setting("base_url"),
        name=said.get("name") or "Retention index library",
        description=said.get("description"),
        licence=said.get("licence"),
        citation=said.get("citation"),
        version=release.get("version"),
        published=release.get("published_at", "")[:10],
        snapshot=bool((datasette.plugin_config("rilib") or {}).get("snapshot")),
        staleness=settings.staleness(db),
        workbench=(datasette.plugin_config("rilib") or {}).get("workbench", ()),
    )
