"""Adding an import with its runs and measurements, and finding the earlier imports that a table may repeat.

A *table* here is a file's first import together with the later imports that continue it.
"""

import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rilib.model.record_types import Import, Run
from rilib.store import checksums, decisions, records
from rilib.store.conditions import obtained_from
from rilib.store.db import Columns, Db, arrays_of
from rilib.store.labels import shown_name
from rilib.version import __version__


def stored_path(path: Path | None) -> str | None:
    return str(path.resolve()).encode(errors="replace").decode() if path else None


def begin(
    db: Db,
    *,
    file_name: str,
    path: Path | None,
    sha256: str,
    format: str,
    kind: str,
    options: Mapping[str, Any],
    continues: int | None,
) -> int:
    """Add an import by the transaction's user, and return its id. `seal` finishes it."""
    return db.insert(
        "import",
        file_name=file_name,
        path=stored_path(path),
        sha256=sha256,
        format=format,
        kind=kind,
        options=json.dumps(options, default=list),
        imported_by=db.user,
        imported_at=decisions.now(),
        rilib_version=__version__,
        withdrawn=False,
        continues=continues,
    )


def seal(db: Db, import_id: int, measurements: Columns | None = None) -> None:
    """Record the checksum of all that an import added. `measurements`, if just stored, saves reading them back."""
    digest = checksums.import_digest(db, import_id, measurements)
    db.execute("UPDATE import SET digest = :digest WHERE id = :id", digest=digest, id=import_id)
    checksums.add_to_seal(db, "import", digest)


def add_run(db: Db, run: Run, *, sample_stated: bool, batch_stated: bool) -> int:
    """Add a run under the next free id, whatever its own, and return that id."""
    stated = {"sample_stated": sample_stated, "batch_stated": batch_stated}
    return db.insert("run", **run._asdict() | stated | {"id": db.next_id("run")}, imported_method_id=run.method_id)


def add_runs(db: Db, runs: pd.DataFrame) -> "pd.Series[int]":
    """Add a frame with columns of the table `run`, and return the new ids."""
    return pd.Series(_add_numbered(db, "run", arrays_of(runs))["id"], runs.index, int)


def add_measurements(db: Db, measurements: Columns, spectra: ArrayLike | None) -> Columns:
    """Add columns of the table `measurement`, and the spectra beside them. Returns them with `id`."""
    stored = _add_numbered(db, "measurement", measurements)
    if spectra is not None:
        db.insert_frame("spectrum", pd.DataFrame({"measurement_id": stored["id"], "peaks": spectra}).dropna())
    return stored


def add_library_records(db: Db, measurement_ids: "pd.Series[int]", fields: pd.Series) -> None:
    """Store the other fields of spectral libraries' records. `fields` has the same index as the ids."""
    db.insert_frame("library_record", measurement_ids.to_frame("measurement_id").assign(fields=fields))


def _add_numbered(db: Db, table: str, columns: Columns) -> Columns:
    numbered = {**columns, "id": np.arange(len(columns["import_id"])) + db.next_id(table)}
    if "method_id" in columns:
        numbered["imported_method_id"] = columns["method_id"]
    db.insert_columns(table, numbered)
    return numbered


def remove_method_if_unused(db: Db, method_id: int) -> bool:
    """Remove a method that an import has just made and then had no run for. Returns whether it was removed."""
    sql = "DELETE FROM method WHERE id = :id AND NOT EXISTS (SELECT 1 FROM run WHERE method_id = :id)"
    return bool(db.execute(sql, id=method_id).rowcount)


