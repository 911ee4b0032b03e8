"""What two compounds are compared by, to tell whether they are one. Mirror images count as one, under their pool_id."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from rilib.chemistry.identity.naming import Synonym
from rilib.model.conditions import CONDITION_COLUMNS, Conditions
from rilib.store.db import Db

_OF_COMPOUNDS = "JOIN analyte a ON a.id = x.analyte_id JOIN compound c ON c.id = a.compound_id WHERE c.pool_id IN :ids"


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


def synonyms(db: Db) -> Iterator[Synonym]:
    """Those of every compound but the unknowns, whose names mean something within one source only."""
    sql = """SELECT c.pool_id, s.text, s.kind, s.key FROM synonym s JOIN compound c ON c.id = s.compound_id
             WHERE c.id NOT IN (SELECT a.compound_id FROM label l JOIN analyte a ON a.id = l.analyte_id
                                WHERE l.source_id > 0)"""
    return map(Synonym._make, db.execute(sql))


def consensus_values(db: Db, compound_ids: Iterable[int]) -> list[ConsensusValue]:
    conditions = ", ".join(f"x.{name}" for name in CONDITION_COLUMNS)
    sql = f"SELECT c.pool_id, a.derivative, a.peak_label, x.ri, x.tolerance, {conditions} FROM consensus x"
    return [
        ConsensusValue(compound_id, derivative, peak_label, ri, tolerance, Conditions(*under))
        for compound_id, derivative, peak_label, ri, tolerance, *under in db.execute(
            f"{sql} {_OF_COMPOUNDS} AND NOT x.disputed", ids=compound_ids
        )
    ]


def peak_tables(db: Db, compound_ids: Iterable[int]) -> dict[int, set[PeakTable]]:
    """Where each compound has a value that is not withdrawn."""
    tables: dict[int, set[PeakTable]] = {compound_id: set() for compound_id in compound_ids}
    sql = f"""SELECT DISTINCT c.pool_id, x.source_id, x.import_id, x.run_id FROM measurement x {_OF_COMPOUNDS}
              AND x.status <> 'withdrawn'"""
    for compound_id, *table in db.execute(sql, ids=tables):
        tables[compound_id].add(PeakTable(*table))
    return tables
