"""A run's own offset and slope against the library, fitted so that no peak corrects itself."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rilib.stats.constants import COVERAGE, GROSS, NARROWEST
from rilib.stats.groups import Bools, Floats
from rilib.stats.robust import MAD_TO_SD

FEWEST = 5  # compounds; fewer cannot tell a shift from a wrong peak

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
    """A line for each row of `used`, by least squares that start from the median and are reweighted each round.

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
    """For each row: the share of the tolerance that holds 95% of what remains, the whole counting as one more case."""
    ranked = np.sort(np.c_[shares, np.ones(len(shares))], axis=1)
    count = np.isfinite(ranked).sum(axis=1)
    place = np.minimum(np.ceil(COVERAGE * (count + 1) - 0.5).astype(int), count) - 1
    return np.asarray(
        np.minimum(ranked[np.arange(len(ranked)), place], np.maximum(_WIDEST * MAD_TO_SD * _row_medians(ranked), 1))
    )


def _row_medians(rows: Floats) -> Floats:
    """Of each row, without its NaNs. For speed: `np.nanmedian` is several times slower."""
    ranked, count, row = np.sort(rows, axis=1), np.isfinite(rows).sum(axis=1), np.arange(len(rows))
    return np.asarray((ranked[row, (count - 1) // 2] + ranked[row, count // 2]) / 2)
