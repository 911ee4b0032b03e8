"""The consensus of several sources: value = consensus + the source's offset + its scatter, or else a blunder.

Each source's offset, scatter and rate of blunders is learnt by comparing its values with what the other sources say,
and is shrunk towards what is typical where it shares few compounds with them. All indices are in alkane units.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rilib.stats.curves import KNOTS, between_knots
from rilib.stats.groups import REACH, Bools, Floats, Ints, cluster_centres, medians, renumbered, sums

# What is assumed of a source until its values say otherwise, and how many values each assumption is worth.
_OFFSET, _OFFSET_WORTH = 4.0, 2
_SCATTER, _SCATTER_WORTH = 2.0, 8
_BLUNDERS, _BLUNDERS_WORTH = 0.05, 10
KINDS = {"reference": 0.4, "lab": 1.0, "literature": 1.5}  # multiplies the offset and scatter assumed

FEWEST_SHARED = 4  # with fewer analytes in common with others, an offset cannot be told from a wrong value
_LEAST = 0.3  # no offset or scatter is assumed smaller than the rounding of a whole number
_TAILS = 3  # degrees of freedom of the Student t that sound values follow
_BLUNDER_DENSITY = 1 / 400  # a blunder lands anywhere within about 200 units
_ROUNDS = 6
_CLUSTER_ROUNDS = (0, 3)
_STRIDE = 0.6  # two sources that each moved all the way to the other would only swap places
# Half of an offset's variance is common to the whole run; the other half is shared over some 500 units.
_STIFFNESS = np.linalg.inv(0.5 + 0.5 * np.exp(-abs(KNOTS[:, None] - KNOTS) / 500))


@dataclass(frozen=True)
class Effects:
    """What is known of each source: a row per id in `sources`, and for curves a column per knot."""

    sources: Ints
    offset: Floats  # a curve: how far its values lie above the consensus
    offset_variance: Floats  # a curve: how unsure that is
    scatter: Floats  # around its offset
    blunders: Floats  # the share of its values that are unrelated to the consensus
    compared: Ints  # how many of its analytes other sources have too

    def of(self, kinds: Mapping[int, str]) -> "Effects":
        """The effects of just these sources; one that is not known gets what is assumed of its kind."""
        new = assumed(kinds)
        row = pd.Index(self.sources).get_indexer(pd.Index(new.sources))
        for name in ("offset", "offset_variance", "scatter", "blunders", "compared"):
            getattr(new, name)[row >= 0] = getattr(self, name)[row[row >= 0]]
        return new


@dataclass(frozen=True)
class Opinions:
    """At most one value per source and analyte. Analytes and sources are numbered from 0."""

    analyte: Ints
    source: Ints  # a row of the Effects
    ri: Floats

    def only(self, keep: Bools) -> "Opinions":
        """Some of them, with their analytes numbered afresh."""
        return Opinions(renumbered(self.analyte[keep]), self.source[keep], self.ri[keep])

    def shared(self) -> "Opinions":
        """Those on analytes that more than one source has."""
        return self.only(np.bincount(self.analyte)[self.analyte] > 1)


@dataclass(frozen=True)
class Weighing:
    ri: Floats  # per analyte: the consensus
    uncertainty: Floats  # per analyte: what its sound values alone leave open
    offset: Floats  # per opinion: its source's offset there
    variance: Floats  # per opinion: of the value less that offset
    share: Floats  # per opinion: of its analyte's weight


def assumed(kinds: Mapping[int, str]) -> Effects:
    """The effects of sources of which nothing is known but their kind."""
    factor = np.array([KINDS[kind] for kind in kinds.values()])
    level = np.ones((len(factor), len(KNOTS)))
    variance = level * (_OFFSET * factor[:, None]) ** 2
    ids = np.array(list(kinds), np.int64)
    return Effects(ids, 0 * level, variance, _SCATTER * factor, np.full(len(ids), _BLUNDERS), np.zeros_like(ids))


def weigh(opinions: Opinions, effects: Effects) -> Weighing:
    """Each analyte's consensus: the robustly weighted mean of its heaviest cluster of offset-corrected values."""
    place = _Place(opinions)
    offset, variance = place.read(effects.offset), place.read(effects.offset_variance)
    variance += effects.scatter[opinions.source] ** 2
    blunders = effects.blunders[opinions.source]
    corrected = opinions.ri - offset
    centre = _start(opinions, corrected, variance, blunders)
    centre, weight, sound = _reweigh(opinions.analyte, corrected, variance, blunders, centre, rounds=6)
    uncertainty = (sums(opinions.analyte, sound / variance) + 1e-3) ** -0.5
    return Weighing(centre, uncertainty, offset, variance, weight / sums(opinions.analyte, weight)[opinions.analyte])


