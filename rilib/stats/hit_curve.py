"""Find the spectral hits that lie on one rising curve of library RI against time, when most may be wrong.

Curves through a few hits drawn at random are scored by the peaks that they explain (RANSAC), and the best is refitted
to those. Indices are in alkane units.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.polynomial import polyfit, polyval, polyvander

from rilib.model.errors import InputError
from rilib.stats.constants import GROSS, NARROWEST
from rilib.stats.groups import Bools, Floats, Ints
from rilib.stats.robust import MAD_TO_SD

FEWEST = 6  # peaks, and compounds
_SPARE = 4  # a curve needs so many more of them than its degree
_DEGREES = (1, 2, 3, 4, 5)
_DRAWS = 4000  # random curves of each degree
_MOST_SCORED = 600  # hits that each is scored on, for speed
_MOST_REFITS = 20
_FIRST_BAND = 20.0  # a hit this near to a drawn curve lies on it
_LEAST_BAND = 10.0  # no oven follows a polynomial exactly
_BAND_SDS = 3.5  # a hit this near to a fitted curve lies on it
_LARGEST_S = 20.0  # the residual SD of a curve that is still of use
_USUAL_S = 3.0  # a few chosen hits can scatter by less, by chance
_LONE_LEVERAGE = 2.0  # below it, the others hold the curve in place whatever the end hit is
_LONE_ODDS = 0.02  # that a hit at the end is wrong
_TERM_COST = 4.0  # the log-likelihood that one more degree has to gain
_LEAST_SHARE = 0.3  # of the peaks, that must lie on the curve
_RIVAL_SHARE = 0.75  # of the curve's peaks: a second curve with so many leaves it in doubt
_BY_CHANCE = 0.05  # the most curves as good that wrong hits may be expected to give


@dataclass(frozen=True)
class Curve:
    """A fitted curve with the residual SD `s`. `used` marks its hits, one a peak at most; `residuals` are of all."""

    degree: int
    used: Bools
    residuals: Floats
    s: float


def agreeing_hits(times: Floats, indices: Floats, peaks: Ints, degree: int | None = None) -> Curve:
    """Fit the best curve of the given degree, or of the lowest that serves. Refuse if the hits do not support it."""
    peaks = np.unique(peaks, return_inverse=True)[1]
    count, needed = len(np.unique(peaks)), max(FEWEST, (degree or 1) + _SPARE)
    if (distinct := min(count, len(np.unique(times)), len(np.unique(indices)))) < needed:
        raise _refusal(f"it takes {needed} peaks with hits of different known RIs, and has {distinct}")
    x = 2 * (times - times.min()) / np.ptp(times) - 1
    best = _best(x, indices, peaks, degree)
    support = int(best.used.sum()) if best else 0
    if best is None or support < max(needed, _LEAST_SHARE * count):
        most = f"only {support}" if best else "too few"
        raise _refusal(f"of the {count} peaks with a hit of known RI, {most} lie on one rising curve")
    if best.s > _LARGEST_S:
        raise _refusal(f"the hits scatter by {best.s:.0f} index units about the best curve")
    if _curves_by_chance(best, indices, peaks) > _BY_CHANCE:
        raise _refusal(f"{support} of {count} peaks lie on one curve, but wrong hits would do as well by chance")
    apart = abs(best.residuals) > max(_band(best.s), _FIRST_BAND)
    rival = _best(x[apart], indices[apart], peaks[apart], best.degree) if apart.sum() >= needed else None
    if rival and _explained(rival, peaks[apart], _band(best.s)) >= max(needed, _RIVAL_SHARE * support):
        gap = np.median(abs(best.residuals[apart][rival.used]))
        raise _refusal(f"two curves about {gap:.0f} index units apart fit the hits nearly as well, as homologues do")
    used = best.used & ~_lone_ends(best, x, indices)
    if used.sum() < FEWEST or not _rises(polyfit(x[used], indices[used], best.degree), x[used]):
        raise _refusal(f"the curve rests on {support} peaks, and at its end on one hit that no other bears out")
    return replace(best, used=used)


def _lone_ends(curve: Curve, x: Floats, y: Floats) -> Bools:
    """Mark the first and last hit, if the others fix the curve so loosely there that a wrong hit may have met it."""
    lone, on_curve = np.zeros(len(x), bool), np.flatnonzero(curve.used)
    wrong_to_right = (~curve.used).sum() / len(on_curve)
    for end in on_curve[[x[on_curve].argmin(), x[on_curve].argmax()]]:
        others = polyvander(x[on_curve[on_curve != end]], curve.degree)
        leverage = ((polyvander(x[end], curve.degree) @ np.linalg.pinv(others)) ** 2).sum()
        room = 4 * max(curve.s, _USUAL_S) * math.sqrt(1 + leverage)  # the width of ± 2 SD of their prediction
        lone[end] = leverage > _LONE_LEVERAGE and wrong_to_right * room / np.ptp(y) > _LONE_ODDS
    return lone


def _best(x: Floats, y: Floats, peaks: Ints, degree: int | None) -> Curve | None:
    """Find the likeliest curve. Each degree is refined from its own best random draw, and from the best so far."""
    random, curves = np.random.default_rng(0), list[Curve]()

    def merit(curve: Curve) -> float:
        return _log_likelihood(curve, y, peaks) - _TERM_COST * curve.degree

    for each in _DEGREES[:degree] if degree else _DEGREES:
        starts = [_drawn(x, y, peaks, each, random)] + ([max(curves, key=merit).residuals] if curves else [])
        curves += filter(None, (_refined(x, y, peaks, each, start) for start in starts))
    return max((curve for curve in curves if degree in (None, curve.degree)), key=merit, default=None)


def _drawn(x: Floats, y: Floats, peaks: Ints, degree: int, random: np.random.Generator) -> Floats:
    """The residuals from the best of many rising curves, each through as few hits as settle it."""
    drawn = random.integers(len(x), size=(_DRAWS, degree + 1))
    drawn = np.take_along_axis(drawn, x[drawn].argsort(axis=1), axis=1)
    drawn = drawn[((np.diff(x[drawn]) > 1e-3) & (np.diff(y[drawn]) > 0)).all(axis=1)]
    if not len(drawn):
        return np.full(len(x), np.inf)
    terms = np.linalg.solve(polyvander(x[drawn], degree), y[drawn][..., None])[..., 0]
    order = np.argsort(random.permutation(peaks.max() + 1)[peaks], kind="stable")[:_MOST_SCORED]
    misses = abs(terms @ polyvander(x[order], degree).T - y[order])
    nearest = np.minimum.reduceat(misses, np.flatnonzero(np.diff(peaks[order], prepend=-1)), axis=1)
    cost = (np.minimum(nearest, _FIRST_BAND) ** 2).sum(axis=1)
    return np.asarray(y - polyvander(x, degree) @ terms[cost.argmin()])


def _refined(x: Floats, y: Floats, peaks: Ints, degree: int, residuals: Floats) -> Curve | None:
    """Refit by least squares to each peak's nearest hit until the hits stay the same. Each is judged by the others."""
    design, used = polyvander(x, degree), _nearest(residuals, peaks) & (abs(residuals) <= _FIRST_BAND)
    curve = None
    for _ in range(_MOST_REFITS):
        if min(len(np.unique(x[used])), len(np.unique(y[used]))) < degree + _SPARE:
            return None
        inverse = np.linalg.pinv(design[used].T @ design[used])
        terms = inverse @ design[used].T @ y[used]
        residuals = y - design @ terms
        s = max(float(np.sqrt((residuals[used] ** 2).sum() / (used.sum() - degree - 1))), NARROWEST)
        curve = Curve(degree, used, residuals, s) if _rises(terms, x[used]) else None
        leverage = ((design @ inverse) * design).sum(axis=1)
        # Each hit's distance from the curve through the others, and the variance of that in units of s².
        variance = np.where(used, 1 / np.maximum(1 - leverage, 1e-9), 1 + leverage)
        left_out = abs(residuals) * np.where(used, variance, 1)
        scale = MAD_TO_SD * np.median((left_out / np.sqrt(variance))[used])
        near = _nearest(residuals, peaks) & (left_out <= np.minimum(_band(scale) * np.sqrt(variance), GROSS))
        if (near == used).all():
            break
        used = near
    return curve


