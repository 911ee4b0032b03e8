"""The values in use, read into the pools that never mix: one per phase family, scale and regime."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd

from rilib.retention.scales import units_per_alkane_unit
from rilib.store.db import Db

_USED = """
SELECT id, analyte_id, source_id, phase_id, scale, regime, import_id, run_id, ri
FROM measurement WHERE status = 'used'"""
_RUNS = "SELECT id, batch FROM run WHERE batch IS NOT NULL"
_TOUCHED = "analyte_id IN :analytes"


@dataclass(frozen=True)
class Pool:
    """`values` has `id`, `analyte`, `source`, `batch`, `run` (0 for none) and `ri`, which is in alkane units.

    A batch is a number: a run's own batch, in the order of their names, or else its import.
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
    family = dict(db.execute("SELECT id, family FROM phase").fetchall())
    runs = _RUNS if analytes is None else f"{_RUNS} AND id IN (SELECT run_id FROM measurement WHERE {_TOUCHED})"
    named = db.frame(runs, analytes=analytes)
    batch = pd.Series(pd.factorize(named["batch"], sort=True)[0], index=named["id"].astype(int))
    pieces: dict[tuple[str, ...], list[pd.DataFrame]] = {}
    for rows in db.frames(_USED if analytes is None else f"{_USED} AND {_TOUCHED}", analytes=analytes):
        run = rows["run_id"].astype(float).fillna(0).astype(np.int64)
        values = pd.DataFrame(
            {
                "id": rows["id"],
                "analyte": rows["analyte_id"],
                "source": rows["source_id"],
                "batch": run.map(batch).fillna(len(batch) + rows["import_id"]).astype(np.int64),
                "run": run,
                "ri": rows["ri"].astype(float),
            }
        )
        for key, piece in values.groupby([rows["phase_id"].map(family), rows["scale"], rows["regime"]]):
            piece["ri"] /= units_per_alkane_unit(str(key[1]))
            pieces.setdefault(tuple(map(str, key)), []).append(piece)
    pools = [Pool(*key[:3], values=pd.concat(each, ignore_index=True)) for key, each in pieces.items()]  # type: ignore[misc]
    return sorted(pools, key=lambda pool: (-len(pool.values), str(pool)))


def source_kinds(db: Db) -> dict[int, str]:
    """Each source's kind, in the order of their names."""
    return {
        row["id"]: row["kind"]
        for row in sorted(db.rows("SELECT id, name, kind FROM source"), key=lambda row: row["name"])
    }
