"""Look up the structure of a name, CAS number or InChIKey, and take only what can be trusted.

A row of synonyms.csv outranks the offline dictionary, which files stereoisomers as synonyms of each other, and a
general name under one isomer. Importing this module loads RDKit.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

from rilib.chemistry.names.isomers import (
    enantiomer_descriptors,
    geometry_of,
    mirrored,
    stem,
    terpene_alcohol,
    without_geometry,
)
from rilib.chemistry.names.keys import lacks_locant
from rilib.chemistry.names.parsing import Name, general_names, read_name, well_known, well_known_cas, well_known_stems
from rilib.chemistry.structures.dictionary import Record, squashed
from rilib.chemistry.structures.molecules import (
    Structure,
    bonds_of,
    is_radical,
    mirror_image,
    read_structure,
    with_geometry,
    without_centres,
    without_stereo,
)

Records = Mapping[str, Sequence[Record]]

MAIN_NAMES = 2  # the systematic and the common name
_LONGEST_ABBREVIATION = 8  # capitals
_ESTER = re.compile(r"yl\)? \S+ate$")
_BRANCHED_CHAIN = re.compile("iso(?:prop|but|pent|hex|oct)")  # here iso is no stereo prefix


@cache
def shipped_structure(key: str) -> Structure:
    """The structure of a row of synonyms.csv. It is drawn as one enantiomer, but stands for both."""
    structure = read_structure(well_known()[key].smiles)
    assert structure is not None
    return replace(structure, configuration="")


def shipped_enantiomer(key: str, descriptors: set[str]) -> Structure:
    """The enantiomer of a row that has these descriptors; without stereocentres if the row does not say which."""
    drawn, configuration = shipped_structure(key), well_known()[key].configuration
    mirror = mirror_image(drawn)
    is_drawn, is_mirror = descriptors & set(configuration), descriptors & set(mirrored(configuration))
    if mirror.inchikey == drawn.inchikey or (is_drawn and not is_mirror):
        return drawn
    return mirror if is_mirror and not is_drawn else without_centres(drawn)


def general_structure(key: str) -> Structure | None:
    """The connectivity of a name such as farnesol, if the rows for its isomers share one."""
    flat = {without_stereo(shipped_structure(isomer)) for isomer in general_names().get(key, ())}
    return flat.pop() if len(flat) == 1 else None


def is_isomer_of_row(structure: Structure, key: str) -> bool:
    """Whether a structure is the very isomer that a row of synonyms.csv draws, or its enantiomer."""
    shipped = shipped_structure(key)
    if shipped.shape:
        return structure.shape == shipped.shape
    return structure.skeletons == shipped.skeletons and bonds_of(structure) == bonds_of(shipped)


def row_with_structure(structure: Structure) -> str | None:
    """Find the key of the row of synonyms.csv that is this very isomer."""
    isomers = (key for key, known in well_known().items() if known.formula == structure.formula)
    return next((key for key in isomers if structure.shape and shipped_structure(key).shape == structure.shape), None)


def isomer_with_key(inchikey: str, key: str) -> Structure | None:
    """Find the structure of an InChIKey among the row `key` and its isomers, many of which the dictionary lacks."""
    if key not in well_known():
        return None
    isomers = (each for each, known in well_known().items() if known.formula == well_known()[key].formula)
    drawn = (structure for each in isomers if (structure := read_structure(well_known()[each].smiles)))
    mirrored_too = (each for structure in drawn for each in (structure, mirror_image(structure)))
    return next((each for each in mirrored_too if each.inchikey == inchikey), None)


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
    names_one_isomer: bool  # the record is of the E or Z isomer, and the name does not say which


def by_cas(number: str, records: Records, *, derivatised: bool = False) -> Structure | None:
    """Look up a CAS number's structure. For a well-known compound, synonyms.csv corrects a record that disagrees."""
    record = next((each for each in records.get(number, ()) if each.cas == number), None)
    structure = read_structure(record.inchi, derivatised=derivatised) if record else None
    key = well_known_cas().get(number)
    if not key or (structure and is_isomer_of_row(structure, key)):
        return structure
    shipped = shipped_structure(key)
    return shipped if number == well_known()[key].cas[0] else without_centres(shipped)


def is_named_by(number: str, name: Name, records: Records) -> bool:
    """Whether the record of a CAS number has this name, give or take its prefixes."""
    names = (text for record in records.get(number, ()) if record.cas == number for text in record.names)
    return any(stem(read_name(text).key) == stem(name.key) for text in names)


def common_name(structure: Structure, numbers: Sequence[str], records: Records) -> str | None:
    """Find a structure's name in synonyms.csv, or else in the dictionary's record of this very structure."""
    if key := row_with_structure(structure):
        return well_known()[key].name
    found = (record for text in (*numbers, structure.inchikey) for record in records.get(text, ()))
    record = next((each for each in found if each.inchikey == structure.inchikey), None)
    return read_name(record.names[:MAIN_NAMES][-1]).text if record else None


def by_inchikey(key: str, records: Records) -> Record | None:
    return next((each for each in records.get(key, ()) if each.inchikey == key), None)


