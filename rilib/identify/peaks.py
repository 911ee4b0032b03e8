"""The peaks of some files with their RIs: from a ladder, from markers among them, or as the file gives them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from rilib.chemistry.phases.catalogue import find_phase, is_unlike, phase_in_title
from rilib.formats.reading import NUMBER_FIELDS, TEXT_FIELDS, Reading
from rilib.indexing.calibrating import for_isothermal_oven
from rilib.indexing.index_runs import IndexedRun, index_runs
from rilib.indexing.injections import split_injections
from rilib.indexing.ladders.corrected_ladders import CorrectedLadders
from rilib.indexing.peak_table import bad_rows
from rilib.model.doubts import Choice, Doubt, contradiction, doubt
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, parameter
from rilib.model.options import IndexOptions
from rilib.model.record_types import Method
from rilib.model.requests import FilterRequest, NamingRequest
from rilib.retention.calibration import Calibration
from rilib.retention.ladder import Ladder
from rilib.store import records, settings
from rilib.store.comparison import Comparison, comparison_for, phase_or_that_of
from rilib.store.db import Db
from rilib.store.methods import known_phase, own_phases

Markers = Literal["any", "unscored", "none"]  # which rows may serve: those without a match factor are "unscored"

_MARKER = "a marker of the ladder"
_NO_RI = "the file gives no RI"


@dataclass(frozen=True)
class Peaks:
    """The peaks of some files, and the library's values to compare them with.

    `rows` has a row for each input row, in order, with every field of a Reading and these: `file` and `run` (names);
    `run_number` and `peak_number` (from 0; rival hits share theirs); `is_marker`; and `flags`, which says what is
    doubtful about an RI or why there is none. `calibrations` are those of the ladders used.
    """

    rows: pd.DataFrame
    comparison: Comparison
    calibrations: list[Calibration]
    findings: list[Finding]


def require_top(top: int | None) -> None:
    if top is not None and top < 1:
        raise InputError(parameter("top") + f" must be 1 or more, not {top}.")


def states_ris(reading: Reading) -> bool:
    return bool(reading.column("ri").notna().any())


def peaks_of(
    db: Db,
    readings: Sequence[Reading],
    ladders: Sequence[Reading],
    request: NamingRequest | FilterRequest,
    *,
    markers: Markers = "any",
) -> Peaks:
    """Give the peaks their RIs: from the ladders, or else as their file states, or else from `markers` among them."""
    for reading in readings:
        _require_times_or_ris(reading)
    corrected = CorrectedLadders(db)
    indexed, findings = _indexed_runs(readings, ladders, _as_the_oven_needs(db, request), markers, corrected)
    for reading, runs in zip(readings, indexed, strict=True):
        if not runs:
            findings += reading.findings
        findings += bad_rows(reading)
    rows = _in_one_table(readings, indexed)

    scale, regime = _the_only("scale", rows, request.index.scale), _the_only("regime", rows, request.regime)
    isothermal = regime == "isothermal"  # else a column of temperatures may be those at which the peaks elute
    temperature = _the_only("temperature_c", rows, request.temperature) if isothermal else request.temperature
    rows = rows.drop(columns="temperature_c", errors="ignore")
    comparison, notes = comparison_for(db, request.phase, scale, regime, request.source, request.method, temperature)
    phase = phase_or_that_of(db, request.phase, request.method)
    rows, on_other_phases = _without_other_phases(db, rows, phase)
    findings += [each for reading in readings for each in sheet_of_other_phase(db, reading, phase)]
    findings += [*settings.staleness(db), *map(_doubt_if_other_oven, notes), *on_other_phases]
    calibrations = [run.calibration for runs in indexed for run in runs]
    for ladder in dict.fromkeys(each for used in calibrations for each in (used.ladder, used.after) if each):
        findings += corrected.doubts_if_uncorrected(ladder)
    return Peaks(rows.assign(peak_number=_peak_numbers(rows)), comparison, calibrations, list(dict.fromkeys(findings)))


def _doubt_if_other_oven(note: Finding) -> Finding:
    """Make a doubt of the note that the library has only isothermal values, for a run not said to be isothermal."""
    if note.code != "isothermal_only":
        return note
    evidence = note.message + " They do not hold for a programmed oven."
    isothermal = Choice.of("The run is isothermal", regime="isothermal")
    return doubt(note.code, evidence, isothermal, Choice.of("It is programmed", regime="programmed"), as_read=None)


def _as_the_oven_needs(db: Db, request: NamingRequest | FilterRequest) -> IndexOptions:
    """The options for indexing. An isothermal method, or a temperature, calls for the Kovats formula."""
    index, method = request.index, records.find_by_name(db, Method, request.method) if request.method else None
    if method and method.regime == "isothermal":
        return for_isothermal_oven(index, method.dead_time_min)
    return index if request.temperature is None else for_isothermal_oven(index, None)


def _require_times_or_ris(reading: Reading) -> None:
    if not states_ris(reading) and reading.column("rt_min").isna().all():
        either = parameter("column", "rt=HEADER") + " or " + parameter("column", "ri=HEADER")
        message = "It has neither times nor RIs." + advice(" Name their column with ", either, ".")
        raise InputError(message, code="no_times", file=reading.file)


def _indexed_runs(
    readings: Sequence[Reading],
    ladders: Sequence[Reading],
    index: IndexOptions,
    markers: Markers,
    corrected: CorrectedLadders,
) -> tuple[list[list[IndexedRun]], list[Finding]]:
    """The indexed runs of each reading. A reading whose own RIs are to be taken has none."""
    to_index: dict[int, Reading] = {}
    for position, reading in enumerate(readings):
        if ladders:
            to_index[position] = reading
        elif markers != "none" and not states_ris(reading):
            to_index[position] = _hits_unnamed(reading, markers)
    if not to_index:
        return [[] for _ in readings], []
    notes = []

    def as_corrected(ladder: Ladder) -> Ladder:
        if not (twin := corrected.twin(ladder)):
            return ladder
        message = f"This ladder has been corrected in the library, and is used so ({corrected.in_words(twin)})."
        notes.append(Finding("info", "corrected_ladder", message, ladder.name or None))
        return replace(ladder, markers=corrected.now[twin].markers, dropped=corrected.now[twin].dropped)

    indexed = index_runs(list(to_index.values()), ladders, index, as_corrected=as_corrected)
    runs = [[run for run in indexed.runs if run.reading is to_index.get(position)] for position in range(len(readings))]
    return runs, [*indexed.findings, *notes]


def _hits_unnamed(reading: Reading, markers: Markers) -> Reading:
    """Hide the names that must not serve as markers. A rival hit must not, since alkanes' spectra are much alike."""
    scored = reading.column("match").notna()
    positions = reading.rows[scored].reindex(columns=["run", "rt_min", "rt2_s"]).dropna(subset="rt_min")
    names = reading.column("name")
    if markers == "unscored" or positions.duplicated().any():
        names = names.mask(scored)
    return replace(reading, rows=reading.rows.assign(name=names))


