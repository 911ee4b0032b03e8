"""Compounds, analytes and synonyms, derived from labels and curators' merges alone."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from rilib.chemistry.grouping import group_labels, name_links
from rilib.chemistry.labels import NO_EVIDENCE, Label
from rilib.chemistry.name_keys import without_hand
from rilib.chemistry.names import OPPOSITE, read_name, well_known

_LONGEST_SYNONYM = 500
_UNTIDY = re.compile(r", |[<>=]|[(\[][a-z ]{7,}[)\]]$|[a-z]- |(?:^|-)[abgty]-|\b[EZ]-|[^a-z)\]\d]$")


class Compound(NamedTuple):
    id: int
    name: str
    pool_id: int
    cas: str | None = None
    inchi: str | None = None
    inchikey: str | None = None
    smiles: str | None = None
    formula: str | None = None
    exact_mass: float | None = None
    looked_up: bool = False
    withdrawn: bool = False


class Analyte(NamedTuple):
    id: int
    compound_id: int
    name: str
    derivative: str | None
    peak_label: str | None
    pool_id: int
    pool_name: str


class Synonym(NamedTuple):
    compound_id: int
    text: str
    kind: str
    key: str


@dataclass
class Identities:
    """Rows for the tables of those names. A compound's or analyte's id is its smallest label id."""

    compounds: list[Compound] = field(default_factory=list)
    analytes: list[Analyte] = field(default_factory=list)
    synonyms: list[Synonym] = field(default_factory=list)
    analyte_of: dict[int, Analyte] = field(default_factory=dict)  # by label id
    conflicts: dict[int, str] = field(default_factory=dict)  # by label id


@dataclass(slots=True, eq=False)
class _Form:
    """One compound in the making: an enantiomer, or the form with no stated hand."""

    labels: list[Label]
    hand: str
    merged: Sequence[Label] = ()  # they belong to it, but have no say in its name

    @property
    def members(self) -> list[Label]:
        return [*self.labels, *self.merged] if self.merged else self.labels


def derive(labels: Sequence[Label], merges: Iterable[tuple[int, int]] = ()) -> Identities:
    """`merges` holds pairs of label ids, oldest first: one of the compound that goes, and one of that which stays."""
    grouping = group_labels([label for label in labels if not label.withdrawn])
    found = Identities(conflicts=grouping.conflicts)
    pools = [_forms(substance) for substance in grouping.substances]
    if merges := list(merges):
        _merge(pools, merges, labels)
    for pool in pools:
        if pool:
            _add_pool(found, pool)
    for label in labels:
        if label.withdrawn:  # it stands alone, so that the values of an undone import keep their name
            found.compounds.append(Compound(label.id, label.name.text, label.id, withdrawn=True))
            _add_analytes(found, [(label.id, label.name.text, [label])], label.name.text)
    return found


def search_keys(label: Label) -> set[str]:
    """Every label that could be joined to this one belongs to a compound that has a synonym with one of these keys."""
    return {key for _, kind, key in _synonyms(label) if kind != "synonym"}


def _forms(labels: list[Label]) -> list[_Form]:
    """Split a substance by hand. Descriptors that some label gives together, as (R)-(+)- does, mean the same hand."""
    if len(labels) == 1:
        return [_Form(labels, _hand(labels[0]))]
    by_hand = defaultdict(list)
    for label in labels:
        by_hand[_hand(label)].append(label)
    forms: list[_Form] = []
    for hand in sorted(by_hand, key=lambda hand: (-len(hand), hand)):
        fitting = [form for form in forms if set(hand) & set(form.hand)]
        together = "".join(sorted({*hand, *(each for form in fitting for each in form.hand)}))
        if any(OPPOSITE[descriptor] in together for descriptor in together):
            fitting, together = [], hand
        forms = [form for form in forms if form not in fitting]
        forms.append(_Form([*by_hand[hand], *(each for form in fitting for each in form.labels)], together))
    return forms


def _hand(label: Label) -> str:
    stated, drawn = label.name.hand, label.evidence.hand
    if "±" in stated:
        return ""
    return stated if not drawn or OPPOSITE[drawn] in stated else "".join(sorted({*stated, drawn}))


def _merge(pools: list[list[_Form]], merges: list[tuple[int, int]], labels: Sequence[Label]) -> None:
    pool_of = {form: pool for pool in pools for form in pool}
    form_of = {label.id: form for form in pool_of for label in form.labels}
    by_id = {label.id: label for label in labels}
    namesakes = defaultdict(set)  # a merge outlasts the import that it was made on, if others still use the name
    for label in labels:
        for link in [] if label.withdrawn else name_links(label):
            namesakes[link, label.name.hand].add(label.id)

    def form(label: Label) -> _Form | None:
        ids = (
            {label.id}
            if label.id in form_of
            else set().union(*(namesakes[each, label.name.hand] for each in name_links(label)))
        )
        forms = {form_of[each] for each in ids}
        return forms.pop() if len(forms) == 1 else None

    for goes, stays in ((form(by_id[one]), form(by_id[other])) for one, other in merges):
        if goes and stays and goes is not stays:
            stays.merged = [*stays.merged, *goes.members]
            form_of.update({label.id: stays for label in goes.members})
            old, new = pool_of[goes], pool_of[stays]
            old.remove(goes)
            if old is not new:
                pool_of.update(dict.fromkeys(old, new))
                new += old
                old.clear()


def _add_pool(found: Identities, pool: list[_Form]) -> None:
    parts = []
    named = [(_name(form.labels, form.hand if len(pool) > 1 else ""), form) for form in pool]
    if len(pool) > 1:
        named.sort(key=lambda each: (bool(each[1].hand), not each[1].merged, each[0], each[1].hand))
    for name, form in named:
        members = form.members
        number = members[0].id if len(members) == 1 else min(label.id for label in members)
        found.compounds.append(_compound(number, name, parts[0][0] if parts else number, form))
        spellings = {text[:_LONGEST_SYNONYM]: (kind, key) for text, kind, key in _all_synonyms(members)}
        found.synonyms += [Synonym(number, text, kind, key) for text, (kind, key) in spellings.items()]
        parts.append((number, name, members))
    name, first = named[0]
    _add_analytes(found, parts, name if len(pool) == 1 else _known_name(first.labels) or without_hand(name))


def _add_analytes(found: Identities, compounds: list[tuple[int, str, list[Label]]], pool_name: str) -> None:
    """Of the compounds that have a derivative and peak, the first carries their shared consensus."""
    carriers: dict[tuple[str | None, str | None], int] = {}
    for compound_id, name, labels in compounds:
        peaks: dict[tuple[str | None, str | None], list[int]] = {}
        for label in labels:
            peaks.setdefault((label.derivative, label.peak_label), []).append(label.id)
        for (derivative, peak), ids in peaks.items():
            number = min(ids)
            ending = (f", {derivative}" if derivative else "") + (f" [{peak}]" if peak else "")
            carrier = carriers.setdefault((derivative, peak), number)
            analyte = Analyte(number, compound_id, name + ending, derivative, peak, carrier, pool_name + ending)
            found.analytes.append(analyte)
            for label_id in ids:
                found.analyte_of[label_id] = analyte


def _name(labels: list[Label], hand: str) -> str:
    """The preferred name; `hand` is put in front if no label's name tells this enantiomer from the other."""
    if labels[0].evidence.conflict:
        return f"{min(label.name.text for label in labels)} (conflicting identifiers)"
    handed = [label for label in labels if label.name.hand.strip("±")]
    if handed and (hand or len(handed) == len(labels)):
        return _best(handed)
    name = _known_name(labels) or _best([label for label in labels if not label.name.hand] or labels)
    descriptor = next((each for each in "RS" if each in hand), None)
    return f"({descriptor})-{name}" if descriptor else f"{name} (enantiomer {int(hand[0]) + 1})" if hand else name