def by_name(name: Name, spellings: Sequence[str], records: Records) -> Entry | None:
    """Look up the one compound that a name means; None if there is none, or more than one."""
    if name.key in well_known():
        return _well_known_entry(name, spellings, records)
    if lacks_locant(name.key, name.text):
        return None
    entry = _entry(name, spellings, records)
    geometry = geometry_of(name.key)
    if not geometry:
        return entry
    if not entry:  # failing (E)-2-nonenal, 2-nonenal gives the connectivity
        general = _entry(replace(name, key=without_geometry(name.key)), spellings, records)
        if not general or general.structure.simple:
            return None
        entry = Entry(without_stereo(general.structure), None, sure=False)
    isomer = with_geometry(entry.structure, geometry.upper())
    return Entry(isomer, None, entry.sure) if isomer and isomer is not entry.structure else entry


def _well_known_entry(name: Name, spellings: Sequence[str], records: Records) -> Entry:
    """Make the entry of a row of synonyms.csv. For an enantiomer, the dictionary's record adds its CAS number."""
    numbers, shipped = well_known()[name.key].cas, shipped_structure(name.key)
    if not (descriptors := enantiomer_descriptors(name.configuration)):
        return Entry(shipped, numbers[0] if numbers else None, sure=True)
    for each in _candidates(name, spellings, records):
        structure = read_structure(each.inchi)
        is_listed = not each.other_configuration and (not numbers or each.cas in numbers)
        if is_listed and structure and is_isomer_of_row(structure, name.key):
            return Entry(structure, each.cas, sure=True)
    return Entry(shipped_enantiomer(name.key, descriptors), None, sure=True)


def _entry(name: Name, spellings: Sequence[str], records: Records) -> Entry | None:
    if flat := general_structure(name.key):
        return Entry(flat, None, sure=True)
    candidates = _candidates(name, spellings, records)
    structures = [structure for each in candidates if (structure := read_structure(each.inchi))]
    if len({each.skeletons for each in structures}) != 1:
        return None
    best, structure = candidates[0], structures[0]
    general = name.key in well_known_stems()  # as "fenchol" is, beside endo- and exo-fenchol
    if general and structure.simple:
        return None
    sure = not best.only_a_synonym
    this_isomer = structure.simple or (bool(structure.keys) and sure and not general and not best.names_one_isomer)
    if this_isomer and not best.other_configuration:
        return Entry(structure, best.cas, sure)
    return Entry(without_stereo(structure), None, sure)


def _candidates(name: Name, spellings: Sequence[str], records: Records) -> list[_Candidate]:
    """The records that have the name as a main name; if none has, those that have it as a believable synonym."""
    texts = set(map(squashed, spellings))
    found = []
    for record in {record for text in spellings for record in records.get(text, ())}:
        main_names = [read_name(each) for each in record.names[:MAIN_NAMES]]
        only_a_synonym = all(each.key != name.key for each in main_names)
        if only_a_synonym and not (_has_synonym(record, name, texts) and _believable(name, main_names, record)):
            continue
        if not _is_radical_of(name, record):
            one_isomer = any(each.key != name.key == without_geometry(each.key) for each in main_names)
            other_configuration = not _same_configuration(name, main_names)
            found.append(_Candidate(only_a_synonym, other_configuration, record.cas, record.inchi, one_isomer))
    return sorted([each for each in found if not each.only_a_synonym] or found)


def _is_radical_of(name: Name, record: Record) -> bool:
    """Whether the record is a radical filed under its parent's name, as the heptyl radicals are under heptane."""
    structure = read_structure(record.inchi)
    return bool(structure and "C" in structure.formula and is_radical(structure)) and not name.key.endswith("oxyl")


def _has_synonym(record: Record, name: Name, squashed_spellings: set[bytes]) -> bool:
    return any(squashed(each) in squashed_spellings and read_name(each).key == name.key for each in record.names)


def _believable(name: Name, main_names: list[Name], record: Record) -> bool:
    """Whether a mere synonym is neither an abbreviation, nor of another compound, nor of several."""
    if not re.search("[a-z]{5}", name.key) or (name.text.isupper() and len(name.text) <= _LONGEST_ABBREVIATION):
        return False
    if _ESTER.search(name.text) and all(each.key.endswith("acid") for each in main_names):
        return False  # methyl glutarate, under 3-methylglutaric acid
    if alcohol := terpene_alcohol(name.key):  # a lavandulyl ester, under the linalyl ester that is named before it
        first = next(filter(None, (terpene_alcohol(each.lower()) for each in record.names)), alcohol)
        if first != alcohol:
            return False
    return not _may_be_another_isomer(name, main_names)


def _may_be_another_isomer(name: Name, main_names: list[Name]) -> bool:
    """Whether the name may also mean another isomer than the record's, as "xylene" may under o-xylene."""
    root = stem(name.key)
    says_which = name.key in well_known() or re.search(r"\d", name.key) or _BRANCHED_CHAIN.match(name.key)
    return (not says_which and root in well_known_stems()) or any(stem(each.key) == root for each in main_names)


def _same_configuration(name: Name, main_names: list[Name]) -> bool:
    wanted = enantiomer_descriptors(name.configuration)
    stated = {descriptor for each in main_names for descriptor in enantiomer_descriptors(each.configuration)}
    return bool(wanted & stated) if wanted else not stated
