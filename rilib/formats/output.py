"""Write rows as CSV, TSV or a formatted workbook, in which a spreadsheet never takes text for a formula."""

import codecs
import csv
import io
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from pathlib import Path
from types import NoneType
from typing import Any

from rilib import progress
from rilib.files import whole
from rilib.model.errors import InputError
from rilib.model.options import PathLike
from rilib.model.report import Row, Rows

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
SHEET_ROWS = 1_048_575
_CELL_CHARACTERS = 32_767
_FORMULA_START = frozenset("=+-@\t\r")
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?|-")

_CHUNK = 500
_LINE_LIKE_A_FORMULA = re.compile(r"\n[=+@\t\r-]")


def write_table(
    path: PathLike,
    rows: Rows,
    about: Mapping[str, Any] | None = None,
    *,
    columns: Sequence[str] = (),
) -> None:
    """Write rows in the format that the suffix names. A workbook ends with `about`."""
    suffix = table_suffix(path)
    scanned = progress.each_of(len(rows), rows, "Looking for the rows' columns")
    columns = columns or list(dict.fromkeys(name for names in dict.fromkeys(map(tuple, scanned)) for name in names))
    counted = progress.each_of(len(rows), rows, f"Writing the rows of {Path(path).name}")
    with whole(path) as scratch:
        if suffix == ".xlsx":
            write_workbook(scratch, columns, counted, about or {})
        else:
            write_delimited(scratch, columns, counted, "," if suffix == ".csv" else "\t")


def table_suffix(path: PathLike) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError("A table is written as .csv, .tsv or .xlsx. End the name with one of these.", file=str(path))
    return suffix


def write_delimited(path: Path, columns: Sequence[str], rows: Iterable[Row], delimiter: str) -> None:
    write_rows(path, columns, _in_order(columns, rows), delimiter)


def write_rows(path: Path, columns: Sequence[str], rows: Iterable[Sequence[Any]], delimiter: str) -> int:
    """Write the rows as they come, and return their number.

    The file is UTF-8, with the byte-order mark that Excel needs if, and only if, there is more than ASCII.
    """
    count, is_ascii = 0, True
    with path.open("wb+") as file:
        for chunk in _chunks(columns, rows):
            text = _lines(chunk, delimiter)
            if is_ascii and not text.isascii():
                file.seek(0)
                so_far, is_ascii = file.read(), False
                file.seek(0)
                file.writelines([codecs.BOM_UTF8, so_far])
            file.write(text.encode())
            count += len(chunk)
    return count - 1  # the header


def delimited(columns: Sequence[str], rows: Sequence[Row], delimiter: str = ",") -> str:
    """The table as text. A cell that a spreadsheet would run as a formula gets an apostrophe in front."""
    return "".join(_lines(chunk, delimiter) for chunk in _chunks(columns, _in_order(columns, rows)))


def _in_order(columns: Sequence[str], rows: Iterable[Row]) -> Iterator[Sequence[Any]]:
    return (tuple(map(row.get, columns)) for row in rows)


def _chunks(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> Iterator[list[Sequence[Any]]]:
    """Yield the header, and then the rows, some at a time."""
    yield [columns]
    rows = iter(rows)
    while columns and (chunk := list(islice(rows, _CHUNK))):
        yield chunk


def _lines(rows: Sequence[Sequence[Any]], delimiter: str) -> str:
    text, columns = io.StringIO(), map(_guarded_column, zip(*rows, strict=True))
    csv.writer(text, delimiter=delimiter).writerows(zip(*columns, strict=True))
    return text.getvalue()


def _guarded_column(values: Sequence[Any]) -> Sequence[Any]:
    """Guard a column's cells against being run as formulas. For speed, a harmless column is passed as a whole."""
    kinds = set(map(type, values)) - {NoneType}
    if kinds <= {int, bool} or (
        kinds == {str} and not _LINE_LIKE_A_FORMULA.search("\n" + "\n".join(filter(None, values)))
    ):
        return values
    if kinds == {float}:
        return [value if value == value else None for value in values]
    return list(map(_guarded, values))


def _guarded(value: Any) -> Any:
    flat = value if isinstance(value, str) else _flat(value)
    if isinstance(flat, str) and flat[:1] in _FORMULA_START and not _NUMBER.fullmatch(flat):
        return f"'{flat}"
    return flat


def write_workbook(path: Path, columns: Sequence[str], rows: Iterable[Row], about: Mapping[str, Any]) -> int:
    """Write a workbook of the rows and a sheet about them. Return the number of rows."""
    import xlsxwriter

    plain = {"strings_to_formulas": False, "strings_to_urls": False, "nan_inf_to_errors": True, "constant_memory": True}
    with path.open("wb") as file, xlsxwriter.Workbook(file, plain) as book:
        count = _write_sheet(book, "rilib", columns, rows)
        if about:
            notes = book.add_worksheet("about")
            notes.set_column(0, 0, 24, book.add_format({"bold": True}))
            notes.set_column(1, 1, 80, book.add_format({"align": "left"}))
            for number, pair in enumerate(about.items()):
                write_cells(notes, number, pair)
    return count


def _write_sheet(book: Any, title: str, columns: Sequence[str], rows: Iterable[Row]) -> int:
    rows, count = iter(rows), 0
    first = list(islice(rows, 1000))
    sheet = book.add_worksheet(title)
    for place, name in enumerate(columns):
        longest = max((len(str(row.get(name) or "")) for row in first), default=0)
        sheet.set_column(place, place, min(max(longest, len(name) + 2) + 2, 50))
    write_cells(sheet, 0, columns, book.add_format({"bold": True, "bg_color": "#E8EEF4", "bottom": 1}))
    for count, row in enumerate(chain(first, rows), 1):
        if count > SHEET_ROWS:
            raise InputError(f"A worksheet holds only {SHEET_ROWS:,} rows. Write a .csv file instead.")
        write_cells(sheet, count, map(row.get, columns))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, count, max(len(columns) - 1, 0))
    return count


def write_cells(sheet: Any, number: int, values: Iterable[Any], style: Any = None) -> None:
    """Write one row of a worksheet, in which text stays text."""
    for place, value in enumerate(values):
        if value is None:
            continue
        if type(value) in (int, float) and value == value:  # for speed: most cells are numbers
            sheet.write_number(number, place, value)
        elif isinstance(value := _flat(value), str):  # write() would still take "{=...}" for a formula
            sheet.write_string(number, place, value[:_CELL_CHARACTERS], style)
        elif value is not None:
            sheet.write(number, place, value)


def _flat(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return "; ".join(map(str, value))
    if isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False)
    return None if value != value else value
