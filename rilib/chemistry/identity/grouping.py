"""Which labels name one substance. The answer never depends on the labels' order or numbers.

Labels that share a structure, a CAS number or a name are joined, in that order, unless their traits contradict each
other (traits.py). A label that would fit two rivals equally joins neither. Last comes what the dictionary has under
their names, unless a table lists them as separate peaks.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from rilib.chemistry.identity.labels import NO_EVIDENCE, Label
from rilib.chemistry.identity.traits import Traits, contradict, traits_of

_UNKNOWN_RI_STEP = 3  # a source's "Unknown 7" is one peak while its RIs lie within about this much of each other

# For some labels' ids, each one's peaks as traits: a table that lists it, and its RI there.
PeaksOf = Callable[[Collection[int]], Mapping[int, Traits]]


@dataclass
class Grouping:
    substances: list[list[Label]]  # both enantiomers and all derivatives of one compound
    conflicts: dict[int, str]  # by label id


@dataclass(slots=True, eq=False)
class _Group:
    labels: list[Label]
    _traits: Traits | None = None

    @property
    def traits(self) -> Traits:
        """For speed, a single label's are read only when asked for: most labels are never compared with another."""
        if self._traits is None:
            self._traits = traits_of(self.labels[0])
        return self._traits

    def add_traits(self, more: Iterable[Traits]) -> None:
        self._traits = self.traits.union(*more)


def group_labels(labels: Sequence[Label], peaks_of: PeaksOf | None = None) -> Grouping:
    groups = {label: _Group([label]) for label in labels}
    conflicts = {
        label.id: f"{label.typed.name or label.text}: {label.evidence.conflict}"
        for label in labels
        if label.evidence.conflict
    }
    identified = [label for label in labels if label.evidence is not NO_EVIDENCE and label.source_id is None]
    rounds = {
        "structure": _sharing(identified, lambda label: label.evidence.keys),
        "CAS number": _sharing(identified, lambda label: label.evidence.cas),
        "name": _sharing(labels, name_links),
    }
    for shared, sets in rounds.items():
        for sharing in sets:
            if len(_join(sharing, groups)) > 1:
                conflicts = _conflicts(shared, sharing, groups) | conflicts
    _join_by_dictionary(identified, groups, peaks_of)
    return Grouping([group.labels for group in dict.fromkeys(groups.values())], conflicts)


def name_links(label: Label) -> list[str]:
    """What labels must share to be joined by name."""
    key, evidence = label.name.key, label.evidence
    if label.source_id is not None:
        if label.ri is None:
            return []
        step = int(label.ri // _UNKNOWN_RI_STEP)
        return [f"{label.source_id} {key} {each}" for each in (step, step + 1)]
    if evidence is NO_EVIDENCE:
        return [key]
    if evidence.conflict:
        return [f"{key} {label.name.configuration} {evidence.conflict}"]
    links = [] if evidence.nameless else [key]
    if evidence.known:
        links.append(evidence.known)
    return links


def _join_by_dictionary(labels: Sequence[Label], groups: dict[Label, _Group], peaks_of: PeaksOf | None) -> None:
    """The dictionary is too unsure for a contradiction to be called a conflict."""
    sets = [sharing for sharing in _sharing(labels, _dictionary_links) if len({groups[each] for each in sharing}) > 1]
    meeting = {groups[label] for sharing in sets for label in sharing}
    if meeting and peaks_of:
        peaks = peaks_of([label.id for group in meeting for label in group.labels])
        for group in meeting:
            group.add_traits(peaks.get(label.id, frozenset()) for label in group.labels)
    for sharing in sets:
        _join(sharing, groups)


def _dictionary_links(label: Label) -> list[str]:
    """One label's own identifiers may be those that were looked up for another."""
    return [*label.evidence.keys, *label.evidence.cas, *label.evidence.hints]


def _sharing(labels: Iterable[Label], links: Callable[[Label], Iterable[str]]) -> list[list[Label]]:
    """The labels of each link that several have, in the links' order."""
    by_link: dict[str, list[Label]] = {}
    for label in labels:
        for link in links(label):
            by_link.setdefault(link, []).append(label)
    return [by_link[link] for link in sorted(link for link, sharing in by_link.items() if len(sharing) > 1)]


def _join(sharing: list[Label], groups: dict[Label, _Group]) -> list[_Group]:
    """Join the groups of these labels that contradict just the same others, and return the groups that result."""
    meeting = list(dict.fromkeys(groups[label] for label in sharing))
    if len(meeting) == 1:
        return meeting
    kinds = {group.traits for group in meeting}
    rivals = {kind: frozenset(other for other in kinds if contradict(kind, other)) for kind in kinds}
    by_rivals = defaultdict(list)
    for group in meeting:
        by_rivals[rivals[group.traits]].append(group)
    joined = [_united(alike) for alike in by_rivals.values()]
    for group in joined:
        groups.update(dict.fromkeys(group.labels, group))
    return joined


def _united(groups: list[_Group]) -> _Group:
    labels = [label for group in groups for label in group.labels]
    return _Group(labels, frozenset().union(*(group.traits for group in groups)))


def _conflicts(shared: str, sharing: list[Label], groups: dict[Label, _Group]) -> dict[int, str]:
    """A sentence for each label whose identifiers set it against another that shares its name, CAS or structure."""
    identified = sorted((label for label in sharing if label.evidence.has_identifiers), key=_described)
    found = {}
    for label in identified:
        rivals = (other for other in identified if contradict(groups[label].traits, groups[other].traits))
        if rival := next(rivals, None):
            found[label.id] = (
                f"{_described(label)} shares its {shared} with {_described(rival)}, but may be another compound"
            )
    return found


def _described(label: Label) -> str:
    identifiers = [*label.evidence.cas, *label.evidence.aliases[:1]]
    return f"{label.typed.name} ({', '.join(identifiers)})"
