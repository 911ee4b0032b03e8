"""Find a ladder's suspect markers, and say by how much each would move the RIs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from rilib import progress
from rilib.indexing.injections import day_of
from rilib.model.doubts import Choice, Doubt, doubt
from rilib.retention import ladder_comparison, spacing
from rilib.retention.formulas import Floats, linear
from rilib.retention.ladder import Ladder
from rilib.retention.scales import carbons_of, index_of, units_per_alkane_unit
from rilib.retention.spacing import Suspect

REFERENCES = 5  # a ladder is compared with this many others, the nearest in time
MOST_TRIED = 4 * REFERENCES  # in looking for them, since a method may have thousands


@dataclass(frozen=True)
class SuspectMarker:
    """A marker of a ladder that is out of line. `going_by` names what speaks against it."""

    ladder: Ladder
    suspect: Suspect
    going_by: str

    @property
    def evidence(self) -> str:
        marker = self.suspect.marker
        explain = _wrong_number if self.suspect.renumber else _wrong_peak
        why = explain(self.ladder, self.suspect, self.going_by)
        return f"{self.ladder.label(marker)} ({marker.rt_min:.5g} min) {why}"

    def moves(self, rt_min: Floats) -> NDArray[np.bool_]:
        """Which of these times would get a noticeably different RI if the marker is wrong."""
        ladder, marker = self.ladder, self.suspect.marker
        if not self.suspect.renumber:
            return ladder_comparison.apart(ladder, ladder.without(marker), rt_min) > ladder_comparison.NEGLIGIBLE
        place = ladder.markers.index(marker)
        return rt_min > (ladder.times[place - 1] if place else 0)


Suspects = dict[Ladder, list[SuspectMarker]]


def check_ladders(ladders: Sequence[Ladder], others: Sequence[Ladder]) -> Suspects:
    """Check each ladder by its own spacing, and what passes against the other ladders of its method."""
    by_spacing = cache(spacing.suspects)
    trusted_of = cache(lambda ladder: _trusted_markers(ladder, by_spacing(ladder)))
    latest_first = others[::-1]
    days = np.array([day_of(each.acquired_at) or 0.0 for each in latest_first])
    suspects = {}
    for ladder in progress.each(ladders, "Checking the ladders"):
        found = [SuspectMarker(ladder, each, "the spacing of the markers around it") for each in by_spacing(ladder)]
        nearest = map(trusted_of, islice(_nearest(ladder, latest_first, days), MOST_TRIED))
        if (trusted := trusted_of(ladder)) and (references := _references(trusted, nearest)):
            by_comparison = ladder_comparison.suspects_against(trusted, references)
            found += [SuspectMarker(ladder, each, _called(references)) for each in by_comparison]
        suspects[ladder] = found
    return suspects


def marker_doubt(found: SuspectMarker, given: Sequence[Ladder]) -> Doubt:
    """The doubt about a suspect marker. Markers can be dropped only from the ladders that were `given` in files."""
    ladder, marker = found.ladder, found.suspect.marker
    label, place = ladder.label(marker), ladder.markers.index(marker)
    wrong = ladder.markers[place:] if found.suspect.renumber else [marker]
    names = [ladder.label(each) + (f"={each.rt_min:.4g}" if len(given) > 1 else "") for each in wrong]
    drop = Choice.of(f"Leave out {label}" + (" and the later markers" if len(wrong) > 1 else ""), drop_marker=names)
    choices = [drop] if ladder in given and len(ladder.markers) - len(wrong) >= 2 else []
    as_read = "I have checked; the ladder is right"
    return doubt("suspect_marker", found.evidence, *choices, as_read=as_read, file=ladder.name, line=marker.line)


def _trusted_markers(ladder: Ladder, suspects: Sequence[Suspect]) -> Ladder | None:
    """The ladder without its wrong peaks, and only up to its first doubtful number; None if too little is left."""
    limit = min((suspect.marker.index for suspect in suspects if suspect.renumber), default=np.inf)
    wrong = [suspect.marker for suspect in suspects]
    doubtful = [marker for marker in ladder.markers if marker in wrong or marker.index >= limit]
    return ladder.without(*doubtful) if len(ladder.markers) - len(doubtful) >= 3 else None


def _nearest(ladder: Ladder, others: Sequence[Ladder], days: Floats) -> Iterator[Ladder]:
    """The other ladders of its scale, the nearest in time first. `days` are their dates."""
    day = day_of(ladder.acquired_at)
    order = np.argsort(np.abs(days - day), kind="stable") if day else range(len(others))
    return (others[at] for at in order if others[at] is not ladder and others[at].scale == ladder.scale)


def _references(trusted: Ladder, nearest: Iterator[Ladder | None]) -> list[Ladder]:
    """Of the nearest ladders' trusted markers, the first that seem to come from the same oven programme."""
    return list(islice((each for each in nearest if each and ladder_comparison.is_alike(trusted, each)), REFERENCES))


def _called(references: Sequence[Ladder]) -> str:
    if len(references) > 1:
        return f"{len(references)} other ladders"
    return references[0].name or "an earlier ladder"


def _wrong_number(ladder: Ladder, suspect: Suspect, evidence: str) -> str:
    """Explain a marker that seems misnumbered, and what that does to the RIs."""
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
        return f"{cause}. If so, RIs after {previous} are up to {effect}."
    return f"{cause}. If so, all later RIs are {effect}. Correct the numbers from {label} on."


def _wrong_peak(ladder: Ladder, suspect: Suspect, evidence: str) -> str:
    """Explain a marker that seems to be the wrong peak, and what that does to the RIs."""
    marker = suspect.marker
    place = ladder.markers.index(marker)
    times, indices = np.delete(ladder.times, place), np.delete(ladder.indices, place)
    off = np.ptp(linear(np.array([marker.rt_min, suspect.expected_rt]), times, indices))
    message = f"may be the wrong peak: going by {evidence}, it belongs near {suspect.expected_rt:.4g} min."
    message += f" If so, RIs {_beside(ladder, place)} are off by up to {off:.0f}."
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
