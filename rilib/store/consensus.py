"""The tables that a fit is stored in: consensus, candidate, and the sources' and methods' values and effects.

Where `analytes` is None, a function takes all analytes. store/tables/derived.py describes the columns.
"""

from collections.abc import Collection
from typing import TYPE_CHECKING

from rilib.model.conditions import CONDITION_COLUMNS, CONDITION_TYPES, Conditions
from rilib.store.analytes import shown_name
from rilib.store.conditions import same_conditions, under_conditions
from rilib.store.db import Db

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


def clear(db: Db, analytes: Collection[int] | None) -> None:
    """The effects rest on all analytes, so they go only when all do."""
    for table in ("consensus", "candidate", "disputed_value", "source_value", "method_value"):
        db.execute(f"DELETE FROM {table} {_only(analytes)}", analytes=analytes)
    if analytes is None:
        db.execute("DELETE FROM source_effect")
        db.execute("DELETE FROM method_effect")


def add_consensus(db: Db, conditions: Conditions, rows: "pd.DataFrame") -> None:
    """`rows` has the table's other columns."""
    db.insert_frame("consensus", _keyed(rows, conditions))


def add_disputed_values(db: Db, conditions: Conditions, rows: "pd.DataFrame") -> None:
    """`rows` has the table's other columns."""
    db.insert_frame("disputed_value", _keyed(rows, conditions))


def add_source_values(db: Db, conditions: Conditions, rows: "pd.DataFrame") -> None:
    """`rows` has the table's other columns."""
    db.insert_frame("source_value", _keyed(rows, conditions))


def add_source_effects(db: Db, conditions: Conditions, rows: "pd.DataFrame") -> None:
    """`rows` has the table's other columns. A source whose effects are stored already keeps those."""
    known = db.column(f"SELECT source_id FROM source_effect e WHERE {under_conditions('e')}", **conditions.as_row())
    db.insert_frame("source_effect", _keyed(rows[~rows["source_id"].isin(known)], conditions))


def add_methods(db: Db, conditions: Conditions, values: "pd.DataFrame", effects: "pd.DataFrame") -> None:
    """Each has its table's other columns. A method whose effects are stored already keeps those."""
    db.insert_frame("method_value", values.assign(**conditions.as_row()))
    sql = f"SELECT source_id, method_id FROM method_effect e WHERE {under_conditions('e')}"
    known = set(db.execute(sql, **conditions.as_row()))
    is_new = [each not in known for each in zip(effects["source_id"], effects["method_id"], strict=True)]
    db.insert_frame("method_effect", effects[is_new].assign(**conditions.as_row()))


def add_candidates(db: Db, analytes: Collection[int] | None) -> None:
    """A row for each of their rows in `consensus`."""
    db.execute(f"{_ADD_CANDIDATES} {_only(analytes)}", analytes=analytes)


def everything(db: Db) -> "pd.DataFrame":
    """A row per undisputed consensus: `analyte_id`, the conditions, `name`, and as floats `ri`, `tolerance` and `n`."""
    numbers = dict.fromkeys(["ri", "tolerance", "n"], "float64")
    types = {"analyte_id": "int64", **CONDITION_TYPES, "name": "str", **numbers}
    return db.frame(f"SELECT {', '.join(types)} FROM candidate WHERE NOT disputed").astype(types)


def names_and_indices(db: Db, conditions: Conditions, analytes: Collection[int] | None = None) -> "pd.DataFrame":
    """`analyte`, `name` and `ri`, which is missing where it is disputed."""
    only = "" if analytes is None else "AND analyte_id IN :analytes"
    sql = f"""SELECT analyte_id AS analyte, name, CASE WHEN NOT disputed THEN ri END AS ri FROM candidate c
              WHERE {under_conditions("c")} {only}"""
    return db.frame(sql, **conditions.as_row(), analytes=analytes).astype({"ri": float})


def with_identifiers(db: Db, conditions: Conditions) -> "pd.DataFrame":
    """Indexed by analyte: `name`, `cas`, `inchikey`, `derivative`, `ri` and `tolerance`.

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


def _only(analytes: Collection[int] | None) -> str:
    return "" if analytes is None else "WHERE analyte_id IN :analytes"
