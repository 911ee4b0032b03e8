"""The search page: the candidates for an RI."""

from collections.abc import Callable
from typing import Any, get_args

from datasette import Response

from rilib.chemistry.identity.deriving import Compound
from rilib.identify.search import search
from rilib.model.errors import InputError, RilibError
from rilib.model.options import Regime
from rilib.model.report import Report, Row
from rilib.model.requests import SearchRequest
from rilib.store import records
from rilib.web import plots, rendering
from rilib.web.pages.home import choices
from rilib.web.visit import SiteVisit

_ROWS_A_PAGE = 20
_ORDERS: dict[str, Callable[[Row], Any]] = {
    "name": lambda row: row["name"].casefold(),
    "ri": lambda row: row["ri"],
    "delta": lambda row: abs(row["delta"]),
    "sources": lambda row: (row["n_sources"], row["n"]),
}
_COLUMNS = ("analyte_id", "name", "ri", "tolerance", "delta", "n", "n_sources", "grade", "phase_family")


def results(visit: SiteVisit) -> Response:
    if visit.route["format"] == "json":
        return rendering.as_json(_candidates(visit))
    if visit.route["format"] == "csv":
        report, (ris, phases) = _candidates(visit), _ris_and_phases(visit)
        asked = [f"{ri:g} on {phase}" for ri, phase in zip(ris, phases, strict=True)]
        return rendering.as_csv(["candidates for", *asked], report, _COLUMNS)
    offered = visit.remembered(choices)
    if not visit.query.values:
        return visit.html("search.html", choices=offered)
    try:
        report = _candidates(visit)
        page = visit.paged(report.rows, _ROWS_A_PAGE)
    except RilibError as refusal:
        return visit.html("search.html", 400, choices=offered, findings=refusal.findings)
    ri = visit.query.ri("ri") or 0.0
    compounds = records.by_id(visit.db, Compound, [row["compound_id"] for row in page.rows])
    return visit.html(
        "search.html",
        choices=offered,
        findings=report.findings,
        summary=report.summary,
        page=page,
        ri=ri,
        axis=plots.around(ri, [plots.Window(row["ri"], row["tolerance"]) for row in page.rows]),
        drawn={compound.id for compound in compounds.values() if compound.smiles},
    )


def _candidates(visit: SiteVisit) -> Report:
    """Search, and order the rows: the best first, or by the column in `sort`. A minus sign reverses the order."""
    ris, phases = _ris_and_phases(visit)
    sort = visit.query.choice("sort", [sign + name for name in _ORDERS for sign in ("", "-")])
    request = SearchRequest(
        ris,
        phases,
        window=visit.query.number("window"),
        source=visit.query.text("source"),
        scale=visit.query.text("scale"),
        regime=visit.query.choice("regime", get_args(Regime)),
        method=visit.query.text("method"),
        temperature=visit.query.number("temperature"),
        formula=visit.query.text("formula"),
        derivative=visit.query.text("derivative"),
        min_sources=visit.query.count("min_sources") or 1,
    )
    try:
        report = search(visit.db, request)
    except RilibError as refusal:  # an unknown phase is a bad parameter, not a missing page
        raise InputError(refusal.findings[-1].message, code=refusal.code) from refusal
    if sort:
        report.rows.sort(key=_ORDERS[sort.removeprefix("-")], reverse=sort.startswith("-"))
    return report


def _ris_and_phases(visit: SiteVisit) -> tuple[list[float], list[str]]:
    ri, phase = visit.query.ri("ri"), visit.query.text("phase")
    second_ri, second_phase = visit.query.ri("ri_2"), visit.query.text("phase_2")
    if ri is None or phase is None:
        raise InputError("Give an RI and a phase, such as ri=1030 and phase=DB-5.")
    if second_ri is None and second_phase is None:
        return [ri], [phase]
    if second_ri is None or second_phase is None:
        raise InputError("Give the second RI and the second phase together, or neither.")
    return [ri, second_ri], [phase, second_phase]
