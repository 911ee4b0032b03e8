"""Step 5: each source's offset b, scatter s and blunder probability p, from the analytes that it shares with others.

Each is drawn towards what is typical, the more so the fewer it shares. The symbols are those of `consensus`, and tau is
the size of a source's offset. In alkane units.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from rilib.stats.consensus import (
    NU,
    Effects,
    probability_correct,
    starting_value,
    student_weight,
    weighted_mean,
)
from rilib.stats.curves import KNOTS, CurvePoints
from rilib.stats.groups import Floats, Ints, medians, sums, sums_of_others
from rilib.stats.replicates import SourceValues


@dataclass(frozen=True)
class _Prior:
    """What is assumed of a source until its values say otherwise, and how many values that counts as."""

    value: float
    weight: int


_OFFSET = _Prior(4.0, weight=2)
_SCATTER = _Prior(2.0, weight=8)
_BLUNDERS = _Prior(0.05, weight=10)
_FIRST_SCATTER_WEIGHT = 3  # values: what the assumed scatter counts as in the first guess
KIND_FACTORS = {"reference": 0.4, "lab": 1.0, "literature": 1.5}  # k, which multiplies the offset and scatter assumed

FEWEST_SHARED = 4  # analytes: with fewer, an offset cannot be told from a wrong value
_LEAST_SD = 0.3  # no tau or s is taken as smaller than the rounding of a whole number

_COMMON_SHARE = 0.5  # of an offset's variance, this much is common to the whole index axis
_CORRELATION_LENGTH = 500.0  # and the rest is shared over this many units
_R = _COMMON_SHARE + (1 - _COMMON_SHARE) * np.exp(-abs(KNOTS[:, None] - KNOTS) / _CORRELATION_LENGTH)
_R_INVERSE = np.linalg.inv(_R)

_ROUNDS = 6
_CONSENSUS_ROUNDS = 2  # within each round
_DAMPING = 0.6  # two sources that each moved all the way to the other would only swap places
_LEAST_SHARE = 1e-7  # of an analyte's weight: enough to survive the subtraction of all the rest


def assumed_effects(kinds: Mapping[int, str]) -> Effects:
    """The effects of sources of which nothing is known but their kind."""
    k = _kind_factors(kinds)
    return Effects(
        sources=np.array(list(kinds), np.int64),
        offset=_level_curves(np.zeros(len(k))),
        offset_variance=_level_curves((k * _OFFSET.value) ** 2),
        scatter=k * _SCATTER.value,
        blunders=np.full(len(k), _BLUNDERS.value),
        compared=np.zeros(len(k), np.int64),
    )


def known_effects(learnt: Effects, kinds: Mapping[int, str]) -> Effects:
    """The effects of just these sources: those learnt, or else those assumed."""
    effects = assumed_effects(kinds)
    row = pd.Index(learnt.sources).get_indexer(pd.Index(effects.sources))
    found = row >= 0
    for field in fields(Effects):
        getattr(effects, field.name)[found] = getattr(learnt, field.name)[row[found]]
    return effects


def learn_effects(values: SourceValues, kinds: Mapping[int, str]) -> Effects:
    """Compare each source with the others, round after round. A value's source is a place in `kinds`."""
    values, assumed = values.shared(), assumed_effects(kinds)
    if not values.ri.size:
        return assumed
    analyte, source, x = values.analyte, values.source, values.ri
    points, k = CurvePoints(source, x, len(kinds)), _kind_factors(kinds)
    N = np.bincount(source, minlength=len(kinds))
    enough_shared = N[source] >= FEWEST_SHARED

    def by_source(terms: Floats) -> Floats:
        return sums(source, terms, len(kinds))

    level, s = _first_guess(values, assumed, N)  # (5.1)
    b_curves, v_curves = _level_curves(level), assumed.offset_variance / (1 + N[:, None])
    tau, p = np.hypot(k * _OFFSET.value, level), assumed.blunders
    for done in range(_ROUNDS):
        v, s2 = points.read(v_curves), s[source] ** 2
        y, sigma2, p_value = x - points.read(b_curves), s2 + v, p[source]  # (3.2), with all of b subtracted
        if done == 0:
            mu = starting_value(values, y, sigma2, p_value)
        mu, w = weighted_mean(analyte, y, sigma2, mu, _CONSENSUS_ROUNDS)
        mu_others, U_others = _consensus_of_others(analyte, y, sigma2, p_value, w)  # (5.2)

        d, W = y - mu_others, s2 + U_others  # (5.3)
        t = student_weight(d, W + v)
        q = np.where(enough_shared, probability_correct(t, W + v, p_value), 0)

        beta, v_curves, Q, F = _fit_offsets(points, x - mu_others, q * t / W, tau)  # (5.4)
        b_curves = b_curves + _DAMPING * (beta - b_curves)
        tau = _shrunk(Q, F, tau, k, _OFFSET)

        g = q * (s2 / W) ** 2  # (5.5): a value says little of its source's scatter if the others are vague
        s = _shrunk(s**2 * by_source(g * t * d**2 / W), by_source(g), s, k, _SCATTER)

        blunders = by_source(np.where(enough_shared, 1 - q, _BLUNDERS.value))  # (5.7)
        p = (blunders + _BLUNDERS.weight * _BLUNDERS.value) / (N + _BLUNDERS.weight)
    return Effects(assumed.sources, b_curves, v_curves, s, p, N)


