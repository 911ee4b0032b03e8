"""Storing what a fit works out, and reading the consensus and the ranges that structures suggest.

Where `analytes` is None, a function takes all analytes. A frame that is added has the columns of its table, other than
the conditions; store/tables/derived.py describes them.
"""

import json
from collections.abc import Collection, Iterable, Mapping
from typing import TYPE_CHECKING, NamedTuple

from rilib.model.conditions import CONDITION_COLUMNS, CONDITION_TYPES, Conditions
from rilib.model.options import Regime
from rilib.model.record_types import Descriptors
from rilib.store.conditions import columns_of, only, same_conditions, under_conditions, with_conditions
from rilib.store.db import Db
from rilib.store.labels import shown_name
from rilib.version import __version__

if TYPE_CHECKING:
    import pandas as pd

_CONDITIONS = ", ".join(CONDITION_COLUMNS)
_ADD_CANDIDATES = f"""
INSERT INTO candidate (analyte_id, {_CONDITIONS}, temperature_key,
                       name, ri, tolerance, n, n_sources, grade, assumed, flagged, disputed,
                       compound_id, derivative, formula, exact_mass, cas, inchikey)
SELECT v.analyte_id, {_CONDITIONS}, temperature_key,
       {shown_name("v.phase_family IN (SELECT family FROM phase WHERE chiral)")},
       v.ri, v.tolerance, v.n, v.n_sources, v.grade, v.assumed, FALSE, v.disputed,
       a.compound_id, a.derivative, c.formula, c.exact_mass, c.cas, c.inchikey
FROM consensus v JOIN analyte a ON a.id = v.analyte_id JOIN compound c ON c.id = a.compound_id
"""

# Until the next full fit, a range may be that of a structure which its compound no longer has. It then counts as none.
_CURRENT_RANGES = """structure_range r JOIN analyte a ON a.id = r.analyte_id
                     JOIN compound c ON c.id = a.compound_id AND c.smiles = r.smiles"""


def clear(db: Db, analytes: Collection[int] | None) -> None:
    """Delete what a fit stored for these analytes. Sources' and methods' effects go only when all analytes do."""
    for table in ("consensus", "candidate", "disputed_value", "source_value", "method_value"):
        db.execute(f"DELETE FROM {table} WHERE {only(analytes)}", analytes=analytes)
    if analytes is None:
        db.execute("DELETE FROM source_effect")
        db.execute("DELETE FROM method_effect")


def add_consensus(db: Db, conditions: Conditions, rows: "pd.DataFrame") -> None:
    db.insert_frame("consensus", _keyed(rows, conditions))


def add_disputed_values(db: Db, conditions: Conditions, rows: "pd.DataFrame") -> None:
    db.insert_frame("disputed_value", _keyed(rows, conditions))


def add_source_values(db: Db, conditions: Conditions, rows: "pd.DataFrame") -> None:
    db.insert_frame("source_value", _keyed(rows, conditions))


def add_source_effects(db: Db, conditions: Conditions, rows: "pd.DataFrame") -> None:
    """Add the effects of those sources that have none stored under these conditions."""
    known = db.column(f"SELECT source_id FROM source_effect e WHERE {under_conditions('e')}", **conditions.as_row())
    db.insert_frame("source_effect", _keyed(rows[~rows["source_id"].isin(known)], conditions))


def add_methods(db: Db, conditions: Conditions, values: "pd.DataFrame", effects: "pd.DataFrame") -> None:
    """Add the methods' values, and the effects of those methods that have none stored under these conditions."""
    db.insert_frame("method_value", values.assign(**conditions.as_row()))
    sql = f"SELECT source_id, method_id FROM method_effect e WHERE {under_conditions('e')}"
    known = set(db.execute(sql, **conditions.as_row()))
    is_new = [each not in known for each in zip(effects["source_id"], effects["method_id"], strict=True)]
    db.insert_frame("method_effect", effects[is_new].assign(**conditions.as_row()))


def add_candidates(db: Db, analytes: Collection[int] | None) -> None:
    """Fill the flat table `candidate` from these analytes' rows in `consensus`."""
    db.execute(f"{_ADD_CANDIDATES} WHERE {only(analytes)}", analytes=analytes)


