"""Measurements with their provenance spelled out, their mass spectra, and the library records that they came from.

A value is *in force* unless an undo or a later import has withdrawn it. It is *in use* if, besides, it was measured
and no decision has set it aside.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from rilib.model.conditions import Conditions, ConditionsFilter
from rilib.model.options import Regime
from rilib.model.record_types import Measurement
from rilib.store.conditions import (
    at_any_temperature,
    gives_way,
    obtained_from,
    taken_by_filter,
    temperature_for,
    with_conditions,
)
from rilib.store.db import Db
from rilib.store.labels import shown_name
from rilib.store.methods import own_lab

# The fields of a Measurement. The store's other modules select from it as `FROM ({PROVENANCE}) e`.
PROVENANCE = f"""
SELECT m.id AS measurement_id, m.analyte_id, a.compound_id,
       {shown_name("p.chiral")} AS name, a.derivative, a.peak_label,
       s.name AS source, p.name AS phase, p.family AS phase_family, m.scale, m.regime, m.ri, m.status, m.origin,
       m.extrapolated, m.rt_min, m.rt2_s, l.name AS name_as_typed, me.name AS method, r.sample AS run, r.acquired_at,
       la.name AS ladder, r.formula AS ri_formula, COALESCE(m.file_in_folder, i.file_name) AS file, m.line,
       m.source_id, m.phase_id, m.method_id, m.run_id, r.ladder_id, m.import_id, m.label_id, m.decision_id,
       CASE WHEN m.regime = 'isothermal' THEN me.isothermal_c END AS temperature_c, m.compiled_n, m.compiled_sd,
       {obtained_from("m")} AS obtained_from
FROM measurement m
JOIN analyte a ON a.id = m.analyte_id
JOIN source s ON s.id = m.source_id
JOIN phase p ON p.id = m.phase_id
JOIN label l ON l.id = m.label_id
JOIN import i ON i.id = m.import_id
LEFT JOIN method me ON me.id = m.method_id
LEFT JOIN run r ON r.id = m.run_id
LEFT JOIN ladder la ON la.id = r.ladder_id
"""
_NARROWED_BY = {
    "ids": "measurement_id IN :ids",
    "compound_id": """label_id IN (SELECT l.id FROM label l JOIN analyte a ON a.id = l.analyte_id
                      WHERE a.compound_id = :compound_id)""",
    "source_id": "source_id = :source_id",
    "method_id": "method_id = :method_id",
    "phase_family": "phase_family = :phase_family",
    "since": "substr(acquired_at, 1, 10) >= :since",
    "until": "substr(acquired_at, 1, 10) <= :until",
    "run_id": "run_id = :run_id",
    "import_id": "import_id = :import_id",
    "flag_ids": "measurement_id IN (SELECT measurement_id FROM flag_member WHERE flag_id IN :flag_ids)",
    "rule": """measurement_id IN (SELECT fm.measurement_id FROM flag_member fm JOIN flag f ON f.id = fm.flag_id
               WHERE f.rule = :rule AND f.status = 'open')""",
}

# What is not stated counts as middling.
_USUAL_PURITY = 90  # %
_USUAL_MATCH_FACTOR = 800  # of 1000
# Sorts values `m` by how well their spectra `sp` stand for the analyte. It prefers, in turn: not a sample's; the
# lab's own; no open flag, since a flagged value may be another compound; a reference source; purity; match factor; more
# peaks; age.
_OF_SAMPLE = "COALESCE(m.obtained_from, '') = 'sample'"
_BEST_LAST = f"""NOT {_OF_SAMPLE}, m.source_id = :lab,
         NOT EXISTS (SELECT 1 FROM flag_member fm JOIN flag f ON f.id = fm.flag_id
                     WHERE fm.measurement_id = m.id AND f.status = 'open'),
         (SELECT kind = 'reference' FROM source WHERE id = m.source_id),
         COALESCE(m.purity, {_USUAL_PURITY}),
         COALESCE(m.match_factor, {_USUAL_MATCH_FACTOR}),
         COALESCE(length(sp.peaks) - length(replace(sp.peaks, ':', '')), 0),
         m.id DESC"""


def with_ids(db: Db, ids: Iterable[int]) -> list[Measurement]:
    """The measurements that have these ids, withdrawn or not, oldest first."""
    return db.records(Measurement, f"SELECT * FROM ({PROVENANCE}) e WHERE measurement_id IN :ids ORDER BY 1", ids=ids)


def of_analytes(db: Db, analytes: Iterable[int]) -> list[Measurement]:
    """The measurements of these analytes, withdrawn or not, sorted by name, conditions and source."""
    order = "name, phase_family, scale, regime, temperature_c, source, measurement_id"
    sql = f"SELECT * FROM ({PROVENANCE}) e WHERE analyte_id IN :analytes ORDER BY {order}"
    return db.records(Measurement, sql, analytes=analytes)


def in_force(db: Db, **wanted: int | str | Collection[int] | None) -> list[Measurement]:
    """The measurements in force, oldest first. Each key of `_NARROWED_BY` that is not None narrows them down."""
    given = {name: value for name, value in wanted.items() if value is not None}
    tests = ["status <> 'withdrawn'", *(_NARROWED_BY[name] for name in given)]
    return db.records(Measurement, f"SELECT * FROM ({PROVENANCE}) e WHERE {' AND '.join(tests)} ORDER BY 1", **given)


def giving_way(db: Db, analytes: Iterable[int]) -> list[int]:
    """The ids of these analytes' values from samples that count for nothing, since there is a standard's."""
    sql = f"SELECT id FROM measurement m WHERE analyte_id IN :analytes AND status = 'used' AND {gives_way('m')}"
    return db.column(sql, analytes=analytes)


def count(db: Db) -> int:
    """How many measurements there are, withdrawn or not."""
    return int(db.value("SELECT COUNT(*) FROM measurement"))


def count_by_origin(db: Db) -> Counter[str]:
    return Counter(db.mapping("SELECT origin, COUNT(*) FROM measurement GROUP BY 1"))


def file_and_line(db: Db, measurement_id: int) -> tuple[str | None, int | None]:
    """Where a value was read. This joins as few tables as it can, so that it answers for a damaged library too."""
    sql = "SELECT file_name, line FROM measurement m JOIN import i ON i.id = import_id WHERE m.id = :id"
    return db.execute(sql, id=measurement_id).fetchone() or (None, None)


class BestSpectrum(NamedTuple):
    measurement_id: int
    peaks: str  # "mz:intensity mz:intensity"


class NamedSpectrum(NamedTuple):
    """A spectrum with its compound's formula and mass, which are without the derivative."""

    measurement_id: int
    analyte_id: int
    peaks: str
    formula: str | None
    exact_mass: float | None
    derivative: str | None


