"""How well a source's own values of an analyte agree. In alkane units."""

import numpy as np
import pandas as pd

from rilib.stats.clusters import CLUSTER_RADIUS
from rilib.stats.groups import sums
from rilib.stats.replicates import Levels


def spread(levels: Levels) -> pd.DataFrame:
    """Per source value: `n`, `n_batches`, how many of its values are `agreeing` with it, and their `squares`."""
    row = levels.values["source_value_row"].to_numpy()
    d = levels.values["ri"].to_numpy() - levels.source_values["ri"].to_numpy()[row]
    agrees, size = abs(d) <= CLUSTER_RADIUS, len(levels.source_values)
    return levels.source_values[["n", "n_batches"]].assign(
        agreeing=sums(row, agrees, size), squares=sums(row, np.where(agrees, d**2, 0), size)
    )
