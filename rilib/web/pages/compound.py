"""One compound: its consensus on each phase, and all that it rests on."""

from dataclasses import dataclass

from datasette import Response

from rilib.chemistry.identity.compounds import Compound
from rilib.identify.show import dossier
from rilib.model.errors import NotFoundError
from rilib.model.report import Report, Row
from rilib.store.best_spectra import best_spectra
from rilib.store.db import Db
from rilib.web import plots, rendering
from rilib.web.visit import Visit

_PAGE = 25
_NEIGHBOURS = 6
_KEY = ("analyte_id", "phase_family", "scale", "regime")
_BESIDE = """SELECT * FROM (SELECT name, compound_id, ri, tolerance, n_sources FROM candidate
WHERE phase_family = :phase_family AND scale = :scale AND regime = :regime AND analyte_id <> :analyte_id
AND ri {} LIMIT :most)"""


@dataclass(frozen=True)
class Section:
    """The values that share a consensus, or would if any of them were in use."""

    first: Row
    consensus: Row | None
    axis: plots.Axis
    lines: list[plots.Line]
    neighbours: list[Row]


def compound(visit: Visit) -> Response:
    db, found = visit.db, visit.record("compound")
    if found["withdrawn"]:
        raise NotFoundError(f"{found['name']} is no longer in this library.", code="unknown_compound")
    report = report_on(db, Compound(**found))
    if visit.route["format"] == "json":
        return rendering.as_json(report)
    if visit.route["format"] == "csv":
        return rendering.as_csv(f"compound-{found['id']}", report)
    consensus = {
        _key(row): row for row in sorted(report.summary["consensus"], key=lambda row: row["scale"] != "alkane")
    }
    groups: dict[tuple[object, ...], list[Row]] = {key: [] for key in consensus}
    for row in report.rows:
        groups.setdefault(_key(row), []).append(row)
    values = [
        row | {"delta": row["ri"] - consensus[key]["ri"] if row["ri"] and key in consensus else None}
        for key, rows in groups.items()
        for row in rows
    ]
    return visit.html(
        "compound.html",
        compound=report.summary,
        sections=[section for key, rows in groups.items() if (section := _section(db, rows, consensus.get(key)))],
        spectra=_spectra(db, report.rows),
        page=visit.paged(values, _PAGE),
        mirrors=db.rows(
            """SELECT DISTINCT c.id, c.name FROM analyte a JOIN analyte b ON b.pool_id = a.pool_id
               JOIN compound c ON c.id = b.compound_id WHERE a.compound_id = :id AND c.id <> :id AND NOT c.withdrawn""",
            id=found["id"],
        ),
    )


def report_on(db: Db, compound: Compound) -> Report:
    """What `rilib show --json` prints. Datasette's connection gives true and false as 1 and 0."""
    report = dossier(db, compound)
    for row in report.rows:
        row["extrapolated"] = bool(row["extrapolated"])
    return report


def _key(row: Row) -> tuple[object, ...]:
    return tuple(row[name] for name in _KEY)


def _section(db: Db, rows: list[Row], consensus: Row | None) -> Section | None:
    if not (values := [row for row in rows if row["ri"]]):
        return None
    axis, lines = plots.by_source(values, consensus)
    return Section(values[0], consensus, axis, lines, _neighbours(db, consensus) if consensus else [])


def _neighbours(db: Db, consensus: Row) -> list[Row]:
    """The nearest on either side, in their order of elution."""
    sql = f"{_BESIDE.format('< :ri ORDER BY ri DESC')} UNION ALL {_BESIDE.format('>= :ri ORDER BY ri')}"
    rows = db.rows(sql, **{name: consensus[name] for name in (*_KEY, "ri")}, most=_NEIGHBOURS)
    nearest = sorted(rows, key=lambda row: abs(row["ri"] - consensus["ri"]))[:_NEIGHBOURS]
    return sorted(nearest, key=lambda row: row["ri"])


def _spectra(db: Db, rows: list[Row]) -> list[tuple[Row, plots.Spectrum]]:
    """Each analyte's best, which is the one that exports carry."""
    peaks = dict(best_spectra(db, {row["analyte_id"] for row in rows}).values())
    found = ((row, plots.spectrum(peaks[row["measurement_id"]])) for row in rows if row["measurement_id"] in peaks)
    return [(row, drawn) for row, drawn in found if drawn]