def _first_guess(values: SourceValues, assumed: Effects, N: Ints) -> tuple[Floats, Floats]:
    """(5.1): each source's b and s from medians, so that one that is 100 off is not taken for blunders."""
    source, x = values.source, values.ri
    mu = starting_value(values, x, assumed.scatter[source] ** 2, assumed.blunders[source])
    d = x - mu[values.analyte]
    b = np.where(N >= FEWEST_SHARED, medians(source, d, len(N)), 0)
    mad = np.where(N >= FEWEST_SHARED, medians(source, abs(d - b[source]), len(N)), assumed.scatter)
    return b, (_FIRST_SCATTER_WEIGHT * assumed.scatter + N * mad) / (_FIRST_SCATTER_WEIGHT + N)


def _consensus_of_others(analyte: Ints, y: Floats, sigma2: Floats, p: Floats, w: Floats) -> tuple[Floats, Floats]:
    """(5.2): for each value, the weighted mean of the other sources, and its variance."""
    w = np.maximum(w, _LEAST_SHARE * sums(analyte, w)[analyte])
    w_others = sums_of_others(analyte, w)
    least = sums_of_others(analyte, (1 - p) / sigma2) / NU  # others who were outweighed still know something
    return sums_of_others(analyte, w * y) / w_others, 1 / np.maximum(w_others, least)


def _fit_offsets(
    points: CurvePoints, differences: Floats, weights: Floats, tau: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """(5.4): each source's curve beta and its variance v, with the sum of squares Q and its degrees of freedom F."""
    ZWZ, ZWy = points.normal_equations(differences, weights)
    covariance = np.linalg.inv(ZWZ + _R_INVERSE / tau[:, None, None] ** 2)
    beta = np.einsum("sab,sb->sa", covariance, ZWy)
    v = np.diagonal(covariance, axis1=1, axis2=2).astype(float)
    return beta, v, ((beta @ _R_INVERSE) * beta).sum(axis=1), (covariance * ZWZ).sum(axis=(1, 2))


def _shrunk(Q: Floats, F: Floats, z: Floats, k: Floats, prior: _Prior) -> Floats:
    """(5.6): each source's next z, the root of Q / F, drawn towards the typical one T, and that towards the prior."""
    z0, n0 = prior.value, prior.weight
    T2 = (n0 + (Q / z**2).sum()) / (n0 / z0**2 + (F * (k / z) ** 2).sum())
    return np.asarray(np.maximum(np.sqrt((n0 * k**2 * T2 + Q) / (n0 + F)), _LEAST_SD))


def _kind_factors(kinds: Mapping[int, str]) -> Floats:
    return np.array([KIND_FACTORS[kind] for kind in kinds.values()])


def _level_curves(heights: Floats) -> Floats:
    return np.outer(heights, np.ones(len(KNOTS)))
