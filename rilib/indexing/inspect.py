"""Show how a file is read, before anything is done with it."""

from rilib.formats import registry
from rilib.indexing.injections import injections
from rilib.indexing.peak_table import bad_rows
from rilib.indexing.time_units import assumed_unit
from rilib.model.options import DETECT, PathLike, ReadOptions
from rilib.model.report import Report, rows_of

_ALWAYS = ["name", "cas", "rt_min", "ri"]


def inspect(file: PathLike, *, read: ReadOptions = DETECT) -> Report:
    """The file's format, encoding, columns and time unit, and a row for each peak, marker or value as it was read."""
    reading = registry.read(file, read)
    rows = reading.rows.reindex(columns=list(dict.fromkeys([*_ALWAYS, *reading.rows])))
    if "carbon" in rows and reading.kind == "ladder":
        rows["ri"] = rows["ri"].fillna(100 * rows["carbon"])
    if "spectrum" in rows:
        rows = rows.assign(spectrum_peaks=rows["spectrum"].str.count(":").astype("Int64")).drop(columns="spectrum")
    summary = {
        "file": reading.file,
        "format": reading.format,
        "kind": reading.kind,
        "sheet": reading.sheet,
        "encoding": reading.encoding,
        "unit": reading.unit,
        "unit_assumed": reading.unit_assumed if reading.unit else None,
        "rows": len(rows),
        "runs": len(injections(reading)) if "rt_min" in reading.rows else None,
        "columns": dict(reading.columns),
        "other_columns": list(reading.unused),
    }
    return Report(summary, rows_of(rows), [*reading.findings, *assumed_unit(reading, "unit"), *bad_rows(reading)])