class TableRow(NamedTuple):
    """A row of a table, as its file gave it. What the file did not state is None."""

    id: int  # its measurement's or, before it is stored, its place in the file
    line: int
    name: str
    synonyms: str | None
    cas: str | None
    inchi: str | None
    inchikey: str | None
    smiles: str | None
    formula: str | None
    derivative: str | None
    peak_label: str | None
    origin: str | None  # of an RI that was not measured
    source_id: int
    phase_id: int
    scale: str
    regime: str
    method: str | None
    temperature_c: float | None
    run: str | None
    batch: str | None
    acquired_at: str | None
    position: float | None
    ri: float
    rt_min: float | None
    rt2_s: float | None
    area: float | None
    compiled_n: float | None
    compiled_sd: float | None
    spectrum: str | None
    record_fields: str | None
    obtained_from: str | None  # a stored row always has it
    # Only a stored row has the rest. Those that end in _now are as decisions have left them.
    import_id: int = 0
    run_id: int | None = None
    method_id: int | None = None
    status: str = ""
    name_now: str = ""
    phase_id_now: int = 0
    method_now: str | None = None
    ri_now: float | None = None


_ROWS = f"""
SELECT m.id, m.line, l.name, l.synonyms, l.cas, l.inchi, l.inchikey, l.smiles, l.formula, l.derivative, l.peak_label,
       NULLIF(NULLIF(m.origin, 'given'), 'calculated'), m.source_id, m.imported_phase_id, m.scale, m.regime,
       me.name, me.isothermal_c, CASE WHEN r.sample_stated THEN r.sample END, CASE WHEN r.batch_stated THEN r.batch END,
       r.acquired_at, r.position, m.imported_ri, m.rt_min, m.rt2_s, m.area, m.compiled_n, m.compiled_sd, sp.peaks,
       lr.fields, {obtained_from("m")},
       m.import_id, m.run_id, m.imported_method_id, m.status, l_now.name, m.phase_id, me_now.name, m.ri
FROM measurement m JOIN label l ON l.id = m.imported_label_id JOIN label l_now ON l_now.id = m.label_id
LEFT JOIN method me ON me.id = m.imported_method_id LEFT JOIN method me_now ON me_now.id = m.method_id
LEFT JOIN run r ON r.id = m.run_id LEFT JOIN spectrum sp ON sp.measurement_id = m.id
LEFT JOIN library_record lr ON lr.measurement_id = m.id"""
_IMPORTS = f"{records.select(Import)} WHERE kind <> 'ladder'"
# A field tells two rows apart only where both state it.
_TELLING = {
    "acquired_at": "substr(r.acquired_at, 1, 10)",
    "run": "CASE WHEN r.sample_stated THEN r.sample END",
    "batch": "CASE WHEN r.batch_stated THEN r.batch END",
    "area": "m.area",
}
# A row is found by its value, which is indexed, and then by a key of name and thousandths, such as "linalool 1099500".
# Adding 0.123 avoids halves, which Python and the databases round in different ways.
_KEY = "|| ' ' || CAST(ROUND(m.{column} * 1000 + 0.123) AS BIGINT) IN :named_{column}"
_AS_TYPED = f"m.{{column}} IN :{{column}} AND (l.name {_KEY} OR lower(l.name) {_KEY})"
_SIZE = "{} - {} + 1".format(*(f"(SELECT {end}(id) FROM measurement WHERE import_id = i.id)" for end in ("MAX", "MIN")))
_OF_THEM = "m.source_id IN :sources AND (m.phase_id IN :phases OR m.imported_phase_id IN :phases)"


class Overlap(NamedTuple):
    """An earlier table, with the most rows that it can have in common with a new one."""

    table: int
    path: str | None
    file_name: str
    size: int
    shared: int
    in_force: int  # of the shared rows, those in force that are of the new table's sources and phases


def any_values(db: Db) -> bool:
    return db.exists("SELECT 1 FROM measurement")


def rows_of(db: Db, imports: Iterable[int]) -> list[TableRow]:
    """The rows that these imports stored, withdrawn or not, oldest first."""
    return db.records(TableRow, f"{_ROWS} WHERE m.import_id IN :ids ORDER BY m.id", ids=imports)