def spectra_with_formulas(db: Db, measurements: Iterable[int]) -> list[NamedSpectrum]:
    sql = """SELECT s.measurement_id, m.analyte_id, s.peaks, c.formula, c.exact_mass, a.derivative
             FROM spectrum s JOIN measurement m ON m.id = s.measurement_id JOIN analyte a ON a.id = m.analyte_id
             JOIN compound c ON c.id = a.compound_id WHERE m.id IN :ids ORDER BY m.id"""
    return db.records(NamedSpectrum, sql, ids=measurements)


def any_spectra(db: Db) -> bool:
    return db.exists("SELECT 1 FROM spectrum")


def best_spectra(db: Db, analytes: Iterable[int], but_import: int = 0) -> dict[int, BestSpectrum]:
    """The one spectrum that stands for each of these analytes, from any phase and any import but one."""
    sql = f"""SELECT m.analyte_id, m.id FROM measurement m JOIN spectrum sp ON sp.measurement_id = m.id
              WHERE m.status = 'used' AND m.analyte_id IN :analytes AND m.import_id <> :but_import
              ORDER BY {_BEST_LAST}"""
    best = db.mapping(sql, analytes=analytes, but_import=but_import, lab=_lab_id(db))
    spectra = spectra_of_measurements(db, best.values())
    return {analyte: BestSpectrum(measurement, spectra[measurement]) for analyte, measurement in best.items()}


def spectra_of_measurements(db: Db, ids: Iterable[int]) -> dict[int, str]:
    return db.mapping("SELECT measurement_id, peaks FROM spectrum WHERE measurement_id IN :ids", ids=ids)


def spectra_of_analytes(db: Db, analytes: Iterable[int]) -> Iterator[tuple[int, str]]:
    """Pairs of analyte and spectrum for the values in use: newest first, and samples' last."""
    sql = f"""SELECT m.analyte_id, s.peaks FROM spectrum s JOIN measurement m ON m.id = s.measurement_id
             WHERE m.analyte_id IN :analytes AND m.status = 'used' ORDER BY {_OF_SAMPLE}, m.id DESC"""
    yield from db.execute(sql, analytes=analytes)


class StoredRecord(NamedTuple):
    """A spectral library's record. Its name, synonyms and formula are as typed, unless a curator corrected them."""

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


def any_library_records(db: Db) -> bool:
    return db.exists("SELECT 1 FROM library_record")


def library_records_of(db: Db, analytes: Iterable[int]) -> dict[int, list[StoredRecord]]:
    """The records of the values in use, by analyte. The best comes first, by the rule that chooses a spectrum."""
    sql = f"""SELECT m.analyte_id, m.source_id, m.method_id, m.imported_ri, m.rt_min, r.fields, l.name, l.synonyms,
                     l.formula, {_conditions(db)}
              FROM measurement m JOIN library_record r ON r.measurement_id = m.id JOIN label l ON l.id = m.label_id
              JOIN phase p ON p.id = m.phase_id LEFT JOIN spectrum sp ON sp.measurement_id = m.id
              WHERE m.status = 'used' AND m.analyte_id IN :analytes ORDER BY {_BEST_LAST}"""
    found = defaultdict(list)
    for record in reversed(with_conditions(StoredRecord, db.execute(sql, analytes=analytes, lab=_lab_id(db)))):
        found[record.analyte_id].append(record)
    return found


def sources_with_times(db: Db, conditions: ConditionsFilter) -> list[int]:
    """The sources whose records have retention times under these conditions; the one with most comes first."""
    sql = f"""SELECT source_id FROM (
                SELECT m.source_id, {_conditions(db)}
                FROM library_record r JOIN measurement m ON m.id = r.measurement_id
                JOIN phase p ON p.id = m.phase_id WHERE m.status = 'used' AND m.rt_min IS NOT NULL) x
              WHERE {taken_by_filter("x")} GROUP BY 1 ORDER BY COUNT(*) DESC, 1"""
    return db.column(sql, **conditions._asdict())


def imported_values(db: Db, formats: Iterable[str]) -> list[ImportedValue]:
    """The values in force that came from files of these formats, oldest first."""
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


def _lab_id(db: Db) -> int:
    """The id of the library's own lab, or 0 where none is set."""
    lab = own_lab(db)
    return lab.id if lab else 0
