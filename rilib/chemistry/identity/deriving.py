"""Derive compounds, analytes and synonyms from labels and curators' decisions.

`derive` has the steps. The labels "eucalyptol", "1,8-cineole" and "Cineol, 1TMS" are grouped into one substance
(grouping.py), which has one form, since they name no enantiomer (compound_forms.py). The form gets a number
(labels.py), and takes in what curators have merged into it or stated about it (describing.py). It then becomes a
compound, with a name and a structure (naming.py), and with two analytes: the compound itself and its derivative.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from rilib.chemistry.identity.compound_forms import Form, Forms, apply_splits, forms_of, place_withdrawn, sides_of
from rilib.chemistry.identity.describing import (
    RulingRow,
    Rulings,
    apply_descriptions,
    stated_facts,
    stated_name,
    stated_synonyms,
)
from rilib.chemistry.identity.grouping import group_labels
from rilib.chemistry.identity.labels import NO_EVIDENCE, Group, Label, Numbers, Taken, give_numbers
from rilib.chemistry.identity.naming import (
    Holder,
    Synonym,
    best_name,
    given_facts,
    preferred_facts,
    preferred_name,
    synonyms_of,
    well_known_name,
    without_cas,
    without_inchikey,
)
from rilib.chemistry.identity.peak_groups import ValuesOf, grouped
from rilib.chemistry.names.isomers import without_configuration
from rilib.chemistry.names.parsing import read_name, without_peak_word
from rilib.chemistry.names.spelling import is_identity
from rilib.model.decisions import Description, Merge, Split

_Peak = tuple[str | None, str | None]  # a derivative and a peak label: what tells one compound's analytes apart


class Compound(NamedTuple):
    id: int
    name: str
    pool_id: int  # the compound that stands for it and its mirror image
    cas: str | None = None
    inchi: str | None = None
    inchikey: str | None = None
    smiles: str | None = None
    formula: str | None = None
    exact_mass: float | None = None
    looked_up: bool = False
    withdrawn: bool = False
    source_id: int | None = None  # of an unknown, until a curator identifies it


class Analyte(NamedTuple):
    id: int
    compound_id: int
    name: str
    derivative: str | None
    peak_label: str | None
    pool_id: int  # the analyte that holds its consensus on achiral phases
    pool_name: str  # the name under which that is shown
    peak_of: int | None = None  # for a further peak that some table lists: the analyte of the main one


@dataclass
class Identities:
    """The result of `derive`: rows for the tables `compound`, `analyte`, `synonym` and `statement`."""

    compounds: list[Compound] = field(default_factory=list)
    analytes: list[Analyte] = field(default_factory=list)
    synonyms: list[Synonym] = field(default_factory=list)
    statements: list[RulingRow] = field(default_factory=list)
    analyte_of: dict[int, Analyte] = field(default_factory=dict)  # this and the next two are by label id
    conflicts: dict[int, str] = field(default_factory=dict)
    merged_from: dict[int, int] = field(default_factory=dict)  # the number of the compound that it was merged from


@dataclass(frozen=True)
class Decided:
    """The decisions in force about identities, oldest first."""

    merges: Sequence[Merge] = ()
    splits: Sequence[Split] = ()
    descriptions: Mapping[int, Description] = field(default_factory=dict)  # by decision

    @property
    def labels(self) -> set[int]:
        """The ids of the labels that these decisions name."""
        changes: list[Merge | Split | Description] = [*self.merges, *self.splits, *self.descriptions.values()]
        return {label for change in changes for label in change.labels}


@dataclass
class _Derivation:
    """What the steps of `derive` have found out about the labels and forms."""

    split_off: Collection[Label]
    tags: Mapping[Label, str]  # see Grouping
    read_as: dict[Label, Label]  # for a label that is not taken at its word
    rulings: dict[Form, Rulings] = field(default_factory=dict)
    numbers: dict[Form, int] = field(default_factory=dict)
    analytes: dict[Form, list[tuple[_Peak, int, Sequence[Label]]]] = field(default_factory=dict)  # each with its number

    def read(self, labels: Sequence[Label]) -> list[Label]:
        """Replace each label that is not taken at its word by what it is read as."""
        return [self.read_as.get(label, label) for label in labels]


def derive(
    labels: Sequence[Label],
    decided: Decided,
    values_of: ValuesOf = lambda _: (),
    taken: Taken | None = None,
    *,
    for_release: bool = False,
) -> Identities:
    """Derive the compounds that these labels name. Each gets its permanent number, which is stored in its labels."""
    grouping = group_labels(labels, values_of, decided.labels)
    splits = sides_of(decided.splits, labels)
    split_off = apply_splits(grouping.substances, splits)
    substances = [forms_of(substance) for substance in grouping.substances]
    if grouping.records:
        form_of = {label: form for forms in substances for form in forms for label in form.labels}
        for name, record in grouping.records.items():
            form_of[record].labels.append(name)
    if withdrawn := [label for label in labels if label.withdrawn]:
        place_withdrawn(substances, withdrawn, grouping.successors, splits)
    known = _Derivation(
        split_off, grouping.tags, {each: replace(each, evidence=NO_EVIDENCE) for each in grouping.mistaken}
    )
    for forms in substances:
        if any(label.evidence.has_identifiers for form in forms for label in form.labels):
            _read_peak_words([label for form in forms for label in form.members], known)
    known.read_as |= {name: known.read_as.get(record, record) for name, record in grouping.records.items()}
    if decided.merges or decided.descriptions:
        every_form = Forms(substances)
        for merge in decided.merges:
            every_form.merge(every_form.form_of(merge.label), every_form.form_of(merge.into))
        known.rulings = apply_descriptions(every_form, labels, decided.descriptions, splits)
    found = Identities(conflicts=grouping.conflicts)
    substances = [forms for forms in substances if forms and not _add_if_new_name(found, forms, known)]
    _number([form for forms in substances for form in forms], known, taken or Taken(), for_release=for_release)
    for forms in substances:
        _add_substance(found, forms, known)
    _withhold_shared_keys(found, labels, known)
    return found


def analyte_name(compound: str, derivative: str | None, peak_label: str | None) -> str:
    """Compose an analyte's name, such as "glucose, 5 TMS [major]"."""
    return compound + (f", {derivative}" if derivative else "") + (f" [{peak_label}]" if peak_label else "")


