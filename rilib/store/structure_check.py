"""What the structure check reads, and its two tables: structure_descriptors and structure_range."""

import json
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, NamedTuple

from rilib.model.conditions import CONDITION_COLUMNS, Conditions
from rilib.model.descriptors import Descriptors
from rilib.store.conditions import same_conditions, under_conditions
from rilib.store.db import Db
from rilib.version import __version__

if TYPE_CHECKING:
    import pandas as pd

# Until the next full fit, a range may be that of a structure which its compound no longer has. It then counts as none.
_CURRENT_RANGES = """structure_range r JOIN analyte a ON a.id = r.analyte_id
                     JOIN compound c ON c.id = a.compound_id AND c.smiles = r.smiles"""


class Drawn(NamedTuple):
    """All that an analyte's descriptors follow from."""

    smiles: str
    derivative: str  # empty for none


class Estimate(NamedTuple):
    name: str  # of the analyte
    conditions: Conditions
    low: float
    high: float
    alike: str
    helped_by: str | None


def has_structures(db: Db) -> bool:
    return db.exists("SELECT 1 FROM compound WHERE smiles IS NOT NULL")


def analytes_with_structures(db: Db) -> "pd.DataFrame":
    """Indexed by analyte, with or without a value: `pool_id`, `name`, `smiles` and `derivative`, empty for none."""
    sql = """SELECT a.id, a.pool_id, a.name, c.smiles, COALESCE(a.derivative, '') AS derivative
             FROM analyte a JOIN compound c ON c.id = a.compound_id
             WHERE c.smiles IS NOT NULL AND a.id IN (SELECT analyte_id FROM label WHERE NOT withdrawn
                                                     UNION SELECT analyte_id FROM candidate)"""
    return db.frame(sql).set_index("id")


def consensus_with_structures(db: Db, conditions: Conditions) -> "pd.DataFrame":
    """Indexed by analyte: `name`, `ri` and `n_sources`."""
    sql = f"""SELECT k.analyte_id, k.name, k.ri, k.n_sources FROM candidate k JOIN compound c ON c.id = k.compound_id
              WHERE {under_conditions("k")} AND c.smiles IS NOT NULL AND NOT k.disputed"""
    return db.frame(sql, **conditions.as_row()).set_index("analyte_id")


def descriptors(db: Db) -> dict[Drawn, Descriptors | None]:
    """Those that this version of rilib has worked out. None for a structure that has none."""
    sql = "SELECT smiles, derivative, descriptors FROM structure_descriptors WHERE rilib_version = :version"
    return {
        Drawn(smiles, derivative): Descriptors(*json.loads(text)) if text else None
        for smiles, derivative, text in db.execute(sql, version=__version__)
    }


def keep_descriptors(db: Db, wanted: Mapping[Drawn, Descriptors | None]) -> None:
    """Store these and no others."""
    db.execute("DELETE FROM structure_descriptors WHERE rilib_version <> :version", version=__version__)
    sql = "SELECT smiles, derivative, id FROM structure_descriptors"
    stored = {Drawn(smiles, derivative): number for smiles, derivative, number in db.execute(sql)}
    db.execute("DELETE FROM structure_descriptors WHERE id IN :ids", ids=map(stored.get, stored.keys() - wanted.keys()))
    new = enumerate(sorted(wanted.keys() - stored.keys()), db.next_id("structure_descriptors"))
    db.insert_rows(
        "structure_descriptors",
        ["id", "smiles", "derivative", "descriptors", "rilib_version"],
        [(number, *drawn, wanted[drawn] and json.dumps(wanted[drawn]), __version__) for number, drawn in new],
    )


def clear_ranges(db: Db) -> None:
    db.execute("DELETE FROM structure_range")


def add_ranges(db: Db, conditions: Conditions, rows: "pd.DataFrame") -> None:
    """`rows` is indexed by analyte, and has `smiles`, `low`, `high`, `alike` and `helped_by`."""
    first = db.next_id("structure_range")
    numbered = rows.assign(id=range(first, first + len(rows)), analyte_id=rows.index, **conditions.as_row())
    db.insert_frame("structure_range", numbered)


def ranges_of_consensus(db: Db, conditions: Conditions, analytes: Collection[int] | None) -> "pd.DataFrame":
    """Indexed by analyte, for these or all: the consensus as `stored_ri`; `low`, `high`, `alike` and `helped_by`."""
    only = "" if analytes is None else "AND r.analyte_id IN :analytes"
    sql = f"""SELECT r.analyte_id, k.ri AS stored_ri, r.low, r.high, r.alike, COALESCE(r.helped_by, '') AS helped_by
              FROM {_CURRENT_RANGES} JOIN candidate k ON k.analyte_id = r.analyte_id AND {same_conditions("k", "r")}
              WHERE {under_conditions("r")} AND NOT k.disputed {only}"""
    return db.frame(sql, **conditions.as_row(), analytes=analytes).set_index("analyte_id")


def estimates(db: Db, analytes: Collection[int]) -> list[Estimate]:
    """The ranges of one compound's analytes, under the conditions on which neither enantiomer has a consensus."""
    if db.is_older_format:
        return []
    conditions = ", ".join(f"r.{name}" for name in CONDITION_COLUMNS)
    sql = f"""SELECT DISTINCT a.pool_name, r.low, r.high, r.alike, r.helped_by, {conditions} FROM {_CURRENT_RANGES}
              WHERE a.id IN :analytes AND NOT EXISTS (
                  SELECT 1 FROM analyte twin JOIN candidate k ON k.analyte_id = twin.id
                  WHERE twin.pool_id = a.pool_id AND {same_conditions("k", "r")})
              ORDER BY a.pool_name, {conditions}"""
    found = db.execute(sql, analytes=analytes)
    return [Estimate(name, Conditions(*under), low, high, alike, by) for name, low, high, alike, by, *under in found]
