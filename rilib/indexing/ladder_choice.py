"""Which ladder, or which two, each run is indexed with: by name, batch, folder, position in the sequence, or date."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, permutations

from rilib.indexing.injections import Injection, day_of
from rilib.indexing.ladders.finding import FoundLadder
from rilib.model.errors import Finding, InputError
from rilib.retention.ladder import Ladder

OLD_DAYS = 7  # a ladder further than this from its run is old
BRACKET_DAYS = 14  # among many ladders, two no further apart than this bracket the runs between them
BY_ORDER = "order given"
_EARLY = {"before", "begin", "beginning", "first", "initial", "pre", "start"}
_LATE = {"after", "end", "final", "last", "post"}


@dataclass(frozen=True)
class LadderChoice:
    """The ladder; or the ladders before and after, and how far along between them the run lies."""

    before: FoundLadder
    after: FoundLadder | None = None
    weight: float = 0.0
    by: str = ""  # what decided, if there was anything to decide: "date", "position", "order given", ...
    rivals: tuple[FoundLadder, ...] = ()  # the ladders among which nothing decides
    bracket: tuple[FoundLadder, ...] = ()  # the nearest on either side of the run, used or not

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

    def with_ladders(self, changed: Callable[[Ladder], Ladder]) -> "ChosenLadders":
        """The same choices, with each ladder that is used replaced by what the function makes of it."""
        used = {each for choice in self.by_run.values() for each in choice.ladders}
        new = {each: replace(each, ladder=changed(each.ladder)) for each in used}
        by_run = {
            run: replace(choice, before=new[choice.before], after=choice.after and new[choice.after])
            for run, choice in self.by_run.items()
        }
        return ChosenLadders([new.get(each, each) for each in self.found], by_run, self.findings)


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
    if beside := _only_one_beside(run, ladders):
        return LadderChoice(beside, by="folder")
    if len(batches := {each.batch for each in ladders}) > 1 and None not in batches:
        return LadderChoice(ladders[0], rivals=tuple(ladders))
    return _in_sequence(run, runs, ladders)


def _only_one_beside(run: Injection, ladders: Sequence[FoundLadder]) -> FoundLadder | None:
    """The ladder in the run's own folder, if nothing dates the run and each ladder lies in a folder of its own."""
    if run.acquired_at or run.position is not None or not run.reading.path:
        return None
    by_folder = {file.path.parent: each for each in ladders for file in each.files[:1] if file.path}
    is_sequence = len(ladders) == 2 and in_named_order(ladders)
    return by_folder.get(run.reading.path.parent) if len(by_folder) == len(ladders) and not is_sequence else None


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
        return LadderChoice(ladders[0], rivals=tuple(ladders))
    first, second = days or positions or (0, 1)
    named = None if days or positions else in_named_order(ladders)
    before, after = named or (ladders if first < second else ladders[::-1])
    return LadderChoice(before, after, _share_of_sequence(run, runs), BY_ORDER, rivals=(before, after))


def in_named_order(pair: Sequence[FoundLadder]) -> tuple[FoundLadder, FoundLadder] | None:
    """The two ladders, the earlier first, if their names say which that is: before.csv and after.csv."""
    for before, after in permutations(pair):
        one, other = (set(_words(each.ladder.name)) for each in (before, after))
        if (one - other) & _EARLY and (other - one) & _LATE:
            return before, after
    return None


def seem_sorted_as_text(runs: Sequence[Injection]) -> bool:
    """Whether only the order given places the runs, and that has run10 before run2, as a Unix shell sorts them."""
    if all(run.position is not None for run in runs) or len({run.acquired_at for run in runs} - {None}) == len(runs):
        return False
    for first, second in pairwise(_words(f"{run.reading.path} {run.label}") for run in runs):
        one, other = next(((a, b) for a, b in zip(first, second, strict=False) if a != b), ("", ""))
        if one.isdecimal() and other.isdecimal() and int(one) > int(other) and one[: len(other)] <= other:
            return True
    return False


def _words(name: str) -> list[str]:
    """Ladder_PreRun10 has ladder, pre, run and 10."""
    return [word.casefold() for word in re.findall(r"\d+|[^\W\d_][^\W\d_A-Z]+|[^\W\d_]+", name)]


def _if_they_differ(places: Sequence[float | None]) -> list[float]:
    """The ladders' dates or positions, if every ladder has one and they are not all the same."""
    known = [place for place in places if place is not None]
    return known if len(known) == len(places) and len(set(known)) > 1 else []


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
        return LadderChoice(before, after, (at - start) / (end - start), by, bracket=(before, after))
    return LadderChoice(after if at - start > max(OLD_DAYS, end - at) else before, by=by, bracket=(before, after))


def _share_of_sequence(run: Injection, runs: Sequence[Injection]) -> float:
    """How far along the run lies, if one ladder came just before all the runs and one just after."""
    positions = [each.position for each in runs if each.position is not None]
    if run.position is not None and len(positions) == len(runs):
        return (run.position - min(positions) + 1) / (max(positions) - min(positions) + 2)
    if all(each.acquired_at for each in runs):
        runs = sorted(runs, key=lambda each: each.acquired_at or "")
    return (runs.index(run) + 1) / (len(runs) + 1)
