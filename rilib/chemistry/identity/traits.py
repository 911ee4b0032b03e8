"""What keeps two labels apart although they share a name, a CAS number or a structure.

A trait is a property and a value that the label has for it, such as ("isotopes", "d8"). Two labels contradict each
other if both have a property, but no value for it in common. What only one of them states never keeps them apart.
"""

from collections.abc import Iterator

from rilib.chemistry.identity.labels import Label
from rilib.chemistry.names.isomers import geometry_of, nerol_or_geraniol, prefixes_of, stem, stereo_words
from rilib.chemistry.names.reading import isotopes_in, well_known
from rilib.chemistry.structures.inchikeys import NO_STEREO, connectivity

Trait = tuple[str, str]
Traits = frozenset[Trait]


def traits_of(label: Label) -> Traits:
    traits = list(_of_identifiers(label))
    if not label.evidence.nameless:
        traits += _of_name(label)
    return frozenset(traits)


def contradict(one: Traits, other: Traits) -> bool:
    return bool((_properties(one) & _properties(other)) - _properties(one & other))


def _properties(traits: Traits) -> set[str]:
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
    """With no full structure to compare, the identifiers that are given for one name must simply be equal."""
    name, evidence = label.name, label.evidence
    identifier = f"identifier {name.key} {name.configuration} {label.derivative}"
    # For a well-known or simple compound, another CAS number means no more than its salt or enantiomer.
    if name.key not in well_known() and not evidence.simple:
        for number in evidence.cas:
            yield f"{identifier} cas", number
    for key in evidence.keys:
        if not key.endswith(NO_STEREO):
            yield f"{identifier} key", key
        if not evidence.skeletons:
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
