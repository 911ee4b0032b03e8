"""Which of the library's windows hold each of many RIs, and how plausible each of those candidates is."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from rilib.stats.groups import Floats, Ints
from rilib.store.candidates import plausibility

_BLOCK = 32  # peaks that are compared at once with the windows near them
_EDGE = 1e-9


def in_windows(ri: Floats, known: pd.DataFrame, most: Ints) -> tuple[pd.DataFrame, pd.DataFrame]:
    """For each RI, its `most` best candidates: rows of `peak` and `place` (positions in `ri` and `known`) and `score`.

    Also a row per RI, with the number that `fit` and the score of the `rest`, which were left out. `known` has
    `library_ri`, `window`, `tolerance` and `n_sources`.
    """
    fit, total = np.zeros(len(ri), int), np.zeros(len(ri))
    found = [(np.empty(0, int), np.empty(0, int), np.empty(0))]
    for peaks, places, scores in _blocks(ri, known):
        fit[peaks], total[peaks] = np.count_nonzero(scores, axis=1), scores.sum(axis=1)
        spare = len(places) - most[peaks].max()
        least = np.partition(scores, spare, axis=1)[:, [spare]] if spare > 0 else 0
        row, column = np.nonzero(scores >= np.maximum(least, np.finfo(float).tiny))
        found.append((peaks[row], places[column], scores[row, column]))
    peak, place, score = map(np.concatenate, zip(*found, strict=True))
    rest = np.maximum(total - np.bincount(peak, score, len(ri)), 0)
    return pd.DataFrame({"peak": peak, "place": place, "score": score}), pd.DataFrame({"fit": fit, "rest": rest})


def crowding(ri: Floats, known: pd.DataFrame) -> Floats:
    """The summed plausibility of all the candidates at each RI: how well the library explains a peak there."""
    total = np.zeros(len(ri))
    for peaks, _, scores in _blocks(ri, known):
        total[peaks] = scores.sum(axis=1)
    return total


def _blocks(ri: Floats, known: pd.DataFrame) -> Iterator[tuple[Ints, Ints, Floats]]:
    """Neighbouring peaks, the windows that reach them, and a score for each pair: 0 outside the window."""
    by_ri = np.argsort(known["library_ri"].to_numpy(float), kind="stable")
    centre, window, tolerance, sources = (
        known[["library_ri", "window", "tolerance", "n_sources"]].to_numpy(float)[by_ri].T
    )
    order = np.argsort(ri, kind="stable")[: np.isfinite(ri).sum()]
    if not len(order) or not len(centre):
        return
    window = window + _EDGE
    widest = window.max()
    stretch = ri[order] // max(widest, np.ptp(centre) / 200, 1)
    starts = np.flatnonzero((np.diff(stretch, prepend=-np.inf) > 0) | (np.arange(len(order)) % _BLOCK == 0))
    for start, end in pairwise([*starts, len(order)]):
        here = ri[order[start:end]]
        first, last = np.searchsorted(centre, [here[0] - widest, here[-1] + widest])
        near = slice(first, last)
        near = first + np.flatnonzero(
            (centre[near] + window[near] >= here[0]) & (centre[near] - window[near] <= here[-1])
        )
        delta = here[:, None] - centre[near]
        scores = plausibility(delta, tolerance[near], sources[near]) * (abs(delta) <= window[near])
        yield order[start:end], by_ri[near], scores
