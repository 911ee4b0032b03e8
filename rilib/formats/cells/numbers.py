"""Read numbers as people and programs write them, and turn them into times and indices.

A cell may have a decimal comma, thousands marks or a unit. A time or an index that cannot be right is a `Fault`.
"""

import math
import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt
import pandas as pd

from rilib.formats.cells import headers, words
from rilib.formats.document import Document
from rilib.model.errors import Finding
from rilib.model.message import parameter
from rilib.model.options import ReadOptions, Unit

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
_PLAIN = re.compile(r"[0-9]{1,20}(?:\.[0-9]+)?")

LONGEST_RUN_MIN = 400
LEAST_RI, MOST_RI = 50, 15_000
LEAST_FIEHN, MOST_FIEHN = 100_000, 1_500_000
_CORRECT_OR_EMPTY = "Correct it, or empty the cell."


@dataclass(frozen=True)
class Numbers:
    """A column of numbers. NaN is missing or unreadable; `units` has what followed each number, or ""."""

    values: Floats
    units: npt.NDArray[np.str_]
    unreadable: Mask


def parse(column: pd.Series | list[str], mark: str, *, strict: bool = False) -> Numbers:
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
    if _PLAIN.fullmatch(cell):
        return True
    value, unit = _number(cell, ".", strict=False)
    return value is not None and not math.isnan(value) and (unit in ("", "%") or headers.unit_of_word(unit) is not None)


def shown_mark(column: pd.Series) -> str | None:
    """The decimal mark of the first number that can be read in only one way."""
    return next(filter(None, (_own_mark(digits) for digits in _marked(column) if not _EITHER.fullmatch(digits))), None)


def ambiguous(column: pd.Series) -> str | None:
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
    if _BARE.fullmatch(cell):
        return cell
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
    return (value, found["unit"]) if math.isfinite(value) else (None, "")


@dataclass(frozen=True)
class Fault:
    """Something that is wrong with some rows of a column. `cause` has `{}` where the cell belongs."""

    rows: Mask
    cause: str
    remedy: str

    def message(self, cell: str) -> str:
        return self.cause.format(repr(cell.strip()[:60])) + " " + self.remedy


@dataclass(frozen=True)
class Quantity:
    """Usable values, NaN elsewhere, and what is wrong with the others."""

    values: Floats
    faults: list[Fault]


def read_numbers(
    document: Document, columns: Mapping[str, pd.Series], options: ReadOptions, findings: list[Finding]
) -> dict[str, Numbers]:
    """Parse each field with the decimal mark that its own cells show, else the other fields', else the likelier."""
    if options.decimal:
        return {field: parse(column, options.decimal, strict=True) for field, column in columns.items()}
    shown = {field: shown_mark(column) for field, column in columns.items()}
    elsewhere = None if document.sheet else next(filter(None, shown.values()), None)
    parsed = {}
    for field, column in columns.items():
        mark = shown[field] or elsewhere
        if not mark and (example := ambiguous(column)):
            mark = _likelier_mark(document, field, column, example, findings)
        parsed[field] = parse(column, mark or ".")
    return parsed


def _likelier_mark(document: Document, field: str, column: pd.Series, example: str, findings: list[Finding]) -> str:
    """Choose the decimal mark for numbers like 1.234: no index is 1.234, and no run has times of 950 and 1.234."""
    written = example[-4]
    as_decimals = parse(column, written).values
    as_thousands = parse(column, other_mark(written)).values
    doubtful = as_decimals < as_thousands
    unmarked = as_decimals[~doubtful & (as_decimals > 0)]
    if field == "ri":
        thousands = as_decimals[doubtful].min(initial=np.inf) < LEAST_RI
    else:
        thousands = as_decimals[doubtful].max(initial=0) < 10 and len(unmarked) > 0 and unmarked.min() >= 100
    mark = other_mark(written) if thousands else written
    usual = written == "." or (";" in document.text[:10_000] and field != "ri")
    if field in ("ri", "rt_min") and (thousands or not usual):
        value = example.replace(written, "" if thousands else ".")
        message = f"{example} could have a decimal mark or a thousands mark, and was read as {value}."
        message += " If that is wrong, give " + parameter("decimal", f'"{other_mark(mark)}"') + "."
        findings.append(document.finding("warning", "decimal_assumed", message))
    return mark


