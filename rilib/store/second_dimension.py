"""Second-dimension retention times, from two-dimensional GC."""

from typing import TYPE_CHECKING

from rilib.store.db import Db

if TYPE_CHECKING:
    import pandas as pd


def times_on(db: Db, phase_family: str) -> "pd.DataFrame":
    """A row per value in use whose first column is of this family: `method_id method source_id analyte_id rt2_s`."""
    sql = """SELECT m.method_id, me.name AS method, m.source_id, m.analyte_id, m.rt2_s
             FROM measurement m JOIN method me ON me.id = m.method_id JOIN phase p ON p.id = m.phase_id
             WHERE m.rt2_s IS NOT NULL AND m.status = 'used' AND p.family = :family"""
    return db.frame(sql, family=phase_family)
