"""Applying what curators have stated about compounds: which statements rule, and which labels they draw in."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from rilib.chemistry.identity.enantiomers import Form
from rilib.chemistry.identity.labels import Label
from rilib.chemistry.identity.merging import Forms
from rilib.chemistry.identity.splitting import Sides
from rilib.chemistry.identity.synonyms import Synonym
from rilib.chemistry.identity.traits import Traits, contradict, traits_of
from rilib.chemistry.names.reading import Name, read_name
from rilib.chemistry.structures.inchikeys import connectivity
from rilib.model.decisions import Description, Statement, StatementKind, Topic

STRUCTURE_FACTS = ("inchi", "inchikey", "smiles", "formula", "exact_mass")


class Ruling(NamedTuple):
    statement: Statement
    decision_id: int


class RulingRow(NamedTuple):
    """A row of the table `statement`."""

    compound_id: int
    kind: StatementKind
    key: str
    text: str | None
    decision_id: int


Rulings = dict[Topic, Ruling]


def apply_descriptions(
    forms: Forms, descriptions: Mapping[int, Description], splits: Sequence[Sides]
) -> dict[Form, Rulings]:
    """`descriptions` are by decision, oldest first. Those of labels that are not at hand are passed over."""
    by_label: dict[Label, list[Ruling]] = defaultdict(list)
    for decision_id, description in descriptions.items():
        for entry in description.entries:
            if label := forms.by_id.get(entry.label):
                by_label[label] += [Ruling(statement, decision_id) for statement in entry.statements]
    if not by_label:
        return {}
    index = _Index(forms)
    about: dict[Form, list[tuple[Ruling, bool]]] = defaultdict(list)
    for label, rulings in by_label.items():
        if form := index.described_as(label, rulings):
            about[form] += [(ruling, label in form.merged) for ruling in rulings]
    ruling = {form: _latest(stated) for form, stated in about.items()}
    for form, own in ruling.items():
        for meant, configurations in index.meant_by(form, own):
            fitting = [each for each in meant if _may_join(each, form, own, forms, ruling, splits)]
            _draw_in(fitting, form, configurations, forms)
    return ruling


def stated_name(rulings: Rulings) -> str | None:
    return rulings["name", ""].statement.text if ("name", "") in rulings else None


def stated_facts(facts: Mapping[str, Any], rulings: Rulings, labels: Sequence[Label]) -> dict[str, Any]:
    """A compound's `facts`, overruled. A CAS number that was only looked up goes with the structure that it had."""
    stated = dict(facts)
    if ruling := rulings.get(("structure", "")):
        structure = ruling.statement.structure
        stated |= {name: getattr(structure, name, None) for name in STRUCTURE_FACTS} | {"looked_up": False}
        if stated["inchikey"] != facts.get("inchikey") and not any(label.evidence.cas for label in labels):
            stated["cas"] = None
    if ruling := rulings.get(("cas", "")):
        stated["cas"] = ruling.statement.text
    return stated


def stated_synonyms(compound_id: int, found: Sequence[Synonym], rulings: Rulings) -> list[Synonym]:
    """Those that were `found` in its labels, without the removed and with the stated ones."""
    synonyms = {
        each.text: each for each in found if each.kind != "synonym" or ("synonym", each.text.casefold()) not in rulings
    }
    for statement, _ in rulings.values():
        if structure := statement.structure:
            key = structure.inchikey
            synonyms[key] = Synonym(compound_id, key, "inchikey", connectivity(key))
        elif statement.kind == "cas" and statement.text:
            synonyms[statement.text] = Synonym(compound_id, statement.text, "cas", statement.text)
        elif statement.kind in ("name", "synonym") and statement.text:
            synonyms[statement.text] = Synonym(compound_id, statement.text, "name", read_name(statement.text).key)
    return list(synonyms.values())


def stated_keys(statement: Statement) -> list[str]:
    """Those of the synonyms that it makes, and of the structures that it may draw in."""
    if statement.structure:
        return [connectivity(key) for key in (statement.structure.inchikey, *statement.structure.keys)]
    if not statement.text or statement.kind == "property":
        return []
    return [statement.text if statement.kind == "cas" else read_name(statement.text).key]


