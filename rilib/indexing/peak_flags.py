"""The flags on a peak's RI, such as "extrapolated" or "wide bracket", and the findings that sum them up for a run."""

from collections import Counter
from statistics import median

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rilib.formats.arrays import TEXT
from rilib.indexing.injections import Injection
from rilib.indexing.ladders.suspect_markers import Suspects
from rilib.model.errors import Finding
from rilib.model.message import parameter
from rilib.retention import formulas
from rilib.retention.calibration import Calibration
from rilib.retention.scales import SERIES, carbons_of

BEFORE, AFTER, EXTRAPOLATED = "before the ladder", "after the ladder", "extrapolated"
NO_TIME, WIDE = "no retention time", "wide bracket"


def indexed_rows(
    run: Injection,
    calibration: Calibration,
    suspects: Suspects,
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
    return run.rows.assign(ri=ri, extrapolated=extrapolated, is_marker=is_marker, flags=pd.array(flags, TEXT))


def run_findings(run: Injection, rows: pd.DataFrame, calibration: Calibration) -> list[Finding]:
    """Findings on peaks that got no RI, or a less certain one."""
    peaks, counts = int((~np.isnan(run.times)).sum()), Counter(rows["flags"].tolist())
    findings = []
    if outside := sum(count for flag, count in counts.items() if flag.endswith((BEFORE, AFTER))):
        findings.append(_outside(run, calibration, outside, peaks))
    if wide := sum(count for flag, count in counts.items() if WIDE in flag):
        message = f"In a wide bracket, where a gap in the ladder makes RIs less sure: {wide:,} of {peaks:,} peaks."
        findings.append(Finding("info", "wide_bracket", message, run.place))
    return findings


def _outside(run: Injection, calibration: Calibration, outside: int, peaks: int) -> Finding:
    ladder = calibration.at_run
    span = f"{ladder.span}, {ladder.times[0]:.4g} to {ladder.times[-1]:.4g} min"
    message = f"Outside the ladder ({span}): {outside:,} of {peaks:,} peaks."
    if calibration.extrapolate:
        message += " Their RIs are extrapolated."
    else:
        message += " They get an RI only with " + parameter("extrapolate") + "."
    if outside > peaks / 2:
        message += " Check that the ladder belongs to this run, and that both have the right time unit."
        return Finding("warning", "mostly_outside", message, run.place)
    return Finding("warning" if calibration.extrapolate else "info", "outside", message, run.place)


def _bracket_flags(calibration: Calibration, suspects: Suspects) -> NDArray[np.object_]:
    """The flags of a peak in each of the ladder's brackets."""
    ladder = calibration.at_run
    low, high = ladder.indices[:-1], ladder.indices[1:]
    flags: list[list[str]] = [[] for _ in low]
    for used in filter(None, (calibration.ladder, calibration.after)):
        for suspect in (each.suspect for each in suspects.get(used, [])):
            affected = high >= suspect.marker.index
            if not suspect.renumber:  # a wrong peak spoils only the brackets beside it
                affected &= low <= suspect.marker.index
            for bracket in np.flatnonzero(affected):
                flags[bracket].append(f"suspect marker {ladder.label(suspect.marker)}")
    carbons = [carbons_of(ladder.scale, marker.index) for marker in ladder.markers]
    if None not in carbons:
        steps = np.diff(np.array(carbons))
        for bracket in np.flatnonzero(steps > _usual_step(steps, ladder.scale)):
            flags[bracket].append(f"{WIDE} C{carbons[bracket]}-C{carbons[bracket + 1]}")
    return np.array(["; ".join(dict.fromkeys(each)) for each in flags], dtype=object)


def _usual_step(steps: NDArray[np.int_], scale: str) -> float:
    """The most carbons from one marker to the next that make no gap: 2 where a mixture has every other member."""
    if SERIES.get(scale) == "fame":
        return 2
    return min(median(steps.tolist()), 2) if len(steps) > 2 else 1
