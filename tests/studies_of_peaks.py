"""Simulated studies of many runs, and the score of a grouping against the truth."""

import numpy as np
import pandas as pd


def simulated_study(runs, compounds, seed, *, drift=3.0, delay=15.0, strays=0.05):
    """`run ri area compound`. Runs are shifted and tilted, large peaks run late, and stray peaks have no compound."""
    random = np.random.default_rng(seed)
    centre = 810 + np.cumsum(3 + random.exponential(5, compounds))
    size, share = random.normal(0, 1.8, compounds), random.choice([1, 0.9, 0.5, 0.2], compounds, p=[0.4, 0.3, 0.2, 0.1])
    tables = []
    for run in range(runs):
        held = np.flatnonzero(random.random(compounds) < share)
        area = np.exp(size[held] + random.normal(0, 0.7, len(held)) + random.normal(0, 0.5))
        ri = centre[held] + random.normal(0, drift) + random.normal(0, drift) * (centre[held] - centre.mean()) / 1000
        ri += 0.5 * random.standard_t(5, len(held)) + delay * (area / np.exp(size.max() + 2)) ** 0.75
        steps = 2 * np.arange(len(held))
        ri = np.maximum.accumulate(ri - steps) + steps  # a late peak pushes the next ones ahead of it
        extra = random.poisson(strays * compounds)
        peaks = {
            "ri": np.append(ri, random.uniform(810, centre[-1], extra)).round(3),
            "area": (1e5 * np.append(area, random.lognormal(-2, 1, extra))).round(1),
            "compound": np.append(held, [np.nan] * extra),
        }
        tables.append(pd.DataFrame({"run": f"run {run + 1}"} | peaks).sort_values("ri"))
    return pd.concat(tables, ignore_index=True)


def misplaced_and_mixed(compound, row, group=None):
    """How many peaks are not in the row that holds most of their compound's, and how many are in another's row.

    Where compounds are known only within a `group` of runs, a row is judged group by group.
    """
    peaks = pd.DataFrame({"compound": compound, "row": row, "group": 0 if group is None else group})
    peaks = peaks.dropna(subset="compound").fillna({"row": -1})

    def commonest(values):
        return values.mode()[0]

    misplaced = (peaks["row"] != peaks.groupby("compound")["row"].transform(commonest)) | (peaks["row"] < 0)
    mixed = peaks["compound"] != peaks.groupby(["group", "row"])["compound"].transform(commonest)
    return int(misplaced.sum()), int(mixed.sum())
