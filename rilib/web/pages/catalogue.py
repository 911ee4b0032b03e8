"""The lists of sources, methods and phase families, and the page of each."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple, get_args
from urllib.parse import unquote

from datasette import Response
from datasette.utils import tilde_decode

from rilib.model.conditions import Conditions, ConditionsFilter
from rilib.model.options import Regime, scale_name
from rilib.model.record_types import Import, Method, Source
from rilib.store import candidates, records, site
from rilib.store.candidates import Candidate
from rilib.store.comparison import comparison_under
from rilib.store.db import Db
from rilib.store.methods import resolve_phase
from rilib.store.site import Origin, SourceEffect, SourceValue
from rilib.web import plots
from rilib.web.visit import Paged, SiteVisit

_LISTED_A_PAGE = 200  # sources or methods
_ROWS_A_PAGE = 50  # values or runs
_ANALYTES_A_PAGE = 100
_MOST_POINTS = 1500  # in a chart; more only make the page heavy
_NAME_CHARACTERS = 200  # a refusal quotes the name, and looks for ones like it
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


def sources(visit: SiteVisit) -> Response:
    return visit.html("sources.html", page=visit.paged(visit.remembered(_sources_with_values), _LISTED_A_PAGE))


def methods(visit: SiteVisit) -> Response:
    return visit.html("methods.html", page=visit.paged(visit.remembered(_methods_with_values), _LISTED_A_PAGE))


def source(visit: SiteVisit) -> Response:
    db, found = visit.db, visit.record(Source)
    values = site.values_of_source(db, found.id)
    own = [each for each in visit.remembered(site.value_origins) if each.source_id == found.id]
    trade_names = site.trade_names(db)
    doi = _DOI.search(found.doi or "")
    return visit.html(
        "source.html",
        source=found,
        doi=doi and doi[0],
        charts=[_offset_chart(effect, values) for effect in site.effects_of_source(db, found.id)],
        page=visit.paged(values, _ROWS_A_PAGE),
        n=sum(each.n for each in own),
        excluded=sum(each.excluded for each in own),
        phases=[trade_names[phase_id] for phase_id in sorted({each.phase_id for each in own})],
        methods=records.by_id(db, Method, {each.method_id for each in own if each.method_id}).values(),
        files=_files(db, own),
    )


def method(visit: SiteVisit) -> Response:
    db, found = visit.db, visit.record(Method)
    own = [each for each in visit.remembered(site.value_origins) if each.method_id == found.id]
    page = visit.paged_query(site.count_runs(db, found.id), partial(site.listed_runs, db, found.id), _ROWS_A_PAGE)
    return visit.html(
        "method.html",
        method=found,
        phase=site.trade_names(db)[found.phase_id],
        n=sum(each.n for each in own),
        sources=records.by_id(db, Source, {each.source_id for each in own}).values(),
        files=_files(db, own),
        page=page,
        ladders=site.ladders_of(db, page.rows),
    )


def _offset_chart(effect: SourceEffect, values: Sequence[SourceValue]) -> OffsetChart:
    """Chart a source's values against the consensus, leaving out compounds that no other source has measured."""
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
    """The sources that have values, the one with the most first."""
    counts, effects = site.count_values(db, "source"), site.main_effects(db)
    listed = [ListedSource(each, counts[each.id], effects.get(each.id)) for each in records.every(db, Source)]
    return sorted((each for each in listed if each.n), key=lambda each: (-each.n, each.source.name))


def _methods_with_values(db: Db) -> list[ListedMethod]:
    counts, phases = site.count_values(db, "method"), site.trade_names(db)
    used = [each for each in records.every(db, Method) if counts[each.id]]
    return [ListedMethod(each, counts[each.id], phases[each.phase_id].name) for each in used]


def phases(visit: SiteVisit) -> Response:
    return visit.html("phases.html", holdings=visit.remembered(site.all_holdings))


def phase(visit: SiteVisit) -> Response:
    """Show a family, named by itself or a trade name, under the best-filled conditions that fit the query."""
    db, name = visit.db, tilde_decode(unquote(visit.route["name"]))[:_NAME_CHARACTERS]
    known = site.trade_names(db)
    family = name if any(each.family == name for each in known.values()) else resolve_phase(db, name).family
    held = [each.conditions for each in visit.remembered(site.all_holdings) if each.conditions.phase_family == family]
    regime = visit.query.choice("regime", get_args(Regime))
    wanted = ConditionsFilter(family, scale_name(visit.query.text("scale")), regime, visit.query.number("temperature"))
    shown = Conditions._make(wanted) if tuple(wanted) in held else next(filter(wanted.takes, held), None)
    counts = visit.remembered(_values_by_phase)
    trade_names = sorted((each for each in known.values() if each.family == family), key=lambda each: -counts[each.id])
    methods = [each for each in records.every(db, Method) if known[each.phase_id].family == family]
    return visit.html(
        "phase.html",
        family=family,
        about=resolve_phase(db, trade_names[0].name if trade_names else name),
        values_on={each.name: counts[each.id] for each in trade_names if counts[each.id]},
        held=held,
        shown=shown,
        page=_analytes(visit, shown) if shown else None,
        methods=sorted(methods, key=lambda each: each.name),
    )


def _analytes(visit: SiteVisit, conditions: Conditions) -> Paged[Candidate]:
    comparison = comparison_under(visit.db, conditions)
    total = candidates.count(visit.db, comparison)
    return visit.paged_query(total, partial(candidates.in_elution_order, visit.db, comparison), _ANALYTES_A_PAGE)


def _values_by_phase(db: Db) -> Counter[int]:
    return site.count_values(db, "phase")
