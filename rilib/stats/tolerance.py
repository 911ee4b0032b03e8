"""Step 5: the window that holds 95% of a new source's correct values. In alkane units.

    h = K * sqrt(A * E + 2 * U)    (7)

A is the analyte's mean error, drawn towards the usual error E of a new value, and U the variance of its consensus.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from rilib.stats.constants import (
    BETWEEN_LABS,
    COVERAGE,
    GROSS,
    NARROWEST,
    NORMAL_95,
    PRIOR_WEIGHT,
    ROUNDING_SD,
    UNSURE,
)
from rilib.stats.groups import (
    Floats,
    equal_group_weights,
    medians,
    medians_of_others,
    ranges,
    sums,
    sums_of_others,
    weighted_quantile,
)
from rilib.stats.replicates import Vote


class Window(NamedTuple):
    mean_error: float = BETWEEN_LABS  # E
    factor: float = NORMAL_95  # K
    is_assumed: bool = True  # whether these defaults have the larger part in it

    def half_width(self, n: Floats, D: Floats, U: Floats) -> Floats:
        """(7), for n values whose distances from their consensus add up to D."""
        E = self.mean_error
        return np.asarray(self.factor * np.sqrt(own_error(E, D, n) * E + UNSURE * U))


def own_error(E: float | Floats, D: Floats, n: Floats) -> Floats:
    """(6): A, an analyte's mean error, drawn towards the usual one."""
    return np.asarray((PRIOR_WEIGHT * E + D) / (PRIOR_WEIGHT + n.clip(1) - 1))


def share_to_hold(n: int) -> float:
    """Of the values of n sources or batches. It is over 95%, as the worst so far is seldom the worst there is."""
    return float(COVERAGE + (1 - COVERAGE) / n**0.5)


def calibrate(values: pd.DataFrame) -> Window:
    """(8): judge each source value by the other sources alone, and find the window that holds enough of them.

    `values` has `analyte_row`, `source_row`, `ri` and `variance`. Each source weighs alike, however many values it has.
    """
    values = values[values.duplicated("analyte_row", keep=False)]
    if values.empty:
        return Window()
    analyte, source, x = (values[name].to_numpy() for name in ("analyte_row", "source_row", "ri"))
    error = abs(x - medians_of_others(analyte, x)).clip(ROUNDING_SD)
    distance = abs(x - medians(analyte, x)[analyte])
    case = error <= GROSS
    if not case.any():
        return Window()
    near = (distance <= GROSS).astype(float)
    n = sums_of_others(analyte, near)
    D, U = (
        sums_of_others(analyte, near * distance) * (n > 1),
        1 / sums_of_others(analyte, 1 / values["variance"].to_numpy()),
    )

    w, L = equal_group_weights(source[case]), len(np.unique(source[case]))
    E = float(np.average(error[case], weights=w))
    K = weighted_quantile((error / Window(E, 1).half_width(n, D, U))[case], w, share_to_hold(L))
    M = len(np.unique(analyte[case]))
    trust = (1 - 1 / L) * (M - 1) / (M - 1 + PRIOR_WEIGHT)  # few sources, or few analytes, can agree by luck
    return Window(E**trust * BETWEEN_LABS ** (1 - trust), K**trust * NORMAL_95 ** (1 - trust), trust < 1 / 2)


def tolerances(values: pd.DataFrame, groups: Vote, mu: Floats, window: Window) -> Floats:
    """h for each group. `values` has voted, and has `ri`, `variance`, and a compilation's `count` and `deviation`."""
    distance, deviation = abs(values["ri"].to_numpy() - mu[groups.outcome]), values["deviation"].to_numpy()
    count, near = values["count"].to_numpy(), distance <= GROSS
    further = np.where(np.isnan(deviation), 0, count - 1)  # a compilation's other values lie its deviation away
    n = sums(groups.outcome, near * (1 + further), len(mu))
    D = sums(groups.outcome, near * (distance + further * np.nan_to_num(deviation)), len(mu))
    U = 1 / sums(groups.group, count / values["variance"].to_numpy())
    least = NORMAL_95 * ranges(groups.group, np.nan_to_num(deviation))[1]
    return np.asarray(np.maximum(window.half_width(n, D, U), least).clip(NARROWEST, GROSS))
