"""Finding a compound by name, CAS number or InChIKey, and reading what is known and stated about it.

Two enantiomers are two compounds with one `pool_id`. A *statement* is what a curator has said about a compound.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from rilib.chemistry.identity.deriving import Compound
from rilib.chemistry.identity.describing import RulingRow
from rilib.chemistry.identity.naming import Synonym
from rilib.chemistry.names.parsing import Name, read_name, well_known, well_known_cas
from rilib.chemistry.names.suggestions import keys_like
from rilib.chemistry.structures.registry_numbers import (
    CONNECTIVITY_LENGTH,
    connectivity,
    find_inchikey,
    parse_cas,
    stereo_free,
)
from rilib.model.conditions import Conditions
from rilib.model.errors import InputError, NotFoundError
from rilib.model.message import advice, command
from rilib.model.wording import first_few
from rilib.store import records
from rilib.store.conditions import columns_of, with_conditions
from rilib.store.db import Db

_MOST_CANDIDATES = 10  # that a message lists
_MOST_SUGGESTIONS = 5

_STATEMENTS = f"SELECT {', '.join(RulingRow._fields)} FROM statement"

_OF_COMPOUNDS = "JOIN analyte a ON a.id = x.analyte_id JOIN compound c ON c.id = a.compound_id WHERE c.pool_id IN :ids"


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
    """The compound with this name, CAS number, InChIKey or `#` and number. A near miss is refused, never taken."""
    number = re.fullmatch(r"#(\d{1,9})", text.strip())
    ids = [survivor_of(db, int(number[1]))] if number else find_compounds(db, text)
    found = [compound for compound in records.by_id(db, Compound, ids).values() if not compound.withdrawn]
    exact = [compound for compound in found if text.strip().casefold() in _own_texts(compound)]
    best = exact or _spelled(db, found, text) or found
    if len(best) == 1:
        return best[0]
    if found:
        listed = first_few((f'"#{compound.id}" ({compound.name})' for compound in found), _MOST_CANDIDATES)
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
    """The compounds that have a name in exactly this spelling. A split may have parted two spellings of one name."""
    sql = "SELECT compound_id, text FROM synonym WHERE compound_id IN :ids AND kind = 'name'"
    names = db.execute(sql, ids=[compound.id for compound in found])
    having = {number for number, name in names if name.casefold() == text.strip().casefold()}
    return [compound for compound in found if compound.id in having]


def _own_texts(compound: Compound) -> list[str]:
    return [text.casefold() for text in (compound.name, compound.cas, compound.inchikey) if text]


def survivor_of(db: Db, number: int) -> int:
    """The number of the compound that this one has been merged into, or else its own."""
    if db.exists("SELECT 1 FROM compound WHERE id = :id AND NOT withdrawn", id=number):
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
    """Up to five compounds with a name or well-known synonym that is like the text or holds it, the closest first."""
    spellings = db.execute("SELECT text, key FROM synonym WHERE kind = 'name' OR kind = 'synonym'")
    keys = keys_like(text, dict(spellings))
    sql = """SELECT s.key, s.kind, p.name FROM synonym s JOIN compound c ON c.id = s.compound_id
             JOIN compound p ON p.id = c.pool_id WHERE s.key IN :keys"""
    near = db.records(_NearName, sql, keys=keys)
    near.sort(key=lambda each: (keys.index(each.key), each.kind, len(each.compound_name), each.compound_name))
    return list(dict.fromkeys(each.compound_name for each in near))[:_MOST_SUGGESTIONS]


def with_search_keys(db: Db, keys: Iterable[str]) -> set[int]:
    """The compounds whose name, CAS number or InChIKey has one of these keys. A mere synonym does not count."""
    if db.is_format_0001:
        keys = {stored for key in keys for stored in (key, *_older_keys(db).get(key, ()))}
    return set(db.column("SELECT compound_id FROM synonym WHERE key IN :keys AND kind <> 'synonym'", keys=keys))


def _by_name(db: Db, text: str, name: Name) -> list[_Hit]:
    """Find a name by its key. Format 0001 has the keys of its day, so there the name as shown is tried first."""
    if not db.is_format_0001:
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
    """The keys that a library of format 0001 has stored, by today's. Nothing writes to one, so this is cached."""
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
    """Find an InChIKey. Failing that, one without stereo finds every stereoisomer, and a full one the plain form."""
    hits = _by_key(db, connectivity(inchikey))
    exact = [hit for hit in hits if hit.text == inchikey]
    return exact or [hit for hit in hits if stereo_free(inchikey) in (hit.text, inchikey)]


def synonyms_of(db: Db, compound_id: int) -> list[str]:
    """Every name and identifier by which a compound is found."""
    return db.column("SELECT text FROM synonym WHERE compound_id = :id", id=compound_id)


def names_of(db: Db, compound_id: int) -> list[str]:
    """A compound's names and synonyms, without its identifiers."""
    sql = "SELECT text FROM synonym WHERE compound_id = :id AND (kind = 'name' OR kind = 'synonym')"
    return db.column(sql, id=compound_id)


def mere_synonyms_of(db: Db, compound_id: int) -> list[str]:
    """The synonyms that sources gave beside a compound's name."""
    return db.column("SELECT text FROM synonym WHERE compound_id = :id AND kind = 'synonym'", id=compound_id)


class LabelOfCompound(NamedTuple):
    """A label in force, with the compound that it names."""

    label_id: int
    compound_id: int
    pool_id: int


def all_statements(db: Db) -> list[RulingRow]:
    return sorted(db.records(RulingRow, _STATEMENTS))


def statements_about(db: Db, compound_id: int) -> list[RulingRow]:
    return sorted(db.records(RulingRow, f"{_STATEMENTS} WHERE compound_id = :id", id=compound_id))


