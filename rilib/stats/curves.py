"""Quantities that change slowly along the index axis: a value at every knot, joined by straight lines."""

import numpy as np

from rilib.stats.groups import Floats, Ints, sums

_SPACING = 200.0
KNOTS = np.arange(600.0, 3401.0, _SPACING)  # in alkane units; a curve is level beyond them


def knot_shares(ri: Floats) -> Floats:
    """A row per index and a column per knot: how much of that knot's value a curve takes there."""
    return np.asarray(np.maximum(0, 1 - abs(np.clip(ri, KNOTS[0], KNOTS[-1])[:, None] - KNOTS) / _SPACING))


class CurvePoints:
    """Points that each lie on one of many curves, which are given as a row per curve and a column per knot.

    For speed, it keeps only the two `knot_shares` of a point that are not zero.
    """

    def __init__(self, curve: Ints, ri: Floats, n_curves: int) -> None:
        position = (np.clip(ri, KNOTS[0], KNOTS[-1]) - KNOTS[0]) / _SPACING
        knot_below = np.minimum(position.astype(np.int64), len(KNOTS) - 2)
        self._shape = (n_curves, len(KNOTS))
        self._below = np.ravel_multi_index((curve, knot_below), self._shape)
        self._above = self._below + 1
        self._share_above = position - knot_below

    def read(self, curves: Floats) -> Floats:
        """Each point's value on its curve."""
        at_knots = curves.ravel()
        return np.asarray(at_knots[self._below] + np.diff(at_knots)[self._below] * self._share_above)

    def normal_equations(self, values: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """For each curve, ZᵀWZ and ZᵀWy of a weighted least-squares fit, where Z is the knot shares of its points."""
        below, above = 1 - self._share_above, self._share_above
        weight_below, weight_above = weights * below, weights * above

        def total(knot: Ints, terms: Floats) -> Floats:
            return sums(knot, terms, self._shape[0] * self._shape[1]).reshape(self._shape)

        matrix, k = np.zeros((*self._shape, len(KNOTS))), np.arange(len(KNOTS))
        matrix[:, k, k] = total(self._below, weight_below * below) + total(self._above, weight_above * above)
        matrix[:, k[:-1], k[1:]] = matrix[:, k[1:], k[:-1]] = total(self._below, weight_below * above)[:, :-1]
        return matrix, total(self._below, weight_below * values) + total(self._above, weight_above * values)
