"""Pairs of compounds whose names or identifiers resemble each other, and in what way."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations, product

from rilib.chemistry.identity.naming import Synonym
from rilib.chemistry.names.isomers import less_specific
from rilib.chemistry.names.likeness import alike

Pair = tuple[int, int]  # of compound ids


@dataclass(frozen=True)
class Resemblance:
    text: str
    score: int  # of 100, for a pair whose RIs agree exactly
    strong: bool = False  # worth a look even with no RI to compare; a weak one needs RIs that agree closely


OPEN_ISOMER = Resemblance("one name leaves the isomer open", 60)

_BY_SHARED_KIND = {
    "name": Resemblance("same name, other identifiers", 95),
    "cas": Resemblance("same CAS number", 90),
    "synonym": Resemblance("one is given as the other's synonym", 90, strong=True),
    "words": Resemblance("same words", 90),
    "inchikey": Resemblance("same connectivity", 75),
}
_BY_DIFFERING_LETTERS = {
    0: Resemblance("same letters", 100, strong=True),
    1: Resemblance("one letter differs", 95, strong=True),
    2: Resemblance("two letters differ", 85),
}


def resemblances(synonyms: Iterable[Synonym]) -> dict[Pair, set[Resemblance]]:
    """Each pair has its smaller id first."""
    found = defaultdict(set)
    for pairs, resemblance in _resembling(_compounds_by_key(synonyms)):
        for one, other in pairs:
            if one != other:
                found[min(one, other), max(one, other)].add(resemblance)
    return found


def _compounds_by_key(synonyms: Iterable[Synonym]) -> dict[tuple[str, str], set[int]]:
    """By kind and key. A name of several plain words also counts as the kind "words", in which their order is lost."""
    compounds = defaultdict(set)
    for compound_id, text, kind, key in synonyms:
        compounds[kind, key].add(compound_id)
        if kind == "name" and " " in text and text.replace(" ", "").isalpha():
            compounds["words", " ".join(sorted(text.lower().split()))].add(compound_id)
    return compounds


def _resembling(compounds: dict[tuple[str, str], set[int]]) -> Iterator[tuple[Iterable[Pair], Resemblance]]:
    for (kind, key), ids in compounds.items():
        if kind == "synonym":
            yield product(ids, compounds.get(("name", key), ())), _BY_SHARED_KIND[kind]
        elif len(ids) > 1:
            yield combinations(ids, 2), _BY_SHARED_KIND[kind]
    for one, other, differing_letters in alike(key for kind, key in compounds if kind == "name"):
        pairs = list(product(compounds["name", one], compounds["name", other]))
        if not less_specific(one, other):
            yield pairs, _BY_DIFFERING_LETTERS[differing_letters]
        elif differing_letters <= 1:
            yield pairs, OPEN_ISOMER
            if differing_letters:
                yield pairs, _BY_DIFFERING_LETTERS[differing_letters]
