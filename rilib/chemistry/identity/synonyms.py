"""The names, CAS numbers and InChIKeys that a compound is found by."""

from collections.abc import Iterable
from typing import NamedTuple

from rilib.chemistry.identity.labels import NO_EVIDENCE, Evidence, Label
from rilib.chemistry.names.reading import read_name, well_known
from rilib.chemistry.structures.inchikeys import connectivity

_LONGEST_TEXT = 500  # characters; PostgreSQL cannot index long texts


class Synonym(NamedTuple):
    compound_id: int
    text: str
    kind: str  # name (as a value was labelled), synonym (given beside a name), cas or inchikey
    key: str


def synonyms_of(compound_id: int, labels: Iterable[Label]) -> list[Synonym]:
    """Each text once; where it is both a name and a mere synonym, as a name."""
    synonyms = [each for label in labels for each in _of_label(compound_id, label)]
    if len(synonyms) == 1:
        return synonyms
    synonyms.sort(key=lambda each: (each.kind, each.key), reverse=True)  # the last of each text stays
    return list({each.text: each for each in synonyms}.values())


def search_keys(label: Label) -> set[str]:
    """Every label that could be joined to this one belongs to a compound that has a synonym with one of these keys."""
    return {each.key for each in _of_label(0, label) if each.kind != "synonym"}


def _of_label(compound_id: int, label: Label) -> list[Synonym]:
    found = [Synonym(compound_id, label.name.text[:_LONGEST_TEXT], "name", label.name.key)] if label.name.text else []
    if label.typed.synonyms:
        texts = filter(None, map(str.strip, label.typed.synonyms.splitlines()))
        found += [Synonym(compound_id, text[:_LONGEST_TEXT], "synonym", read_name(text).key) for text in texts]
    evidence = label.evidence
    if evidence is NO_EVIDENCE:
        return found
    if evidence.called:
        found.append(Synonym(compound_id, evidence.called[:_LONGEST_TEXT], "name", read_name(evidence.called).key))
    if evidence.known:
        found.append(Synonym(compound_id, well_known()[evidence.known].name, "name", evidence.known))
    found += [Synonym(compound_id, number, "cas", number) for number in _cas_numbers(evidence)]
    found += [Synonym(compound_id, key, "inchikey", connectivity(key)) for key in _inchikeys(evidence)]
    return found


def _cas_numbers(evidence: Evidence) -> list[str]:
    looked_up = [hint for hint in evidence.hints if hint[0].isdigit()]
    return [number for number in (*evidence.cas, *looked_up, evidence.facts.get("cas")) if number]


def _inchikeys(evidence: Evidence) -> list[str]:
    """Its own, and those that were looked up if they have another connectivity."""
    own = [key for key in (*evidence.aliases, evidence.facts.get("inchikey")) if key]
    covered = set(map(connectivity, own))
    return own + [hint for hint in evidence.hints if hint[0].isalpha() and connectivity(hint) not in covered]
