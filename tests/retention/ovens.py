"""Simulated ladders: each alkane is carried through a column while the oven follows a programme.

The retention factor is ln k = (400 + 500 n) / T - (7.85 + 0.595 n), near that of n-alkanes on a 5%-phenyl column, and a
compound elutes when the integral of dt / (t0 (1 + k)) reaches 1.
"""

import numpy as np

from rilib.retention.ladder import Ladder, Marker

FAME_SERIES = [8, 9, 10, *range(12, 31, 2)]


def elute(carbons, start, hold, ramps=(), dead_time=1.2):
    """Retention times in minutes. `ramps` are (°C/min, up to °C, minutes held); the last temperature is held on."""
    minutes, celsius = [0.0, hold + 1e-6], [start, start]
    for rate, target, held in ramps:
        minutes += [minutes[-1] + (target - celsius[-1]) / rate]
        minutes += [minutes[-1] + held + 1e-6]
        celsius += [target, target]
    clock = np.linspace(0, 200, 8001)
    kelvin = np.interp((clock[1:] + clock[:-1]) / 2, minutes, celsius) + 273.15
    n = np.array(carbons, float)[:, None]
    k = np.exp((400 + 500 * n) / kelvin - (7.85 + 0.595 * n))
    travelled = np.cumsum(np.diff(clock) / (dead_time * (1 + k)), axis=1)
    return np.array([np.interp(1, each, clock[1:], right=np.nan) for each in travelled])


def random_programme(rng):
    """Isothermal, one ramp, or up to three, with or without holds."""
    kind = rng.choice(["isothermal", "ramp", "ramps"], p=[0.1, 0.45, 0.45])
    if kind == "isothermal":
        return rng.uniform(60, 220), 0, ()
    start, end = rng.uniform(35, 100), rng.uniform(240, 330)
    stops = [*np.sort(rng.uniform(start + 30, end - 20, rng.integers(1, 3) if kind == "ramps" else 0)), end]
    ramps = [(rng.choice([2, 3, 4, 5, 6, 8, 10, 15, 20, 25]), stop, rng.choice([0, 0, 0, 2, 5])) for stop in stops]
    return start, rng.choice([0, 1, 2, 3, 5]), ramps


def random_ladder(rng):
    """Carbon numbers and times of a sound ladder, with some scatter, rounded as data systems round."""
    while True:
        first = int(rng.integers(7, 13))
        every, even = range(first, first + rng.integers(8, 32)), range(first + first % 2, 41, 2)
        carbons = np.array([every, every, every, even, FAME_SERIES][rng.integers(5)])
        times = elute(carbons, *random_programme(rng), dead_time=(dead_time := rng.uniform(0.7, 2.2)))
        times = times + rng.normal(0, 0.002, len(times))
        step = rng.choice([0.001, 0.001, 0.01, 1 / 60])
        times = np.round(times / step) * step
        seen = (times > 1.25 * dead_time) & (times < 120)
        if seen.sum() >= 6:
            return carbons[seen], times[seen]


def ladder_of(carbons, times, scale="alkane", **more):
    markers = (Marker(f"C{n}", 100.0 * n, float(t)) for n, t in zip(carbons, times, strict=True))
    return Ladder(scale, tuple(markers), **more)
