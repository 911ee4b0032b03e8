"""Find the table in separated text: its separator, its header among title rows, and its cells with their lines."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise, takewhile, zip_longest

import numpy as np
import pandas as pd

from rilib.chemistry.phases.catalogue import find_phase
from rilib.formats import limits
from rilib.formats.cells import headers, numbers, words
from rilib.formats.document import Document
from rilib.model.errors import Finding
from rilib.model.options import ReadOptions

SEPARATORS = ("\t", ";", ",", "|")
_TOTAL = re.compile(r"(?i)(grand )?(totals?|sum|summe|gesamt|somme|suma|soma)( (identified|area|general))?[ :(%)]*")
_DECORATION = re.compile(r"[-=_:+` ]*|```\w+")
_EDGE_ROWS = 20
_WIDEST_LOOK = 200  # cells
_ESSENTIAL = {"rt_min", "ri", "library_ri"}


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
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        cells = line.split(separator)
    return [cell.strip() for cell in cells]


def header_at(document: Document, line: int) -> Header:
    """The header on a line that a format's own mark has pointed out."""
    text = document.head[line - 1]
    separator = separator_of(text)
    return Header(split(text, separator), separator, line, line)


def opens_with_header(document: Document) -> bool:
    """Whether the first line is plainly a table's header, whatever its cells may go on to say."""
    return _is_plainly_header(header_at(document, 1).names)


def other_tables(document: Document, header: Header) -> list[int]:
    """The lines, among the first, on which a table with other columns begins."""
    rows = [split(line, header.separator) for line in document.head]
    own = list(filter(None, rows[header.line - 1]))
    return [
        line
        for line, (row, below) in enumerate(pairwise(rows), 1)
        if not header.line <= line <= header.last_line and not _has_number(row) and _has_number(below)
        if list(filter(None, row)) != own and _is_plainly_header(row)
    ]


def separator_of(line: str) -> str:
    return max(SEPARATORS, key=line.count)


def table_of(names: Sequence[str], rows: dict[int, list[str]]) -> Table:
    """A table from rows, by line, that a reader has split itself."""
    padded = [[*row, *[""] * (len(names) - len(row))][: len(names)] for row in rows.values()]
    return Table(pd.DataFrame(padded, index=pd.Index(list(rows), dtype=int), columns=unique(names), dtype="str"))


def find_header(document: Document, options: ReadOptions) -> Header | None:
    """The line, among the first, that names most fields; failing that, the first with several cells of text."""
    wanted = {headers.key(header) for header in options.columns.values()}
    best, best_score = None, (False, False, 0, 0)
    head = "".join(document.head)
    for separator in [each for each in SEPARATORS if each == "\t" or (each in head and not document.sheet)]:
        rows = [split(line, separator)[: limits.COLUMNS] for line in document.head]
        for at, row in enumerate(rows):
            if best and best.understood and at > best.line + _EDGE_ROWS:
                break
            if at + 1 != options.header_line if options.header_line else not _may_be_header(row):
                continue
            for names, depth in _spellings(row, rows[at + 1 : at + 3]):
                below = list(islice(filter(any, rows[at + depth :]), 5))
                score = _score(names, wanted, below[0] if below else [])
                if score > best_score and (options.header_line or not _is_title(names, below)):
                    best, best_score = Header(names, separator, at + 1, at + depth, score[0] or score[1]), score
    return best


def read_table(document: Document, header: Header) -> Table:
    """The rows under a header. Empty rows, totals, and the header said again, are passed over."""
    body = "".join(document.text.split("\n", header.last_line)[header.last_line :]).rstrip("\n")
    line_count = body.count("\n") + 1
    limits.require_within(line_count, limits.ROWS, "rows", document.file)
    if body.startswith('"1"') and len(split(body.partition("\n")[0], header.separator)) == len(header.names) + 1:
        header = replace(header, names=["", *header.names])  # R gives its row numbers no header
    width = len(header.names)
    cells = _cells(document, body, header, line_count)
    spans = np.ones(len(cells), dtype=int)
    if len(cells) < line_count:
        spans += sum(column.str.count("\n").to_numpy() for _, column in cells.items())
    cells.index = header.last_line + 1 + np.cumsum(spans) - spans
    problems = _misaligned(cells, width, header.separator, spans > 1)
    own_row = split(document.head[header.line - 1], header.separator) if header.last_line else header.names
    passed_over = _rows_equal(cells, [""] * cells.shape[1]) | _rows_equal(cells, own_row[: max(2, len(own_row) - 1)])
    cells = cells.iloc[:, :width].set_axis(unique(header.names), axis=1)
    findings = []
    edges = sorted({0, *range(max(0, len(cells) - _EDGE_ROWS), len(cells))})
    for at, row in zip(edges, cells.iloc[edges].to_numpy(), strict=True):
        filled = [cell.strip() for cell in row if cell.strip()]
        if filled and _TOTAL.fullmatch(filled[0]):
            findings.append(document.finding("info", "total_row", "This total was left out.", int(cells.index[at])))
            passed_over[at] = True
        elif all(_DECORATION.fullmatch(cell) and len(cell) > 2 for cell in filled):  # a rule drawn across the table
            passed_over[at] = True
    return Table(cells[~passed_over] if passed_over.any() else cells, problems, tuple(findings))


