"""A run's scans at unit mass resolution."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

Bools = NDArray[np.bool_]
Floats = NDArray[np.float64]
Masses = NDArray[np.uint16]

HIGHEST_MASS = 2000  # m/z; no GC-MS scans further
_BELOW_NOMINAL = 0.3  # m/z 365.7 to 366.7 is 366: plain rounding would put C26's molecular ion, 366.5, one too high


def nominal(mz: NDArray[np.floating]) -> Masses:
    """The nominal mass of each ion: ⌊m/z + 0.3⌋."""
    return (mz + _BELOW_NOMINAL).astype(np.uint16)


def places_of(starts: NDArray[np.int64], counts: NDArray[np.int64]) -> NDArray[np.int64]:
    """The places of the ions of some scans, one scan after the other. Scan i has `counts[i]`, from `starts[i]` on."""
    places = np.repeat(starts - (counts.cumsum() - counts), counts)
    places += np.arange(len(places))
    return places


@dataclass(frozen=True, eq=False)
class Scans:
    """Scan i was taken at `times[i]`, in minutes. Its ions are those from `starts[i]` up to `starts[i + 1]`."""

    times: Floats
    starts: NDArray[np.int64]
    masses: Masses
    intensities: NDArray[np.float32]

    @cached_property
    def mass_range(self) -> tuple[int, int]:
        return int(self.masses.min()), int(self.masses.max())

    @cached_property
    def interval(self) -> float:
        """The usual minutes from one scan to the next."""
        return float(np.median(np.diff(self.times)))

    @cached_property
    def highest_intensity(self) -> float:
        return float(self.intensities.max())

    @cached_property
    def threshold(self) -> float:
        """The lowest intensity that was recorded, apart from zero."""
        return float(self.intensities.min(initial=np.inf, where=self.intensities > 0))

    @cached_property
    def total(self) -> Floats:
        """The total ion current of each scan."""
        return self.summed(self.intensities, np.float32)

    def summed(self, values: NDArray[Any], kind: type[np.number]) -> Floats:
        """Add up a value of each ion for each scan, in numbers of this kind."""
        filled = np.diff(self.starts) > 0
        sums = np.zeros(len(self.times))
        sums[filled] = np.add.reduceat(values, self.starts[:-1][filled], dtype=kind)
        return sums

    def only(self, scans: NDArray[np.int64]) -> "Scans":
        """The scans with these numbers, in this order."""
        counts = np.diff(self.starts)[scans]
        ions = places_of(self.starts[scans], counts)
        return Scans(self.times[scans], np.append(0, counts.cumsum()), self.masses[ions], self.intensities[ions])

    def trace(self, masses: Sequence[int]) -> Floats:
        """The summed intensity of these ions in each scan."""
        wanted = np.flatnonzero(reduce(np.logical_or, (self.masses == mass for mass in masses)))
        scan = np.repeat(np.arange(len(self.times)), np.diff(np.searchsorted(wanted, self.starts)))
        return np.bincount(scan, self.intensities[wanted], len(self.times)).astype(float)

    def highest(self, first: int, end: int) -> Floats:
        """The highest intensity of each mass from 0, in the scans from `first` up to `end`."""
        ions = slice(*self.starts[np.clip([first, end], 0, len(self.times))])
        highest = np.zeros(self.mass_range[1] + 1, np.float32)
        np.maximum.at(highest, self.masses[ions], self.intensities[ions])
        return highest.astype(float)

    def block(self, first: int, end: int) -> Floats:
        """The scans from `first` up to `end` as rows, with a column for each mass from 0."""
        ions, width = slice(self.starts[first], self.starts[end]), self.mass_range[1] + 1
        row_starts = np.repeat(np.arange(end - first) * width, np.diff(self.starts[first : end + 1]))
        cells = np.bincount(row_starts + self.masses[ions], self.intensities[ions], (end - first) * width)
        return cells.astype(float, copy=False).reshape(-1, width)
