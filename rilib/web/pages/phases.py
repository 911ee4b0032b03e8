"""Phase families: their trade names, and their compounds in order of elution."""

from collections import Counter
from functools import partial
from typing import get_args
from urllib.parse import unquote

from datasette import Response
from datasette.utils import tilde_decode

from rilib.model.conditions import Conditions, ConditionsFilter
from rilib.model.options import Regime, scale_name
from rilib.model.records import Method
from rilib.store import candidates, records
from rilib.store.candidates import Candidate
from rilib.store.comparison import comparison_under
from rilib.store.db import Db
from rilib.store.phases import resolve_phase
from rilib.store.site import holdings, origins
from rilib.web.visit import Paged, Visit

_ROWS_A_PAGE = 100
_NAME_CHARACTERS = 200  # a refusal quotes the name, and looks for ones like it


def phases(visit: Visit) -> Response:
    return visit.html("phases.html", holdings=visit.remembered(holdings.holdings))


def phase(visit: Visit) -> Response:
    """The address names a family or any of its trade names. It shows the fullest of the conditions that fit."""
    db, name = visit.db, tilde_decode(unquote(visit.route["name"] or ""))[:_NAME_CHARACTERS]
    known = origins.trade_names(db)
    family = name if any(each.family == name for each in known.values()) else resolve_phase(db, name).family
    held = [each.conditions for each in visit.remembered(holdings.holdings) if each.conditions.phase_family == family]
    regime = visit.choice("regime", get_args(Regime))
    wanted = ConditionsFilter(family, scale_name(visit.text("scale")), regime, visit.number("temperature"))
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


def _analytes(visit: Visit, conditions: Conditions) -> Paged[Candidate]:
    comparison = comparison_under(visit.db, conditions)
    total = candidates.count(visit.db, comparison)
    return visit.paged_query(total, partial(candidates.in_elution_order, visit.db, comparison), _ROWS_A_PAGE)


def _values_by_phase(db: Db) -> Counter[int]:
    return origins.count_values(db, "phase")