def _has_number(row: list[str]) -> bool:
    return any(cell[:1].isdigit() and numbers.is_number(cell) for cell in row[:_WIDEST_LOOK])


def _is_plainly_header(row: list[str]) -> bool:
    found = [each for name in row[:_WIDEST_LOOK] for each in headers.meanings(name)]
    return len({each.field for each in found}) > 1 and any(
        each.field in _ESSENTIAL and each.rank == 1 for each in found
    )


def _may_be_header(row: list[str]) -> bool:
    """A row with numbers in it is a header only if it also names a field for sure."""
    return any(row) and (not _has_number(row) or any(_weight(cell) > 2 for cell in row[:_WIDEST_LOOK]))


def _is_title(names: list[str], below: list[list[str]]) -> bool:
    """Whether another header stands between this row and the first numbers."""
    between = (cell for row in takewhile(lambda row: not _has_number(row), below) if row != names for cell in row)
    return any(each.field in _ESSENTIAL and each.rank == 1 for cell in between for each in headers.meanings(cell))


def _spellings(row: list[str], below: list[list[str]]) -> Iterable[tuple[list[str], int]]:
    """A header alone, and joined with the next row, which may hold units, phases or the rest of each name."""
    yield row, 1
    if not below or not _may_be_header(below[0]) or (sum(map(bool, row)) < 2 and row[0]):
        return
    joined, completes, spanning = [], False, ""
    for top, under in zip_longest(row, below[0], fillvalue=""):
        spanning = top or spanning  # a merged cell covers the empty ones after it
        both = f"{spanning} {under}".strip() if under else top
        completes |= bool(spanning and under and _weight(both) > 1)
        joined.append(next((each for each in (both, under, top) if _weight(each) > 1), both))
    if completes:
        channels = [cell for row in below[1:] for cell in row if cell]
        names_detector = len(set(channels)) == 1 and _may_be_header(below[1]) and (channels[1:] or not below[1][0])
        yield joined, 3 if names_detector else 2


def _weight(name: str) -> int:
    """How surely a header names a field, from 0 to 4."""
    if not (found := headers.meanings(name)):
        return 0
    if found[0].qualifier:
        return 3 if find_phase(found[0].qualifier) else 1
    weight = 4 - found[0].rank
    return weight + 1 if found[0].field == "rt_min" and headers.unit_of(name) else weight


def _score(names: list[str], wanted: set[str], below: list[str]) -> tuple[bool, bool, int, int]:
    """Best is a header that the user named, then one with a time or index, then many fields, then a fit to its rows."""
    several = sum(map(bool, names)) > 1
    least_weight = 1 if several else 2  # a cell that stands alone has to be surer
    weights = {name: weight for name in names[:_WIDEST_LOOK] if (weight := _weight(name)) >= least_weight}
    named = sum(headers.key(name) in wanted for name in names if name) if wanted else 0
    essential = any(each.field in _ESSENTIAL for name in weights for each in headers.meanings(name))
    if not several and not (named or any(map(numbers.is_number, below[: len(names)])) or len(below) == len(names)):
        return False, False, 0, 0
    fit = sum([several, several and _has_number(below), len(below) == len(names) > 1])  # signs of a table
    return named > 0, essential, sum(weights.values()) + 4 * named, fit


def _cells(document: Document, body: str, header: Header, line_count: int) -> pd.DataFrame:
    """Parse at the header's width, and again at the widest line's if some line is wider."""

    def parse(width: int) -> pd.DataFrame:
        limits.require_within(width, limits.COLUMNS, "columns", document.file)
        limits.require_within(width * line_count, limits.CELLS, "cells", document.file)
        ruler = header.separator.join("x" * width)  # a first line of full width keeps pandas from guessing an index
        return pd.read_csv(
            io.BytesIO(f"{ruler}\n{body}\n".encode(errors="replace")),
            sep=header.separator,
            header=None,
            dtype="str",
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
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
    spilt = (cells.iloc[:, width:].to_numpy(dtype=object) != "").any(axis=1)
    problems = dict.fromkeys(
        cells.index[spilt],
        f"This row has more cells than the header. Put quotation marks around any cell with {separator!r} in it.",
    )
    for line, *row in cells[multiline].itertuples():
        if width > 1 and any("\n" in cell and cell.count(separator) >= width - 1 for cell in row):
            problems[line] = 'A quotation mark (") makes several lines into one cell. Remove it, or add its partner.'
    return problems


def _rows_equal(cells: pd.DataFrame, row: list[str]) -> numbers.Mask:
    """Narrow the candidates column by column: most tables need only their first looked at."""
    at = np.arange(len(cells))
    for (_, column), expected in zip(cells.items(), row, strict=False):
        at = at[words.cells_of(column)[at] == expected]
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
