"""What the flag rules need to know about the values in use, beyond their indices.

Each query returns only the values that have what it asks for. Where `analytes` is None, it takes all analytes.
"""

from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

import pandas as pd

from rilib.model.conditions import Conditions
from rilib.store import identities, labels
from rilib.store.conditions import at_temperature
from rilib.store.db import Db
from rilib.store.values_in_use import in_use

PEAK_SHAPE = ["asymmetry", "tailing", "resolution", "purity"]


class Batch(NamedTuple):
    name: str | None
    file: str
    day: str | None  # of the run, or else of its ladder


def beside_class(db: Db, conditions: Conditions, analytes: Collection[int] | None) -> pd.DataFrame:
    """The analytes that have an undisputed consensus both on a phase family and on its class, one of these being the
    conditions'. `analyte`, `phase_family`, `family_ri`, `n_sources`, `phase_class`, `class_ri` and `class_tolerance`;
    those with the most sources first.
    """
    sql = f"""SELECT f.analyte_id AS analyte, f.phase_family, f.ri AS family_ri, f.n_sources,
                     p.phase_class, k.ri AS class_ri, k.tolerance AS class_tolerance
              FROM (SELECT DISTINCT family, phase_class FROM phase
                    WHERE family <> phase_class AND :phase_family IN (family, phase_class)) p
              CROSS JOIN candidate k CROSS JOIN candidate f
              WHERE k.phase_family = p.phase_class AND k.scale = :scale AND k.regime = :regime
                AND {at_temperature("k")} {"" if analytes is None else "AND k.analyte_id IN :analytes"}
                AND f.analyte_id = k.analyte_id AND f.phase_family = p.family AND f.scale = k.scale
                AND f.regime = k.regime AND f.temperature_key = k.temperature_key AND NOT f.disputed AND NOT k.disputed
              ORDER BY f.n_sources DESC, f.phase_family, f.analyte_id"""
    return db.frame(sql, **conditions.as_row(), analytes=analytes)


def identity_conflicts(db: Db, analytes: Collection[int] | None) -> pd.DataFrame:
    """Indexed by measurement: the `conflict` about what it is, in words, and its `subject`: a label or an analyte."""
    found = []
    for column, conflicts in (("label_id", labels.conflicts(db)), ("analyte_id", identities.unsupported_peaks(db))):
        if conflicts:  # spares a pass over all values
            sql = f"SELECT id, {column} AS subject FROM measurement WHERE {column} IN :ids AND {in_use(analytes)}"
            rows = _by_measurement(db, sql, ids=conflicts, analytes=analytes)
            found.append(rows.assign(conflict=rows["subject"].map(conflicts)))
    if not found:
        return pd.DataFrame(columns=["subject", "conflict"], index=pd.Index([], dtype="int64"))
    return pd.concat(found).groupby(level=0).first()


def extrapolated(db: Db, analytes: Collection[int] | None) -> list[int]:
    """The measurements whose peaks lie outside their ladders."""
    return db.column(f"SELECT id FROM measurement WHERE extrapolated AND {in_use(analytes)}", analytes=analytes)


def peak_shapes(db: Db, analytes: Collection[int] | None) -> pd.DataFrame:
    """Indexed by measurement: the columns PEAK_SHAPE, of which at least one is known."""
    measures = ", ".join(PEAK_SHAPE)
    sql = f"SELECT id, {measures} FROM measurement WHERE COALESCE({measures}) IS NOT NULL AND {in_use(analytes)}"
    return _by_measurement(db, sql, analytes=analytes).astype(float)


def given_with_times(db: Db, runs: Iterable[int], scale: str) -> pd.DataFrame:
    """The runs' values whose index was given beside its time, in order of elution: `id`, `run_id`, `rt_min`, `ri`."""
    sql = """SELECT id, run_id, rt_min, ri FROM measurement
             WHERE run_id IN :runs AND rt_min IS NOT NULL AND status = 'used' AND origin = 'given' AND scale = :scale
             ORDER BY run_id, rt_min, ri"""
    return db.frame(sql, runs=runs, scale=scale)


def batches_of(db: Db, measurements: Iterable[int]) -> dict[int, Batch]:
    """By measurement."""
    sql = """SELECT m.id, r.batch, i.file_name, SUBSTR(COALESCE(r.acquired_at, l.acquired_at), 1, 10)
             FROM measurement m JOIN import i ON i.id = m.import_id LEFT JOIN run r ON r.id = m.run_id
             LEFT JOIN ladder l ON l.id = r.ladder_id
             WHERE m.id IN :ids"""
    return {measurement: Batch(*batch) for measurement, *batch in db.execute(sql, ids=measurements)}


def run_names(db: Db, runs: Iterable[int]) -> dict[int, str]:
    return dict(db.execute("SELECT id, sample FROM run WHERE id IN :runs", runs=runs).fetchall())


def _by_measurement(db: Db, sql: str, **parameters: Any) -> pd.DataFrame:
    return db.frame(sql, **parameters).astype({"id": "int64"}).set_index("id")
