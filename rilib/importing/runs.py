"""`import run`: peak tables of standard runs, indexed with their ladders."""

import datetime as dt
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rilib import progress
from rilib.chemistry import spectra
from rilib.chemistry.identity.peak_groups import grouped
from rilib.chemistry.structures.ions import added_mass
from rilib.files import paths
from rilib.formats import registry
from rilib.formats.arrays import Arrays
from rilib.formats.reading import Reading
from rilib.importing.earlier_imports import TablesByTime
from rilib.importing.file_rows import (
    IncomingFile,
    begin_table,
    join_runs,
    lines_to_skip,
    refuse_bad,
    screen,
    state_obtained_from,
    store_values,
)
from rilib.importing.import_report import HowRead, Imported, reported
from rilib.importing.importing_again import Campaign, ImportAgain
from rilib.importing.ladders import KnownLadders, LadderWriter, indexes_alike
from rilib.importing.methods import correction_notes, describe_method, replaced_method_doubts, usual_method
from rilib.importing.sources import sources_named
from rilib.importing.stated_options import contradictions_of_run, contradictions_of_sheet
from rilib.indexing.calibrating import for_isothermal_oven
from rilib.indexing.index_runs import IndexedRun, index_runs
from rilib.indexing.ladders.ladder_files import read_ladder_files
from rilib.indexing.raw_spectra import RawFile, with_spectra, work_with
from rilib.memory import garbage_collection_paused
from rilib.model.doubts import Doubt, doubt
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, parameter
from rilib.model.options import IndexOptions, Regime, as_list, given, stated
from rilib.model.record_types import Method, Run, Source
from rilib.model.report import Report
from rilib.model.requests import ImportRunRequest
from rilib.store import imports, measurements, records
from rilib.store.db import Db
from rilib.store.imports import TableRow
from rilib.store.measurements import NamedSpectrum
from rilib.store.methods import phase_names

# A run has these from its ladder, source and method, whatever its peak table says.
_NOT_FROM_PEAKS = ("ri", "source", "citation", "doi", "licence", "phase", "method", "scale", "regime", "temperature_c")
_NOT_FROM_LADDERS = ("library_ri", "match", "mz", "spectrum", "asymmetry", "tailing", "resolution", "purity")

_UNLIKE = 700  # of 1000; two instruments' spectra of one compound seldom match less
_ISOTOPES = 4  # m/z above the molecular ion that 13C, 30Si and 34S reach; each Cl or Br adds two
_TELLING = 0.02  # of the base peak: a smaller ion may be the background's


@garbage_collection_paused()
def import_run(db: Db, request: ImportRunRequest) -> Report:
    return reported(db, lambda: store_runs(db, request), request.confirm)


