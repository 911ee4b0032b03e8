"""Frames of the values in use, for the fit, the flag rules and the studies.

A value is in use if it was measured and no decision has set it aside. Where `analytes` is None, a function takes all.
"""

from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rilib.model.conditions import CONDITION_COLUMNS, CONDITION_TYPES, Conditions, ConditionsFilter
from rilib.store import identities, labels
from rilib.store.conditions import at_temperature, gives_way, only, taken_by_filter, temperature_of
from rilib.store.db import Db
from rilib.store.labels import shown_name

# Numbers only, and no more than are needed: reading a million rows costs a third of a second a column.
_SELECT = "SELECT id, analyte_id, source_id, COALESCE(method_id, 0), phase_id, COALESCE(run_id, -import_id), ri"
_ROW = np.dtype([(name, np.int64) for name in ("id", "analyte", "source", "method", "phase", "run")] + [("ri", float)])

_PEAK_SHAPE = ["asymmetry", "tailing", "resolution", "purity"]

_WITH_CONDITIONS = f"""(
SELECT m.id, m.analyte_id, m.source_id, m.method_id, m.ri, p.name AS phase, p.family AS phase_family, m.scale, m.regime,
       {temperature_of("m")} AS temperature_c
FROM measurement m JOIN phase p ON p.id = m.phase_id WHERE m.status = 'used' AND NOT {gives_way("m")}) v"""
_CONDITIONS = ", ".join(CONDITION_COLUMNS)

_CHOSEN = "me.id = COALESCE(:method_id, me.id) AND s.id = COALESCE(:source_id, s.id)"
_MARKERS = f"""
SELECT me.name AS method, s.name AS source, l.scale, p.name AS phase, l.id AS injection, l.id AS ladder_id,
       l.name AS label, COALESCE(l.acquired_at, used.first) AS acquired_at, l.import_id AS sequence, l.position,
       k.ri AS subject, k.name, k.rt_min AS value
FROM marker k
JOIN ladder l ON l.id = k.ladder_id
JOIN import i ON i.id = l.import_id
JOIN method me ON me.id = l.method_id
JOIN phase p ON p.id = me.phase_id
JOIN source s ON s.id = l.source_id
LEFT JOIN (SELECT ladder_id, MIN(acquired_at) AS first FROM run GROUP BY ladder_id) used ON used.ladder_id = l.id
WHERE NOT k.dropped AND NOT i.withdrawn AND {_CHOSEN}
"""
_PEAKS = f"""
SELECT me.name AS method, s.name AS source, m.scale, p.name AS phase, r.id AS injection, r.ladder_id,
       r.sample AS label, COALESCE(r.acquired_at, l.acquired_at) AS acquired_at, r.batch,
       COALESCE(l.import_id, r.import_id) AS sequence, r.position, m.analyte_id AS subject,
       {shown_name("p.chiral")} AS name, m.ri AS value, m.extrapolated,
       CASE WHEN c.n > 1 AND NOT c.disputed THEN c.ri END AS library_ri, m.{", m.".join(_PEAK_SHAPE)}
FROM run r
JOIN measurement m ON m.run_id = r.id
JOIN method me ON me.id = r.method_id
JOIN phase p ON p.id = me.phase_id
JOIN phase own ON own.id = m.phase_id
JOIN source s ON s.id = r.source_id
JOIN analyte a ON a.id = m.analyte_id
LEFT JOIN ladder l ON l.id = r.ladder_id
LEFT JOIN candidate c
     ON c.analyte_id = m.analyte_id AND c.phase_family = p.family AND c.scale = m.scale AND c.regime = m.regime
     AND (c.temperature_c = me.isothermal_c OR COALESCE(c.temperature_c, me.isothermal_c) IS NULL)
WHERE m.status = 'used' AND own.family = p.family AND {_CHOSEN}
"""
_TYPES = {"acquired_at": "str", "position": "float64", "value": "float64"}


