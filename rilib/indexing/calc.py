"""`calc`: retention indices for a peak table, without a library.

The result is a table, or a copy of an MSP, MSL or MGF file with the RIs put in.
"""

from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rilib import progress
from rilib.files import paths, require_not_output, writing_to
from rilib.formats import registry
from rilib.formats.output import SUFFIXES as TABLE_SUFFIXES
from rilib.formats.output import table_suffix, write_table
from rilib.formats.reading import Reading
from rilib.formats.writers.indices import Index
from rilib.formats.writers.library_copy import EDITABLE, SUFFIXES, write_copy
from rilib.indexing.from_anchors import Lookup, calc_from_anchors
from rilib.indexing.index_runs import IndexedRun, index_runs
from rilib.indexing.ladders.ladder_files import read_ladder_files
from rilib.indexing.peak_table import bad_rows, peak_table
from rilib.model.doubts import Codes, settle
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, parameter
from rilib.model.options import DETECT, USUAL, Files, IndexOptions, PathLike, ReadOptions
from rilib.model.report import Report, rows_of
from rilib.model.requests import CalcRequest


def calc(
    peaks: Files,
    *,
    ladder: Files = (),
    anchors: PathLike | None = None,
    degree: int = 1,
    plot: PathLike | None = None,
    read: ReadOptions = DETECT,
    index: IndexOptions = USUAL,
    lookup: Lookup | None = None,
    output: PathLike | None = None,
    confirm: Codes = (),
) -> Report:
    """The RI of every peak: from ladder files, from markers among the peaks, or estimated from `anchors`.

    Rows keep the input's order and columns. `lookup` gives the RIs of anchors that state none. `output` is
    written as a table, or, if it is named like the MSP, MSL or MGF file given, as a copy of that with the RIs put in.
    """
    request = CalcRequest(
        peaks,
        ladder=ladder,
        anchors=anchors,
        degree=degree,
        plot=plot,
        read=read,
        index=index,
        output=output,
        confirm=confirm,
    )
    return calculate(request, lookup)


@progress.stages("Calculating", 2, 2, 1)
def calculate(request: CalcRequest, lookup: Lookup | None = None) -> Report:
    """Do `calc` for a request. Its `phase` and `regime` matter only to the `lookup` that the caller gives."""
    anchors, peak_files, ladder_files = request.anchors, paths(request.peaks), paths(request.ladder)
    if anchors is not None and ladder_files:
        either = parameter("ladder") + " or " + parameter("anchors")
        raise InputError("Give either " + either + ": a ladder measures what anchors only estimate.")
    if anchors is None and request.degree != 1:
        message = parameter("degree") + " belongs to " + parameter("anchors") + "."
        raise InputError(message + " With a ladder, choose the curve with " + parameter("formula") + ".")
    progress.stage("Reading")
    given_paths = progress.each(peak_files, "Reading the peak tables")
    readings = [registry.read(path, request.read, needs="rt_min") for path in given_paths]
    if not readings:
        raise InputError("Give at least one peak table.")
    if anchors is not None and len(readings) > 1:
        raise InputError("Anchors belong to one run. Give one peak table.")
    if request.output is not None:
        _require_writable(Path(request.output), readings, [*peak_files, *ladder_files, *paths(anchors or ())])
    progress.stage("Computing retention indices")
    if anchors is not None:
        report = calc_from_anchors(readings[0], anchors, request, lookup)
    else:
        report = _calc_from_ladders(readings, request)
    progress.stage("Writing the result")
    if request.output is not None:
        _write_output(Path(request.output), report, readings[0], isothermal=request.index.formula == "kovats")
    return report


def _calc_from_ladders(readings: list[Reading], request: CalcRequest) -> Report:
    ladder_files = read_ladder_files(paths(request.ladder), request.read, request.index)
    indexed = index_runs(readings, ladder_files, request.index)
    findings = settle([*chain(*map(bad_rows, readings)), *indexed.findings], request.confirm)
    runs_of: dict[Reading, list[IndexedRun]] = {reading: [] for reading in readings}
    for run in indexed.runs:
        runs_of[run.reading].append(run)
    tables = [_table(runs) for runs in runs_of.values()]
    if len(tables) > 1:
        tables = [table.assign(peak_file=each.file) for table, each in zip(tables, readings, strict=True)]
    table = pd.concat(tables, ignore_index=True)
    if request.plot is not None:
        _draw(indexed.runs, request.plot)
    return Report(_summary(indexed.runs, table), rows_of(table), findings)


