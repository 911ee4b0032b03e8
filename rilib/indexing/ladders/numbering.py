"""Carbon numbers for a series of unnamed peaks, from the one or two that the user gives or from the ladder before.

`members` says, for each peak of the series, how many members after the first it comes. `given` has the carbon numbers
that the user gives, by the peak's place in the series. `place` names the injection in messages.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from rilib.model.errors import InputError
from rilib.retention.formulas import Floats, linear
from rilib.retention.ladder import Marker
from rilib.retention.scales import FIEHN, carbons_of

Integers = NDArray[np.int_]

# In carbons.
REACH = 2.5  # how far beyond its ends the previous ladder can number a peak
AGREEMENT = 0.3  # how near to one whole number all the peaks must put the start of the series


def as_fame_mixture(peaks: int, given: Mapping[int, int], place: str) -> Integers:
    """Number the peaks as the FAMEs of the Fiehn scale, given one of them."""
    [(which, carbons)] = given.items()
    start = list(FIEHN).index(carbons) - which
    if start < 0 or start + peaks > len(FIEHN):
        message = f"Its series of {peaks} peaks is not part of the usual FAME mixture, C8 to C30. Name the markers."
        raise InputError(message, code="unnamed_ladder", file=place)
    return np.array(list(FIEHN)[start : start + peaks])


def evenly(members: Integers, given: Mapping[int, int], place: str) -> Integers:
    """One given number counts the series a carbon at a time; two can show that it has only every other carbon."""
    first, last = min(given), max(given)
    step = (given[last] - given[first]) // (members[last] - members[first]) if last > first else 1
    carbons: Integers = given[first] + step * (members - members[first])
    if step < 1 or any(carbons[which] != number for which, number in given.items()):
        raise InputError("The carbon numbers given do not fit one evenly numbered series of its peaks.", file=place)
    return carbons


def following(times: Floats, members: Integers, previous: Sequence[Marker], scale: str) -> Integers | None:
    """Number a series that repeats the previous injection's, or carries on where that one ended; else None."""
    if len(previous) < 2:
        return None
    numbers = np.array([carbons_of(scale, marker.index) or np.nan for marker in previous], float)
    apparent = linear(times, np.array([marker.rt_min for marker in previous]), numbers)
    near = (apparent > numbers[0] - REACH) & (apparent < numbers[-1] + REACH)
    if not near.any():
        return None
    step = np.median(np.diff(numbers))
    starts = (apparent - step * members)[near]
    start = np.round(np.median(starts))
    return np.asarray(start + step * members, dtype=int) if np.abs(starts - start).max() < AGREEMENT else None
