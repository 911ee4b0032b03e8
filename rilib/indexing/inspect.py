"""`inspect`: showing how a file is read, before anything is done with it."""

from rilib.formats import registry
from rilib.formats.raw.runs import RawRun, is_raw, read_run
from rilib.indexing.injections import assumed_unit, split_injections
from rilib.indexing.ladders.raw_runs import raw_ladder
from rilib.indexing.peak_table import bad_rows
from rilib.model.declaring import function_takes
from rilib.model.doubts import described
from rilib.model.errors import Finding, InputError
from rilib.model.report import Report, Row, rows_of
from rilib.model.requests import InspectRequest
from rilib.signal import traces

_ALWAYS = ["name", "cas", "rt_min", "ri"]
_MOST_PEAKS = 50  # of a raw run
_SMALLEST_PEAK = 0.01  # of the third highest: the solvent may be the first


@function_takes(InspectRequest)
def inspect(request: InspectRequest) -> Report:
    """The file's format, encoding, columns and time unit, and a row for each peak, marker or value as it was read."""
    if is_raw(request.file):
        return _inspect_raw(read_run(request.file))
    reading = registry.read(request.file, request.read)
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
        "runs": len(split_injections(reading)) if "rt_min" in reading.rows else None,
        "columns": dict(reading.columns),
        "other_columns": list(reading.unused),
    }
    findings = [*described(reading.findings), *assumed_unit(reading, "unit"), *bad_rows(reading)]
    return Report(summary, rows_of(rows), findings)


def _inspect_raw(run: RawRun) -> Report:
    """Describe a raw run, with a row for each marker if it is a ladder, and else for each of its highest peaks."""
    scans, (lowest, highest) = run.scans, run.scans.mass_range
    try:
        ladder = raw_ladder(run, None)
    except InputError:
        ladder = None
    summary = {
        "file": run.file,
        "format": run.format,
        "kind": "raw ladder" if ladder else "raw run",
        "acquired_at": run.acquired_at,
        "scans": len(scans.times),
        "from_min": round(float(scans.times[0]), 3),
        "to_min": round(float(scans.times[-1]), 3),
        "scans_per_second": round(1 / (60 * scans.interval), 2),
        "lowest_mz": lowest,
        "highest_mz": highest,
        "series": ladder.series.name if ladder else None,
        "sha256": run.sha256,
    }
    notes = list(run.clock_notes)
    if ladder and ladder.chain:
        rows = ladder.rows[["name", "carbon", "rt_min", "height"]]
        return Report(summary, rows_of(rows.assign(numbered_by=rows["rt_min"].map(ladder.numbered_by))), notes)
    notes.append(Finding("info", "highest_peaks", "The rows are its highest peaks, by total ion current.", run.file))
    return Report(summary, _highest_peaks(run), notes)


def _highest_peaks(run: RawRun) -> list[Row]:
    scans, current = run.scans, run.scans.total
    peaks = sorted(traces.peaks(current, 0, 10 * _MOST_PEAKS), key=lambda peak: -peak.height)[:_MOST_PEAKS]
    least = _SMALLEST_PEAK * peaks[:3][-1].height if peaks else 0
    return [
        {
            "rt_min": round(float(scans.times[peak.apex]), 3),
            "height": round(peak.height),
            "base_peak": int((scans.block(peak.apex, peak.apex + 1) - scans.block(peak.left, peak.left + 1)).argmax()),
        }
        for peak in sorted(peaks)
        if peak.height >= least
    ]
