"""Detect that a run's RIs are shifted against the library, and fit the shift so that no peak corrects itself.

A peak's `delta` is its RI minus the library's.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rilib.stats.constants import COVERAGE, GROSS, NARROWEST
from rilib.stats.groups import Bools, Floats
from rilib.stats.robust import MAD_TO_SD, ROBUST_MEAN_ERROR

FEWEST = 5  # compounds; fewer cannot tell a shift from a wrong peak

_LEAST_SHIFT = 5.0  # alkane units: a smaller one is left alone, unless the windows are narrower still
_STANDARD_ERRORS = 4  # by which a shift must differ from none
_NEARLY_ALL = 0.9
_MOST_FITS = 200  # for speed, a longer run is left out several compounds at a time
_USUAL_OFFSET, _USUAL_SLOPE = 5.0, 0.01  # the SDs assumed of lines: where its peaks say little, one is drawn to zero
_ROUNDS = 12
_WIDEST = 3.0  # robust SDs: wrong peaks must not widen the window that should show them


@dataclass(frozen=True)
class Alignment:
    """The run lies `offset + slope * (library RI - centre)` above the library. Arrays are row for row."""

    offset: float
    slope: float
    centre: float
    correction: Floats  # each from the other compounds alone; subtract it from the row's delta
    tolerance: Floats  # for what then remains; from the other compounds too

    def at(self, library_ri: ArrayLike) -> Floats:
        """The correction for a peak that took no part in the fit."""
        return np.asarray(self.offset + self.slope * (np.asarray(library_ri, float) - self.centre))


def agreeing(library_ri: ArrayLike, delta: ArrayLike, unit: float = 1.0) -> Bools:
    """Mark the peaks within 50 of the median delta, provided they are the majority and of five compounds or more."""
    ri, delta = np.asarray(library_ri, float), np.asarray(delta, float)
    median = np.median(delta) if len(delta) else 0.0
    near = ~is_gross(delta - median, unit)
    return np.asarray(near & (2 * near.sum() > len(near) and len(np.unique(ri[near])) >= FEWEST))


def shown_shift(library_ri: ArrayLike, delta: ArrayLike, tolerance: ArrayLike, unit: float = 1.0) -> float | None:
    """The median delta of the agreeing peaks, if they show that the run is shifted; else None.

    Five compounds must fit better with that shift than with none, and it must exceed four standard errors. Those
    come from the scatter of all the peaks, wrong ones too, so that a chance cluster among wrong hits shows nothing.
    """
    ri, delta, tolerance = (np.asarray(each, float) for each in (library_ri, delta, tolerance))
    if not (near := agreeing(ri, delta, unit)).any():
        return None
    shift = float(np.median(delta[near]))
    fits = (abs(delta - shift) <= np.maximum(tolerance, abs(shift) / 2)) & (abs(delta - shift) < abs(delta))
    showing = len(np.unique(ri[fits]))
    if showing < FEWEST or abs(shift) <= min(_LEAST_SHIFT * unit, np.median(tolerance[near])):
        return None
    standard_error = ROBUST_MEAN_ERROR * MAD_TO_SD * np.median(abs(delta - shift)) / np.sqrt(showing)
    return shift if abs(shift) > _STANDARD_ERRORS * standard_error else None


def scattered_shift(library_ri: ArrayLike, delta: ArrayLike, unit: float = 1.0) -> float | None:
    """The median delta, if nearly all of five or more compounds lie grossly to one side; else None.

    They need not agree by how much. On another phase they do not.
    """
    ri, delta = np.asarray(library_ri, float), np.asarray(delta, float)
    best_first = np.argsort(abs(delta))
    nearest = delta[best_first][np.unique(ri[best_first], return_index=True)[1]]  # of each compound's peaks
    if len(nearest) < FEWEST:
        return None
    shift = float(np.median(nearest))
    return shift if np.mean(is_gross(nearest, unit) & (nearest * shift > 0)) >= _NEARLY_ALL else None


def is_gross(shift: Any, unit: float = 1.0) -> Any:
    """Whether a shift, or each of several, is too large for a column's ageing or another oven programme to explain."""
    return abs(shift) > GROSS * unit


def align(library_ri: ArrayLike, delta: ArrayLike, tolerance: ArrayLike, unit: float = 1.0) -> Alignment | None:
    """Fit `delta` (observed minus library) on the library's RI, robustly. None for fewer than five compounds.

    Rows with one library RI are one compound, and are left out together. `unit` is an alkane unit on their scale.
    """
    ri, delta, tolerance = (np.asarray(each, float) / unit for each in (library_ri, delta, tolerance))
    distinct, compound, replicates = np.unique(ri, return_inverse=True, return_counts=True)
    if len(distinct) < FEWEST:
        return None
    centre, fit = float(np.median(distinct)), compound % _MOST_FITS
    used = fit != np.arange(fit.max() + 2)[:, None]  # a row per fit; the last leaves nothing out
    width = tolerance / np.median(tolerance)
    offset, slope = _lines(ri - centre, delta, width, used, 1 / replicates[compound])
    remains = abs(delta - offset[:, None] - slope[:, None] * (ri - centre))
    narrowing = _narrowing(np.where(used & (remains <= GROSS), remains / tolerance, np.nan))
    return Alignment(
        float(offset[-1] * unit),
        float(slope[-1]),
        centre * unit,
        (offset[fit] + slope[fit] * (ri - centre)) * unit,
        np.clip(narrowing[fit] * tolerance, NARROWEST, GROSS) * unit,
    )


def _lines(x: Floats, y: Floats, width: Floats, used: Bools, share: Floats) -> tuple[Floats, Floats]:
    """Fit a robust line for each row of `used`, by least squares that start from the median and are reweighted.

    A point's weight is Cauchy's, share / ((scale * width)² + residual² / 2): its replicates share one compound's.
    """
    level = _row_medians(np.where(used, y, np.nan))
    offset, slope = level, np.zeros(len(used))
    for _ in range(_ROUNDS):
        residual = y - offset[:, None] - slope[:, None] * x
        scale = np.maximum(MAD_TO_SD * _row_medians(np.where(used, abs(residual) / width, np.nan)), NARROWEST / 2)
        weight = used * share / ((scale[:, None] * width) ** 2 + residual**2 / 2)
        total = weight.sum(axis=1) + 1 / (_USUAL_OFFSET**2 + level**2)
        mean_x, mean_y = weight @ x / total, weight @ y / total
        spread = weight @ x**2 - total * mean_x**2 + 1 / (_USUAL_SLOPE**2 + slope**2)
        slope = (weight @ (x * y) - total * mean_x * mean_y) / spread
        offset = mean_y - slope * mean_x
    return offset, slope


def _narrowing(shares: Floats) -> Floats:
    """Find each row's factor on the tolerance that holds 95% of the residuals. The factor 1 counts as one case."""
    ranked = np.sort(np.c_[shares, np.ones(len(shares))], axis=1)
    count = np.isfinite(ranked).sum(axis=1)
    place = np.minimum(np.ceil(COVERAGE * (count + 1) - 0.5).astype(int), count) - 1
    return np.asarray(
        np.minimum(ranked[np.arange(len(ranked)), place], np.maximum(_WIDEST * MAD_TO_SD * _row_medians(ranked), 1))
    )


def _row_medians(rows: Floats) -> Floats:
    """The median of each row, without its NaNs. `np.nanmedian` is several times slower."""
    ranked, count, row = np.sort(rows, axis=1), np.isfinite(rows).sum(axis=1), np.arange(len(rows))
    return np.asarray((ranked[row, (count - 1) // 2] + ranked[row, count // 2]) / 2)
