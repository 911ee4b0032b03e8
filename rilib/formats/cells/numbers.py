"""Numbers as people and programs write them: decimal commas, thousands marks, a unit in the cell."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt
import pandas as pd

from rilib.formats.cells import words

Floats = npt.NDArray[np.float64]
Mask = npt.NDArray[np.bool_]

_NUMBER = re.compile(r"(?P<digits>[+-]?[0-9.,]*[0-9][.,]?)(?P<power>e[+-]?[0-9]{1,3})? *(?P<unit>[a-z%]*)\.?")
_CLOCK = re.compile(r"(?:([0-9]{1,2}):)?([0-9]{1,3}):([0-5][0-9](?:[.,][0-9]+)?)")
_SPACED_THOUSANDS = re.compile(r"^([0-9]{1,3})((?:[ '’][0-9]{3})+)(?![0-9])")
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
    units: npt.NDArray[np.object_]
    unreadable: Mask


def parse(column: pd.Series, mark: str, *, strict: bool = False) -> Numbers:
    """Read a text column. `mark` is the decimal mark for numbers such as 1,234, or for all numbers if `strict`."""
    codes, distinct = pd.factorize(np.asarray(column.array, dtype=object))
    cells = [*distinct, ""]
    if mark == "." and (values := _bare_numbers(cells)) is not None:
        return Numbers(values[codes], np.full(len(codes), "", dtype=object), np.zeros(len(codes), dtype=bool))
    found, units = zip(*(_number(cell, mark, strict) for cell in cells), strict=True)
    unreadable = np.array([value is None for value in found])
    return Numbers(np.array(found, dtype=float)[codes], np.array(units, dtype=object)[codes], unreadable[codes])


def is_number(cell: str) -> bool:
    """Whether a cell holds a number, with or without a unit."""
    value = _number(cell, ".", strict=False)[0]
    return value is not None and not np.isnan(value)


def shown_mark(cells: Iterable[object]) -> str | None:
    """The decimal mark of the first number that can be read in only one way."""
    for cell in cells:
        digits = _digits(cell)
        if digits and not _EITHER.fullmatch(digits) and (mark := _own_mark(digits)):
            return mark
    return None


def doubtful(cells: Iterable[object]) -> str | None:
    """The first number, such as 1,234, whose one mark may set off decimals or thousands."""
    return next(filter(_EITHER.fullmatch, map(_digits, cells)), None)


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
    return _SPACED_THOUSANDS.sub(lambda found: re.sub("[ '’]", "", found[0]), text.removeprefix("'"))


def _digits(cell: object) -> str:
    found = _NUMBER.fullmatch(_tidy(cell)) if isinstance(cell, str) and ("." in cell or "," in cell) else None
    return found["digits"] if found and not found["power"] else ""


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
