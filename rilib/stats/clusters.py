"""The cluster median (1.1): a median that never falls between two clusters of values."""

import numpy as np

from rilib.stats.groups import KEYS_PER_UNIT, Floats, Ints, renumbered, sort_keys, starts, sums

CLUSTER_RADIUS = 20.0  # alkane units: values this close belong to one cluster
_FEWEST_FOR_TWO_CLUSTERS = 4  # values


def cluster_medians(group: Ints, values: Floats, weights: Floats | None = None, hint: Floats | None = None) -> Floats:
    """In each group, the median of the values around the best supported one. No group may be empty.

    Of equally supported values it takes the one nearest to `hint` (one a value), or else to the group's lower median.
    """
    weights = np.ones(len(values)) if weights is None else weights
    count, result = np.bincount(group), sums(group, values)
    rows = np.flatnonzero(count[group] > 1)  # a value that is alone is its own median, and need not be sorted
    if rows.size:
        hint = None if hint is None else hint[rows]
        result[count > 1] = _cluster_medians(renumbered(group[rows]), values[rows], weights[rows], hint)
    return result


def _cluster_medians(group: Ints, values: Floats, weights: Floats, hint: Floats | None) -> Floats:
    keys = sort_keys(group, values)
    order = np.argsort(keys)
    keys, group, values = keys[order], group[order], values[order]
    count = np.bincount(group)
    start = starts(count)
    hint = values[start + (count - 1) // 2][group] if hint is None else hint[order]

    support = _support(keys, weights[order])
    best_supported = support == np.maximum.reduceat(support, start)[group]
    from_hint = np.where(best_supported, abs(values - hint).round(6), np.inf)
    nearest = from_hint == np.minimum.reduceat(from_hint, start)[group]
    mode = np.minimum.reduceat(np.where(nearest, keys, keys[-1]), start)  # of equals, the lowest

    first, end = _within(keys, mode, CLUSTER_RADIUS)
    lower, upper = (first + end - 1) // 2, (first + end) // 2
    two_clusters = (end - first >= _FEWEST_FOR_TWO_CLUSTERS) & (values[upper] - values[lower] > CLUSTER_RADIUS / 2)
    on_the_side_of_the_mode = np.where(mode <= keys[lower], values[lower], values[upper])
    return np.where(two_clusters, on_the_side_of_the_mode, (values[lower] + values[upper]) / 2)


def _support(keys: Ints, weights: Floats) -> Ints:
    """The weight within the radius of each value, plus that within half of it. In whole millionths, for exact ties."""
    running = np.append(0, np.cumsum(np.rint(weights * 1e6).astype(np.int64)))
    support = np.zeros_like(keys)
    for radius in (CLUSTER_RADIUS / 2, CLUSTER_RADIUS):
        first, end = _within(keys, keys, radius)
        support += running[end] - running[first]
    return support


def _within(keys: Ints, centres: Ints, radius: float) -> tuple[Ints, Ints]:
    """The slice of the sorted keys that lies within the radius of each centre."""
    reach = int(radius * KEYS_PER_UNIT)
    return np.searchsorted(keys, centres - reach), np.searchsorted(keys, centres + reach, "right")
