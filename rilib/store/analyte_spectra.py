"""The spectra that were stored with an analyte's values."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from rilib.store.db import Db


class StoredSpectrum(NamedTuple):
    analyte_id: int
    peaks: str  # "mz:intensity mz:intensity"


def any_stored(db: Db) -> bool:
    return bool(db.value("SELECT 1 FROM spectrum LIMIT 1"))


def of_analytes(db: Db, analytes: Iterable[int]) -> Iterator[StoredSpectrum]:
    """Those of the values in use, newest first."""
    sql = """SELECT m.analyte_id, s.peaks FROM spectrum s JOIN measurement m ON m.id = s.measurement_id
             WHERE m.analyte_id IN :analytes AND m.status = 'used' ORDER BY m.id DESC"""
    return map(StoredSpectrum._make, db.execute(sql, analytes=analytes))
