"""Give the peaks of a table their spectra, shapes and purities from the raw runs that the table was made from."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

import pandas as pd

from rilib import progress
from rilib.formats.raw.container import SELECTED_IONS, no_run
from rilib.formats.raw.runs import RawRun, name_of, read_run
from rilib.formats.reading import IDENTITY_FIELDS, Reading
from rilib.indexing import injections
from rilib.indexing.index_runs import require_times
from rilib.indexing.injections import Injection, split_injections
from rilib.model.doubts import doubt
from rilib.model.errors import Finding, InputError
from rilib.model.message import parameter
from rilib.model.options import Files
from rilib.model.wording import first_few
from rilib.signal.acquisition import modulation_period
from rilib.signal.spectra import FRONTING, NEAR_MIN, PeakSpectrum, peak_near

PURE = 90  # per cent; a spectrum of less is mixed
_WRONG_TIME = ("no_peak", "same_peak")  # of a standard, whose RI rests on the time that was typed
_RUN_ENDINGS = (".d", ".cdf", ".mzml", ".ms", ".qgd", ".raw")


class RawFile(NamedTuple):
    file: str
    sha256: str


class WithSpectra(NamedTuple):
    """The readings in their order. A row that got its spectrum from a raw run has that run's name in `raw_file`."""

    readings: list[Reading]
    raw_files: dict[Reading, list[RawFile]]
    findings: list[Finding]


def work_with(raw: Files) -> int:
    """How many times as long it takes to read peak tables with these raw runs as without."""
    return 50 if raw else 1


def with_spectra(
    peaks: Sequence[Reading], ladders: Sequence[Reading], raw: Sequence[Path], *, only_named: bool = False
) -> WithSpectra:
    """Add to each peak what its raw run shows. A time, date, shape or purity that the table states is kept."""
    if not raw:
        return WithSpectra(list(peaks), {}, [])
    for reading in peaks:
        require_times(reading)
    in_minutes, _, _ = injections.reconcile(peaks, ladders)
    raw_of, findings = _paired([run for reading in in_minutes for run in split_injections(reading)], raw)
    done = WithSpectra([], {}, findings)
    for given, reading in progress.each(list(zip(peaks, in_minutes, strict=True)), "Taking the peak tables' spectra"):
        parts, files, clock_notes = [], [], list[Finding]()
        for run in progress.each([each for each in raw_of if each.reading is reading], "Reading the raw runs"):
            raw_run = _read_full_scans(raw_of[run])
            rows, notes = _from_raw(run, raw_run, only_named)
            parts.append(rows)
            files.append(RawFile(raw_run.file, raw_run.sha256))
            done.findings.extend(notes)
            clock_notes += () if run.acquired_at else raw_run.clock_notes
        done.readings.append(_with_columns(given, pd.concat(parts), clock_notes) if parts else given)
        done.raw_files[done.readings[-1]] = files
    return done


def _paired(runs: list[Injection], raw: Sequence[Path]) -> tuple[dict[Injection, Path], list[Finding]]:
    """Pair runs with raw files by name; or, if there are as many of each and no name is against it, in order."""
    namesakes = [[run for run in runs if _stem(run.name) == _stem(name_of(path))] for path in raw]
    by_name = {found[0]: path for found, path in zip(namesakes, raw, strict=True) if len(found) == 1}
    if len(by_name) == len(raw):
        without = [run.place for run in runs if run not in by_name]
        message = f"No raw run is named like {first_few(without, 4)}, whose peaks get no spectra."
        return by_name, [Finding("info", "no_raw_run", message)] if without else []
    if len(runs) == len(raw) and all(run in found for run, found in zip(runs, namesakes, strict=True) if found):
        in_order = dict(zip(runs, raw, strict=True))
        pairs = first_few([f"{run.place} with {name_of(path)}" for run, path in in_order.items()], 4)
        message = f"Their names do not match, so runs and raw files were paired in the order given: {pairs}."
        return in_order, [doubt("raw_paired", message)] if len(raw) > 1 else []
    message = (
        f"Nothing says which raw file ({first_few([name_of(path) for path in raw], 4)}) goes with which run "
        f"({first_few([run.name for run in runs], 4)}). Name each like its run, or give "
    )
    raise InputError(message + parameter("raw") + " one file for each run, in their order.", code="which_raw")


def _stem(name: str) -> str:
    path = PureWindowsPath(name.strip().casefold())
    return path.stem if path.suffix in _RUN_ENDINGS else path.name


