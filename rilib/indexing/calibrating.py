"""The calibration that the options ask for, and whether its formula suits the ladder."""

import numpy as np

from rilib.model.errors import Finding
from rilib.model.message import parameter
from rilib.model.options import IndexOptions
from rilib.retention import formulas
from rilib.retention.calibration import Calibration
from rilib.retention.ladder import Ladder

FEWEST_MARKERS = 4  # to tell an oven by their spacing
ISOTHERMAL_GROWTH = 1.2  # in an isothermal oven, each step between markers is more than this times the last


def calibrate(ladder: Ladder, index: IndexOptions, after: Ladder | None = None, weight: float = 0.0) -> Calibration:
    formula = index.formula or "linear"
    dead_time = index.dead_time if formula == "kovats" else None
    return Calibration(ladder, after, weight, formula, dead_time, index.extrapolate)


def formula_findings(calibration: Calibration, index: IndexOptions) -> list[Finding]:
    """Say what dead time was estimated, and warn of a formula that does not suit the ladder's spacing."""
    if calibration.dead_time_estimated:
        message = f"The dead time was estimated from the markers as {calibration.dead_time:.3f} min. "
        message += parameter("dead_time") + " gives a measured one."
        return [Finding("info", "dead_time", message, calibration.ladder.name)]
    ladder = calibration.at_run
    if len(ladder.markers) < FEWEST_MARKERS or calibration.formula == "spline" or index.formula == "linear":
        return []
    spacing = np.diff(ladder.times) / np.diff(ladder.indices)
    mostly_shrinks = (np.diff(spacing) < 0).mean() > 0.5
    if calibration.dead_time is not None and mostly_shrinks:
        return [_other_formula(calibration, "linear", calibration.dead_time)]
    if calibration.formula == "linear" and (spacing[1:] > ISOTHERMAL_GROWTH * spacing[:-1]).all():
        dead_time = formulas.isothermal_dead_time(ladder.times, ladder.indices)
        return [_other_formula(calibration, "kovats", dead_time)] if dead_time else []
    return []


def _other_formula(calibration: Calibration, other: str, dead_time: float) -> Finding:
    """The two formulas differ most about halfway between markers."""
    times, indices = calibration.at_run.times, calibration.at_run.indices
    middles = (times[1:] + times[:-1]) / 2
    moved = np.abs(formulas.kovats(middles, times, indices, dead_time) - formulas.linear(middles, times, indices)).max()
    oven = "an isothermal oven" if other == "kovats" else "a programmed oven"
    message = f"Its markers are spaced as in {oven}, but the {calibration.formula} formula was used."
    message += " With " + parameter("formula", other) + f", RIs would move by up to {moved:.1f}."
    return Finding("warning", "other_formula", message, calibration.ladder.name)
