"""Find a table's header among titles and data: by the fields that it names, and by what the columns below it hold."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice, pairwise, takewhile, zip_longest
from typing import NamedTuple

from rilib.chemistry.phases.catalogue import find_phase
from rilib.formats import size_limits
from rilib.formats.cells import headers, numbers, words
from rilib.formats.document import Document
from rilib.formats.tables import column_content, grid
from rilib.formats.tables.grid import Header
from rilib.model.options import ReadOptions

_FURTHEST = 20  # rows below a good header in which a better one is looked for
_DEEPEST = 4  # rows of one header
_ROWS_SEEN = 12  # below a header
_WIDEST_LOOK = 200  # cells
_TIME_OR_RI = {"rt_min", "ri", "library_ri"}
_NUMBER_IN_ROW = re.compile(r"[,;|] ?\d")  # of a line that was split at another separator than its own
_WORD_THEN_NUMBER = re.compile(r"[^\W\d][,;|] ?\d")  # likewise
_INDEX = re.compile(r"\d[., ]?\d{3}\b|\d{3}\b")

Row = list[str]


class _HeaderScore(NamedTuple):
    """How likely some rows are to be the header. Scores compare field by field, in this order."""

    named_by_user: bool = False
    has_time_or_ri: bool = False
    weight: int = 0  # of all the fields that it names
    signs_of_a_table: int = 0  # several cells, numbers below them, and as many cells below


def opens_file(document: Document) -> bool:
    """Whether the first line is plainly a table's header, whatever its cells may go on to say."""
    return _is_plainly_header(grid.header_at(document, 1).names)


def other_tables(document: Document, header: Header) -> list[int]:
    """The lines, among the first, on which a table with other columns begins."""
    rows = [grid.split(line, header.separator) for line in document.head]
    own = [list(filter(None, row)) for row in rows[header.line - 1 : header.last_line]]
    return [
        line
        for line, (row, below) in enumerate(pairwise(rows), 1)
        if not header.line <= line <= header.last_line and not _has_number(row) and _has_number(below)
        if list(filter(None, row)) not in own and _is_plainly_header(row)
    ]


def find(document: Document, options: ReadOptions) -> Header | None:
    """Find the header: the rows near the top that name most fields, or else the first with several cells of text."""
    wanted = {headers.key(header) for header in options.columns.values() if not header.isdecimal()} - {"none"}
    best, best_score = None, _HeaderScore()
    head = "".join(document.head)
    for separator in [each for each in grid.SEPARATORS if each == "\t" or (each in head and not document.sheet)]:
        rows = [grid.split(line, separator)[: size_limits.COLUMNS] for line in document.head]
        for at, row in enumerate(rows):
            if best and best.understood and at > best.line + _FURTHEST:
                break
            if at + 1 != options.header_line if options.header_line else not _may_be_header(row, rows[at - 1 : at]):
                continue
            if not options.header_line and _is_footnote(document.head, rows, at):
                continue
            for names, depth in _possible_headers(row, rows[at + 1 :]):
                below = list(islice(filter(any, rows[at + depth :]), _ROWS_SEEN))
                score = _score(names, wanted, below)
                if score > best_score and (options.header_line or not _is_title(names, below[:5])):
                    understood = score.named_by_user or score.has_time_or_ri
                    best, best_score = Header(names, separator, at + 1, at + depth, understood), score
    return best


@lru_cache(maxsize=1024)
def _is_number(cell: str) -> bool:
    return cell[:1].isdigit() and numbers.is_number(cell)


def _is_trace(cell: str) -> bool:
    return words.is_trace(headers.split_marks(cell)[0])


def _has_number(row: Row) -> bool:
    return any(map(_is_number, row[:_WIDEST_LOOK]))


def _is_plainly_header(row: Row) -> bool:
    names = row[:_WIDEST_LOOK]
    return len(set().union(*map(headers.fields_of, names))) > 1 and any(map(_is_surely_time_or_ri, names))


def _is_surely_time_or_ri(name: str) -> bool:
    return bool(headers.fields_of(name, rank=1) & _TIME_OR_RI)


def _may_be_header(row: Row, above: list[Row]) -> bool:
    """Whether a row may be a header. One with numbers must surely name a field, and not continue a column of them."""
    if len(row) == 1 and _NUMBER_IN_ROW.search(row[0]):
        return False
    if not _has_number(row):
        return any(row)
    continues = any(_is_number(a) and _is_number(b) for each in above for a, b in zip(each, row, strict=False))
    return not continues and any(_weight(cell) > 2 and not _is_trace(cell) for cell in row[:_WIDEST_LOOK])


def _is_footnote(lines: list[str], rows: list[Row], at: int) -> bool:
    """Whether a line has numbers above it and none below, or is one cell of a table that has tabs."""
    if not any(_has_number(line.split("\t")) for line in lines[:at] if "\t" in line):
        return False
    one_cell = len(rows[at]) > 1 and rows[at][0] != "" and lines[at].endswith("\t") and "\t" not in lines[at].strip()
    return one_cell or not any(map(_has_number, rows[at + 1 :]))


def _is_title(names: Row, below: list[Row]) -> bool:
    """Whether another header stands between this row and the first numbers."""
    between = [row for row in takewhile(lambda row: not _has_number(row), below) if row != names]
    several = (sum(map(bool, row)) > 1 or _WORD_THEN_NUMBER.search(row[0]) for row in between)
    if sum(map(bool, names)) == 1 and any(several):
        return True
    return any(_is_surely_time_or_ri(cell) for row in between for cell in _spelt_out(row, below))