def undisputed_indices(db: Db) -> "pd.DataFrame":
    """A row per undisputed consensus: `analyte_id`, the conditions, `name`, `ri`, `tolerance` and `n`."""
    numbers = dict.fromkeys(["ri", "tolerance", "n"], "float64")
    types = {"analyte_id": "int64", **CONDITION_TYPES, "name": "str", **numbers}
    return db.frame(f"SELECT {', '.join(types)} FROM candidate WHERE NOT disputed").astype(types)


def names_and_indices(db: Db, conditions: Conditions, analytes: Collection[int] | None = None) -> "pd.DataFrame":
    """A row per consensus under these conditions: `analyte`, `name` and `ri`, which is missing if disputed."""
    sql = f"""SELECT analyte_id AS analyte, name, CASE WHEN NOT disputed THEN ri END AS ri FROM candidate c
              WHERE {under_conditions("c")} AND {only(analytes)}"""
    return db.frame(sql, **conditions.as_row(), analytes=analytes).astype({"ri": float})


def with_identifiers(db: Db, conditions: Conditions) -> "pd.DataFrame":
    """The consensus under these conditions, by analyte: `name`, `cas`, `inchikey`, `derivative`, `ri`, `tolerance`.

    A disputed one has no `ri`, and the tolerance of its widest side.
    """
    of_sides = f"FROM disputed_value d WHERE d.analyte_id = c.analyte_id AND {same_conditions('d', 'c')}"
    sql = f"""SELECT analyte_id, name, cas, inchikey, derivative, CASE WHEN NOT disputed THEN ri END AS ri,
                     COALESCE((SELECT MAX(d.tolerance) {of_sides}), tolerance) AS tolerance
              FROM candidate c WHERE {under_conditions("c")}"""
    return db.frame(sql, **conditions.as_row()).astype({"ri": float, "tolerance": float}).set_index("analyte_id")


def indices_of(db: Db, analytes: Collection[int]) -> dict[tuple[int, Conditions], float]:
    """The consensus RI, by analyte and conditions, where it is not disputed."""
    sql = f"SELECT analyte_id, ri, {_CONDITIONS} FROM candidate WHERE analyte_id IN :analytes AND NOT disputed"
    return {(analyte, Conditions(*conditions)): ri for analyte, ri, *conditions in db.execute(sql, analytes=analytes)}


def count_analytes(db: Db) -> int:
    return int(db.value("SELECT COUNT(*) FROM analyte"))


def _keyed(rows: "pd.DataFrame", conditions: Conditions) -> "pd.DataFrame":
    key = "" if conditions.temperature_c is None else str(conditions.temperature_c)
    return rows.assign(**conditions.as_row(), temperature_key=key)


class ConsensusRow(NamedTuple):
    """A row of the table `consensus`, with the analyte's name and whether it is flagged."""

    name: str
    analyte_id: int
    phase_family: str
    scale: str
    regime: Regime
    temperature_c: float | None
    ri: float
    tolerance: float
    n: int
    n_sources: int
    median: float
    mad: float | None
    mean: float
    sd: float | None
    minimum: float
    maximum: float
    uncertainty: float
    sd_within: float | None
    sd_between: float | None
    grade: str
    assumed: bool | None
    flagged: bool | None
    disputed: bool  # then `ri` and `tolerance` only span the sides

    @property
    def conditions(self) -> Conditions:
        return Conditions.of(self._asdict())


def statistics_of(db: Db, analytes: Iterable[int]) -> list[ConsensusRow]:
    """These analytes' consensus under all conditions, sorted by name and then with the most sources first."""
    sql = f"""SELECT c.name, {", ".join(f"k.{field}" for field in ConsensusRow._fields[1:-2])}, c.flagged, c.disputed
              FROM consensus k JOIN candidate c ON c.analyte_id = k.analyte_id AND {same_conditions("c", "k")}
              WHERE k.analyte_id IN :analytes ORDER BY c.name, k.n_sources DESC, {columns_of("k")}"""
    return db.records(ConsensusRow, sql, analytes=analytes)


class Drawn(NamedTuple):
    """A structure and its derivative, which are all that an analyte's descriptors follow from."""

    smiles: str
    derivative: str  # empty for none


class Estimate(NamedTuple):
    """The range of RIs in which its structure says that an analyte elutes."""

    name: str  # of the analyte
    low: float
    high: float
    alike: str
    helped_by: str | None
    conditions: Conditions


