"""Fit a mapping of indices from one system to another, and measure its error by leaving each compound out."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rilib.stats.groups import Bools, Floats
from rilib.stats.robust import generalized_esd

FEWEST_PAIRS = 4
_LEAST_MISFIT = 1.0  # alkane units: scatter below this makes no compound an outlier
_MISFIT_ALPHA, _MOST_MISFITS = 0.01, 1 / 4  # the outlier test's significance level, and the share that it may remove
_FEWEST_BY_DEGREE = {0: 0, 1: 4, 2: 8}  # distinct old indices, for a degree to be tried
_CLEARLY_BETTER = 0.95  # a higher degree must bring the error down to this share
_FEWEST_FOR_RESISTANT_PARABOLA = 16  # pairs; with fewer, misfits are sought from a line
_RESISTANT_ROUNDS = 50


@dataclass(frozen=True)
class Mapping:
    """new = old + a polynomial in old. `left_out` is each pair's miss when predicted from the others that were used."""

    degree: int
    span: tuple[float, float]  # of the old indices used
    weights: Floats
    covariance: Floats  # of the weights, in units of the error's variance
    used: Bools
    left_out: Floats

    @property
    def error(self) -> float:
        """The root mean square of the leave-one-out errors."""
        return float(np.sqrt(np.mean(self.left_out[self.used] ** 2)))

    @property
    def coefficients(self) -> tuple[float, ...]:
        """The coefficients of new = c0 + c1 old + c2 old² ..."""
        shift = np.polynomial.Polynomial(self.weights, domain=self.span).convert()
        return tuple(np.asarray((shift + np.polynomial.Polynomial([0, 1])).coef, float).tolist())

    def predict(self, old: ArrayLike) -> Floats:
        """The new indices. Outside `span` the shift stays what it is at the nearer end."""
        old = np.asarray(old, float)
        return np.asarray(old + _powers(np.clip(old, *self.span), self.span, self.degree) @ self.weights)

    def half_width(self, old: ArrayLike) -> Floats:
        """The 95% prediction interval. Outside `span` it grows as a straight line's, and by the slope left out."""
        from scipy.special import stdtrit

        old = np.asarray(old, float)
        powers = _powers(np.clip(old, *self.span), self.span, self.degree)
        leverage = np.einsum("ij,jk,ik->i", powers, self.covariance, powers)
        pairs = int(self.used.sum())
        beyond = np.abs(old - np.clip(old, *self.span)) / np.ptp(self.span)
        variance = 1 + leverage + 12 * beyond * (1 + beyond) / pairs  # evenly spread indices have variance span² / 12
        width = stdtrit(pairs - self.degree - 1, 0.975) * self.error * np.sqrt(variance)
        ends = np.array(self.span)
        return np.asarray(np.hypot(width, beyond * np.ptp(self.predict(ends) - ends)))


def fit_mapping(old: ArrayLike, new: ArrayLike, degree: int | None = None, unit: float = 1.0) -> Mapping:
    """Fit `new` on `old`, without the compounds that misfit grossly. `unit` is an alkane unit on their scale.

    With no degree given: an offset, a line or a parabola, whichever predicts left-out compounds clearly best. It needs
    FEWEST_PAIRS distinct old indices, and three more than the degree.
    """
    old, new = np.asarray(old, float), np.asarray(new, float)
    distinct = len(np.unique(old))
    degrees = [each for each, fewest in _FEWEST_BY_DEGREE.items() if distinct >= fewest] if degree is None else [degree]
    spare = distinct - max(FEWEST_PAIRS, degrees[-1] + 3)
    most = min(int(_MOST_MISFITS * len(old)), spare)
    misfits = generalized_esd(_resistant_residuals(old, new), most, _MISFIT_ALPHA, _LEAST_MISFIT * unit)
    used = ~np.isin(np.arange(len(old)), misfits.outliers)
    best = _fit(old, new, degrees[0], used)
    for higher in (_fit(old, new, each, used) for each in degrees[1:]):
        if higher.error < _CLEARLY_BETTER * best.error - 1e-9 * unit:
            best = higher
    return best


def _resistant_residuals(old: Floats, new: Floats) -> Floats:
    """The residuals from the curve of least absolute deviations, which a wrong compound hardly pulls."""
    powers = _powers(old, (old.min(), old.max()), 2 if len(old) >= _FEWEST_FOR_RESISTANT_PARABOLA else 1)
    shift, weight = new - old, np.ones(len(old))
    for _ in range(_RESISTANT_ROUNDS):
        residuals = shift - powers @ np.linalg.lstsq(powers * weight[:, None], shift * weight)[0]
        weight = 1 / np.sqrt(np.maximum(np.abs(residuals), np.median(np.abs(residuals)) + 1e-9))
    return np.asarray(residuals)


def _fit(old: Floats, new: Floats, degree: int, used: Bools) -> Mapping:
    span = float(old[used].min()), float(old[used].max())
    powers = _powers(np.clip(old, *span), span, degree)
    covariance = np.asarray(np.linalg.pinv(powers[used].T @ powers[used]), float)
    weights = covariance @ powers[used].T @ (new - old)[used]
    leverage = np.einsum("ij,jk,ik->i", powers, covariance, powers)
    left_out = (new - old - powers @ weights) / np.where(used, np.maximum(1 - leverage, 1e-9), 1)
    return Mapping(degree, span, weights, covariance, used, left_out)


def _powers(old: Floats, span: tuple[float, float], degree: int) -> Floats:
    return np.vander(2 * (old - span[0]) / (span[1] - span[0]) - 1, degree + 1, increasing=True)


def interpolation_errors(old: Floats, new: Floats) -> Floats:
    """Each point's miss when it is read off the straight line between its neighbours. The two ends have none."""
    share = (old[1:-1] - old[:-2]) / (old[2:] - old[:-2])
    return np.concatenate([[np.nan], new[1:-1] - new[:-2] - share * (new[2:] - new[:-2]), [np.nan]])
