"""Finding a compound by name, CAS number or InChIKey."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from rilib.chemistry.identity.deriving import Compound
from rilib.chemistry.names.parsing import Name, read_name, well_known, well_known_cas
from rilib.chemistry.structures.registry_numbers import (
    CONNECTIVITY_LENGTH,
    connectivity,
    find_inchikey,
    parse_cas,
    stereo_free,
)
from rilib.model.errors import InputError, NotFoundError
from rilib.model.message import advice, command
from rilib.store import records
from rilib.store.db import Db

_LEAST_LIKENESS = 70  # of 100, for a name to be suggested
_SHORTEST_FRAGMENT = 4  # letters; fewer are inside too many names
_MOST_CANDIDATES = 10  # that a message lists, or that suggestions are chosen from
_MOST_SUGGESTIONS = 5


class _Hit(NamedTuple):
    """A compound, and the synonym that it was found by."""

    id: int
    name: str
    pool_id: int
    text: str
    kind: str
    has_undisputed_label: bool


class _NearName(NamedTuple):
    key: str
    kind: str
    compound_name: str


def one_compound(db: Db, text: str) -> Compound:
    """By name, CAS, InChIKey or `#` and its number. A near miss is refused with suggestions, never taken."""
    number = re.fullmatch(r"#(\d{1,9})", text.strip())
    ids = [survivor_of(db, int(number[1]))] if number else find_compounds(db, text)
    found = [compound for compound in records.by_id(db, Compound, ids).values() if not compound.withdrawn]
    exact = [compound for compound in found if text.strip().casefold() in _own_texts(compound)]
    best = exact or _spelled(db, found, text) or found
    if len(best) == 1:
        return best[0]
    if found:
        listed = ", ".join(f'"#{compound.id}" ({compound.name})' for compound in found[:_MOST_CANDIDATES])
        raise NotFoundError(f'"{text}" fits {len(found)} compounds. Give one of: {listed}.', code="ambiguous_compound")
    near = suggest_names(db, text)
    hint = f"Did you mean {'; '.join(near)}?" if near else "Try another name, its CAS number or its InChIKey."
    raise NotFoundError(f'The library has no compound "{text}". {hint}', code="unknown_compound")


def peaks_named(db: Db, compound: Compound, text: str) -> list[int]:
    """The compound's analytes that the text names, if it names one peak of several, as "glucose 2" does."""
    sql = "SELECT id, name, pool_name FROM analyte WHERE compound_id = :id AND peak_label IS NOT NULL"
    wanted = {text.strip().casefold()} - {compound.name.casefold()}
    return [number for number, *names in db.execute(sql, id=compound.id) if wanted & {*map(str.casefold, names)}]


def whole_compound(db: Db, text: str) -> Compound:
    """As `one_compound`, for a decision that would affect all its peaks: the name of just one is refused."""
    compound = one_compound(db, text)
    if peaks_named(db, compound, text):
        message = f'"{text}" is one peak of {compound.name}, and this would apply to them all. Name the compound'
        move = advice(", or give that peak's values another name with ", command("correct name"))
        raise InputError(message + move + ".", code="one_peak")
    return compound


def _spelled(db: Db, found: Sequence[Compound], text: str) -> list[Compound]:
    """Those with a name in that very spelling: a split may have parted two spellings of one name."""
    sql = "SELECT compound_id, text FROM synonym WHERE compound_id IN :ids AND kind = 'name'"
    names = db.execute(sql, ids=[compound.id for compound in found])
    having = {number for number, name in names if name.casefold() == text.strip().casefold()}
    return [compound for compound in found if compound.id in having]


def _own_texts(compound: Compound) -> list[str]:
    return [text.casefold() for text in (compound.name, compound.cas, compound.inchikey) if text]


def survivor_of(db: Db, number: int) -> int:
    """The number itself, unless its compound has become part of another."""
    if db.value("SELECT 1 FROM compound WHERE id = :id AND NOT withdrawn", id=number):
        return number
    sql = """SELECT a.compound_id FROM label l JOIN analyte a ON a.id = l.analyte_id
             JOIN compound c ON c.id = a.compound_id
             WHERE l.compound_number = :number AND NOT c.withdrawn ORDER BY l.id LIMIT 1"""
    return int(db.value(sql, number=number) or number)


def find_compounds(db: Db, text: str) -> list[int]:
    """The compounds that the text names, best first. Of two enantiomers, only the one that fits best is given."""
    name = read_name(text)
    hits = _by_identifier(db, text) or _by_name(db, text, name)
    hits = [hit for hit in hits if hit.kind != "synonym"] or hits

    def rank(hit: _Hit) -> tuple[bool, bool, bool, int]:
        other_configuration = set(read_name(hit.name).configuration).isdisjoint(name.configuration)
        return not hit.has_undisputed_label, other_configuration, hit.id != hit.pool_id, hit.id

    best: dict[int, int] = {}
    for hit in sorted(hits, key=rank):
        best.setdefault(hit.pool_id, hit.id)
    return list(best.values())