@progress.stages("Importing the runs", 5, 1, 3)
def store_runs(db: Db, request: ImportRunRequest, manifest: Campaign | None = None) -> Imported:
    """Index the peak tables and store their named peaks. `date` and `operator` stand in where a file gives none."""
    source = sources_named(db, {request.source: {}})[request.source]
    methods_before = {each.id for each in records.every(db, Method)}
    method = _method(db, request)
    index = _index_options(request.index, method)
    day = _iso_date(request.date)
    progress.stage("Reading", work_with(request.raw))
    given_paths = progress.each(paths(request.peaks), "Reading the peak tables")
    tables = [registry.read(path, request.read, needs="rt_min") for path in given_paths]
    ladder_files = read_ladder_files(paths(request.ladder), request.read, index)
    raw = with_spectra(tables, ladder_files, paths(request.raw), only_named=True)
    peaks = [_dated(reading, day) for reading in raw.readings]
    progress.stage("Computing retention indices")
    read_before = manifest.ladders if manifest else {}
    known = read_before.get((source.id, method.id)) or KnownLadders(db, source.id, method.id)
    read_before[source.id, method.id] = known
    ladders = LadderWriter(db, known, ladder_files, day)
    indexed = index_runs(
        peaks, ladder_files, index, earlier=list(known.as_corrected), is_corrected=ladders.is_corrected
    )
    runs = [replace(run, operator=run.operator or request.operator) for run in indexed.runs]
    options = stated(
        request.read,
        index,
        source=request.source,
        phase=request.phase,
        method=request.method,
        obtained_from=request.obtained_from,
        skip_bad=request.skip_bad,
        skip_lines=request.skip_lines,
        replicate=request.replicate,
        confirm=as_list(request.confirm),
    ) | given(temperature=request.temperature)
    places_of = grouped(range(len(runs)), lambda place: runs[place].reading)
    files = []
    for reading, table in zip(peaks, raw.readings, strict=True):
        own = {place: runs[place] for place in places_of[reading]}
        used = _ladder_options(own.values(), ladders) | _raw_options(raw.raw_files.get(table, []))
        files.append(_peaks_of(reading, own, source, method, options | used))
    skipped = lines_to_skip(peaks, request.skip_lines)
    for incoming in files:
        screen(incoming, skipped[incoming.reading])
        state_obtained_from(incoming, request.obtained_from)
    refuse_bad(files, request.skip_bad)

    campaign, stored_runs = manifest or Campaign({each.path for each in files}), 0
    with_peaks, by_time = _runs_in(files, runs), TablesByTime(db, files)
    progress.stage("Storing")
    for incoming in progress.each(files, "Storing the runs"):
        again = ImportAgain(db, incoming, request, campaign, by_time)
        if len(incoming.arrays):
            import_id = begin_table(db, incoming, again.continued)
            stored_runs += _assign_runs(db, incoming, import_id, runs, again.injections.runs, ladders)
            store_values(db, incoming, import_id, "calculated")
            incoming.findings += replaced_method_doubts(db, import_id, incoming.reading.file)
            incoming.findings += _spectrum_doubts(db, incoming, import_id)
        again.finish()
    of_indices = _asked_of_new_runs([*indexed.findings, *raw.findings], with_peaks, _runs_in(files, runs))
    findings = [*of_indices, *correction_notes(db, method), *dict.fromkeys(ladders.findings)]
    phase = phase_names(db)[method.phase_id]
    for reading in peaks:
        findings += contradictions_of_run(db, reading, source.name, phase)
        findings += contradictions_of_sheet(db, reading, source.name, phase)
    done = Imported(findings=findings, summary={"runs": stored_runs, "method": method.name})
    if method.id not in methods_before and not request.method and imports.remove_method_if_unused(db, method.id):
        done.summary["method"] = None  # any peaks are those of stored runs, which have another
    if raw.raw_files:
        done.summary["spectra"] = sum(int(each.arrays.filled("raw_file").sum()) for each in files if each.import_id)
    for incoming in files:
        done.add_file(incoming, _NOT_FROM_PEAKS, indexed.units[incoming.reading])
    done.readings += [HowRead.of(each, _NOT_FROM_LADDERS, indexed.units[each], is_ladder=True) for each in ladder_files]
    return done


def _method(db: Db, request: ImportRunRequest) -> Method:
    """The method that the request names, or else the source's usual one on the phase. A new one is made."""
    name, phase, temperature = request.method, request.phase, request.temperature
    if name and not phase:
        known = records.find_by_name(db, Method, name)
        return describe_method(db, known.name, phase_names(db)[known.phase_id], isothermal_c=temperature)
    if not phase:
        either = parameter("phase") + " (the column's name) or " + parameter("method")
        raise InputError("Say what the runs were on: give " + either + ".", code="no_phase")
    if name and records.name_key(name) in records.by_name(db, Method):
        return describe_method(db, name, phase, isothermal_c=temperature)
    regime: Regime = "isothermal" if request.index.formula == "kovats" or temperature is not None else "programmed"
    if name:
        return describe_method(db, name, phase, regime, isothermal_c=temperature)
    return usual_method(db, request.source, phase, regime, temperature)


def _index_options(index: IndexOptions, method: Method) -> IndexOptions:
    """Fit the options to the method's oven. A programmed one cannot take the Kovats formula."""
    if method.regime == "isothermal":
        return for_isothermal_oven(index, method.dead_time_min)
    if index.formula == "kovats":
        raise InputError(
            f'The Kovats formula is for an isothermal oven, and the method "{method.name}" is programmed.'
            + advice(" Leave out ", parameter("formula"), ", or name an isothermal method."),
            code="method_differs",
        )
    return index


