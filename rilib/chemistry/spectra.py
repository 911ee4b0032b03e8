"""Comparing electron-ionisation spectra, and what a match is worth together with the RI."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Spectrum = tuple[NDArray[np.int64], NDArray[np.float64]]  # nominal masses, rising, and their weights

RI_ONLY, MS_ONLY, REJECT, ISOMER = "RI only", "MS only", "reject", "low: suspect an isomer"
CONFIDENT = ("very high", "high", "moderate")
NEAR, FAR = 10.0, 20.0  # alkane units
GOOD, EXCELLENT = 800.0, 900.0  # match factors

# Rows: an excellent, a good, a poor and no match factor. Columns: an RI within NEAR, within FAR, and beyond.
_CONFIDENCE = np.array(
    [
        ["very high", "high", ISOMER],
        ["moderate", "low", REJECT],
        [REJECT, REJECT, REJECT],
        [RI_ONLY, RI_ONLY, RI_ONLY],
    ],
    dtype=object,
)
_MASS_DEFECT = 0.35  # m/z 56.65 to 57.65 is 57: hydrogen-rich ions lie well above their nominal mass
_FULL_SCAN = 20  # ions; in a shorter list, the lowest says nothing of where the scan began
_LATEST_START = 85  # m/z; a spectrum that begins higher lacks the lower ions, and was not just scanned from there
_HIGHEST_MASS = 1e6  # m/z; anything above is no ion


def confidence(match: ArrayLike, delta: ArrayLike) -> NDArray[np.object_]:
    """Word the confidence in a hit, from its match factor (0-1000, or NaN) and its RI difference in alkane units."""
    match, distance = np.asarray(match, float), np.abs(np.asarray(delta, float)).round(6)
    row = np.select([match >= EXCELLENT, match >= GOOD, match < GOOD], [0, 1, 2], 3)
    column = np.select([distance > FAR, distance > NEAR], [2, 1], 0)
    return np.asarray(_CONFIDENCE[row, column])


def weighted(spectrum: str) -> Spectrum:
    """Read 'mz:intensity mz:intensity' at unit resolution. An ion's weight is its mass times its intensity's root."""
    mz, intensity = np.array(spectrum.replace(":", " ").split(), float).reshape(-1, 2).T
    seen = (intensity > 0) & np.isfinite(intensity) & (mz < _HIGHEST_MASS)
    masses, ion = np.unique((mz[seen] + _MASS_DEFECT).astype(np.int64), return_inverse=True)
    return masses, masses * np.sqrt(np.bincount(ion, intensity[seen], len(masses)))


def cosine(one: Spectrum, other: Spectrum) -> float:
    """The match factor of two spectra, 0 to 1000. Full scans are compared from the mass at which both had begun."""
    (masses, weights), (other_masses, other_weights) = one, other
    if not len(masses) or not len(other_masses):
        return np.nan
    full = min(len(masses), len(other_masses)) >= _FULL_SCAN
    start = min(max(masses[0], other_masses[0]), _LATEST_START) if full else 0
    weights, other_weights = weights * (masses >= start), other_weights * (other_masses >= start)
    place = np.searchsorted(other_masses, masses).clip(max=len(other_masses) - 1)
    shared = weights @ (other_weights[place] * (other_masses[place] == masses))
    if not shared:
        return 0.0
    return float(1000 * shared / np.sqrt((weights @ weights) * (other_weights @ other_weights)))