def _latest(stated: Sequence[tuple[Ruling, bool]]) -> Rulings:
    """Each comes with whether it was about a compound that has been merged into this one.

    That one's name is a synonym, and its other statements hold where this one has none of its own.
    """
    own: Rulings = {}
    merged: Rulings = {}
    for ruling, was_merged in sorted(stated, key=lambda each: each[0].decision_id):
        (merged if was_merged else own)[ruling.statement.topic] = ruling
    if (name := merged.pop(("name", ""), None)) and name.statement.text:
        synonym = Statement.synonym(name.statement.text)
        merged[synonym.topic] = name._replace(statement=synonym)
    return {topic: ruling for topic, ruling in merged.items() if ruling.statement.text} | own


def _names(rulings: Rulings) -> list[Name]:
    return [read_name(each.text) for each, _ in rulings.values() if each.kind in ("name", "synonym") and each.text]


class _Index:
    """The labels in use, by what a statement may mean them by."""

    def __init__(self, forms: Forms) -> None:
        self._forms = forms
        self._by_number: dict[int | None, list[Label]] = defaultdict(list)
        self._by_name: dict[str, list[Label]] = defaultdict(list)
        self._by_identifier: dict[str, list[Label]] = defaultdict(list)
        for label in sorted(forms.by_id.values(), key=lambda label: label.id):
            if label.withdrawn:
                continue
            self._by_number[label.numbers.compound].append(label)
            if label.source_id is None and not label.evidence.conflict:
                for key in {label.name.key, label.evidence.known or label.name.key}:
                    self._by_name[key].append(label)
                for identifier in (*label.evidence.cas, *label.evidence.keys):
                    self._by_identifier[identifier].append(label)

    def described_as(self, label: Label, rulings: Sequence[Ruling]) -> Form | None:
        """A description outlasts the import that it was made on, if its compound or one of its names is in use."""
        if not label.withdrawn:
            return self._forms.form_for(label)
        if label.numbers.compound and (heirs := self._by_number[label.numbers.compound]):
            return self._forms.form_for(heirs[0])
        names = _names(_latest([(ruling, False) for ruling in rulings]))
        named = (each for name in names for each in self._by_name[name.key])
        return self._forms.form_for(label) or next(map(self._forms.form_for, named), None)

    def meant_by(self, form: Form, rulings: Rulings) -> Iterator[tuple[list[Label], set[str]]]:
        """For each stated name and identifier, the labels that have it, and the configurations that mean this form."""
        for name in _names(rulings):
            yield self._by_name[name.key], {name.configuration}
        for statement, _ in rulings.values():
            if statement.kind in ("cas", "structure") and statement.text:
                identifiers = statement.structure.keys if statement.structure else [statement.text]
                if having := [label for each in identifiers for label in self._by_identifier[each]]:
                    own = _traits(form.labels)
                    fitting = [label for label in having if not contradict(own, traits_of(label))]
                    yield fitting, {label.name.configuration for label in form.labels}


def _traits(labels: Sequence[Label]) -> Traits:
    return frozenset().union(*map(traits_of, labels))


def _may_join(
    label: Label, form: Form, own: Rulings, forms: Forms, ruling: Mapping[Form, Rulings], splits: Sequence[Sides]
) -> bool:
    """Not if a curator has described it as a compound of its own or split it off, or its source drew another."""
    substance = forms.substance_of(label)
    if form in substance or any(each in ruling for each in substance):
        return False
    labels = [each for other in substance for each in other.all_labels]
    if any(sides.part(labels, form.all_labels) for sides in splits):
        return False
    drawn = {skeleton for each in labels if each.evidence.has_identifiers for skeleton in each.evidence.skeletons}
    if ("structure", "") in own:
        structure = own["structure", ""].statement.structure
        skeletons = set(structure.skeletons if structure else ())
    else:
        skeletons = {skeleton for each in form.labels for skeleton in each.evidence.skeletons}
    return not (drawn and skeletons and drawn.isdisjoint(skeletons))


def _draw_in(labels: Sequence[Label], form: Form, configurations: set[str], forms: Forms) -> None:
    """Rivals, which their own identifiers keep apart, stay out. An enantiomer comes as a form of its own."""
    if len({id(forms.substance_of(label)) for label in labels}) > 1:
        labels = [label for label in labels if not label.evidence.has_identifiers]
    for label in labels:
        if (going := forms.form_for(label)) and label.name.configuration in configurations:
            forms.merge(going, form)
        elif going:
            forms.pool(going, form)
