"""A compound's page, with its consensus on each phase and the values behind it; and finding a compound by name."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from datasette import Response

from rilib.chemistry.identity.deriving import Compound
from rilib.identify.show import dossier
from rilib.model.conditions import Conditions
from rilib.model.errors import InputError, NotFoundError
from rilib.model.report import Report, Row
from rilib.store import candidates, records, site
from rilib.store.candidates import Candidate
from rilib.store.comparison import comparison_under
from rilib.store.compounds import find_compounds, one_compound, suggest_names, survivor_of
from rilib.store.db import Db
from rilib.store.measurements import best_spectra
from rilib.web import plots, rendering
from rilib.web.visit import SiteVisit

_ROWS_A_PAGE = 25
_NEIGHBOURS = 6
_TILES_A_PAGE = 48
_LISTED = (
    *("name", "source", "phase", "ri", "consensus_ri", "tolerance", "delta", "status", "name_as_typed", "method"),
    *("run", "ladder", "rt_min", "file", "line"),
)


class Group(NamedTuple):
    """The report's values that share a consensus, or would if any of them were in use."""

    consensus: Row | None
    answers: list[Row]
    values: list[Row]


@dataclass(frozen=True)
class Section:
    """A group as the page shows it."""

    first: Row
    consensus: Row | None  # None too where it is disputed
    answers: list[Row]  # what a search or an export gives: one value, or each side of a dispute
    axis: plots.Axis
    lines: list[plots.Line]
    neighbours: list[Candidate]


def compound(visit: SiteVisit) -> Response:
    if moved := to_survivor(visit, visit.route["format"]):
        return moved
    db, found = visit.db, visit.record(Compound)
    if found.withdrawn:
        raise NotFoundError(f"{found.name} is no longer in this library.", code="unknown_compound")
    report = report_on(db, found)
    if visit.route["format"] == "json":
        return rendering.as_json(report)
    groups = _groups(report)
    values = [_as_listed(row, group.consensus) for group in groups for row in group.values]
    if visit.route["format"] == "csv":
        return rendering.as_csv([found.name, "values"], Report(rows=values, findings=report.findings))
    return visit.html(
        "compound.html",
        compound=report.summary,
        sections=[section for group in groups if (section := _section(db, group))],
        spectra=_spectra(db, report.rows),
        page=visit.paged(values, _ROWS_A_PAGE),
        mirrors=site.mirror_images(db, found.id),
    )


def to_survivor(visit: SiteVisit, suffix: str | None) -> Response | None:
    """Redirect a merged compound's address to the compound that it went into, temporarily: a merge can be undone."""
    if (survivor := survivor_of(visit.db, visit.number)) == visit.number:
        return None
    path = visit.datasette.urls.path(f"compound/{survivor}" + (f".{suffix}" if suffix else ""))
    return Response.redirect(path + (f"?{visit.query_with()}" if visit.query.values else ""))


def report_on(db: Db, compound: Compound) -> Report:
    """The report of `rilib show`. Datasette's connection gives true and false as 1 and 0, so they are converted."""
    report = dossier(db, compound)
    for row in [*report.rows, *report.summary["consensus"], *report.summary["methods"]]:
        row |= {key: bool(row[key]) for key in ("extrapolated", "assumed", "flagged") if row.get(key) is not None}
    return report


def _groups(report: Report) -> list[Group]:
    """Group the values by analyte and conditions: those on the alkane scale first, those without a consensus last."""
    alkane_first = sorted(report.summary["consensus"], key=lambda row: row["scale"] != "alkane")
    groups = {_key(row): Group(None if row["disputed"] else row, [], []) for row in alkane_first}
    for row in report.summary["answers"] or alkane_first:
        groups[_key(row)].answers.append(row)
    for row in report.rows:
        groups.setdefault(_key(row), Group(None, [], [])).values.append(row)
    return list(groups.values())


def _key(row: Row) -> tuple[int, Conditions]:
    return row["analyte_id"], Conditions.of(row)


