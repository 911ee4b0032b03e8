"""Giving every peak of every run its retention index: find the ladders, choose one for each run, and apply it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, chain, pairwise

import numpy as np
import pandas as pd

from rilib import progress
from rilib.chemistry.identity.peak_groups import grouped
from rilib.formats.reading import Reading
from rilib.indexing import injections, peak_flags
from rilib.indexing.calibrating import calibrate, formula_findings
from rilib.indexing.injections import Injection, split_injections
from rilib.indexing.ladder_choice import (
    ChosenLadders,
    LadderChoice,
    LadderChooser,
    Timeline,
    choice_findings,
    unclear_date,
)
from rilib.indexing.ladders.ladder_files import FoundLadder, find_ladders, make_ladder
from rilib.indexing.ladders.markers import Markers, markers_among_peaks
from rilib.indexing.ladders.suspect_markers import Suspects, check_ladders, marker_doubt
from rilib.indexing.ladders.typed_markers import unused_drops
from rilib.model.doubts import DoubtError
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, parameter
from rilib.model.options import IndexOptions, Unit
from rilib.retention.calibration import Calibration
from rilib.retention.ladder import Ladder

# What a reader says of a file's own RIs does not matter once they are computed from its times.
_ABOUT_STATED_INDICES = ("doubtful_ri", "fame_scale", "likely_fame_scale", "mixed_scales", "unknown_origin")


@dataclass(frozen=True)
class IndexedRun:
    """One run with its RIs. `rows` are its rows of the reading, under the same labels.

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
    ladder_findings: tuple[Finding, ...] = ()  # those of `Indexed.findings` that concern its ladders, or their choice


@dataclass(frozen=True)
class Indexed:
    """The indexed runs. The findings include the readers' own, but not the `problem` of each bad row."""

    runs: list[IndexedRun]
    findings: list[Finding]
    units: Mapping[Reading, Unit | None] = field(default_factory=dict)  # in which each file's times were taken


def index_runs(
    peaks: Sequence[Reading],
    ladder_files: Sequence[Reading],
    index: IndexOptions,
    *,
    earlier: Sequence[Ladder] = (),
    is_corrected: Callable[[Ladder], bool] = lambda _: False,
    as_corrected: Callable[[Ladder], Ladder] | None = None,
) -> Indexed:
    """Index the runs in some peak tables.

    Without ladder files, the markers are among the peaks, or else one of the library's `earlier` ladders serves.

    A ladder that `is_corrected` will get a curator's corrections, so its markers raise no doubt. `as_corrected` gives
    it those corrections here and now, for a job that stores nothing.
    """
    progress.step("Computing retention indices")
    for reading in peaks:
        require_times(reading)
    true_peaks, true_ladders, findings = injections.reconcile(peaks, ladder_files)
    as_given = dict(zip([*true_peaks, *true_ladders], [*peaks, *ladder_files], strict=True))
    for reading in true_peaks:
        findings += [each for each in reading.findings if each.code not in _ABOUT_STATED_INDICES]
        findings += injections.assumed_unit(reading, "unit")
    for reading in true_ladders:
        findings += injections.assumed_unit(reading, "ladder_unit")

    runs = [run for reading in true_peaks for run in split_injections(reading)]
    if ladder_files:
        in_files, notes = find_ladders(true_ladders, index)
        chooser = LadderChooser(runs, in_files)
        chosen = ChosenLadders(in_files, {run: chooser.choose(run) for run in runs}, notes)
    else:
        chosen = _choose_without_files(runs, index, earlier)
    if as_corrected:
        chosen = chosen.with_ladders(as_corrected)
    found = [each.ladder for each in chosen.found]
    suspects = check_ladders(chosen.used, [*earlier, *found])
    suspects = {ladder: [] if marked and is_corrected(ladder) else marked for ladder, marked in suspects.items()}
    of_markers, of_choice = _marker_findings(chosen, suspects), choice_findings(chosen.by_run)
    findings += [*chosen.findings, *unused_drops(found, index), *chain(*of_markers.values(), *of_choice.values())]
    if all(each.unit != "s" for each in true_ladders):
        ladder_of = {run.reading: choice.before.ladder for run, choice in chosen.by_run.items()}
        findings += [each for pair in ladder_of.items() for each in injections.indices_taken_for_times(*pair)]

    groups: dict[tuple[Reading, LadderChoice], list[Injection]] = {}  # many short runs are quicker in one go
    for run, choice in chosen.by_run.items():
        groups.setdefault((run.reading, choice), []).append(run)
    by_run: dict[Injection, IndexedRun] = {}
    for (_, choice), group in progress.each(groups.items(), "Computing retention indices"):
        indexed = _index_together(group, choice, index, suspects, as_given)
        findings += indexed.findings
        of_ladders = [*indexed.findings]
        for each in choice.ladders:
            of_ladders += chain(each.findings, of_markers[each], *(file.findings for file in each.files))
        for run, indexed_run in zip(group, indexed.runs, strict=True):
            by_run[run] = replace(indexed_run, ladder_findings=(*of_ladders, *of_choice[run]))
    units = {given: true.unit for true, given in as_given.items()}
    return Indexed([by_run[run] for run in runs], list(dict.fromkeys(findings)), units)


