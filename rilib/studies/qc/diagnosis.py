"""Suggests the likely causes of the patterns in a method's control charts. One cause gives one finding."""

from typing import NamedTuple

import numpy as np

from rilib.model.errors import Finding
from rilib.model.wording import first_few
from rilib.stats.control import FEWEST_POINTS, Pattern
from rilib.studies.qc.control_charts import Chart, Charts, Panel

_CAUSES = {
    "trend": "phase degradation, or contamination",
    "cycle": "oven temperature or gas pressure",
    "step": "a leak, a break, or another gas supply",
}
_MISNUMBERED = "a ladder that is misnumbered by one carbon"
_NEAR = 5  # points on each side of a step
_BEYOND_CHANCE = 4  # standard errors of a jump
_CARBON_TOLERANCE = 0.1  # a step this close to one carbon, as a share of it, is one
_MOST_NAMED = 4  # charts in a message


class _Jump(NamedTuple):
    """A control's change across a step in marker times, apart from its own trend."""

    control: Chart
    size: float
    beyond_chance: bool


class _Diagnosis(NamedTuple):
    remark: str  # what the other charts show; empty, or a sentence and a space
    cause: str
    explains_indices: bool = False  # whether this change in times accounts for one of its kind in the RIs


def diagnose(markers: Charts, controls: Charts, least_ri: float, carbon: float) -> list[Panel]:
    """Return a warning for each trend, step and cycle, and for each injection that stands out, with its chart.

    `least_ri` is the smallest change of RI that matters, and `carbon` what one more carbon adds on this scale.
    """
    findings = []
    explained = set()  # kinds of pattern
    for chart, pattern in _changes(markers):
        if pattern.kind == "step":
            diagnosis = _step_in_times(_jumps(controls, chart, pattern), least_ri, carbon)
        else:
            diagnosis = _trend_or_cycle_in_times(controls, pattern)
        if diagnosis.explains_indices:
            explained.add(pattern.kind)
        findings.append(_finding(_who(markers, chart, pattern, "Marker times"), chart, pattern, diagnosis))
    for chart, pattern in _changes(controls):
        if pattern.kind not in explained:
            diagnosis = _change_in_indices(markers, controls, pattern, carbon)
            findings.append(_finding(_who(controls, chart, pattern, "Control RIs"), chart, pattern, diagnosis))
    findings += _outlying(markers, "the ladder and its labels")
    findings += _outlying(controls, "the peaks and their ladder")
    return findings


def _trend_or_cycle_in_times(controls: Charts, pattern: Pattern) -> _Diagnosis:
    following = _showing(controls, pattern)
    remark = f"The RIs of {_listed(following)} show it too. " if following else ""
    return _Diagnosis(remark, _CAUSES[pattern.kind], explains_indices=True)


def _step_in_times(jumps: list[_Jump], least_ri: float, carbon: float) -> _Diagnosis:
    if not jumps:
        cause = f"a trimmed column if RIs are unchanged; otherwise {_CAUSES['step']}"
        return _Diagnosis("No control compound was measured on both sides of it. ", cause)
    moved = [jump.control for jump in jumps if jump.beyond_chance and abs(jump.size) >= least_ri]
    if not moved:
        return _Diagnosis("RIs are unchanged. ", "the column was trimmed")
    cause = _MISNUMBERED if _is_one_carbon(jumps[0].size, carbon) else _CAUSES["step"]
    return _Diagnosis(f"The RIs of {_listed(moved)} changed with it. ", cause, explains_indices=True)


def _change_in_indices(markers: Charts, controls: Charts, pattern: Pattern, carbon: float) -> _Diagnosis:
    """Diagnose a change in the controls' RIs that no change in marker times accounts for."""
    if any(len(each.points) >= FEWEST_POINTS for each in markers.each):
        remark = "Marker times do not show it. "
        cause = _CAUSES["cycle"] if pattern.kind == "cycle" else "an active liner or column"
    else:
        remark = ""
        cause = f"{_CAUSES[pattern.kind]}; or an active liner or column. There are too few ladders to tell"
    if pattern.kind == "step" and _is_one_carbon(pattern.size, carbon):
        cause = _MISNUMBERED
    elif pattern.kind != "trend" and (unsteady := _not_in_every_ladder(markers, _showing(controls, pattern))):
        cause = f"the ladders, of which only some have {_listed(unsteady)}; otherwise {cause}"
    return _Diagnosis(remark, cause)


def _finding(who: str, chart: Chart, pattern: Pattern, diagnosis: _Diagnosis) -> Panel:
    message = f"{who}: {_what(chart, pattern)}. {diagnosis.remark}Likely cause: {diagnosis.cause}."
    return Panel(chart, findings=(Finding("warning", pattern.kind, message),))


