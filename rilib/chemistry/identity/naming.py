"""Choose the name, structure and synonyms of a compound from those of its labels, whatever their order.

No two compounds show one InChIKey or CAS number, since other programs would take them for the same. cis- and
trans-myrtanol would share a key, because only their connectivity is known. The compound that it fits best keeps it; in
a tie none does. The others keep their SMILES and formula, and are still found by the key. A curator's statement
outranks any fit, and a compound that was split off yields to the one that it left.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any, NamedTuple

from rilib.chemistry.identity.labels import NO_EVIDENCE, Evidence, Label
from rilib.chemistry.names.isomers import enantiomer_descriptors, geometry_of, stereo_words
from rilib.chemistry.names.parsing import read_name, well_known, well_known_cas
from rilib.chemistry.structures.registry_numbers import connectivity

# What a careful author would not print: index style, stray spaces, Latin for Greek, a lost final e, "nerol acetate".
_UNTIDY = re.compile(
    r", |[<>=]|[(\[][-\w ]{7,}[)\]]$|[^a-zA-Z)\]\d]$|\d\.\d+-"
    r"|(?:^|-)[abgnty]-|(?<![(,\d])\b[EZ]-|\d[EZ]-"
    r"|[aeo]n$|ol \w+ate$|yl\w{4,}ate$|\w(?:oxide|hydrate)$"
    r"|\b(?:iso|neo|di|allo)[- ][a-z]|(?:hydro|\d-\w+yl) (?!\w+ate|\d|ether|alcohol)"
)
_NUMBERS_PER_FAULT = 3  # a name full of locants is a systematic one, and a trivial name reads better

_Fit = tuple[bool, ...]  # the greater, the better

_LONGEST_TEXT = 500  # characters; PostgreSQL cannot index long texts


class Holder(NamedTuple):
    """A compound that has an InChIKey or a CAS number, with what decides whether it may keep a shared one."""

    id: int
    pool_id: int
    inchikey: str | None
    cas: str | None
    labels: Sequence[Label]
    stated: Collection[str] = ()  # the kinds of statement that a curator has made about it
    split_off: bool = False


def preferred_name(labels: Sequence[Label], configuration: str) -> str:
    """Choose a compound's name. Give the `configuration`, to be shown, if the library has the other enantiomer too."""
    if labels[0].evidence.conflict:
        return f"{min(label.text for label in labels)} (conflicting identifiers)"
    enantiomers = [label for label in labels if enantiomer_descriptors(label.name.configuration)]
    if enantiomers and (configuration or len(enantiomers) == len(labels)):
        return best_name(enantiomers)
    name = well_known_name(labels) or best_name([label for label in labels if not label.name.configuration] or labels)
    return _with_configuration(name, configuration) if configuration else name


def well_known_name(labels: Sequence[Label]) -> str | None:
    known = well_known()
    names = [known[key].name for label in labels if (key := label.evidence.known or label.name.key) in known]
    return min(names) if names else None


def preferred_facts(evidence: Sequence[Evidence], configuration: str) -> dict[str, Any]:
    """Choose a compound's structure and CAS number: a source's own before the dictionary's, then the commonest."""
    votes = Counter(each.facts.get("inchikey") for each in evidence)

    def rank(each: Evidence) -> tuple[Any, ...]:
        other_form = bool(each.configuration) != bool(configuration)
        isomer_left_open = not (each.keys or each.hints)
        return (
            "inchi" not in each.facts,
            not each.facts,
            each.looked_up,
            other_form,
            isomer_left_open,
            -votes[each.facts.get("inchikey")],
            str(each.facts),  # so that a tie does not go by order
        )

    best = min(evidence, key=rank)
    return best.facts | {"cas": _preferred_cas(evidence), "looked_up": best.looked_up}


def given_facts(evidence: Sequence[Evidence], configuration: str) -> dict[str, Any]:
    """Do the same for a compound that was split off, without what was looked up: that stays with the other side."""
    own = [each for each in evidence if not each.looked_up]
    facts = preferred_facts(own, configuration) if own else {}
    return facts | {"cas": _preferred_cas([each for each in evidence if each.cas])}


def _preferred_cas(evidence: Sequence[Evidence]) -> str | None:
    """Choose the commonest CAS number, then the lowest. Looked-up ones count only if no source gives any."""
    given = [each.cas[0] for each in evidence if each.cas]
    votes = Counter(given or [each.facts["cas"] for each in evidence if each.facts.get("cas")])
    return min(votes, key=lambda number: (-votes[number], len(number), number), default=None)


def _with_configuration(name: str, configuration: str) -> str:
    """Name an enantiomer that only its structure identifies: (R)- or (S)- if it has one centre, else by number."""
    if configuration[-1] in "RS":
        return f"({configuration[-1]})-{name}"
    return f"{name} (enantiomer {'01'.index(configuration[0]) + 1})"