def _spelt_out(names: Row, below: list[Row]) -> Row:
    """A header's names, in which a bare phase that stands over indices, such as "DB-5", has become "RI"."""
    columns = zip_longest(names[:_WIDEST_LOOK], *(row[: len(names)] for row in below), fillvalue="")
    return ["RI" if name and any(map(_INDEX.match, cells)) and find_phase(name) else name for name, *cells in columns]


def _possible_headers(row: Row, below: list[Row]) -> Iterator[tuple[Row, int]]:
    """Yield a header's names and depth: alone, and joined with rows below that hold units, phases or more words."""
    names, depth = row, 1
    for under in below[: _DEEPEST - 1] if sum(map(bool, row)) > 1 or not row[0] else []:
        if _numbers_the_runs(names, under):
            names, depth = _joined(names, under)[0], depth + 1
            break
        if not _may_be_header(under, []) or _has_values(names, under):
            break
        joined, completes = _joined(names, under)
        if not _is_lower_half(names, under):
            if not completes:
                break
            yield names, depth
        names, depth = joined, depth + 1
        if _names_detector(below[depth - 1 : depth]):
            depth += 1
            break
    yield names, depth


def _numbers_the_runs(names: Row, under: Row) -> bool:
    """Whether a row only counts 1, 2, 3 under a header that spans those columns."""
    counts = list(filter(None, under))
    spanned = any(cell == "2" and not top for top, cell in zip_longest(names, under, fillvalue=""))
    return spanned and not under[0] and all(b in ("1", str(int(a) + 1)) for a, b in pairwise(["0", *counts]))


def _has_values(names: Row, row: Row) -> bool:
    """Whether it has a number where the header names a time or an index, or a compound where it names those."""
    return any(
        (_is_number(cell) and headers.fields_of(name) & _TIME_OR_RI)
        or ("name" in headers.fields_of(name) and column_content.looks_chemical(cell) and not _weight(cell))
        for name, cell in zip(names, row[:_WIDEST_LOOK], strict=False)
    )


def _is_lower_half(names: Row, under: Row) -> bool:
    """Whether a row is a header's second line: it has the time's unit, or no name, or else no RT and RI."""
    cells = list(zip_longest(names[:_WIDEST_LOOK], under[:_WIDEST_LOOK], fillvalue=""))
    if any("rt_min" in headers.fields_of(top) and headers.unit_of_word(headers.key(cell)) for top, cell in cells):
        return True
    for fields in ({"name"}, _TIME_OR_RI):
        if below := [cell for top, cell in cells if headers.fields_of(top) & fields]:
            return not any(below) and not under[0] and not _has_number(under)
    return False


def _names_detector(rows: list[Row]) -> bool:
    """Whether a row only repeats one word under several columns, as a detector's name does."""
    channels = [cell for row in rows for cell in row if cell]
    return len(set(channels)) == 1 and not _has_number(rows[0]) and bool(channels[1:] or not rows[0][0])


def _joined(upper: Row, lower: Row) -> tuple[Row, bool]:
    """Two rows as one, and whether the lower completes any name in the upper.

    A cell with another below it spans the empty ones after it.
    """
    cells = list(zip_longest(upper, lower, fillvalue=""))
    starts = sorted({0, *(at for at, (top, _) in enumerate(cells) if top), len(cells)})
    joined, completes = [], False
    for start, end in pairwise(starts):
        spanning = cells[start][0] if cells[start][1] else ""
        divided = bool(spanning) and any(under for _, under in cells[start + 1 : end])
        for top, under in cells[start:end]:
            both = f"{spanning} {under}".strip() if under else top
            completes |= (len(under) > 1 or under == "s") and bool(cells[start][0]) and _weight(both) > 1
            choices = (both, under) if divided else (both, under, top)
            joined.append(next((each for each in choices if _weight(each) > 1), both))
    return joined, completes


@lru_cache(maxsize=4096)
def _weight(name: str) -> int:
    """How surely a header names a field, from 0 to 4."""
    if not (found := headers.printed_meanings(name)):
        return 0
    if found[0].qualifier:
        return 3 if find_phase(found[0].qualifier) else 1
    weight = 3 if found[0].field == "library_ri" else 4 - found[0].rank
    return weight + 1 if found[0].field == "rt_min" and headers.unit_of(name) else weight


def _score(names: Row, wanted: set[str], below: list[Row]) -> _HeaderScore:
    """Score a possible header, given the headers that the user has `wanted` and the rows `below` it."""
    several = sum(map(bool, names)) > 1
    first = below[0] if below else []
    least_weight = 1 if several else 2  # a cell that stands alone has to be surer
    weights = {name: weight for name in _spelt_out(names, below) if (weight := _weight(name)) >= least_weight}
    named = sum(headers.key(name) in wanted for name in names if name) if wanted else 0
    if not several and not (named or any(map(numbers.is_number, first[: len(names)])) or len(first) == len(names)):
        return _HeaderScore()
    return _HeaderScore(
        named_by_user=named > 0,
        has_time_or_ri=any(headers.fields_of(name) & _TIME_OR_RI for name in weights),
        weight=sum(weights.values()) + 4 * named,
        signs_of_a_table=sum([several, several and _has_number(first), len(first) == len(names) > 1]),
    )
