"""Give every peak of every run its retention index."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np
import pandas as pd

from rilib import progress
from rilib.formats.reading import Reading
from rilib.indexing import ladder_choice, peak_flags, time_units
from rilib.indexing.injections import Injection, injections
from rilib.indexing.ladder_choice import Choice
from rilib.indexing.ladders.checks import check_ladders, drift_findings
from rilib.indexing.ladders.reading import calibrate, find_ladders, unused_drops
from rilib.indexing.own_markers import choose_without_files
from rilib.model.errors import Finding, InputError
from rilib.model.options import IndexOptions
from rilib.retention.calibration import Calibration
from rilib.retention.ladder import Ladder
from rilib.retention.spacing import Suspect


@dataclass(frozen=True)
class IndexedRun:
    """`rows` are this run's rows of the reading, under the same index.

    `rt_min` is in true minutes and `ri` is the computed one, NaN where there is none. Added are `extrapolated`,
    `is_marker` (the row served as a marker) and `flags` (text, empty for none).

    `ladder_files` and `after_files` are the files that `calibration.ladder` and `calibration.after` came from: two for
    a ladder that was run in halves, the peak table for markers among its peaks, and none for one of the library's.
    """

    reading: Reading
    name: str
    acquired_at: str | None
    position: float | None
    operator: str | None
    calibration: Calibration
    ladder_files: tuple[Reading, ...]
    after_files: tuple[Reading, ...]
    rows: pd.DataFrame


@dataclass(frozen=True)
class Indexed:
    """The findings include the readers' own, for peak tables and ladders alike, but not the rows' `problem`s."""

    runs: list[IndexedRun]
    findings: list[Finding]


def index_runs(
    peaks: Sequence[Reading], ladder_files: Sequence[Reading], index: IndexOptions, *, earlier: Sequence[Ladder] = ()
) -> Indexed:
    """Without ladder files, the markers are among the peaks, or else one of the `earlier` ladders serves."""
    progress.step("Computing retention indices")
    for reading in peaks:
        require_times(reading)
    true_peaks, true_ladders, findings = time_units.reconcile(peaks, ladder_files)
    as_given = dict(zip([*true_peaks, *true_ladders], [*peaks, *ladder_files], strict=True))
    findings += [note for each in true_peaks for note in (*each.findings, *time_units.assumed_unit(each, "--unit"))]
    findings += [note for each in true_ladders for note in time_units.assumed_unit(each, "--ladder-unit")]
    runs = [run for reading in true_peaks for run in injections(reading)]
    if ladder_files:
        found, notes = find_ladders(true_ladders, index)
        choices = [ladder_choice.choose(run, runs, found) for run in runs]
    else:
        found, notes, choices = choose_without_files(runs, index, earlier)
    used = list(dict.fromkeys(each.ladder for choice in dict.fromkeys(choices) for each in choice.ladders))
    known = [*earlier, *(each.ladder for each in found)]
    checked = check_ladders(used, known)
    findings += notes + checked.findings + unused_drops(known[len(earlier) :], index)

    alike: dict[tuple[Reading, Choice], list[Injection]] = {}  # runs that can be indexed in one go
    for run, choice in zip(runs, choices, strict=True):
        alike.setdefault((run.reading, choice), []).append(run)
        findings += ladder_choice.record(run, choice, in_pairs=len(peaks) == len(ladder_files) == 2)
    indexed: dict[Injection, IndexedRun] = {}
    for (_, choice), group in alike.items():
        calibration, tables = _index_alike(group, choice, index, checked.suspects, findings)
        files = tuple(as_given[each] for each in choice.before.files)
        after_files = tuple(as_given[each] for each in choice.after.files) if choice.after else ()
        for run, rows in zip(group, tables, strict=True):
            about = (as_given[run.reading], run.name, run.acquired_at, run.position, run.operator)
            indexed[run] = IndexedRun(*about, calibration, files, after_files, rows)
    return Indexed([indexed[run] for run in runs], list(dict.fromkeys(findings)))


def require_times(reading: Reading) -> None:
    """Refuse a file that has no retention times at all."""
    if "rt_min" not in reading.rows or reading.rows.empty:
        raise InputError(
            "It has no retention times. If they are under an unusual header, name it with --column rt=HEADER.",
            code="no_times",
            file=reading.file,
        )


def _index_alike(
    runs: list[Injection],
    choice: Choice,
    index: IndexOptions,
    suspects: dict[Ladder, list[Suspect]],
    findings: list[Finding],
) -> tuple[Calibration, list[pd.DataFrame]]:
    """The calibration of some runs of one file, and each run's rows."""
    after = choice.after.ladder if choice.after else None
    calibration = calibrate(choice.before.ladder, index, after, choice.weight)
    reading = runs[0].reading
    places = np.concatenate([run.rows.index for run in runs])
    together = runs[0] if len(runs) == 1 else Injection(reading, reading.rows.take(places))
    rows = peak_flags.indexed_rows(together, calibration, suspects, _own_markers(reading, choice))
    findings += drift_findings(choice.before.ladder, after) if after else []
    findings += peak_flags.formula_findings(calibration, index) + peak_flags.run_findings(together, rows, calibration)
    ends = accumulate((len(run.rows) for run in runs), initial=0)
    return calibration, [rows.iloc[start:end] for start, end in pairwise(ends)]


def _own_markers(reading: Reading, choice: Choice) -> set[tuple[int | None, float]]:
    """The line and time of each marker that came from the peak table itself."""
    return {
        (marker.line, marker.rt_min)
        for found in choice.ladders
        if any(
            (each.reading.sha256, each.reading.sheet) == (reading.sha256, reading.sheet) for each in found.injections
        )
        for marker in (*found.ladder.markers, *found.ladder.dropped)
    }
