"""What a transfer starts from, and the rows that it gives."""

import pandas as pd

from rilib.model.errors import InputError
from rilib.model.report import Row, rows_of
from rilib.store import settings
from rilib.store.db import Db

_IDENTITY = ["cas", "inchikey", "derivative"]
_WORKING = ["before", "miss", "note"]


def consensus_of(db: Db, family: str, scale: str, regime: str) -> pd.DataFrame:
    """The candidates, by analyte: name, cas, inchikey, derivative, ri, tolerance."""
    if settings.consensus_state(db) == "stale":
        raise InputError(
            "The library has changed since its consensus was fitted. Run `rilib curate` first.", code="stale_consensus"
        )
    sql = """SELECT analyte_id, name, cas, inchikey, derivative, ri, tolerance FROM candidate
             WHERE phase_family = :family AND scale = :scale AND regime = :regime"""
    found = db.frame(sql, family=family, scale=scale, regime=regime)
    return found.astype({"ri": float, "tolerance": float}).set_index("analyte_id")


def exported(table: pd.DataFrame, source: str, phase: str, scale: str, regime: str, origin: str) -> list[Row]:
    """Rows that `import values` reads back, and that their origin keeps out of any consensus."""
    table = table.assign(source=source, phase=phase, scale=scale, regime=regime, origin=origin)
    columns = ["name", "ri", "tolerance", "origin", "source", "phase", "scale", "regime", *_IDENTITY, *_WORKING]
    return rows_of(table.reindex(columns=columns).sort_values(["ri", "name"]).round(2))
