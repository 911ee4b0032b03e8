"""Tell which ladder each run was indexed with, and raise a doubt where another may be the right one."""

from collections.abc import Mapping, Sequence

import numpy as np

from rilib.formats.reading import Reading
from rilib.indexing.injections import Injection, day_of
from rilib.indexing.ladder_choice import BY_ORDER, OLD_DAYS, LadderChoice, in_named_order, seem_sorted_as_text
from rilib.indexing.ladders.finding import FoundLadder
from rilib.model.doubts import Choice, Doubt, doubt
from rilib.model.errors import Finding
from rilib.model.wording import first_few
from rilib.retention.comparison import NEGLIGIBLE, apart

MUCH_DRIFT = 20.0  # alkane units between the ladders before and after a run
_LADDERS_OFFERED = 4


def choice_findings(choices: Mapping[Injection, LadderChoice]) -> list[Finding]:
    """`choices` are in the order in which the runs were given."""
    is_order_plain = not seem_sorted_as_text([run for run, choice in choices.items() if choice.by == BY_ORDER])
    findings: list[Finding] = []
    for run, choice in choices.items():
        brackets_by_name = choice.by == BY_ORDER and in_named_order(choice.rivals) and is_order_plain
        if not brackets_by_name and (move := _telling_difference(run, choice.rivals)):
            findings.append(_unpaired(run, choice, move))
        else:
            findings += [*_note(run, choice), *_old_ladder(run, choice), *_ladder_moved(choice)]
    return findings


def unclear_date(readings: Sequence[Reading], *, as_read: str | None = None) -> Doubt | None:
    """The doubt to raise, where a date would choose the ladder and one of these files has one like 01/02/2026."""
    file = next((each.file for each in readings if any(f.code == "ambiguous_date" for f in each.findings)), None)
    evidence = "Its dates may have the day or the month first, and the choice of ladder depends on that."
    choices = Choice.of("The day comes first", date_order="dmy"), Choice.of("The month comes first", date_order="mdy")
    return doubt("ambiguous_date", evidence, *choices, as_read=as_read, file=file) if file else None


def _telling_difference(run: Injection, ladders: Sequence[FoundLadder]) -> float:
    """By how much the run's RIs differ between the first ladder and another; 0 if none moves one noticeably."""
    moves = (apart(ladders[0].ladder, other.ladder, run.times).max() for other in ladders[1:])
    return next((float(move) for move in moves if move > NEGLIGIBLE), 0.0)


def _unpaired(run: Injection, choice: LadderChoice, move: float) -> Doubt:
    names = [each.ladder.name for each in choice.rivals]
    as_read = f"{names[0]} ran before the runs and {names[1]} after, in the order given" if choice.after else None
    if dated := unclear_date([run.reading, *(file for each in choice.rivals for file in each.files)], as_read=as_read):
        return dated
    evidence = (
        f"There are {len(names)} ladders ({first_few(names, 3)}), and nothing says which goes with this run. "
        f"Its RIs differ by {move:.0f} between them. Give runs and ladders a date, position or batch, "
        "or take each ladder with its own runs."
    )
    return doubt("which_ladder", evidence, *_only(choice.rivals), as_read=as_read, file=run.place)


def _only(ladders: Sequence[FoundLadder]) -> list[Choice]:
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
    if round(abs(days)) <= OLD_DAYS or (choice.bracket and not _telling_difference(run, choice.bracket)):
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
    return [doubt("ladder_moved", evidence, *_only(choice.ladders), file=after.name)]
