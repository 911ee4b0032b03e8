"""Medians and clusters of many small groups at once. Groups are numbered from 0, and none is empty."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

REACH = 20.0  # values this close belong to one cluster, in alkane units
_STEPS = 1000  # values are compared as whole thousandths, so that rounding never settles a tie


def sums(group: Ints, values: Floats | Bools | Ints, size: int = 0) -> Floats:
    return np.bincount(group, values, size).astype(float, copy=False)


def in_order(group: Ints, values: Floats) -> Ints:
    """The positions that sort the rows by group and then by value."""
    return np.argsort(_keys(group, values))


def number_pairs(first: Ints, second: Ints) -> tuple[Ints, Ints]:
    """Number the distinct pairs in order: each row's number, and a row of each."""
    number = np.unique((first << 32) + second, return_inverse=True)[1]
    row = np.empty(number.max() + 1, np.int64)
    row[number] = np.arange(len(number))
    return number, row


def renumbered(group: Ints) -> Ints:
    """The groups numbered afresh, in their order, so that none is empty."""
    return np.asarray((np.cumsum(np.bincount(group) > 0) - 1)[group])


def medians(group: Ints, values: Floats, size: int = 0) -> Floats:
    """Each group's median. Here alone a group may be empty: it gets NaN."""
    count = np.bincount(group, minlength=size)
    start = np.cumsum(count) - count
    ranked = np.append(values[in_order(group, values)], np.nan)
    return np.where(count > 0, (ranked[start + (count - 1) // 2] + ranked[start + count // 2]) / 2, np.nan)


def medians_of_others(group: Ints, values: Floats) -> Floats:
    """For each value, the median of the rest of its group; NaN if it is alone."""
    count = np.bincount(group)
    order = in_order(group, values)
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    start, others = (np.cumsum(count) - count)[group], count[group] - 1
    ranked = np.append(values[order], np.nan)
    low, high = start + (others - 1) // 2, start + others // 2
    return np.where(others > 0, (ranked[low + (low >= place)] + ranked[high + (high >= place)]) / 2, np.nan)


def cluster_centres(group: Ints, values: Floats, weights: Floats, hint: Floats | None = None) -> Floats:
    """The median of each group's heaviest cluster.

    Of equal clusters, it is the one nearest to `hint` (one a value), or else to the group's lower median.
    """
    count, centres = np.bincount(group), sums(group, values)
    several = np.flatnonzero(count[group] > 1)
    if several.size:
        hint = None if hint is None else hint[several]
        centres[count > 1] = _heaviest(renumbered(group[several]), values[several], weights[several], hint)
    return centres


def _heaviest(group: Ints, values: Floats, weights: Floats, hint: Floats | None) -> Floats:
    count = np.bincount(group)
    keys = _keys(group, values)
    order = np.argsort(keys)
    keys, group, values = keys[order], group[order], values[order]
    running = np.append(0, np.cumsum(np.rint(weights[order] * 1e6).astype(np.int64)))
    support = sum(
        running[np.searchsorted(keys, keys + reach, "right")] - running[np.searchsorted(keys, keys - reach)]
        for reach in (int(REACH * _STEPS / 2), int(REACH * _STEPS))
    )
    start = np.cumsum(count) - count
    near = values[start + (count - 1) // 2][group] if hint is None else hint[order]
    away = np.where(support == np.maximum.reduceat(support, start)[group], abs(values - near).round(6), np.inf)
    peak = np.minimum.reduceat(np.where(away == np.minimum.reduceat(away, start)[group], keys, keys[-1]), start)
    low = np.searchsorted(keys, peak - int(REACH * _STEPS))
    high = np.searchsorted(keys, peak + int(REACH * _STEPS), "right")
    below, above = (low + high - 1) // 2, (low + high) // 2
    halved = (high - low >= 4) & (values[above] - values[below] > REACH / 2)  # the median lies between two clusters
    return np.where(halved, values[np.where(peak <= keys[below], below, above)], (values[below] + values[above]) / 2)


def _keys(group: Ints, values: Floats) -> Ints:
    """One integer that sorts by group and then by value."""
    return np.asarray((group << 36) + np.rint(np.clip(values, -1e7, 1e7) * _STEPS).astype(np.int64))