def by_conditions(db: Db, analytes: Collection[int] | None = None) -> dict[Conditions, pd.DataFrame]:
    """What a consensus is fitted to: `id`, `analyte`, `source`, `method` and `run` (0 for none), `ri` and `batch`.

    A batch is a number: it stands for a run's own batch, or else for the import. Samples' values that give way to
    standards' are left out.
    """
    used = f"FROM measurement m WHERE {_in_use(analytes)} AND NOT {gives_way('m')}"
    phases = db.frame("SELECT id, family FROM phase")
    found = {}
    ovens = db.execute(f"SELECT DISTINCT scale, regime, {temperature_of('m')} {used}", analytes=analytes).fetchall()
    for scale, regime, temperature in ovens:
        at = "IS NULL" if temperature is None else "= :at"
        sql = f"{_SELECT} {used} AND scale = :scale AND regime = :regime AND {temperature_of('m')} {at}"
        rows = db.execute(sql, analytes=analytes, scale=scale, regime=regime, at=temperature)
        values = pd.DataFrame(np.fromiter(rows, _ROW))
        values = values.assign(batch=_batch_numbers(db, values["run"]), run=values["run"].clip(0))
        for family, phase_ids in phases.groupby("family")["id"]:
            on_family = values[values["phase"].isin(phase_ids)]
            if len(on_family):
                conditions = Conditions(str(family), scale, regime, temperature)
                found[conditions] = on_family.drop(columns="phase").reset_index(drop=True)
    return found


def compilations(db: Db, analytes: Collection[int] | None = None) -> pd.DataFrame:
    """The values that are compiled from others, indexed by measurement: `compiled_n` and `compiled_sd`."""
    sql = f"""SELECT id, compiled_n, compiled_sd FROM measurement
              WHERE (compiled_n IS NOT NULL OR compiled_sd IS NOT NULL) AND {_in_use(analytes)}"""
    return _by_measurement(db, sql, analytes=analytes).astype(float)


def fingerprint_of_shifted_sources(db: Db) -> list[float]:
    """A few sums that change with any value of a source that is partly held back, or accepted as shifted."""
    sources = db.column(
        """SELECT source_id FROM flag WHERE id IN (SELECT flag_id FROM flag_member WHERE held_back)
           OR (rule = 'shifted_source' AND status = 'accepted' AND source_id IS NOT NULL)"""
    )
    sql = """SELECT COUNT(*), SUM(ri), SUM(analyte_id), SUM(phase_id), SUM(method_id) FROM measurement
             WHERE status = 'used' AND source_id IN :sources"""
    return [round(float(each or 0), 3) for each in db.execute(sql, sources=sources).fetchone()] if sources else []


def _batch_numbers(db: Db, run: pd.Series) -> pd.Series:
    """Number each value's batch. `run` is the value's run or, where it has none, minus its import."""
    runs = run.unique().tolist()
    batch_of = {each: each for each in runs}
    for run_id, batch, import_id in db.execute("SELECT id, batch, import_id FROM run WHERE id IN :runs", runs=runs):
        batch_of[run_id] = batch or -import_id
    numbers, _ = pd.factorize(pd.Series(batch_of, dtype=object))
    return run.map(pd.Series(numbers, index=list(batch_of)))


class Batch(NamedTuple):
    name: str | None
    file: str
    day: str | None  # of the run, or else of its ladder


