"""The dialogue of `rilib review`."""

from collections import Counter
from collections.abc import Sequence

import typer

from rilib import progress
from rilib.cli import display
from rilib.library import Library
from rilib.model.errors import RilibError
from rilib.model.options import Selection
from rilib.model.report import Report

EVIDENCE = "flagged side measurement_id name_as_typed source ri consensus_ri delta status ladder_id file line"
MOVED = "name phase_family ri_before ri moved tolerance_before tolerance n_before n"  # the columns after a decision

_CHOICES = {"e": "excluded", "a": "accepted", "n": "renamed", "p": "moved", "s": "skipped", "q": "quit"}
_QUESTION = "(e)xclude, (a)ccept, correct the (n)ame or (p)hase, (s)kip, (q)uit"
_SCREENFUL = 12


def walk(library: Library) -> Report:
    """Ask about each open flag in turn. A decision is stored at once and may close others, so the list is reread."""
    seen: set[int] = set()
    tally: Counter[str] = Counter()
    while waiting := [row["flag_id"] for row in library.flags().rows if row["flag_id"] not in seen]:
        flag = library.review(waiting[0])
        _present(flag, len(waiting))
        try:
            while (choice := _CHOICES.get(typer.prompt(_QUESTION, default="s").strip().lower()[:1])) is None:
                pass
            if choice == "quit":
                break
            if choice != "skipped":
                outcome = _decide(library, flag, choice)
                progress.pause()
                display.show_findings(outcome.findings)
                display.show(Report(outcome.summary, outcome.rows[:_SCREENFUL]), MOVED)
        except typer.Abort:
            break
        except RilibError as refusal:
            progress.pause()
            display.show_findings(refusal.findings)
        else:
            seen.add(waiting[0])
            tally[choice] += 1
    return Report({**tally, "open_flags": len(library.flags().rows)})


def _present(flag: Report, waiting: int) -> None:
    """Print a flag and its values. Of many, print a screenful of the flagged ones and an even sample of the others."""
    flagged = [row for row in flag.rows if row["flagged"]][:_SCREENFUL]
    others = [row for row in flag.rows if not row["flagged"]]
    shown = flagged + others[:: len(others) // _SCREENFUL + 1]
    progress.pause()
    typer.secho(f"\nFlag {flag.summary['flag_id']} ({flag.summary['rule']}), {waiting} to go", bold=True)
    rest = {"not_shown": f"{len(flag.rows) - len(shown)} more values"} if len(shown) < len(flag.rows) else {}
    display.show(Report(rest, [row for row in flag.rows if row in shown]), EVIDENCE)
    display.say(display.cell(flag.summary["message"]))


def _decide(library: Library, flag: Report, choice: str) -> Report:
    flag_id = flag.summary["flag_id"]
    if choice == "accepted":
        return Report(library.accept([flag_id], reason=typer.prompt("Reason")).summary)
    which = Selection(flag=flag_id, side=_wrong_side(flag.summary["sides"]))
    if choice == "renamed":
        return library.correct_name(which, typer.prompt("The right name"), reason=typer.prompt("Reason"))
    if choice == "moved":
        return library.correct_phase(which, typer.prompt("The right phase"), reason=typer.prompt("Reason"))
    return library.exclude(which, reason=typer.prompt("Reason"))


def _wrong_side(sides: Sequence[str]) -> int | None:
    """Ask which side is wrong, if the flag has sides. There is no default."""
    for number, words in enumerate(sides, 1):
        display.say(f"{number}  {display.cell(words)}")
    return int(typer.prompt("Which side is wrong", type=int)) if sides else None
