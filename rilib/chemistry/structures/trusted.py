"""What the dictionary can be trusted for. It files stereoisomers as synonyms, and general names under one isomer."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rilib.chemistry.names.isomers import stem
from rilib.chemistry.names.reading import Name, read_name, well_known, well_known_cas, well_known_stems
from rilib.chemistry.names.stereo import enantiomer_descriptors
from rilib.chemistry.structures.dictionary import Record, squashed
from rilib.chemistry.structures.molecules import Structure, read_structure, without_stereo

Records = Mapping[str, Sequence[Record]]

_MAIN_NAMES = 2  # the systematic and the common name
_LONGEST_ABBREVIATION = 8  # capitals


@dataclass(frozen=True)
class Entry:
    """The dictionary's answer for a name."""

    structure: Structure  # without stereo, unless the record is certainly of this very isomer
    cas: str | None
    sure: bool  # good enough to contradict a source's own identifiers


class _Candidate(NamedTuple):
    """A record that may be of a name. The likeliest sorts first."""

    only_a_synonym: bool  # the name is not one of the record's main names
    other_configuration: bool
    cas: str
    inchi: str


def by_cas(number: str, records: Records, *, derivatised: bool = False) -> Structure | None:
    record = next((each for each in records.get(number, ()) if each.cas == number), None)
    structure = record and read_structure(record.inchi, derivatised=derivatised)
    return structure if structure and _fits_formula(structure, well_known_cas().get(number)) else None


def _fits_formula(structure: Structure, key: str | None) -> bool:
    """False if the key is that of a well-known compound with another formula. A few records are of something else."""
    return key not in well_known() or well_known()[key].formula == structure.formula


def by_inchikey(key: str, records: Records) -> Record | None:
    return next((each for each in records.get(key, ()) if each.inchikey == key), None)


def by_name(name: Name, spellings: Sequence[str], records: Records) -> Entry | None:
    """The one compound that a name means; None if the dictionary has none, or more than one."""
    known = well_known().get(name.key)
    numbers = known.cas if known else ()
    own = by_cas(numbers[0], records) if numbers else None
    if own and not enantiomer_descriptors(name.configuration):
        return Entry(own, numbers[0], sure=True)
    candidates = _candidates(name, spellings, records)
    structures = [structure for each in candidates if (structure := read_structure(each.inchi))]
    skeletons = {each.skeletons for each in [*structures, own] if each}
    if not structures or len(skeletons) > 1 or not _fits_formula(structures[0], name.key):
        return Entry(without_stereo(own), None, sure=True) if own else None
    best, structure = candidates[0], structures[0]
    general = not known and name.key in well_known_stems()  # as "fenchol" is, beside endo- and exo-fenchol
    if general and structure.simple:
        return None
    sure = not best.only_a_synonym or bool(known)
    this_isomer = structure.simple or (bool(structure.keys) and not best.only_a_synonym and not general)
    if this_isomer and not best.other_configuration and (not numbers or best.cas in numbers):
        return Entry(structure, best.cas, sure)
    return Entry(without_stereo(structure), None, sure)


def _candidates(name: Name, spellings: Sequence[str], records: Records) -> list[_Candidate]:
    """The records that have the name as a main name; if none has, those that have it as a believable synonym."""
    texts = set(map(squashed, spellings))
    found = []
    for record in {record for text in spellings for record in records.get(text, ())}:
        main_names = [read_name(each) for each in record.names[:_MAIN_NAMES]]
        only_a_synonym = all(each.key != name.key for each in main_names)
        if not only_a_synonym or (_has_synonym(record, name, texts) and _believable_synonym(name, main_names)):
            found.append(
                _Candidate(only_a_synonym, not _same_configuration(name, main_names), record.cas, record.inchi)
            )
    return sorted([each for each in found if not each.only_a_synonym] or found)


def _has_synonym(record: Record, name: Name, squashed_spellings: set[bytes]) -> bool:
    return any(squashed(each) in squashed_spellings and read_name(each).key == name.key for each in record.names)


def _believable_synonym(name: Name, main_names: list[Name]) -> bool:
    """Not an abbreviation, nor a name that may mean another isomer, as "xylene" does under o-xylene."""
    if not re.search("[a-z]{5}", name.key) or (name.text.isupper() and len(name.text) <= _LONGEST_ABBREVIATION):
        return False
    root = stem(name.key)
    has_relatives = name.key not in well_known() and not re.search(r"\d", name.key) and root in well_known_stems()
    return not has_relatives and all(stem(each.key) != root for each in main_names)


def _same_configuration(name: Name, main_names: list[Name]) -> bool:
    wanted = enantiomer_descriptors(name.configuration)
    stated = {descriptor for each in main_names for descriptor in enantiomer_descriptors(each.configuration)}
    return bool(wanted & stated) if wanted else not stated
