"""What the dictionary can be trusted for. It files stereoisomers as synonyms, and general names under one isomer."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rilib.chemistry.dictionary import Record, squashed
from rilib.chemistry.name_keys import stem
from rilib.chemistry.names import Name, read_name, well_known
from rilib.chemistry.structures import Structure, read_structure, without_stereo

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
    return record and read_structure(record.inchi, derivatised=derivatised)


def by_inchikey(key: str, records: Records) -> Record | None:
    return next((each for each in records.get(key, ()) if each.inchikey == key), None)


def by_name(name: Name, spellings: Sequence[str], records: Records) -> Entry | None:
    """The one compound that a name means; None if the dictionary has none, or more than one."""
    known = well_known().get(name.key)
    if known and known.cas and not name.hand.strip("±") and (structure := by_cas(known.cas[0], records)):
        return Entry(structure, known.cas[0], sure=True)
    texts = set(map(squashed, spellings))
    candidates = {record for text in spellings for record in records.get(text, ())}
    ranked = sorted(
        (rank, not _same_hand(name, record), record.cas, record)
        for record in candidates
        if (rank := _rank(name, texts, record)) is not None
    )
    rivals = [record for rank, _, _, record in ranked if rank == ranked[0][0]]
    structures = [each for record in rivals if (each := read_structure(record.inchi))]
    if not structures or len({each.skeletons for each in structures}) > 1:
        structure = by_cas(known.cas[0], records) if known and known.cas else None
        return structure and Entry(without_stereo(structure), None, sure=True)
    rank, other_hand, _, record = ranked[0]
    structure = structures[0]
    exact = not other_hand and (structure.simple or (rank == 0 and bool(structure.keys)))
    cas = record.cas if exact else None
    if known and cas not in known.cas:
        cas = known.cas[0] if known.cas and not name.hand.strip("±") else None
    return Entry(structure if exact else without_stereo(structure), cas, sure=rank == 0 or known is not None)


def _rank(name: Name, texts: set[bytes], record: Record) -> int | None:
    """0 if the name is one of the record's main names, 1 if it is a believable synonym."""
    if name.key in (main := [read_name(each).key for each in record.names[:_MAIN_NAMES]]):
        return 0
    if not any(squashed(each) in texts and read_name(each).key == name.key for each in record.names):
        return None
    abbreviation = not re.search("[a-z]{5}", name.key) or (name.text.isupper() and len(name.text) < 9)
    # "xylene" under o-xylene, or "isomenthone" under menthone: only a prefix differs, so it may be another isomer.
    return None if abbreviation or stem(name.key) in map(stem, main) else 1


def _same_hand(name: Name, record: Record) -> bool:
    stated = "".join(read_name(each).hand for each in record.names[:_MAIN_NAMES]).replace("±", "")
    wanted = name.hand.replace("±", "")
    return bool(set(wanted) & set(stated)) if wanted else not stated