def _read_peak_words(substance: Sequence[Label], known: _Derivation) -> None:
    """Read "glucose 2" as glucose's second peak where its identifiers have put it with "glucose" or "glucose 1".

    A word such as "dehydrated" sets it apart from any other name. A number need not: "PCB 1" is just 2-chlorobiphenyl.
    """
    stems = {label.name.key: without_peak_word(label.name)[0].key for label in substance if not label.withdrawn}
    for label in substance:
        bare, word = without_peak_word(label.name)
        if not word or label.evidence.nameless or label in known.read_as:
            continue
        others = {label.evidence.known, *(stem for key, stem in stems.items() if key != label.name.key)} - {None}
        if bare.key in others or (others and not word.isdigit()):
            peak_label = f"{label.name.peak_label} {word}" if label.name.peak_label else word
            known.read_as[label] = replace(label, name=replace(bare, peak_label=peak_label))


def _add_if_new_name(found: Identities, forms: list[Form], known: _Derivation) -> bool:
    """For speed, add at once a compound that is one new name and nothing else, as most are in a large import."""
    form, label = forms[0], forms[0].labels[0]
    is_bare = label.evidence is NO_EVIDENCE and not (label.source_id or any(label.numbers) or any(label.current))
    if not is_bare or len(forms) > 1 or len(form.labels) > 1 or form.former or form.merged or form in known.rulings:
        return False
    name, peak = label.text, (label.derivative, label.peak_label)
    shown = analyte_name(name, *peak)
    found.analyte_of[label.id] = Analyte(label.id, label.id, shown, *peak, label.id, shown)
    found.analytes.append(found.analyte_of[label.id])
    found.compounds.append(Compound(label.id, name, label.id))
    found.synonyms += synonyms_of(label.id, [label])
    label.numbers = Numbers(label.id, label.id)
    return True


def _number(staying: Sequence[Form], known: _Derivation, taken: Taken, *, for_release: bool) -> None:
    """Give numbers to the forms and their analytes, including those that are merged into others."""
    forms = [(each, each is not form) for form in staying for each in (form, *form.merged)]
    groups = [Group(form.members, merged) for form, merged in forms]
    numbers = give_numbers(groups, "compound", taken.compounds, for_release=for_release)
    known.numbers = {form: number for (form, _), number in zip(forms, numbers, strict=True)}

    def peak_of(label: Label) -> _Peak:
        label = known.read_as.get(label, label)
        return label.derivative, label.peak_label

    peaks = [
        (form, peak, Group(labels, merged))
        for form, merged in forms
        for peak, labels in grouped(form.members, peak_of).items()
    ]
    numbers = give_numbers([group for _, _, group in peaks], "analyte", taken.analytes, for_release=for_release)
    for (form, peak, group), number in zip(peaks, numbers, strict=True):
        known.analytes.setdefault(form, []).append((peak, number, group.labels))


