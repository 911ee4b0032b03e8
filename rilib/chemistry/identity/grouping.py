"""Group the labels that name one substance. The result never depends on the labels' order or ids.

Labels that share a structure, a CAS number or a name are joined, in that order, and last those that the dictionary has
as one. Traits keep labels apart. A trait is a property with a value, such as ("isotopes", "d8"), and two labels
contradict each other if both have a property but no value of it in common. So toluene-d8 stays apart from toluene even
under toluene's CAS number, and a label that has only that number, and fits both, joins neither.

Unknowns share nothing but a source, a name and an RI, and are joined by those (peak_groups.py).
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from rilib.chemistry.identity.labels import NO_EVIDENCE, Label
from rilib.chemistry.identity.peak_groups import (
    Value,
    ValuesOf,
    grouped,
    lie_at,
    ri_tags,
    unknown_peak_of,
    unknown_peaks,
)
from rilib.chemistry.names.derivatives import is_record_name
from rilib.chemistry.names.isomers import geometry_of, nerol_or_geraniol, prefixes_of, stem, stereo_words
from rilib.chemistry.names.parsing import isotopes_in, well_known, without_peak_word
from rilib.chemistry.structures.registry_numbers import NO_STEREO, connectivity

Trait = tuple[object, object]
Traits = frozenset[Trait]


@dataclass
class Grouping:
    substances: list[list[Label]] = field(default_factory=list)  # each with both enantiomers and all derivatives
    conflicts: dict[int, str] = field(default_factory=dict)  # by label id
    mistaken: set[Label] = field(default_factory=set)  # their table gives their identifier to another compound too
    tags: dict[Label, str] = field(default_factory=dict)  # "RI 2272", for an unknown whose name others have
    successors: dict[Label, Label] = field(default_factory=dict)  # for a withdrawn unknown, one in use of its peak
    records: dict[Label, Label] = field(
        default_factory=dict
    )  # for a mere name, which is in no substance: see _library_records


@dataclass(slots=True, eq=False)
class _Group:
    labels: list[Label]
    traits: Traits


def group_labels(every: Sequence[Label], values_of: ValuesOf, decided: Collection[int]) -> Grouping:
    """Group the labels in use into substances. `decided` has the ids of the labels that decisions name."""
    labels = [label for label in every if not label.withdrawn and label.source_id is None]
    records = _library_records(labels, values_of)
    labels = [label for label in labels if label not in records]
    identified = [label for label in labels if label.evidence is not NO_EVIDENCE]
    rounds = {
        "structure": _sharing(identified, lambda label: label.evidence.keys),
        "CAS number": _sharing(identified, lambda label: label.evidence.cas),
        "name": _sharing(labels, name_links),
        "": _sharing(identified, _dictionary_links),  # too unsure for a contradiction to be called a conflict
    }
    meeting = [sharing for sets in rounds.values() for sharing in sets]
    listings = _traits_from_tables(meeting, values_of)
    groups = {
        label: _Group([label], traits_of(label) | listings.get(label.name.key, frozenset()))
        for label in dict.fromkeys(label for sharing in meeting for label in sharing)
    }
    found = Grouping(records=records)
    for label in every:
        if label.evidence.conflict and not label.withdrawn:
            found.conflicts[label.id] = f"{label.typed.name or label.text}: {label.evidence.conflict}"
    for shared, sets in rounds.items():
        for sharing in sets:
            if _join(sharing, groups) > 1 and shared:
                _note_conflicts(found, shared, sharing, groups, listings)
    found.substances += [group.labels for group in dict.fromkeys(groups.values())]
    found.substances += [[label] for label in labels if label not in groups]
    _group_unknowns(found, [label for label in every if label.source_id is not None], values_of, decided)
    return found


def name_links(label: Label) -> list[str]:
    """List the keys by which a label is joined to others of its name. A label with a conflict gets a key of its own."""
    key, evidence = label.name.key, label.evidence
    if label.source_id is not None:
        return []
    if evidence.conflict:
        return [f"{key} {label.name.configuration} {evidence.conflict}"]
    links = [] if evidence.nameless else [key]
    return [*links, evidence.known] if evidence.known else links


def _library_records(labels: Sequence[Label], values_of: ValuesOf) -> dict[Label, Label]:
    """Match each label that is only a name to the spectral library's record of that name, if the record says more.

    A run's peak table has "glycine", and the library that named the peak has "glycine" with the derivative 3 TMS.
    The RIs must bear that out, unless the name has the library's own code.
    """
    fuller = (each for each in labels if each.typed.derivative or each.typed.peak_label or each.evidence.conflict)
    by_name = grouped(fuller, lambda label: label.typed.name.lower())
    mere = [each for each in labels if by_name and each.typed.name.lower() in by_name and not any(each.typed[1:])]
    ids = [each.id for label in mere for each in (label, *by_name[label.typed.name.lower()])]
    in_force = (value for value in (values_of(ids) if ids else ()) if not value.withdrawn)
    values = defaultdict(list, grouped(in_force, lambda value: value.label_id))
    found = {}
    for label in mere:
        fitting = by_name[label.typed.name.lower()]
        if not is_record_name(label.typed.name):
            roughly = bool(label.peak_label)  # "L-leucine [major]" is hardly the underivatised compound
            fitting = [record for record in fitting if lie_at(values[label.id], values[record.id], roughly=roughly)]
        if len({(record.derivative, record.peak_label) for record in fitting}) == 1:
            found[label] = min(fitting, key=lambda record: str(record.typed))
    return found


def _dictionary_links(label: Label) -> list[str]:
    """List a label's own and looked-up identifiers, so that one label's own can meet another's looked-up ones."""
    return [*label.evidence.keys, *label.evidence.cas, *label.evidence.hints]


