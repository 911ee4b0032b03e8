"""Numbers as people and programs write them: decimal commas, thousands marks, a unit in the cell."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt
import pandas as pd

from rilib.formats.cells import headers, words

Floats = npt.NDArray[np.float64]
Mask = npt.NDArray[np.bool_]

_NUMBER = re.compile(r"(?P<digits>[+-]?[0-9.,]*[0-9][.,]?)(?P<power>e[+-]?[0-9]{1,3})? *(?P<unit>[a-z%]*)\.?")
_CLOCK = re.compile(r"(?:([0-9]{1,2}):)?([0-9]{1,3}):([0-5][0-9](?:[.,][0-9]+)?)")
_SPACED_THOUSANDS = re.compile(r"^([0-9]{1,3})((?:[ '’][0-9]{3})+)(?![0-9])")
_SPREAD = re.compile(r" ?(?:±|\+/-) ?[0-9.,]+")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?"),
    ",": re.compile(r"[+-]?[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]*)?"),
}
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_BARE = re.compile(r"[0-9.]*")


@dataclass(frozen=True)
class Numbers:
    """A column of numbers. NaN is missing or unreadable; `units` has what followed each number, or ""."""

    values: Floats
    units: npt.NDArray[np.str_]
    unreadable: Mask


def parse(column: pd.Series, mark: str, *, strict: bool = False) -> Numbers:
    """Read a text column. `mark` is the decimal mark for numbers such as 1,234, or for all numbers if `strict`."""
    codes, distinct = pd.factorize(words.cells_of(column))
    cells = [*distinct, ""]
    if mark == "." and (values := _bare_numbers(cells)) is not None:
        return Numbers(values[codes], np.zeros(len(codes), dtype="U1"), np.zeros(len(codes), dtype=bool))
    found, units = zip(*(_number(cell, mark, strict) for cell in cells), strict=True)
    unreadable = np.array([value is None for value in found])
    return Numbers(np.array(found, dtype=float)[codes], np.array(units, dtype="U9")[codes], unreadable[codes])


def is_number(cell: str) -> bool:
    """Whether a cell holds a number, bare or with a unit of time."""
    value, unit = _number(cell, ".", strict=False)
    return value is not None and not np.isnan(value) and (unit in ("", "%") or headers.unit_of_word(unit) is not None)


def shown_mark(column: pd.Series) -> str | None:
    """The decimal mark of the first number that can be read in only one way."""
    return next(filter(None, (_own_mark(digits) for digits in _marked(column) if not _EITHER.fullmatch(digits))), None)


def doubtful(column: pd.Series) -> str | None:
    """The first number, such as 1,234, whose one mark may set off decimals or thousands."""
    return next(filter(_EITHER.fullmatch, _marked(column)), None)


def other_mark(mark: str) -> str:
    return "," if mark == "." else "."


def _bare_numbers(cells: list[str]) -> Floats | None:
    if not _BARE.fullmatch("".join(cells)):
        return None
    try:
        values = np.array([cell or "nan" for cell in cells], dtype=float)
    except ValueError:
        return None
    return None if np.isinf(values).any() else values


def _tidy(cell: str) -> str:
    text = (words.plain(cell) or "").lower()
    if not text.isascii():
        text = re.sub("[²³¹⁰-₟]", "*", text)  # a footnote's mark must not turn into a digit
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    text = _SPREAD.sub("", text.removeprefix("'"))
    return _SPACED_THOUSANDS.sub(lambda found: re.sub("[ '’]", "", found[0]), text)


def _marked(column: pd.Series) -> Iterator[str]:
    """The digits of each distinct number that has a point or a comma."""
    seen = set()
    for cell in words.cells_of(column):
        if cell not in seen:
            seen.add(cell)
            found = isinstance(cell, str) and ("." in cell or "," in cell) and _NUMBER.fullmatch(_tidy(cell))
            if found and not found["power"]:
                yield found["digits"]


def _own_mark(digits: str) -> str | None:
    marks = [each for each in digits if each in ".,"]
    if not marks:
        return None
    if len(marks) == 1:
        return marks[0]
    return next((mark for mark, grouped in _GROUPED.items() if grouped.fullmatch(digits)), None)


def _number(cell: str, mark: str, strict: bool) -> tuple[float | None, str]:
    text = _tidy(cell)
    if not text:
        return np.nan, ""
    if clock := _CLOCK.fullmatch(text):
        return int(clock[1] or 0) * 3600 + int(clock[2]) * 60 + float(clock[3].replace(",", ".")), "s"
    if not (found := _NUMBER.fullmatch(text)):
        return None, ""
    digits, power = found["digits"], found["power"] or ""
    if not strict and (power or not _EITHER.fullmatch(digits)):
        mark = _own_mark(digits) or mark
    if _GROUPED[mark].fullmatch(digits):
        digits = digits.replace(other_mark(mark), "")
    if other_mark(mark) in digits or digits.count(mark) > 1:
        return None, ""
    value = float(digits.replace(",", ".") + power)
    return (value, found["unit"]) if np.isfinite(value) else (None, "")
