"""Where values come from: sources and methods."""

import math
import re

from datasette import Response

from rilib.model.report import Row
from rilib.store import inventory
from rilib.store.db import Db
from rilib.web import plots
from rilib.web.visit import Visit

_PAGE = 50
_MOST_POINTS = 1500
_DOI = re.compile(r"10\.\d+/\S+")
_SHELF = ("phase_family", "scale", "regime")
_VALUES = """
SELECT c.name, c.compound_id, c.phase_family, c.scale, c.regime, c.ri, c.tolerance, c.n_sources,
       v.ri AS own_ri, v.n, v.ri - c.ri AS delta
FROM source_value v CROSS JOIN candidate c USING (analyte_id, phase_family, scale, regime)
WHERE v.source_id = :id ORDER BY c.phase_family, c.scale, c.regime, c.ri"""
_ORIGINS = """
SELECT source_id, method_id, import_id, phase_id, COUNT(*) AS n, SUM(status = 'excluded') AS excluded
FROM measurement WHERE status <> 'withdrawn' GROUP BY 1, 2, 3, 4"""


def sources(visit: Visit) -> Response:
    return visit.html("sources.html", page=visit.paged(visit.remembered(_sources), 200))


def methods(visit: Visit) -> Response:
    return visit.html("methods.html", page=visit.paged(visit.remembered(_methods), 200))


def source(visit: Visit) -> Response:
    db, found = visit.db, visit.record("source")
    values = db.rows(_VALUES, id=found["id"])
    effects = db.rows("SELECT * FROM source_effect WHERE source_id = :id ORDER BY n_analytes DESC", id=found["id"])
    origins = [row for row in visit.remembered(_origins) if row["source_id"] == found["id"]]
    return visit.html(
        "source.html",
        source=found,
        doi=next(iter(_DOI.findall(found["doi"] or "")), None),
        charts=[_offset_chart(effect, values) for effect in effects],
        page=visit.paged(values, _PAGE),
        n=sum(row["n"] for row in origins),
        excluded=sum(row["excluded"] for row in origins),
        phases=_named(db, "phase", origins),
        methods=_named(db, "method", origins),
        files=_named(db, "import", origins),
    )


def method(visit: Visit) -> Response:
    db, found = visit.db, visit.record("method")
    origins = [row for row in visit.remembered(_origins) if row["method_id"] == found["id"]]
    runs = """SELECT r.*, s.name AS source, l.name AS ladder, i.file_name AS file,
                     (SELECT COUNT(*) FROM measurement WHERE run_id = r.id) AS n
              FROM run r JOIN source s ON s.id = r.source_id JOIN import i ON i.id = r.import_id
              LEFT JOIN ladder l ON l.id = r.ladder_id WHERE r.method_id = :id AND NOT i.withdrawn"""
    page = visit.paged_sql(runs, "r.acquired_at, r.id", _PAGE, id=found["id"])
    ladder_ids = {run[key] for run in page.rows for key in ("ladder_id", "ladder_after_id")} - {None}
    return visit.html(
        "method.html",
        method=found,
        phase=db.row("SELECT * FROM phase WHERE id = :id", id=found["phase_id"]),
        n=sum(row["n"] for row in origins),
        sources=_named(db, "source", origins),
        files=_named(db, "import", origins),
        page=page,
        ladders=db.rows("SELECT * FROM ladder WHERE id IN :ids ORDER BY acquired_at, id", ids=ladder_ids),
        markers=db.rows("SELECT * FROM marker WHERE ladder_id IN :ids ORDER BY rt_min", ids=ladder_ids),
    )


def _offset_chart(effect: Row, values: list[Row]) -> tuple[Row, list[Row], int, tuple[plots.Axis, plots.Axis] | None]:
    """Where a source stands alone, the consensus is its own value: such a zero would only flatter it."""
    shared = [row for row in values if row["n_sources"] > 1 and all(row[key] == effect[key] for key in _SHELF)]
    points = shared[:: math.ceil(len(shared) / _MOST_POINTS) or 1]
    return effect, points, len(shared), plots.offsets(points) if points else None


def _named(db: Db, table: str, origins: list[Row]) -> list[Row]:
    return db.rows(f"SELECT * FROM {table} WHERE id IN :ids ORDER BY id", ids={row[f"{table}_id"] for row in origins})


def _origins(db: Db) -> list[Row]:
    return db.rows(_ORIGINS)


def _sources(db: Db) -> list[Row]:
    """With each one's offset and scatter on the phase family where it has the most compounds."""
    effects = {
        row["source_id"]: row for row in db.rows("SELECT * FROM source_effect ORDER BY n_analytes, phase_family DESC")
    }
    rows = [row | {"effect": effects.get(row["source_id"])} for row in inventory.records(db, "sources").rows]
    return sorted((row for row in rows if row["n"]), key=lambda row: (-row["n"], row["name"]))


def _methods(db: Db) -> list[Row]:
    return [row for row in inventory.records(db, "methods").rows if row["n"]]
