"""Pick a homologous series out of a raw peak list: the chain of large peaks whose spacing and size change smoothly."""

import numpy as np

from rilib.retention.formulas import Floats

MOST_CANDIDATES = 250
MISSING_MEMBER = 3.5  # the cost of stepping over a member that has no peak; a large peak earns 2


def pick_series(times: Floats, sizes: Floats | None = None, through: float | None = None) -> list[tuple[int, int]]:
    """For each peak of the series: its place in `times`, and how many members after the first one it comes.

    `sizes` are areas or heights. The series must hold the peak whose time is `through`, if that is given.
    """
    level = _levels(sizes) if sizes is not None else np.zeros(len(times))
    worth = 2.0 + np.maximum(level, -3.0) + 1000.0 * (times == through)
    largest = np.argsort(-worth, kind="stable")[:MOST_CANDIDATES]
    candidates = largest[np.unique(times[largest], return_index=True)[1]]  # by time, one for each time
    if len(candidates) < 2:
        return [(int(place), 0) for place in candidates]
    chain = _best_chain(times[candidates], level[candidates], worth[candidates])
    return [(int(candidates[place]), member) for place, member in chain]


def _levels(sizes: Floats) -> Floats:
    """Sizes in powers of ten below the typical large peak. One huge solvent peak does not set that standard."""
    logs = np.log10(np.where(sizes > 0, sizes, np.nanmin(sizes[sizes > 0])))
    return np.minimum(logs - np.median(np.sort(logs)[-5:]), 0.5)


def _best_chain(t: Floats, level: Floats, worth: Floats) -> list[tuple[int, int]]:
    """Dynamic programming: each array holds, at [j, k], the best chain whose last two peaks are j and k."""
    n = len(t)
    gap = np.log(np.where(t[None, :] > t[:, None], t[None, :] - t[:, None], 1.0))
    size_jump = np.minimum(np.abs(level[None, :] - level[:, None]) ** 2, 2.5)
    score = np.where(np.triu(np.ones((n, n), bool), 1), worth[:, None] + worth[None, :] - size_jump, -np.inf)
    members = np.ones((n, n), int)  # how many members the last step advances
    trend = np.full((n, n), np.nan)  # how the log of the spacing changed at that step
    previous = np.full((n, n), -1)
    for j in range(1, n - 1):
        later = np.arange(j + 1, n)
        for advance in (1, 2):
            change = gap[j, later] - np.log(advance) - (gap[:j, j] - np.log(members[:j, j]))[:, None]
            total = score[:j, j, None] - _unevenness(change, trend[:j, j, None]) - MISSING_MEMBER * (advance - 1)
            best = total.argmax(axis=0)
            each = np.arange(len(later))
            reached = total[best, each] + worth[later] - size_jump[j, later]
            better = reached > score[j, later]
            for table, values in ((score, reached), (previous, best), (trend, change[best, each])):
                table[j, later[better]] = values[better]
            members[j, later[better]] = advance
    j, k = (int(each) for each in np.unravel_index(score.argmax(), score.shape))
    places, advances = [k], []
    while j >= 0:
        places.append(j)
        advances.append(members[j, k])
        j, k = int(previous[j, k]), j
    return list(zip(places[::-1], np.cumsum([0, *advances[::-1]]).tolist(), strict=True))


def _unevenness(change: Floats, trend: Floats) -> Floats:
    """The cost of a change in spacing: little if it is small, or keeps up the trend as in an oven hold."""
    expected = np.clip(change, np.minimum(np.nan_to_num(trend), 0), np.clip(np.nan_to_num(trend, nan=0.4), 0, 1.1))
    surprise = np.abs(change - expected) + 0.1 * np.abs(change)
    return 3.0 * np.log1p((surprise / 0.3) ** 2)