def _known_name(labels: list[Label]) -> str | None:
    known = well_known()
    return min(
        (known[key].name for each in labels if (key := each.evidence.known or each.name.key) in known), default=None
    )


def _best(labels: list[Label]) -> str:
    if len(labels) == 1:
        return labels[0].name.text
    votes = Counter(label.name.text for label in labels)
    key_votes = Counter(label.name.key for label in labels)

    def rank(label: Label) -> tuple[Any, ...]:
        text = label.name.text
        systematic = len(re.findall(r"\d+", text)) > 3
        return (
            label.evidence.nameless,
            bool(_UNTIDY.search(text)),
            systematic,
            -key_votes[label.name.key],
            -votes[text],
            -len(text),
            text,
        )

    return min(labels, key=rank).name.text


def _compound(number: int, name: str, pool_id: int, form: _Form) -> Compound:
    """The source's own structure before a looked-up one, and then the one that most labels give."""
    if len(form.labels) == 1 and not form.merged and form.labels[0].evidence is NO_EVIDENCE:
        return Compound(number, name, pool_id)
    known = [each.evidence for each in form.labels if each.evidence.facts or each.evidence.cas]
    known = known or [each.evidence for each in form.members]
    votes = Counter(each.facts.get("inchikey") for each in known)
    best = min(
        known,
        key=lambda each: (
            "inchi" not in each.facts,
            not each.facts,
            bool(each.hand) != bool(form.hand),
            each.looked_up,
            not (each.keys or each.hints),
            -votes[each.facts.get("inchikey")],
            str(each.facts),
        ),
    )
    numbers = Counter(each.cas[0] for each in known if each.cas) or Counter(each.facts.get("cas") for each in known)
    cas = min(filter(None, numbers), key=lambda each: (-numbers[each], len(each), each), default=None)
    return Compound(number, name, pool_id, **best.facts | {"cas": cas}, looked_up=best.looked_up)


def _all_synonyms(labels: list[Label]) -> Iterable[tuple[str, str, str]]:
    """In an order that lets a name win over a mere synonym with the same text."""
    if len(labels) == 1 and not labels[0].typed.synonyms:
        return _synonyms(labels[0])
    return sorted({each for label in labels for each in _synonyms(label)}, key=lambda each: each[1:], reverse=True)


def _synonyms(label: Label) -> list[tuple[str, str, str]]:
    """The text, kind and key of everything that the label should be found by."""
    evidence = label.evidence
    found = [(label.name.text, "name", label.name.key)]
    if label.typed.synonyms:
        found += [
            (text, "synonym", read_name(text).key)
            for line in label.typed.synonyms.splitlines()
            if (text := line.strip())
        ]
    if evidence is NO_EVIDENCE:
        return found
    if evidence.known:
        found.append((well_known()[evidence.known].name, "name", evidence.known))
    looked_up = [each for each in evidence.hints if each[0].isdigit()]
    found += [(each, "cas", each) for each in filter(None, [*evidence.cas, *looked_up, evidence.facts.get("cas")])]
    keys = filter(None, [*evidence.aliases, evidence.facts.get("inchikey")])
    return found + [(each, "inchikey", each[:14]) for each in keys]