def has_structures(db: Db) -> bool:
    return db.exists("SELECT 1 FROM compound WHERE smiles IS NOT NULL")


def analytes_with_structures(db: Db) -> "pd.DataFrame":
    """The analytes that have a structure, by id: `pool_id`, `name`, `smiles` and `derivative` (empty for none)."""
    sql = """SELECT a.id, a.pool_id, a.name, c.smiles, COALESCE(a.derivative, '') AS derivative
             FROM analyte a JOIN compound c ON c.id = a.compound_id
             WHERE c.smiles IS NOT NULL AND a.id IN (SELECT analyte_id FROM label WHERE NOT withdrawn
                                                     UNION SELECT analyte_id FROM candidate)"""
    return db.frame(sql).set_index("id")


def consensus_with_structures(db: Db, conditions: Conditions) -> "pd.DataFrame":
    """The undisputed consensus of the analytes that have a structure, by analyte: `name`, `ri` and `n_sources`."""
    sql = f"""SELECT k.analyte_id, k.name, k.ri, k.n_sources FROM candidate k JOIN compound c ON c.id = k.compound_id
              WHERE {under_conditions("k")} AND c.smiles IS NOT NULL AND NOT k.disputed"""
    return db.frame(sql, **conditions.as_row()).set_index("analyte_id")


def stored_descriptors(db: Db) -> dict[Drawn, Descriptors | None]:
    """The descriptors that this version of rilib has worked out; None for a structure that it cannot judge."""
    sql = "SELECT smiles, derivative, descriptors FROM structure_descriptors WHERE rilib_version = :version"
    return {
        Drawn(smiles, derivative): Descriptors(*json.loads(text)) if text else None
        for smiles, derivative, text in db.execute(sql, version=__version__)
    }


def keep_descriptors(db: Db, wanted: Mapping[Drawn, Descriptors | None]) -> None:
    """Store these descriptors, and delete all others."""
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


def count_with_ranges(db: Db) -> int:
    """Count the analytes that have an expected range from their structure."""
    return int(db.value("SELECT COUNT(DISTINCT analyte_id) FROM structure_range"))


def clear_ranges(db: Db) -> None:
    db.execute("DELETE FROM structure_range")


def add_ranges(db: Db, conditions: Conditions, rows: "pd.DataFrame") -> None:
    """Add the ranges in `rows`, which is indexed by analyte and has `smiles`, `low`, `high`, `alike`, `helped_by`."""
    first = db.next_id("structure_range")
    numbered = rows.assign(id=range(first, first + len(rows)), analyte_id=rows.index, **conditions.as_row())
    db.insert_frame("structure_range", numbered)


def ranges_of_consensus(db: Db, conditions: Conditions, analytes: Collection[int] | None) -> "pd.DataFrame":
    """Each consensus beside its range, by analyte: `stored_ri`, `low`, `high`, `alike` and `helped_by`."""
    sql = f"""SELECT r.analyte_id, k.ri AS stored_ri, r.low, r.high, r.alike, COALESCE(r.helped_by, '') AS helped_by
              FROM {_CURRENT_RANGES} JOIN candidate k ON k.analyte_id = r.analyte_id AND {same_conditions("k", "r")}
              WHERE {under_conditions("r")} AND NOT k.disputed AND {only(analytes, "r.analyte_id")}"""
    return db.frame(sql, **conditions.as_row(), analytes=analytes).set_index("analyte_id")


def estimates_from_structure(db: Db, analytes: Collection[int]) -> list[Estimate]:
    """The ranges of one compound's analytes, under the conditions where neither enantiomer has a consensus."""
    if db.is_format_0001:
        return []
    conditions = columns_of("r")
    sql = f"""SELECT DISTINCT a.pool_name, r.low, r.high, r.alike, r.helped_by, {conditions} FROM {_CURRENT_RANGES}
              WHERE a.id IN :analytes AND NOT EXISTS (
                  SELECT 1 FROM analyte twin JOIN candidate k ON k.analyte_id = twin.id
                  WHERE twin.pool_id = a.pool_id AND {same_conditions("k", "r")})
              ORDER BY a.pool_name, {conditions}"""
    return with_conditions(Estimate, db.execute(sql, analytes=analytes))
