"""Which of the library's windows hold each of many RIs, and how plausible each of those candidates is.

`expected` has `library_ri`, `window`, `tolerance` and `n_sources`. Trying every peak with every window would be too
slow for a large library, so neighbouring peaks are tried together, with only the windows that reach them.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from rilib.stats.groups import Floats, Ints
from rilib.stats.plausibility import EDGE, plausibility

_MOST_NEIGHBOURS = 32  # peaks that are tried together
_STRETCHES = 200  # the library's range is cut into at most so many, and neighbours lie in one of them


class InWindows(NamedTuple):
    pairs: pd.DataFrame  # `peak` and `candidate`: positions in the RIs and in `expected`
    counts: Ints  # for each RI, how many windows hold it
    score_left_out: Floats  # for each RI, the summed plausibility of those that are not among the pairs


class _Block(NamedTuple):
    """Neighbouring peaks, and the candidates whose windows reach them."""

    peaks: Ints
    candidates: Ints
    scores: Floats  # by peak and candidate; 0 outside the window


def in_windows(ri: Floats, expected: pd.DataFrame, most: Ints) -> InWindows:
    """Find the candidates whose windows hold each RI. At least its `most` best are listed, if it has so many."""
    counts, total = np.zeros(len(ri), int), np.zeros(len(ri))
    peaks, candidates, scores = [np.empty(0, int)], [np.empty(0, int)], [np.empty(0)]
    for block in _blocks(ri, expected):
        counts[block.peaks] = np.count_nonzero(block.scores, axis=1)
        total[block.peaks] = block.scores.sum(axis=1)
        row, column = _highest(block.scores, most[block.peaks].max())
        peaks.append(block.peaks[row])
        candidates.append(block.candidates[column])
        scores.append(block.scores[row, column])
    pairs = pd.DataFrame({"peak": np.concatenate(peaks), "candidate": np.concatenate(candidates)})
    kept = np.bincount(pairs["peak"], np.concatenate(scores), len(ri))
    return InWindows(pairs, counts, np.maximum(total - kept, 0))


def count_holding(ri: Floats, expected: pd.DataFrame) -> Ints:
    """How many windows hold each RI, but for those that end just there. This tries no pair."""
    centre, window = expected[["library_ri", "window"]].to_numpy(float).T
    return np.searchsorted(np.sort(centre - window), ri) - np.searchsorted(np.sort(centre + window), ri)


def total_plausibility(ri: Floats, expected: pd.DataFrame) -> Floats:
    """How well the library explains a peak at each RI: the sum of all its candidates' plausibilities."""
    total = np.zeros(len(ri))
    for block in _blocks(ri, expected):
        total[block.peaks] = block.scores.sum(axis=1)
    return total


def _highest(scores: Floats, most: int) -> tuple[Ints, ...]:
    """The rows and columns of each row's `most` highest scores above 0, with any that tie with them."""
    surplus = scores.shape[1] - most
    lowest_kept = np.partition(scores, surplus, axis=1)[:, [surplus]] if surplus > 0 else 0
    return np.nonzero(scores >= np.maximum(lowest_kept, np.finfo(float).tiny))


def _blocks(ri: Floats, expected: pd.DataFrame) -> Iterator[_Block]:
    if expected.empty:
        return
    by_ri = np.argsort(expected["library_ri"].to_numpy(float), kind="stable")
    columns = expected[["library_ri", "window", "tolerance", "n_sources"]].to_numpy(float)
    centre, window, tolerance, n_sources = columns[by_ri].T
    window = window + EDGE
    widest = window.max()
    for peaks in _neighbours(ri, stretch=max(widest, np.ptp(centre) / _STRETCHES, 1)):
        lowest, highest = ri[peaks[0]], ri[peaks[-1]]
        first, last = np.searchsorted(centre, [lowest - widest, highest + widest])
        near = slice(first, last)
        reaches = (centre[near] + window[near] >= lowest) & (centre[near] - window[near] <= highest)
        reaching = first + np.flatnonzero(reaches)
        delta = ri[peaks, None] - centre[reaching]
        scores = plausibility(delta, tolerance[reaching], n_sources[reaching]) * (abs(delta) <= window[reaching])
        yield _Block(peaks, by_ri[reaching], scores)


def _neighbours(ri: Floats, stretch: float) -> Iterator[Ints]:
    """The positions of the RIs that are not NaN, by rising RI, in small groups that span at most `stretch` units."""
    order = np.argsort(ri, kind="stable")[: np.isfinite(ri).sum()]
    in_new_stretch = np.diff(ri[order] // stretch, prepend=-np.inf) > 0
    starts = np.flatnonzero(in_new_stretch | (np.arange(len(order)) % _MOST_NEIGHBOURS == 0))
    for start, end in pairwise([*starts, len(order)]):
        yield order[start:end]