def likely_unit(times: Floats, carbons: Floats | None = None) -> Unit:
    """Judge whether times are in minutes or seconds, from their size.

    Runs seldom last 150 minutes or end within 150 seconds. No ladder starts late and takes 12 minutes a carbon.
    """
    known = np.sort(times[times > 0])
    middle = known[(len(known) - 1) // 2] if len(known) else 0
    numbers = np.empty(0) if carbons is None else carbons[(times > 0) & (carbons > 0)]
    slow = len(set(numbers)) > 2 and known[0] > 20 and np.ptp(known) > 12 * np.ptp(numbers)
    return "s" if slow or middle > 150 or (middle > 75 and known[-1] > 200) else "min"


def minutes(times: Numbers, unit: Unit, *, optional: bool) -> Quantity:
    """Convert times to minutes; a cell's own unit comes before `unit`. If times are `optional`, 0 means none."""
    divisor = np.full(len(times.values), 60.0 if unit == "s" else 1.0)
    for word in set(times.units[times.units != ""]):
        divisor[times.units == word] = {"min": 1, "s": 60, None: np.nan}[headers.unit_of_word(word)]
    values = times.values / divisor
    values[(times.values == -1) | (optional & (times.values == 0))] = np.nan
    faults = [
        Fault(times.unreadable | np.isnan(divisor), "The retention time {} is not a number.", _CORRECT_OR_EMPTY),
        Fault(values <= 0, "The retention time is {}, and must be above zero.", _CORRECT_OR_EMPTY),
        Fault(
            values > LONGEST_RUN_MIN,
            "The retention time {} is longer than any run: it looks like an RI.",
            "Correct it, or if the file's times are seconds, give " + parameter("unit", "s") + ".",
        ),
    ]
    return _without_faults(values, faults)


def indices(typed: Numbers, *, own_series: Mask) -> Quantity:
    """Check retention indices; 0 and -1 mean none. On a scale of the user's own they may have any size."""
    values = np.where((typed.values == 0) | (typed.values == -1) | (typed.values == -999), np.nan, typed.values)
    possible = ((values >= LEAST_RI) & (values <= MOST_RI)) | ((values >= LEAST_FIEHN) & (values <= MOST_FIEHN))
    impossible = (values < 0) | ((values > 0) & ~(possible | own_series))
    may_be_thousands = (values >= 1) & (values <= MOST_RI / 1000)
    cause, if_thousands = "The RI {} is impossible on any scale.", "Correct it; if its mark sets off thousands, give "
    faults = [
        Fault(typed.unreadable | ~np.isin(typed.units, ("", "iu")), "The RI {} is not a number.", _CORRECT_OR_EMPTY),
        Fault(impossible & may_be_thousands, cause, if_thousands + parameter("decimal") + "."),
        Fault(impossible & ~may_be_thousands, cause, _CORRECT_OR_EMPTY),
    ]
    return _without_faults(values, faults)


def match_factors(scores: Floats) -> Floats:
    """Scores of 0-1, 0-100 or 0-1000, all as 0-1000."""
    scores = np.where(scores > 0, scores, np.nan)
    top = np.nanmax(scores, initial=0)
    full_score = next((each for each in (1, 100) if top <= each), 1000)
    return np.round(scores * (1000 // full_score), 6)


def _without_faults(values: Floats, faults: list[Fault]) -> Quantity:
    faulty = np.logical_or.reduce([fault.rows for fault in faults])
    return Quantity(np.where(faulty, np.nan, values), faults)
