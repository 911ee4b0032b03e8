"""Compounds, analytes and synonyms, derived from labels and curators' decisions alone.

The labels are grouped into substances (grouping.py), which splits may part (splitting.py). Each substance is divided
into its enantiomers (enantiomers.py), merges and descriptions are applied (merging.py, describing.py), and each form
that is left becomes a compound (preferred.py, synonyms.py).
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from rilib.chemistry.identity.describing import (
    RulingRow,
    Rulings,
    apply_descriptions,
    stated_facts,
    stated_name,
    stated_synonyms,
)
from rilib.chemistry.identity.enantiomers import Form, forms_of
from rilib.chemistry.identity.grouping import PeaksOf, group_labels
from rilib.chemistry.identity.labels import NO_EVIDENCE, Label
from rilib.chemistry.identity.merging import Forms, apply_merges
from rilib.chemistry.identity.preferred import best_name, given_facts, preferred_facts, preferred_name, well_known_name
from rilib.chemistry.identity.splitting import apply_splits, sides_of
from rilib.chemistry.identity.synonyms import Synonym, synonyms_of
from rilib.chemistry.identity.unique_keys import Holder, without_cas, without_inchikey
from rilib.chemistry.names.stereo import without_configuration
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
    peak_of: int | None = None  # for a further peak: see peaks.py


@dataclass
class Identities:
    """Rows for the tables of those names. An id is that of the oldest label, until numbering.py has been applied."""

    compounds: list[Compound] = field(default_factory=list)
    analytes: list[Analyte] = field(default_factory=list)
    synonyms: list[Synonym] = field(default_factory=list)
    analyte_of: dict[int, Analyte] = field(default_factory=dict)  # by label id
    conflicts: dict[int, str] = field(default_factory=dict)  # by label id
    merged: set[int] = field(default_factory=set)  # the labels that only a merge has put into their compound
    statements: list[RulingRow] = field(default_factory=list)


@dataclass(frozen=True)
class Decided:
    """The decisions in force about identities, oldest first."""

    merges: Sequence[Merge] = ()
    splits: Sequence[Split] = ()
    descriptions: Mapping[int, Description] = field(default_factory=dict)  # by decision


_UNDECIDED = Decided()


def derive(labels: Sequence[Label], decided: Decided = _UNDECIDED, peaks_of: PeaksOf | None = None) -> Identities:
    grouping = group_labels([label for label in labels if not label.withdrawn], peaks_of)
    splits = sides_of(decided.splits, labels)
    split_off = apply_splits(grouping.substances, splits)
    substances = [forms_of(substance) for substance in grouping.substances]
    rulings: dict[Form, Rulings] = {}
    if decided.merges or decided.descriptions:
        every_form = Forms(substances, labels)
        apply_merges(every_form, decided.merges)
        rulings = apply_descriptions(every_form, decided.descriptions, splits)
    found = Identities(conflicts=grouping.conflicts)
    for forms in filter(None, substances):
        first, label = forms[0], forms[0].labels[0]
        if len(forms) == len(first.labels) == 1 and not (first.merged or first in rulings or label in split_off):
            _add_single_label(found, label)
        else:
            _add_substance(found, forms, rulings, split_off)
    _withhold_shared_keys(found, labels, split_off)
    for label in labels:
        if label.withdrawn:  # it keeps a compound of its own, so that the values of an undone import have a name
            _add_single_label(found, label)
    return found


def _withhold_shared_keys(found: Identities, labels: Sequence[Label], split_off: Collection[Label]) -> None:
    """No two compounds have one InChIKey or CAS number; see unique_keys.py."""
    stated = defaultdict(set)
    for statement in found.statements:
        stated[statement.compound_id].add(statement.kind)
    labels_of: dict[int, list[Label]] = defaultdict(list, {compound_id: [] for compound_id in stated})
    for label in labels:
        if label.evidence is not NO_EVIDENCE and not label.withdrawn:
            labels_of[found.analyte_of[label.id].compound_id].append(label)
    parted = {found.analyte_of[label.id].compound_id for label in split_off if label.id not in found.merged}
    holders = [
        Holder(
            each.id,
            each.pool_id,
            each.inchikey,
            each.cas,
            labels_of[each.id],
            stated.get(each.id, ()),
            each.id in parted,
        )
        for each in found.compounds
        if each.id in labels_of
    ]
    if no_inchikey := without_inchikey(holders):
        found.compounds = [
            each._replace(inchi=None, inchikey=None) if each.id in no_inchikey else each for each in found.compounds
        ]
    if no_cas := without_cas(holders):
        found.compounds = [each._replace(cas=None) if each.id in no_cas else each for each in found.compounds]


def _add_single_label(found: Identities, label: Label) -> None:
    """A compound that one label names. Most in a large library are, so for speed they skip `_add_substance`."""
    name = preferred_name([label], "")
    if label.evidence is NO_EVIDENCE and not label.withdrawn:
        found.compounds.append(Compound(label.id, name, label.id, source_id=label.source_id))
    else:
        facts = preferred_facts([label.evidence], label.evidence.configuration)
        found.compounds.append(
            Compound(label.id, name, label.id, **facts, withdrawn=label.withdrawn, source_id=label.source_id)
        )
    derivative, peak_label = label.derivative, label.peak_label
    name += _suffix(derivative, peak_label)
    analyte = Analyte(label.id, label.id, name, derivative, peak_label, label.id, name)
    found.analytes.append(analyte)
    found.analyte_of[label.id] = analyte
    if not label.withdrawn:
        found.synonyms += synonyms_of(label.id, [label])


def _add_substance(
    found: Identities, forms: list[Form], rulings: Mapping[Form, Rulings], split_off: Collection[Label]
) -> None:
    """A compound for each form. The first stands for them all: that with no stated configuration, if there is one."""
    several = len(forms) > 1
    parted = {form for form in forms if form.labels[0] in split_off}
    names = {
        form: best_name(form.labels)
        if form in parted
        else preferred_name(form.labels, form.configuration if several else "")
        for form in forms
    }
    forms = sorted(forms, key=lambda form: (bool(form.configuration), not form.merged, names[form], form.configuration))
    first = forms[0]
    pool_id = min(label.id for label in first.all_labels)
    stated = {form: name for form in forms if (name := stated_name(rulings.get(form, {})))}
    names |= stated
    pool_name = names[first]
    if several and (first in stated or first in parted):
        pool_name = without_configuration(pool_name)
    elif several:
        pool_name = well_known_name(first.labels) or without_configuration(pool_name)
    pool_ids: dict[_Peak, int] = {}  # the first form to have a peak holds its consensus on achiral phases
    for form in forms:
        labels = sorted(form.all_labels, key=lambda label: label.id)
        own = rulings.get(form, {})
        facts = stated_facts(_facts(form, labels, split_off=form in parted), own, labels)
        compound = Compound(labels[0].id, names[form], pool_id, **facts, source_id=form.labels[0].source_id)
        found.compounds.append(compound)
        found.synonyms += stated_synonyms(compound.id, synonyms_of(compound.id, labels), own)
        found.statements += [
            RulingRow(compound.id, each.kind, each.key, each.text, decision_id) for each, decision_id in own.values()
        ]
        analytes: dict[_Peak, Analyte] = {}
        for label in labels:
            peak = (label.derivative, label.peak_label)
            if peak not in analytes:
                pool_ids.setdefault(peak, label.id)
                name, shared_name = compound.name + _suffix(*peak), pool_name + _suffix(*peak)
                analytes[peak] = Analyte(label.id, compound.id, name, *peak, pool_ids[peak], shared_name)
            found.analyte_of[label.id] = analytes[peak]
        found.analytes += analytes.values()
        found.merged.update(label.id for label in form.merged)
        _drop_decided_conflicts(found, form)


def _facts(form: Form, labels: list[Label], *, split_off: bool) -> dict[str, Any]:
    """`labels` are all of the form's. Merged ones give it a structure only if its own have none."""
    own = [label.evidence for label in form.labels if label.evidence.facts or label.evidence.cas]
    evidence = own or [label.evidence for label in labels]
    return (given_facts if split_off else preferred_facts)(evidence, form.configuration)


def _drop_decided_conflicts(found: Identities, form: Form) -> None:
    """By merging a name, a curator has decided what it means."""
    decided = {label.name.key for label in form.merged}
    for label in form.all_labels:
        if label.name.key in decided:
            found.conflicts.pop(label.id, None)


def _suffix(derivative: str | None, peak_label: str | None) -> str:
    """What an analyte's name adds to its compound's."""
    return (f", {derivative}" if derivative else "") + (f" [{peak_label}]" if peak_label else "")
