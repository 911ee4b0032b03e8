"""Storing a file's rows as measurements."""

from collections.abc import Mapping
from typing import Any

from rilib import progress
from rilib.compounds.refresh import store_labels
from rilib.formats.reading import Reading
from rilib.importing.screening import IncomingFile
from rilib.store import imports
from rilib.store.db import Db
from rilib.store.imports import TableRow
from rilib.store.labels import analytes_of

_STORED_AS_THEY_ARE = (
    *("line", "source_id", "phase_id", "scale", "regime", "ri", "method_id", "run_id"),
    *("rt_min", "rt2_s", "area", "asymmetry", "tailing", "resolution", "purity"),
)


def begin_import(db: Db, reading: Reading, kind: str, options: Mapping[str, Any], continues: int | None = None) -> int:
    return imports.begin(
        db,
        file_name=reading.file,
        path=reading.path,
        sha256=reading.sha256,
        format=reading.format,
        kind=kind,
        options={**options, "sheet": reading.sheet} if reading.sheet else options,
        continues=continues,
    )


def begin_table(db: Db, incoming: IncomingFile, continues: int | None) -> int:
    """The time at which the file was saved tells it from a later one that has the same numbers."""
    options = {**incoming.options, "modified": incoming.modified}
    return begin_import(db, incoming.reading, incoming.kind, options, continues)


def join_runs(incoming: IncomingFile, mates: Mapping[int, TableRow]) -> None:
    """Put rows, given by their places, into the run and under the method of a stored value."""
    mates = {place: mate for place, mate in mates.items() if place in incoming.rows.index}
    if mates:
        incoming.rows.loc[list(mates), ["run_id", "method_id"]] = [(m.run_id, m.method_id) for m in mates.values()]


def store_values(db: Db, incoming: IncomingFile, import_id: int, origin: str) -> None:
    """The rows need `source_id`, `phase_id`, `scale` and `regime` by now. This finishes the import."""
    rows = incoming.rows
    progress.step(f"Identifying the compounds of {incoming.reading.file}")
    label_ids, findings = store_labels(db, rows if "file" in rows else rows.assign(file=incoming.reading.file))
    incoming.findings += findings

    progress.step(f"Storing {len(rows):,} values")
    said_extrapolated = incoming.column("origin") == "extrapolated"
    unmeasured = incoming.column("origin").mask(said_extrapolated)
    measurements = rows[[name for name in _STORED_AS_THEY_ARE if name in rows]].assign(
        import_id=import_id,
        analyte_id=analytes_of(db, label_ids, rows["phase_id"]),
        label_id=label_ids,
        imported_label_id=label_ids,
        imported_phase_id=rows["phase_id"],
        imported_ri=rows["ri"],
        file_in_folder=rows.get("file"),
        match_factor=incoming.column("match"),
        compiled_n=incoming.column("compiled_n").astype("Int64"),
        compiled_sd=incoming.column("compiled_sd"),
        origin=unmeasured.fillna(origin),
        status=unmeasured.mask(unmeasured.notna(), "estimated").fillna("used"),
        extrapolated=rows.get("extrapolated", said_extrapolated),
    )
    if count := unmeasured.count():
        message = f"Marked as not measured, so kept but in no consensus: {count:,} of its values."
        incoming.note("info", "not_measured", message)
    stored = imports.add_measurements(db, measurements, incoming.column("spectrum"))
    if origin == "given" and incoming.reading.record_fields is not None:
        imports.add_library_records(db, stored["id"], incoming.reading.record_fields)
    imports.seal(db, import_id, stored)
    incoming.assign(measurement_id=stored["id"], label_id=label_ids)
    incoming.import_id, incoming.counts["imported"] = import_id, len(rows)
