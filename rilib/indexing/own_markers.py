"""Indexing without a ladder file: markers injected with the sample, or else a ladder that is already known."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from rilib.formats.reading import Reading
from rilib.indexing.choice_doubts import unclear_date
from rilib.indexing.injections import Injection
from rilib.indexing.ladder_choice import ChosenLadders, LadderChoice, around, choose
from rilib.indexing.ladders.finding import FoundLadder, make_ladder
from rilib.indexing.ladders.markers import Markers, markers_among_peaks
from rilib.model.doubts import DoubtError
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, parameter
from rilib.model.options import IndexOptions
from rilib.retention.ladder import Ladder


def choose_without_files(runs: Sequence[Injection], index: IndexOptions, earlier: Sequence[Ladder]) -> ChosenLadders:
    """Each run's own markers; failing that, those of other runs in its file; failing that, the library's ladders."""
    stored = _dated(earlier, index.scale)
    markers_of = {run: markers_among_peaks(run, index.scale) for run in runs}
    most_in_file: dict[Reading, int] = {}
    for run, held in markers_of.items():
        most_in_file[run.reading] = max(most_in_file.get(run.reading, 0), len(held.markers))

    own: dict[Injection, FoundLadder] = {}
    findings: list[Finding] = []
    for run, held in markers_of.items():
        count = len(held.markers)
        has_other_ladder = most_in_file[run.reading] > 2 * count or bool(stored and run.acquired_at)
        if count < 2 or ((has_other_ladder or count == 2) and _by_chance(run, held)):
            continue
        own[run] = _own_ladder(run, held, index)
        message = f"Its own peaks {own[run].ladder.span} were used as the ladder."
        findings += [*held.findings, Finding("info", "own_markers", message, run.place)]
    choices = {run: LadderChoice(own[run]) if run in own else _borrowed(run, runs, own, stored) for run in runs}
    return ChosenLadders(list(own.values()), choices, findings)


def _dated(earlier: Sequence[Ladder], scale: str | None) -> list[FoundLadder]:
    """The library's dated ladders on the scale asked for, or else on that of the latest."""
    dated = sorted((ladder for ladder in earlier if ladder.acquired_at), key=lambda ladder: ladder.acquired_at or "")
    return [FoundLadder(ladder) for ladder in dated if ladder.scale == (scale or dated[-1].scale)]


def _by_chance(run: Injection, held: Markers) -> bool:
    """Whether these are only a few alkanes that the sample happens to hold, which leave its other peaks outside."""
    times = [marker.rt_min for marker in held.markers]
    others = run.rows["rt_min"][~run.rows["rt_min"].isin(times)].dropna()
    return bool(others.between(min(times), max(times)).mean() < 0.5)


def _own_ladder(run: Injection, held: Markers, index: IndexOptions) -> FoundLadder:
    try:
        return FoundLadder(make_ladder(run, held, index), (run,))
    except InputError as refusal:
        message = "No ladder was given, and the markers among its peaks make none."
        message += advice(" Give one with ", parameter("ladder", "FILE"), ".")
        raise InputError(message, code=refusal.code, file=run.place, findings=refusal.findings) from None


def _borrowed(
    run: Injection, runs: Sequence[Injection], own: Mapping[Injection, FoundLadder], stored: list[FoundLadder]
) -> LadderChoice:
    """For a run that has no markers of its own."""
    if in_file := [ladder for other, ladder in own.items() if other.reading is run.reading]:
        reason = "its place in the file"
        if run.position is None and run.acquired_at is None and run.batch is None:
            order = {each: float(place) for place, each in enumerate(runs)}
            return around(order[run], [order[each.injections[0]] for each in in_file], in_file, reason)
        choice = choose(run, runs, in_file)
    elif stored and run.acquired_at:
        choice, reason = choose(run, runs, stored), "date"
    elif stored and (unclear := unclear_date([run.reading])):
        raise DoubtError([unclear])
    else:
        undated = ", and it has no date by which to choose one of the library's ladders" if stored else ""
        message = f"No ladder is named among its peaks{undated}."
        message += advice(" Give the ladder with ", parameter("ladder", "FILE"), ".")
        raise InputError(message, code="no_ladder", file=run.place)
    return replace(choice, by=choice.by or reason)
