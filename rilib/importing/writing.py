"""Writing an import's record and its measurements."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from rilib import progress
from rilib.compounds.refresh import store_labels
from rilib.formats.reading import Reading
from rilib.importing.screening import Intake
from rilib.model.report import Row
from rilib.store import decisions, seals
from rilib.store.analytes import analytes_of
from rilib.store.db import Db
from rilib.store.digests import import_digest
from rilib.version import __version__

_KEPT = ("line", "source_id", "phase_id", "scale", "regime", "ri", "method_id", "run_id", "rt_min", "rt2_s", "area")
_QUALITY = ("asymmetry", "tailing", "resolution", "purity")
_LOOK_FOR_REPEATS_UP_TO = 50_000  # rows


def begin_import(db: Db, path: Path, reading: Reading, kind: str, options: Row) -> int:
    return db.insert(
        "import",
        file_name=reading.file,
        path=str(path.absolute()).encode(errors="replace").decode(),
        sha256=reading.sha256,
        format=reading.format,
        kind=kind,
        options=json.dumps(options | ({"sheet": reading.sheet} if reading.sheet else {}), default=list),
        imported_by=db.user,
        imported_at=decisions.now(),
        rilib_version=__version__,
        withdrawn=False,
    )


def finish_import(db: Db, import_id: int, measurements: pd.DataFrame | None = None) -> None:
    digest = import_digest(db, import_id, measurements)
    db.execute("UPDATE import SET digest = :digest WHERE id = :id", digest=digest, id=import_id)
    seals.add(db, "import", digest)


def store(db: Db, intake: Intake, origin: str) -> None:
    """Store the rows as measurements. They need source_id, phase_id, scale and regime by now."""
    rows = intake.rows if "file" in intake.rows else intake.rows.assign(file=intake.reading.file)
    progress.step(f"Identifying the compounds of {intake.reading.file}")
    label_ids, findings = store_labels(db, rows)
    intake.findings += findings
    progress.step(f"Storing {len(rows):,} values")
    ids = np.arange(len(rows)) + db.next_id("measurement")
    said_extrapolated = intake.column("origin") == "extrapolated"
    unmeasured = intake.column("origin").mask(said_extrapolated)
    measurements = rows[[name for name in (*_KEPT, *_QUALITY) if name in rows]].assign(
        id=ids,
        import_id=intake.import_id,
        analyte_id=analytes_of(db, label_ids, rows["phase_id"]),
        label_id=label_ids,
        imported_label_id=label_ids,
        imported_phase_id=rows["phase_id"],
        imported_ri=rows["ri"],
        file_in_folder=intake.rows.get("file"),
        match_factor=intake.column("match"),
        origin=unmeasured.fillna(origin),
        status=unmeasured.mask(unmeasured.notna(), "estimated").fillna("used"),
        extrapolated=rows.get("extrapolated", said_extrapolated),
    )
    if count := unmeasured.notna().sum():
        intake.note(
            "info",
            "not_measured",
            f"Marked as not measured, so kept but in no consensus: {count:,} of its values.",
        )
    _note_repeats(db, intake, measurements)
    db.insert_frame("measurement", measurements)
    db.insert_frame("spectrum", pd.DataFrame({"measurement_id": ids, "peaks": intake.column("spectrum")}).dropna())
    assert intake.import_id
    finish_import(db, intake.import_id, measurements)
    intake.counts["imported"] = len(rows)


def _note_repeats(db: Db, intake: Intake, measurements: pd.DataFrame) -> None:
    """A spreadsheet that was saved again, or has grown, is another file with the same values."""
    if not 5 <= len(measurements) <= _LOOK_FOR_REPEATS_UP_TO:
        return
    key = ["analyte_id", "source_id", "imported_ri"]
    stored = db.frame(
        f"SELECT import_id, {', '.join(key)} FROM measurement WHERE analyte_id IN :ids AND status <> 'withdrawn'",
        ids=measurements["analyte_id"].unique().tolist(),
    )
    repeats = stored.drop_duplicates().merge(measurements[key].drop_duplicates())["import_id"].value_counts()
    for import_id, count in repeats[repeats >= 5].head(1).items():
        if count >= 0.9 * len(
            db.rows(f"SELECT DISTINCT {', '.join(key)} FROM measurement WHERE import_id = :id", id=import_id)
        ):
            message = (
                f"{count:,} of its values are exactly those of import {import_id}, from the same source. "
                "If this is the same table saved again, they now count twice: "
                f"`rilib undo --import {import_id} --reason ...`."
            )
            intake.note("warning", "repeated_values", message)