def _iso_date(day: str | dt.date | None) -> str | None:
    if day is None or isinstance(day, dt.date):
        return day.isoformat() if day else None
    try:
        moment = dt.datetime.fromisoformat(day)
    except ValueError:
        raise InputError(f'"{day}" is not a date. Write it as 2026-03-31, or 2026-03-31T14:05.') from None
    return moment.isoformat() if len(day) > len("2026-03-31") else moment.date().isoformat()


def _dated(reading: Reading, day: str | None) -> Reading:
    if not day:
        return reading
    return replace(reading, rows=reading.rows.assign(acquired_at=reading.column("acquired_at").fillna(day)))


def _ladder_options(runs: Iterable[IndexedRun], ladders: LadderWriter) -> dict[str, list[str]]:
    """The names of the ladder files that index these runs, which are recorded with their import."""
    used = ladders.given(file for run in runs for file in (*run.ladder_files, *run.after_files))
    return {"ladders": [each.file for each in used]} if used else {}


def _raw_options(files: Sequence[RawFile]) -> dict[str, list[str]]:
    """The raw runs' names and checksums, which are recorded with the import."""
    return {"raw": [each.file for each in files], "raw_sha256": [each.sha256 for each in files]} if files else {}


def _peaks_of(
    reading: Reading, runs: Mapping[int, IndexedRun], source: Source, method: Method, options: Mapping[str, Any]
) -> IncomingFile:
    """The peaks of a file's runs, without its markers. Each has the `place` of its run among those of all files."""
    sizes = [len(run.rows) for run in runs.values()]
    parts = [run.rows for run in runs.values()]
    rows = Arrays.of(pd.concat(parts) if len(parts) > 1 else parts[0]).assign(
        place=np.repeat(list(runs), sizes),
        scale=np.array([run.calibration.ladder.scale for run in runs.values()], object).repeat(sizes),
        source_id=source.id,
        method_id=method.id,
        phase_id=method.phase_id,
        regime=method.regime,
        method=options.get("method"),
        temperature_c=method.isothermal_c,
    )
    incoming = IncomingFile(reading, rows.where(rows.index.argsort()) if len(parts) > 1 else rows, options, "run")
    if not reading.arrays.filled("acquired_at").any():
        incoming.day = next(iter(runs.values())).acquired_at
    incoming.pass_over(incoming.arrays["is_marker"], "markers")
    return incoming


def _runs_in(files: Sequence[IncomingFile], runs: Sequence[IndexedRun]) -> list[IndexedRun]:
    """The runs that still have rows in these files."""
    return [runs[place] for file in files for place in file.arrays.distinct("place")]


def _asked_of_new_runs(findings: list[Finding], given: list[IndexedRun], stored: list[IndexedRun]) -> list[Finding]:
    """Make a warning of each doubt on which no new value rests. Of the runs `given`, the `stored` have new values."""
    of_given, of_stored = ({each for run in runs for each in run.ladder_findings} for runs in (given, stored))
    harmless = of_given - of_stored if stored else set(findings)
    return [each.as_warning() if isinstance(each, Doubt) and each in harmless else each for each in findings]


def _assign_runs(
    db: Db,
    incoming: IncomingFile,
    import_id: int,
    runs: Sequence[IndexedRun],
    stored: Mapping[int, TableRow],
    ladders: LadderWriter,
) -> int:
    """Give each row its `run_id`, and return how many runs are new.

    `stored` has, by a row's place, a value of its injection. The row joins that value's run if it gives the same RI.
    """
    rows, run_ids, joining = incoming.arrays, {}, dict[int, TableRow]()
    places, is_named, is_batched = rows["place"].tolist(), rows.filled("run"), rows.filled("batch")
    for place, own in grouped(range(len(rows)), places.__getitem__).items():
        value = stored.get(rows.index[own[0]])
        if value and value.run_id and indexes_alike(db, value.run_id, rows.where(np.array(own))):
            joining |= dict.fromkeys(rows.index[own], value)
        else:
            record = _as_record(runs[place], ladders, import_id)
            named, batched = bool(is_named[own].any()), bool(is_batched[own].any())
            run_ids[place] = imports.add_run(db, record, sample_stated=named, batch_stated=batched)
    ladders.seal()
    incoming.assign(run_id=np.array([run_ids.get(place, 0) for place in places]))
    join_runs(incoming, joining)  # these were the zeros
    return len(run_ids)


