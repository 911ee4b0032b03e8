"""The values that a consensus is fitted to: those that were measured, and that no decision has set aside."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from rilib.model.conditions import Conditions
from rilib.store.conditions import temperature_of
from rilib.store.db import Db

# Numbers only, and no more than are needed: reading a million rows costs a third of a second a column.
_SELECT = "SELECT id, analyte_id, source_id, COALESCE(method_id, 0), phase_id, COALESCE(run_id, -import_id), ri"
_ROW = np.dtype([(name, np.int64) for name in ("id", "analyte", "source", "method", "phase", "run")] + [("ri", float)])


def in_use(analytes: Collection[int] | None) -> str:
    """A test for rows of `measurement`, for the other modules of the store. Its parameter is `analytes`."""
    return "status = 'used'" if analytes is None else "status = 'used' AND analyte_id IN :analytes"


def by_conditions(db: Db, analytes: Collection[int] | None = None) -> dict[Conditions, pd.DataFrame]:
    """Those of some analytes, or of all: `id`, `analyte`, `source`, `method` and `run` (0 for none), `ri` and `batch`.

    A batch is a number: it stands for a run's own batch, or else for the import.
    """
    used = f"FROM measurement m WHERE {in_use(analytes)}"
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
    """Indexed by measurement: `compiled_n` and `compiled_sd`, for the values that have either."""
    sql = f"""SELECT id, compiled_n, compiled_sd FROM measurement
              WHERE (compiled_n IS NOT NULL OR compiled_sd IS NOT NULL) AND {in_use(analytes)}"""
    return db.frame(sql, analytes=analytes).astype({"id": "int64"}).set_index("id").astype(float)


def of_shifted_sources_in_short(db: Db) -> list[float]:
    """A few numbers that change with any value of a source that is partly held back, or accepted as shifted."""
    sources = db.column(
        """SELECT source_id FROM flag WHERE id IN (SELECT flag_id FROM flag_member WHERE held_back)
           OR (rule = 'shifted_source' AND status = 'accepted' AND source_id IS NOT NULL)"""
    )
    sql = """SELECT COUNT(*), SUM(ri), SUM(analyte_id), SUM(phase_id), SUM(method_id) FROM measurement
             WHERE status = 'used' AND source_id IN :sources"""
    return [round(float(each or 0), 3) for each in db.execute(sql, sources=sources).fetchone()] if sources else []


def _batch_numbers(db: Db, run: pd.Series) -> pd.Series:
    """`run` is a value's run or, where it has none, minus its import."""
    runs = run.unique().tolist()
    batch_of = {each: each for each in runs}
    for run_id, batch, import_id in db.execute("SELECT id, batch, import_id FROM run WHERE id IN :runs", runs=runs):
        batch_of[run_id] = batch or -import_id
    numbers, _ = pd.factorize(pd.Series(batch_of, dtype=object))
    return run.map(pd.Series(numbers, index=list(batch_of)))
