"""Adding an import with its runs and measurements, and reading what earlier ones brought."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from rilib.model.records import Import, Run
from rilib.store import decisions, records, seals
from rilib.store.db import Db
from rilib.store.digests import import_digest
from rilib.version import __version__

_STORED_VALUES = """
SELECT m.id, m.import_id, m.line, m.source_id, l.name, l.derivative, l.peak_label, m.analyte_id, m.imported_phase_id,
       m.phase_id, m.scale, m.regime, m.imported_ri, m.ri, m.rt_min, m.area, m.status, r.sample, r.batch, r.acquired_at,
       m.imported_method_id, m.method_id
FROM measurement m JOIN label l ON l.id = m.imported_label_id LEFT JOIN run r ON r.id = m.run_id"""


class StoredValue(NamedTuple):
    """A measurement with its identity as it was typed, and its run's sample, batch and time."""

    id: int
    import_id: int
    line: int
    source_id: int
    name: str
    derivative: str | None
    peak_label: str | None
    analyte_id: int
    imported_phase_id: int
    phase_id: int
    scale: str
    regime: str
    imported_ri: float
    ri: float | None
    rt_min: float | None
    area: float | None
    status: str
    sample: str | None
    batch: str | None
    acquired_at: str | None
    imported_method_id: int | None
    method_id: int | None


def stored_path(path: Path | None) -> str | None:
    return str(path.absolute()).encode(errors="replace").decode() if path else None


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


def seal(db: Db, import_id: int, measurements: pd.DataFrame | None = None) -> None:
    """Record the checksum of all that it added. `measurements`, if just stored, saves reading them back."""
    digest = import_digest(db, import_id, measurements)
    db.execute("UPDATE import SET digest = :digest WHERE id = :id", digest=digest, id=import_id)
    seals.add(db, "import", digest)


def add_run(db: Db, run: Run) -> int:
    """Under the next free id, whatever its own."""
    return db.insert("run", **run._asdict() | {"id": db.next_id("run")}, imported_method_id=run.method_id)


def add_runs(db: Db, runs: pd.DataFrame) -> "pd.Series[int]":
    """`runs` has columns of the table `run`. Returns their ids."""
    return _add_numbered(db, "run", runs)["id"]


def add_measurements(db: Db, measurements: pd.DataFrame, spectra: pd.Series) -> pd.DataFrame:
    """`measurements` has columns of the table `measurement`, and `spectra` any peaks beside them. Adds their `id`."""
    stored = _add_numbered(db, "measurement", measurements)
    db.insert_frame("spectrum", pd.DataFrame({"measurement_id": stored["id"], "peaks": spectra}).dropna())
    return stored


def add_library_records(db: Db, measurement_ids: "pd.Series[int]", fields: pd.Series) -> None:
    """`fields` are a reading's `record_fields`, under the same index as the ids."""
    db.insert_frame("library_record", measurement_ids.to_frame("measurement_id").assign(fields=fields))


def _add_numbered(db: Db, table: str, rows: pd.DataFrame) -> pd.DataFrame:
    numbered = rows.assign(id=np.arange(len(rows)) + db.next_id(table), imported_method_id=rows.get("method_id"))
    db.insert_frame(table, numbered)
    return numbered


def of_same_file(db: Db, sha256: str, sheet: str | None) -> list[Import]:
    """The imports of values or runs that are in force, oldest first."""
    sql = f"{records.select(Import)} WHERE sha256 = :sha256 AND NOT withdrawn AND kind <> 'ladder' ORDER BY id"
    return [each for each in db.records(Import, sql, sha256=sha256) if json.loads(each.options).get("sheet") == sheet]


def any_stored(db: Db) -> bool:
    return db.exists("SELECT 1 FROM measurement")


def lines_in_force(db: Db, import_id: int) -> list[int]:
    return db.column("SELECT line FROM measurement WHERE import_id = :id AND status <> 'withdrawn'", id=import_id)


def counts_in_force(db: Db, imports: Iterable[int]) -> dict[int, int]:
    """How many values each has, if it has any."""
    sql = "SELECT import_id, COUNT(*) FROM measurement WHERE import_id IN :ids AND status <> 'withdrawn' GROUP BY 1"
    return dict(db.execute(sql, ids=imports).fetchall())


def observations(db: Db, sources: Iterable[int], labels: Iterable[int], of: Literal["ri", "rt_min"]) -> pd.DataFrame:
    """`import_id` and the `observed` RI or time of these sources' values that were imported with these labels."""
    sql = f"""SELECT import_id, {"imported_ri" if of == "ri" else of} AS observed FROM measurement
              WHERE source_id IN :sources AND imported_label_id IN :labels"""
    return db.frame(sql, sources=sources, labels=labels).astype({"import_id": int, "observed": float})


def stored_values(db: Db, imports: Iterable[int]) -> list[StoredValue]:
    """Oldest first, withdrawn or not."""
    return db.records(StoredValue, f"{_STORED_VALUES} WHERE m.import_id IN :ids ORDER BY m.id", ids=imports)


def excluded_values(db: Db, sources: Iterable[int]) -> list[StoredValue]:
    excluded = "m.decision_id IS NOT NULL AND m.status = 'excluded'"  # the first has an index
    return db.records(StoredValue, f"{_STORED_VALUES} WHERE {excluded} AND m.source_id IN :ids", ids=sources)