def _read_full_scans(path: Path) -> RawRun:
    """Read a raw run, and refuse one that says it has no electron-ionisation spectra, or that is modulated."""
    run = read_run(path)
    if run.holds:
        raise no_run(run.holds, run.file)
    if period := modulation_period(run.scans):
        message = (
            f"This is a GCxGC run: its peaks come in slices, {period:.1f} s apart, and one time does not tell which "
            "is meant. Export the spectra with the peak table, and leave out "
        )
        raise InputError(message + parameter("raw") + ".", code="gcxgc", file=run.file)
    return run


def _from_raw(run: Injection, raw: RawRun, only_named: bool) -> tuple[pd.DataFrame, list[Finding]]:
    """What the raw run adds to each of the injection's rows."""
    progress.step(f"Taking the spectra from {raw.file}")
    rows = run.rows[run.rows["rt_min"] > 0]
    if only_named:
        rows = rows[rows.reindex(columns=list(IDENTITY_FIELDS)).notna().any(axis="columns")]
    peak_at = {time: peak_near(raw.scans, time) for time in progress.each(rows["rt_min"].unique(), "Taking spectra")}
    if {peak.selected for peak in peak_at.values() if peak} == {True}:
        raise no_run(SELECTED_IONS, raw.file)
    added, findings = {}, list[Finding]()
    taken: dict[float, float] = {}  # the time that led to each apex
    for place, name, time, line in rows.reindex(columns=["name", "rt_min", "line"]).itertuples():
        peak, what = peak_at[time], f"{name if isinstance(name, str) else 'The peak'} at {time:.6g} min"
        remarks = _remarks(peak, time, raw)
        if peak and not peak.selected:
            added[place] = (peak.text, peak.purity, peak.asymmetry, peak.tailing)
            if (other := taken.setdefault(peak.rt_min, time)) != time:
                remarks["same_peak"] = (
                    f"leads to the same peak of {raw.file} as {other:.6g} min does. Check both times."
                )
        for code, text in remarks.items():
            if only_named and code in _WRONG_TIME:
                findings.append(doubt(code, f"{what} {text}", file=run.reading.file, line=line))
            else:
                findings.append(Finding("warning", code, f"{what} {text}", run.reading.file, line))
    found = pd.DataFrame(list(added.values()), list(added), ["spectrum", "purity", "asymmetry", "tailing"])
    found = found.astype({"purity": float, "asymmetry": float, "tailing": float}).round(2).assign(raw_file=raw.file)
    found = found.reindex(run.rows.index)
    return found.assign(acquired_at=None if run.acquired_at else raw.acquired_at), findings


def _remarks(peak: PeakSpectrum | None, time: float, raw: RawRun) -> dict[str, str]:
    """What is wrong with a peak, by code. Each text continues a sentence that begins with the peak's name."""
    if peak is None:
        first, last = raw.scans.times[[0, -1]]
        where = f"has no peak within {NEAR_MIN:g} min in {raw.file}"
        if not first <= time <= last:
            where = f"lies outside {raw.file}, which runs from {first:.2f} to {last:.2f} min"
        return {"no_peak": f"{where}, and so gets no spectrum. Check the time, and that it is the right run."}
    if peak.selected:
        return {"selected_ions": f"lies where {raw.file} has {SELECTED_IONS}."}
    remarks = {}
    if peak.saturated:
        remarks["overload"] = "is overloaded: it saturated the detector, so its spectrum is from its flanks. Dilute it."
    elif peak.asymmetry is not None and peak.asymmetry < FRONTING:
        remarks["overload"] = (
            f"is overloaded: it fronts (asymmetry {peak.asymmetry:.2f}), so its apex is late. Dilute it."
        )
    if peak.purity < PURE:
        remarks["mixed_spectrum"] = (
            f"has a mixed spectrum (purity {peak.purity:.0f}%): another compound elutes with it in {raw.file}."
        )
    return remarks


def _with_columns(reading: Reading, added: pd.DataFrame, notes: list[Finding]) -> Reading:
    """Fill the reading's empty cells from the raw run. Only a spectrum replaces the table's own."""
    added = added.reindex(reading.rows.index).dropna(axis="columns", how="all")
    columns = {}
    for name in map(str, added):
        own = reading.column(name)
        new = added[name].astype(own.dtype)
        columns[name] = new.fillna(own) if name == "spectrum" else own.fillna(new)
    return replace(reading, rows=reading.rows.assign(**columns), findings=(*reading.findings, *notes))
