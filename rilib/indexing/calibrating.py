"""The calibration that the options ask for, and whether its formula suits the ladder."""

from dataclasses import replace

import numpy as np

from rilib.model.doubts import Choice, doubt
from rilib.model.errors import Finding
from rilib.model.message import parameter
from rilib.model.options import IndexOptions
from rilib.retention import formulas
from rilib.retention.calibration import Calibration
from rilib.retention.formulas import Floats
from rilib.retention.ladder import Ladder
from rilib.retention.ladder_comparison import NEGLIGIBLE
from rilib.retention.scales import units_per_alkane_unit

FEWEST_MARKERS = 4  # to tell an oven by their spacing
ISOTHERMAL_GROWTH = 1.2  # in an isothermal oven, each step between markers is more than this times the last
_OVENS = {"linear": "programmed", "kovats": "isothermal"}


def calibrate(ladder: Ladder, index: IndexOptions, after: Ladder | None = None, weight: float = 0.0) -> Calibration:
    formula = index.formula or "linear"
    dead_time = index.dead_time if formula == "kovats" else None
    return Calibration(ladder, after, weight, formula, dead_time, index.extrapolate)


def for_isothermal_oven(index: IndexOptions, dead_time: float | None) -> IndexOptions:
    """The options with the Kovats formula and a method's dead time, unless they state their own."""
    dead_time = dead_time if index.dead_time is None else index.dead_time
    return replace(index, formula=index.formula or "kovats", dead_time=dead_time)


def formula_findings(calibration: Calibration, index: IndexOptions, rt_min: Floats) -> list[Finding]:
    """Say what dead time was estimated; or raise a doubt, if the other formula suits better and moves these times."""
    name = calibration.ladder.name
    if calibration.dead_time_estimated:
        message = f"The dead time was estimated from the markers as {calibration.dead_time:.3f} min. "
        message += parameter("dead_time") + " gives a measured one."
        return [Finding("info", "dead_time", message, name)]
    if not (rival := _rival_formula(calibration, index)):
        return []
    other, why = rival
    moves = np.abs(other.indices(rt_min)[0] - calibration.indices(rt_min)[0])
    move = float(np.nan_to_num(moves).max(initial=0))
    if move <= NEGLIGIBLE * units_per_alkane_unit(calibration.ladder.scale):
        return []
    evidence = f"{why}, but the {calibration.formula} formula was used. By the other, RIs move by up to {move:.1f}."
    choice = Choice.of(f"The oven was {_OVENS[other.formula]}", formula=other.formula)
    return [doubt("other_formula", evidence, choice, file=name)]


def _rival_formula(calibration: Calibration, index: IndexOptions) -> tuple[Calibration, str] | None:
    """The calibration by the other formula and the reason to prefer it, if there is one."""
    if calibration.formula == "spline" or index.formula == "linear":
        return None
    ladder = calibration.at_run
    if calibration.formula == "linear" and index.dead_time is not None:
        kovats = replace(calibration, formula="kovats", dead_time=index.dead_time)
        return kovats, "A dead time is for an isothermal oven"
    if len(ladder.markers) < FEWEST_MARKERS:
        return None
    spacing = np.diff(ladder.times) / np.diff(ladder.indices)
    if calibration.formula == "kovats" and (np.diff(spacing) < 0).mean() > 0.5:
        return replace(calibration, formula="linear", dead_time=None), "Its markers are spaced as in a programmed oven"
    grows = calibration.formula == "linear" and (spacing[1:] > ISOTHERMAL_GROWTH * spacing[:-1]).all()
    if grows and formulas.isothermal_dead_time(ladder.times, ladder.indices):
        return replace(calibration, formula="kovats"), "Its markers are spaced as in an isothermal oven"
    return None
