"""Give every peak of every run its retention index."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from rilib import progress
from rilib.errors import Finding, InputError
from rilib.formats.reading import Reading
from rilib.importing import peak_flags, sequence, units
from rilib.importing.injections import Injection, injections
from rilib.importing.ladder_checks import check_ladders, drift_findings
from rilib.importing.ladders import (
    FoundLadder,
    calibrate,
    find_ladders,
    ladders_of,
    make_ladder,
    read_ladder_files,
    unused_drops,
)
from rilib.importing.markers import markers_among_peaks
from rilib.importing.sequence import Choice
from rilib.options import IndexOptions
from rilib.retention.calibration import Calibration
from rilib.retention.ladder import Ladder

__all__ = ["Indexed", "IndexedRun", "index_runs", "ladders_of", "read_ladder_files"]


@dataclass(frozen=True)
class IndexedRun:
    """`rows` are this run's rows of the reading, under the same index.

    `rt_min` is in true minutes and `ri` is the computed one, NaN where there is none. Added are `extrapolated`,
    `is_marker` (the row served as a marker) and `flags` (text, empty for none). `ladder_readings` are the files that
    the calibration's ladders came from: none for one of the library's.
    """

    reading: Reading
    name: str
    acquired_at: str | None
    position: float | None
    operator: str | None
    calibration: Calibration
    ladder_readings: tuple[Reading, ...]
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
    peaks, ladder_files, findings = units.reconcile(peaks, ladder_files)
    findings += [note for each in peaks for note in (*each.findings, *units.assumed_unit(each, "--unit"))]
    findings += [note for each in ladder_files for note in units.assumed_unit(each, "--ladder-unit")]
    runs = [run for reading in peaks for run in injections(reading)]
    if ladder_files:
        found, notes = find_ladders(ladder_files, index)
        choices = [sequence.choose(run, runs, found) for run in runs]
    else:
        found, notes, choices = _without_ladder_files(runs, index, earlier)
    used = list(
        {id(each): each.ladder for choice in choices for each in (choice.before, choice.after) if each}.values()
    )
    checked = check_ladders(used, [*earlier, *(each.ladder for each in found)])
    findings += notes + checked.findings + unused_drops([*used, *(each.ladder for each in found)], index)

    indexed = []
    calibrations: dict[tuple[int, int, float], Calibration] = {}
    for run, choice in zip(runs, choices, strict=True):
        key = (id(choice.before), id(choice.after), choice.weight)
        if key not in calibrations:
            after = choice.after.ladder if choice.after else None
            calibrations[key] = calibrate(choice.before.ladder, index, after, choice.weight)
            findings += peak_flags.formula_findings(calibrations[key], index)
            findings += drift_findings(choice.before.ladder, after) if after else []
        calibration = calibrations[key]
        sources = [each for ladder in (choice.before, choice.after) if ladder for each in ladder.injections]
        rows = peak_flags.indexed_rows(run, calibration, checked.suspects, _marker_lines(run, choice))
        readings = tuple({id(each.reading): each.reading for each in sources}.values())
        indexed.append(
            IndexedRun(run.reading, run.name, run.acquired_at, run.position, run.operator, calibration, readings, rows)
        )
        findings += _which_ladder(run, choice, len(peaks) == len(ladder_files) == 2) + sequence.age(run, choice)
        findings += peak_flags.run_findings(run, rows, calibration)
    return Indexed(indexed, list(dict.fromkeys(findings)))


def require_times(reading: Reading) -> None:
    """Refuse a file that has no retention times at all."""
    if "rt_min" not in reading.rows or reading.rows.empty:
        raise InputError(
            "It has no retention times. If they are under an unusual header, name it with --column rt=HEADER.",
            code="no_times",
            file=reading.file,
        )


def _without_ladder_files(
    runs: list[Injection], index: IndexOptions, earlier: Sequence[Ladder]
) -> tuple[list[FoundLadder], list[Finding], list[Choice]]:
    """Each run's own markers; failing that, those of the runs around it; failing that, the library's ladders."""
    own: dict[int, FoundLadder] = {}
    findings = []
    stored = [FoundLadder(each) for each in earlier if each.acquired_at and index.scale in (None, each.scale)]
    for number, run in enumerate(runs):
        held = markers_among_peaks(run, index.scale)
        times = [marker.rt_min for marker in held.markers]
        if len(times) < 2:
            continue
        if stored and run.acquired_at and run.rows["rt_min"].between(min(times), max(times)).mean() < 0.5:
            continue  # a few alkanes that the sample happens to hold
        own[number] = FoundLadder(make_ladder(run, held, index), (run,))
        message = f"Its own peaks {own[number].ladder.span} were used as the ladder."
        findings += [*held.findings, Finding("info", "own_markers", message, run.place)]
    found = list(own.values())
    fullest = max((len(each.ladder.markers) for each in found), default=0)
    shared = [each for each in found if 2 * len(each.ladder.markers) > fullest]
    choices = []
    for number, run in enumerate(runs):
        if number in own:
            choices.append(Choice(own[number]))
        elif in_file := [each for each in shared if each.injections[0].reading is run.reading]:
            choices.append(_decided(sequence.choose(run, runs, in_file), "file"))
        elif stored and run.acquired_at:
            latest = max(stored, key=lambda each: each.ladder.acquired_at or "").ladder
            same_scale = [each for each in stored if each.ladder.scale == latest.scale]
            choices.append(_decided(sequence.choose(run, runs, same_scale), "date"))
        else:
            undated = ", and it has no date by which to choose one of the library's ladders" if stored else ""
            raise InputError(
                f"No markers are named among its peaks{undated}. Give the ladder with --ladder FILE.",
                code="no_ladder",
                file=run.place,
            )
    return found, findings, choices


def _decided(choice: Choice, by: str) -> Choice:
    return Choice(choice.before, choice.after, choice.weight, choice.by or by)


def _marker_lines(run: Injection, choice: Choice) -> set[tuple[int | None, float]]:
    """The line and time of each marker that came from this very run."""
    return {
        (marker.line, marker.rt_min)
        for found in (choice.before, choice.after)
        if found
        and any((each.reading.sha256, each.label) == (run.reading.sha256, run.label) for each in found.injections)
        for marker in (*found.ladder.markers, *found.ladder.dropped)
    }


def _which_ladder(run: Injection, choice: Choice, paired_files: bool) -> list[Finding]:
    """Record the choice, where there was one."""
    if not choice.by:
        return []
    message = f"Indexed with {choice.before.ladder.name}, chosen by {choice.by}."
    if choice.after:
        message = (
            f"Indexed {choice.weight:.0%} of the way from {choice.before.ladder.name} "
            f"to {choice.after.ladder.name}, by {choice.by}."
        )
    if paired_files and choice.by == "order given":
        message += " If each peak table has a ladder of its own instead, give each pair in a command of its own."
        return [Finding("warning", "ladder_chosen", message, run.place)]
    return [Finding("info", "ladder_chosen", message, run.place)]
