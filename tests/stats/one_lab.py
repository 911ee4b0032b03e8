"""Simulated: one lab's days on one column or two, and how well each window holds the next run."""

import numpy as np
import pandas as pd

from rilib.stats.replicates import collapse
from rilib.stats.tolerance import with_windows

OLD_DAYS = 8
# SDs: of an injection; of a compound on a day; of all compounds on a day.
NOISES = {"injections": (0.5, 0, 0), "mixed": (0.5, 0.4, 0.4), "days": (0.4, 0.3, 1.0), "coarse": (2.0, 1.0, 0)}


def next_runs(days, replicates, noise, *, change, labs=100, compounds=12, seed=0):
    """Per cent of next values that are held, and the median half-width over 1.96 SD. Labs share no compound."""
    random, sds = np.random.default_rng(seed), NOISES[noise]
    true = random.uniform(900, 1900, (labs, compounds))

    def measured(centre, days, replicates):
        shapes = [(labs, days, replicates, compounds), (labs, days, 1, compounds), (labs, days, 1, 1)]
        return centre[:, None, None] + sum(random.normal(0, sd, shape) for sd, shape in zip(sds, shapes, strict=True))

    def as_values(ri, method):
        lab, day, _, compound = (each.ravel() for each in np.indices(ri.shape))
        columns = {"analyte": lab * compounds + compound, "source": lab, "batch": 100 * method + day}
        return pd.DataFrame(columns | {"method": method, "ri": ri.ravel().round(2)})

    values = [as_values(measured(true, days, replicates), method=2)]
    if change:
        values.append(as_values(measured(true - random.uniform(1, 15, true.shape), OLD_DAYS, replicates), method=1))
    levels = collapse(pd.concat(values, ignore_index=True))
    windows = with_windows(levels, {})[0].query("method == 2")
    centre, tolerance = (windows[name].to_numpy().reshape(labs, 1, 1, compounds) for name in ("ri", "tolerance"))
    held = abs(measured(true, 40, 1) - centre) <= tolerance
    return 100 * held.mean(), np.median(tolerance) / (1.96 * np.linalg.norm(sds))