def learn(opinions: Opinions, kinds: Mapping[int, str]) -> Effects:
    """Each source's effects, from the analytes that it shares with others."""
    opinions, usual, size = opinions.shared(), assumed(kinds), len(kinds)
    analyte, source, ri = opinions.analyte, opinions.source, opinions.ri
    if not ri.size:
        return usual
    place, factor = _Place(opinions), usual.scatter / _SCATTER
    count = np.bincount(source, minlength=size)
    known = count[source] >= FEWEST_SHARED

    level, scatter = _first_guess(opinions, usual)
    offset, offset_variance = usual.offset + level[:, None], usual.offset_variance / (1 + count[:, None])
    extent, blunders = np.hypot(_OFFSET * factor, level), usual.blunders
    for turn in range(_ROUNDS):
        corrected, unsure = ri - place.read(offset), place.read(offset_variance)
        own, prone = (scatter**2)[source], blunders[source]
        if turn in _CLUSTER_ROUNDS:
            centre = _start(opinions, corrected, own + unsure, prone)
        centre, weight, _ = _reweigh(analyte, corrected, own + unsure, prone, centre, rounds=2)
        others, others_variance = _others(analyte, corrected, weight, (1 - prone) / (own + unsure))

        variance = own + others_variance
        square = (corrected - others) ** 2
        sound, inner = _soundness(square, variance + unsure, prone)
        sound = np.where(known, sound, 0)
        fitted, offset_variance, bend, freedom = place.fit(ri - others, sound * inner / variance, extent)
        offset = offset + _STRIDE * (fitted - offset)
        extent = _shrunk(bend, freedom, extent, factor, _OFFSET, _OFFSET_WORTH)
        telling = sound * (own / variance) ** 2  # a value says little of its source's scatter if the others are vague
        spread = sums(source, telling * inner * square / variance, size) * scatter**2
        scatter = _shrunk(spread, sums(source, telling, size), scatter, factor, _SCATTER, _SCATTER_WORTH)
        blunders = (sums(source, known - sound, size) + _BLUNDERS * _BLUNDERS_WORTH) / (count + _BLUNDERS_WORTH)
    return Effects(usual.sources, offset, offset_variance, scatter, blunders, count)


