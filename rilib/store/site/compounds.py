"""Listing compounds, and finding those that are like what was typed."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rilib.chemistry.identity.deriving import Compound
from rilib.chemistry.names.parsing import read_name
from rilib.store import candidates, records
from rilib.store.candidates import Candidate
from rilib.store.db import Db

_MOST_FOUND = 1000
_LISTED = "NOT withdrawn AND id = pool_id"  # one of two enantiomers stands for both
_NAME_HOLDS_TEXT = """id IN (SELECT compound_id FROM synonym
WHERE kind IN ('name', 'synonym') AND instr(key, :key) OR instr(lower(text), :text) = 1)"""
_MOST_SOURCES = (
    "(SELECT MAX(n_sources) FROM analyte a JOIN candidate k ON k.analyte_id = a.pool_id WHERE a.compound_id = c.id)"
)


class MirrorImage(NamedTuple):
    id: int
    name: str


def count(db: Db) -> int:
    return int(db.value(f"SELECT COUNT(*) FROM compound WHERE {_LISTED}"))


def by_name(db: Db, limit: int, offset: int) -> list[Compound]:
    """Sorts their numbers only, which is quicker than sorting whole records."""
    sql = f"SELECT id FROM compound WHERE {_LISTED} ORDER BY name COLLATE NOCASE, id LIMIT :limit OFFSET :offset"
    return with_ids(db, db.column(sql, limit=limit, offset=offset))


def with_ids(db: Db, ids: Sequence[int]) -> list[Compound]:
    """Each once, in the order given, without those that only undone imports name."""
    found = records.by_id(db, Compound, ids)
    return [found[each] for each in dict.fromkeys(ids) if each in found and not found[each].withdrawn]


def named(db: Db, names: Sequence[str]) -> list[int]:
    """By their preferred names, in the order given."""
    found = db.execute("SELECT id, name FROM compound WHERE name IN :names AND id = pool_id", names=names)
    return [compound_id for compound_id, _ in sorted(found, key=lambda row: names.index(row[1]))]


def with_formula(db: Db, formula: str) -> list[int]:
    return _best_known_first(db, "formula = :text COLLATE NOCASE", formula)


def with_name_holding(db: Db, text: str, *, structure_known: bool = False) -> list[int]:
    """Also those with a name, CAS number or InChIKey that begins with the text."""
    test = f"COALESCE(inchikey, smiles) IS NOT NULL AND {_NAME_HOLDS_TEXT}" if structure_known else _NAME_HOLDS_TEXT
    return _best_known_first(db, test, text)


def indices(db: Db, ids: Iterable[int]) -> dict[int, list[Candidate]]:
    """Each compound's answers, the best attested first."""
    compounds = defaultdict(list)
    sql = "SELECT DISTINCT pool_id, compound_id FROM analyte WHERE compound_id IN :ids"
    for analyte_id, compound_id in db.execute(sql, ids=ids):
        compounds[analyte_id].append(compound_id)
    found = defaultdict(list)
    for each in sorted(candidates.of_analytes(db, list(compounds)), key=lambda each: (-each.n_sources, -each.n)):
        for compound_id in compounds[each.analyte_id]:
            found[compound_id].append(each)
    return dict(found)


def mirror_images(db: Db, compound_id: int) -> list[MirrorImage]:
    """The compounds with which it shares a consensus on achiral phases."""
    sql = """SELECT DISTINCT c.id, c.name FROM analyte a JOIN analyte b ON b.pool_id = a.pool_id
             JOIN compound c ON c.id = b.compound_id WHERE a.compound_id = :id AND c.id <> :id AND NOT c.withdrawn"""
    return db.records(MirrorImage, sql, id=compound_id)


def of_analytes(db: Db, analytes: Iterable[int]) -> dict[int, int]:
    """Each analyte's compound."""
    return dict(db.execute("SELECT id, compound_id FROM analyte WHERE id IN :ids", ids=analytes))


def _best_known_first(db: Db, test: str, text: str) -> list[int]:
    sql = f"SELECT pool_id FROM compound c WHERE {test} ORDER BY {_MOST_SOURCES} DESC, length(name), name LIMIT :most"
    return db.column(sql, text=text.lower(), key=read_name(text).key or None, most=_MOST_FOUND)
