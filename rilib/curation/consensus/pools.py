"""The values in use, read into the pools that never mix: one per phase family, scale and regime."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd

from rilib.retention.scales import units_per_alkane_unit
from rilib.store.db import Db

_VALUE = np.dtype([(name, np.int64) for name in ("id", "analyte", "source", "phase", "run")] + [("ri", float)])
# Numbers only, and no more than are needed: reading a million rows costs a third of a second a column.
_VALUES = "SELECT id, analyte_id, source_id, phase_id, COALESCE(run_id, -import_id), ri"


@dataclass(frozen=True)
class Pool:
    """`values` has `id`, `analyte`, `source`, `batch`, `run` (0 for none) and `ri`, which is in alkane units.

    A batch is a number: it stands for a run's own batch, or else for the import.
    """

    SQL: ClassVar = "phase_family = :phase_family AND scale = :scale AND regime = :regime"  # takes `key`

    phase_family: str
    scale: str
    regime: str
    values: pd.DataFrame

    @cached_property
    def unit(self) -> float:
        """What an alkane unit is on the pool's scale."""
        return units_per_alkane_unit(self.scale)

    @property
    def key(self) -> dict[str, str]:
        """The columns that name the pool in the derived tables."""
        return {"phase_family": self.phase_family, "scale": self.scale, "regime": self.regime}

    def __str__(self) -> str:
        return "/".join(self.key.values())


def read_pools(db: Db, analytes: Collection[int] | None = None) -> list[Pool]:
    """Every pool, the largest first; or what they hold of just these analytes."""
    used = "FROM measurement WHERE status = 'used'" + ("" if analytes is None else " AND analyte_id IN :analytes")
    phases = db.frame("SELECT id, family FROM phase")
    pools = []
    for scale, regime in db.execute(f"SELECT DISTINCT scale, regime {used}", analytes=analytes).fetchall():
        sql = f"{_VALUES} {used} AND scale = :scale AND regime = :regime"
        values = pd.DataFrame(np.fromiter(db.execute(sql, analytes=analytes, scale=scale, regime=regime), _VALUE))
        values = values.assign(
            batch=_batches(db, values["run"]), run=values["run"].clip(0), ri=values["ri"] / units_per_alkane_unit(scale)
        )
        for family, ids in phases.groupby("family")["id"]:
            if (inside := values["phase"].isin(ids)).any():
                pools.append(
                    Pool(str(family), scale, regime, values[inside].drop(columns="phase").reset_index(drop=True))
                )
    return sorted(pools, key=lambda pool: (-len(pool.values), str(pool)))


def _batches(db: Db, run: pd.Series) -> pd.Series:
    """Number the batches. `run` is a value's run or, where it has none, minus its import."""
    runs = run.unique().tolist()
    rows = db.execute("SELECT id, batch, import_id FROM run WHERE id IN :runs", runs=runs)
    batch = {each: each for each in runs} | {each: name or -import_id for each, name, import_id in rows}
    return run.map(pd.Series(pd.factorize(pd.Series(batch, dtype=object))[0], index=list(batch)))


def source_kinds(db: Db) -> dict[int, str]:
    """Each source's kind, in the order of their names."""
    return {
        row["id"]: row["kind"]
        for row in sorted(db.rows("SELECT id, name, kind FROM source"), key=lambda row: row["name"])
    }
