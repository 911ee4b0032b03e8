"""Applying curators' splits to the substances that the labels alone give."""

from collections.abc import Hashable, Iterable, Sequence

from rilib.chemistry.identity.grouping import name_links
from rilib.chemistry.identity.labels import Label
from rilib.model.decisions import Split


class Sides:
    """The two sides of a split. A label that came later is on the side that has its spelling, or else its name."""

    def __init__(self, staying: Iterable[Label], leaving: Iterable[Label]) -> None:
        stays, leaves = ({mark for label in side for mark in _marks(label)} for side in (staying, leaving))
        self._leaves = dict.fromkeys(stays - leaves, False) | dict.fromkeys(leaves - stays, True)

    def leaves(self, label: Label) -> bool | None:
        """None for a label that is on neither side."""
        return next((self._leaves[mark] for mark in _marks(label) if mark in self._leaves), None)

    def part(self, ones: Iterable[Label], others: Iterable[Label]) -> bool:
        """Whether it stands between these labels and those."""
        here, there = ({self.leaves(label) for label in each} for each in (ones, others))
        return (True in here and False in there) or (False in here and True in there)


def sides_of(splits: Sequence[Split], labels: Iterable[Label]) -> list[Sides]:
    """`labels` must hold all that the splits name."""
    by_id = {label.id: label for label in labels} if splits else {}
    return [Sides(map(by_id.__getitem__, each.staying), map(by_id.__getitem__, each.leaving)) for each in splits]


def apply_splits(substances: list[list[Label]], splits: Sequence[Sides]) -> set[Label]:
    """`substances` are changed in place; a label of neither side stays. Returns the labels that have left."""
    left: set[Label] = set()
    for sides in splits:
        for labels in [each for each in substances if len(each) > 1 and sides.part(each, each)]:
            leaving = [label for label in labels if sides.leaves(label)]
            labels[:] = [label for label in labels if label not in leaving]
            substances.append(leaving)
            left.update(leaving)
    return left


def _marks(label: Label) -> list[Hashable]:
    """What it is known again by, the surest first."""
    links = name_links(label)
    spelling = [("spelling", label.text.casefold())] if label.source_id is None else []
    return [label.id, *spelling, *((link, label.name.configuration) for link in links), *links]
