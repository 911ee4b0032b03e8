"""One request for a page: what its address asks for, and the library that answers it."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar
from urllib.parse import urlencode
from weakref import WeakKeyDictionary

from datasette import Response

from rilib.model.errors import InputError, NotFoundError
from rilib.store import records, settings
from rilib.store.db import Db
from rilib.web import rendering
from rilib.web.fields import Fields, SiteFields
from rilib.web.rendering import Site

T = TypeVar("T")

DATABASE = "rilib"

# For each Datasette: when its file last changed, and the results of jobs since.
_remembered: WeakKeyDictionary[Any, tuple[int, dict[Any, Any]]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Paged(Generic[T]):
    """One page of a longer list."""

    rows: Sequence[T]
    total: int
    number: int
    last: int
    size: int


@dataclass(frozen=True)
class Visit:
    """One request for a page. The site and the workbench each extend it with their own way to the library."""

    route: Mapping[str, str]  # the variable parts of the address, by name
    query: Fields

    @property
    def number(self) -> int:
        """The number in the address, such as the 12 of compound/12."""
        return int(self.route["id"])

    def query_with(self, **changes: object) -> str:
        """This page's query, URL-encoded, with some fields changed. None leaves a field out."""
        fields = {name: values[0] for name, values in self.query.values.items()} | changes
        return urlencode({name: value for name, value in fields.items() if value is not None})

    def paged(self, rows: Sequence[T], size: int) -> Paged[T]:
        """The page of `rows` that the address asks for."""
        return self.paged_query(len(rows), lambda limit, offset: rows[offset : offset + limit], size)

    def paged_query(self, total: int, fetch: Callable[[int, int], Sequence[T]], size: int) -> Paged[T]:
        """Like `paged`, for a list that is too long to read whole. `fetch` takes a limit and an offset."""
        last = max(1, math.ceil(total / size))
        number = self.page_number(last)
        return Paged(fetch(size, (number - 1) * size), total, number, last, size)

    def page_number(self, last: int) -> int:
        if (number := self.query.count("page") or 1) > last:
            raise InputError(f"There is no page {number}: the last is {last}.")
        return number


@dataclass(frozen=True)
class SiteVisit(Visit):
    """A request to the read-only site. The fields of the calculator's form count as its `query`."""

    query: SiteFields
    datasette: Any
    db: Db

    def record(self, kind: type[records.Record]) -> records.Record:
        """The record that the address names by its number."""
        number, noun = self.number, records.table_of(kind)
        if found := records.by_id(self.db, kind, [number]):
            return found[number]
        raise NotFoundError(f"This library has no {noun} number {self.route['id']}.", code=f"unknown_{noun}")

    def remembered(self, job: Callable[[Db], T]) -> T:
        """Run a job that reads the whole library, and keep its result until the file changes."""
        changed = self.datasette.get_database(DATABASE).mtime_ns
        when, results = _remembered.get(self.datasette, (0, {}))
        if when != changed:
            _, results = _remembered[self.datasette] = changed, {}
        if job not in results:
            results[job] = job(self.db)
        result: T = results[job]
        return result

    def html(self, template: str, status: int = 200, **context: Any) -> Response:
        """Render a template. It also gets `given`, the fields as text, and `query(**changes)` to make links with."""
        given = {name: " ".join(values) for name, values in self.query.values.items()}
        context |= {"given": given, "query": lambda **changes: "?" + self.query_with(**changes)}
        return rendering.html(template, about(self.datasette, self.db), status, **context)


def about(datasette: Any, db: Db) -> Site:
    """Describe what a Datasette serves. Only an immutable file counts as a release, since a copy could change."""
    release = {} if datasette.get_database(DATABASE).is_mutable else settings.get(db, "release", {})
    config = datasette.plugin_config("rilib") or {}
    site = Site(
        root=datasette.setting("base_url"),
        version=release.get("version"),
        published=release.get("published_at", "")[:10],
        snapshot=bool(config.get("snapshot")),
        workbench=config.get("workbench", ()),
    )
    return with_description(site, db)


def with_description(site: Site, db: Db) -> Site:
    """Fill in the library's name, description, licence and citation, and whether its consensus is out of date."""
    said = settings.get(db, "about", {})
    texts = {name: said.get(name) for name in ("description", "licence", "citation")}
    return replace(site, name=said.get("name") or Site.name, staleness=settings.staleness(db), **texts)