def property_of_each(db: Db, names: Sequence[str]) -> dict[int, str]:
    """The value of the property that goes by one of these lower-case names, for each compound that has it."""
    sql = """SELECT compound_id, text FROM statement
             WHERE kind = 'property' AND LOWER(key) IN :names AND text IS NOT NULL ORDER BY decision_id"""
    return dict(db.execute(sql, names=list(names)))


def labels_in_force(db: Db) -> list[LabelOfCompound]:
    """All labels that are not withdrawn. Each compound's first is the one that `labels.standing_for` gives."""
    sql = """SELECT l.id, c.id, c.pool_id FROM label l JOIN analyte a ON a.id = l.analyte_id
             JOIN compound c ON c.id = a.compound_id WHERE NOT l.withdrawn
             ORDER BY COALESCE(l.compound_number, 0) <> c.id, l.id"""
    return db.records(LabelOfCompound, sql)


def pools_of(db: Db, label_ids: Iterable[int]) -> set[int]:
    """The pools of the compounds in force that these labels name, even if a label is withdrawn itself."""
    sql = """SELECT c.pool_id FROM label l JOIN analyte a ON a.id = l.analyte_id
             JOIN compound c ON c.id = a.compound_id WHERE l.id IN :ids AND NOT c.withdrawn"""
    return set(db.column(sql, ids=label_ids))


def labels_of_pool(db: Db, pool_id: int) -> list[int]:
    """The ids of the labels of a compound and its other enantiomer, withdrawn or not."""
    sql = """SELECT l.id FROM label l JOIN analyte a ON a.id = l.analyte_id
             JOIN compound c ON c.id = a.compound_id WHERE c.pool_id = :id"""
    return sorted(db.column(sql, id=pool_id))  # ORDER BY would make SQLite scan every label


def sources_of_labels(db: Db, label_ids: Iterable[int]) -> dict[int, list[str]]:
    """By label, the names of the sources whose values in force were imported with it."""
    sql = """SELECT DISTINCT m.label_id, s.name FROM measurement m JOIN source s ON s.id = m.source_id
             WHERE m.label_id IN :ids AND m.label_id = m.imported_label_id AND m.status <> 'withdrawn'"""
    return dict(db.groups(sql, ids=label_ids))


class ConsensusValue(NamedTuple):
    compound_id: int
    derivative: str | None
    peak_label: str | None
    ri: float
    tolerance: float
    conditions: Conditions


class PeakTable(NamedTuple):
    """A run, or else an imported table, of one source."""

    source_id: int
    import_id: int
    run_id: int | None


def synonyms_of_named_compounds(db: Db) -> Iterator[Synonym]:
    """Every name and identifier, by pool. Unknowns are left out: their names mean something in one source only."""
    sql = """SELECT c.pool_id, s.text, s.kind, s.key FROM synonym s JOIN compound c ON c.id = s.compound_id
             WHERE c.id NOT IN (SELECT a.compound_id FROM label l JOIN analyte a ON a.id = l.analyte_id
                                WHERE l.source_id > 0)"""
    return map(Synonym._make, db.execute(sql))


def consensus_values(db: Db, compound_ids: Iterable[int]) -> list[ConsensusValue]:
    """The undisputed consensus values of the compounds in these pools."""
    sql = f"""SELECT c.pool_id, a.derivative, a.peak_label, x.ri, x.tolerance, {columns_of("x")}
              FROM consensus x {_OF_COMPOUNDS} AND NOT x.disputed"""
    return with_conditions(ConsensusValue, db.execute(sql, ids=compound_ids))


def peak_tables(db: Db, compound_ids: Iterable[int]) -> dict[int, set[PeakTable]]:
    """For each of these pools, the runs and tables in which it has a value in force."""
    tables: dict[int, set[PeakTable]] = {compound_id: set() for compound_id in compound_ids}
    sql = f"""SELECT DISTINCT c.pool_id, x.source_id, x.import_id, x.run_id FROM measurement x {_OF_COMPOUNDS}
              AND x.status <> 'withdrawn'"""
    for compound_id, *table in db.execute(sql, ids=tables):
        tables[compound_id].add(PeakTable(*table))
    return tables


class Mention(NamedTuple):
    """A compound, and one label under which its values in use were reported."""

    compound_id: int
    compound: str
    compound_cas: str | None
    compound_formula: str | None
    name: str
    cas: str | None
    derivative: str | None
    public: bool  # a source that is not private has such a value


def mentions_without_structure(db: Db) -> list[Mention]:
    """The labels of the compounds that lack a structure, the most used first. Unknowns are left out."""
    sql = """SELECT c.id, c.name, c.cas, c.formula, l.name, l.cas, a.derivative,
                    MIN(CASE WHEN s.private THEN 1 ELSE 0 END) = 0
             FROM measurement m JOIN source s ON s.id = m.source_id JOIN label l ON l.id = m.label_id
             JOIN analyte a ON a.id = l.analyte_id JOIN compound c ON c.id = a.compound_id
             WHERE m.status = 'used' AND c.smiles IS NULL AND l.source_id IS NULL
             GROUP BY c.id, c.name, c.cas, c.formula, l.name, l.cas, a.derivative
             ORDER BY COUNT(*) DESC, l.name, COALESCE(l.cas, '')"""
    return db.records(Mention, sql)


def identifiers_in_use(db: Db) -> dict[str, str]:
    """The name of the compound that has each InChIKey or CAS number."""
    sql = """SELECT inchikey, name FROM compound WHERE inchikey IS NOT NULL AND NOT withdrawn
             UNION SELECT cas, name FROM compound WHERE cas IS NOT NULL AND NOT withdrawn ORDER BY 1, 2"""
    return db.mapping(sql)