def _as_record(run: IndexedRun, ladders: LadderWriter, import_id: int) -> Run:
    """The record of a run, whose ladders are stored on the way.

    Its batch is the one that its file names, or else its day, or else its ladder.
    """
    calibration = run.calibration
    ladder_id = ladders.id_of(calibration.ladder, run.ladder_files, import_id)
    after_id = ladders.id_of(calibration.after, run.after_files[::-1], import_id) if calibration.after else None
    batches = run.rows["batch"].dropna().tolist() if "batch" in run.rows else []
    return Run(
        id=0,
        import_id=import_id,
        source_id=ladders.known.source_id,
        method_id=ladders.known.method_id,
        sample=run.name,
        batch=next(iter(batches), run.acquired_at[:10] if run.acquired_at else f"ladder {ladder_id}"),
        acquired_at=run.acquired_at,
        position=run.position,
        operator=run.operator,
        ladder_id=ladder_id,
        ladder_after_id=after_id,
        ladder_weight=calibration.weight if calibration.after else None,
        formula=calibration.formula,
        dead_time_min=calibration.dead_time,
        dead_time_estimated=calibration.dead_time_estimated,
        extrapolate=calibration.extrapolate,
    )


def _spectrum_doubts(db: Db, incoming: IncomingFile, import_id: int) -> list[Finding]:
    """The doubts about spectra from raw runs, just stored, that can hardly be those of the compounds named."""
    if "raw_file" not in incoming.arrays:
        return []
    rows = incoming.rows[incoming.rows["raw_file"].notna()].set_index("measurement_id")
    typed = dict(zip(rows.index, rows[["name", "rt_min", "line"]].itertuples(index=False), strict=True))
    new = measurements.spectra_with_formulas(db, list(typed))
    known = measurements.best_spectra(db, {each.analyte_id for each in new}, but_import=import_id)
    findings: list[Finding] = []
    for each in new:
        (name, rt_min, line), best = typed[each.measurement_id], known.get(each.analyte_id)
        doubts = {"heavy_ions": _too_heavy(each), "unlike_library": best and _unlike(each, best)}
        what = f"{name} at {rt_min:.6g} min "
        findings += [
            doubt(code, what + text, file=incoming.reading.file, line=line) for code, text in doubts.items() if text
        ]
    return findings


def _too_heavy(spectrum: NamedSpectrum) -> str | None:
    """Describe the ions that are heavier than the molecule, if there are any. The molecular ion may be absent."""
    mass = (spectrum.exact_mass or math.nan) + added_mass(spectrum.derivative or "")
    halogens = sum(int(count or 1) for count in re.findall(r"(?:Cl|Br)(\d*)", spectrum.formula or ""))
    mz, intensity = np.array(spectrum.peaks.replace(":", " ").split(), float).reshape(-1, 2).T
    heavy = (mz > mass + _ISOTOPES + 2 * halogens) & (intensity >= _TELLING * intensity.max())
    if not heavy.any():
        return None
    return (
        f"has ions too heavy for it, such as m/z {mz[heavy][intensity[heavy].argmax()]:.0f}: its molecule weighs "
        f"{mass:.0f}. Check the name and the time, and that any derivative is named."
    )


def _unlike(spectrum: NamedSpectrum, best: measurements.BestSpectrum) -> str | None:
    """Describe the mismatch with the library's best spectrum of the compound, if there is one."""
    match = spectra.cosine(spectra.weighted(spectrum.peaks), spectra.weighted(best.peaks))
    if not match < _UNLIKE:
        return None
    return (
        f"has a spectrum unlike the library's for this compound (match {match:.0f} of 1000, with value "
        f"{best.measurement_id}). One of the two is another compound, or mixed: check the name and the time."
    )
