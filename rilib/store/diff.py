"""What `diff` reads from each of its two libraries."""

from collections.abc import Iterator

import pandas as pd

from rilib.model.conditions import CONDITION_TYPES
from rilib.store.conditions import temperature_for
from rilib.store.db import Db

_CONSENSUS = """
SELECT k.analyte_id, k.compound_id, k.name, k.phase_family, k.scale, k.regime, k.temperature_c,
       k.ri, k.tolerance, k.n, k.n_sources, k.cas, k.inchikey, k.derivative, a.peak_label
FROM candidate k JOIN analyte a ON a.id = k.analyte_id WHERE NOT k.disputed"""
_CONSENSUS_TYPES = {
    **dict.fromkeys(["analyte_id", "compound_id"], "int"),
    **dict.fromkeys(["ri", "tolerance", "n", "n_sources"], "float"),
    **dict.fromkeys(["name", "cas", "inchikey", "derivative", "peak_label"], "str"),
    **CONDITION_TYPES,
}
_VALUES = """
SELECT id, run_id, analyte_id, source_id, phase_id, scale, regime, ri, status, decision_id, imported_label_id,
       imported_phase_id, imported_ri, {temperature} AS temperature_c
FROM measurement m ORDER BY id"""


def consensus(db: Db) -> pd.DataFrame:
    """A row per undisputed consensus, with the columns of `_CONSENSUS_TYPES`, even for an empty library."""
    return db.frame(_CONSENSUS).astype(_CONSENSUS_TYPES)


def values(db: Db) -> Iterator[pd.DataFrame]:
    """Every measurement, oldest first, in pieces.

    The columns are those of `_VALUES`, with `phase_family` and the names `source`, `imported_label` and
    `imported_phase`. These are looked up here, so that a million rows share a few thousand strings.
    """
    sources, labels, phases = (_by_id(db, table, "name") for table in ("source", "label", "phase"))
    family_of = families(db)
    for piece in db.frames(_VALUES.format(temperature=temperature_for(db, "m"))):
        yield piece.assign(
            phase_family=piece["phase_id"].map(family_of),
            temperature_c=piece["temperature_c"].astype(float),
            source=piece["source_id"].map(sources),
            imported_label=piece["imported_label_id"].map(labels),
            imported_phase=piece["imported_phase_id"].map(phases),
        )


def families(db: Db) -> dict[int, str]:
    """Each phase's family, by the phase's id."""
    return dict(db.execute("SELECT id, family FROM phase").fetchall())


def compound_of_label(db: Db, label_id: int) -> int:
    sql = "SELECT a.compound_id FROM label l JOIN analyte a ON a.id = l.analyte_id WHERE l.id = :id"
    compound_id: int = db.value(sql, id=label_id)
    return compound_id


def _by_id(db: Db, table: str, column: str) -> pd.Series:
    return pd.Series(dict(db.execute(f"SELECT id, {column} FROM {table}").fetchall()), dtype=object)