def best_name(labels: Sequence[Label]) -> str:
    """Choose the tidiest name, then one that a structure bears out, then the commonest, then the shortest."""
    if len(labels) == 1:
        return labels[0].text
    spellings, keys = Counter(each.name.text for each in labels), Counter(each.name.key for each in labels)

    def rank(label: Label) -> tuple[Any, ...]:
        text = label.text
        return (
            (label.evidence.nameless or label.is_unnamed) and not label.evidence.called,
            label.is_unnamed,
            len(_UNTIDY.findall(text)),
            len(re.findall(r"\d+", text)) // _NUMBERS_PER_FAULT,
            not label.evidence.skeletons,
            -keys[label.name.key],
            -spellings[text],
            len(text),
            text,
        )

    return min(labels, key=rank).text


def without_inchikey(holders: Sequence[Holder]) -> set[int]:
    """Find the ids of the compounds that lose their InChIKey, because another has it too and fits as well or better."""
    return _outranked(holders, lambda holder: holder.inchikey, _fit_of_structure, "structure")


def without_cas(holders: Sequence[Holder]) -> set[int]:
    """Find the ids of the compounds that lose their CAS number in the same way."""
    return _outranked(holders, lambda holder: holder.cas, _fit_of_cas, "cas")


def _outranked(
    holders: Sequence[Holder], key_of: Callable[[Holder], str | None], fit: Callable[[Label], _Fit], kind: str
) -> set[int]:
    by_key = defaultdict(list)
    for holder in holders:
        if key := key_of(holder):
            by_key[key].append(holder)
    return {each for sharing in by_key.values() if len(sharing) > 1 for each in _all_but_the_best(sharing, fit, kind)}


def _all_but_the_best(sharing: list[Holder], fit: Callable[[Label], _Fit], kind: str) -> set[int]:
    """Find the losers among compounds that share a key. Of enantiomers, the one with the shared consensus wins."""
    fits = {holder.id: (not holder.split_off, *max(map(fit, holder.labels), default=())) for holder in sharing}
    of_pool: dict[int, _Fit] = {}
    for holder in sharing:
        of_pool[holder.pool_id] = max(fits[holder.id], of_pool.get(holder.pool_id, ()))
    ranks = {
        each.id: (kind in each.stated, of_pool[each.pool_id], each.id == each.pool_id, fits[each.id])
        for each in sharing
    }
    best, second = sorted(ranks.values(), reverse=True)[:2]
    return {holder for holder, rank in ranks.items() if rank != best or best == second}


def _fit_of_cas(label: Label) -> _Fit:
    """Rank how well a shared CAS number fits a label: best if synonyms.csv lists it so, next for a general name."""
    key, evidence = label.name.key, label.evidence
    is_listed = key in map(well_known_cas().get, evidence.cas or [evidence.facts.get("cas", "")])
    return is_listed, not (geometry_of(key) or stereo_words(key)), bool(evidence.cas), *_fit_of_structure(label)


def _fit_of_structure(label: Label) -> _Fit:
    """Rank how well a shared structure fits a label: best if it is this very isomer, next for a general name."""
    key, evidence = label.name.key, label.evidence
    is_well_known = bool(evidence.known) or key in well_known()
    is_this_isomer = bool(evidence.keys) or any(hint[0].isalpha() for hint in evidence.hints)
    names_no_isomer = not (geometry_of(key) or stereo_words(key))
    if is_this_isomer:
        return True, bool(evidence.keys), is_well_known, not names_no_isomer, bool(evidence.skeletons)
    return False, names_no_isomer, is_well_known, bool(evidence.skeletons)


class Synonym(NamedTuple):
    compound_id: int
    text: str
    kind: str  # name (as a value was labelled), synonym (given beside a name), cas or inchikey
    key: str


def synonyms_of(compound_id: int, labels: Iterable[Label]) -> list[Synonym]:
    """List the names, CAS numbers and InChIKeys that find a compound. A name that is also a synonym is a name."""
    synonyms = [each for label in labels for each in _of_label(compound_id, label)]
    if len(synonyms) == 1:
        return synonyms
    synonyms.sort(key=lambda each: (each.kind, each.key), reverse=True)  # the last of each text stays
    return list({each.text: each for each in synonyms}.values())


def search_keys(label: Label) -> set[str]:
    """Return the synonym keys that find every stored compound whose labels could be joined to this one."""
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
    """List the label's own InChIKeys, and looked-up ones that have another connectivity."""
    own = [key for key in (*evidence.aliases, evidence.facts.get("inchikey")) if key]
    covered = set(map(connectivity, own))
    return own + [hint for hint in evidence.hints if hint[0].isalpha() and connectivity(hint) not in covered]