class _Place:
    """Where each opinion lies on its source's curves."""

    def __init__(self, opinions: Opinions) -> None:
        knot, self.onward = between_knots(opinions.ri)
        self.cell = opinions.source * len(KNOTS) + knot

    def read(self, curves: Floats) -> Floats:
        flat = curves.ravel()
        return np.asarray(flat[self.cell] + np.diff(flat)[self.cell] * self.onward)

    def fit(self, values: Floats, weights: Floats, extent: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """A smooth curve per source, held to about `extent`; with its variance, size and degrees of freedom."""
        shape, knot = (len(extent), len(KNOTS)), np.arange(len(KNOTS))
        high = weights * self.onward
        total, first, second, value, value_first = (
            sums(self.cell, each, shape[0] * shape[1]).reshape(shape)
            for each in (weights, high, high * self.onward, weights * values, high * values)
        )
        normal = np.zeros((*shape, len(KNOTS)))
        normal[:, knot, knot] = total - 2 * first + second + np.roll(second, 1, axis=1)
        normal[:, knot[:-1], knot[1:]] = normal[:, knot[1:], knot[:-1]] = (first - second)[:, :-1]
        covariance = np.linalg.inv(normal + _STIFFNESS / extent[:, None, None] ** 2)
        curves = np.einsum("sab,sb->sa", covariance, value - value_first + np.roll(value_first, 1, axis=1))
        size = ((curves @ _STIFFNESS) * curves).sum(axis=1)
        return curves, covariance[:, knot, knot].astype(float), size, (covariance * normal).sum(axis=(1, 2))


def _first_guess(opinions: Opinions, usual: Effects) -> tuple[Floats, Floats]:
    """Each source's level offset and scatter from medians, so that one that is 100 off is not taken for blunders."""
    source, size = opinions.source, len(usual.sources)
    centre = _start(opinions, opinions.ri, usual.scatter[source] ** 2, usual.blunders[source])
    delta = opinions.ri - centre[opinions.analyte]
    count = np.bincount(source, minlength=size)
    level = np.where(count >= FEWEST_SHARED, medians(source, delta, size), 0)
    spread = np.where(count >= FEWEST_SHARED, medians(source, abs(delta - level[source]), size), usual.scatter)
    return level, (3 * usual.scatter + count * spread) / (3 + count)


def _start(opinions: Opinions, ri: Floats, variance: Floats, blunders: Floats) -> Floats:
    """The cluster that is least likely to be made of blunders. A tie goes to the source with more values."""
    odds = (1 - blunders) / np.sqrt(variance) / (blunders * _BLUNDER_DENSITY * np.e)
    size = np.log(np.bincount(opinions.source).clip(1))[opinions.source]
    return cluster_centres(opinions.analyte, ri, np.log1p(odds) + size / 1000)


def _reweigh(
    analyte: Ints, ri: Floats, variance: Floats, blunders: Floats, centre: Floats, rounds: int
) -> tuple[Floats, Floats, Floats]:
    """Move each centre to the weighted mean around it: the centres, the weights, and each value's soundness."""
    open_variance = np.zeros(len(centre))
    reach = np.maximum(REACH**2, 9 * variance)  # another cluster has no say at all
    for _ in range(rounds):
        square = (ri - centre[analyte]) ** 2
        sound, inner = _soundness(square, variance + open_variance[analyte], blunders)
        weight = (square <= reach) * sound * inner / variance + 1e-30
        open_variance = 1 / sums(analyte, weight)
        centre = sums(analyte, weight * ri) * open_variance
    return centre, weight, sound


def _soundness(square: Floats, variance: Floats, blunders: Floats) -> tuple[Floats, Floats]:
    """For a squared deviation: the chance that the value is no blunder, and its Student-t weight if so."""
    fall = variance / (variance + square / _TAILS)
    density = (1 - blunders) * 0.3676 * fall * fall / np.sqrt(variance)  # of t with 3 degrees of freedom
    return density / (density + blunders * _BLUNDER_DENSITY), fall * ((_TAILS + 1) / _TAILS)


def _others(analyte: Ints, ri: Floats, weight: Floats, precision: Floats) -> tuple[Floats, Floats]:
    """For each value, what the other sources say, and its variance."""
    weight = np.maximum(weight, 1e-7 * sums(analyte, weight)[analyte])  # enough to survive the subtraction
    rest = sums(analyte, weight)[analyte] - weight
    mean = (sums(analyte, weight * ri)[analyte] - weight * ri) / rest
    return mean, 1 / np.maximum(rest, (sums(analyte, precision)[analyte] - precision) / _TAILS)


def _shrunk(squares: Floats, freedom: Floats, now: Floats, factor: Floats, default: float, worth: int) -> Floats:
    """Each source's root mean square, drawn towards the typical one, which is itself drawn towards the default."""
    typical = ((squares / now**2).sum() + worth) / ((freedom * (factor / now) ** 2).sum() + worth / default**2)
    return np.asarray(np.maximum(np.sqrt((worth * typical * factor**2 + squares) / (worth + freedom)), _LEAST))
