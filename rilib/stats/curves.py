"""Quantities that change slowly along the index axis: a value at every knot, joined by straight lines."""

import numpy as np

from rilib.stats.groups import Floats, Ints

_STEP = 200.0
KNOTS = np.arange(600.0, 3401.0, _STEP)  # in alkane units; a curve is level beyond them


def between_knots(ri: Floats) -> tuple[Ints, Floats]:
    """The knot below each index, and how far the index lies towards the next one, from 0 to 1."""
    place = (np.clip(ri, KNOTS[0], KNOTS[-1]) - KNOTS[0]) / _STEP
    below = np.minimum(place.astype(np.int64), len(KNOTS) - 2)
    return below, place - below


def knot_shares(ri: Floats) -> Floats:
    """A row per index and a column per knot: how much of that knot's value the curve takes there."""
    return np.asarray(np.maximum(0, 1 - abs(np.clip(ri, KNOTS[0], KNOTS[-1])[:, None] - KNOTS) / _STEP))
