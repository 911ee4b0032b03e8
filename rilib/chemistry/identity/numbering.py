"""Permanent numbers for compounds and analytes, which are derived afresh whenever their labels change.

Each label remembers the numbers that its compound and analyte got. A derived compound claims one through its labels,
the surest claim first and then the oldest label's. One with no claim is new, and takes its oldest label's id.
A label keeps its number through a merge, so the number leads to the survivor, and comes back if the merge is undone.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from enum import IntEnum, auto
from typing import NamedTuple

from rilib.chemistry.identity.compounds import Analyte, Compound, Identities
from rilib.chemistry.identity.labels import Label, Numbers

_SPARE = 100_000_000  # added to a label's id that is another compound's number already


class Taken(NamedTuple):
    """The numbers of stored compounds and analytes that none of the labels at hand belongs to."""

    compounds: Collection[int] = ()
    analytes: Collection[int] = ()


class _Claim(IntEnum):
    """The surest first."""

    UNCHANGED = auto()  # it is the label's own number, and the one that it goes by
    AS_IN_LIBRARY = auto()
    OWN = auto()
    OF_NAMESAKE = auto()  # an undone import had the same name
    GONE_BY = auto()
    MERGED_GONE_BY = auto()
    MERGED_OWN = auto()


class _Member(NamedTuple):
    """A label, as a member of a compound or of an analyte."""

    label: Label
    group: int  # as derived: the id of the group's oldest label
    own: int | None
    current: int | None
    name: Hashable
    merged: bool


def numbered(derived: Identities, labels: Sequence[Label], taken: Taken, *, for_release: bool = False) -> Identities:
    """The same identities under their permanent numbers. Each label's `numbers` are brought up to date.

    In a release, a compound has the number that it goes by in the library, even if only a hidden label earned it.
    """
    oldest_first = sorted(labels, key=lambda label: label.id)
    compounds, analytes = [], []
    for label in oldest_first:
        analyte, merged = derived.analyte_of[label.id], label.id in derived.merged
        name = (label.name.key, label.name.configuration) if label.source_id is None else label.id
        compounds.append(
            _Member(label, analyte.compound_id, label.numbers.compound, label.current.compound, name, merged)
        )
        peak = (name, analyte.derivative, analyte.peak_label)
        analytes.append(_Member(label, analyte.id, label.numbers.analyte, label.current.analyte, peak, merged))
    compound_ids = _assign(compounds, taken.compounds, for_release)
    analyte_ids = _assign(analytes, taken.analytes, for_release)
    remembered = zip(_remembered(compounds, compound_ids), _remembered(analytes, analyte_ids), strict=True)
    for label, numbers in zip(oldest_first, remembered, strict=True):
        label.numbers = Numbers(*numbers)
    if all(group == number for ids in (compound_ids, analyte_ids) for group, number in ids.items()):
        return derived
    return _renumbered(derived, compound_ids, analyte_ids)


def _assign(members: Sequence[_Member], taken: Collection[int], for_release: bool) -> dict[int, int]:
    """Each group's number. Only a withdrawn label's group may share one: that is how it rejoins its compound."""
    numbers: dict[int, int] = {}
    given = set(taken)
    for _, _, group, number in sorted(_claims(members, for_release)):
        if group not in numbers and number not in given:
            numbers[group] = number
            given.add(number)
    given.update(member.own for member in members if member.own)
    for member in members:
        if member.label.withdrawn and member.own and member.own not in taken:
            numbers[member.group] = member.own
        elif member.group not in numbers:
            number = member.group
            while number in given:
                number += _SPARE
            numbers[member.group] = number
            given.add(number)
    return numbers


def _claims(members: Sequence[_Member], for_release: bool) -> Iterator[tuple[_Claim, int, int, int]]:
    """How sure it is, the label's id, its group, and the number."""
    namesakes = defaultdict(list)
    for member in members:
        if member.label.withdrawn and member.own:
            namesakes[member.name].append(member.own)
    for label, group, own, current, name, merged in members:
        if label.withdrawn or not (own or current or name in namesakes):
            continue
        if merged:
            claims = [(_Claim.MERGED_GONE_BY, current), (_Claim.MERGED_OWN, own)]
        else:
            gone_by = _Claim.AS_IN_LIBRARY if for_release else _Claim.GONE_BY
            claims = [(_Claim.UNCHANGED if own == current else gone_by, current), (_Claim.OWN, own)]
            claims += [(_Claim.OF_NAMESAKE, number) for number in namesakes.get(name, ())]
        yield from ((claim, label.id, group, number) for claim, number in claims if number)


def _remembered(members: Sequence[_Member], numbers: Mapping[int, int]) -> Iterator[int | None]:
    """A label keeps its number unless another group has it. One that is only merged in does not take the survivor's."""
    holder = {numbers[member.group]: member.group for member in members if not member.label.withdrawn}
    with_own_labels = {member.group for member in members if not member.merged}
    for member in members:
        if member.own and not member.label.withdrawn and holder.get(member.own, member.group) == member.group:
            yield member.own
        else:
            yield None if member.merged and member.group in with_own_labels else numbers[member.group]


def _renumbered(derived: Identities, compound_ids: Mapping[int, int], analyte_ids: Mapping[int, int]) -> Identities:
    """A withdrawn label's compound or analyte gives way to one in use that has its number."""
    withdrawn = {compound.id for compound in derived.compounds if compound.withdrawn}
    analytes: dict[int, Analyte] = {}
    for each in sorted(derived.analytes, key=lambda analyte: analyte.compound_id in withdrawn):
        number, compound_id = analyte_ids[each.id], compound_ids[each.compound_id]
        analytes.setdefault(
            number, each._replace(id=number, compound_id=compound_id, pool_id=analyte_ids[each.pool_id])
        )
    needed = {analyte.compound_id for analyte in analytes.values()}
    compounds: dict[int, Compound] = {}
    for compound in sorted(derived.compounds, key=lambda compound: compound.withdrawn):
        if (number := compound_ids[compound.id]) in needed:
            compounds.setdefault(number, compound._replace(id=number, pool_id=compound_ids[compound.pool_id]))
    return replace(
        derived,
        compounds=list(compounds.values()),
        analytes=list(analytes.values()),
        synonyms=[each._replace(compound_id=compound_ids[each.compound_id]) for each in derived.synonyms],
        statements=[each._replace(compound_id=compound_ids[each.compound_id]) for each in derived.statements],
        analyte_of={label_id: analytes[analyte_ids[each.id]] for label_id, each in derived.analyte_of.items()},
    )
