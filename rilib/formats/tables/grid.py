"""Split separated text into a table: its cells under their headers, and the line of each row."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import takewhile

import numpy as np
import pandas as pd

from rilib.formats import size_limits
from rilib.formats.arrays import TEXT
from rilib.formats.cells import numbers, words
from rilib.formats.document import Document
from rilib.model.errors import Finding

SEPARATORS = ("\t", ";", ",", "|")
_TOTAL = re.compile(r"(?i)(grand )?(totals?|sum|summe|gesamt|somme|suma|soma)( (identified|area|general))?[ :(%)]*")
_DECORATION = re.compile(r"[-=_:+` ]*|```\w+")
MOST_PRINTED_ROWS = 20_000  # a longer table was written by a program, and is spared the search for a printed one's ways
_EDGE_ROWS = 20
_EDGE_CHARACTERS = 300_000


@dataclass(frozen=True)
class Table:
    """Text cells under their own headers. The frame's index is each row's line in the file."""

    cells: pd.DataFrame
    problems: dict[int, str] = field(default_factory=dict)  # by line
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True)
class Header:
    """A table's header, which takes up the lines from `line` to `last_line`; that is 0 for a file without one."""

    names: list[str]
    separator: str
    line: int
    last_line: int
    understood: bool = True  # it names a time or an index


def split(line: str, separator: str) -> list[str]:
    """One line's cells."""
    cells = line.split(separator) if line else []
    if '"' in line:
        with suppress(csv.Error):
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def header_at(document: Document, line: int) -> Header:
    """Read the header on a given line, as where a format's own mark has pointed it out."""
    text = document.head[line - 1]
    separator = separator_of(text)
    return Header(split(text, separator), separator, line, line)


def separator_of(line: str) -> str:
    return max(SEPARATORS, key=line.count)


def table_of(names: Sequence[str], rows: dict[int, list[str]]) -> Table:
    """A table from rows, by line, that a reader has split itself."""
    padded = [[*row, *[""] * (len(names) - len(row))][: len(names)] for row in rows.values()]
    columns = {name: pd.array([row[at] for row in padded], TEXT) for at, name in enumerate(unique(names))}
    return Table(pd.DataFrame(columns, index=pd.Index(list(rows), dtype=int), copy=False))


def read_table(document: Document, header: Header) -> Table:
    """Read the rows under a header. Empty rows, totals and repeats of the header are passed over."""
    body = "".join(document.text.split("\n", header.last_line)[header.last_line :]).rstrip("\n")
    line_count = body.count("\n") + 1
    size_limits.require_within(line_count, size_limits.ROWS, "rows", document.file)
    if _has_row_numbers(body[:_EDGE_CHARACTERS], header):
        header = replace(header, names=["", *header.names])
    width = len(header.names)
    cells = _cells(document, body, header, line_count)
    spans = np.ones(len(cells), dtype=int)
    if len(cells) < line_count:
        spans += sum(column.str.count("\n").to_numpy() for _, column in cells.items())
    cells.index = header.last_line + 1 + np.cumsum(spans) - spans
    own_lines = document.head[header.line - 1 : header.last_line]
    own_rows = [split(line, header.separator) for line in own_lines]
    if own_rows and len(cells) <= MOST_PRINTED_ROWS:
        cells = _realigned(cells, own_rows[0])
    problems = _misaligned(cells, width, header.separator, spans > 1)
    passed_over = _rows_equal(cells, [""] * cells.shape[1])
    padded = [line.split(header.separator) for line in own_lines if f" {header.separator}" in line or line[-1:] == " "]
    for own in own_rows + [[cell.lstrip() for cell in row] for row in padded] or [header.names]:
        if any(start := own[: max(2, len(own) - 1)]):
            passed_over |= _rows_equal(cells, start)
    cells = cells.iloc[:, :width] if cells.shape[1] > width else cells
    cells.columns = pd.Index(unique(_as_first_typed(header.names)), dtype=TEXT)
    findings = []
    edges = sorted({0, *range(max(0, len(cells) - _EDGE_ROWS), len(cells))})
    for at, row in zip(edges, rows_at(cells, edges), strict=True):
        filled = [cell.strip() for cell in row if cell.strip()]
        if filled and _TOTAL.fullmatch(filled[0]):
            findings.append(document.finding("info", "total_row", "This total was left out.", int(cells.index[at])))
            passed_over[at] = True
        elif all(
            _DECORATION.fullmatch(cell) and len("".join(filled)) > 2 for cell in filled
        ):  # a rule across the table
            passed_over[at] = True
    return Table(cells[~passed_over] if passed_over.any() else cells, problems, tuple(findings))


def rows_at(cells: pd.DataFrame, places: Sequence[int] | slice) -> list[tuple[str, ...]]:
    """The cells of some rows. Going through the columns' arrays is many times quicker than taking rows of a frame."""
    return list(zip(*(words.cells_of(column)[places] for _, column in cells.items()), strict=True))


