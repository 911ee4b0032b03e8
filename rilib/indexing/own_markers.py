"""Indexing without a ladder file: markers injected with the sample, or else a ladder that is already known."""

from collections.abc import Sequence
from dataclasses import replace

from rilib.indexing.injections import Injection
from rilib.indexing.ladder_choice import Choice, around, choose
from rilib.indexing.ladders.markers import Markers, markers_among_peaks
from rilib.indexing.ladders.reading import FoundLadder, make_ladder
from rilib.model.errors import Finding, InputError
from rilib.model.options import IndexOptions
from rilib.retention.ladder import Ladder


def choose_without_files(
    runs: Sequence[Injection], index: IndexOptions, earlier: Sequence[Ladder]
) -> tuple[list[FoundLadder], list[Finding], list[Choice]]:
    """Each run's own markers; failing that, those of other runs in its file; failing that, the library's ladders."""
    stored = _dated(earlier, index.scale)
    held = [markers_among_peaks(run, index.scale) for run in runs]
    by_count = sorted(zip(runs, held, strict=True), key=lambda each: len(each[1].markers))
    fullest = {run.reading: len(markers.markers) for run, markers in by_count}
    own: dict[Injection, FoundLadder] = {}
    findings: list[Finding] = []
    for run, markers in zip(runs, held, strict=True):
        has_other = fullest[run.reading] > 2 * len(markers.markers) or bool(stored and run.acquired_at)
        count = len(markers.markers)
        if count < 2 or ((has_other or count == 2) and _by_chance(run, markers)):
            continue
        try:
            own[run] = found = FoundLadder(make_ladder(run, markers, index), (run,))
        except InputError as fault:
            message = "No ladder was given, and the markers among its peaks make none. Give one with --ladder FILE."
            raise InputError(message, code=fault.code, file=run.place, findings=fault.findings) from None
        message = f"Its own peaks {found.ladder.span} were used as the ladder."
        findings += [*markers.findings, Finding("info", "own_markers", message, run.place)]
    choices = [Choice(own[run]) if run in own else _borrowed(run, runs, own, stored) for run in runs]
    return list(own.values()), findings, choices


def _dated(earlier: Sequence[Ladder], scale: str | None) -> list[FoundLadder]:
    """The library's dated ladders on the scale asked for, or else on that of the latest."""
    dated = sorted((ladder for ladder in earlier if ladder.acquired_at), key=lambda ladder: ladder.acquired_at or "")
    return [FoundLadder(ladder) for ladder in dated if ladder.scale == (scale or dated[-1].scale)]


def _by_chance(run: Injection, held: Markers) -> bool:
    """Whether these are only a few alkanes that the sample happens to hold, which leave its other peaks outside."""
    times = [marker.rt_min for marker in held.markers]
    others = run.rows["rt_min"][~run.rows["rt_min"].isin(times)].dropna()
    return bool(others.between(min(times), max(times)).mean() < 0.5)


def _borrowed(
    run: Injection, runs: Sequence[Injection], own: dict[Injection, FoundLadder], stored: list[FoundLadder]
) -> Choice:
    if in_file := [each for each in own.values() if each.injections[0].reading is run.reading]:
        reason = "its place in the file"
        if run.position is None and run.acquired_at is None and run.batch is None:
            order = {each: float(place) for place, each in enumerate(runs)}
            return around(order[run], [order[each.injections[0]] for each in in_file], in_file, reason)
        choice = choose(run, runs, in_file)
    elif stored and run.acquired_at:
        choice, reason = choose(run, runs, stored), "date"
    else:
        undated = ", and it has no date by which to choose one of the library's ladders" if stored else ""
        message = f"No ladder is named among its peaks{undated}. Give the ladder with --ladder FILE."
        raise InputError(message, code="no_ladder", file=run.place)
    return replace(choice, by=choice.by or reason)
