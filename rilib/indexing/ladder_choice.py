"""Choosing the ladder, or the two ladders, that each run is indexed with, and doubting a choice that may be wrong."""

import math
import re
import time
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, permutations
from pathlib import Path

import numpy as np

from rilib.chemistry.identity.peak_groups import grouped
from rilib.formats.reading import Reading
from rilib.indexing.injections import Injection, day_of
from rilib.indexing.ladders.ladder_files import FoundLadder
from rilib.model.doubts import Choice, Doubt, doubt
from rilib.model.errors import Finding, InputError
from rilib.model.wording import first_few
from rilib.retention.ladder import Ladder
from rilib.retention.ladder_comparison import NEGLIGIBLE, apart

OLD_DAYS = 7  # a ladder further than this from its run is old
BRACKET_DAYS = 14  # among many ladders, two no further apart than this bracket the runs between them
BY_ORDER = "order given"
_EARLY = {"before", "begin", "beginning", "first", "initial", "pre", "start"}
_LATE = {"after", "end", "final", "last", "post"}
MUCH_DRIFT = 20.0  # alkane units between the ladders before and after a run
_LADDERS_OFFERED = 4


@dataclass(frozen=True)
class LadderChoice:
    """A run's ladder; or the ladders before and after it, with `weight` for how far along between them it lies."""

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


class Timeline:
    """Ladders in the order of their dates or positions, which are their `places`. `by` says which, for messages."""

    def __init__(self, places: Sequence[float], ladders: Sequence[FoundLadder], by: str) -> None:
        self._order = sorted(range(len(places)), key=places.__getitem__)
        self._places, self._ladders, self._by = sorted(places), ladders, by
        self.tells_all_apart = len(set(places)) == len(ladders)

    def around(self, at: float, widest: float = math.inf) -> LadderChoice:
        """Choose the ladders on either side of a run, which lies `at` a date or position.

        If they are more than `widest` apart, the one before is taken alone, unless it is old and the next is nearer.
        """
        later, by = bisect_right(self._places, at), self._by
        if later in (0, len(self._places)):
            return LadderChoice(self._ladders[self._order[max(later - 1, 0)]], by=by)
        start, end = self._places[later - 1 : later + 1]
        before, after = (self._ladders[each] for each in self._order[later - 1 : later + 1])
        if at > start and end - start <= widest:
            return LadderChoice(before, after, (at - start) / (end - start), by, bracket=(before, after))
        return LadderChoice(after if at - start > max(OLD_DAYS, end - at) else before, by=by, bracket=(before, after))

    def within(self, distance: float, at: float) -> tuple[FoundLadder, ...]:
        """The ladders that lie less than this distance from a run, in the order given."""
        near = self._order[bisect_right(self._places, at - distance) : bisect_left(self._places, at + distance)]
        return tuple(self._ladders[each] for each in sorted(near))