def _as_listed(value: Row, consensus: Row | None) -> Row:
    """A value with its consensus and its distance from that. The page's columns come first, in their order."""
    centre, tolerance = (consensus["ri"], consensus["tolerance"]) if consensus else (None, None)
    delta = round(value["ri"] - centre, 2) + 0.0 if value["ri"] and centre else None
    row = value | {"consensus_ri": centre, "tolerance": tolerance, "delta": delta}
    return {column: row[column] for column in _LISTED} | row


def _section(db: Db, group: Group) -> Section | None:
    """Work out a group's chart and its neighbours in elution order. None if no value has an RI."""
    rows, consensus = [row for row in group.values if row["ri"]], group.consensus
    if not rows:
        return None
    window, neighbours = None, []
    if consensus:
        window = plots.Window(consensus["ri"], consensus["tolerance"])
    elif len(group.answers) > 1:  # the chart takes in all sides of a dispute
        low, high = group.answers[0]["ri"], group.answers[-1]["ri"]
        window = plots.Window((low + high) / 2, (high - low) / 2 + max(each["tolerance"] for each in group.answers))
    if len(group.answers) == 1 and (answer := group.answers[0])["ri"]:
        comparison = comparison_under(db, Conditions.of(answer))
        near = candidates.nearest(db, comparison, answer["ri"], _NEIGHBOURS, but=answer["analyte_id"])
        neighbours = [each for each in near if each.temperature_c == answer["temperature_c"]]
    values = [plots.Value(row["source_id"], row["source"], row["ri"], row["status"], row["scale"]) for row in rows]
    axis, lines = plots.by_source(values, window)
    return Section(rows[0], consensus, group.answers, axis, lines, neighbours)


def _spectra(db: Db, rows: list[Row]) -> list[tuple[Row, plots.Spectrum]]:
    """Each analyte's best spectrum, which is the one that exports carry, with the value that it came with."""
    peaks = {best.measurement_id: best.peaks for best in best_spectra(db, {row["analyte_id"] for row in rows}).values()}
    found = ((row, plots.spectrum(peaks[row["measurement_id"]])) for row in rows if row["measurement_id"] in peaks)
    return [(row, drawn) for row, drawn in found if drawn]


def lookup(visit: SiteVisit) -> Response:
    """Find compounds by name, CAS number, InChIKey or formula, or list all. Only an exact match redirects to one."""
    db, text, like = visit.db, visit.query.text("q"), visit.query.text("like")
    if visit.route["format"] == "json":
        if not text:
            raise InputError("Give a name, CAS number or InChIKey, such as q=limonene.")
        return rendering.as_json(report_on(db, one_compound(db, text)))
    exact = find_compounds(db, text) if text else []
    if asked := text or like:
        found = site.compounds_with_ids(db, _offered(db, asked, exact))
        if exact and len(found) == 1:
            return Response.redirect(visit.datasette.urls.path(f"compound/{found[0].id}"))
        page = visit.paged(found, _TILES_A_PAGE)
    else:
        page = visit.paged_query(site.count_compounds(db), partial(site.compounds_by_name, db), _TILES_A_PAGE)
    indices = site.indices_of_compounds(db, [compound.id for compound in page.rows])
    return visit.html("compounds.html", page=page, indices=indices, asked=asked, exact=bool(exact))


def _offered(db: Db, text: str, exact: list[int]) -> list[int]:
    """The compounds to list for a text. A name without a structure, such as pinene, also brings names that hold it."""
    if any(
        compound.inchikey or compound.smiles or compound.cas for compound in records.by_id(db, Compound, exact).values()
    ):
        return exact
    if exact:
        return [*exact, *site.compounds_with_name_holding(db, text, structure_known=True)]
    if isomers := site.compounds_with_formula(db, text):
        return isomers
    return [*site.compounds_with_name_holding(db, text), *site.compounds_named(db, suggest_names(db, text))]