def rows_with_ids(db: Db, ids: Iterable[int]) -> list[TableRow]:
    return db.records(TableRow, f"{_ROWS} WHERE m.id IN :ids ORDER BY m.id", ids=ids)


def imports_of_table(db: Db, table: int) -> list[Import]:
    """A table's first import, and those that continue it; oldest first."""
    sql = f"{records.select(Import)} WHERE id = :table OR continues = :table ORDER BY id"
    return db.records(Import, sql, table=table)


def imports_of_file(
    db: Db, paths: Collection[str], name: str, sha256: str | None, rows: Sequence[TableRow]
) -> list[Import]:
    """The imports of these rows' sources and phases that may be of one file, newest first.

    They have one of its paths, or its name and either its bytes or no path. Without `sha256`, the name is enough.
    """
    named = "file_name = :name AND (path IS NULL OR sha256 = :sha256)" if sha256 else "file_name = :name"
    values = f"SELECT 1 FROM measurement m WHERE m.import_id = import.id AND {_OF_THEM}"
    sql = f"{_IMPORTS} AND (path IN :paths OR {named}) AND EXISTS ({values}) ORDER BY id DESC"
    return db.records(Import, sql, paths=paths, name=name, sha256=sha256, **_sources_and_phases(rows))


def latest_named_like(db: Db, pattern: str) -> list[Import]:
    """The latest import in force, if there is any, whose file's name fits a pattern of SQL's LIKE."""
    sql = f"{_IMPORTS} AND NOT withdrawn AND file_name LIKE :pattern ORDER BY id DESC LIMIT 1"
    return db.records(Import, sql, pattern=pattern)


class TimedValue(NamedTuple):
    """A stored value's time, with the table that has it."""

    table: int
    size: int  # of its import
    rt_min: float | None
    telling: str | float | None  # one of the fields that tell rows apart


def timed_values(db: Db, field: str, *, times: Iterable[float] | None = None, after: int = 0) -> list[TimedValue]:
    """The values that have one of these `times`, or else those stored `after` a value. `field` is their `telling`."""
    which = "m.id > :after" if times is None else "m.rt_min IN :times"
    sql = f"""SELECT COALESCE(i.continues, i.id), {_SIZE}, m.rt_min, {_TELLING[field]}
              FROM measurement m CROSS JOIN import i LEFT JOIN run r ON r.id = m.run_id
              WHERE i.id = m.import_id AND {which}"""
    return db.records(TimedValue, sql, times=times, after=after)


def last_value(db: Db) -> int:
    return db.next_id("measurement") - 1


def telling_fields(rows: Sequence[TableRow], day: str | None) -> dict[str, set[Any]]:
    """What the rows state in each field that tells rows apart and that all of them state. `day` dates undated rows."""
    stated: dict[str, set[Any]] = {field: {getattr(row, field) for row in rows} for field in _TELLING}
    stated["acquired_at"] = {each[:10] if each else day for each in stated["acquired_at"]}
    return {field: values for field, values in stated.items() if None not in values}