def _as_first_typed(names: list[str]) -> list[str]:
    """The headers without the numbers by which R and pandas tell repeated ones apart, as in `RI.1` and `RI...3`."""
    typed = set(names)
    numbered = (re.fullmatch(r"(.*?)(\.|\.\.\.)\d+", name) for name in names)
    return [
        found[1] if found and (found[2] == "..." or (found[1] and found[1] in typed)) else name
        for name, found in zip(names, numbered, strict=True)
    ]


def _has_row_numbers(body: str, header: Header) -> bool:
    """Whether the rows begin with numbers that have no header, as R writes them."""
    lines = body.split("\n", _EDGE_ROWS)[:_EDGE_ROWS]
    rows = list(
        takewhile(lambda row: len(row) == len(header.names) + 1, (split(each, header.separator) for each in lines))
    )
    counted = len(rows) == len(lines) > 2 and all(row[0] == str(at) and row[-1] for at, row in enumerate(rows, 1))
    return counted or (body.startswith('"1"') and bool(rows))


def _realigned(cells: pd.DataFrame, header: list[str]) -> pd.DataFrame:
    """Move cells back under their headers, where a new page repeats the header in other columns."""
    places = [at for at, name in enumerate(header) if name]
    if not 1 < len(places) < cells.shape[1] or places[-1] >= cells.shape[1]:
        return cells
    rows, now = cells.to_numpy(dtype=object, copy=True), places
    for row in rows:
        filled = np.flatnonzero(row != "").tolist()
        if len(filled) == len(places) and [cell.strip() for cell in row[filled]] == [header[at] for at in places]:
            now = filled
        if now != places:
            moved = row[now]
            row[:] = ""
            row[places] = moved
    return pd.DataFrame(rows, index=cells.index, dtype="str")


def _cells(document: Document, body: str, header: Header, line_count: int) -> pd.DataFrame:
    """Parse at the header's width, and again at the widest line's if some line is wider."""

    def parse(width: int) -> pd.DataFrame:
        size_limits.require_within(width, size_limits.COLUMNS, "columns", document.file)
        size_limits.require_within(width * line_count, size_limits.CELLS, "cells", document.file)
        ruler = header.separator.join("x" * width)  # a first line of full width keeps pandas from guessing an index
        return pd.read_csv(
            io.BytesIO(f"{ruler}\n{body}\n".encode(errors="replace")),
            sep=header.separator,
            header=None,
            dtype=TEXT,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,  # so that equal cells are one string, which makes all later steps quicker
        ).iloc[1:]

    try:
        try:
            return parse(len(header.names))
        except pd.errors.ParserError:
            widest = max(line.count(header.separator) for line in body.split("\n")) + 1
            return parse(max(widest, len(header.names)))
    except pd.errors.ParserError:
        odd = (at for at, line in enumerate(body.split("\n"), header.last_line + 1) if line.count('"') % 2)
        message = 'A quotation mark (") opens a cell and is never closed. Remove it, or add its partner.'
        raise document.refusal("bad_table", message, next(odd, None)) from None


def _misaligned(cells: pd.DataFrame, width: int, separator: str, multiline: numbers.Mask) -> dict[int, str]:
    spilt = np.zeros(len(cells), dtype=bool)
    for name in range(width, cells.shape[1]):
        spilt |= words.cells_of(cells[name]) != ""
    problems = dict.fromkeys(
        cells.index[spilt],
        f"This row has more cells than the header. Put quotation marks around any cell with {separator!r} in it.",
    )
    for line, *row in cells[multiline].itertuples() if multiline.any() else ():
        if width > 1 and any("\n" in cell and cell.count(separator) >= width - 1 for cell in row):
            problems[line] = 'A quotation mark (") makes several lines into one cell. Remove it, or add its partner.'
    return problems


def _rows_equal(cells: pd.DataFrame, row: list[str]) -> numbers.Mask:
    """Mark the rows that begin with these cells. For speed, each column narrows down the rows to compare."""
    at = np.arange(len(cells))
    for (_, column), expected in zip(cells.items(), row, strict=False):
        at = at[words.cells_of(column)[at] == expected]
        if not len(at):
            break
    equal = np.zeros(len(cells), dtype=bool)
    equal[at] = True
    return equal


def unique(names: Sequence[str]) -> list[str]:
    """Names made distinct: "RT", "RT (2)", and "column 3" for one that is empty."""
    seen: Counter[str] = Counter()
    distinct = []
    for at, name in enumerate(names, 1):
        candidate = first = name or f"column {at}"
        while seen[candidate]:
            seen[first] += 1
            candidate = f"{first} ({seen[first]})"
        seen[candidate] += 1
        distinct.append(candidate)
    return distinct
