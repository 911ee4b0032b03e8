"""What a transfer starts from, and the rows that it gives."""

import pandas as pd

from rilib.model.conditions import Conditions
from rilib.model.errors import InputError
from rilib.model.message import command
from rilib.model.report import Row, rows_of
from rilib.store import consensus, settings
from rilib.store.db import Db

_IDENTITY = ["cas", "inchikey", "derivative"]
_WORKING = ["before", "miss", "note"]


def consensus_of(db: Db, conditions: Conditions) -> pd.DataFrame:
    """The candidates, by analyte: name, cas, inchikey, derivative, ri (none if disputed), tolerance."""
    if settings.consensus_state(db) == "stale":
        message = "The library has changed since its consensus was fitted. Run " + command("curate") + " first."
        raise InputError(message, code="stale_consensus")
    return consensus.with_identifiers(db, conditions)


def exported(table: pd.DataFrame, source: str, phase: str, conditions: Conditions, origin: str) -> list[Row]:
    """Rows that `import values` reads back, and that their origin keeps out of any consensus."""
    table = table.assign(source=source, phase=phase, origin=origin, **conditions.as_row())
    columns = ["name", "ri", "tolerance", "origin", "source", "phase", "scale", "regime", *_IDENTITY, *_WORKING]
    if conditions.temperature_c is not None:
        columns.append("temperature_c")
    return rows_of(table.reindex(columns=columns).sort_values(["ri", "name"]).round(2))
