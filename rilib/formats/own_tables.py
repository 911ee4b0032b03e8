"""Tables in rilib's own layout: short lists that a user keeps for it, and workbooks that are made to be read."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

from rilib.files import whole
from rilib.formats import text, workbook
from rilib.formats.output import SHEET_ROWS, write_cells
from rilib.model.errors import InputError
from rilib.model.options import PathLike

_FURTHEST_HEADER = 20  # lines
_LONGEST_HEADER = 10_000  # characters
_AFTER_HEADER = re.compile(r"(?<=\w{4})(?:[ _](?:name|file)|name|[?:])$")
_SAMPLED = 500  # rows that decide the width of the columns
_CAPTION_WIDTH = 80  # characters, at least


class Worksheet(NamedTuple):
    """A table under worded headers. `totals` stand below its rows, and the caption below those."""

    title: str
    headers: Sequence[str]
    rows: Iterable[Sequence[Any]]
    totals: Sequence[Sequence[Any]] = ()
    caption: str = ""
    amounts_from: int | None = None  # the columns from this one on are set flush right, with so many `decimals`
    decimals: int = 1


def read_list(path: Path, required: Sequence[str]) -> dict[int, dict[str, str]]:
    """Read a CSV file, or a workbook's first such sheet: the filled rows, by line, under lower-case headers."""
    raw = text.read_bytes(path)
    if workbook.recognises(raw):
        contents = [each.text for each in workbook.sheets(raw, path.name) if not each.hidden]
    else:
        contents = [text.decode(raw, path.name)[0]]
    sheets = [io.StringIO(each.replace("\xa0", " "), newline=None).readlines() for each in contents if each.strip()]
    if not sheets:
        raise InputError("It is empty. Check that it is the right file.", code="empty", file=path.name)
    above = [(_headers(line), at, each) for each in sheets for at, line in enumerate(each[:_FURTHEST_HEADER], 1)]
    headers, top, typed = max(above, key=lambda found: len({*found[0]} & {*required}))
    if lacking := [name for name in required if name not in headers]:
        message = f"It has no column {lacking[0]!r}. Its header must name the columns: {', '.join(required)}."
        raise InputError(message, code="no_column", file=path.name)
    reader = csv.reader(["\n"] * top + typed[top:], delimiter=_separator(typed[top - 1]))
    lines = {}
    try:
        for row in reader:
            if "".join(row).strip().strip("`"):
                lines[reader.line_num] = [_unguarded(cell.strip()) for cell in row]
    except csv.Error as error:
        message = f"This line cannot be read ({error}). Check its quotation marks."
        raise InputError(message, file=path.name, line=reader.line_num) from None
    for line, cells in lines.items():
        if any(cells[len(headers) :]):
            message = "This row has more cells than the header. Put quotation marks around any cell with a comma in it."
            raise InputError(message, code="bad_row", file=path.name, line=line)
    return {line: dict(zip(headers, cells + [""] * len(headers), strict=False)) for line, cells in lines.items()}


def _separator(line: str) -> str:
    return max(",;\t", key=line.count)


def _headers(line: str) -> list[str]:
    """A line's cells as headers: "Sample name" gives sample, "Ladder file" ladder, and "Blank?" blank."""
    cells = [cell.strip().lower() for cell in next(csv.reader([line[:_LONGEST_HEADER]], delimiter=_separator(line)))]
    return [cell if (bare := _AFTER_HEADER.sub("", cell)) in cells else bare for cell in cells]


def _unguarded(cell: str) -> str:
    """Take off the apostrophe that keeps a spreadsheet from running a cell as a formula."""
    return cell[1:] if cell[:2] in ("'=", "'+", "'-", "'@") else cell


def write_worksheets(path: PathLike, sheets: Iterable[Worksheet]) -> None:
    """Write a workbook in which text stays text."""
    import xlsxwriter

    options = {"nan_inf_to_errors": True, "constant_memory": True}
    with whole(path) as scratch, scratch.open("wb") as file, xlsxwriter.Workbook(file, options) as book:
        for sheet in sheets:
            _write(book, sheet)


def _write(book: Any, sheet: Worksheet) -> None:
    page, rows = book.add_worksheet(sheet.title), iter(sheet.rows)
    first = list(islice(rows, _SAMPLED))
    amount = book.add_format({"align": "right", "num_format": f"{0:.{sheet.decimals}f}"})
    widths = []
    for place, header in enumerate(sheet.headers):
        longest = max((len(str(row[place] or "")) for row in chain(first, sheet.totals)), default=0)
        widths.append(min(max(longest, *map(len, header.split() or [""]), len(header) // 2) + 2, 50))
        is_amount = sheet.amounts_from is not None and place >= sheet.amounts_from
        page.set_column(place, place, widths[-1], amount if is_amount else None)
    ruled = {"bold": True, "top": 1, "bottom": 1, "text_wrap": True, "align": "center", "valign": "vcenter"}
    write_cells(page, 0, sheet.headers, book.add_format(ruled))
    page.freeze_panes(1, 0)
    number = 0
    for number, row in enumerate(chain(first, rows, [[]] if sheet.totals else [], sheet.totals), 1):
        if number > SHEET_ROWS - 2:
            raise InputError(f"A worksheet holds only {SHEET_ROWS:,} rows. Write a .csv file instead.")
        write_cells(page, number, row)
    if sheet.caption:
        last = next((place for place in range(1, len(widths)) if sum(widths[: place + 1]) >= _CAPTION_WIDTH), None)
        last = last or max(len(widths) - 1, 1)
        page.set_row(number + 2, min(15 * (len(sheet.caption) // sum(widths[: last + 1]) + 2), 400))
        page.merge_range(number + 2, 0, number + 2, last, "", wrapped := book.add_format({"text_wrap": True}))
        wrapped.set_align("top")
        write_cells(page, number + 2, [sheet.caption], wrapped)
