"""Divide substances into forms, and apply curators' splits and merges to them. Each form becomes a compound.

A substance is a list of forms: one for each enantiomer that its labels name, and one with no stated configuration.
So the labels "(R)-limonene", "D-limonene" and "limonene" make one substance of two forms.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from rilib.chemistry.identity.grouping import name_links
from rilib.chemistry.identity.labels import Label
from rilib.chemistry.names.isomers import OPPOSITE, RACEMIC
from rilib.model.decisions import Split


@dataclass(slots=True, eq=False)
class Form:
    """One enantiomer of a substance, or the substance with no stated configuration."""

    labels: list[Label]  # they give it its name; all are in use, or else all are withdrawn
    configuration: str
    former: Sequence[Label] = ()  # withdrawn ones, through which decisions about the compound still hold
    merged: Sequence["Form"] = ()  # a curator put them here

    @property
    def members(self) -> list[Label]:
        """Its own labels, both those in use and the withdrawn ones."""
        return [*self.labels, *self.former]

    @property
    def in_use(self) -> list[Label]:
        """The labels that are not withdrawn, including those of the forms merged into it."""
        return [label for form in (self, *self.merged) for label in form.labels if not label.withdrawn]


class Sides:
    """The two sides of a curator's split. A label imported later goes to the side with its spelling or name."""

    def __init__(self, staying: Iterable[Label], leaving: Iterable[Label]) -> None:
        stays, leaves = ({mark for label in side for mark in _recognised_by(label)} for side in (staying, leaving))
        self._leaves = dict.fromkeys(stays - leaves, False) | dict.fromkeys(leaves - stays, True)

    def leaves(self, label: Label) -> bool | None:
        """Whether the label is on the side that leaves; None if it is on neither side."""
        return next((self._leaves[mark] for mark in _recognised_by(label) if mark in self._leaves), None)

    def part(self, ones: Iterable[Label], others: Iterable[Label]) -> bool:
        """Whether the split puts one of `ones` and one of `others` on opposite sides."""
        here, there = ({self.leaves(label) for label in each} for each in (ones, others))
        return (True in here and False in there) or (False in here and True in there)


def sides_of(splits: Sequence[Split], labels: Iterable[Label]) -> list[Sides]:
    """Find the two sides of each split. `labels` must hold every label that the splits name."""
    by_id = {label.id: label for label in labels} if splits else {}
    return [Sides(map(by_id.__getitem__, each.staying), map(by_id.__getitem__, each.leaving)) for each in splits]


def apply_splits(substances: list[list[Label]], splits: Sequence[Sides]) -> set[Label]:
    """Split the substances in place, and return the labels that left. A label on neither side stays."""
    left: set[Label] = set()
    for sides in splits:
        for labels in [each for each in substances if len(each) > 1 and sides.part(each, each)]:
            leaving = [label for label in labels if sides.leaves(label)]
            labels[:] = [label for label in labels if label not in leaving]
            substances.append(leaving)
            left.update(leaving)
    return left


class Forms:
    """An index of all substances' forms, through which merges are applied. A merged substance is left empty."""

    def __init__(self, substances: list[list[Form]]) -> None:
        self._substance_of = {form: substance for substance in substances for form in substance}
        self._form_of = {label.id: form for form in self._substance_of for label in form.members}

    def __contains__(self, label_id: int) -> bool:
        return label_id in self._form_of

    def form_of(self, label_id: int) -> Form:
        return self._form_of[label_id]

    def substance_of(self, label_id: int) -> list[Form]:
        return self._substance_of[self._form_of[label_id]]

    def merge(self, going: Form, staying: Form) -> None:
        """Move `going`'s labels into `staying`. Its other enantiomer joins the same substance."""
        if going is not staying:
            self.pool(going, staying)
            self._substance_of[staying].remove(going)
            moved = [going, *going.merged]
            staying.merged, going.merged = [*staying.merged, *moved], ()
            self._form_of.update({label.id: staying for form in moved for label in form.members})

    def pool(self, going: Form, staying: Form) -> None:
        """Join the substances of the two forms, so that they share a consensus on achiral phases."""
        old, new = self._substance_of[going], self._substance_of[staying]
        if old is not new:
            self._substance_of.update(dict.fromkeys(old, new))
            new.extend(old)
            old.clear()