def _sharing(labels: Iterable[Label], links: Callable[[Label], Iterable[str]]) -> list[list[Label]]:
    """Return the labels that share each link, for every link that two or more have, sorted by link."""
    by_link: dict[str, list[Label]] = {}
    for label in labels:
        for link in links(label):
            by_link.setdefault(link, []).append(label)
    return [by_link[link] for link in sorted(link for link, sharing in by_link.items() if len(sharing) > 1)]


def _traits_from_tables(meeting: Sequence[list[Label]], values_of: ValuesOf) -> dict[str, Traits]:
    """Give each name traits that keep it apart from other names that the same table lists as separate peaks.

    Two names in one table can still be one compound: at the very same RI, if they differ only as "glucose 1" and
    "glucose 2" do, or if the dictionary has both for the identifier that they are given.
    """
    keys = {key for sharing in meeting if len(own := {label.name.key for label in sharing}) > 1 for key in own}
    named = (label for sharing in meeting for label in sharing if not (label.evidence.nameless or label.is_unnamed))
    labels = {label.id: label for label in named if label.name.key in keys}
    listings: dict[str, set[Trait]] = defaultdict(set)
    for value in values_of(labels) if labels else ():
        if value.listed:
            label = labels[value.label_id]
            marks = [value.ri, without_peak_word(label.name)[0].key, *["confirmed"] * label.evidence.confirmed]
            listings[label.name.key].update((value.table, mark) for mark in marks)
    return {key: frozenset(traits) for key, traits in listings.items()}


def _join(sharing: list[Label], groups: dict[Label, _Group]) -> int:
    """Join those groups of these labels that contradict exactly the same other groups. Return how many are left."""
    meeting = list(dict.fromkeys(groups[label] for label in sharing))
    if len(meeting) == 1:
        return 1
    kinds = {group.traits for group in meeting}
    rivals = {kind: frozenset(other for other in kinds if contradict(kind, other)) for kind in kinds}
    by_rivals = grouped(meeting, lambda group: rivals[group.traits])
    for alike in by_rivals.values():
        labels = [label for group in alike for label in group.labels]
        groups.update(dict.fromkeys(labels, _Group(labels, frozenset().union(*(group.traits for group in alike)))))
    return len(by_rivals)


def _note_conflicts(
    found: Grouping, shared: str, sharing: list[Label], groups: dict[Label, _Group], listings: dict[str, Traits]
) -> None:
    """Note a conflict for each label that shares something with a rival, unless the dictionary confirms it alone."""
    identified = sorted((label for label in sharing if label.evidence.has_identifiers), key=_described)
    for label in identified:
        rivals = [other for other in identified if contradict(groups[label].traits, groups[other].traits)]
        rivals = [other for other in rivals if other.evidence.confirmed or not label.evidence.confirmed]
        if not rivals:
            continue
        listed_beside = [
            other
            for other in rivals
            if contradict(*(listings.get(each.name.key, frozenset()) for each in (label, other)))
        ]
        rival, why = rivals[0], "but may be another compound"
        if listed_beside:
            rival, why = listed_beside[0], "but one table lists them as different peaks"
            found.mistaken.add(label)
        found.conflicts.setdefault(label.id, f"{_described(label)} shares its {shared} with {_described(rival)}, {why}")


def _described(label: Label) -> str:
    identifiers = [*label.evidence.cas, *label.evidence.aliases[:1]]
    return f"{label.typed.name} ({', '.join(identifiers)})"


