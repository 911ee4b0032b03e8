"""What a flag rule looks at, and what it returns."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rilib.curation.consensus.pools import Pool
from rilib.stats.groups import Bools, Ints, sums
from rilib.stats.model import Fit
from rilib.stats.repeatability import DEFAULT_REPEATABILITY
from rilib.store.db import Db

MANY = 3  # so many values that are wrong in the same way have one cause
SECOND_CLUSTER = 1 / 4  # this share of the sources, or of a source's values, is too many to dismiss
_BATCH = "SELECT (SELECT batch FROM run WHERE id = run_id), (SELECT file_name FROM import WHERE id = import_id)"


@dataclass(frozen=True)
class Flag:
    rule: str
    subject: str  # with the rule and the pool, it makes the key
    score: float
    message: str
    evidence: Mapping[str, Any]
    rows: Ints  # of the scene's values; the first stands for them all


@dataclass(frozen=True)
class Scene:
    """One pool, fitted. Indices are in alkane units; `indices`, `text` and `amount` put them on the pool's scale.

    `values` are the pool's, with each one's `source_value_row`, `batch_row`, its batch's value `batch_ri`, its source's
    `own_ri`, the `consensus`, the counts behind these (`n_in_batch`, `n_batches`, `n_sources`), and its source's
    `replicate_limit` and `batch_limit`. `explained` marks the values that an earlier flag accounts for.
    """

    db: Db
    pool: Pool
    fit: Fit
    values: pd.DataFrame
    explained: Bools
    names: Mapping[int, str]  # of the pool's analytes
    sources: Mapping[int, str]
    whole: bool  # whether it has all of the pool's analytes

    def indices(self, **values: float) -> dict[str, Any]:
        """For a flag's evidence."""
        return {name: round(float(value) * self.pool.unit, 1) for name, value in values.items()}

    def text(self, ri: float) -> str:
        return f"{ri * self.pool.unit:.1f}".removesuffix(".0")

    def amount(self, delta: float) -> str:
        """Such as "12.5 above"."""
        return f"{self.text(abs(delta))} {'above' if delta > 0 else 'below'}"

    def stored(self, columns: str, condition: str) -> pd.DataFrame:
        """More columns of those values that meet a condition on `measurement`, beside their own."""
        only = "" if self.whole else "AND analyte_id IN :analytes"
        found = self.db.frame(f"SELECT id, {columns} FROM measurement WHERE ({condition}) {only}", analytes=self.names)
        return self.values.join(found.astype({"id": int}).set_index("id"), on="id", how="inner")

    def unexplained(self, rows: pd.DataFrame) -> pd.DataFrame:
        return rows[~self.explained[rows.index]]

    def mostly_explained(self, key: str) -> Bools:
        """For each `batch_row` or `source_value_row`."""
        group = self.values[key].to_numpy()
        return sums(group, self.explained) >= np.bincount(group) / 2

    def about(self, value: Any) -> str:
        """Such as "limonene from Lab A"."""
        return f"{self.names[int(value.analyte)]} from {self.sources[int(value.source)]}"

    def batch_name(self, value: Any) -> str:
        """Of a row of `values`: "batch May" or "file may.csv"."""
        batch, file = self.db.execute(f"{_BATCH} FROM measurement WHERE id = :id", id=int(value["id"])).fetchone()
        return f"batch {batch}" if batch else f"file {file}"

    def run_name(self, value: Any) -> str:
        return f"run {self.db.value('SELECT sample FROM run WHERE id = :id', id=int(value['run']))}"


def scene_of(db: Db, pool: Pool, fit: Fit, analytes: Collection[int] | None, explained: Collection[int]) -> Scene:
    """After the candidate table is written. `explained` are measurement ids."""
    source_value, batch = fit.levels.values["source_value_row"].to_numpy(), fit.levels.values["batch_row"].to_numpy()
    analyte = fit.source_values["analyte_row"].to_numpy()[source_value]
    own = {
        each: fit.model.repeatability.get(each, DEFAULT_REPEATABILITY) for each in fit.model.effects.sources.tolist()
    }
    values = pool.values.assign(
        source_value_row=source_value,
        batch_row=batch,
        batch_ri=fit.levels.batches["ri"].to_numpy()[batch],
        n_in_batch=fit.levels.batches["n"].to_numpy()[batch],
        own_ri=fit.source_values["ri"].to_numpy()[source_value],
        n_batches=fit.source_values["n_batches"].to_numpy()[source_value],
        consensus=fit.analytes["ri"].to_numpy()[analyte],
        n_sources=fit.analytes["n_sources"].to_numpy()[analyte],
        replicate_limit=pool.values["source"].map({source: each.replicate_limit for source, each in own.items()}),
        batch_limit=pool.values["source"].map({source: each.batch_limit for source, each in own.items()}),
    )
    only = "" if analytes is None else "AND analyte_id IN :analytes"
    names = db.execute(f"SELECT analyte_id, name FROM candidate WHERE {pool.SQL} {only}", **pool.key, analytes=analytes)
    sources = db.execute("SELECT id, name FROM source")
    marked = np.isin(values["id"], list(explained))
    return Scene(db, pool, fit, values, marked, dict(names.fetchall()), dict(sources.fetchall()), analytes is None)


def score(error: float, compounds: int = 1, *, doubts_consensus: bool = False) -> float:
    """How bad a flag is. Beyond 100 units, one wrong value is as wrong as another."""
    return float(min(abs(error), 100) * compounds**0.5 * (2 if doubts_consensus else 1))


def split(rows: pd.DataFrame, keys: list[str]) -> Iterable[list[Any]]:
    """Groups as lists of named tuples: a large library has too many for a frame each."""
    groups: dict[int, list[Any]] = {}
    for group, row in zip(rows.groupby(keys).ngroup().tolist(), rows.itertuples(), strict=True):
        groups.setdefault(group, []).append(row)
    return groups.values()


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"