class LadderChooser:
    """Chooses among some ladders for any of `runs`, which are all that are being indexed, in the order given.

    The ladders are sorted once, since a lab may have one for each of thousands of days.
    """

    def __init__(self, runs: Sequence[Injection], ladders: Sequence[FoundLadder]) -> None:
        self._runs, self._ladders = runs, tuple(ladders)
        self._by_label = grouped(ladders, lambda each: each.injections[0].label if each.injections else None)
        self._by_batch = grouped(ladders, lambda each: each.batch)
        self._days = _if_they_differ([day_of(each.ladder.acquired_at) for each in ladders])
        self._positions = _if_they_differ([each.ladder.position for each in ladders])
        self._by_date = Timeline(self._days, ladders, "date")
        self._by_position = Timeline(self._positions, ladders, "position")

    def choose(self, run: Injection) -> LadderChoice:
        """Choose a run's ladder by name, batch, folder, position in the sequence or date, in that order."""
        if len(self._ladders) > 1 and run.label:
            namesakes = self._by_label.get(run.label, [])
            if len(namesakes) == 1 and namesakes[0].batch in (None, run.batch):
                return LadderChoice(namesakes[0], by="name")
        if run.batch and self._of_batch:
            if run.batch not in self._of_batch:
                raise InputError(f"No ladder belongs to its batch, {run.batch}.", code="no_ladder", file=run.place)
            first, *others = self._by_batch[run.batch]
            return self._of_batch[run.batch]._by_place(run) if others else LadderChoice(first, by="batch")
        return self._by_place(run) if len(self._ladders) > 1 else LadderChoice(self._ladders[0])

    def _by_place(self, run: Injection) -> LadderChoice:
        """Choose by folder, position or date. Two ladders with none of these ran before and after all the runs."""
        ladders, day = self._ladders, day_of(run.acquired_at)
        if day is None and run.position is None and run.reading.path and run.reading.path.parent in self._by_folder:
            return LadderChoice(self._by_folder[run.reading.path.parent], by="folder")
        if len(self._by_batch) > 1 and None not in self._by_batch:
            return LadderChoice(ladders[0], rivals=ladders)
        clock_decides = self._by_date.tells_all_apart and "T" in (run.acquired_at or "")  # it beats a position
        if run.position is not None and self._by_position.tells_all_apart and not clock_decides:
            return self._by_position.around(run.position)
        if day is not None and self._days:
            choice = self._by_date.around(day, BRACKET_DAYS if len(ladders) > 2 else math.inf)
            near = self._by_date.within(1, day)
            return replace(choice, rivals=near) if len(near) > 1 and _on_two_clocks(run, near) else choice
        if len(ladders) > 2:
            return LadderChoice(ladders[0], rivals=ladders)
        first, second = self._days or self._positions or (0, 1)
        named = None if self._days or self._positions else _in_named_order(ladders)
        before, after = named or (ladders if first < second else ladders[::-1])
        return LadderChoice(before, after, self._shares_of_sequence[run], BY_ORDER, rivals=(before, after))

    @cached_property
    def _of_batch(self) -> dict[str, "LadderChooser"]:
        """A chooser for each batch that has a ladder."""
        runs = grouped(self._runs, lambda each: each.batch)
        return {batch: LadderChooser(runs.get(batch, []), own) for batch, own in self._by_batch.items() if batch}

    @cached_property
    def _by_folder(self) -> dict[Path, FoundLadder]:
        """The ladder in each folder, if each lies in a folder of its own."""
        by_folder = {file.path.parent: each for each in self._ladders for file in each.files[:1] if file.path}
        is_sequence = len(self._ladders) == 2 and _in_named_order(self._ladders)
        return by_folder if len(by_folder) == len(self._ladders) and not is_sequence else {}

    @cached_property
    def _shares_of_sequence(self) -> dict[Injection, float]:
        """How far along each run lies, if one ladder came just before all the runs and one just after."""
        runs = self._runs
        positions = {run: run.position for run in runs if run.position is not None}
        if len(positions) == len(runs):
            first, last = min(positions.values()), max(positions.values())
            return {run: (position - first + 1) / (last - first + 2) for run, position in positions.items()}
        if all(each.acquired_at for each in runs):
            runs = sorted(runs, key=lambda each: each.acquired_at or "")
        return {run: number / (len(runs) + 1) for number, run in enumerate(runs, 1)}


def _on_two_clocks(run: Injection, ladders: Sequence[FoundLadder]) -> bool:
    """Whether just some are stamped in UTC, on a computer that runs on UTC and so does not know the lab's time zone."""
    files = [run.reading, *(file for each in ladders for file in each.files)]
    in_utc = {any(each.code == "utc_stamp" for each in file.findings) for file in files}
    return len(in_utc) > 1 and not time.timezone and not time.daylight


def _in_named_order(pair: Sequence[FoundLadder]) -> tuple[FoundLadder, FoundLadder] | None:
    """The two ladders, the earlier first, if their names say which that is: before.csv and after.csv."""
    for before, after in permutations(pair):
        one, other = (set(_words(each.ladder.name)) for each in (before, after))
        if (one - other) & _EARLY and (other - one) & _LATE:
            return before, after
    return None


def _words(name: str) -> list[str]:
    """Ladder_PreRun10 has ladder, pre, run and 10."""
    return [word.casefold() for word in re.findall(r"\d+|[^\W\d_][^\W\d_A-Z]+|[^\W\d_]+", name)]


def _if_they_differ(places: Sequence[float | None]) -> list[float]:
    """The ladders' dates or positions, if every ladder has one and they are not all the same."""
    known = [place for place in places if place is not None]
    return known if len(known) == len(places) and len(set(known)) > 1 else []


def choice_findings(choices: Mapping[Injection, LadderChoice]) -> dict[Injection, list[Finding]]:
    """For each run, say which ladder was chosen, or raise a doubt. `choices` are in the order of the runs as given."""
    is_order_plain = not _seem_sorted_as_text([run for run, choice in choices.items() if choice.by == BY_ORDER])
    findings: dict[Injection, list[Finding]] = {}
    for run, choice in choices.items():
        brackets_by_name = choice.by == BY_ORDER and _in_named_order(choice.rivals) and is_order_plain
        if not brackets_by_name and (move := _noticeable_difference(run, choice.rivals)):
            findings[run] = [_unpaired(run, choice, move)]
        else:
            findings[run] = [*_note(run, choice), *_old_ladder(run, choice), *_ladder_moved(choice)]
    return findings


def unclear_date(readings: Sequence[Reading], *, as_read: str | None = None) -> Doubt | None:
    """The doubt to raise, where a date would choose the ladder and one of these files has one like 01/02/2026."""
    file = next((each.file for each in readings if any(f.code == "ambiguous_date" for f in each.findings)), None)
    evidence = "Its dates may have the day or the month first, and the choice of ladder depends on that."
    choices = Choice.of("The day comes first", date_order="dmy"), Choice.of("The month comes first", date_order="mdy")
    return doubt("ambiguous_date", evidence, *choices, as_read=as_read, file=file) if file else None