def beside_class(db: Db, conditions: Conditions, analytes: Collection[int] | None) -> pd.DataFrame:
    """The analytes that have an undisputed consensus both on a phase family and on its class.

    The conditions name either of the two. The columns are `analyte`, `phase_family`, `family_ri`, `n_sources`,
    `phase_class`, `class_ri` and `class_tolerance`, and the analytes with the most sources come first.
    """
    sql = f"""SELECT f.analyte_id AS analyte, f.phase_family, f.ri AS family_ri, f.n_sources,
                     p.phase_class, k.ri AS class_ri, k.tolerance AS class_tolerance
              FROM (SELECT DISTINCT family, phase_class FROM phase
                    WHERE family <> phase_class AND :phase_family IN (family, phase_class)) p
              CROSS JOIN candidate k CROSS JOIN candidate f
              WHERE k.phase_family = p.phase_class AND k.scale = :scale AND k.regime = :regime
                AND {at_temperature("k")} AND {only(analytes, "k.analyte_id")}
                AND f.analyte_id = k.analyte_id AND f.phase_family = p.family AND f.scale = k.scale
                AND f.regime = k.regime AND f.temperature_key = k.temperature_key AND NOT f.disputed AND NOT k.disputed
              ORDER BY f.n_sources DESC, f.phase_family, f.analyte_id"""
    return db.frame(sql, **conditions.as_row(), analytes=analytes)


def identity_conflicts(db: Db, analytes: Collection[int] | None) -> pd.DataFrame:
    """The values whose identity is in doubt, by id: the `conflict` in words, and its `subject` (label or analyte)."""
    found = []
    for column, conflicts in (("label_id", labels.conflicts(db)), ("analyte_id", identities.unsupported_peaks(db))):
        if conflicts:  # spares a pass over all values
            sql = f"SELECT id, {column} AS subject FROM measurement WHERE {column} IN :ids AND {_in_use(analytes)}"
            rows = _by_measurement(db, sql, ids=conflicts, analytes=analytes)
            found.append(rows.assign(conflict=rows["subject"].map(conflicts)))
    if not found:
        return pd.DataFrame(columns=["subject", "conflict"], index=pd.Index([], dtype="int64"))
    return pd.concat(found).groupby(level=0).first()


def extrapolated_values(db: Db, analytes: Collection[int] | None) -> list[int]:
    """The ids of the values whose peaks lie outside their ladders."""
    return db.column(f"SELECT id FROM measurement WHERE extrapolated AND {_in_use(analytes)}", analytes=analytes)


def peak_shapes(db: Db, analytes: Collection[int] | None) -> pd.DataFrame:
    """The values that have any of the `_PEAK_SHAPE` columns, indexed by measurement."""
    measures = ", ".join(_PEAK_SHAPE)
    sql = f"SELECT id, {measures} FROM measurement WHERE COALESCE({measures}) IS NOT NULL AND {_in_use(analytes)}"
    return _by_measurement(db, sql, analytes=analytes).astype(float)


def given_with_times(db: Db, runs: Iterable[int], scale: str) -> pd.DataFrame:
    """The runs' values whose index was given beside its time, in order of elution: `id`, `run_id`, `rt_min`, `ri`."""
    sql = """SELECT id, run_id, rt_min, ri FROM measurement
             WHERE run_id IN :runs AND rt_min IS NOT NULL AND status = 'used' AND origin = 'given' AND scale = :scale
             ORDER BY run_id, rt_min, ri"""
    return db.frame(sql, runs=runs, scale=scale)


def batches_of(db: Db, measurements: Iterable[int]) -> dict[int, Batch]:
    """The batch of each of these values, by its id."""
    sql = """SELECT m.id, r.batch, i.file_name, SUBSTR(COALESCE(r.acquired_at, l.acquired_at), 1, 10)
             FROM measurement m JOIN import i ON i.id = m.import_id LEFT JOIN run r ON r.id = m.run_id
             LEFT JOIN ladder l ON l.id = r.ladder_id
             WHERE m.id IN :ids"""
    return {measurement: Batch(*batch) for measurement, *batch in db.execute(sql, ids=measurements)}


def run_names(db: Db, runs: Iterable[int]) -> dict[int, str]:
    return db.mapping("SELECT id, sample FROM run WHERE id IN :runs", runs=runs)


def _by_measurement(db: Db, sql: str, **parameters: Any) -> pd.DataFrame:
    return db.frame(sql, **parameters).astype({"id": "int64"}).set_index("id")