def _rises(terms: Floats, x: Floats) -> bool:
    return bool((np.diff(polyval(np.linspace(x.min(), x.max(), 400), terms)) > 0).all())


def _band(s: float) -> float:
    return min(max(_BAND_SDS * s, _LEAST_BAND), GROSS)


def _nearest(residuals: Floats, peaks: Ints) -> Bools:
    """Marks each peak's hit that lies nearest the curve."""
    order = np.lexsort((abs(residuals), peaks))
    return np.isin(np.arange(len(peaks)), order[np.diff(peaks[order], prepend=-1) != 0])


def _explained(curve: Curve, peaks: Ints, band: float) -> int:
    return len(np.unique(peaks[abs(curve.residuals) <= band]))


def _log_likelihood(curve: Curve, y: Floats, peaks: Ints) -> float:
    """Score a curve, taking a peak's nearest hit as either right and normally scattered, or wrong and anywhere."""
    nearest = curve.residuals[_nearest(curve.residuals, peaks)]
    right = curve.used.sum() / (len(nearest) + 1)
    normal = np.exp(-0.5 * (nearest / curve.s) ** 2) / (curve.s * math.sqrt(2 * math.pi))
    return float(np.log(right * normal + (1 - right) * len(y) / len(nearest) / np.ptp(y)).sum())


def _curves_by_chance(curve: Curve, y: Floats, peaks: Ints) -> float:
    """How many curves with this much support to expect, if the same hits were dealt to the peaks at random."""
    from scipy.special import bdtrc

    band, ranked, expected = abs(curve.residuals[curve.used]).max() + NARROWEST, np.sort(y), y - curve.residuals
    others = np.searchsorted(ranked, expected + band) - np.searchsorted(ranked, expected - band)
    others -= abs(curve.residuals) < band
    each_hit = np.clip(np.maximum(others / len(y), 2 * band / np.ptp(y)), 0, 0.999)
    each_peak = 1 - np.exp(np.bincount(peaks, np.log1p(-each_hit)))
    free = curve.degree + 1
    tail = bdtrc(curve.used.sum() - free - 1, len(each_peak) - free, each_peak.mean())
    return float(math.comb(len(y), free) * tail)


def _refusal(why: str) -> InputError:
    return InputError(f"The hits cannot support a fit of RI on time: {why}.", code="unsupported_fit")