def place_withdrawn(
    substances: list[list[Form]], withdrawn: Sequence[Label], successors: Mapping[Label, Label], splits: Sequence[Sides]
) -> None:
    """Attach each label of an undone import to the form that has its number, or else to the only one of its name.

    Where there is neither, the withdrawn labels of one number make a substance of their own. That shows only if a
    decision has put values into it: a merge of "Ambroxx" into "Ambrox" holds when the import of "Ambrox" is undone.
    """
    form_of = {label: form for substance in substances for form in substance for label in form.labels}
    by_number: dict[int | None, Form] = {}
    by_name = defaultdict(set)
    for label in sorted(form_of, key=lambda label: label.id):
        by_number.setdefault(label.numbers.compound, form_of[label])
        for name in _names(label):
            by_name[name].add(form_of[label])
    by_number.pop(None, None)
    orphans = defaultdict(list)
    for label in withdrawn:
        namesakes = {form for name in _names(label) for form in by_name[name]}
        namesakes |= {form_of[successors[label]]} if label in successors else set()
        heirs = [form for form in namesakes if not any(sides.part([label], form.labels) for sides in splits)]
        if heir := by_number.get(label.numbers.compound) or (heirs[0] if len(heirs) == 1 else None):
            heir.former = [*heir.former, label]
        else:
            orphans[label.numbers.compound or -label.id].append(label)
    substances += [[Form(labels, _configuration(labels[0]))] for labels in orphans.values()]


def forms_of(labels: list[Label]) -> list[Form]:
    """Divide a substance by enantiomer. Descriptors that some label gives together, as in (R)-(+)-, mean the same."""
    if len(labels) == 1:
        return [Form(labels, _configuration(labels[0]))]
    by_configuration = defaultdict(list)
    for label in labels:
        by_configuration[_configuration(label)].append(label)
    if len(by_configuration.keys() - {""}) == 1 and not any(label.name.configuration for label in labels):
        return [Form(labels, "")]  # some sources drew one enantiomer, but none says that this matters
    forms: list[Form] = []
    for configuration in sorted(by_configuration, key=lambda each: (-len(each), each)):
        forms = _with_form(forms, Form(by_configuration[configuration], configuration))
    return forms


def _with_form(forms: list[Form], new: Form) -> list[Form]:
    """Add a form, joined with those that share a descriptor with it, unless the descriptors would contradict."""
    sharing = [form for form in forms if set(new.configuration) & set(form.configuration)]
    descriptors = {each for form in (new, *sharing) for each in form.configuration}
    if any(OPPOSITE[each] in descriptors for each in descriptors):
        return [*forms, new]
    joined = Form([label for form in (new, *sharing) for label in form.labels], "".join(sorted(descriptors)))
    return [*(form for form in forms if form not in sharing), joined]


def _configuration(label: Label) -> str:
    """Combine the descriptors of a label's name and structure. The name wins a conflict; a racemate has none."""
    named, drawn = label.name.configuration, label.evidence.configuration
    if RACEMIC in named or not (named or drawn):
        return ""
    descriptors = set(named)
    if drawn and OPPOSITE[drawn] not in named:
        descriptors.add(drawn)
    return "".join(sorted(descriptors))


def _names(label: Label) -> list[tuple[str, str]]:
    return [(link, label.name.configuration) for link in name_links(label)]


def _recognised_by(label: Label) -> list[Hashable]:
    """List the things by which a split recognises a label, the surest first: its id, its spelling, its name."""
    spelling = [("spelling", label.text.casefold())] if label.source_id is None else []
    return [label.id, *spelling, *_names(label), *name_links(label)]