def _changes(charts: Charts) -> list[tuple[Chart, Pattern]]:
    """List the patterns that all charts show together, or else the clearest of each kind that any one shows."""
    if charts.together and charts.together.fit.patterns:
        return [(charts.together, pattern) for pattern in charts.together.fit.patterns]
    found = [(chart, pattern) for chart in charts.each for pattern in chart.fit.patterns]
    found.sort(key=lambda pair: abs(pair[1].size) / pair[0].fit.sd)
    return list({pattern.kind: (chart, pattern) for chart, pattern in found}.values())


def _showing(charts: Charts, pattern: Pattern) -> list[Chart]:
    return [chart for chart in charts.each if pattern.kind in chart.kinds]


def _is_one_carbon(change: float, carbon: float) -> bool:
    return abs(abs(change) / carbon - 1) < _CARBON_TOLERANCE


def _not_in_every_ladder(markers: Charts, controls: list[Chart]) -> list[Chart]:
    """Find markers next to these controls that only some ladders have. Each gives the same peak another index."""
    indices = [chart.rows["subject"].iloc[0] for chart in markers.each]
    after = np.searchsorted(indices, [chart.fit.centre for chart in controls])
    ladders = len(markers.all[0].points) if markers.all else 0
    return [chart for at, chart in enumerate(markers.each) if {at, at + 1} & set(after) and len(chart.points) < ladders]


def _who(charts: Charts, chart: Chart, pattern: Pattern, what: str) -> str:
    if chart is charts.together:
        return what
    others = [each for each in _showing(charts, pattern) if each is not chart]
    return f"{what} of {chart.name}" + (f" (and of {_listed(others)})" if others else "")


def _what(chart: Chart, pattern: Pattern) -> str:
    size = _amount(pattern.size, chart.unit)
    if pattern.at is not None:
        return f"a step of {size} at {chart.points['label'].iloc[pattern.at]}"
    if pattern.period is not None:
        return f"a cycle of {_period(pattern.period, chart.dated)}, {size.lstrip('+')} from trough to peak"
    return f"a steady trend of {_amount(chart.drift, chart.drift_unit)}, {size} in all"


def _period(period: float, dated: bool) -> str:
    if not dated:
        return f"{period:.1f} points"
    return f"{period * 24:.1f} hours" if period < 2 else f"{period:.1f} days"


def _amount(size: float, unit: str) -> str:
    return f"{size:+.0f} {unit}" if abs(size) >= 10 else f"{size:+.2g} {unit}"


def _listed(charts: list[Chart]) -> str:
    return first_few((chart.name for chart in charts), _MOST_NAMED)


def _jumps(controls: Charts, marker: Chart, step: Pattern) -> list[_Jump]:
    """Measure how the controls changed across a step in marker times, starting with all of them together."""
    first = marker.points.index[step.at or 0]
    ladders = marker.rows.groupby("ladder_id")["point"].first()
    jumps = []
    for chart in controls.all:
        ladder = chart.rows["ladder_id"].map(ladders).groupby(chart.rows["point"]).max()
        values = chart.points["value"]
        if "trend" in chart.kinds:
            values = values - chart.fit.slope * chart.points["time"].to_numpy()
        before, after = values[ladder < first].tail(_NEAR), values[ladder >= first].head(_NEAR)
        if len(before) and len(after):
            jump = float(after.median() - before.median())
            chance = _BEYOND_CHANCE * chart.fit.sd * np.sqrt(1 / len(before) + 1 / len(after))
            jumps.append(_Jump(chart, jump, bool(abs(jump) > chance)))
    return jumps


def _outlying(charts: Charts, remedy: str) -> list[Panel]:
    """Return one finding for each injection that is out of line, however many of its values are."""
    found: dict[str, list[tuple[Chart, float]]] = {}
    for chart in charts.all:
        for at in chart.fit.outliers:
            miss = float(chart.points["value"].iloc[at] - chart.fit.fitted[at])
            found.setdefault(chart.points["label"].iloc[at], []).append((chart, miss))
    findings = []
    for label, misses in found.items():
        chart, miss = misses[0]
        more = ""
        if chart is not charts.together and len(misses) > 1:
            chart, miss = max(misses, key=lambda pair: abs(pair[1]))
            more = f", and {len(misses) - 1} more"
        message = f"Out of line in {label}: {chart.name} by {_amount(miss, chart.unit)}{more}. Check {remedy}."
        findings.append(Panel(chart, findings=(Finding("warning", "out_of_control", message),)))
    return findings
