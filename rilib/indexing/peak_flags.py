"""What to know about each peak's index, and about a run's peaks as a whole."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rilib.indexing.injections import Injection
from rilib.model.errors import Finding
from rilib.model.options import IndexOptions
from rilib.retention import formulas
from rilib.retention.calibration import Calibration
from rilib.retention.formulas import Floats
from rilib.retention.ladder import Ladder
from rilib.retention.scales import carbons_of
from rilib.retention.spacing import Suspect

BEFORE, AFTER, EXTRAPOLATED = "before the ladder", "after the ladder", "extrapolated"
NO_TIME, WIDE = "no retention time", "wide bracket"


def indexed_rows(
    run: Injection,
    calibration: Calibration,
    suspects: Mapping[Ladder, list[Suspect]],
    marker_lines: set[tuple[int | None, float]],
) -> pd.DataFrame:
    """The run's rows, with `ri`, `extrapolated`, `is_marker` and `flags`."""
    t, times = run.rows["rt_min"].to_numpy(float), calibration.at_run.times
    ri, outside = calibration.indices(t)
    extrapolated = outside & ~np.isnan(ri)
    flags = _bracket_flags(calibration, suspects)[formulas.bracket(t, times)]
    for side, beyond in ((BEFORE, t < times[0]), (AFTER, t > times[-1])):
        flags[beyond & outside] = side
        flags[beyond & extrapolated] = f"{EXTRAPOLATED} {side}"
    flags[~(t > 0)] = NO_TIME
    is_marker = np.zeros(len(t), bool)
    if marker_lines:
        is_marker[:] = [each in marker_lines for each in zip(run.rows["line"].tolist(), t.tolist(), strict=True)]
    return run.rows.assign(ri=ri, extrapolated=extrapolated, is_marker=is_marker, flags=pd.array(flags, dtype="str"))


def run_findings(run: Injection, rows: pd.DataFrame, calibration: Calibration) -> list[Finding]:
    """Findings on peaks that got no RI, or a less certain one."""
    ladder, counts = calibration.at_run, rows["flags"].value_counts()
    findings = []
    timed = rows["rt_min"].dropna().to_numpy(float)
    if run.reading.unit_assumed and run.reading.unit == "s" and _could_be_indices(timed * 60, ladder):
        message = (
            f"Its times ({timed.min() * 60:.6g} to {timed.max() * 60:.6g}) were read as seconds, but each also "
            "looks like an RI on this ladder. If they are seconds, confirm it with --unit s."
        )
        findings.append(Finding("warning", "looks_like_ri", message, run.reading.file))
    outside = sum(count for flag, count in counts.items() if str(flag).endswith((BEFORE, AFTER)))
    if outside:
        span = f"the ladder ({ladder.span}, {ladder.times[0]:.4g} to {ladder.times[-1]:.4g} min)"
        fate = "Their RIs are extrapolated" if calibration.extrapolate else "They get an RI only with --extrapolate"
        message = f"Outside {span}: {outside:,} of {len(timed):,} peaks. {fate}."
        if outside > len(timed) / 2:
            message += " Check that the ladder belongs to this run, and that both have the right time unit."
            findings.append(Finding("warning", "mostly_outside", message, run.place))
        else:
            findings.append(Finding("warning" if calibration.extrapolate else "info", "outside", message, run.place))
    if wide := sum(count for flag, count in counts.items() if WIDE in str(flag)):
        message = f"In a wide bracket, where a gap in the ladder makes RIs less sure: {wide:,} of {len(timed):,} peaks."
        findings.append(Finding("info", "wide_bracket", message, run.place))
    return findings


def formula_findings(calibration: Calibration, index: IndexOptions) -> list[Finding]:
    """Say what dead time was estimated, and warn of a formula that does not suit the ladder's spacing."""
    ladder, file = calibration.at_run, calibration.ladder.name
    if calibration.dead_time_estimated:
        message = f"The dead time was estimated from the markers as {calibration.dead_time:.3f} min."
        return [Finding("info", "dead_time", message + " --dead-time gives a measured one.", file)]
    if len(ladder.markers) < 4 or calibration.formula == "spline" or index.formula == "linear":
        return []
    spacing = np.diff(ladder.times) / np.diff(ladder.indices)
    if calibration.dead_time is not None and (np.diff(spacing) < 0).mean() > 0.5:
        dead_time, fits, other = calibration.dead_time, "a programmed oven", "linear"
    elif calibration.formula == "linear" and (spacing[1:] > 1.2 * spacing[:-1]).all():
        dead_time = formulas.isothermal_dead_time(ladder.times, ladder.indices) or 0.0
        fits, other = "an isothermal oven", "kovats"
        if not dead_time:
            return []
    else:
        return []
    middles = (ladder.times[1:] + ladder.times[:-1]) / 2
    by_kovats = formulas.kovats(middles, ladder.times, ladder.indices, dead_time)
    moved = np.abs(by_kovats - formulas.linear(middles, ladder.times, ladder.indices)).max()
    message = (
        f"Its markers are spaced as in {fits}, but the {calibration.formula} formula was used. "
        f"With --formula {other}, RIs would move by up to {moved:.1f}."
    )
    return [Finding("warning", "other_formula", message, file)]


def _could_be_indices(numbers: Floats, ladder: Ladder) -> bool:
    return bool(len(numbers) and numbers.min() >= ladder.indices[0] and numbers.max() <= ladder.indices[-1])


def _bracket_flags(calibration: Calibration, suspects: Mapping[Ladder, list[Suspect]]) -> NDArray[np.object_]:
    """The flags of a peak in each of the ladder's brackets."""
    ladder = calibration.at_run
    low, high = ladder.indices[:-1], ladder.indices[1:]
    flags: list[list[str]] = [[] for _ in low]
    for doubtful in (calibration.ladder, calibration.after):
        for suspect in suspects.get(doubtful, []) if doubtful else []:
            index = suspect.marker.index
            for bracket in np.flatnonzero((high >= index) & ((low <= index) | bool(suspect.renumber))):
                flags[bracket].append(f"suspect marker {ladder.label(suspect.marker)}")
    carbons = [carbons_of(ladder.scale, marker.index) for marker in ladder.markers]
    if None not in carbons:
        steps = np.diff(np.array(carbons))
        usual = min(np.median(steps), 2) if len(steps) > 2 or ladder.scale == "fiehn" else 1
        for bracket in np.flatnonzero(steps > (2 if ladder.scale in ("fame", "fiehn") else usual)):
            flags[bracket].append(f"{WIDE} C{carbons[bracket]}-C{carbons[bracket + 1]}")
    return np.array(["; ".join(dict.fromkeys(each)) for each in flags], dtype=object)
