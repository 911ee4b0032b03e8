"""An isothermal index at a temperature at which it was not measured. The equations are in docs/equations.md."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

FARTHEST = 10.0  # °C beyond the measured temperatures
_STEEPEST = 0.7  # alkane units a degree: allowed for where the slope is unknown
_KELVIN = 273.15


class Point(NamedTuple):
    temperature: float
    ri: float
    tolerance: float


class Estimate(NamedTuple):
    ri: float
    tolerance: float
    how: Literal["interpolated", "extrapolated"] | None  # None if it was measured there
    used: tuple[Point, ...]  # the nearest first


def at_temperature(points: Sequence[Point], T: float, unit: float = 1.0) -> Estimate | None:
    """Estimate the RI at T from measured points; None if T is too far beyond them. `unit` is their alkane unit."""
    nearest, *others = sorted(points, key=lambda each: (abs(each.temperature - T), each.temperature))
    gap = T - nearest.temperature
    if not gap:
        return Estimate(nearest.ri, nearest.tolerance, None, (nearest,))
    if across := [each for each in others if (each.temperature - T) * gap > 0]:
        return Estimate(*_on_line(nearest, across[0], T), "interpolated", (nearest, across[0]))
    if abs(gap) > FARTHEST:
        return None
    if apart := [each for each in others if abs(each.temperature - nearest.temperature) >= FARTHEST]:
        return Estimate(*_on_line(nearest, apart[0], T), "extrapolated", (nearest, apart[0]))
    return Estimate(nearest.ri, nearest.tolerance + _STEEPEST * unit * abs(gap), "extrapolated", (nearest,))


def _on_line(first: Point, second: Point, T: float) -> tuple[float, float]:
    """(T.1) and (T.2): the RI and tolerance on the line through two points. `curvature` allows for a line in 1/T."""
    (T1, I1, h1), (T2, I2, h2) = first, second
    f = (T - T1) / (T2 - T1)
    curvature = abs((I2 - I1) * f * (1 - f) * (T2 - T1)) / (T + _KELVIN)
    return I1 + f * (I2 - I1), abs(1 - f) * h1 + abs(f) * h2 + curvature
