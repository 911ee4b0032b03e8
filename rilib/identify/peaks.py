"""The peaks of some files with their RIs: from a ladder, from markers among them, or as the file gives them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, Literal

import numpy as np
import pandas as pd

from rilib.chemistry.phases.catalogue import find_phase
from rilib.formats.reading import NUMBER_FIELDS, TEXT_FIELDS, Reading
from rilib.indexing.index_runs import Indexed, IndexedRun, index_runs
from rilib.indexing.injections import injections
from rilib.indexing.peak_table import bad_rows
from rilib.model.errors import Finding, InputError
from rilib.model.options import IndexOptions, Regime
from rilib.retention.calibration import Calibration
from rilib.store import candidates, settings
from rilib.store.candidates import Shelf
from rilib.store.db import Db
from rilib.store.phases import own_phases

Markers = Literal["any", "unscored", "none"]  # which rows may serve: those without a match factor are "unscored"

_MARKER = "a marker of the ladder"
_NO_RI = "the file gives no RI"


@dataclass(frozen=True)
class Peaks:
    """`rows` has a row per input row, in order, with every field of a Reading and these:

    `file` and `run` (names); `run_number` and `peak_number` (from 0; rival hits share theirs); `is_marker`; and
    `flags`, which says what is doubtful about an RI or why there is none. `calibrations` are those of the ladders used.
    """

    rows: pd.DataFrame
    shelf: Shelf
    calibrations: list[Calibration]
    findings: list[Finding]


def require_top(top: int | None) -> None:
    if top is not None and top < 1:
        raise InputError(f"--top must be 1 or more, not {top}.")


def states_ris(reading: Reading) -> bool:
    return bool(reading.column("ri").notna().any())


def peaks_of(
    db: Db,
    readings: Sequence[Reading],
    ladders: Sequence[Reading],
    phase: str,
    source: str | None,
    regime: Regime | None,
    index: IndexOptions,
    *,
    markers: Markers = "any",
) -> Peaks:
    """A ladder goes before a file's own RIs, and those before the `markers` among its rows."""
    for reading in readings:
        if not states_ris(reading) and reading.column("rt_min").isna().all():
            message = "It has neither times nor RIs. Name their column with --column rt=HEADER or --column ri=HEADER."
            raise InputError(message, code="no_times", file=reading.file)
    timed = {
        place: each if ladders else _without_hits(each, markers)
        for place, each in enumerate(readings)
        if ladders or (markers != "none" and not states_ris(each))
    }
    indexed = index_runs(list(timed.values()), ladders, index) if timed else Indexed([], [])
    findings, files, calibrations, numbers = list(indexed.findings), [], [], count()
    for place, reading in enumerate(readings):
        parts = []
        for run, number in zip((run for run in indexed.runs if run.reading is timed.get(place)), numbers, strict=False):
            calibrations.append(run.calibration)
            parts.append(_as_indexed(run).assign(run_number=number))
        if not parts:
            parts = _as_stated(reading, numbers)
            findings += reading.findings
        findings += bad_rows(reading)
        files.append(pd.concat(parts).sort_index().assign(file=reading.file, name=reading.column("name")))
    rows = pd.concat(files, ignore_index=True)
    whole = replace(readings[0], rows=rows)
    rows = rows.assign(**{name: whole.column(name) for name in (*TEXT_FIELDS, *NUMBER_FIELDS) if name not in rows})
    shelf = candidates.shelf(db, phase, _only(rows, "scale", index.scale), _only(rows, "regime", regime), source)
    findings += [*settings.staleness(db), *shelf.findings, *_set_aside_other_phases(db, rows, shelf)]
    return Peaks(rows.assign(peak_number=_peak_numbers(rows)), shelf, calibrations, list(dict.fromkeys(findings)))


def _without_hits(reading: Reading, markers: Markers) -> Reading:
    """Alkanes have much the same spectrum, so one among a peak's rival hits is no marker."""
    scored = reading.column("match").notna()
    rivals = reading.rows[scored].reindex(columns=["run", "rt_min", "rt2_s"]).dropna(subset="rt_min").duplicated().any()
    names = reading.column("name").mask(scored & bool(rivals or markers == "unscored"))
    return replace(reading, rows=reading.rows.assign(name=names))


def _as_indexed(run: IndexedRun) -> pd.DataFrame:
    rows, is_marker = run.rows.assign(run=run.name, scale=run.calibration.ladder.scale), run.rows["is_marker"]
    if run.calibration.formula == "kovats":
        rows["regime"] = "isothermal"
    if is_marker.any():
        rows.loc[is_marker, "flags"] = (f"{_MARKER}; " + rows["flags"][is_marker]).str.rstrip("; ")
    return rows


def _as_stated(reading: Reading, numbers: Iterator[int]) -> list[pd.DataFrame]:
    ri, origin = reading.column("ri"), reading.column("origin")
    flags = origin.where(origin != "measured").fillna("").mask(ri.isna(), _NO_RI)
    stated = replace(reading, rows=reading.rows.assign(ri=ri, flags=flags, is_marker=False))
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
            rows["ri"] = rows["ri"].mask(other)
            rows["flags"] = rows["flags"].mask(other, f"measured on {typed}, not on {shelf.phase.family}")
            message = (
                f"Not compared, since {typed} is not {shelf.phase.family}: {other.sum():,} of the rows. Check --phase."
            )
            first = rows[other].iloc[0]
            findings.append(Finding("warning", "other_phase", message, first["file"], int(first["line"])))
    return findings


def _peak_numbers(rows: pd.DataFrame) -> pd.Series:
    """Rows of a run at one place are rival hits if they share a scan or, without one, have a time and a match."""
    rivals = rows["scan"].notna() | (rows["match"].notna() & rows["rt_min"].notna())
    apart = rows[["run_number", "scan", "rt_min", "rt2_s", "ri"]].assign(alone=np.where(rivals, -1, rows.index))
    return apart.groupby(list(apart), sort=False, dropna=False).ngroup()
