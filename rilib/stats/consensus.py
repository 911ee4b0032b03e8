"""Steps 3 and 4: the model, and each analyte's consensus once the sources' effects are known. In alkane units.

    x = mu + b(x) + e    (3.1)

A source value x is the consensus mu, plus its source's offset b, plus an error e that follows Student's t at the scale
of the source's scatter s. Or else, with the source's probability p, it is a blunder. v is the variance of b.
"""

from dataclasses import dataclass

import numpy as np

from rilib.stats.clusters import CLUSTER_RADIUS, cluster_medians
from rilib.stats.curves import CurvePoints
from rilib.stats.groups import Floats, Ints, in_order, starts, sums
from rilib.stats.replicates import SourceValues

GROSS = 50.0  # a value farther off than this is a gross error, such as a misidentification
NU = 3  # degrees of freedom of Student's t
_T_AT_ZERO = 0.3676  # its density at zero, for that NU
_BLUNDER_RANGE = 400.0  # a blunder lands anywhere in a range this wide
_LARGEST_CORRECTION = 25.0  # no consensus lies farther than this from all its source values
_CUT_OFF = 3  # sigmas: a value beyond both this and the cluster radius has no weight
_ROUNDS = 6
_TIE_BREAK = 1e-3  # times the logarithm of a source's number of values: too little to do more than settle a tie
_LEAST_WEIGHT = 1e-30  # keeps a mean defined where every value is cut off


@dataclass(frozen=True)
class Effects:
    """What is known of each source: a row per id in `sources`, and for a curve a column per knot."""

    sources: Ints
    offset: Floats  # b, a curve: how far its values lie above the consensus
    offset_variance: Floats  # v, a curve
    scatter: Floats  # s, around its offset
    blunders: Floats  # p, the probability that a value is unrelated to the consensus
    compared: Ints  # N, how many of its analytes other sources have too


@dataclass(frozen=True)
class Consensus:
    ri: Floats  # mu, per analyte
    internal_uncertainty: Floats  # u0, per analyte: from its sources' precision alone
    offset: Floats  # b, per source value; 0 for a marker
    variance: Floats  # sigma0², per source value: around its source's whole offset
    corrected: Floats  # y, per source value
    corrected_variance: Floats  # sigma², per source value
    share: Floats  # a, per source value: of its analyte's weight


def consensus_of(values: SourceValues, effects: Effects) -> Consensus:
    """Each analyte's robustly weighted mean of offset-corrected values. A value's source is a row of `effects`."""
    analyte, source, x = values.analyte, values.source, values.ri
    points = CurvePoints(source, x, len(effects.sources))
    b, v = points.read(effects.offset), points.read(effects.offset_variance)

    variance = effects.scatter[source] ** 2 + v
    y, sigma2 = _corrected(values, b, variance)  # (3.2)
    mu = starting_value(values, y, sigma2, effects.blunders[source])  # (4.1)
    mu, w = weighted_mean(analyte, y, sigma2, mu, _ROUNDS)  # (4.2), (4.3)
    a = w / sums(analyte, w)[analyte]
    u0 = np.sqrt(sums(analyte, a**2 * sigma2))  # (4.4)
    return Consensus(_near_a_value(values, mu), u0, np.where(values.is_marker, 0, b), variance, y, sigma2, a)


def student_weight(d: Floats, V: Floats) -> Floats:
    """(3.3): t, the weight of a correct value at the distance d, where V is the square of its scale."""
    return (NU + 1) / (NU + d**2 / V)


def probability_correct(t: Floats, V: Floats, p: Floats) -> Floats:
    """(3.4): q, the probability that a value of Student weight t is no blunder, by Bayes' rule."""
    f = _T_AT_ZERO / np.sqrt(V) * (NU / (NU + 1) * t) ** ((NU + 1) / 2)  # Student's density
    correct = (1 - p) * f
    return np.asarray(correct / (correct + p / _BLUNDER_RANGE))


def starting_value(values: SourceValues, y: Floats, sigma2: Floats, p: Floats) -> Floats:
    """(4.1): the median of the cluster least likely to be made of blunders. A tie goes to the larger source."""
    odds = (1 - p) / (np.e * np.sqrt(sigma2)) / (p / _BLUNDER_RANGE)
    source_size = np.bincount(values.source)[values.source]
    return cluster_medians(values.analyte, y, np.log1p(odds) + _TIE_BREAK * np.log(source_size))


def weighted_mean(analyte: Ints, y: Floats, sigma2: Floats, mu: Floats, rounds: int) -> tuple[Floats, Floats]:
    """Move each mu to the weighted mean around it, so many times. Returns mu, and each value's w."""
    U = np.zeros(len(mu))  # the variance of mu
    farthest = np.clip(_CUT_OFF * np.sqrt(sigma2), CLUSTER_RADIUS, GROSS)  # another cluster has no say at all
    for _ in range(rounds):
        d = y - mu[analyte]
        t = student_weight(d, sigma2 + U[analyte])
        w = np.where(abs(d) <= farthest, t / sigma2, 0) + _LEAST_WEIGHT  # (4.2)
        U = 1 / sums(analyte, w)  # (4.3)
        mu = U * sums(analyte, w * y)
    return mu, w


def standard_uncertainty(values: SourceValues, consensus: Consensus, variance: Floats) -> Floats:
    """(4.6): from the `variance` of each source value, or from their disagreement where that is larger."""
    analyte, a = values.analyte, consensus.share
    n_effective = 1 / sums(analyte, a**2)
    external = sums(analyte, a * (consensus.corrected - consensus.ri[analyte]) ** 2) / (n_effective - 1).clip(1)
    return np.asarray(np.sqrt(np.maximum(sums(analyte, a**2 * variance), external)))


def _corrected(values: SourceValues, b: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """(3.2): y and sigma². What is not subtracted of an offset counts as error.

    A gross offset is a fault, and stays. So does a marker's: no column moves decane from 1000.
    """
    subtracted = np.where((abs(b) > GROSS) | values.is_marker, 0, b.clip(-_LARGEST_CORRECTION, _LARGEST_CORRECTION))
    return values.ri - subtracted, variance + (b - subtracted) ** 2


def _near_a_value(values: SourceValues, mu: Floats) -> Floats:
    """Each mu, moved if need be to within the largest correction of the nearest source value."""
    by_distance = in_order(values.analyte, abs(values.ri - mu[values.analyte]))
    nearest = values.ri[by_distance[starts(np.bincount(values.analyte))]]
    return np.asarray(mu.clip(nearest - _LARGEST_CORRECTION, nearest + _LARGEST_CORRECTION))
