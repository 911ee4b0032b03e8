"""From retention times to retention indices. Markers are given in order; outside them, the end segments go on."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

LARGEST_MISFIT = 0.05  # of the usual step between markers; further from a line, the oven was not isothermal


def linear(t: Floats, times: Floats, indices: Floats) -> Floats:
    """van den Dool and Kratz, for a programmed oven: I = I1 + (I2 - I1)(t - t1) / (t2 - t1)."""
    first = bracket(t, times)
    t1, t2, i1, i2 = times[first], times[first + 1], indices[first], indices[first + 1]
    return i1 + (i2 - i1) * (t - t1) / (t2 - t1)


def kovats(t: Floats, times: Floats, indices: Floats, dead_time: float) -> Floats:
    """Kovats, for an isothermal oven: the same on log(t - t0). Nothing that elutes by t0 has an index."""
    adjusted = np.where(t > dead_time, t - dead_time, np.nan)
    return linear(np.log(adjusted), np.log(times - dead_time), indices)


def spline(t: Floats, times: Floats, indices: Floats) -> Floats:
    """A monotone cubic (PCHIP) through all the markers."""
    from scipy.interpolate import PchipInterpolator

    inside = (t >= times[0]) & (t <= times[-1])
    return np.where(inside, PchipInterpolator(times, indices)(t), linear(t, times, indices))


def bracket(t: Floats, times: Floats) -> NDArray[np.intp]:
    """For each time, which marker is the first of the two that it lies between, or nearest to."""
    return np.clip(np.searchsorted(times, t, side="right") - 1, 0, len(times) - 2)


def isothermal_dead_time(times: Floats, indices: Floats) -> float | None:
    """The t0 that makes log(t - t0) most nearly a straight line in the index, as it is in an isothermal oven.

    None if there are under three markers, or if no t0 between 0 and the first marker brings them near a line.
    """
    if len(times) < 3:
        return None
    low, high = 0.0, float(times[0]) * (1 - 1e-9)
    for _ in range(8):  # each pass narrows the range twentyfold
        trials = np.linspace(low, high, 41)
        best = int(np.argmin([isothermal_misfit(times, indices, t0) for t0 in trials]))
        low, high = trials[max(best - 1, 0)], trials[min(best + 1, 40)]
    usual_step = float(np.median(np.diff(indices)))
    return float(low) if low > 0 and isothermal_misfit(times, indices, low) < LARGEST_MISFIT * usual_step else None


def isothermal_misfit(times: Floats, indices: Floats, dead_time: float) -> float:
    """How far the markers lie from a straight line of index on log(t - t0): root mean square, in index units."""
    x = np.log(times - dead_time)
    x, y = x - x.mean(), indices - indices.mean()
    return float(np.sqrt(np.mean((y - x * (x @ y) / (x @ x)) ** 2)))
