"""Read numbers without a header, as they are pasted: times alone, or after a name, carbon number or index."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from rilib.formats import size_limits
from rilib.formats.cells import numbers
from rilib.formats.document import Document
from rilib.formats.reading import Reading
from rilib.formats.tables import columns, grid, header, table
from rilib.model.message import advice, parameter
from rilib.model.options import DETECT, ReadOptions

FORMAT = "table without a header"
_WIDEST = 30  # columns
_LONGEST_TYPED = 300  # characters of a line
_UNIT = r"(?: ?(?:min|s|sec)\b)?"
_LAST_NUMBER = {
    ".": re.compile(rf"(?:^|[\s,=]|: )(-?\d[\d.:]*{_UNIT})$"),
    ",": re.compile(rf"(?:^|[\s=]|: )(-?\d[\d,:]*{_UNIT})$"),
}
# A time with decimals, and then perhaps a name, which may hold commas.
_TIME_FIRST = re.compile(rf"\s*(\d+[.,]\d+{_UNIT})(?: +(?!(?:min|s|sec) )([^\t;]*[^\W\d_][^\t;]*?))?\s*")
_THEN_NUMBER = re.compile(r"(.*?)[ ,]+(\d[\d.,]*)")
_WORDS = {"name": "name", "carbon": "carbon number", "ri": "index", "rt_min": "retention time", "scan": "peak number"}


def recognises(document: Document) -> bool:
    lines = [line for line in document.head if _has_content(line)]
    if _times_then_names(lines):
        return True
    if not lines or not _has_number(lines[0]) or sum(map(_has_number, lines)) < 0.6 * len(lines):
        return False
    if len(lines) > 1 and _numbers_in_cells(lines[0]) == 0 and min(map(_numbers_in_cells, lines[1:])) > 1:
        return False  # a header such as: Alkane, Run 1, Run 2
    top = header.find(document, DETECT)
    return top is None or not top.understood


def read(document: Document, options: ReadOptions) -> Reading:
    size_limits.require_within(document.text.count("\n"), size_limits.ROWS, "rows", document.file)
    numbered = enumerate(document.text.split("\n"), 1)
    lines = {at: line for at, line in numbered if _has_content(line)}
    if not lines:
        raise document.refusal("empty", "It has no rows. Check that it is the right file.")
    times = re.split(r",?\s+|; ?", "".join(lines.values()).strip()) if len(lines) == 1 else []
    if len(times) > 1 and all(map(numbers.is_number, times)):
        cells = pd.DataFrame({"column 1": times}, index=[*lines] * len(times), dtype="str")  # times in a row
    else:
        rows = _split(document, lines, options)
        cells = grid.table_of([""] * min(_WIDEST, max(map(len, rows.values()))), rows).cells
    fixed = _fields(cells)
    if "rt_min" not in fixed and not {"rt_min", "ri"} & columns.wanted(options).keys():
        example = parameter("column", "rt=2")
        remedy = " Add one (compound, rt)" + advice(", or give the time's column by number, as in ", example) + "."
        raise document.refusal("no_column", "It has no header." + remedy)
    reading = table.read_cells(document, grid.Table(cells), options, format=FORMAT, fixed=fixed)
    taken = ", ".join(f"{name} as the {_WORDS.get(field, field)}" for field, name in reading.columns.items())
    message = f"There is no header, so rilib read {taken}."
    message += advice(" A header, or an option such as ", parameter("column", "ri=2"), ", changes that.")
    return replace(reading, findings=(document.finding("info", "column_assumed", message), *reading.findings))


def _has_number(line: str) -> bool:
    return _numbers_in_cells(line) > 0 or any(map(numbers.is_number, [line.split()[-1], " ".join(line.split()[-2:])]))


def _numbers_in_cells(line: str) -> int:
    return sum(map(numbers.is_number, re.split("[\t;,]", line, maxsplit=9)))


def _has_content(line: str) -> bool:
    return bool(line.strip().strip(",;")) and not line.startswith("#")


def _times_then_names(lines: Iterable[str]) -> list[list[str]]:
    """Split lines such as "8.975 1,8-cineole", if all are like that or a time alone.

    A further number, such as an area, becomes a third cell, so that a header must say which is the time. Only after
    a time with a point is a short one part of the name, as in "8.975 unknown 2": the 1,4 of "1,4 dioxane 5" is no time.
    """
    rows = []
    for line in lines:
        if len(line) > _LONGEST_TYPED or not (found := _TIME_FIRST.fullmatch(line)):
            return []
        time, name = found[1], found[2] or ""
        more = _THEN_NUMBER.fullmatch(name)
        rows.append([time, *more.groups()] if more and (len(more[2]) > 2 or "," in time) else [time, name, ""])
    if not any(name for _, name, _ in rows):
        return []
    return rows if any(number for _, _, number in rows) else [row[:2] for row in rows]


def _split(document: Document, lines: dict[int, str], options: ReadOptions) -> dict[int, list[str]]:
    if typed := _times_then_names(lines.values()):
        return dict(zip(lines, typed, strict=True))
    for separator in "\t;":
        if any(separator in line.strip() for line in lines.values()):
            return {at: grid.split(line, separator) for at, line in lines.items()}
    with_comma = next((at for at, line in lines.items() if "," in line), None)
    if with_comma and not options.decimal and all(re.fullmatch(r"\s*\d+(,\d+)?\s*", each) for each in lines.values()):
        comma, point = parameter("decimal", '","'), parameter("decimal", '"."')
        message = f"{lines[with_comma].strip()!r} may be one number or two."
        message += " Add a header, or give " + comma + " for one, or " + point + " for two."
        raise document.refusal("ambiguous_decimal", message, with_comma)
    commas = "." not in document.text and all(re.search(r"\s\d+(,\d+)?\s*$", line) for line in lines.values())
    mark = options.decimal or ("," if commas else ".")
    if mark == "." and _has_comma_columns(list(lines.values())):
        return {at: grid.split(line, ",") for at, line in lines.items()}
    rows = {at: _label_and_numbers(line.strip(), mark) for at, line in lines.items()}
    width = max(map(len, rows.values()))
    return {at: [""] * (width - len(row)) + row for at, row in rows.items()}


def _has_comma_columns(lines: list[str]) -> bool:
    """Whether each line begins with a number and has three cells, or has as many as the others and ends in two."""
    even = len({len(grid.split(line, ",")) for line in lines}) == 1
    return all(
        re.match(r"\s*[\d.]+ ?,[^,]*,", line) or (even and re.search(r",[\d. ]+,[\d. ]+$", line[-80:]))
        for line in lines
    )


def _label_and_numbers(line: str, mark: str) -> list[str]:
    """Take numbers off the line's end; a name may hold spaces and commas, and may end in a number."""
    found: list[str] = []
    while len(found) < _WIDEST and (last := _LAST_NUMBER[mark].search(line, max(0, len(line) - 40))):
        rest = line[: -len(last[1])].rstrip(" ,=:")
        if found and re.search(r"[^\W\d_]", re.sub(r"\b(min|s|sec)\b", "", rest[:200])):
            break
        found.insert(0, last[1])
        line = rest
    return [line.strip('"'), *found] if line else found


