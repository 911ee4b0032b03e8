"""Which ladder, or which two, each run is indexed with: by name, batch, position in the sequence, or date."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from rilib.indexing.injections import Injection, day_of
from rilib.indexing.ladders.finding import FoundLadder
from rilib.indexing.wording import first_few
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, parameter
from rilib.retention.ladder import Ladder

OLD_DAYS = 7  # a ladder further than this from its run is old
BRACKET_DAYS = 14  # among many ladders, two no further apart than this bracket the runs between them


@dataclass(frozen=True)
class LadderChoice:
    """The ladder; or the ladders before and after, and how far along between them the run lies."""

    before: FoundLadder
    after: FoundLadder | None = None
    weight: float = 0.0
    by: str = ""  # what decided, if there was anything to decide: "date", "position", "order given", ...

    @property
    def ladders(self) -> tuple[FoundLadder, ...]:
        return (self.before, self.after) if self.after else (self.before,)


@dataclass(frozen=True)
class ChosenLadders:
    """The choice for each run, in the runs' order. `found` has every ladder in the files, used or not."""

    found: list[FoundLadder]
    by_run: dict[Injection, LadderChoice]
    findings: list[Finding]

    @property
    def used(self) -> list[Ladder]:
        distinct = dict.fromkeys(each for choice in self.by_run.values() for each in choice.ladders)
        return list(dict.fromkeys(each.ladder for each in distinct))


def choose(run: Injection, runs: Sequence[Injection], ladders: Sequence[FoundLadder]) -> LadderChoice:
    """`runs` are all the runs that are being indexed, in the order given."""
    if len(ladders) > 1 and run.label:
        namesakes = [each for each in ladders if each.injections and each.injections[0].label == run.label]
        if len(namesakes) == 1 and namesakes[0].batch in (None, run.batch):
            return LadderChoice(namesakes[0], by="name")
    if run.batch and any(each.batch for each in ladders):
        ladders = [each for each in ladders if each.batch == run.batch]
        runs = [each for each in runs if each.batch == run.batch]
        if not ladders:
            raise InputError(f"No ladder belongs to its batch, {run.batch}.", code="no_ladder", file=run.place)
        if len(ladders) == 1:
            return LadderChoice(ladders[0], by="batch")
    if len(ladders) == 1:
        return LadderChoice(ladders[0])
    if len(batches := {each.batch for each in ladders}) > 1 and None not in batches:
        raise _undecided(run, ladders, "Give the peak table a batch column too")
    return _in_sequence(run, runs, ladders)


def _in_sequence(run: Injection, runs: Sequence[Injection], ladders: Sequence[FoundLadder]) -> LadderChoice:
    days = _if_they_differ([day_of(each.ladder.acquired_at) for each in ladders])
    positions = _if_they_differ([each.ladder.position for each in ladders])
    day = day_of(run.acquired_at)
    clock_decides = len(set(days)) == len(ladders) and "T" in (run.acquired_at or "")  # a time of day beats a position
    if run.position is not None and len(set(positions)) == len(ladders) and not clock_decides:
        return around(run.position, positions, ladders, "position")
    if day is not None and days:
        return around(day, days, ladders, "date", BRACKET_DAYS if len(ladders) > 2 else math.inf)
    if len(ladders) > 2:
        raise _undecided(run, ladders, "Give runs and ladders a date, position or batch column")
    first, second = days or positions or (0, 1)
    before, after = ladders if first < second else ladders[::-1]
    return LadderChoice(before, after, _share_of_sequence(run, runs), "order given")


def _if_they_differ(places: Sequence[float | None]) -> list[float]:
    """The ladders' dates or positions, if every ladder has one and they are not all the same."""
    known = [place for place in places if place is not None]
    return known if len(known) == len(places) and len(set(known)) > 1 else []


def choice_findings(run: Injection, choice: LadderChoice, *, in_pairs: bool) -> list[Finding]:
    """Say which ladder was chosen, where there was a choice. `in_pairs`: there are two peak files and two ladders."""
    if not choice.by:
        return _age_findings(run, choice)
    message = f"Indexed with {choice.before.ladder.name}, chosen by {choice.by}."
    if choice.after:
        message = (
            f"Indexed {choice.weight:.0%} of the way from {choice.before.ladder.name} "
            f"to {choice.after.ladder.name}, by {choice.by}."
        )
    doubtful = in_pairs and choice.by == "order given"
    if doubtful:
        message += " If instead each peak table has its own ladder, give each pair in a command of its own."
    return [
        Finding("warning" if doubtful else "info", "ladder_chosen", message, run.place),
        *_age_findings(run, choice),
    ]


def _age_findings(run: Injection, choice: LadderChoice) -> list[Finding]:
    """A warning if the nearest ladder used is old."""
    day = day_of(run.acquired_at)
    used = [each.ladder for each in choice.ladders]
    apart = [(day - then, ladder) for ladder in used if day and (then := day_of(ladder.acquired_at))]
    days, ladder = min(apart, key=lambda each: abs(each[0]), default=(0.0, used[0]))
    if abs(days) <= OLD_DAYS:
        return []
    message = (
        f"Its ladder, {ladder.name}, was run {abs(days):.0f} days {'before' if days > 0 else 'after'} it. "
        "Retention times drift as a column ages or is trimmed: use a ladder from the same sequence if there is one."
    )
    return [Finding("warning", "old_ladder", message, run.place)]


def around(
    at: float, places: list[float], ladders: Sequence[FoundLadder], by: str, widest: float = math.inf
) -> LadderChoice:
    """Between the ladders on either side; failing that the last one before, unless it is old and the next is nearer."""
    in_order = sorted(zip(places, ladders, strict=True), key=lambda each: each[0])
    earlier = [(place, ladder) for place, ladder in in_order if place <= at]
    later = [(place, ladder) for place, ladder in in_order if place > at]
    if not earlier or not later:
        _, nearest = earlier[-1] if earlier else later[0]
        return LadderChoice(nearest, by=by)
    (start, before), (end, after) = earlier[-1], later[0]
    if at > start and end - start <= widest:
        return LadderChoice(before, after, (at - start) / (end - start), by)
    return LadderChoice(after if at - start > max(OLD_DAYS, end - at) else before, by=by)


def _share_of_sequence(run: Injection, runs: Sequence[Injection]) -> float:
    """How far along the run lies, if one ladder came just before all the runs and one just after."""
    positions = [each.position for each in runs if each.position is not None]
    if run.position is not None and len(positions) == len(runs):
        return (run.position - min(positions) + 1) / (max(positions) - min(positions) + 2)
    if all(each.acquired_at for each in runs):
        runs = sorted(runs, key=lambda each: each.acquired_at or "")
    return (runs.index(run) + 1) / (len(runs) + 1)


def _undecided(run: Injection, ladders: Sequence[FoundLadder], remedy: str) -> InputError:
    names = first_few([each.ladder.name for each in ladders], 3)
    message = f"There are {len(ladders)} ladders ({names}), and nothing says which goes with this run."
    message += advice(f" {remedy}, or choose one with ", parameter("ladder_run", "NAME"), ".")
    return InputError(message, code="which_ladder", file=run.place)
