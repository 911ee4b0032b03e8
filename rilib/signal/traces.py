"""Peaks in a trace: an intensity for each scan. Places and widths are counted in scans."""

from typing import NamedTuple

import numpy as np

from rilib.signal.scans import Floats

_SEPARATE = 0.7  # of a maximum's height: unless the trace dips below this before it rises higher, it is a ripple
_HIGHEST = 6  # peaks; the solvent and its impurities may be the first few
_SMALLEST = 0.005  # of the last of those: a lower peak is not looked at
_ABOVE_NOISE = 8  # standard deviations; in thousands of scans, noise rises by six from a trough to a crest
_SPIKE = 1.1  # scans at half height: what is no wider was seen in one scan only


class Peak(NamedTuple):
    """`left` and `right` are its feet: where the trace stops falling. `height` is above the higher foot."""

    apex: int
    left: int
    right: int
    height: float


def _maxima(y: Floats, least: float) -> list[int]:
    """The local maxima of at least this intensity, highest first."""
    found = 1 + np.flatnonzero((y[1:-1] > y[:-2]) & (y[1:-1] >= y[2:]) & (y[1:-1] >= least))
    return list(found[np.argsort(-y[found], kind="stable")].tolist())


def peaks(y: Floats, least: float, most: int) -> list[Peak]:
    """The peaks of at least this height, in order of time; of more than `most`, those that reach highest."""
    values, taken, found = y.tolist(), np.zeros(len(y), bool), []
    for apex in _maxima(y, least):
        if taken[apex]:
            continue
        left, right = _foot(values, apex, -1), _foot(values, apex, 1)
        taken[left:right] = True
        base = max(values[left], values[right])
        if base < _SEPARATE * values[apex] and values[apex] - base >= least:
            found.append(Peak(apex, left, right, values[apex] - base))
            if len(found) == most:
                break
    return sorted(found)


def clear_peaks(y: Floats, most: int) -> list[Peak]:
    """The peaks that stand clear of the noise, last for more than a scan, and are not tiny beside the highest."""
    tiny = _SMALLEST * min((peak.height for peak in peaks(y, 0, _HIGHEST)), default=0)
    return [peak for peak in peaks(y, max(tiny, _ABOVE_NOISE * _noise(y)), most) if width(y, peak) > _SPIKE]


def _noise(y: Floats) -> float:
    """The standard deviation of a trace, from the median change between scans, which peaks hardly move.

    A trace that touches zero hides its noise under the instrument's threshold, and half of that is taken.
    """
    threshold = y[y > 0].min() if y.any() and not y.all() else 0
    return float(max(1.05 * np.median(np.abs(np.diff(y))), threshold / 2))


def width(y: Floats, peak: Peak) -> float:
    """A peak's width at half its height."""
    above_feet = y[peak.left : peak.right + 1] - (y[peak.apex] - peak.height)
    rise, fall = crossings(above_feet, peak.apex - peak.left, 0.5) or (peak.left, peak.right)
    return fall - rise


def _foot(y: list[float], apex: int, step: int) -> int:
    """The lowest point before the trace rises again by more than a ripple, or has as good as levelled out."""
    top, lowest, at, half_width = y[apex], apex, apex + step, 0
    while 0 <= at < len(y) and y[at] <= top:
        if y[at] < y[lowest]:
            lowest = at
        elif y[lowest] < _SEPARATE * top and y[at] - y[lowest] >= 0.1 * y[lowest] + 0.002 * top:
            break
        if not half_width and y[at] < top / 2:
            half_width = abs(at - apex)
        if half_width and abs(at - apex) >= 5 * half_width + 1:
            break
        at += step
    return lowest


def centre(y: Floats, apex: int) -> float:
    """The vertex of the parabola through the apex and its neighbours; of a flat top, the middle."""
    last = apex
    while last + 1 < len(y) and y[last + 1] == y[apex]:
        last += 1
    if last > apex or not 0 < apex < len(y) - 1:
        return (apex + last) / 2
    before, top, after = y[apex - 1 : apex + 2]
    return apex + float((before - after) / (2 * (before - 2 * top + after)))


def crossings(y: Floats, apex: int, share: float) -> tuple[float, float] | None:
    """Where the peak rises through this share of its height, and where it falls through it; None if it does not."""
    level = share * y[apex]
    before, after = np.flatnonzero(y[:apex] <= level), apex + np.flatnonzero(y[apex:] <= level)
    if not len(before) or not len(after) or level <= 0:
        return None
    i, j = before[-1], after[0]
    return float(i + (level - y[i]) / (y[i + 1] - y[i])), float(j - (level - y[j]) / (y[j - 1] - y[j]))