def suggest_names(db: Db, text: str) -> list[str]:
    """Up to five compounds with a name that is like the text or holds it, the closest first."""
    keys = _keys_like(db, read_name(text).key)
    sql = """SELECT s.key, s.kind, p.name FROM synonym s JOIN compound c ON c.id = s.compound_id
             JOIN compound p ON p.id = c.pool_id WHERE s.key IN :keys"""
    near = db.records(_NearName, sql, keys=keys)
    near.sort(key=lambda each: (keys.index(each.key), each.kind, len(each.compound_name), each.compound_name))
    return list(dict.fromkeys(each.compound_name for each in near))[:_MOST_SUGGESTIONS]


def with_search_keys(db: Db, keys: Iterable[str]) -> set[int]:
    """The compounds with one of these keys for a name, CAS number or InChIKey; a mere synonym does not count."""
    if db.is_older_format:
        keys = {stored for key in keys for stored in (key, *_older_keys(db).get(key, ()))}
    return set(db.column("SELECT compound_id FROM synonym WHERE key IN :keys AND kind <> 'synonym'", keys=keys))


def _keys_like(db: Db, key: str) -> list[str]:
    """The keys of the names that are most like this one, and then of the shortest that hold it."""
    from rapidfuzz import fuzz, process

    keys = db.column("SELECT DISTINCT key FROM synonym WHERE kind = 'name' OR kind = 'synonym'")
    scored = process.extract(key, keys, scorer=fuzz.ratio, limit=_MOST_CANDIDATES, score_cutoff=_LEAST_LIKENESS)
    near = [each for each, _, _ in scored]
    if len(key) >= _SHORTEST_FRAGMENT:
        near += sorted((each for each in keys if key in each), key=lambda each: (len(each), each))[:_MOST_CANDIDATES]
    return near


def _by_name(db: Db, text: str, name: Name) -> list[_Hit]:
    """An older format has the keys of its day, so there a name that it shows comes before today's key."""
    if not db.is_older_format:
        return _by_key(db, name.key)
    sql = """SELECT DISTINCT s.key FROM synonym s JOIN compound c ON c.id = s.compound_id
             WHERE s.kind = 'name' AND (s.text IN :texts OR c.name IN :texts)"""
    shown = [hit for key in db.column(sql, texts=[text.strip(), name.text]) for hit in _by_key(db, key)]
    return (
        [hit for hit in shown if {hit.name, hit.text} & {text.strip(), name.text}]
        or _by_key(db, name.key)
        or [hit for key in sorted(_older_keys(db).get(name.key, ())) for hit in _by_key(db, key)]
    )


@lru_cache(maxsize=1)
def _older_keys(db: Db) -> dict[str, set[str]]:
    """The stored keys of a library of an older format, by today's. Nothing writes to one, so it is read once."""
    stored = defaultdict(set)
    for text, key in db.execute("SELECT text, key FROM synonym WHERE kind = 'name' OR kind = 'synonym'"):
        stored[read_name(text).key].add(key)
    return stored


def _by_key(db: Db, key: str) -> list[_Hit]:
    sql = """SELECT c.id, c.name, c.pool_id, s.text, s.kind,
                    EXISTS (SELECT 1 FROM analyte a JOIN label l ON l.analyte_id = a.id
                            WHERE a.compound_id = c.id AND l.conflict IS NULL)
             FROM synonym s JOIN compound c ON c.id = s.compound_id WHERE s.key = :key"""
    return db.records(_Hit, sql, key=key)


def _by_identifier(db: Db, text: str) -> list[_Hit]:
    upper = text.strip().upper()
    if inchikey := find_inchikey(stereo_free(upper) if len(upper) == CONNECTIVITY_LENGTH else upper):
        return _by_inchikey(db, inchikey)
    numbers, faults = parse_cas(text)
    if len(numbers) != 1 or faults:
        return []
    return _by_key(db, numbers[0]) or _by_well_known_cas(db, numbers[0])


def _by_well_known_cas(db: Db, number: str) -> list[_Hit]:
    if not (key := well_known_cas().get(number)):
        return []
    name = well_known()[key].name
    return _by_name(db, name, read_name(name))


def _by_inchikey(db: Db, inchikey: str) -> list[_Hit]:
    """Failing the very key, one without stereo finds every stereoisomer, and a full one finds the form without."""
    hits = _by_key(db, connectivity(inchikey))
    exact = [hit for hit in hits if hit.text == inchikey]
    return exact or [hit for hit in hits if stereo_free(inchikey) in (hit.text, inchikey)]