def values_under(db: Db, wanted: ConditionsFilter) -> pd.DataFrame:
    """The values that the filter takes: `analyte_id`, the conditions, `source_id` and `ri`."""
    sql = f"SELECT analyte_id, {_CONDITIONS}, source_id, ri FROM {_WITH_CONDITIONS} WHERE {taken_by_filter('v')}"
    return db.frame(sql, **wanted._asdict()).astype(CONDITION_TYPES)


def values_of_method(db: Db, method_id: int) -> pd.DataFrame:
    """A method's values: `id`, `analyte_id`, `source_id`, `ri`, `phase` and the conditions."""
    return _with_phase(db, "method_id = :id", id=method_id)


def values_of_source(db: Db, source_id: int) -> pd.DataFrame:
    """A source's values, with the columns of `values_of_method`."""
    return _with_phase(db, "source_id = :id", id=source_id)


def values_on_families(db: Db, families: Iterable[str]) -> pd.DataFrame:
    """The values on these phase families, with the columns of `values_of_method`."""
    return _with_phase(db, "phase_family IN :families", families=families)


def analyte_names(db: Db, analyte_ids: "pd.Series[int]", families: "pd.Series[str]") -> "pd.Series[str]":
    """The name that is shown, for each pair of an analyte and a phase family."""
    sql = f"SELECT a.id, {shown_name('TRUE')} AS on_chiral, {shown_name('FALSE')} AS on_achiral FROM analyte a"
    names = db.frame(sql).set_index("id")
    chiral = families.isin(db.column("SELECT family FROM phase WHERE chiral"))
    return analyte_ids.map(names["on_chiral"]).where(chiral, analyte_ids.map(names["on_achiral"]))


def _with_phase(db: Db, test: str, **parameters: Any) -> pd.DataFrame:
    sql = f"SELECT id, analyte_id, source_id, ri, phase, {_CONDITIONS} FROM {_WITH_CONDITIONS} WHERE {test}"
    return db.frame(sql, **parameters).astype(CONDITION_TYPES)


def second_dimension_times(db: Db, phase_family: str) -> "pd.DataFrame":
    """The GCxGC values on this first column: `method_id`, `method`, `source_id`, `analyte_id` and `rt2_s`."""
    sql = """SELECT m.method_id, me.name AS method, m.source_id, m.analyte_id, m.rt2_s
             FROM measurement m JOIN method me ON me.id = m.method_id JOIN phase p ON p.id = m.phase_id
             WHERE m.rt2_s IS NOT NULL AND m.status = 'used' AND p.family = :family"""
    return db.frame(sql, family=phase_family)


def marker_times(db: Db, method_id: int | None, source_id: int | None) -> pd.DataFrame:
    """A row for each marker in use, for following a method over time. None stands for any method or source.

    The columns are method, source, scale and phase, by name; the ladder's injection (its id), ladder_id, label and
    acquired_at; sequence (the import) and position, which order undated injections; and the marker's subject (its RI),
    name and value (its time). A ladder without a date has that of its first run.
    """
    return db.frame(_MARKERS, method_id=method_id, source_id=source_id).astype(_TYPES)


def peak_indices(db: Db, method_id: int | None, source_id: int | None) -> pd.DataFrame:
    """As `marker_times`, for the runs' values: the subject is the analyte, and the value its RI.

    It also has batch, extrapolated, the `_PEAK_SHAPE` columns, and library_ri: the consensus, unless that rests on a
    single value. A run without a date has that of its ladder.
    """
    types = _TYPES | dict.fromkeys(["library_ri", *_PEAK_SHAPE], "float64") | {"extrapolated": "bool"}
    return db.frame(_PEAKS, method_id=method_id, source_id=source_id).astype(types)


def _in_use(analytes: Collection[int] | None) -> str:
    """A test for rows of `measurement`, whose parameter is `analytes`."""
    return f"status = 'used' AND {only(analytes)}"
