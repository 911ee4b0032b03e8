"""Weights by which each source counts alike, however many values it has."""

import numpy as np

from rilib.stats.groups import Floats, Ints


def equal_group_weights(group: Ints) -> Floats:
    """A weight a row, such that all groups weigh alike and the weights average 1."""
    _, number, count = np.unique(group, return_inverse=True, return_counts=True)
    return np.asarray(len(group) / (len(count) * count[number]))


def weighted_quantile(values: Floats, weights: Floats, share: float) -> float:
    """Weibull's quantile, for weights that average 1: a value stands at the weight up to it, over the total plus 1."""
    order = np.lexsort((weights, values.round(9)))
    return float(np.interp(share, np.cumsum(weights[order]) / (len(values) + 1), values[order]))
