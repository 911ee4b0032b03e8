"""The peaks of some files with their RIs: from a ladder, from markers among them, or as the file gives them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from rilib.chemistry.phases import find_phase
from rilib.errors import Finding, InputError
from rilib.formats.reading import NUMBER_FIELDS, TEXT_FIELDS, Reading
from rilib.importing.indexing import Indexed, index_runs
from rilib.importing.injections import injections
from rilib.importing.peak_table import bad_rows
from rilib.options import IndexOptions, Regime
from rilib.retention.calibration import Calibration
from rilib.store import candidates, settings
from rilib.store.candidates import Shelf
from rilib.store.db import Db
from rilib.store.phases import own_phases

_NO_RI = "the file gives no RI"


@dataclass(frozen=True)
class Peaks:
    """`rows` has a row per input row, in order, with every field of a Reading and these:

    `file` and `run` (names); `run_number` and `peak_number` (from 0; rival hits share theirs); and `flags`, which says
    what is doubtful about an RI or why there is none. `calibrations` is by run number, for those that have a ladder.
    """

    rows: pd.DataFrame
    shelf: Shelf
    calibrations: dict[int, Calibration]
    findings: list[Finding]


def states_ris(reading: Reading) -> bool:
    return bool(reading.column("ri").notna().any())


def peaks_of(
    db: Db,
    readings: Sequence[Reading],
    ladders: Sequence[Reading] | None,
    phase: str,
    source: str | None,
    regime: Regime | None,
    index: IndexOptions,
) -> Peaks:
    """A ladder goes before a file's own RIs, and those before its markers. `ladders` None: compute no RI at all."""
    for reading in readings:
        if not states_ris(reading) and reading.column("rt_min").isna().all():
            message = "It has neither times nor RIs. Name their column with --column rt=HEADER or --column ri=HEADER."
            raise InputError(message, code="no_times", file=reading.file)
    timed = [each for each in readings if ladders or (ladders is not None and not states_ris(each))]
    indexed = index_runs(timed, ladders or (), index) if timed else Indexed([], [])
    findings, files, calibrations, numbers = list(indexed.findings), [], {}, count()
    for reading in readings:
        parts = []
        for run, number in zip((run for run in indexed.runs if run.reading is reading), numbers, strict=False):
            calibrations[number] = run.calibration
            oven = {"regime": "isothermal"} if run.calibration.formula == "kovats" else {}
            parts.append(run.rows.assign(run=run.name, run_number=number, scale=run.calibration.ladder.scale, **oven))
        if not parts:
            parts = _as_stated(reading, numbers)
            findings += reading.findings
        findings += bad_rows(reading)
        files.append(pd.concat(parts).sort_index().assign(file=reading.file))
    rows = pd.concat(files, ignore_index=True)
    whole = replace(readings[0], rows=rows)
    rows = rows.assign(**{name: whole.column(name) for name in (*TEXT_FIELDS, *NUMBER_FIELDS) if name not in rows})
    shelf = candidates.shelf(db, phase, _only(rows, "scale", index.scale), _only(rows, "regime", regime), source)
    findings += [*settings.staleness(db), *shelf.findings, *_set_aside_other_phases(db, rows, shelf)]
    return Peaks(rows.assign(peak_number=_peak_numbers(rows)), shelf, calibrations, list(dict.fromkeys(findings)))


def _as_stated(reading: Reading, numbers: Iterator[int]) -> list[pd.DataFrame]:
    ri, origin = reading.column("ri"), reading.column("origin")
    flags = origin.where(origin != "measured").fillna("").mask(ri.isna(), _NO_RI)
    stated = replace(reading, rows=reading.rows.assign(ri=ri, flags=flags))
    return [run.rows.assign(run=run.name, run_number=next(numbers)) for run in injections(stated)]


def _only(rows: pd.DataFrame, field: str, given: Any) -> Any:
    """The one scale, or regime, of all the peaks."""
    stated = list(dict.fromkeys([*rows[field].dropna().unique(), *filter(None, [given])]))
    if len(stated) > 1:
        raise InputError(
            f"RIs of more than one {field} ({', '.join(stated)}) cannot be compared with one set of values. "
            f"Check --{field}, and give each {field}'s peaks on their own.",
            code=f"other_{field}",
        )
    return next(iter(stated), None)


def _set_aside_other_phases(db: Db, rows: pd.DataFrame, shelf: Shelf) -> list[Finding]:
    """A row that names a column of another family loses its RI, which would mean nothing on this one."""
    own, findings = own_phases(db), []
    for typed in rows["phase"].dropna().unique():
        phase = find_phase(typed, own)
        if phase and phase.family != shelf.phase.family and phase.name != shelf.phase.phase_class:
            other = rows["phase"] == typed
            rows.loc[other, ["ri", "flags"]] = [np.nan, f"measured on {typed}, not on {shelf.phase.family}"]
            message = f"{other.sum():,} rows are on {typed}, which is not {shelf.phase.family}: they were not compared."
            first = rows[other].iloc[0]
            findings.append(Finding("warning", "other_phase", message, first["file"], int(first["line"])))
    return findings


def _peak_numbers(rows: pd.DataFrame) -> pd.Series:
    """Rows of a run at one place are rival hits if they share a scan or, without one, have a time and a match."""
    rivals = rows["scan"].notna() | (rows["match"].notna() & rows["rt_min"].notna())
    apart = rows[["run_number", "scan", "rt_min", "rt2_s", "ri"]].assign(alone=np.where(rivals, -1, rows.index))
    return apart.groupby(list(apart), sort=False, dropna=False).ngroup()
