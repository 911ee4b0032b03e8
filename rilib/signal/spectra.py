"""The peak near a given time: its background-subtracted spectrum, its shape and its purity.

Throughout, `x` has a row for each scan from one foot of the peak to the other, and a column for each ion.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import grey_opening

from rilib.signal import traces
from rilib.signal.acquisition import is_selected
from rilib.signal.scans import Bools, Floats, Scans

NEAR_MIN = 0.05  # how far from the given time the apex may be, or three scans if that is more
_AROUND_MIN = 0.75  # the stretch on either side that shows the background; no peak is wider than this
_MOST_SCANS = 2000  # on either side
_SIGNIFICANT = 5  # times its noise: an ion that stands this high above its background shows a peak
_SMALLEST_ION = 0.001  # of the base peak
_FEWEST_FOR_SHAPE = 5  # scans above a tenth of the height
_APART = 0.25  # of the peak's standard deviation: an ion whose centre lies further off is another compound's
FRONTING = 0.5  # an asymmetry below this is an overloaded column's


@dataclass(frozen=True, eq=False)
class PeakSpectrum:
    """A peak's spectrum, with its base peak at 999, and its purity in per cent. A peak of few scans has no shape."""

    rt_min: float
    masses: NDArray[np.int64]
    intensities: Floats
    purity: float
    asymmetry: float | None
    tailing: float | None
    saturated: bool
    selected: bool  # only selected ions were recorded, so that these are no spectrum

    @property
    def text(self) -> str:
        return " ".join(f"{mass}:{size:.0f}" for mass, size in zip(self.masses, self.intensities, strict=True))


def peak_near(scans: Scans, rt_min: float) -> PeakSpectrum | None:
    """The peak that this time lies on, or else the highest nearby; None if there is none."""
    at, reach = int(np.searchsorted(scans.times, rt_min)), int(np.clip(_AROUND_MIN / scans.interval, 30, _MOST_SCANS))
    first, end = max(at - reach, 0), min(at + reach, len(scans.times))
    times, block = scans.times[first:end], scans.block(first, end)
    masses = np.flatnonzero(block.any(axis=0))
    if not len(masses) or len(times) < 5:
        return None
    block = block[:, masses]
    noise = _noise(block)
    y = _above_background(block, noise, reach)
    peak = _chosen(y, times, rt_min, max(NEAR_MIN, 3 * scans.interval))
    if peak is None:
        return None

    recorded, apex = block[peak.left : peak.right + 1], peak.apex - peak.left
    x = recorded - np.linspace(recorded[0], recorded[-1], len(recorded))  # less the line from foot to foot
    profile = y[peak.left : peak.right + 1]
    clipped = _clipped(recorded, int(x[apex].argmax()), scans.highest_intensity)
    usable = ~clipped if profile[1:-1][~clipped[1:-1]].any() else np.ones(len(x), bool)
    top = usable & (profile >= profile[usable].max() / 2)
    spectrum = x[top].mean(axis=0)
    real = (spectrum > 3 * noise) & ((x[top] > 0).mean(axis=0) > 0.6) & (spectrum >= _SMALLEST_ION * spectrum.max())
    if not real.any():
        return None
    return PeakSpectrum(
        float(np.interp(traces.centre(y, peak.apex), np.arange(len(y)), times)),
        masses[real],
        999 * spectrum[real] / spectrum[real].max(),
        _purity(x[:, real].clip(0), noise[real], masses[real] / max(np.ptp(scans.mass_range), 1)),
        *_shape(x[:, real].sum(axis=1)),
        saturated=bool(clipped.any()),
        selected=is_selected(scans, first + peak.apex, first + peak.left, first + peak.right),
    )


def _noise(block: Floats) -> Floats:
    """Each ion's standard deviation, from the median change between scans, which peaks hardly move.

    An instrument leaves out what is under its threshold, so no noise is taken to be less than a third of that.
    """
    return np.asarray(np.maximum(1.05 * np.median(np.abs(np.diff(block, axis=0)), axis=0), block[block > 0].min() / 3))


def _above_background(block: Floats, noise: Floats, width: int) -> Floats:
    """The ion current of what rises and falls within `width` scans: bleed and a solvent's tail do not.

    An ion's background is its opening, the running maximum of its running minimum. Spikes of one scan do not count.
    """
    net = block - grey_opening(block, size=(width, 1), mode="nearest")
    high = net > (_SIGNIFICANT + 2) * noise  # the opening runs along the bottom of the noise, two SDs under its mean
    lasting = high & (np.roll(high, 1, axis=0) | np.roll(high, -1, axis=0))
    return np.asarray((net * lasting).sum(axis=1))


def _chosen(y: Floats, times: Floats, rt_min: float, near_min: float) -> traces.Peak | None:
    """The peak that the time lies high on, unless that is tiny; or else the highest peak near the time."""
    found = traces.peaks(y, max(3 * float(np.median(y)), 1e-4 * y.max(), 1e-30), len(y))
    nearby = [peak for peak in found if abs(times[peak.apex] - rt_min) <= near_min]
    highest = max(nearby, key=lambda peak: peak.height, default=None)
    here = np.interp(rt_min, times, y, left=0, right=0)
    under = [p for p in found if times[p.left] <= rt_min <= times[p.right] and here >= y[p.apex] / 2]
    return under[0] if under and (not highest or under[0].height > 0.01 * highest.height) else highest


def _clipped(recorded: Floats, base: int, highest: float) -> Bools:
    """The scans in which the detector was saturated: the run's highest intensity recurs, or the base peak is flat.

    A Gaussian peak is within 3% of its top for a fifth of its width at half height; a flat one, for twice that.
    """
    y = recorded[:, base]
    at_top = y >= 0.97 * y.max()
    is_flat = at_top.sum() >= max(3, 0.45 * (y >= y.max() / 2).sum())
    return np.asarray((y >= 0.9 * y.max()) & (is_flat or (recorded == highest).sum() >= 2))


def _purity(x: Floats, noise: Floats, place_in_scan: Floats) -> float:
    """The per cent of the ion current in ions that rise and fall together.

    Ion j has its centre at c_j = Σ t x_tj / Σ x_tj. It belongs to the peak if c_j is within σ / 4, and three of its own
    standard errors, of the peak's centre. A quadrupole reaches each mass at another moment of the scan, so the centres
    may first be tilted by up to one scan over the mass range.
    """
    t, area = np.arange(len(x)), x.sum(axis=0)
    c = t @ x / area
    squares = (t - c @ area / area.sum()) ** 2
    sigma = np.sqrt(squares @ x.sum(axis=1) / area.sum())
    limit = _APART * sigma + 3 * noise * np.sqrt(squares.sum()) / area
    together = []
    for tilt in np.linspace(-1, 1, 5):
        centres = c + tilt * place_in_scan
        together.append(area[np.abs(centres - centres[area.argmax()]) <= limit].sum())
    return float(100 * max(together) / area.sum())


def _shape(y: Floats) -> tuple[float | None, float | None]:
    """Asymmetry = b / a at 10% of the height, and USP tailing = (a + b) / 2a at 5%: a before the apex, b after it."""
    apex = int(y.argmax())
    tenth, twentieth = traces.crossings(y, apex, 0.1), traces.crossings(y, apex, 0.05)
    if not tenth or not twentieth or tenth[1] - tenth[0] < _FEWEST_FOR_SHAPE:
        return None, None
    middle = traces.centre(y, apex)
    return (tenth[1] - middle) / (middle - tenth[0]), (twentieth[1] - twentieth[0]) / (2 * (middle - twentieth[0]))
