"""Puts a new RI where a record states its old one: in a field of its own, by class of phase, or in a comment."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from rilib.formats.cells.terms import CLASSES
from rilib.formats.writers.entry import number

NIST_CLASSES = {"semi-standard non-polar": "SemiStdNP", "standard non-polar": "StdNP", "standard polar": "StdPolar"}
SAME_RI = 0.0051  # a consensus has two decimals

_NUMBER = r"\d+(?:[.,]\d+)?"
_BY_CLASS = re.compile(r"(?<!\w)(SemiStdNP|StdNP|StdPolar|Polar|Any|[snpa])=([^\s\"|;]+)", re.IGNORECASE)
_IN_TEXT = re.compile(
    rf"((?:\||(?<![a-z]))(?:L?RI|KI|retention[ _]?index|kovats(?:[ _]?(?:index|rti))?|lee_rti)[:= ] *\"?)({_NUMBER})",
    re.IGNORECASE,
)
_ROUNDING = 0.5  # a comment may repeat the RI without its decimals


class Index(NamedTuple):
    """The RI that a record is given."""

    ri: float
    phase_class: str | None = None  # only for one on the alkane scale
    about: Mapping[str, str] = {}  # further keys that say what it means, such as RI_scale
    before: float | None = None  # the record's RI that it replaces
    has_others: bool = False  # whether the record has RIs on other phases, which stay
    decimal: str = "."

    @property
    def text(self) -> str:
        return number(self.ri).replace(".", self.decimal)

    def replaces(self, typed: str) -> bool:
        """Whether the text starts with the old RI."""
        return self.before is not None and _differs_by(typed, self.before) <= _ROUNDING


def in_field(value: str, index: Index) -> str:
    """The new value of a field such as `RI` or `Retention_index`."""
    if not _BY_CLASS.search(value):
        return index.text if index.replaces(value) or not index.has_others else value
    if any(_is_own_class(prefix, index) for prefix, _ in _BY_CLASS.findall(value)):
        return _by_class(value, index, shortest=1)
    return f"{value} {NIST_CLASSES.get(index.phase_class or '', 'Any')}={index.text}"


def in_text(text: str, index: Index) -> str:
    """A comment or a tagged synonym with the new RI. Other numbers stay, such as an RI quoted from the literature.

    NIST's programs take `|RI:1030|` for the record's own, so that changes even if it was not the old RI.
    """

    def updated(found: re.Match[str]) -> str:
        key, typed = found.groups()
        is_own = index.replaces(typed) or (key.startswith("|") and not index.has_others)
        return key + index.text if is_own and _differs_by(typed, index.ri) > SAME_RI else found[0]

    return _by_class(_IN_TEXT.sub(updated, text), index, shortest=3)  # n=3 is no RI


def _by_class(text: str, index: Index, *, shortest: int) -> str:
    """Update `SemiStdNP=1404/7/125 StdPolar=1750/12/40`: only the index's own class changes, and `Any`."""

    def updated(found: re.Match[str]) -> str:
        prefix, typed = found.groups()
        is_own = len(prefix) >= shortest and _is_own_class(prefix, index)
        return f"{prefix}={index.text}" if is_own and _differs_by(typed, index.ri) > SAME_RI else found[0]

    return _BY_CLASS.sub(updated, text)


def _is_own_class(prefix: str, index: Index) -> bool:
    return CLASSES.get(prefix.lower()) in (None, index.phase_class)


def _differs_by(typed: str, ri: float) -> float:
    found = re.match(_NUMBER, typed)
    return abs(float(found[0].replace(",", ".")) - ri) if found else float("inf")
