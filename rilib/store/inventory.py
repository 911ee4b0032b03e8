"""`status` and `list`: what a library holds."""

from rilib.model.options import Records, require_choice
from rilib.model.report import Report
from rilib.store import settings
from rilib.store.db import Db

_IN_FORCE = "FROM measurement WHERE status <> 'withdrawn'"
_COUNTS = {
    "compounds": "FROM compound WHERE NOT withdrawn",
    "analytes": "FROM (SELECT DISTINCT analyte_id FROM candidate) c",
    "measurements": _IN_FORCE,
    "excluded": "FROM measurement WHERE decision_id IS NOT NULL AND status = 'excluded'",
    "sources": f"FROM (SELECT DISTINCT source_id {_IN_FORCE}) m",
    "runs": f"FROM run r WHERE EXISTS (SELECT 1 {_IN_FORCE} AND run_id = r.id)",
    "imports": "FROM import WHERE NOT withdrawn AND kind <> 'ladder'",
    "decisions": "FROM decision",
    "open_flags": "FROM flag WHERE status = 'open'",
}


def _counted(by: str, alias: str) -> str:
    return f"LEFT JOIN (SELECT {by} AS id, COUNT(*) AS n {_IN_FORCE} GROUP BY 1) n ON n.id = {alias}.id"


_LISTS = {
    "sources": f"""SELECT s.id AS source_id, s.name, s.kind, s.private, COALESCE(n.n, 0) AS n,
            s.citation, s.doi, s.licence
        FROM source s {_counted("source_id", "s")} ORDER BY s.id""",
    "phases": f"""SELECT p.id AS phase_id, p.name, p.family, p.phase_class AS class, p.chiral, COALESCE(n.n, 0) AS n
        FROM phase p {_counted("phase_id", "p")} ORDER BY p.family, p.name""",
    "methods": f"""SELECT m.id AS method_id, m.name, p.name AS phase, m.regime, COALESCE(n.n, 0) AS n, m.length_m,
            m.diameter_mm, m.film_um, m.column_lot, m.carrier_gas, m.flow_ml_min, m.programme, m.isothermal_c,
            m.dead_time_min, m.instrument
        FROM method m JOIN phase p ON p.id = m.phase_id {_counted("method_id", "m")} ORDER BY m.id""",
    "runs": f"""SELECT r.id AS run_id, r.sample, s.name AS source, m.name AS method, r.acquired_at, n.n, r.ladder_id,
            r.ladder_after_id, r.formula, r.import_id, r.operator
        FROM run r JOIN source s ON s.id = r.source_id JOIN method m ON m.id = r.method_id {_counted("run_id", "r")}
        WHERE n.n > 0 ORDER BY r.id""",
    "ladders": """SELECT l.id AS ladder_id, l.name, s.name AS source, m.name AS method, l.scale, l.acquired_at,
            (SELECT COUNT(*) FROM marker WHERE ladder_id = l.id AND NOT dropped) AS markers,
            (SELECT MIN(ri) FROM marker WHERE ladder_id = l.id AND NOT dropped) AS first,
            (SELECT MAX(ri) FROM marker WHERE ladder_id = l.id AND NOT dropped) AS last,
            (SELECT COUNT(*) FROM run WHERE l.id IN (ladder_id, ladder_after_id)) AS runs, l.import_id
        FROM ladder l JOIN source s ON s.id = l.source_id JOIN method m ON m.id = l.method_id
        JOIN import i ON i.id = l.import_id ORDER BY l.id""",
    "imports": f"""SELECT i.id AS import_id, i.file_name AS file, i.kind, i.format, COALESCE(n.n, 0) AS n,
            i.imported_at, i.imported_by, i.withdrawn AS undone, i.rilib_version, i.sha256, i.options, i.path
        FROM import i {_counted("import_id", "i")} ORDER BY i.id""",
}


def status(db: Db, where: str) -> Report:
    """Counts in the summary, and a row per phase family, scale, regime and temperature."""
    summary = {"library": where, "name": settings.get(db, "about", {}).get("name"), "lab": settings.get(db, "lab")}
    summary |= {name: db.value(f"SELECT COUNT(*) {rest}") for name, rest in _COUNTS.items()}
    summary |= {
        "consensus": settings.consensus_state(db),
        "format": db.value("SELECT version_num FROM alembic_version"),
    }
    rows = db.rows(
        "SELECT phase_family, scale, regime, temperature_c, COUNT(*) AS analytes, CAST(SUM(n) AS INTEGER) AS n "
        "FROM candidate GROUP BY 1, 2, 3, 4 ORDER BY 5 DESC, 1, 2, 3, 4"
    )
    return Report(summary, rows, settings.staleness(db))


def records(db: Db, kind: Records) -> Report:
    require_choice("kind", kind, Records)
    rows = db.rows(_LISTS[kind])
    return Report({kind: len(rows)}, rows)
