"""Say what is doubtful about a ladder, and by how much RIs would move. A suspect marker is used until it is dropped."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice

import numpy as np

from rilib.indexing.injections import day_of
from rilib.model.errors import Finding
from rilib.retention import comparison, spacing
from rilib.retention.formulas import linear
from rilib.retention.ladder import Ladder
from rilib.retention.scales import carbons_of, index_of, units_per_alkane_unit
from rilib.retention.spacing import Suspect

REFERENCES = 5  # a ladder is compared with this many others, the nearest in time
MUCH_DRIFT = 20.0  # alkane units between the ladders before and after a run


@dataclass(frozen=True)
class Checked:
    suspects: dict[Ladder, list[Suspect]]
    findings: list[Finding]


def check_ladders(ladders: Sequence[Ladder], others: Sequence[Ladder]) -> Checked:
    """Check each ladder by its own spacing, and what passes against the other ladders of its method."""
    by_spacing = cache(spacing.suspects)
    checked = Checked({}, [])
    for ladder in ladders:
        found = [(suspect, "the spacing of the markers around it") for suspect in by_spacing(ladder)]
        if (rest := _trusted_part(ladder, by_spacing(ladder))) and (
            references := _references(ladder, rest, others, by_spacing)
        ):
            evidence = references[0].name if len(references) == 1 else f"{len(references)} other ladders"
            found += [
                (suspect, evidence or "an earlier ladder") for suspect in comparison.suspects_against(rest, references)
            ]
        checked.suspects[ladder] = [suspect for suspect, _ in found]
        for suspect, evidence in found:
            message = _message(ladder, suspect, evidence)
            checked.findings.append(Finding("warning", "suspect_marker", message, ladder.name, suspect.marker.line))
    return checked


def drift_findings(before: Ladder, after: Ladder) -> list[Finding]:
    """A warning if the ladders around a run differ by more than steady drift explains."""
    shared = np.isin(after.indices, before.indices)
    apart = np.abs(linear(after.times, before.times, before.indices) - after.indices)[shared]
    moved = float(np.median(apart)) if len(apart) else 0.0
    if moved <= MUCH_DRIFT * units_per_alkane_unit(after.scale):
        return []
    message = (
        f"Its markers lie {moved:.0f} index units from those of {before.name}. "
        "That is more than drift: if the column or the method changed in between, give only the ladder that applies."
    )
    return [Finding("warning", "ladder_moved", message, after.name)]


def _trusted_part(ladder: Ladder, suspects: Sequence[Suspect]) -> Ladder | None:
    """Without wrong peaks, and only up to the first doubtful number. None if too little is left to compare."""
    limit = min((suspect.marker.index for suspect in suspects if suspect.renumber), default=np.inf)
    wrong = [suspect.marker for suspect in suspects]
    doubtful = [marker for marker in ladder.markers if marker in wrong or marker.index >= limit]
    return ladder.without(*doubtful) if len(ladder.markers) - len(doubtful) >= 3 else None


def _references(
    ladder: Ladder, rest: Ladder, others: Sequence[Ladder], by_spacing: Callable[[Ladder], list[Suspect]]
) -> list[Ladder]:
    day = day_of(ladder.acquired_at)
    nearest = [other for other in reversed(others) if other is not ladder and other.scale == ladder.scale]
    if day:
        nearest.sort(key=lambda other: abs(day - (day_of(other.acquired_at) or 0.0)))
    parts = (_trusted_part(other, by_spacing(other)) for other in nearest[: 4 * REFERENCES])
    return list(islice((part for part in parts if part and comparison.is_alike(rest, part)), REFERENCES))


def _message(ladder: Ladder, suspect: Suspect, evidence: str) -> str:
    marker = suspect.marker
    label, place = ladder.label(marker), ladder.markers.index(marker)
    start = f"{label} ({marker.rt_min:.5g} min)"
    if not suspect.renumber:
        return f"{start} may be the wrong peak: going by {evidence}, {_wrong_peak(ladder, suspect, place)}"
    carbons = (carbons_of(ladder.scale, marker.index) or 0) + suspect.renumber
    right = index_of(ladder.scale, carbons)
    off = abs(right - marker.index if right else 100 * suspect.renumber * units_per_alkane_unit(ladder.scale))
    effect = f"{off:.0f} too {'low' if suspect.renumber > 0 else 'high'}"
    if place == 0:
        return (
            f"{start} looks like C{carbons}, going by {evidence}: the whole ladder seems to be numbered "
            f"{abs(suspect.renumber)} too {'low' if suspect.renumber > 0 else 'high'}. If so, every RI is {effect}. "
            "Correct its numbers."
        )
    previous = ladder.label(ladder.markers[place - 1])
    if suspect.expected_rt is not None:
        cause = f"{start} looks like a stray peak that was counted as a marker, going by {evidence}"
    elif suspect.renumber > 0:
        cause = f"{start} looks like C{carbons}, going by {evidence}: a marker after {previous} seems to be missed"
    else:
        cause = f"{start} looks like C{carbons}, going by {evidence}"
    if place == len(ladder.markers) - 1:
        return f"{cause}. If so, RIs after {previous} are up to {effect}. Correct it, or give --drop-marker {label}."
    return f"{cause}. If so, all later RIs are {effect}. Correct the numbers from {label} on."


def _wrong_peak(ladder: Ladder, suspect: Suspect, place: int) -> str:
    marker, times, indices = suspect.marker, np.delete(ladder.times, place), np.delete(ladder.indices, place)
    off = np.ptp(linear(np.array([marker.rt_min, suspect.expected_rt]), times, indices))
    neighbours = [ladder.label(each) for each in ladder.markers[max(place - 1, 0) : place + 2] if each != marker]
    where = (
        f"between {' and '.join(neighbours)}"
        if len(neighbours) == 2
        else f"{'after' if place else 'before'} {neighbours[0]}"
    )
    otherwise = "" if place else " If it is right, a marker after it was missed, and all later RIs are too low."
    return (
        f"it belongs near {suspect.expected_rt:.4g} min. It is used until you give --drop-marker "
        f"{ladder.label(marker)}; RIs {where} would move by up to {off:.0f}.{otherwise}"
    )