def require_times(reading: Reading) -> None:
    """Refuse a file that has no retention times at all."""
    if "rt_min" not in reading.rows or reading.rows.empty:
        remedy = advice(" If they are under an unusual header, name it with ", parameter("column", "rt=HEADER"), ".")
        raise InputError("It has no retention times." + remedy, code="no_times", file=reading.file)


def _choose_without_files(runs: Sequence[Injection], index: IndexOptions, earlier: Sequence[Ladder]) -> ChosenLadders:
    """Index each run with its own markers; or else with those of other runs in its file; or else with the library's."""
    stored = _dated_ladders(earlier, index.scale)
    markers_of = {run: markers_among_peaks(run, index.scale) for run in runs}
    most_in_file: dict[Reading, int] = {}
    for run, held in markers_of.items():
        most_in_file[run.reading] = max(most_in_file.get(run.reading, 0), len(held.markers))

    own: dict[Injection, FoundLadder] = {}
    findings: list[Finding] = []
    for run, held in markers_of.items():
        count = len(held.markers)
        has_other_ladder = most_in_file[run.reading] > 2 * count or bool(stored and run.acquired_at)
        if count < 2 or ((has_other_ladder or count == 2) and _are_there_by_chance(run, held)):
            continue
        own[run] = _own_ladder(run, held, index)
        message = f"Its own peaks {own[run].ladder.span} were used as the ladder."
        findings += [*held.findings, Finding("info", "own_markers", message, run.place)]
    choices = {run: LadderChoice(ladder) for run, ladder in own.items()} | _borrowed_ladders(runs, own, stored)
    return ChosenLadders(list(own.values()), {run: choices[run] for run in runs}, findings)


def _dated_ladders(earlier: Sequence[Ladder], scale: str | None) -> list[FoundLadder]:
    """The library's dated ladders on the scale asked for, or else on that of the latest."""
    dated = sorted((ladder for ladder in earlier if ladder.acquired_at), key=lambda ladder: ladder.acquired_at or "")
    return [FoundLadder(ladder) for ladder in dated if ladder.scale == (scale or dated[-1].scale)]


def _are_there_by_chance(run: Injection, held: Markers) -> bool:
    """Whether these are only a few alkanes that the sample happens to hold, which leave its other peaks outside."""
    times = [marker.rt_min for marker in held.markers]
    others = run.rows["rt_min"][~run.rows["rt_min"].isin(times)].dropna()
    return bool(others.between(min(times), max(times)).mean() < 0.5)


def _own_ladder(run: Injection, held: Markers, index: IndexOptions) -> FoundLadder:
    try:
        return FoundLadder(make_ladder(run, held, index), (run,), tuple(held.findings))
    except InputError as refusal:
        message = "No ladder was given, and the markers among its peaks make none."
        message += advice(" Give one with ", parameter("ladder", "FILE"), ".")
        raise InputError(message, code=refusal.code, file=run.place, findings=refusal.findings) from None


