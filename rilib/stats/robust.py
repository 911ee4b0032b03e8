"""Robust estimates and outlier tests: Algorithm A (ISO 13528), Grubbs and the generalized ESD test."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rilib.stats.groups import Floats, Ints, sums

# The constants of ISO 13528.
MAD_TO_SD = 1.483
ROBUST_MEAN_ERROR = 1.25  # the standard error of a robust mean, over that of the plain mean
_CLIP = 1.5  # SDs
_CLIPPED_TO_SD = 1.134

_MOST_ROUNDS = 1000
_CONVERGED, _VANISHED = 1e-10, 1e-7  # of the first SD: a change, and an SD, that count as none


@dataclass(frozen=True)
class Esd:
    """A generalized ESD test, step by step: the position of the value removed, its statistic R and its limit."""

    removed: tuple[int, ...]
    statistics: tuple[float, ...]
    limits: tuple[float, ...]

    @property
    def outliers(self) -> tuple[int, ...]:
        """Positions of the outliers, the farthest first: all that were removed up to the last step past its limit."""
        past = np.flatnonzero(np.greater(self.statistics, self.limits))
        return self.removed[: past[-1] + 1] if past.size else ()


def algorithm_a_by(values: ArrayLike, groups: ArrayLike, floor: ArrayLike = 0.0) -> pd.DataFrame:
    """Algorithm A within each group: a frame of `mean`, `sd` and `u`, indexed by group in sorted order.

    It iterates to convergence, because the standard's stopping rule, the third figure, is ten index units. The SD never
    falls below `floor` (one number, or one a group), which whole-number values need. One value has no SD. Below five
    values the result is not robust.
    """
    group, labels = pd.factorize(np.asarray(groups), sort=True)
    values = np.asarray(values, float)
    count = np.bincount(group)
    median = pd.Series(values).groupby(group).median().to_numpy()
    centred = values - median[group]
    least = np.broadcast_to(np.asarray(floor, float), count.shape)
    mean = np.zeros(len(count))
    sd = MAD_TO_SD * pd.Series(np.abs(centred)).groupby(group).median().to_numpy()
    sd = np.maximum(np.where(sd > 0, sd, _mean_and_sd(centred, group, count)[1]), least)  # most agree: start at the SD
    first_sd = sd
    for _ in range(_MOST_ROUNDS):
        reach = _CLIP * sd[group]
        new_mean, new_sd = _mean_and_sd(np.clip(centred, mean[group] - reach, mean[group] + reach), group, count)
        new_sd = np.maximum(_CLIPPED_TO_SD * new_sd, least)
        live = np.bincount(group, minlength=len(count)) > 0
        moving = live & (np.abs(new_mean - mean) + np.abs(new_sd - sd) > _CONVERGED * first_sd)
        mean, sd = np.where(live, new_mean, mean), np.where(live, new_sd, sd)
        centred, group = centred[moving[group]], group[moving[group]]
        if not group.size:
            break
    sd = np.where(count > 1, np.where(sd > _VANISHED * first_sd, sd, least), np.nan)
    return pd.DataFrame({"mean": median + mean, "sd": sd, "u": ROBUST_MEAN_ERROR * sd / np.sqrt(count)}, index=labels)


def _mean_and_sd(values: Floats, group: Ints, count: Ints) -> tuple[Floats, Floats]:
    mean = sums(group, values, len(count)) / count
    squares = sums(group, (values - mean[group]) ** 2, len(count))
    return mean, np.sqrt(squares / np.maximum(count - 1, 1))


def deviation_limit(count: ArrayLike, alpha: ArrayLike) -> Floats:
    """The limit for |x - mean| / SD of a given one of `count` normal values: Mandel's h. NaN below three values."""
    from scipy.special import stdtrit

    p = np.where(np.asarray(count) < 3, np.nan, count)
    t = -stdtrit(p - 2, np.asarray(alpha, float) / 2)
    return np.asarray((p - 1) * t / np.sqrt(p * (t**2 + p - 2)))


def grubbs_limit(count: ArrayLike, alpha: float) -> Floats:
    """The two-sided limit for |x - mean| / SD of the farthest of `count` normal values."""
    return deviation_limit(count, alpha / np.maximum(count, 1))


def generalized_esd(values: ArrayLike, max_outliers: int, alpha: float = 0.05, floor: float = 0.0) -> Esd:
    """Rosner's test for up to `max_outliers` outliers, which cannot mask one another. With one, it is Grubbs' test.

    The SD never falls below `floor`, so that 1030, 1030, 1031 has no outlier.
    """
    values = np.asarray(values, float)
    left = np.arange(len(values))
    removed: list[int] = []
    statistics: list[float] = []
    while len(removed) < max_outliers and len(left) >= 3:
        distance = np.abs(values[left] - values[left].mean())
        sd = max(values[left].std(ddof=1), floor)
        if np.ptp(values[left]) == 0:
            break
        statistics.append(float(distance.max() / sd))
        removed.append(int(left[distance.argmax()]))
        left = np.delete(left, distance.argmax())
    limits = grubbs_limit(len(values) - np.arange(len(removed)), alpha)
    return Esd(tuple(removed), tuple(statistics), tuple(limits.tolist()))