def overlaps(db: Db, rows: Sequence[TableRow], day: str | None, among: Collection[int] | None) -> list[Overlap]:
    """The tables that may have half of these rows, or half of whose rows may be among them; the most alike first.

    Rows are alike by name and value as typed. `day` is that of undated rows. A run's value is its time, and a run
    names the tables `among` which to look. A table of other sources or phases must be half alike both ways.
    """
    telling = telling_fields(rows, day)
    tests = [f"({_TELLING[field]} IS NULL OR {_TELLING[field]} IN :{field})" for field in telling]
    by_ri, by_time = (_AS_TYPED.format(column=column) for column in ("imported_ri", "rt_min"))
    if among is None:
        tests.append(f"({by_ri} AND i.kind = 'values' OR {by_time} AND i.kind = 'run')")
    else:  # the + keeps SQLite from going by the times
        tests.append(f"m.import_id IN (SELECT id FROM import WHERE id IN :among OR continues IN :among) AND +{by_time}")
    sql = f"""
    SELECT number, MAX(path), MAX(file_name), CAST(SUM(size) AS INTEGER), CAST(SUM(shared) AS INTEGER),
           CAST(SUM(in_force) AS INTEGER)
    FROM (SELECT COALESCE(i.continues, i.id) AS number, i.path, i.file_name, {_SIZE} AS size,
                 COUNT(*) AS shared, COUNT(CASE WHEN {_OF_THEM} THEN 1 END) AS own,
                 COUNT(CASE WHEN {_OF_THEM} AND m.status <> 'withdrawn' THEN 1 END) AS in_force
          FROM measurement m CROSS JOIN import i CROSS JOIN label l LEFT JOIN run r ON r.id = m.run_id
          WHERE i.id = m.import_id AND l.id = m.imported_label_id AND {" AND ".join(tests)} GROUP BY i.id) parts
    GROUP BY number
    HAVING 2 * SUM(own) >= MIN(size) OR 2 * SUM(own) >= :size
        OR 2 * SUM(shared) >= SUM(size) AND 2 * SUM(shared) >= :size
    ORDER BY SUM(in_force) DESC, SUM(size), number DESC"""
    possible = _with_stored_values(db, rows) if among is None else rows
    typed = _as_typed(possible, "imported_ri", "ri") | _as_typed(possible, "rt_min", "rt_min")
    return db.records(Overlap, sql, size=len(rows), among=among, **typed, **telling, **_sources_and_phases(rows))


def _with_stored_values(db: Db, rows: Sequence[TableRow]) -> list[TableRow]:
    """The rows whose RI or time the library has at all. Of a large table, that leaves far fewer to be looked up."""
    sql = "SELECT DISTINCT {0} FROM measurement WHERE {0} IN :values"
    ris = set(db.column(sql.format("imported_ri"), values={row.ri for row in rows}))
    times = set(db.column(sql.format("rt_min"), values={row.rt_min for row in rows} - {None}))
    return [row for row in rows if row.ri in ris or row.rt_min in times]


def _as_typed(rows: Sequence[TableRow], column: str, field: str) -> dict[str, set[Any]]:
    """The parameters of `_AS_TYPED`. A name is given in lower case too, since SQLite lowers only ASCII letters."""
    pairs = {(row.name, value) for row in rows if (value := getattr(row, field))}
    keys = {f"{each} {round(value * 1000 + 0.123)}" for name, value in pairs for each in (name, name.lower())}
    return {column: {value for _, value in pairs}, f"named_{column}": keys}


def _sources_and_phases(rows: Sequence[TableRow]) -> dict[str, set[int]]:
    return {"sources": {row.source_id for row in rows}, "phases": {row.phase_id for row in rows}}


class NameInUse(NamedTuple):
    """A value's name as typed, the name that it is shown under, and its compound."""

    file: str
    line: int
    typed: str
    shown: str
    compound_id: int
    compound_name: str
    conflict: str | None


def compound_names(db: Db) -> dict[int, str]:
    """The name of each compound in force, by its number."""
    return db.mapping("SELECT id, name FROM compound WHERE NOT withdrawn")


def names_in_use(db: Db, measurement_ids: Iterable[int]) -> list[NameInUse]:
    """What became of the names of these values, oldest first."""
    sql = f"""SELECT COALESCE(m.file_in_folder, i.file_name), m.line, l.name, {shown_name("p.chiral")},
                     c.id, c.name, l.conflict
              FROM measurement m JOIN label l ON l.id = m.label_id JOIN analyte a ON a.id = m.analyte_id
              JOIN compound c ON c.id = a.compound_id JOIN phase p ON p.id = m.phase_id
              JOIN import i ON i.id = m.import_id
              WHERE m.id IN :ids ORDER BY m.id"""
    return db.records(NameInUse, sql, ids=measurement_ids)
