"""Compute sums, medians and order within many small groups at once. `group` numbers each row's group from 0."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

KEYS_PER_UNIT = 1000  # values are compared as whole thousandths, so that the last bits never settle a tie
_LARGEST_VALUE = 10**7  # far beyond any index in alkane units


def sums(group: Ints, values: Floats | Bools | Ints, size: int = 0) -> Floats:
    """Each group's sum, for at least `size` groups."""
    return np.bincount(group, values, size).astype(float, copy=False)


def sums_of_others(group: Ints, values: Floats) -> Floats:
    """For each value, the sum of the rest of its group."""
    return sums(group, values)[group] - values


def medians(group: Ints, values: Floats, size: int = 0) -> Floats:
    """Each group's median, for at least `size` groups; NaN if it is empty."""
    count = np.bincount(group, minlength=size)
    start = starts(count)
    ranked = np.append(values[in_order(group, values)], np.nan)
    return np.where(count > 0, (ranked[start + (count - 1) // 2] + ranked[start + count // 2]) / 2, np.nan)


def medians_of_others(group: Ints, values: Floats) -> Floats:
    """For each value, the median of the rest of its group; NaN if it is alone."""
    count = np.bincount(group)
    order = in_order(group, values)
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order))
    start, others = starts(count)[group], count[group] - 1
    ranked = np.append(values[order], np.nan)
    lower, upper = (
        ranked[np.where(middle < rank, middle, middle + 1)]  # steps over the value itself
        for middle in (start + (others - 1) // 2, start + others // 2)
    )
    return np.where(others > 0, (lower + upper) / 2, np.nan)


def ranges(group: Ints, values: Floats) -> tuple[Floats, Floats]:
    """Each group's lowest and highest value. No group may be empty."""
    lowest, highest = np.full(group.max() + 1, np.inf), np.full(group.max() + 1, -np.inf)
    np.minimum.at(lowest, group, values)
    np.maximum.at(highest, group, values)
    return lowest, highest


def starts(count: Ints) -> Ints:
    """Where groups of these sizes begin, once the rows are sorted by group."""
    return np.cumsum(count) - count


def in_order(group: Ints, values: Floats) -> Ints:
    """The positions that sort the rows by group and then by value."""
    return np.argsort(sort_keys(group, values))


def sort_keys(group: Ints, values: Floats) -> Ints:
    """Make one integer for each row that sorts by group and then by value, with wide gaps between groups.

    For speed: one sort or search of these serves all groups, and is several times faster than one on two columns.
    """
    within_group = np.rint(np.clip(values, -_LARGEST_VALUE, _LARGEST_VALUE) * KEYS_PER_UNIT).astype(np.int64)
    return np.asarray(group * (10 * _LARGEST_VALUE * KEYS_PER_UNIT) + within_group)


def number_pairs(first: Ints, second: Ints) -> tuple[Ints, Ints]:
    """Number the distinct pairs in order. Return each row's number, and one row for each number."""
    number = np.unique(first * (np.ptp(second) + 1) + second, return_inverse=True)[1]
    row = np.empty(number.max() + 1, np.int64)
    row[number] = np.arange(len(number))
    return number, row


def renumbered(group: Ints) -> Ints:
    """The groups numbered afresh, in their order, so that none is empty."""
    return np.asarray((np.cumsum(np.bincount(group) > 0) - 1)[group])


def equal_group_weights(group: Ints) -> Floats:
    """A weight a row, such that all groups weigh alike and the weights average 1."""
    _, number, count = np.unique(group, return_inverse=True, return_counts=True)
    return np.asarray(len(group) / (len(count) * count[number]))


def weighted_quantile(values: Floats, weights: Floats, share: float) -> float:
    """Weibull's quantile, for weights that average 1: a value stands at the weight up to it, over the total plus 1."""
    order = np.lexsort((weights, values.round(9)))
    return float(np.interp(share, np.cumsum(weights[order]) / (len(values) + 1), values[order]))
