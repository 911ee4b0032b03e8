"""What the dictionary can be trusted for. It files stereoisomers as synonyms, and general names under one isomer."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rilib.chemistry.names.keys import stem
from rilib.chemistry.names.reading import Name, read_name, well_known, well_known_cas, well_known_stems
from rilib.chemistry.names.stereo import enantiomer_descriptors
from rilib.chemistry.structures.dictionary import Record, squashed
from rilib.chemistry.structures.molecules import Structure, read_structure, without_stereo

Records = Mapping[str, Sequence[Record]]

_MAIN_NAMES = 2  # the systematic and the common name


@dataclass(frozen=True)
class Entry:
    """The dictionary's answer for a name."""

    structure: Structure  # without stereo, unless the record is certainly of this very isomer
    cas: str | None
    sure: bool  # good enough to contradict a source's own identifiers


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
    texts = set(map(squashed, spellings))
    candidates = {record for text in spellings for record in records.get(text, ())}
    ranked = sorted(
        (rank, not _same_configuration(name, record), record.cas, record.inchi)
        for record in candidates
        if (rank := _rank(name, texts, record)) is not None
    )
    structures = [each for rank, *_, inchi in ranked if rank == ranked[0][0] and (each := read_structure(inchi))]
    skeletons = {each.skeletons for each in [*structures, own] if each}
    if not structures or len(skeletons) > 1 or not _fits_formula(structures[0], name.key):
        return Entry(without_stereo(own), None, sure=True) if own else None
    (rank, other_configuration, cas, _), structure = ranked[0], structures[0]
    general = not known and name.key in well_known_stems()  # as "fenchol" is, beside endo- and exo-fenchol
    if general and structure.simple:
        return None
    exact = not other_configuration and (structure.simple or (rank == 0 and bool(structure.keys) and not general))
    if exact and (not numbers or cas in numbers):
        return Entry(structure, cas, sure=rank == 0 or bool(known))
    return Entry(without_stereo(structure), None, sure=rank == 0 or bool(known))


def _rank(name: Name, texts: set[bytes], record: Record) -> int | None:
    """0 if the name is one of the record's main names, 1 if it is a believable synonym."""
    if name.key in (main := [read_name(each).key for each in record.names[:_MAIN_NAMES]]):
        return 0
    if not any(squashed(each) in texts and read_name(each).key == name.key for each in record.names):
        return None
    if not re.search("[a-z]{5}", name.key) or (name.text.isupper() and len(name.text) < 9):  # an abbreviation
        return None
    # Where only a prefix differs, as for "xylene" under o-xylene, it may be another isomer.
    has_relatives = (
        name.key not in well_known() and not re.search(r"\d", name.key) and stem(name.key) in well_known_stems()
    )
    return None if has_relatives or stem(name.key) in map(stem, main) else 1


def _same_configuration(name: Name, record: Record) -> bool:
    stated = {
        each for text in record.names[:_MAIN_NAMES] for each in enantiomer_descriptors(read_name(text).configuration)
    }
    return (
        bool(enantiomer_descriptors(name.configuration) & stated)
        if enantiomer_descriptors(name.configuration)
        else not stated
    )
