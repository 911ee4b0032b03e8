"""Which labels name one substance. The answer never depends on the labels' order or numbers.

Labels that share a structure, a CAS number or a name are joined, in that order, unless something else about them
differs. A label that would fit two rivals equally joins neither.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from rilib.chemistry.identity.labels import NO_EVIDENCE, Label
from rilib.chemistry.names.keys import geometry_of, nerol_or_geraniol, prefixes_of, stem, stereo_words
from rilib.chemistry.names.reading import isotopes_in, well_known

_NEAR = 3  # a source's "Unknown 7" is one peak while its RIs lie within about this much of each other

Traits = frozenset[tuple[str, str]]  # pairs of a question and an answer


@dataclass(slots=True, eq=False)
class _Group:
    labels: list[Label]
    traits: Traits | None = None


@dataclass
class Grouping:
    substances: list[list[Label]]  # both enantiomers and all derivatives of one compound
    conflicts: dict[int, str] = field(default_factory=dict)  # by label id


def group_labels(labels: Sequence[Label]) -> Grouping:
    groups = {label: _Group([label]) for label in labels}
    conflicts = {
        label.id: f"{label.typed.name}: {label.evidence.conflict}" for label in labels if label.evidence.conflict
    }
    identified = [label for label in labels if label.evidence is not NO_EVIDENCE and label.source_id is None]
    for what, among, links in [
        ("structure", identified, lambda label: label.evidence.keys),
        ("CAS number", identified, lambda label: label.evidence.cas),
        ("name", labels, name_links),
        (None, identified, lambda label: [*label.evidence.keys, *label.evidence.cas, *label.evidence.hints]),
    ]:
        for sharing in _sharing(among, links):
            rivals = _join(sharing, groups)
            if what and len(rivals) > 1:
                conflicts = _rivalries(what, sharing, groups) | conflicts
    return Grouping([group.labels for group in dict.fromkeys(groups.values())], conflicts)


def name_links(label: Label) -> list[str]:
    """What labels must share to be joined by name."""
    key, evidence = label.name.key, label.evidence
    if label.source_id is not None:
        step = int((label.ri or 0) // _NEAR)
        return [] if label.ri is None else [f"{label.source_id} {key} {each}" for each in (step, step + 1)]
    if evidence is NO_EVIDENCE:
        return [key]
    if evidence.conflict:
        return [f"{key} {label.name.configuration} {evidence.conflict}"]
    return [*([] if evidence.nameless else [key]), *filter(None, [evidence.known])]


def _sharing(labels: Iterable[Label], links: Callable[[Label], Iterable[str]]) -> list[list[Label]]:
    holders: dict[str, list[Label]] = {}
    for label in labels:
        for link in links(label):
            holders.setdefault(link, []).append(label)
    return [holders[link] for link in sorted(link for link, labels in holders.items() if len(labels) > 1)]


def _join(sharing: list[Label], groups: dict[Label, _Group]) -> list[_Group]:
    """Join the groups of these labels that clash with just the same others, and return the groups that result."""
    met = list(dict.fromkeys(groups[label] for label in sharing))
    if len(met) == 1:
        return met
    kinds = {_traits_of(group) for group in met}
    clashes = {kind: frozenset(other for other in kinds if _clash(kind, other)) for kind in kinds}
    alike = defaultdict(list)
    for group in met:
        alike[clashes[_traits_of(group)]].append(group)
    joined = []
    for parts in alike.values():
        joined.append(
            _Group([each for part in parts for each in part.labels], frozenset().union(*map(_traits_of, parts)))
        )
        groups.update(dict.fromkeys(joined[-1].labels, joined[-1]))
    return joined


def _clash(one: Traits, other: Traits) -> set[str]:
    """The questions that both answer, with no answer in common."""
    return ({question for question, _ in one} & {question for question, _ in other}) - {q for q, _ in one & other}


def _traits_of(group: _Group) -> Traits:
    if group.traits is None:
        group.traits = frozenset(_traits(group.labels[0]))
    return group.traits


def _traits(label: Label) -> Iterable[tuple[str, str]]:
    name, evidence = label.name, label.evidence
    yield from (("skeleton", skeleton) for skeleton in evidence.skeletons)
    if evidence.shape:
        yield "shape", evidence.shape
    if not evidence.shape and not evidence.conflict:  # identifiers that cannot be seen through must simply be equal
        question = f"identifier {name.key} {name.configuration} {label.derivative}"
        yield from ((f"{question} cas", number) for number in evidence.cas if _telling(label))
        yield from ((f"{question} key", key) for key in evidence.keys if not key.endswith("UHFFFAOYSA-N"))
        yield from (("connectivity", key[:14]) for key in evidence.keys if not evidence.skeletons)
    if known := evidence.known or (name.key if name.key in well_known() else None):
        yield "compound", known
    if evidence.nameless:
        return
    if evidence.hints and not (evidence.simple or evidence.cas):  # the dictionary alone never joins stereoisomers
        yield "looked up by", name.key
    yield "silylated", str(not label.derivative and ("silyl" in name.key or "tms" in name.key))
    root = stem(name.key)
    yield "isotopes", isotopes_in(name)
    yield f"epimer {root}", stereo_words(name.key)
    if geometry_of(name.key) or not (evidence.shape or evidence.known):
        yield f"geometry {root}", geometry_of(name.key)
    if alcohol := nerol_or_geraniol(name.key):
        yield "alcohol", alcohol
    if prefixes := prefixes_of(name.key):
        yield f"prefix {root}", prefixes


def _telling(label: Label) -> bool:
    """Whether another CAS number under the same name could mean another compound, not just its salt or enantiomer."""
    return label.name.key not in well_known() and not label.evidence.simple


def _rivalries(what: str, sharing: list[Label], groups: dict[Label, _Group]) -> dict[int, str]:
    """A sentence for each label whose identifiers set it against another that shares its name, CAS or structure."""
    identified = sorted((each for each in sharing if each.evidence.cas or each.evidence.keys), key=_identifiers)
    found = {}
    for label in identified:
        for other in identified:
            if _clash(_traits_of(groups[label]), _traits_of(groups[other])):
                found[label.id] = (
                    f"{_identifiers(label)} shares its {what} with {_identifiers(other)}, but may be another compound"
                )
                break
    return found


def _identifiers(label: Label) -> str:
    given = [*label.evidence.cas, *label.evidence.aliases[:1]]
    return f"{label.typed.name} ({', '.join(given)})"