def _fields(cells: pd.DataFrame) -> dict[str, str]:
    """Tell the columns by their patterns: a counter, carbon numbers, round indices. The one left is the time."""
    fields: dict[str, str] = {}
    others: list[str] = []
    for name in map(str, cells):
        parsed = numbers.parse(cells[name], ".")
        values = parsed.values[~np.isnan(parsed.values)]
        if len(values) > parsed.unreadable.sum():
            others.append(name)
        elif cells[name].str.fullmatch(r"\d{2,7}-\d\d-\d").mean() > 0.5:
            fields.setdefault("cas", name)
        elif parsed.unreadable.any() and (not others or cells[name].nunique() > 0.8 * len(cells)):
            fields.setdefault("name", name)
    if len(others) > 1:
        first, second = (numbers.parse(cells[name], ".").values for name in others[:2])
        pair = len(others) == 2 and len(set(first)) == len(set(second)) == len(cells) > 1
        if np.array_equal(first, np.arange(1, len(first) + 1)):
            return fields | {"scan": others[0], "rt_min": others[1]}
        if pair and (first % 100 == 0).all():
            return fields | {"ri": others[0], "rt_min": others[1]}
        if pair and (second % 100 == 0).all():
            return fields | {"rt_min": others[0], "ri": others[1]}
        if pair and np.isin(first, range(4, 121)).all():
            return fields | {"carbon": others[0], "rt_min": others[1]}
        if pair and np.isin(second, range(4, 121)).all() and np.isin(np.diff(second), (1, 2)).all():
            return fields | {"rt_min": others[0], "carbon": others[1]}
    return fields | {"rt_min": others[0]} if len(others) == 1 else fields
