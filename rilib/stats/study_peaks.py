"""The peaks of a study's runs, and how far a peak resembles those of a row in area, hit and spectrum.

Each comparison gives log odds, for pairs of a `peak` and a `row`. `now` has the present row of every peak.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rilib.stats.groups import Floats, Ints, medians, starts, sums

NO_ROW = NO_HIT = -1
NU = 4  # degrees of freedom of Student's t
PRIOR_PEAKS = 3  # what all rows have in common counts as so many peaks of each

_TAIL = 10.0  # alkane units: the pull of a large peak on the next ones falls by e over this distance
_LOAD_POWER = 0.6  # the delay grows with the amount at first, and later with its root
_AREA_SD, _COSINE, _COSINE_SD = 1.0, 0.9, 0.1  # assumed of a row's log areas, and of its spectra against their mean


@dataclass(frozen=True)
class StudyPeaks:
    """The peaks of all runs, sorted by run and then by RI. Runs are numbered from 0, with no number left out."""

    run: Ints
    ri: Floats
    area: Floats  # NaN for none
    hit: Ints  # the number of the compound that a search of spectra suggests, or NO_HIT
    bleed: Ints  # 1 for what is surely column bleed, -1 for what surely is not, and 0 if nothing tells
    spectra: NDArray[np.float32] | None = None  # a vector of length 1 for each peak, or of zeros

    @cached_property
    def per_run(self) -> Ints:
        return np.bincount(self.run)

    @cached_property
    def place(self) -> Ints:
        """Each peak's number within its run."""
        return np.arange(len(self.run)) - starts(self.per_run)[self.run]

    @cached_property
    def load(self) -> Floats:
        """From 0 to 1, for the peak that is likeliest to overload the column."""
        area = np.nan_to_num(self.area).clip(0)
        carried = area.copy()
        for back in (1, 2, 3):
            gap = np.where(self.place[back:] >= back, self.ri[back:] - self.ri[:-back], np.inf)
            carried[back:] += area[:-back] * np.exp(-gap / _TAIL)
        return np.asarray((carried / (carried.max() or 1)) ** _LOAD_POWER)

    @cached_property
    def size(self) -> Floats:
        """The logarithm of each area; NaN for none."""
        return np.log(np.where(self.area > 0, self.area, np.nan))

    @cached_property
    def resolution(self) -> float:
        """How near to each other two peaks of one run come, at the nearest but for a few."""
        gaps = np.diff(self.ri)[self.place[1:] > 0]
        return float(np.clip(np.quantile(gaps, 0.02), 1, 4)) if len(gaps) else 4.0


def by_area(size: Floats, now: Ints, peak: Ints, row: Ints) -> Floats:
    """An area counts a little for a row whose areas are like it. `size` is the log area, less its run's level."""
    known = ~np.isnan(size) & (now != NO_ROW)
    if not known.any():
        return np.zeros(len(peak))
    rows, own, sizes = now.max() + 1, now[known], size[known]
    count, centre = np.bincount(own, minlength=rows), medians(own, sizes, rows)
    variance = (PRIOR_PEAKS * _AREA_SD**2 + sums(own, (sizes - centre[own]) ** 2, rows)) / (PRIOR_PEAKS + count)
    in_any_row = log_t(size[peak] - np.median(sizes), max(sizes.std(), _AREA_SD))
    return np.asarray(np.nan_to_num(log_t(size[peak] - centre[row], np.sqrt(variance)[row]) - in_any_row).clip(-3, 3))


def by_identity(peaks: StudyPeaks, now: Ints, peak: Ints, row: Ints) -> Floats:
    """Weigh the hits and the spectra. Column bleed never shares a row with what is surely something else."""
    placed = now != NO_ROW
    is_excluded = peaks.bleed[peak] * sums(now[placed], peaks.bleed[placed])[row] < 0
    return np.where(is_excluded, -np.inf, _by_hits(peaks, now, peak, row) + _by_spectra(peaks, now, peak, row))


def _by_hits(peaks: StudyPeaks, now: Ints, peak: Ints, row: Ints) -> Floats:
    """A hit counts for a row whose other peaks have it too, and against one whose peaks agree on another."""
    known = (peaks.hit != NO_HIT) & (now != NO_ROW)
    if not known.any():
        return np.zeros(len(peak))
    kinds, hit = peaks.hit.max() + 1, peaks.hit[peak]
    pairs, counts = np.unique(now[known] * kinds + peaks.hit[known], return_counts=True)
    place = np.searchsorted(pairs, row * kinds + hit).clip(max=len(pairs) - 1)
    is_own = now[peak] == row
    alike = np.where(pairs[place] == row * kinds + hit, counts[place], 0) - is_own
    others = np.bincount(now[known], minlength=now.max() + 1)[row] - is_own
    variety = np.bincount(pairs // kinds, minlength=now.max() + 1)[row].clip(1) / 4
    odds = (20 * alike.clip(0) + variety) / (
        others.clip(0) + variety
    )  # by chance, one neighbour in 20 has the same hit
    return np.where(hit == NO_HIT, 0, np.log(odds))


def _by_spectra(peaks: StudyPeaks, now: Ints, peak: Ints, row: Ints) -> Floats:
    """A spectrum counts for a row if it matches the row's mean spectrum about as well as the row's own spectra do."""
    if (spectra := peaks.spectra) is None:
        return np.zeros(len(peak))
    has_spectrum = np.asarray(spectra.any(axis=1))
    rows, member = now.max() + 1, np.flatnonzero(has_spectrum & (now != NO_ROW))
    own = now[member]
    total = np.column_stack([sums(own, ion[member], rows) for ion in spectra.T]).astype(np.float32)
    length = np.linalg.norm(total, axis=1)

    def cosines(peak: Ints, row: Ints) -> Floats:
        """With the row's other spectra; NaN if there are none."""
        parts = np.array_split(np.arange(len(peak)), len(peak) // 20_000 + 1)
        shared = np.concatenate([np.einsum("ij,ij->i", spectra[peak[part]], total[row[part]]) for part in parts])
        is_own = now[peak] == row
        squared = length[row] ** 2 - is_own * (2 * shared - 1)
        return np.asarray((shared - is_own) / np.sqrt(np.where(squared > 0.5, squared, np.nan)))

    among_own = cosines(member, own)
    own, among_own = own[~np.isnan(among_own)], among_own[~np.isnan(among_own)]
    count = PRIOR_PEAKS + np.bincount(own, minlength=rows)
    usual = (PRIOR_PEAKS * _COSINE + sums(own, among_own, rows)) / count
    sd = np.sqrt((PRIOR_PEAKS * _COSINE_SD**2 + sums(own, (among_own - usual[own]) ** 2, rows)) / count)
    worse = (usual[row] - cosines(peak, row)).clip(0)
    return np.where(has_spectrum[peak], np.nan_to_num(2 * log_t(worse, np.maximum(sd, 0.05)[row])), 0)


def log_t(offset: Floats, scale: Floats | float) -> Floats:
    """The logarithm of Student's density."""
    return np.asarray(np.log(0.375 / scale) - (NU + 1) / 2 * np.log1p((offset / scale) ** 2 / NU))
