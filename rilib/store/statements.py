"""What curators have stated about compounds, and where the other identifiers come from."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from rilib.chemistry.identity.describing import RulingRow
from rilib.store.db import Db

_ALL = f"SELECT {', '.join(RulingRow._fields)} FROM statement"


class Named(NamedTuple):
    """A label in use, with its compound."""

    label_id: int
    compound_id: int
    pool_id: int


def every(db: Db) -> list[RulingRow]:
    return sorted(db.records(RulingRow, _ALL))


def of_compound(db: Db, compound_id: int) -> list[RulingRow]:
    return sorted(db.records(RulingRow, f"{_ALL} WHERE compound_id = :id", id=compound_id))


def named(db: Db) -> list[Named]:
    """Each compound's first is the label by which a decision names it; see `labels.standing_for`."""
    sql = """SELECT l.id, c.id, c.pool_id FROM label l JOIN analyte a ON a.id = l.analyte_id
             JOIN compound c ON c.id = a.compound_id WHERE NOT l.withdrawn
             ORDER BY COALESCE(l.compound_number, 0) <> c.id, l.id"""
    return db.records(Named, sql)


def pools_of(db: Db, label_ids: Iterable[int]) -> set[int]:
    """Of the compounds in use that these labels belong to, even if they are withdrawn themselves."""
    sql = """SELECT c.pool_id FROM label l JOIN analyte a ON a.id = l.analyte_id
             JOIN compound c ON c.id = a.compound_id WHERE l.id IN :ids AND NOT c.withdrawn"""
    return set(db.column(sql, ids=label_ids))


def labels_of_pool(db: Db, pool_id: int) -> list[int]:
    """Those of a compound and its mirror image, withdrawn or not."""
    sql = """SELECT l.id FROM label l JOIN analyte a ON a.id = l.analyte_id
             JOIN compound c ON c.id = a.compound_id WHERE c.pool_id = :id"""
    return sorted(db.column(sql, id=pool_id))  # ORDER BY would make SQLite scan every label


def sources_of(db: Db, label_ids: Iterable[int]) -> dict[int, set[str]]:
    """By label, the sources whose values in force were imported with it."""
    sql = """SELECT DISTINCT m.label_id, s.name FROM measurement m JOIN source s ON s.id = m.source_id
             WHERE m.label_id IN :ids AND m.label_id = m.imported_label_id AND m.status <> 'withdrawn'"""
    sources = defaultdict(set)
    for label_id, source in db.execute(sql, ids=label_ids):
        sources[label_id].add(source)
    return dict(sources)
