"""The mass spectra that were stored with an analyte's values, and the one that stands for it."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from rilib.store.db import Db
from rilib.store.methods import own_lab

# What is not stated counts as middling.
_USUAL_PURITY = 90  # %
_USUAL_MATCH_FACTOR = 800  # of 1000
# An order for values `m` with spectra `sp`. By weight: the lab's own; no open flag, since a flagged value may be
# another compound; a reference source; purity; match factor; the number of peaks; the oldest.
BEST_LAST = f"""m.source_id = :lab,
         NOT EXISTS (SELECT 1 FROM flag_member fm JOIN flag f ON f.id = fm.flag_id
                     WHERE fm.measurement_id = m.id AND f.status = 'open'),
         (SELECT kind = 'reference' FROM source WHERE id = m.source_id),
         COALESCE(m.purity, {_USUAL_PURITY}),
         COALESCE(m.match_factor, {_USUAL_MATCH_FACTOR}),
         COALESCE(length(sp.peaks) - length(replace(sp.peaks, ':', '')), 0),
         m.id DESC"""


class StoredSpectrum(NamedTuple):
    analyte_id: int
    peaks: str  # "mz:intensity mz:intensity"


class BestSpectrum(NamedTuple):
    measurement_id: int
    peaks: str  # "mz:intensity mz:intensity"


class NamedSpectrum(NamedTuple):
    """With what its compound weighs. The formula and the mass are without the derivative."""

    measurement_id: int
    analyte_id: int
    peaks: str
    formula: str | None
    exact_mass: float | None
    derivative: str | None


def named(db: Db, measurements: Iterable[int]) -> list[NamedSpectrum]:
    sql = """SELECT s.measurement_id, m.analyte_id, s.peaks, c.formula, c.exact_mass, a.derivative
             FROM spectrum s JOIN measurement m ON m.id = s.measurement_id JOIN analyte a ON a.id = m.analyte_id
             JOIN compound c ON c.id = a.compound_id WHERE m.id IN :ids ORDER BY m.id"""
    return db.records(NamedSpectrum, sql, ids=measurements)


def any_stored(db: Db) -> bool:
    return db.exists("SELECT 1 FROM spectrum")


def lab_id(db: Db) -> int:
    """For BEST_LAST; 0 where no lab is set."""
    lab = own_lab(db)
    return lab.id if lab else 0


def best_spectra(db: Db, analytes: Iterable[int], but_import: int = 0) -> dict[int, BestSpectrum]:
    """By analyte, for those that have a spectrum on any phase."""
    sql = f"""SELECT m.analyte_id, m.id FROM measurement m JOIN spectrum sp ON sp.measurement_id = m.id
              WHERE m.status = 'used' AND m.analyte_id IN :analytes AND m.import_id <> :but_import
              ORDER BY {BEST_LAST}"""
    best = dict(db.execute(sql, analytes=analytes, but_import=but_import, lab=lab_id(db)).fetchall())
    spectra = of_measurements(db, best.values())
    return {analyte: BestSpectrum(measurement, spectra[measurement]) for analyte, measurement in best.items()}


def of_measurements(db: Db, ids: Iterable[int]) -> dict[int, str]:
    return dict(db.execute("SELECT measurement_id, peaks FROM spectrum WHERE measurement_id IN :ids", ids=ids))


def of_analytes(db: Db, analytes: Iterable[int]) -> Iterator[StoredSpectrum]:
    """Those of the values in use, newest first."""
    sql = """SELECT m.analyte_id, s.peaks FROM spectrum s JOIN measurement m ON m.id = s.measurement_id
             WHERE m.analyte_id IN :analytes AND m.status = 'used' ORDER BY m.id DESC"""
    return map(StoredSpectrum._make, db.execute(sql, analytes=analytes))
