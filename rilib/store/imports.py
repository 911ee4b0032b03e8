"""Adding an import with its runs and measurements, and reading what earlier ones brought."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rilib.model.records import Import, Run
from rilib.store import decisions, records, seals
from rilib.store.db import Db
from rilib.store.digests import import_digest
from rilib.version import __version__


def begin(
    db: Db, *, file_name: str, path: Path | None, sha256: str, format: str, kind: str, options: Mapping[str, Any]
) -> int:
    """Add an import by the transaction's user, and return its id. `seal` finishes it."""
    return db.insert(
        "import",
        file_name=file_name,
        path=path and str(path.absolute()).encode(errors="replace").decode(),
        sha256=sha256,
        format=format,
        kind=kind,
        options=json.dumps(options, default=list),
        imported_by=db.user,
        imported_at=decisions.now(),
        rilib_version=__version__,
        withdrawn=False,
    )


def seal(db: Db, import_id: int, measurements: pd.DataFrame | None = None) -> None:
    """Record the checksum of all that it added. `measurements`, if just stored, saves reading them back."""
    digest = import_digest(db, import_id, measurements)
    db.execute("UPDATE import SET digest = :digest WHERE id = :id", digest=digest, id=import_id)
    seals.add(db, "import", digest)


def add_run(db: Db, run: Run) -> int:
    """Under the next free id, whatever its own."""
    return db.insert("run", **run._asdict() | {"id": db.next_id("run")})


def add_runs(db: Db, runs: pd.DataFrame) -> "pd.Series[int]":
    """`runs` has columns of the table `run`. Returns their ids."""
    return _add_numbered(db, "run", runs)["id"]


def add_measurements(db: Db, measurements: pd.DataFrame, spectra: pd.Series) -> pd.DataFrame:
    """`measurements` has columns of the table `measurement`, and `spectra` any peaks beside them. Adds their `id`."""
    stored = _add_numbered(db, "measurement", measurements)
    db.insert_frame("spectrum", pd.DataFrame({"measurement_id": stored["id"], "peaks": spectra}).dropna())
    return stored


def _add_numbered(db: Db, table: str, rows: pd.DataFrame) -> pd.DataFrame:
    numbered = rows.assign(id=np.arange(len(rows)) + db.next_id(table))
    db.insert_frame(table, numbered)
    return numbered


def of_same_file(db: Db, sha256: str, sheet: str | None) -> list[Import]:
    """The imports of values or runs that are in force, oldest first."""
    sql = f"{records.select(Import)} WHERE sha256 = :sha256 AND NOT withdrawn AND kind <> 'ladder' ORDER BY id"
    return [each for each in db.records(Import, sql, sha256=sha256) if json.loads(each.options).get("sheet") == sheet]


def values_as_imported(db: Db, imports: Iterable[int]) -> pd.DataFrame:
    """`line`, `source_id`, `phase_id`, `analyte_id`, `ri` and `rt_min`."""
    sql = """SELECT line, source_id, imported_phase_id AS phase_id, analyte_id, imported_ri AS ri, rt_min
             FROM measurement WHERE import_id IN :ids"""
    return db.frame(sql, ids=imports)


def values_of_analytes(db: Db, analytes: Iterable[int]) -> pd.DataFrame:
    """`import_id`, `analyte_id`, `source_id` and `ri` as imported, of the values in force."""
    sql = """SELECT import_id, analyte_id, source_id, imported_ri AS ri FROM measurement
             WHERE analyte_id IN :ids AND status <> 'withdrawn'"""
    return db.frame(sql, ids=analytes)
