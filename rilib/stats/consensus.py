"""Steps 3 and 4: the model, and each analyte's consensus once the sources' effects are known. In alkane units.

    x = mu + b(x) + e    (3.1)

A source value x is the consensus mu, plus its source's offset b, plus an error e that follows Student's t at the scale
of the source's scatter s. Or else, with the source's probability p, it is a blunder. v is the variance of b.
"""

from dataclasses import dataclass

import numpy as np

from rilib.stats.clusters import CLUSTER_RADIUS, cluster_medians
from rilib.stats.curves import CurvePoints
from rilib.stats.groups import Floats, Ints, sums
from rilib.stats.replicates import SourceValues

GROSS = 50.0  # a value farther off than this is a gross error, such as a misidentification
NU = 3  # degrees of freedom of Student's t
_T_AT_ZERO = 0.3676  # its density at zero, for that NU
_BLUNDER_RANGE = 400.0  # a blunder lands anywhere in a range this wide
_CUT_OFF = 3  # sigmas: a value beyond both this and the cluster radius has no weight
_ROUNDS = 6
_TIE_BREAK = 1e-3  # times the logarithm of a source's number of values: too little to do more than settle a tie
_LEAST_PRECISION = 1e-3  # 1 / units²: keeps the uncertainty finite where every value may be a blunder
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
    offset: Floats  # b, per source value
    variance: Floats  # sigma², per source value
    share: Floats  # a, per source value: of its analyte's weight


def consensus_of(values: SourceValues, effects: Effects) -> Consensus:
    """Each analyte's robustly weighted mean of offset-corrected values. A value's source is a row of `effects`."""
    analyte, source, x = values.analyte, values.source, values.ri
    points = CurvePoints(source, x, len(effects.sources))
    b, v = points.read(effects.offset), points.read(effects.offset_variance)
    s, p = effects.scatter[source], effects.blunders[source]

    y, sigma2 = x - b, s**2 + v  # (3.2)
    mu = starting_value(values, y, sigma2, p)  # (4.1)
    mu, w, q = weighted_mean(analyte, y, sigma2, p, mu, _ROUNDS)  # (4.2), (4.3)
    u0 = (sums(analyte, q / sigma2) + _LEAST_PRECISION) ** -0.5  # (4.4)
    return Consensus(mu, u0, b, sigma2, w / sums(analyte, w)[analyte])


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


def weighted_mean(
    analyte: Ints, y: Floats, sigma2: Floats, p: Floats, mu: Floats, rounds: int
) -> tuple[Floats, Floats, Floats]:
    """Move each mu to the weighted mean around it, so many times. Returns mu, and each value's w and q."""
    U = np.zeros(len(mu))  # the variance of mu
    farthest_squared = np.maximum(CLUSTER_RADIUS**2, _CUT_OFF**2 * sigma2)  # another cluster has no say at all
    for _ in range(rounds):
        d, V = y - mu[analyte], sigma2 + U[analyte]
        t = student_weight(d, V)
        q = probability_correct(t, V, p)
        w = np.where(d**2 <= farthest_squared, q * t / sigma2, 0) + _LEAST_WEIGHT  # (4.2)
        U = 1 / sums(analyte, w)  # (4.3)
        mu = U * sums(analyte, w * y)
    return mu, w, q


def standard_uncertainty(values: SourceValues, consensus: Consensus) -> Floats:
    """(4.5): from the sources' precision, or from their disagreement where that is larger."""
    analyte, a = values.analyte, consensus.share
    distance = np.minimum(abs(values.ri - consensus.ri[analyte]), GROSS)
    n_effective = 1 / sums(analyte, a**2)
    external = np.sqrt(sums(analyte, a * distance**2) / (n_effective - 1).clip(1))
    return np.asarray(np.maximum(consensus.internal_uncertainty, external))
