"""Find markers that are out of line with other ladders of the same method.

Drift moves neighbouring markers alike. A wrong peak moves one marker alone, and a wrong number moves every marker from
there on by a whole carbon.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from rilib.retention.formulas import Floats, linear
from rilib.retention.ladder import Ladder, Marker
from rilib.retention.scales import carbons_of, units_per_alkane_unit
from rilib.retention.spacing import Suspect

# In alkane units.
NEAR_END = 70.0  # a marker further than this beyond the reference's ends cannot be placed on it
ALONE = 10.0  # a marker that moved this much more than its neighbours is suspect; an outermost one, twice this
WHOLE_CARBON = 15.0  # a move this near to a multiple of 100 is one of numbering
ALIKE = 5.0  # ladders are of one oven programme if neighbouring markers mostly move within this of each other
NEGLIGIBLE = 2.0  # a choice that moves no RI by more than this is not worth a question


def apart(one: Ladder, other: Ladder, rt_min: Floats) -> Floats:
    """How far apart the RIs are that two ladders give each time, in alkane units; 0 for a time outside both."""
    first, last = min(one.times[0], other.times[0]), max(one.times[-1], other.times[-1])
    difference = linear(rt_min, one.times, one.indices) - linear(rt_min, other.times, other.indices)
    return np.where((rt_min >= first) & (rt_min <= last), np.abs(difference), 0) / units_per_alkane_unit(one.scale)


def moves(ladder: Ladder, reference: Ladder) -> Floats:
    """How far each marker moved since the reference, in alkane units; NaN where no marker of the reference is near."""
    apparent = linear(ladder.times, reference.times, reference.indices)
    unit = units_per_alkane_unit(ladder.scale)
    inside = (apparent > reference.indices[0] - NEAR_END * unit) & (apparent < reference.indices[-1] + NEAR_END * unit)
    on_a_marker = np.abs(apparent[:, None] - reference.indices).min(axis=1) < WHOLE_CARBON * unit
    known = (np.isin(ladder.indices, reference.indices) & inside) | on_a_marker
    return np.where(known, apparent - ladder.indices, np.nan) / unit


def is_alike(ladder: Ladder, reference: Ladder) -> bool:
    """Whether the two seem to come from the same oven programme, so that they can be compared."""
    moved = moves(ladder, reference)
    differences = np.sort(np.abs(np.diff(moved[~np.isnan(moved)])))
    if ladder.scale != reference.scale or len(differences) < 2:
        return False
    return bool(differences[(len(differences) - 1) // 3] < ALIKE)  # the closest third: faults may spoil the rest


def suspects_against(ladder: Ladder, references: Sequence[Ladder]) -> list[Suspect]:
    """The markers that most of the references speak against. Each reference must be alike, by `is_alike`."""
    votes: dict[tuple[Marker, int], list[Suspect]] = {}
    for reference in references:
        for suspect in _suspects(ladder, reference):
            votes.setdefault((suspect.marker, suspect.renumber), []).append(suspect)
    suspects = []
    for (marker, renumber), against in votes.items():
        able_to_tell = [each for each in references if renumber or marker.index in each.indices]
        if len(against) > len(able_to_tell) / 2:
            suspects.append(against[0])
    return suspects


def _suspects(ladder: Ladder, reference: Ladder) -> Iterator[Suspect]:
    moved = moves(ladder, reference)
    shared = [marker for marker, move in zip(ladder.markers, moved, strict=True) if not np.isnan(move)]
    moved = moved[~np.isnan(moved)]
    homologous = all(carbons_of(ladder.scale, marker.index) for marker in ladder.markers)
    for i, marker in enumerate(shared):
        step = moved[i] - (moved[i - 1] if i else 0.0)
        carbons = round(step / 100)
        by_whole_carbons = homologous and carbons != 0 and abs(step - 100 * carbons) < WHOLE_CARBON
        next_follow = np.abs(moved[i : i + 3] - moved[i]).max() < WHOLE_CARBON
        if by_whole_carbons and next_follow and (i > 0 or _is_level(moved)):
            yield Suspect(marker if i else ladder.markers[0], renumber=carbons)
            moved[i:] -= 100 * carbons
        elif (i > 0 or abs(moved[0]) > abs(moved[1])) and (alone := _moved_alone(moved, i)):
            apparent = marker.index + alone * units_per_alkane_unit(ladder.scale)
            then = linear(np.array([marker.index, apparent]), reference.indices, reference.times)
            yield Suspect(marker, marker.rt_min - float(then[1] - then[0]))
            moved[i] -= alone


def _is_level(moved: Floats) -> bool:
    """Whether all markers moved by the same amount, as misnumbering makes them, and another column or flow does not."""
    return bool(np.median(np.abs(moved - moved[0])) < ALIKE)


def _moved_alone(moved: Floats, i: int) -> float:
    """By how much this marker moved apart from its two nearest neighbours, if they agree with each other; else 0."""
    if i in (0, len(moved) - 1):  # with both neighbours on one side, it takes twice the evidence
        first, second = moved[[1, 2]] if i == 0 else moved[[i - 1, i - 2]]
        apart, limit = moved[i] - first, max(2 * ALONE, 4 * abs(first - second))
    else:
        first, second = moved[[i - 1, i + 1]]
        apart, limit = moved[i] - (first + second) / 2, max(ALONE, 2 * abs(first - second))
    return float(apart) if abs(apart) > limit else 0.0