def _add_substance(found: Identities, forms: list[Form], known: _Derivation) -> None:
    """Add a compound for each form. The form without a configuration, if any, holds their shared consensus."""
    several = len(forms) > 1
    names = {form: _name(form, known, several=several) for form in forms}
    if several:
        forms.sort(key=lambda form: (bool(form.configuration), not form.merged, names[form], form.configuration))
    first = forms[0]
    pool_name = names[first]
    if several:
        is_chosen = first.labels[0] in known.split_off or stated_name(known.rulings.get(first, {}))
        pool_name = (not is_chosen and well_known_name(known.read(first.labels))) or without_configuration(pool_name)
    withdrawn = not any(form.in_use for form in forms)
    pool_ids: dict[_Peak, int] = {}  # the first form to have a peak holds its consensus on achiral phases
    for form in forms:
        rulings = known.rulings.get(form, {})
        facts = stated_facts(_facts(form, known), rulings, form.in_use)
        source_id = None if _is_identified(form, rulings) else form.labels[0].source_id
        compound = Compound(
            known.numbers[form], names[form], known.numbers[first], **facts, withdrawn=withdrawn, source_id=source_id
        )
        found.compounds.append(compound)
        _add_analytes(found, form, known, compound, pool_name, pool_ids)
        if not withdrawn:
            synonyms = synonyms_of(compound.id, dict.fromkeys([*form.labels, *form.in_use]))
            found.synonyms += stated_synonyms(compound.id, synonyms, rulings)
            found.statements += [RulingRow(compound.id, s.kind, s.key, s.text, by) for s, by in rulings.values()]
        for merged in form.merged:  # by merging a name, a curator has decided what it means
            found.merged_from |= {label.id: known.numbers[merged] for label in merged.labels}
            decided = {label.name.key for label in merged.labels}
            for label in (label for label in form.in_use if label.name.key in decided):
                found.conflicts.pop(label.id, None)


def _add_analytes(
    found: Identities, form: Form, known: _Derivation, compound: Compound, pool_name: str, pool_ids: dict[_Peak, int]
) -> None:
    """Add an analyte for each derivative and peak that the form's labels name. "glucose 2" keeps that name."""
    analytes: dict[_Peak, Analyte] = {}
    for peak, number, labels in (each for part in (form, *form.merged) for each in known.analytes[part]):
        if peak not in analytes:
            name, shared_name = analyte_name(compound.name, *peak), analyte_name(pool_name, *peak)
            in_use = [label for label in labels if not label.withdrawn]
            if in_use and all(known.read_as.get(label, label).name.key != label.name.key for label in in_use):
                name = shared_name = analyte_name(best_name(in_use), peak[0], in_use[0].name.peak_label)
            pool_id = pool_ids.setdefault(peak, number)
            analytes[peak] = Analyte(number, compound.id, name, *peak, pool_id, shared_name)
        for label in labels:
            found.analyte_of[label.id] = analytes[peak]
    found.analytes += analytes.values()


def _name(form: Form, known: _Derivation, *, several: bool) -> str:
    """Choose a form's name. If its substance has `several` forms, the name shows the configuration."""
    labels = known.read(form.labels)
    if stated := stated_name(known.rulings.get(form, {})):
        return stated
    if form.labels[0] in known.split_off:
        name = best_name(labels)
    else:
        name = preferred_name(labels, form.configuration if several else "")
    return analyte_name(name, None, known.tags.get(form.labels[0]))


def _facts(form: Form, known: _Derivation) -> dict[str, Any]:
    """Choose a form's structure and CAS number: from its own labels, else from merged ones, else from withdrawn."""
    own = [label for label in form.labels if not label.withdrawn]
    for labels in (own, form.in_use, form.labels):
        if evidence := [each.evidence for each in known.read(labels) if each.evidence.facts or each.evidence.cas]:
            return (given_facts if form.labels[0] in known.split_off else preferred_facts)(evidence, form.configuration)
    return {}


def _is_identified(form: Form, rulings: Rulings) -> bool:
    """Whether a source or a curator has said which compound the form is, so that it is no longer an unknown."""
    if any(label.source_id is None for label in (*form.labels, *form.in_use)):
        return True
    stated = {statement.kind: statement.text for statement, _ in rulings.values() if statement.text}
    return "cas" in stated or "structure" in stated or is_identity(read_name(stated.get("name", "")).text)


def _withhold_shared_keys(found: Identities, labels: Sequence[Label], known: _Derivation) -> None:
    """Where compounds share an InChIKey or CAS number, remove it from all but one; naming.py says which."""
    stated = defaultdict(set)
    for statement in found.statements:
        stated[statement.compound_id].add(statement.kind)
    identified = (each for each in known.read(labels) if each.evidence is not NO_EVIDENCE and not each.withdrawn)
    labels_of = grouped(identified, lambda label: found.analyte_of[label.id].compound_id)
    parted = {found.analyte_of[label.id].compound_id for label in known.split_off if label.id not in found.merged_from}
    holders = [
        Holder(each.id, each.pool_id, each.inchikey, each.cas, own, stated.get(each.id, ()), each.id in parted)
        for each in found.compounds
        if not each.withdrawn and (each.inchikey or each.cas)
        for own in [labels_of.get(each.id, [])]
    ]
    no_inchikey, no_cas = without_inchikey(holders), without_cas(holders)
    for place, compound in enumerate(found.compounds):
        if compound.id in no_inchikey:
            compound = found.compounds[place] = compound._replace(inchi=None, inchikey=None)
        if compound.id in no_cas:
            found.compounds[place] = compound._replace(cas=None)
