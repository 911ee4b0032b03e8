"""The checks by which `verify` notices that a library was damaged, or edited by another program.

Each import and each decision has a *digest*: a checksum of what it stored. A *seal* is the sum of all the imports'
digests, or of all the decisions', so that none can be removed or added unnoticed.
"""

import hashlib
import json
import math
import struct
from functools import reduce
from itertools import chain
from typing import Any, Literal

from rilib.store import settings
from rilib.store.db import Columns, Db

AS_DECIDED = "seal.decided"  # the setting in which a release keeps its `decided_digest`
_ITS_VALUES = "FROM measurement WHERE import_id = :id"
_ADDED_LATER = ("compiled_n", "compiled_sd", "obtained_from")  # they count only where filled, so older checksums hold
_OF_ITS_VALUES = f"measurement_id BETWEEN (SELECT MIN(id) {_ITS_VALUES}) AND (SELECT MAX(id) {_ITS_VALUES})"
# For each table: which rows belong to an import, and its columns that never change, as numbers and as text.
_OBSERVED = {
    "import": ("id = :id", "id", "file_name sha256 format kind options imported_by imported_at"),
    "measurement": (
        "import_id = :id",
        "id line source_id imported_method_id run_id imported_ri imported_label_id imported_phase_id rt_min rt2_s "
        "area match_factor asymmetry tailing resolution purity compiled_n compiled_sd",
        "scale regime origin file_in_folder obtained_from",
    ),
    "label": ("id IN :labels", "id", "name synonyms cas inchi inchikey smiles formula derivative peak_label"),
    "run": (
        "import_id = :id",
        "id source_id imported_method_id position ladder_id ladder_after_id ladder_weight extrapolate",
        "sample batch acquired_at operator formula",
    ),
    "ladder": ("import_id = :id", "id source_id imported_method_id position", "name scale acquired_at"),
    "marker": (
        "ladder_id IN (SELECT id FROM ladder WHERE import_id = :id)",
        "id ladder_id imported_ri imported_rt_min imported_dropped",
        "name",
    ),
    "spectrum": (_OF_ITS_VALUES, "measurement_id", "peaks"),
    "library_record": (_OF_ITS_VALUES, "measurement_id", "fields"),
}
_NO_NUMBER, _NO_TEXT = struct.pack("<d", -math.inf), struct.pack("<q", -1)

Sealed = Literal["import", "decision"]


def import_digest(db: Db, import_id: int, measurements: Columns | None = None) -> str:
    """The checksum of what an import stored, the same on any machine. Given `measurements` are not read back."""
    import pandas as pd

    digest = hashlib.sha256()
    labels: list[int] = []
    for table, (belongs, numbers, texts) in _OBSERVED.items():
        names = [*numbers.split(), *texts.split()]
        if table == "measurement" and measurements is not None:
            count, given = len(measurements["id"]), [name for name in names if name in measurements]
            filled = {name: measurements[name] for name in given if not pd.isna(measurements[name]).all()}
        else:
            count, filled = _filled_columns(db, names, f"FROM {table} WHERE {belongs}", id=import_id, labels=labels)
        if not count:
            continue
        if table == "measurement":
            labels = list(map(int, pd.unique(filled["imported_label_id"])))
        for name in (each for each in numbers.split() if each in filled or each not in _ADDED_LATER):
            digest.update(_numbers_as_bytes(filled[name]) if name in filled else _NO_NUMBER * count)
        for name in (each for each in texts.split() if each in filled or each not in _ADDED_LATER):
            digest.update(_texts_as_bytes(filled[name]) if name in filled else _NO_TEXT * count)
    return digest.hexdigest()


def _numbers_as_bytes(column: Any) -> bytes:
    import numpy as np

    return bytes(np.fmax(np.asarray(column, "<f8"), -np.inf) + 0.0)  # NaN becomes -inf, and -0.0 becomes 0.0


def _texts_as_bytes(column: Any) -> bytes:
    """Number the texts as they first appear, with -1 where there is none, and add the texts themselves."""
    import numpy as np
    import pandas as pd

    places, distinct = pd.factorize(np.asarray(column, object))
    return places.astype("<i8").tobytes() + "\x1f".join(distinct.tolist()).encode()


def _filled_columns(db: Db, columns: list[str], rows: str, **parameters: Any) -> tuple[int, dict[str, Any]]:
    """Count the rows, and read as arrays those of these columns that hold anything, sorted by the first.

    For speed no frame is made: that takes longer than reading all of a small import.
    """
    import numpy as np

    counts = db.execute(f"SELECT {', '.join(f'COUNT({name})' for name in columns)} {rows}", **parameters).fetchone()
    filled = [name for name, count in zip(columns, counts, strict=True) if count]
    if not filled:
        return 0, {}
    cursor = db.execute(f"SELECT {', '.join(filled)} {rows} ORDER BY 1", **parameters)
    cells = np.fromiter(chain.from_iterable(cursor), object).reshape(-1, len(filled))
    return len(cells), dict(zip(filled, cells.T, strict=True))


def decided_digest(db: Db) -> str:
    """The checksum of what decisions have made of values and markers. A release may lack those decisions."""
    values = """SELECT id, status, label_id, phase_id, method_id FROM measurement
                WHERE status <> 'used' OR label_id <> imported_label_id OR phase_id <> imported_phase_id
                   OR COALESCE(method_id, 0) <> COALESCE(imported_method_id, 0) ORDER BY id"""
    markers = "SELECT id, ri, rt_min, CAST(dropped AS INTEGER) FROM marker ORDER BY id"
    return hashlib.sha256(json.dumps([db.execute(sql).fetchall() for sql in (values, markers)]).encode()).hexdigest()


def add_to_seal(db: Db, table: Sealed, digest: str) -> None:
    settings.put(db, f"seal.{table}", _chained(settings.get(db, f"seal.{table}", ""), digest))


def exchange_in_seal(db: Db, table: Sealed, old: str, new: str) -> None:
    """Replace a record's `old` digest in the seal by its `new` one."""
    add_to_seal(db, table, _chained(new, f"-{old}"))


def reset_seal(db: Db, table: Sealed) -> None:
    settings.remove(db, f"seal.{table}")


def seal_is_intact(db: Db, table: Sealed) -> bool:
    digests = map(str, db.column(f"SELECT digest FROM {table}"))
    return bool(reduce(_chained, digests, "") == settings.get(db, f"seal.{table}", ""))


def _chained(previous: str, digest: str) -> str:
    """Add a digest to a seal. In a sum, the order in which one command's imports finish does not matter."""
    return format((int(previous or "0", 16) + int(digest, 16)) % 2**256, "x")


def damaged_pages(db: Db) -> list[str]:
    """What SQLite's own integrity check finds. PostgreSQL keeps its pages and keys in order itself."""
    return [said for said in db.column("PRAGMA integrity_check") if said != "ok"] if db.is_sqlite else []


def broken_references(db: Db) -> list[tuple[str, str]]:
    """Each table that refers to missing rows, with the table that lacks them."""
    rows = db.rows("PRAGMA foreign_key_check") if db.is_sqlite else []
    return sorted({(row["table"], row["parent"]) for row in rows})
