"""Peaks of n-alkanes or FAMEs, told by their fragment ions, and the carbon numbers that their molecular ions give."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from rilib.signal import traces
from rilib.signal.scans import Floats, Scans

CH2 = 14
_FIRST_COMPARED = 50  # m/z; below it lie air and water, and many labs do not scan
_HEAVIEST_TRUSTED = 600  # m/z; beyond it, the mass defect carries hydrocarbon ions into the next nominal mass
_HIGHEST = 6  # peaks; the solvent and its impurities may be the first few
_SMALLEST = 0.005  # of the last of those: a lower peak is not looked at
_MOST_PEAKS = 400
_WIDEST = 500  # scans on either side of an apex
_DWARFS = 100  # times the height of the median marker
_CLEAR = 2  # a molecular ion is this many times any ion just below it, and its own background
_SURE = 3  # and, to number a peak by itself, this many times any heavier ion


@dataclass(frozen=True)
class Series:
    """The molecular ion of the member with n carbons is at m/z 14n + `offset`."""

    name: str
    ions: tuple[int, ...]
    offset: int
    fewest_carbons: int
    resembles: Callable[[Floats], bool]

    def molecular_ion(self, carbons: int) -> int:
        return CH2 * carbons + self.offset


@dataclass(frozen=True)
class Homologue:
    """`carbons` is what its molecular ion says, if it has one. Unless `sure`, that ion is barely above the noise."""

    rt_min: float
    height: float
    width: float  # scans, at half its height
    carbons: int | None
    sure: bool


def _like_alkane(spectrum: Floats) -> bool:
    """The ions CnH2n+1 (57, 71, 85...) make up most of it, and fall off steadily: a branch makes one stand out."""
    alkyl, compared = spectrum[57::CH2], spectrum[_FIRST_COMPARED:]
    base = alkyl[:3].max()
    branched = (alkyl[4:] > 1.5 * alkyl[3:-1] + 0.02 * base).any()
    return bool(
        base >= compared.max() and alkyl[1] > 0.2 * base and alkyl.sum() > 0.4 * compared.sum() and not branched
    )


def _like_fame(spectrum: Floats) -> bool:
    """m/z 74 or 87 is the base peak, and the other is strong. In an unsaturated ester, 55, 67 or 79 is larger."""
    weaker, stronger = sorted(spectrum[[74, 87]])
    return bool(stronger >= spectrum[_FIRST_COMPARED:].max() and weaker > 0.2 * stronger)


ALKANES = Series("alkane", (57, 71, 85), 2, 7, _like_alkane)
FAMES = Series("fame", (74, 87), 46, 6, _like_fame)


def homologues(scans: Scans, series: Series) -> list[Homologue]:
    """The peaks whose spectra are those of the series, in order of time."""
    if scans.mass_range[1] < max(series.ions):
        return []
    y = scans.trace(series.ions)
    least = _SMALLEST * min((peak.height for peak in traces.peaks(y, 0, _HIGHEST)), default=0)
    found = []
    for peak in traces.peaks(y, least, _MOST_PEAKS):
        left, right = max(peak.left, peak.apex - _WIDEST), min(peak.right, peak.apex + _WIDEST)
        block = scans.block(left, right + 1)
        top = block[peak.apex - left - 1 : peak.apex - left + 2]
        background = np.maximum(block[0], block[-1])
        spectrum = (top.mean(axis=0) - background).clip(0)
        if not (resembles := series.resembles(spectrum)):  # the higher foot may lie on a neighbour, and have its ions
            spectrum = (top.mean(axis=0) - np.minimum(block[0], block[-1])).clip(0)
        if resembles or series.resembles(spectrum):
            rt_min = float(
                np.interp(traces.centre(y, peak.apex), range(left, right + 1), scans.times[left : right + 1])
            )
            above_feet = y[peak.left : peak.right + 1] - (y[peak.apex] - peak.height)
            rise, fall = traces.crossings(above_feet, peak.apex - peak.left, 0.5) or (left, right)
            found.append(
                Homologue(rt_min, peak.height, fall - rise, *_by_molecular_ion(spectrum, top, background, series))
            )
    return found


def _by_molecular_ion(spectrum: Floats, top: Floats, background: Floats, series: Series) -> tuple[int | None, bool]:
    """The carbon number, and whether it is sure. `top` has the three scans at the apex.

    A fragment's 13C isotope has the mass of a smaller member's molecular ion, but lies just above a larger ion. The
    true one has nothing of its size in the 15 masses below it (M - 2 aside), and only its isotopes above it.
    """
    masses = np.arange(series.molecular_ion(series.fewest_carbons), min(len(spectrum), _HEAVIEST_TRUSTED), CH2)
    below = spectrum[masses[:, None] - np.array([1, *range(3, 16)])].max(axis=1, initial=0)
    masses = masses[spectrum[masses] > _CLEAR * below]
    if not len(masses):
        return None, False
    mass = int(masses[spectrum[masses].argmax()])
    size, heavier = spectrum[mass], spectrum[mass + 4 :].max(initial=0)
    if size < heavier:
        return None, False
    sure = size > _SURE * heavier and size > _CLEAR * background[mass] and np.count_nonzero(top[:, mass]) >= 2
    return (mass - series.offset) // CH2, bool(sure)


def stand_out(scans: Scans, markers: Sequence[Homologue]) -> bool:
    """Whether these peaks are what the run is about, as in a ladder; petrol, too, has a chain of n-alkanes.

    In the total ion current, no more other peaks than there are markers may be higher than the median marker, and none
    among the markers may dwarf it.
    """
    y, times = scans.total, [marker.rt_min for marker in markers]
    at = np.searchsorted(scans.times, times).clip(1, len(y) - 1)
    usual = float(np.median(np.maximum(y[at - 1], y[at]) - np.percentile(y, 10)))
    others = [
        peak for peak in traces.peaks(y, usual, _MOST_PEAKS) if not ((peak.left <= at) & (at <= peak.right)).any()
    ]
    dwarfed = any(at[0] < peak.apex < at[-1] and peak.height > _DWARFS * usual for peak in others)
    return len(others) <= len(markers) and not dwarfed
