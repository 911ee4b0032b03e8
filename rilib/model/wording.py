"""Plurals, short lists and groups of findings, worded alike in every message."""

from collections.abc import Iterable
from typing import NamedTuple

from rilib.model.errors import Finding

_LINES_NAMED = 10
_WORST_FIRST = ("error", "warning", "info")


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """Such as "1 value" or "1,284 values". Give the `plural` if it is not the noun with an s: "row is", "rows are"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def first_few(names: Iterable[object], most: int = 3) -> str:
    """Such as "a, b, c and 12 more". Semicolons part the names if one holds a comma, as 1,8-cineole does."""
    texts = list(map(str, names))
    shown, more = texts[:most], len(texts) - most
    listed = ("; " if any("," in each for each in shown) else ", ").join(shown)
    return f"{listed} and {more:,} more" if more > 0 else listed


def lines_in_words(lines: Iterable[int]) -> str:
    """Such as "line 4" or "lines 4, 9"."""
    distinct = sorted(set(lines))
    return f"{'line' if len(distinct) == 1 else 'lines'} {first_few(distinct, _LINES_NAMED)}"


class FindingsOfAKind(NamedTuple):
    """The first few findings of one severity and code, and how many more there are."""

    shown: list[Finding]
    more: int


def by_kind(findings: Iterable[Finding], most: int) -> list[FindingsOfAKind]:
    """Group findings by severity and code, the worst first, and keep at `most` so many of each."""
    kinds: dict[tuple[str, str], list[Finding]] = {}
    for each in sorted(findings, key=lambda finding: _WORST_FIRST.index(finding.severity)):
        kinds.setdefault((each.severity, each.code), []).append(each)
    return [FindingsOfAKind(alike[:most], len(alike[most:])) for alike in kinds.values()]
