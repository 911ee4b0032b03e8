"""Permanent numbers for compounds and analytes, although those are derived afresh whenever their labels change.

Each label remembers the number that its compound got, and brings it along to whatever group it is next put in. A group
whose labels bring none is new, and takes its oldest label's id.

Numbers are given as if nothing had been merged. After eucalyptol (1) is merged into limonene (2), its labels still
remember 1: that number now leads to limonene, and is eucalyptol's again if the merge is undone.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from rilib.chemistry.identity.labels import Label

_SPARE = 100_000_000  # added to a label's id that is another compound's number already


class Taken(NamedTuple):
    """The numbers of stored compounds and analytes that none of the labels at hand belongs to."""

    compounds: Collection[int] = ()
    analytes: Collection[int] = ()


class Group(NamedTuple):
    """The labels of one compound, or of one analyte, before merges."""

    labels: Sequence[Label]
    merged: bool  # into another, which has first choice of a number


def give_numbers(groups: Sequence[Group], kind: str, taken: Collection[int], *, for_release: bool) -> list[int]:
    """A number for each group, which its labels then remember. `kind` is "compound" or "analyte".

    A number that is in use comes before one that is only remembered, and then the oldest label's comes first.
    In a release a compound has the number that it has in the library, even if only a hidden label brought that.
    """
    claims, given, remembered = [], set(taken), set()
    for place, (labels, merged) in enumerate(groups):
        for label in labels:
            own, in_use = getattr(label.numbers, kind), getattr(label.current, kind)
            remembered.add(own)
            if number := (for_release and not merged and in_use) or own:
                claims.append((merged, number != in_use, label.withdrawn, label.id, place, number))
    numbers = [0] * len(groups)
    for *_, place, number in sorted(claims):
        if not numbers[place] and number not in given:
            numbers[place] = number
            given.add(number)
    for place, (labels, _) in enumerate(groups):
        if not numbers[place]:
            number = min(label.id for label in labels)
            while number in given or number in remembered:
                number += _SPARE
            numbers[place] = number
            given.add(number)
        for label in labels:  # it keeps a number that no other group has, so that this still leads to it
            own = getattr(label.numbers, kind)
            if not own or own in given:
                label.numbers = label.numbers._replace(**{kind: numbers[place]})
    return numbers
