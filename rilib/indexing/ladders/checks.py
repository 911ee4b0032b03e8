"""Say what is doubtful about a ladder, and by how much RIs would move. A suspect marker is used until it is dropped."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice

import numpy as np

from rilib.indexing.injections import day_of
from rilib.model.errors import Finding
from rilib.model.message import parameter
from rilib.retention import comparison, spacing
from rilib.retention.formulas import linear
from rilib.retention.ladder import Ladder
from rilib.retention.scales import carbons_of, index_of, units_per_alkane_unit
from rilib.retention.spacing import Suspect

REFERENCES = 5  # a ladder is compared with this many others, the nearest in time
MOST_TRIED = 4 * REFERENCES  # in looking for them, since a method may have thousands
MUCH_DRIFT = 20.0  # alkane units between the ladders before and after a run


Suspects = dict[Ladder, list[Suspect]]


@dataclass(frozen=True)
class CheckedLadders:
    suspects: Suspects
    findings: list[Finding]


def check_ladders(ladders: Sequence[Ladder], others: Sequence[Ladder]) -> CheckedLadders:
    """Check each ladder by its own spacing, and what passes against the other ladders of its method."""
    by_spacing = cache(spacing.suspects)
    suspects, findings = {}, []
    for ladder in ladders:
        suspects[ladder] = list(by_spacing(ladder))
        findings += [_warning(ladder, each, "the spacing of the markers around it") for each in by_spacing(ladder)]
        trusted = _trusted_markers(ladder, by_spacing(ladder))
        if trusted and (references := _references(ladder, trusted, others, by_spacing)):
            by_comparison = comparison.suspects_against(trusted, references)
            suspects[ladder] += by_comparison
            findings += [_warning(ladder, each, _called(references)) for each in by_comparison]
    return CheckedLadders(suspects, findings)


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


def _trusted_markers(ladder: Ladder, suspects: Sequence[Suspect]) -> Ladder | None:
    """Without wrong peaks, and only up to the first doubtful number. None if too little is left to compare."""
    limit = min((suspect.marker.index for suspect in suspects if suspect.renumber), default=np.inf)
    wrong = [suspect.marker for suspect in suspects]
    doubtful = [marker for marker in ladder.markers if marker in wrong or marker.index >= limit]
    return ladder.without(*doubtful) if len(ladder.markers) - len(doubtful) >= 3 else None


def _references(
    ladder: Ladder, trusted: Ladder, others: Sequence[Ladder], by_spacing: Callable[[Ladder], list[Suspect]]
) -> list[Ladder]:
    """The trusted markers of the nearest ladders that seem to come from the same oven programme."""
    day = day_of(ladder.acquired_at)
    nearest = [other for other in reversed(others) if other is not ladder and other.scale == ladder.scale]
    if day:
        nearest.sort(key=lambda other: abs(day - (day_of(other.acquired_at) or 0.0)))
    candidates = (_trusted_markers(other, by_spacing(other)) for other in nearest[:MOST_TRIED])
    return list(islice((each for each in candidates if each and comparison.is_alike(trusted, each)), REFERENCES))


def _called(references: Sequence[Ladder]) -> str:
    if len(references) > 1:
        return f"{len(references)} other ladders"
    return references[0].name or "an earlier ladder"


def _warning(ladder: Ladder, suspect: Suspect, evidence: str) -> Finding:
    marker = suspect.marker
    explain = _wrong_number if suspect.renumber else _wrong_peak
    message = f"{ladder.label(marker)} ({marker.rt_min:.5g} min) " + explain(ladder, suspect, evidence)
    return Finding("warning", "suspect_marker", message, ladder.name, marker.line)


def _wrong_number(ladder: Ladder, suspect: Suspect, evidence: str) -> str:
    marker = suspect.marker
    label, place = ladder.label(marker), ladder.markers.index(marker)
    carbons = (carbons_of(ladder.scale, marker.index) or 0) + suspect.renumber
    right = index_of(ladder.scale, carbons)
    off = abs(right - marker.index if right else 100 * suspect.renumber * units_per_alkane_unit(ladder.scale))
    direction = "low" if suspect.renumber > 0 else "high"
    effect = f"{off:.0f} too {direction}"
    cause = f"looks like C{carbons}, going by {evidence}"
    if place == 0:
        return (
            f"{cause}: the whole ladder seems to be numbered {abs(suspect.renumber)} too {direction}. "
            f"If so, every RI is {effect}. Correct its numbers."
        )
    previous = ladder.label(ladder.markers[place - 1])
    if suspect.expected_rt is not None:
        cause = f"looks like a stray peak that was counted as a marker, going by {evidence}"
    elif suspect.renumber > 0:
        cause += f": a marker after {previous} seems to be missed"
    if place == len(ladder.markers) - 1:
        remedy = " Correct it, or give " + parameter("drop_marker", label) + "."
        return f"{cause}. If so, RIs after {previous} are up to {effect}." + remedy
    return f"{cause}. If so, all later RIs are {effect}. Correct the numbers from {label} on."


def _wrong_peak(ladder: Ladder, suspect: Suspect, evidence: str) -> str:
    marker = suspect.marker
    place = ladder.markers.index(marker)
    times, indices = np.delete(ladder.times, place), np.delete(ladder.indices, place)
    off = np.ptp(linear(np.array([marker.rt_min, suspect.expected_rt]), times, indices))
    message = f"may be the wrong peak: going by {evidence}, it belongs near {suspect.expected_rt:.4g} min."
    message += " It is used until you give " + parameter("drop_marker", ladder.label(marker))
    message += f"; RIs {_beside(ladder, place)} would move by up to {off:.0f}."
    if place == 0:
        message += " If it is right, a marker after it was missed, and all later RIs are too low."
    return message


def _beside(ladder: Ladder, place: int) -> str:
    """The stretch of the ladder that depends on one marker."""
    labels = [ladder.label(marker) for marker in ladder.markers]
    if place == 0:
        return f"before {labels[1]}"
    if place == len(labels) - 1:
        return f"after {labels[-2]}"
    return f"between {labels[place - 1]} and {labels[place + 1]}"
