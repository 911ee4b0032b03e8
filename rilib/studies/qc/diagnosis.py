"""From the patterns in a method's control charts to their likely causes. One cause gives one finding."""

import numpy as np

from rilib.model.errors import Finding
from rilib.stats.control import FEWEST_POINTS, Pattern
from rilib.studies.qc.control_charts import Track, Tracks

_CAUSES = {
    "trend": "phase degradation, or contamination",
    "cycle": "oven temperature or gas pressure",
    "step": "a leak, a break, or another gas supply",
}
_MISNUMBERED = "a ladder that is misnumbered by one carbon"
_NEAR = 5  # points on each side of a step


def diagnose(markers: Tracks, controls: Tracks, least_ri: float, carbon: float) -> list[Finding]:
    """A warning for each trend, step and cycle, and for each injection that stands out.

    `least_ri` is the smallest change of RI that matters, and `carbon` what one more carbon adds on this scale.
    """
    findings = []
    explained: set[str] = set()  # kinds of change in the RIs that the times account for
    for track, pattern in _changes(markers):
        message = f"{_who(markers, track, pattern, 'Marker times')}: {_what(track, pattern)}. "
        cause = _CAUSES[pattern.kind]
        if pattern.kind != "step":
            following = _with(controls, pattern)
            message += f"The RIs of {_listed(following)} show it too. " if following else ""
            explained.add(pattern.kind)
        elif not (jumps := _jumps(controls, track, pattern)):
            message += "No control compound was measured on both sides of it. "
            cause = f"a trimmed column if RIs are unchanged; otherwise {cause}"
        elif moved := [each for each, jump, sure in jumps if sure and abs(jump) >= least_ri]:
            message += f"The RIs of {_listed(moved)} changed with it. "
            explained.add(pattern.kind)
            cause = _MISNUMBERED if _is_one_carbon(jumps[0][1], carbon) else cause
        else:
            message += "RIs are unchanged. "
            cause = "the column was trimmed"
        findings.append(Finding("warning", pattern.kind, f"{message}Likely cause: {cause}."))
    watched = any(len(each.points) >= FEWEST_POINTS for each in markers.each)
    for track, pattern in _changes(controls):
        if pattern.kind not in explained:
            message = f"{_who(controls, track, pattern, 'Control RIs')}: {_what(track, pattern)}. "
            if not watched:
                cause = f"{_CAUSES[pattern.kind]}; or an active liner or column. There are too few ladders to tell"
            else:
                message += "Marker times do not show it. "
                cause = _CAUSES["cycle"] if pattern.kind == "cycle" else "an active liner or column"
            if pattern.kind != "trend" and (unsteady := _not_in_every_ladder(markers, _with(controls, pattern))):
                cause = f"the ladders, of which only some have {_listed(unsteady)}; otherwise {cause}"
            if pattern.kind == "step" and _is_one_carbon(pattern.size, carbon):
                cause = _MISNUMBERED
            findings.append(Finding("warning", pattern.kind, f"{message}Likely cause: {cause}."))
    return (
        findings + _outlying(markers, "the ladder and its labels") + _outlying(controls, "the peaks and their ladder")
    )


def _changes(tracks: Tracks) -> list[tuple[Track, Pattern]]:
    """What all show together; failing that, the clearest of each kind that any one shows."""
    if tracks.together and tracks.together.chart.patterns:
        return [(tracks.together, pattern) for pattern in tracks.together.chart.patterns]
    found = [(track, pattern) for track in tracks.each for pattern in track.chart.patterns]
    found.sort(key=lambda pair: abs(pair[1].size) / pair[0].chart.sd)
    return list({pattern.kind: (track, pattern) for track, pattern in found}.values())


def _with(tracks: Tracks, pattern: Pattern) -> list[Track]:
    return [track for track in tracks.each if pattern.kind in track.kinds]


def _is_one_carbon(change: float, carbon: float) -> bool:
    return abs(abs(change) / carbon - 1) < 0.1


def _not_in_every_ladder(markers: Tracks, controls: list[Track]) -> list[Track]:
    """Such markers next to these controls. With and without one, the same peak gets another index."""
    indices = [track.rows["subject"].iloc[0] for track in markers.each]
    after = np.searchsorted(indices, [track.chart.centre for track in controls])
    ladders = len(markers.all[0].points) if markers.all else 0
    return [track for at, track in enumerate(markers.each) if {at, at + 1} & set(after) and len(track.points) < ladders]


def _who(tracks: Tracks, track: Track, pattern: Pattern, what: str) -> str:
    if track is tracks.together:
        return what
    others = [each for each in _with(tracks, pattern) if each is not track]
    return f"{what} of {track.name}" + (f" (and of {_listed(others)})" if others else "")


def _what(track: Track, pattern: Pattern) -> str:
    size = _amount(pattern.size, track.unit)
    if pattern.at is not None:
        return f"a step of {size} at {track.points['label'].iloc[pattern.at]}"
    if pattern.period is not None:
        hours = track.dated and pattern.period < 2
        period = f"{pattern.period * (24 if hours else 1):.1f} "
        period += "hours" if hours else "days" if track.dated else "points"
        return f"a cycle of {period}, {size.lstrip('+')} from trough to peak"
    return f"a steady trend of {_amount(track.drift, track.drift_unit)}, {size} in all"


def _amount(size: float, unit: str) -> str:
    return f"{size:+.0f} {unit}" if abs(size) >= 10 else f"{size:+.2g} {unit}"


def _listed(tracks: list[Track]) -> str:
    names = [track.name for track in tracks]
    comma = "; " if any("," in name for name in names[:4]) else ", "
    return comma.join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")


def _jumps(controls: Tracks, marker: Track, step: Pattern) -> list[tuple[Track, float, bool]]:
    """Each control's change across a step in marker times, apart from its own trend, and whether it exceeds chance."""
    first = marker.points.index[step.at or 0]
    ladders = marker.rows.groupby("ladder_id")["point"].first()
    jumps = []
    for track in controls.all:
        ladder = track.rows["ladder_id"].map(ladders).groupby(track.rows["point"]).max()
        values = track.points["value"] - ("trend" in track.kinds) * track.chart.slope * track.points["time"].to_numpy()
        before, after = values[ladder < first].tail(_NEAR), values[ladder >= first].head(_NEAR)
        if len(before) and len(after):
            jump = float(after.median() - before.median())
            chance = 4 * track.chart.sd * np.sqrt(1 / len(before) + 1 / len(after))
            jumps.append((track, jump, bool(abs(jump) > chance)))
    return jumps


def _outlying(tracks: Tracks, remedy: str) -> list[Finding]:
    """One finding for an injection, however many of its values stand out."""
    found: dict[str, list[tuple[Track, float]]] = {}
    for track in tracks.all:
        for at in track.chart.outliers:
            miss = float(track.points["value"].iloc[at] - track.chart.fitted[at])
            found.setdefault(track.points["label"].iloc[at], []).append((track, miss))
    findings = []
    for label, misses in found.items():
        track, miss = misses[0] if misses[0][0] is tracks.together else max(misses, key=lambda pair: abs(pair[1]))
        more = f", and {len(misses) - 1} more" if len(misses) > 1 and track is not tracks.together else ""
        message = f"Out of line in {label}: {track.name} by {_amount(miss, track.unit)}{more}. Check {remedy}."
        findings.append(Finding("warning", "out_of_control", message))
    return findings