def _group_unknowns(found: Grouping, unknowns: Sequence[Label], values_of: ValuesOf, decided: Collection[int]) -> None:
    """Make a substance of each recurring peak. An unknown's label stands for one row, and so for one value."""
    labels = {label.id: label for label in unknowns}
    values = sorted(values_of(labels) if labels else (), key=lambda value: (value.withdrawn, value.id), reverse=True)
    first = {value.label_id: value for value in values}
    found.substances += [[label] for label in unknowns if not label.withdrawn and label.id not in first]

    numbers = {label.numbers.compound for label in unknowns if label.id in decided}

    def kind(value: Value) -> tuple[str, str, str, str]:
        label = labels[value.label_id]
        return value.table.source, str(value.table.conditions), label.derivative or "", label.peak_label or ""

    for namesakes in grouped(first.values(), lambda value: labels[value.label_id].name.key).values():
        entries = []
        for _, alike in sorted(grouped(namesakes, kind).items()):
            peaks = unknown_peaks([value for value in alike if not labels[value.label_id].withdrawn])
            for peak in peaks:
                own = sorted((labels[value.label_id] for value in peak.values), key=lambda label: label.id)
                entries += [(part, peak.ri) for part in _as_decided(own, numbers)]
            for value in alike:
                if labels[value.label_id].withdrawn and (same := unknown_peak_of(value, peaks)):
                    found.successors[labels[value.label_id]] = labels[same.values[0].label_id]
        for (own, _), tag in zip(entries, ri_tags([ri for _, ri in entries]), strict=True):
            found.substances.append(own)
            found.tags |= dict.fromkeys(own, tag) if len(entries) > 1 else {}


def _as_decided(labels: list[Label], numbers: Collection[int | None]) -> Iterable[list[Label]]:
    """Keep a peak's labels apart where they belong to compounds that a curator has decided on separately.

    One may have been named linalool and the other nonanal. Joining the entries would join those compounds.
    """
    first = next((label.numbers.compound for label in labels if label.numbers.compound in numbers), None)
    return grouped(
        labels, lambda label: label.numbers.compound if label.numbers.compound in numbers else first
    ).values()


def traits_of(label: Label) -> Traits:
    """Collect the traits that a label's identifiers and name establish."""
    traits = list(_of_identifiers(label))
    if not label.evidence.nameless:
        traits += _of_name(label)
    return frozenset(traits)


def contradict(one: Traits, other: Traits) -> bool:
    """Whether two sets of traits both have some property, but no value of it in common."""
    return bool((_properties(one) & _properties(other)) - _properties(one & other))


def _properties(traits: Traits) -> set[object]:
    return {name for name, _ in traits}


def _of_identifiers(label: Label) -> Iterator[Trait]:
    evidence = label.evidence
    for skeleton in evidence.skeletons:
        yield "skeleton", skeleton
    if evidence.shape:
        yield "shape", evidence.shape
    elif not evidence.conflict:
        yield from _of_bare_identifiers(label)
    if evidence.known:
        yield "compound", evidence.known
    elif label.name.key in well_known():
        yield "compound", label.name.key


def _of_bare_identifiers(label: Label) -> Iterator[Trait]:
    """Yield traits for a label without a full structure: under one name, CAS numbers and keys must be equal."""
    name, evidence = label.name, label.evidence
    identifier = f"identifier {name.key} {name.configuration} {label.derivative}"
    # For a well-known or simple compound, another CAS number means no more than its salt or enantiomer.
    if name.key not in well_known() and not evidence.simple:
        for number in evidence.cas:
            yield f"{identifier} cas", number
    for key in evidence.keys:
        if not key.endswith(NO_STEREO):
            yield f"{identifier} key", key
        if not (evidence.skeletons or label.derivative):  # each derivative may have a key of its own
            yield "connectivity", connectivity(key)


def _of_name(label: Label) -> Iterator[Trait]:
    key, evidence = label.name.key, label.evidence
    if evidence.hints and not (evidence.simple or evidence.cas):  # the dictionary alone never joins stereoisomers
        yield "looked up by", key
    yield "silylated", str(not label.derivative and ("silyl" in key or "tms" in key))
    yield "isotopes", isotopes_in(label.name)
    root = stem(key)
    yield f"epimer {root}", stereo_words(key)
    if geometry_of(key) or not (evidence.shape or evidence.known):
        yield f"geometry {root}", geometry_of(key)
    if alcohol := nerol_or_geraniol(key):
        yield "alcohol", alcohol
    if prefixes := prefixes_of(key):
        yield f"prefix {root}", prefixes