def _in_one_table(readings: Sequence[Reading], indexed: list[list[IndexedRun]]) -> pd.DataFrame:
    files, runs_so_far = [], 0
    for reading, runs in zip(readings, indexed, strict=True):
        tables = [_as_indexed(run) for run in runs] or _as_stated(reading)
        numbered = [table.assign(run_number=number) for number, table in enumerate(tables, start=runs_so_far)]
        runs_so_far += len(tables)
        files.append(pd.concat(numbered).sort_index().assign(file=reading.file, name=reading.column("name")))
    rows = pd.concat(files, ignore_index=True)
    together = replace(readings[0], rows=rows)
    return rows.assign(**{name: together.column(name) for name in (*TEXT_FIELDS, *NUMBER_FIELDS) if name not in rows})


def _as_indexed(run: IndexedRun) -> pd.DataFrame:
    rows, is_marker = run.rows.assign(run=run.name, scale=run.calibration.ladder.scale), run.rows["is_marker"]
    if run.calibration.formula == "kovats":
        rows["regime"] = "isothermal"
    if is_marker.any():
        rows.loc[is_marker, "flags"] = (f"{_MARKER}; " + rows["flags"][is_marker]).str.rstrip("; ")
    return rows


def _as_stated(reading: Reading) -> list[pd.DataFrame]:
    """A table for each run, with the file's own RIs."""
    ri, origin = reading.column("ri"), reading.column("origin")
    flags = origin.where(origin != "measured").fillna("").mask(ri.isna(), _NO_RI)
    stated = replace(reading, rows=reading.rows.assign(ri=ri, flags=flags, is_marker=False))
    return [run.rows.assign(run=run.name) for run in split_injections(stated)]


def _the_only(field: Literal["scale", "regime", "temperature_c"], rows: pd.DataFrame, given: object) -> Any:
    """The one value that the peaks and the request state, if they state any."""
    stated = rows[field].dropna().unique().tolist() if field in rows else []
    if given not in (None, "", *stated):
        stated.append(given)
    if len(stated) > 1:
        name = field.removesuffix("_c")
        message = (
            f"RIs of more than one {name} ({', '.join(map(str, stated))}) cannot be compared with one set of values."
        )
        remedy = " Check " + parameter(name) + f", and give each {name}'s peaks on their own."
        raise InputError(message + remedy, code=f"other_{name}")
    return stated[0] if stated else None


def sheet_of_other_phase(db: Db, reading: Reading, phase: str) -> list[Doubt]:
    """The doubt if a sheet is named after a phase of another family, unless all its rows name their own."""
    if not reading.sheet or not reading.column("phase").hasnans:
        return []
    own = own_phases(db)
    named = phase_in_title(reading.sheet, own)
    if not named or not is_unlike(named, known_phase(phase, own)):
        return []
    where = f'the sheet is named "{reading.sheet}"'
    return [contradiction("sheet_name", "phase", phase, named.name, where, reading.file)]


def _without_other_phases(db: Db, rows: pd.DataFrame, phase: str) -> tuple[pd.DataFrame, list[Finding]]:
    """Take the RI from each row that names a column of another family, since it means nothing on this one."""
    own, findings = own_phases(db), []
    meant = known_phase(phase, own)
    for typed in rows["phase"].dropna().unique():
        if not is_unlike(find_phase(typed, own), meant):
            continue
        other = rows["phase"] == typed
        flags = rows["flags"].mask(other, f"measured on {typed}, not on {meant.family}")
        rows = rows.assign(ri=rows["ri"].mask(other), flags=flags)
        message = f"Not compared, since {typed} is not {meant.family}: {other.sum():,} of the rows."
        message += " Check " + parameter("phase") + "."
        first = rows[other].iloc[0]
        findings.append(Finding("warning", "other_phase", message, first["file"], int(first["line"])))
    return rows, findings


def _peak_numbers(rows: pd.DataFrame) -> pd.Series:
    """Number the peaks. Rows at one place in a run are hits for one peak if they have a scan, or a time and a match."""
    may_be_rivals = rows["scan"].notna() | (rows["match"].notna() & rows["rt_min"].notna())
    keys = rows[["run_number", "scan", "rt_min", "rt2_s", "ri"]].assign(own_row=np.where(may_be_rivals, -1, rows.index))
    return keys.groupby(list(keys), sort=False, dropna=False).ngroup()
