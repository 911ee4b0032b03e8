"""The values that came from records of spectral libraries: their other fields, and how to know them again."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from rilib.model.conditions import Conditions, ConditionsFilter
from rilib.model.options import Regime
from rilib.store.conditions import at_any_temperature, taken_by_filter, temperature_for
from rilib.store.db import Db
from rilib.store.spectra import BEST_LAST, lab_id


class StoredRecord(NamedTuple):
    """With the name, synonyms and formula as they were typed, unless a curator has corrected them."""

    analyte_id: int
    source_id: int
    method_id: int | None
    imported_ri: float
    rt_min: float | None
    fields: str  # pairs of key and value, as JSON
    name: str
    synonyms: str | None
    formula: str | None
    conditions: Conditions


class ImportedValue(NamedTuple):
    """A value with its identity and RI as its file gave them, and what has become of it."""

    id: int
    name: str
    derivative: str | None
    imported_ri: float
    status: str
    analyte_id: int
    import_id: int
    phase_family: str
    scale: str
    regime: Regime
    temperature_c: float | None

    @property
    def conditions(self) -> Conditions:
        return Conditions(self.phase_family, self.scale, self.regime, self.temperature_c)


class Contribution(NamedTuple):
    """An import that has given an analyte values of one source."""

    import_id: int
    source_id: int


def any_stored(db: Db) -> bool:
    return db.exists("SELECT 1 FROM library_record")


def of_analytes(db: Db, analytes: Iterable[int]) -> dict[int, list[StoredRecord]]:
    """Those of the values in use, by analyte. The best comes first, by the rule that chooses a spectrum."""
    sql = f"""SELECT m.analyte_id, m.source_id, m.method_id, m.imported_ri, m.rt_min, r.fields, l.name, l.synonyms,
                     l.formula, {_conditions(db)}
              FROM measurement m JOIN library_record r ON r.measurement_id = m.id JOIN label l ON l.id = m.label_id
              JOIN phase p ON p.id = m.phase_id LEFT JOIN spectrum sp ON sp.measurement_id = m.id
              WHERE m.status = 'used' AND m.analyte_id IN :analytes ORDER BY {BEST_LAST}"""
    found = defaultdict(list)
    for row in reversed(db.execute(sql, analytes=analytes, lab=lab_id(db)).fetchall()):
        found[row[0]].append(StoredRecord._make([*row[:-4], Conditions(*row[-4:])]))
    return found


def sources_with_times(db: Db, conditions: ConditionsFilter) -> list[int]:
    """Those whose records have retention times under these conditions; the one with most comes first."""
    sql = f"""SELECT source_id FROM (
                SELECT m.source_id, {_conditions(db)}
                FROM library_record r JOIN measurement m ON m.id = r.measurement_id
                JOIN phase p ON p.id = m.phase_id WHERE m.status = 'used' AND m.rt_min IS NOT NULL) x
              WHERE {taken_by_filter("x")} GROUP BY 1 ORDER BY COUNT(*) DESC, 1"""
    return db.column(sql, **conditions._asdict())


def imported_values(db: Db, formats: Iterable[str]) -> list[ImportedValue]:
    """Those that came from files of these formats and have not been withdrawn, oldest first."""
    sql = f"""SELECT m.id, l.name, l.derivative, m.imported_ri, m.status, m.analyte_id, m.import_id,
                     {_conditions(db)}
              FROM measurement m JOIN label l ON l.id = m.imported_label_id JOIN phase p ON p.id = m.phase_id
              WHERE m.import_id IN (SELECT id FROM import WHERE format IN :formats) AND m.status <> 'withdrawn'
              ORDER BY m.id"""
    return db.records(ImportedValue, sql, formats=formats)


def contributions(db: Db, analytes: Iterable[int], conditions: Conditions) -> dict[int, list[Contribution]]:
    """By analyte, where its values in use under these conditions come from, at any temperature."""
    sql = f"""SELECT DISTINCT analyte_id, import_id, source_id FROM (
                SELECT m.analyte_id, m.import_id, m.source_id, {_conditions(db)}
                FROM measurement m JOIN phase p ON p.id = m.phase_id
                WHERE m.status = 'used' AND m.analyte_id IN :analytes) x
              WHERE {at_any_temperature("x")}"""
    found = defaultdict(list)
    for analyte_id, import_id, source_id in db.execute(sql, analytes=analytes, **conditions.as_row()):
        found[analyte_id].append(Contribution(import_id, source_id))
    return found


def _conditions(db: Db) -> str:
    return f"p.family AS phase_family, m.scale, m.regime, {temperature_for(db, 'm')} AS temperature_c"
