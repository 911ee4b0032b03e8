"""Apply what curators have stated about compounds: a name, synonym, CAS number, structure or property.

Of several statements on one topic, the latest is in force, and is called the *ruling*. A statement also merges: once a
curator has said that "Peak 12" is linalool, the labels named "linalool" join that compound.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from rilib.chemistry.identity.compound_forms import Form, Forms, Sides
from rilib.chemistry.identity.grouping import contradict, traits_of
from rilib.chemistry.identity.labels import Label
from rilib.chemistry.identity.naming import Synonym
from rilib.chemistry.names.parsing import read_name
from rilib.chemistry.structures.registry_numbers import connectivity
from rilib.model.decisions import Description, Statement, StatementKind, Topic

STRUCTURE_FACTS = ("inchi", "inchikey", "smiles", "formula", "exact_mass")  # what a compound takes from a structure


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
    forms: Forms, labels: Sequence[Label], descriptions: Mapping[int, Description], splits: Sequence[Sides]
) -> dict[Form, Rulings]:
    """Find each form's rulings, and merge into it the labels that have a stated name or identifier.

    `descriptions` are by decision, oldest first. Those of labels that are not at hand are passed over.
    """
    about: dict[Form, list[tuple[Ruling, bool]]] = defaultdict(list)
    for decision_id, description in descriptions.items():
        for entry in (entry for entry in description.entries if entry.label in forms):
            form = forms.form_of(entry.label)
            was_merged = all(label.id != entry.label for label in form.members)
            about[form] += [(Ruling(statement, decision_id), was_merged) for statement in entry.statements]
    ruling = {form: _latest(stated) for form, stated in about.items()}
    index = _index(labels) if ruling else {}
    for form, own in ruling.items():
        for meant, configurations in _meant_by(form, own, index):
            fitting = [each for each in meant if _may_join(each, form, own, forms, ruling, splits)]
            _merge_into(fitting, form, configurations, forms)
    return ruling


def stated_name(rulings: Rulings) -> str | None:
    return rulings["name", ""].statement.text if ("name", "") in rulings else None


def stated_facts(facts: Mapping[str, Any], rulings: Rulings, labels: Sequence[Label]) -> dict[str, Any]:
    """Apply the rulings to a compound's `facts`. A new structure also removes a CAS number that was only looked up."""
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
    """Take the synonyms `found` in a compound's labels, drop those that curators removed, and add those they stated."""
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
    """List the search keys under which the labels that a statement may merge can be found."""
    if statement.structure:
        return [connectivity(key) for key in (statement.structure.inchikey, *statement.structure.keys)]
    if not statement.text or statement.kind == "property":
        return []
    return [statement.text if statement.kind == "cas" else read_name(statement.text).key]


def _latest(stated: Sequence[tuple[Ruling, bool]]) -> Rulings:
    """Keep the latest statement on each topic. The flag beside each says whether it is about a merged compound.

    A merged compound's name becomes a synonym, and its other statements hold where this one has none of its own.
    """
    own: Rulings = {}
    merged: Rulings = {}
    for ruling, was_merged in sorted(stated, key=lambda each: each[0].decision_id):
        (merged if was_merged else own)[ruling.statement.topic] = ruling
    if (name := merged.pop(("name", ""), None)) and name.statement.text:
        synonym = Statement.synonym(name.statement.text)
        merged[synonym.topic] = name._replace(statement=synonym)
    return {topic: ruling for topic, ruling in merged.items() if ruling.statement.text} | own


def _index(labels: Sequence[Label]) -> dict[str, list[Label]]:
    """Index the labels in use by name key, CAS number and InChIKey."""
    index = defaultdict(list)
    for label in sorted(labels, key=lambda label: label.id):
        evidence = label.evidence
        if not (label.withdrawn or label.source_id or evidence.conflict):
            for key in {label.name.key, evidence.known or label.name.key, *evidence.cas, *evidence.keys}:
                index[key].append(label)
    return index


def _meant_by(form: Form, rulings: Rulings, index: Mapping[str, list[Label]]) -> Iterator[tuple[list[Label], set[str]]]:
    """For each stated name or identifier, yield the labels that have it and the configurations that mean this form."""
    for statement, _ in rulings.values():
        if statement.text and statement.kind in ("name", "synonym"):
            name = read_name(statement.text)
            yield index.get(name.key, []), {name.configuration}
        elif statement.text and statement.kind in ("cas", "structure"):
            identifiers = statement.structure.keys if statement.structure else [statement.text]
            if having := [label for each in identifiers for label in index.get(each, ())]:
                own = frozenset().union(*(traits_of(label) for label in form.labels if not label.source_id))
                fitting = [label for label in having if not contradict(own, traits_of(label))]
                yield fitting, {label.name.configuration for label in form.labels}


def _may_join(
    label: Label, form: Form, own: Rulings, forms: Forms, ruling: Mapping[Form, Rulings], splits: Sequence[Sides]
) -> bool:
    """Whether a label may be merged: not if a curator described it or split it off, or its structure is another."""
    substance = forms.substance_of(label.id)
    if form in substance or any(each in ruling for each in substance):
        return False
    labels = [each for other in substance for each in other.in_use]
    if any(sides.part(labels, [*form.members, *form.in_use]) for sides in splits):
        return False
    drawn = {skeleton for each in labels if each.evidence.has_identifiers for skeleton in each.evidence.skeletons}
    if ("structure", "") in own:
        structure = own["structure", ""].statement.structure
        skeletons = set(structure.skeletons if structure else ())
    else:
        skeletons = {skeleton for each in form.labels for skeleton in each.evidence.skeletons}
    return not (drawn and skeletons and drawn.isdisjoint(skeletons))


def _merge_into(labels: Sequence[Label], form: Form, configurations: set[str], forms: Forms) -> None:
    """Merge the labels into the form. A label of the other enantiomer only joins the same substance.

    If the labels belong to several substances, those with identifiers of their own are left where they are.
    """
    if len({id(forms.substance_of(label.id)) for label in labels}) > 1:
        labels = [label for label in labels if not label.evidence.has_identifiers]
    for label in labels:
        join = forms.merge if label.name.configuration in configurations else forms.pool
        join(forms.form_of(label.id), form)
