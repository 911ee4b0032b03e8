"""Drift is corrected by the order in which runs and ladders are given. Their names may say that it is the wrong one.

The order stays as given, because it may be meant. But a shell puts run10 before run2, and `after` before `before`.
"""

import re
from collections.abc import Mapping
from itertools import pairwise

from rilib.indexing.injections import Injection
from rilib.indexing.ladder_choice import LadderChoice
from rilib.indexing.ladders.finding import FoundLadder
from rilib.model.errors import Finding
from rilib.retention.ladder import Ladder

_EARLY = {"before", "begin", "beginning", "first", "initial", "pre", "start"}
_LATE = {"after", "end", "final", "last", "post"}
_RUNS_REMEDY = (
    'If that is not the order of injection, put the pattern in quotes, as in "runs/*.csv", which sorts by number; '
    "or name the files in their order; or give the runs a position column."
)


def order_findings(choices: Mapping[Injection, LadderChoice]) -> list[Finding]:
    """`choices` are in the order in which the runs were given."""
    by_order = {run: choice for run, choice in choices.items() if choice.by == "order given"}
    findings = []
    for first, second in pairwise(by_order):
        if not _ordered(first, second) and _sorted_as_text(_run_name(first), _run_name(second)):
            message = f"Drift was corrected as if {first.name} had been injected before {second.name}, as given. "
            findings.append(Finding("warning", "doubtful_order", message + _RUNS_REMEDY, first.place))
            break
    for before, after in dict.fromkeys(choice.ladders for choice in by_order.values()):
        if not _ordered(before.ladder, after.ladder) and _seem_swapped(_ladder_name(before), _ladder_name(after)):
            message = (
                f"Drift was corrected as if {before.ladder.name} had been run before the samples and "
                f"{after.ladder.name} after them, as given. If it was the other way round, name the earlier one first."
            )
            findings.append(Finding("warning", "doubtful_order", message))
    return findings


def _ordered(first: Injection | Ladder, second: Injection | Ladder) -> bool:
    """Whether their positions or dates say which came first."""
    pairs = ((first.position, second.position), (first.acquired_at, second.acquired_at))
    return any(one is not None and other is not None and one != other for one, other in pairs)


def _run_name(run: Injection) -> str:
    return f"{run.reading.path or run.reading.file} {run.label or ''}"


def _ladder_name(found: FoundLadder) -> str:
    return " ".join([*(str(file.path or file.file) for file in found.files), found.ladder.name])


def _seem_swapped(first: str, second: str) -> bool:
    one, other = set(_words(first)), set(_words(second))
    return _sorted_as_text(first, second) or bool((one - other) & _LATE or (other - one) & _EARLY)


def _sorted_as_text(first: str, second: str) -> bool:
    """Where the names first differ, the larger number stands first, and its digits explain why: 10 before 2, or 1."""
    differing = ((one, other) for one, other in zip(_words(first), _words(second), strict=False) if one != other)
    one, other = next(differing, ("", ""))
    return one.isdecimal() and other.isdecimal() and int(one) > int(other) and one[: len(other)] <= other


def _words(name: str) -> list[str]:
    """Ladder_PreRun10 has ladder, pre, run and 10."""
    return [word.casefold() for word in re.findall(r"\d+|[^\W\d_][^\W\d_A-Z]+|[^\W\d_]+", name)]
