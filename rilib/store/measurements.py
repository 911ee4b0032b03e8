"""Measurements with their provenance spelled out."""

from collections import Counter
from collections.abc import Collection, Iterable

from rilib.model.records import Measurement
from rilib.store.analytes import shown_name
from rilib.store.db import Db

# The fields of a Measurement. The store's other modules select from it as `FROM ({PROVENANCE}) e`.
PROVENANCE = f"""
SELECT m.id AS measurement_id, m.analyte_id, a.compound_id,
       {shown_name("p.chiral")} AS name, a.derivative, a.peak_label,
       s.name AS source, p.name AS phase, p.family AS phase_family, m.scale, m.regime, m.ri, m.status, m.origin,
       m.extrapolated, m.rt_min, m.rt2_s, l.name AS name_as_typed, me.name AS method, r.sample AS run, r.acquired_at,
       la.name AS ladder, r.formula AS ri_formula, COALESCE(m.file_in_folder, i.file_name) AS file, m.line,
       m.source_id, m.phase_id, m.method_id, m.run_id, r.ladder_id, m.import_id, m.label_id, m.decision_id,
       CASE WHEN m.regime = 'isothermal' THEN me.isothermal_c END AS temperature_c, m.compiled_n, m.compiled_sd
FROM measurement m
JOIN analyte a ON a.id = m.analyte_id
JOIN source s ON s.id = m.source_id
JOIN phase p ON p.id = m.phase_id
JOIN label l ON l.id = m.label_id
JOIN import i ON i.id = m.import_id
LEFT JOIN method me ON me.id = m.method_id
LEFT JOIN run r ON r.id = m.run_id
LEFT JOIN ladder la ON la.id = r.ladder_id
"""
_NARROWED_BY = {
    "ids": "measurement_id IN :ids",
    "compound_id": """label_id IN (SELECT l.id FROM label l JOIN analyte a ON a.id = l.analyte_id
                      WHERE a.compound_id = :compound_id)""",
    "source_id": "source_id = :source_id",
    "method_id": "method_id = :method_id",
    "phase_family": "phase_family = :phase_family",
    "since": "substr(acquired_at, 1, 10) >= :since",
    "until": "substr(acquired_at, 1, 10) <= :until",
    "run_id": "run_id = :run_id",
    "import_id": "import_id = :import_id",
    "flag_ids": "measurement_id IN (SELECT measurement_id FROM flag_member WHERE flag_id IN :flag_ids)",
    "rule": """measurement_id IN (SELECT fm.measurement_id FROM flag_member fm JOIN flag f ON f.id = fm.flag_id
               WHERE f.rule = :rule AND f.status = 'open')""",
}


def with_ids(db: Db, ids: Iterable[int]) -> list[Measurement]:
    """Oldest first; those of undone imports too."""
    return db.records(Measurement, f"SELECT * FROM ({PROVENANCE}) e WHERE measurement_id IN :ids ORDER BY 1", ids=ids)


def of_analytes(db: Db, analytes: Iterable[int]) -> list[Measurement]:
    """By name, conditions and source; those of undone imports too."""
    order = "name, phase_family, scale, regime, temperature_c, source, measurement_id"
    sql = f"SELECT * FROM ({PROVENANCE}) e WHERE analyte_id IN :analytes ORDER BY {order}"
    return db.records(Measurement, sql, analytes=analytes)


def in_force(db: Db, **wanted: int | str | Collection[int] | None) -> list[Measurement]:
    """Those that no undo has withdrawn, oldest first. The keys of `_NARROWED_BY` narrow them down, unless None."""
    given = {name: value for name, value in wanted.items() if value is not None}
    tests = ["status <> 'withdrawn'", *(_NARROWED_BY[name] for name in given)]
    return db.records(Measurement, f"SELECT * FROM ({PROVENANCE}) e WHERE {' AND '.join(tests)} ORDER BY 1", **given)


def count_by_origin(db: Db) -> Counter[str]:
    return Counter(dict(db.execute("SELECT origin, COUNT(*) FROM measurement GROUP BY 1").fetchall()))


def file_and_line(db: Db, measurement_id: int) -> tuple[str | None, int | None]:
    """Asks no more of the library than that, so that it answers for a damaged one too."""
    sql = "SELECT file_name, line FROM measurement m JOIN import i ON i.id = import_id WHERE m.id = :id"
    return db.execute(sql, id=measurement_id).fetchone() or (None, None)
