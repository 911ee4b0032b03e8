"""Where values come from: sources and methods."""

import math
import re
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from datasette import Response

from rilib.model.records import Import, Method, Source
from rilib.store import records
from rilib.store.db import Db
from rilib.store.site import origins
from rilib.store.site.origins import Origin, SourceEffect, SourceValue
from rilib.web import plots
from rilib.web.visit import Visit

_LISTED_A_PAGE = 200  # sources or methods
_ROWS_A_PAGE = 50  # values or runs
_MOST_POINTS = 1500  # in a chart; more only make the page heavy
_DOI = re.compile(r"10\.\d+/\S+")


class ListedSource(NamedTuple):
    source: Source
    n: int
    effect: SourceEffect | None  # where it has the most compounds


class ListedMethod(NamedTuple):
    method: Method
    n: int
    phase: str


class OffsetChart(NamedTuple):
    effect: SourceEffect
    points: Sequence[SourceValue]
    shared: int  # how many compounds others have measured too; the points may be only some of them
    axes: tuple[plots.Axis, plots.Axis] | None


def sources(visit: Visit) -> Response:
    return visit.html("sources.html", page=visit.paged(visit.remembered(_sources_with_values), _LISTED_A_PAGE))


def methods(visit: Visit) -> Response:
    return visit.html("methods.html", page=visit.paged(visit.remembered(_methods_with_values), _LISTED_A_PAGE))


def source(visit: Visit) -> Response:
    db, found = visit.db, visit.record(Source)
    values = origins.values_of(db, found.id)
    own = [each for each in visit.remembered(origins.every) if each.source_id == found.id]
    trade_names = origins.trade_names(db)
    doi = _DOI.search(found.doi or "")
    return visit.html(
        "source.html",
        source=found,
        doi=doi and doi[0],
        charts=[_offset_chart(effect, values) for effect in origins.effects_of(db, found.id)],
        page=visit.paged(values, _ROWS_A_PAGE),
        n=sum(each.n for each in own),
        excluded=sum(each.excluded for each in own),
        phases=[trade_names[phase_id] for phase_id in sorted({each.phase_id for each in own})],
        methods=records.by_id(db, Method, {each.method_id for each in own if each.method_id}).values(),
        files=_files(db, own),
    )


def method(visit: Visit) -> Response:
    db, found = visit.db, visit.record(Method)
    own = [each for each in visit.remembered(origins.every) if each.method_id == found.id]
    page = visit.paged_query(origins.count_runs(db, found.id), partial(origins.runs, db, found.id), _ROWS_A_PAGE)
    return visit.html(
        "method.html",
        method=found,
        phase=origins.trade_names(db)[found.phase_id],
        n=sum(each.n for each in own),
        sources=records.by_id(db, Source, {each.source_id for each in own}).values(),
        files=_files(db, own),
        page=page,
        ladders=origins.ladders_of(db, page.rows),
    )


def _offset_chart(effect: SourceEffect, values: Sequence[SourceValue]) -> OffsetChart:
    """Where a source stands alone, the consensus is its own value: such a zero would only flatter it."""
    shared = [
        each for each in values if each.n_sources > 1 and not each.disputed and each.conditions == effect.conditions
    ]
    if not shared:
        return OffsetChart(effect, [], 0, None)
    points = shared[:: math.ceil(len(shared) / _MOST_POINTS)]
    return OffsetChart(effect, points, len(shared), plots.offsets(points))


def _files(db: Db, own: Sequence[Origin]) -> list[Import]:
    return list(records.by_id(db, Import, {each.import_id for each in own}).values())


def _sources_with_values(db: Db) -> list[ListedSource]:
    """The one with the most first."""
    counts, effects = origins.count_values(db, "source"), origins.main_effects(db)
    listed = [ListedSource(each, counts[each.id], effects.get(each.id)) for each in records.every(db, Source)]
    return sorted((each for each in listed if each.n), key=lambda each: (-each.n, each.source.name))


def _methods_with_values(db: Db) -> list[ListedMethod]:
    counts, phases = origins.count_values(db, "method"), origins.trade_names(db)
    used = [each for each in records.every(db, Method) if counts[each.id]]
    return [ListedMethod(each, counts[each.id], phases[each.phase_id].name) for each in used]
