"""Pick a homologous series out of a raw peak list: the chain of large peaks whose spacing and size change smoothly."""

import numpy as np
from numpy.typing import NDArray

from rilib.retention.formulas import Floats

MOST_CANDIDATES = 250  # the largest peaks; the search takes time as the cube of this
REQUIRED_PEAK = 1000.0  # what the peak that the series must hold earns: more than any chain without it
MISSING_MEMBER = 4.5  # the cost of stepping over a member that has no peak
LARGE_PEAK = 5.0  # what a peak of the usual size earns; one 300 times smaller earns nothing
FEWEST_EVEN, LAST_EVEN = 8, 44  # a mixture of even n-alkanes has at least so many, and ends by this carbon number


def pick_series(times: Floats, sizes: Floats | None = None, through: float | None = None) -> list[tuple[int, int]]:
    """For each peak of the series: its place in `times`, and how many members after the first one it comes.

    `sizes` are areas or heights. The series must hold the peak whose time is `through`, if that is given.
    """
    level = _levels(sizes) if sizes is not None else np.zeros(len(times))
    worth = LARGE_PEAK + 2.0 * np.clip(level, -4.0, 0.0)
    worth[times == through] += REQUIRED_PEAK
    largest = np.argsort(-worth, kind="stable")[:MOST_CANDIDATES]
    candidates = largest[np.unique(times[largest], return_index=True)[1]]  # by time, one for each time
    if len(candidates) < 2:
        return [(int(place), 0) for place in candidates]
    chain = _best_chain(times[candidates], level[candidates], worth[candidates])
    return [(int(candidates[place]), member) for place, member in chain]


def looks_even_only(first_carbon: int, times: Floats) -> bool:
    """Whether the spacing of a series shows that it has every other carbon."""
    if first_carbon % 2 or len(times) < 6:
        return False
    shrinking, by_ones, by_twos = _shrinking(first_carbon, times)
    return bool(np.mean((shrinking > (by_ones + by_twos) / 2) & (shrinking < 2 * by_twos)) > 2 / 3)


def may_be_even_only(first_carbon: int, times: Floats) -> bool:
    """Whether a series could be one of the mixtures of even carbons that are sold, and its spacing does not deny it."""
    if first_carbon % 2 or len(times) < FEWEST_EVEN or first_carbon + 2 * (len(times) - 1) > LAST_EVEN:
        return looks_even_only(first_carbon, times)
    shrinking, by_ones, _ = _shrinking(first_carbon, times)
    return bool(np.mean(np.abs(shrinking / by_ones - 1) < 0.2) < 0.5)


def _shrinking(first_carbon: int, times: Floats) -> tuple[Floats, Floats, Floats]:
    """By how much each step is shorter than the last, and by how much it would be for steps of one and two carbons.

    On a ramp, that is about 1 / (n + 4) for every carbon that the step spans.
    """
    count = np.arange(1, len(times) - 1)
    return -np.diff(np.log(np.diff(times))), 1 / (first_carbon + count + 4), 2 / (first_carbon + 2 * count + 4)


def _levels(sizes: Floats) -> Floats:
    """Sizes in powers of ten below the typical large peak. One huge solvent peak does not set that standard."""
    logs = np.log10(np.where(sizes > 0, sizes, np.nanmin(sizes[sizes > 0])))
    return np.asarray(logs - np.median(np.sort(logs)[-5:]))


def _best_chain(t: Floats, level: Floats, worth: Floats) -> list[tuple[int, int]]:
    """Find the best chain by dynamic programming.

    At [m, j, k] is the best chain that ends with peaks j and k, and lacks m members between them.
    """
    n = len(t)
    ordered = t[None, :] > t[:, None]
    spacing = np.log(np.where(ordered, t[None, :] - t[:, None], 1.0) / np.array([1, 2])[:, None, None])
    size_jump = np.minimum(4.0 * (level[None, :] - level[:, None]) ** 2, 10.0)
    earned = worth[None, :] - size_jump - MISSING_MEMBER * np.array([0, 1])[:, None, None]
    score = np.where(ordered, worth[:, None] + earned, -np.inf)
    trend = np.full(score.shape, np.nan)  # how the log of the spacing changed at the last step
    previous = np.full(score.shape, -1)  # the step before it, as m * n + i
    for j in range(1, n - 1):
        later = np.arange(j + 1, n)
        for missing in (0, 1):
            change = spacing[missing, j, later] - spacing[:, :j, j].reshape(-1, 1)
            total = score[:, :j, j].reshape(-1, 1) - _unevenness(change, trend[:, :j, j].reshape(-1, 1))
            best, each = total.argmax(axis=0), np.arange(len(later))
            reached = total[best, each] + earned[missing, j, later]
            better = reached > score[missing, j, later]
            missing_before, peak_before = np.divmod(best, j)
            improved = (missing, j, later[better])
            score[improved] = reached[better]
            previous[improved] = (missing_before * n + peak_before)[better]
            trend[improved] = change[best, each][better]
    return _trace_back(score, previous)


def _trace_back(score: Floats, previous: NDArray[np.int_]) -> list[tuple[int, int]]:
    """Follow the best chain from its last step to its first."""
    n = score.shape[-1]
    missing, j, k = (int(each) for each in np.unravel_index(score.argmax(), score.shape))
    places, advances = [k], []
    while missing >= 0:
        places.append(j)
        advances.append(missing + 1)
        missing, i = divmod(int(previous[missing, j, k]), n)
        j, k = i, j
    return list(zip(places[::-1], np.cumsum([0, *advances[::-1]]).tolist(), strict=True))


def _unevenness(change: Floats, trend: Floats) -> Floats:
    """The cost of a change in spacing: little if it is small, or keeps up the trend as in an oven hold."""
    expected = np.clip(change, np.minimum(np.nan_to_num(trend), 0), np.clip(np.nan_to_num(trend, nan=0.7), 0, 1.5))
    surprise = np.abs(change - expected) + 0.1 * np.abs(change)
    return 2.5 * np.log1p((surprise / 0.3) ** 2)