def _seem_sorted_as_text(runs: Sequence[Injection]) -> bool:
    """Whether only the order given places the runs, and that has run10 before run2, as a Unix shell sorts them."""
    if all(run.position is not None for run in runs) or len({run.acquired_at for run in runs} - {None}) == len(runs):
        return False
    for first, second in pairwise(_words(f"{run.reading.path} {run.label}") for run in runs):
        one, other = next(((a, b) for a, b in zip(first, second, strict=False) if a != b), ("", ""))
        if one.isdecimal() and other.isdecimal() and int(one) > int(other) and one[: len(other)] <= other:
            return True
    return False


def _noticeable_difference(run: Injection, ladders: Sequence[FoundLadder]) -> float:
    """By how much the run's RIs differ between the first ladder and another; 0 if none moves one noticeably."""
    moves = (apart(ladders[0].ladder, other.ladder, run.times).max() for other in ladders[1:])
    return next((float(move) for move in moves if move > NEGLIGIBLE), 0.0)


def _unpaired(run: Injection, choice: LadderChoice, move: float) -> Doubt:
    """The doubt for a run that nothing pairs with one of several ladders. `move` is how far its RIs depend on that."""
    names = [each.ladder.name for each in choice.rivals]
    if choice.by == "date":
        evidence = (
            f"Of this run and its ladders ({first_few(names, 3)}), only some are stamped in UTC. This computer runs on "
            f"UTC too, so it cannot tell their order, and the RIs differ by {move:.0f} between the ladders. "
            "Set it to the lab's time zone."
        )
        choices = _choices_of_one(choice.rivals)
        return doubt("two_clocks", evidence, *choices, as_read="The lab's clock shows UTC", file=run.place)
    as_read = f"{names[0]} ran before the runs and {names[1]} after, in the order given" if choice.after else None
    if dated := unclear_date([run.reading, *(file for each in choice.rivals for file in each.files)], as_read=as_read):
        return dated
    evidence = (
        f"There are {len(names)} ladders ({first_few(names, 3)}), and nothing says which goes with this run. "
        f"Its RIs differ by {move:.0f} between them. Give runs and ladders a date, position or batch, "
        "or take each ladder with its own runs."
    )
    return doubt("which_ladder", evidence, *_choices_of_one(choice.rivals), as_read=as_read, file=run.place)


def _choices_of_one(ladders: Sequence[FoundLadder]) -> list[Choice]:
    """A choice for each of the first few ladders that came from a file."""
    names = dict.fromkeys(each.injections[0].place for each in ladders[:_LADDERS_OFFERED] if each.injections)
    return [Choice.of(f"Use only {name}", ladder_run=name) for name in names if len(names) > 1]


def _note(run: Injection, choice: LadderChoice) -> list[Finding]:
    before = choice.before.ladder.name
    if choice.after:
        message = f"Indexed {choice.weight:.0%} of the way from {before} to {choice.after.ladder.name}, by {choice.by}."
    elif choice.rivals:
        message = f"Indexed with {before}. The other ladders give the same RIs within {NEGLIGIBLE:g}."
    elif choice.by:
        message = f"Indexed with {before}, chosen by {choice.by}."
    else:
        return []
    return [Finding("info", "ladder_chosen", message, run.place)]


def _old_ladder(run: Injection, choice: LadderChoice) -> list[Doubt]:
    """A doubt if the nearest ladder used is old, unless those on either side show that the times have not moved."""
    day = day_of(run.acquired_at)
    used = [each.ladder for each in choice.ladders]
    ages = [(day - then, ladder) for ladder in used if day and (then := day_of(ladder.acquired_at))]
    days, ladder = min(ages, key=lambda each: abs(each[0]), default=(0.0, used[0]))
    if round(abs(days)) <= OLD_DAYS or (choice.bracket and not _noticeable_difference(run, choice.bracket)):
        return []
    evidence = (
        f"Its ladder, {ladder.name}, was run {abs(days):,.0f} days {'before' if days > 0 else 'after'} it. "
        "Retention times drift as a column ages or is trimmed: give a ladder from the same sequence if there is one."
    )
    return [doubt("old_ladder", evidence, as_read="The times have not drifted; use it", file=run.place)]


def _ladder_moved(choice: LadderChoice) -> list[Doubt]:
    """A doubt if the ladders around a run differ by more than steady drift explains."""
    if not choice.after:
        return []
    before, after = choice.before.ladder, choice.after.ladder
    shared = after.times[np.isin(after.indices, before.indices)]
    moved = float(np.median(apart(before, after, shared))) if len(shared) else 0.0
    if moved <= MUCH_DRIFT:
        return []
    evidence = (
        f"Its markers lie {moved:.0f} index units from those of {before.name}. That is more than drift: "
        "if the column or the method changed in between, only one of the two applies."
    )
    return [doubt("ladder_moved", evidence, *_choices_of_one(choice.ladders), file=after.name)]
