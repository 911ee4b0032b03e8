"""A calibration: all that it takes to turn one run's retention times into indices."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rilib.model.errors import InputError
from rilib.model.message import parameter
from rilib.model.options import Formula, require_choice
from rilib.retention import formulas
from rilib.retention.formulas import Floats
from rilib.retention.ladder import Ladder, Marker

SAME_TIME = 1e-9  # minutes: a time converted from seconds still falls on its marker
_STEPS_OF_A_SPLINE = 200  # between two markers


@dataclass(frozen=True, eq=False)
class Calibration:
    """A ladder and a formula. With two ladders, `weight` places the run between `ladder` (0) and `after` (1).

    For `kovats`, a dead time that is None, or marked as estimated, is estimated from the markers; so a calibration made
    again with a corrected ladder has the dead time that goes with it.

    A calibration is equal only to itself, and can serve as a key for the runs that were indexed together.
    """

    ladder: Ladder
    after: Ladder | None = None
    weight: float = 0.0
    formula: Formula = "linear"
    dead_time: float | None = None
    extrapolate: bool = False
    dead_time_estimated: bool = False

    def __post_init__(self) -> None:
        require_choice("formula", self.formula, Formula)
        if self.formula != "kovats":
            return
        if self.dead_time is None or self.dead_time_estimated:
            object.__setattr__(self, "dead_time", _estimate_dead_time(self.at_run))
            object.__setattr__(self, "dead_time_estimated", True)
        elif not 0 <= self.dead_time < self.at_run.times[0]:
            raise InputError(
                f"The dead time, {self.dead_time:g} min, must lie between 0 and the first marker "
                f"({self.at_run.times[0]:.6g} min). Give " + parameter("dead_time") + " in minutes.",
                code="bad_dead_time",
                file=self.ladder.name or None,
            )

    @cached_property
    def at_run(self) -> Ladder:
        """The ladder as it would have eluted in this run."""
        return between(self.ladder, self.after, self.weight) if self.after else self.ladder

    def indices(self, rt_min: ArrayLike) -> tuple[Floats, NDArray[np.bool_]]:
        """The RI of each time (NaN where it has none), and whether the time lies outside the ladder."""
        t = np.asarray(rt_min, dtype=float)
        t = np.where((t > 0) & np.isfinite(t), t, np.nan)
        times, indices = self.at_run.times, self.at_run.indices
        if self.formula == "kovats" and self.dead_time is not None:
            ri = formulas.kovats(t, times, indices, self.dead_time)
        elif self.formula == "spline":
            ri = formulas.spline(t, times, indices)
        else:
            ri = formulas.linear(t, times, indices)
        outside = (t < times[0] - SAME_TIME) | (t > times[-1] + SAME_TIME)
        return np.where((ri > 0) & (self.extrapolate | ~outside), ri, np.nan), outside

    def times(self, ri: ArrayLike) -> Floats:
        """The reverse of `indices`: when each RI elutes. Outside the ladder, the end segments go on."""
        ri = np.asarray(ri, dtype=float)
        times, indices = self.at_run.times, self.at_run.indices
        if self.formula == "kovats" and self.dead_time is not None:
            return self.dead_time + np.exp(formulas.linear(ri, indices, np.log(times - self.dead_time)))
        if self.formula == "spline":  # reversed as a table of it
            dense = np.linspace(times[:-1], times[1:], _STEPS_OF_A_SPLINE, endpoint=False).T.ravel()
            dense = np.append(dense, times[-1])
            times, indices = dense, formulas.spline(dense, times, indices)
        return formulas.linear(ri, indices, times)


def between(before: Ladder, after: Ladder, weight: float) -> Ladder:
    """The ladder at a moment between two others: t = t_before + weight (t_after - t_before) for each marker.

    A marker that one of the two lacks is taken to drift as its neighbours do.
    """
    _, in_before, in_after = np.intersect1d(before.indices, after.indices, return_indices=True)
    if before.scale != after.scale or not len(in_before):
        raise InputError(
            f"{before.name} and {after.name} have no marker in common, so the drift between them is unknown.",
            code="unlike_ladders",
        )
    drift = after.times[in_after] - before.times[in_before]
    markers: dict[float, Marker] = {}
    for ladder, shared, share in ((after, in_after, weight - 1), (before, in_before, weight)):
        times = ladder.times + share * np.interp(ladder.times, ladder.times[shared], drift)
        markers |= {m.index: replace(m, rt_min=float(t)) for m, t in zip(ladder.markers, times, strict=True)}
    return Ladder(before.scale, tuple(markers.values()), f"{before.name} and {after.name}")


def _estimate_dead_time(ladder: Ladder) -> float:
    dead_time = formulas.isothermal_dead_time(ladder.times, ladder.indices)
    if dead_time is None:
        if len(ladder.markers) < 3:
            why = "it takes three markers to estimate it"
        else:
            why = "these markers are not spaced as in an isothermal oven, so it cannot be estimated"
        message = f"The Kovats formula needs the dead time, and {why}. Give " + parameter("dead_time") + " in minutes"
        message += " or, for a programmed oven, use " + parameter("formula", "linear") + "."
        raise InputError(message, code="no_dead_time", file=ladder.name or None)
    return dead_time