def _table(runs: list[IndexedRun]) -> pd.DataFrame:
    """The result for the runs of one file. Scale, regime and origin get a column only if they may be unusual."""
    rows = pd.concat([run.rows for run in runs])
    computed = rows[["rt_min", "ri", "flags"]]
    scales = np.repeat([run.calibration.ladder.scale for run in runs], [len(run.rows) for run in runs])
    if (scales != "alkane").any() or "scale" in runs[0].reading.rows:
        computed = computed.assign(scale=scales)
    if runs[0].calibration.formula == "kovats" and "regime" not in runs[0].reading.rows:
        computed = computed.assign(regime="isothermal")
    if runs[0].calibration.extrapolate:
        computed = computed.assign(origin=np.where(rows["extrapolated"], "extrapolated", "measured"))
        computed["origin"] = computed["origin"].where(computed["ri"].notna())
    return peak_table(runs[0].reading, computed.sort_index())


def _summary(runs: list[IndexedRun], table: pd.DataFrame) -> dict[str, Any]:
    calibrations = list(dict.fromkeys(run.calibration for run in runs))
    ladders = [ladder for each in calibrations for ladder in (each.ladder, each.after) if ladder]
    names = list(dict.fromkeys(ladder.name for ladder in ladders))
    return {
        "peaks": len(table),
        "with_ri": int(table["ri"].notna().sum()),
        "runs": len(runs) if len(runs) > 1 else None,
        "scale": ", ".join(dict.fromkeys(ladder.scale for ladder in ladders)),
        "formula": calibrations[0].formula,
        "dead_time": calibrations[0].dead_time if len(calibrations) == 1 else None,
        "ladder": ", ".join(names) if len(names) <= 3 else f"{len(names)} ladders",
    }


def _draw(runs: list[IndexedRun], plot: PathLike) -> None:
    from rilib.charts import figure, ladder

    ladders = list(dict.fromkeys(run.calibration.ladder for run in runs))
    peaks = pd.concat([run.rows for run in runs])
    figure.save(ladder.draw_peaks(ladders, peaks["rt_min"].to_numpy(float), peaks["ri"].to_numpy(float)), plot)


def _require_writable(output: Path, readings: Sequence[Reading], inputs: Sequence[Path]) -> None:
    """Refuse an output that would overwrite an input, or whose ending suits neither a table nor a copy."""
    with writing_to([output]):
        for path in inputs:
            require_not_output(path)
    suffix, format = output.suffix.lower(), EDITABLE.get(readings[0].format)
    if suffix in TABLE_SUFFIXES or not (format or suffix in SUFFIXES):
        table_suffix(output)
    elif not format:
        message = f"RIs are written into a copy of an MSP, MSL or MGF file, and {readings[0].file} is none of these."
        raise InputError(message + " End the name with .csv, .tsv or .xlsx.", file=str(output))
    elif len(readings) > 1:
        raise InputError("A copy is made of one file. Give one at a time, or write a table.", file=str(output))
    elif (SUFFIXES.get(suffix) == "mgf") != (format == "mgf") or suffix not in SUFFIXES:
        message = f"The copy stays {readings[0].format}. End the name with .{format}, or with .csv for a table."
        raise InputError(message, file=str(output))


def _write_output(output: Path, report: Report, reading: Reading, *, isothermal: bool) -> None:
    """Write the report as a table, or write its RIs into a copy of the file, whose records are its rows."""
    if output.suffix.lower() in TABLE_SUFFIXES or reading.path is None:
        write_table(output, report.rows, report.summary)
    else:
        indices = {
            line: Index(row["ri"], about=_keys_beside_ri(row.get("scale"), row.get("origin"), isothermal))
            for line, row in zip(reading.rows["line"].tolist(), report.rows, strict=True)
            if row["ri"] is not None
        }
        write_copy(reading.path, reading, output, indices, EDITABLE[reading.format])
        report.summary["written"] = len(indices)
        report.findings += _old_indices(reading, list(indices))
    report.summary["output"] = str(output)


def _keys_beside_ri(scale: str | None, origin: str | None, isothermal: bool) -> dict[str, str]:
    """The keys that keep an import of the copy from taking an estimate for a measurement, or one scale for another."""
    regime = "isothermal" if isothermal else "programmed"
    return {"RI_scale": scale or "alkane", "RI_origin": origin or "measured", "Regime": regime}


def _old_indices(reading: Reading, written: list[int]) -> list[Finding]:
    """Say what became of the RIs that the records had before."""
    lines = reading.rows["line"][reading.column("ri").notna()].drop_duplicates()
    replaced, kept = lines[lines.isin(written)], lines[~lines.isin(written)]
    findings = []
    if len(replaced):
        message = f"Records that had an RI have the calculated one in the copy: {len(replaced):,}."
        findings.append(Finding("info", "replaced", message, reading.file))
    if len(kept):
        message = f"Records that got no RI keep their own ({len(kept):,} in all; this is the first)."
        message += advice(" For peaks outside the ladder, give ", parameter("extrapolate"), ".")
        findings.append(Finding("warning", "kept", message, reading.file, int(kept.iloc[0])))
    return findings
