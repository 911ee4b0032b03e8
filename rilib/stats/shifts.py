"""Step 9: a whole source, batch or run, or a stretch of one, that lies to one side of its peers.

Both searches take a frame with a row per value, sorted by `group` (its source, batch or run, numbered from 0) and then
in order of elution, with its `analyte` and `z` of (9.1): its distance to the side in question, in limits. A value whose
z is NaN takes no part. They yield, for each shift, the positions of its values.
"""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from rilib.stats.groups import Floats, Ints, number_pairs, sums

_BEYOND, _LEANING = 1.0, 0.5  # z above which a value is beyond the limit, and above which it leans that way

# Of a group that is shifted as a whole:
_SHARE_BEYOND, _SHARE_LEANING = 0.5, 0.8
_FEWEST_BEYOND = 3  # compounds

# Of a stretch:
_POINTS_BEYOND, _POINTS_LEANING, _POINTS_IN_PLACE = 1, 0, -2  # for a compound
_LEAST_SCORE = 4
_SLACK = 0.1  # points
_PARTS_OF_A_POINT = math.factorial(7)  # any number of replicates up to ten divides it


def shifted_groups(rows: pd.DataFrame) -> Iterator[Ints]:
    """(9.2): the groups in which most values are beyond the limit, and nearly all lean that way."""
    group, analyte, z = (rows[name].to_numpy() for name in ("group", "analyte", "z"))
    compared, beyond, leaning = ~np.isnan(z), z > _BEYOND, z > _LEANING
    n = sums(group, compared)
    shifted = (sums(group, beyond) > _SHARE_BEYOND * n) & (sums(group, leaning) >= _SHARE_LEANING * n)
    for each in np.flatnonzero(shifted):
        members = _members(group, each)
        if len(np.unique(analyte[members[beyond[members]]])) >= _FEWEST_BEYOND:
            yield members[compared[members]]


def shifted_stretches(rows: pd.DataFrame) -> Iterator[Ints]:
    """(9.3): in each group, the consecutive values with the highest score, if that is high enough."""
    group, analyte, z = (rows[name].to_numpy() for name in ("group", "analyte", "z"))
    if (z > _BEYOND).sum() < _LEAST_SCORE:
        return
    compound, one_per_compound = number_pairs(group, analyte)
    points = np.select([z > _BEYOND, z > _LEANING, z <= _LEANING], [_POINTS_BEYOND, _POINTS_LEANING, _POINTS_IN_PLACE])
    score, start = _best_stretch_ending_at(group, points, replicates=np.bincount(compound)[compound])
    M = np.bincount(group[one_per_compound])[group]
    needed = np.maximum(np.log(M), _LEAST_SCORE) - _SLACK  # a longer list has longer stretches by chance
    for each in np.unique(group[score >= needed]):
        members = _members(group, each)
        end = members[score[members].argmax()]
        stretch = np.arange(start[end], end + 1)
        yield stretch[z[stretch] > _LEANING]


def _best_stretch_ending_at(group: Ints, points: Ints, replicates: Ints) -> tuple[Floats, Ints]:
    """For each row, the highest sum of points of a stretch that ends there, and where the shortest such one starts.

    That sum is the group's running total less its lowest total before. Replicates share their compound's points, in
    whole parts: with fractions, the last bits of a sum would choose between stretches that score alike.
    """
    parts = pd.Series(points * (_PARTS_OF_A_POINT // replicates))
    total = parts.groupby(group).cumsum()
    before = total - parts
    lowest = before.groupby(group).cummin()
    start = np.maximum.accumulate(np.where(before == lowest, np.arange(len(group)), 0))
    return (total - lowest).to_numpy() / _PARTS_OF_A_POINT, start


def _members(group: Ints, which: int | np.integer) -> Ints:
    return np.arange(np.searchsorted(group, which), np.searchsorted(group, which, "right"))
