"""Step 7: how well a source repeats itself. Its batches, left out in turn, give its own window. In alkane units."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rilib.stats.clusters import CLUSTER_RADIUS
from rilib.stats.consensus import GROSS
from rilib.stats.groups import (
    Floats,
    Ints,
    in_order,
    medians_of_others,
    number_pairs,
    renumbered,
    starts,
    sums,
    sums_of_others,
)
from rilib.stats.outliers import LEAST_OUTLIER, outlier_limit
from rilib.stats.replicates import Levels
from rilib.stats.tolerance import Window, calibrate, default_window

_WITHIN_A_LAB = 1.8  # the SD of a source's next run that is assumed until it shows its own
_EVIDENCE = ["n", "distance", "uncertainty"]


@dataclass(frozen=True)
class Repeatability:
    window: Window  # for the source's next run
    replicate_limit: float  # how far a value may lie from its batch's
    batch_limit: float  # how far a batch's value may lie from the source's

    def to_json(self) -> dict[str, Any]:
        """Libraries store this: the keys never change."""
        return {
            "window": self.window.to_json(),
            "replicate_limit": self.replicate_limit,
            "batch_limit": self.batch_limit,
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Repeatability":
        return cls(Window.from_json(stored["window"]), stored["replicate_limit"], stored["batch_limit"])


DEFAULT_REPEATABILITY = Repeatability(default_window(_WITHIN_A_LAB), replicate_limit=5.0, batch_limit=8.0)


def repeatabilities(levels: Levels) -> dict[int, Repeatability]:
    """For each source that has replicates."""
    values, default = _repeated(levels), DEFAULT_REPEATABILITY
    if values.empty:
        return {}
    batches = values.drop_duplicates("batch_row")
    within = _limits(values, "batch_row", values["ri"] - values["batch_ri"], default.replicate_limit)
    between = _limits(batches, "source_value_row", batches["batch_ri"] - batches["source_ri"], default.batch_limit)
    windows = {
        int(str(source)): calibrate(cases, cases["batch"].nunique(), default.window)
        for source, cases in _left_out(values).groupby("source")
    }
    return {source: Repeatability(window, within[source], between[source]) for source, window in windows.items()}


def own_tolerances(levels: Levels, repeatability: Mapping[int, Repeatability]) -> Floats:
    """For each source value, the half-width that holds 95% of its source's next values."""
    source_values = levels.source_values
    evidence = source_values[["ri"]].assign(n=1.0, distance=0.0, uncertainty=0.0)
    if len(values := _repeated(levels)):
        totals = _batch_evidence(values)[1].groupby("source_value_row")[_EVIDENCE].sum()  # (7.1)
        evidence.loc[totals.index, _EVIDENCE] = totals.assign(uncertainty=totals["uncertainty"] / totals["n"].clip(1))
    tolerance, n_batches = DEFAULT_REPEATABILITY.window.tolerance(evidence), source_values["n_batches"].to_numpy()
    for source, rows in source_values.groupby("source").indices.items():
        if known := repeatability.get(int(str(source))):
            own = known.window.tolerance(evidence.iloc[rows])
            # Replicates of one day can show that the default window is too narrow, but not that it is too wide.
            tolerance[rows] = own if n_batches[rows].max() > 1 else np.maximum(own, tolerance[rows])
    return tolerance


def _repeated(levels: Levels) -> pd.DataFrame:
    """The values that are not their source's only one of the analyte, beside their batch's and their source's value."""
    source_values = levels.source_values[["source", "ri", "n_batches"]].rename(columns={"ri": "source_ri"})
    batches = levels.batches[["batch", "ri", "n"]].rename(columns={"ri": "batch_ri"})
    values = levels.values[levels.source_values["n"].to_numpy()[levels.values["source_value_row"]] > 1]
    return values.join(batches, on="batch_row").join(source_values, on="source_value_row").reset_index(drop=True)


def _left_out(values: pd.DataFrame) -> pd.DataFrame:
    """(7.2): a case per value of an analyte in several batches: `source`, `batch`, `error`, and the rest's evidence."""
    row, batches = _batch_evidence(values)
    parent = renumbered(batches["source_value_row"].to_numpy())
    n, distance, uncertainty = (sums_of_others(parent, batches[name].to_numpy()) for name in _EVIDENCE)
    ri = medians_of_others(parent, batches["ri"].to_numpy())
    rest = batches.assign(ri=ri, n=n, distance=distance, uncertainty=uncertainty / n.clip(1))
    cases = rest.iloc[row].reset_index(drop=True)
    return cases.assign(error=values["ri"] - cases["ri"]).dropna(subset="ri")


def _batch_evidence(values: pd.DataFrame) -> tuple[Ints, pd.DataFrame]:
    """Each value's row in a frame of batches, which has what each batch adds to the sums in (7.1).

    In a source that has no analyte in two batches, each value stands for a batch: nothing better is known.
    """
    has_batches = values.groupby("source")["n_batches"].transform("max") > 1
    batch = values["batch"].where(has_batches, values.index)
    batch_ri = values["batch_ri"].where(has_batches, values["ri"])
    row, one_per_batch = number_pairs(values["source_value_row"].to_numpy(), batch.to_numpy())
    from_source, from_batch = (batch_ri - values["source_ri"]).abs(), (values["ri"] - batch_ri).abs()
    counts = from_source <= GROSS
    batches = values[["source", "source_value_row"]].assign(
        batch=batch, ri=batch_ri, n=counts.astype(float), distance=from_source.where(counts, 0)
    )
    mean_from_batch = sums(row, from_batch.where(from_batch <= GROSS, 0).to_numpy()) / np.bincount(row)
    return row, batches.iloc[one_per_batch].assign(uncertainty=mean_from_batch)


def _limits(rows: pd.DataFrame, parent: str, deviation: pd.Series, default: float) -> dict[int, float]:
    """By source, (8.1) of how far rows lie from their parent's median. A source with few is drawn to the library's."""
    group, source, d = renumbered(rows[parent].to_numpy()), rows["source"].to_numpy(), deviation.abs().to_numpy()
    count = np.bincount(group)
    usable = d <= CLUSTER_RADIUS
    usable[in_order(group, d)[starts(count)]] = False  # each group's smallest: the median itself, or its mirror image
    d = np.where(count[group] == 2, 2**0.5 * d, d)[usable]  # half the gap between two values is an SD over √2
    of_library = outlier_limit(d, default, LEAST_OUTLIER)
    of_source = {
        each: outlier_limit(np.asarray(own, float), of_library, LEAST_OUTLIER)
        for each, own in pd.Series(d).groupby(source[usable])
    }
    return {each: of_source.get(each, of_library) for each in np.unique(source).tolist()}
