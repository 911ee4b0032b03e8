"""Adding an import with its runs and measurements."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rilib.model.records import Run
from rilib.store import decisions, seals
from rilib.store.db import Db
from rilib.store.digests import import_digest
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


def seal(db: Db, import_id: int, measurements: pd.DataFrame | None = None) -> None:
    """Record the checksum of all that it added. `measurements`, if just stored, saves reading them back."""
    digest = import_digest(db, import_id, measurements)
    db.execute("UPDATE import SET digest = :digest WHERE id = :id", digest=digest, id=import_id)
    seals.add(db, "import", digest)


def add_run(db: Db, run: Run, *, sample_stated: bool, batch_stated: bool) -> int:
    """Under the next free id, whatever its own."""
    stated = {"sample_stated": sample_stated, "batch_stated": batch_stated}
    return db.insert("run", **run._asdict() | stated | {"id": db.next_id("run")}, imported_method_id=run.method_id)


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


def remove_if_unused(db: Db, method_id: int) -> bool:
    """For a method that an import has just made, and then had no run for. Returns whether it was removed."""
    sql = "DELETE FROM method WHERE id = :id AND NOT EXISTS (SELECT 1 FROM run WHERE method_id = :id)"
    return bool(db.execute(sql, id=method_id).rowcount)
