"""Step 8 within a source: how far a value may lie from its batch, and a batch from its method. In alkane units."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from rilib.stats.clusters import CLUSTER_RADIUS
from rilib.stats.groups import in_order, renumbered, starts
from rilib.stats.outliers import LEAST_OUTLIER, outlier_limit
from rilib.stats.replicates import Levels


class Repeatability(NamedTuple):
    replicate_limit: float  # how far a value may lie from its batch's
    batch_limit: float  # how far a batch's value may lie from its method's


DEFAULT_REPEATABILITY = Repeatability(replicate_limit=5.0, batch_limit=8.0)


def repeatabilities(levels: Levels) -> dict[int, Repeatability]:
    """For each source that has replicates under some method."""
    of_method = levels.method_values[["source", "ri"]].rename(columns={"ri": "method_ri"})
    values = levels.values[levels.method_values["n"].to_numpy()[levels.values["method_value_row"]] > 1]
    if values.empty:
        return {}
    values = values.join(levels.batches["ri"].rename("batch_ri"), on="batch_row").join(of_method, on="method_value_row")
    batches, default = values.drop_duplicates("batch_row"), DEFAULT_REPEATABILITY
    within = _limits(values, "batch_row", values["ri"] - values["batch_ri"], default.replicate_limit)
    between = _limits(batches, "method_value_row", batches["batch_ri"] - batches["method_ri"], default.batch_limit)
    return {source: Repeatability(within[source], between[source]) for source in within}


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