def _borrowed_ladders(
    runs: Sequence[Injection], own: Mapping[Injection, FoundLadder], stored: list[FoundLadder]
) -> dict[Injection, LadderChoice]:
    """Choose for the runs without markers of their own: among those of their file, or else the `stored` ladders."""
    order, of_library = {run: float(place) for place, run in enumerate(runs)}, LadderChooser(runs, stored)
    choices = {}
    for of_file in grouped(runs, lambda run: run.reading).values():
        in_file, reason = [own[run] for run in of_file if run in own], "its place in the file"
        by_place = Timeline([order[each.injections[0]] for each in in_file], in_file, reason)
        chooser, reason = (LadderChooser(runs, in_file), reason) if in_file else (of_library, "date")
        for run in (each for each in of_file if each not in own):
            if not in_file and not (stored and run.acquired_at):
                raise _no_ladder(run, library_has_some=bool(stored))
            is_unplaced = run.position is None and run.acquired_at is None and run.batch is None
            choice = by_place.around(order[run]) if is_unplaced else chooser.choose(run)
            choices[run] = replace(choice, by=choice.by or reason)
    return choices


def _no_ladder(run: Injection, *, library_has_some: bool) -> InputError | DoubtError:
    if library_has_some and (unclear := unclear_date([run.reading])):
        return DoubtError([unclear])
    undated = ", and it has no date by which to choose one of the library's ladders" if library_has_some else ""
    message = f"No ladder is named among its peaks{undated}."
    message += advice(" Give the ladder with ", parameter("ladder", "FILE"), ".")
    return InputError(message, code="no_ladder", file=run.place)


def _marker_findings(chosen: ChosenLadders, suspects: Suspects) -> dict[FoundLadder, list[Finding]]:
    """A doubt for each suspect marker that moves a peak of the runs that it indexes, and a note for each other."""
    runs_of: dict[FoundLadder, list[Injection]] = {}
    for run, choice in chosen.by_run.items():
        for each in choice.ladders:
            runs_of.setdefault(each, []).append(run)
    given = [each.ladder for each in chosen.found]
    findings: dict[FoundLadder, list[Finding]] = {found: [] for found in runs_of}
    for found, runs in runs_of.items():
        for marker in suspects[found.ladder]:
            times = np.concatenate([run.times for run in runs])
            if marker.moves(times[~np.isin(times, found.ladder.times)]).any():
                findings[found].append(marker_doubt(marker, given))
            else:
                message = marker.evidence + " No peak here depends on it."
                findings[found].append(Finding("info", "suspect_marker", message, found.ladder.name))
    return findings


def _index_together(
    runs: list[Injection],
    choice: LadderChoice,
    index: IndexOptions,
    suspects: Suspects,
    as_given: Mapping[Reading, Reading],
) -> Indexed:
    """Index the runs of one file that share a calibration.

    `as_given` leads from each reading in true minutes back to the one that the caller gave.
    """
    before, after = choice.before.ladder, choice.after.ladder if choice.after else None
    calibration = calibrate(before, index, after, choice.weight)
    reading = runs[0].reading
    places = np.concatenate([run.rows.index for run in runs])
    together = runs[0] if len(runs) == 1 else Injection(reading, reading.rows.take(places))
    rows = peak_flags.indexed_rows(together, calibration, suspects, _own_markers(reading, choice))
    findings = formula_findings(calibration, index, together.times)
    findings += peak_flags.run_findings(together, rows, calibration)

    def files_of(ladder: FoundLadder | None) -> tuple[Reading, ...]:
        return tuple(as_given[each] for each in ladder.files) if ladder else ()

    bounds = pairwise(accumulate((len(run.rows) for run in runs), initial=0))
    indexed = [
        IndexedRun(
            reading=as_given[reading],
            name=run.name,
            acquired_at=run.acquired_at,
            position=run.position,
            operator=run.operator,
            calibration=calibration,
            ladder_files=files_of(choice.before),
            after_files=files_of(choice.after),
            rows=rows.iloc[start:end] if len(runs) > 1 else rows,
        )
        for run, (start, end) in zip(runs, bounds, strict=True)
    ]
    return Indexed(indexed, findings)


def _own_markers(reading: Reading, choice: LadderChoice) -> set[tuple[int | None, float]]:
    """The line and time of each marker that came from the peak table itself, which may also be given as the ladder."""
    return {
        (marker.line, marker.rt_min)
        for found in choice.ladders
        if any((file.sha256, file.sheet) == (reading.sha256, reading.sheet) for file in found.files)
        for marker in (*found.ladder.markers, *found.ladder.dropped)
    }
