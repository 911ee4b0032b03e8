"""Write rows as CSV, TSV or a formatted workbook, in which a spreadsheet never takes text for a formula."""

import codecs
import csv
import io
import json
import re
import shutil
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

from rilib.files import scratch_file, whole
from rilib.model.errors import InputError
from rilib.model.options import PathLike
from rilib.model.report import Row

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
SHEET_ROWS = 1_048_575
_CELL_CHARACTERS = 32_767
_FORMULA_START = frozenset("=+-@\t\r")
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?|-")

_CHUNK = 5_000
_BLANK_STARTS = ('"\t', '"\r', ",\t", "\n\t")


def write_table(
    path: PathLike,
    rows: Sequence[Row],
    about: Mapping[str, Any] | None = None,
    *,
    columns: Sequence[str] = (),
) -> None:
    """Write rows in the format that the suffix names. A workbook ends with `about`."""
    suffix = table_suffix(path)
    columns = columns or list(dict.fromkeys(name for names in dict.fromkeys(map(tuple, rows)) for name in names))
    with whole(path) as scratch:
        if suffix == ".xlsx":
            write_workbook(scratch, columns, rows, about or {})
        else:
            write_delimited(scratch, columns, rows, "," if suffix == ".csv" else "\t")


def table_suffix(path: PathLike) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError("A table is written as .csv, .tsv or .xlsx. End the name with one of these.", file=str(path))
    return suffix


def write_delimited(path: Path, columns: Sequence[str], rows: Sequence[Row], delimiter: str) -> None:
    """Write UTF-8, with the byte-order mark that Excel needs if, and only if, there is more than ASCII."""
    content = delimited(columns, rows, delimiter)
    path.write_text(content, encoding="ascii" if content.isascii() else "utf-8-sig", newline="")


def delimited(columns: Sequence[str], rows: Sequence[Row], delimiter: str = ",") -> str:
    """The table as text. A cell that a spreadsheet would run as a formula gets an apostrophe in front."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter)
    writer.writerow(map(_guarded, columns))
    writer.writerows(zip(*(_guarded_column([row.get(name) for row in rows]) for name in columns), strict=True))
    return text.getvalue()


def _guarded_column(values: list[Any]) -> Iterable[Any]:
    """Guard a column's cells against being run as formulas. For speed, a harmless column is passed as a whole."""
    kinds = set(map(type, values)) - {type(None)}
    if kinds <= {int, float, bool} and not any(value != value for value in values):
        return values
    if kinds == {str} and _FORMULA_START.isdisjoint({value[0] for value in values if value}):
        return values
    return map(_guarded, values)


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


def _guarded(value: Any) -> Any:
    text = value if isinstance(value, str) else _flat(value)
    if isinstance(text, str) and text[:1] in _FORMULA_START and not _NUMBER.fullmatch(text):
        return f"'{text}"
    return text


def write_rows(path: Path, columns: Sequence[str], rows: Iterable[Sequence[Any]], delimiter: str) -> int:
    """Write what `write_delimited` would, as the rows come, so that any length fits. Return the number of rows."""
    rows, count, is_ascii = iter(rows), 0, True
    header = delimited(columns, [], delimiter)
    like_formula = re.compile(rf'[=+@-](?<=[{delimiter}\n"].)')
    with scratch_file(path) as body:
        while chunk := list(islice(rows, _CHUNK)):
            csv.writer(buffer := io.StringIO(), delimiter=delimiter).writerows(chunk)
            text = buffer.getvalue()
            # Only where a cell may begin like a formula is each one looked at.
            if like_formula.search(lines := f"\n{text}") or any(start in lines for start in _BLANK_STARTS):
                guarded = delimited(columns, [dict(zip(columns, row, strict=True)) for row in chunk], delimiter)
                text = guarded.removeprefix(header)
            body.write(text.encode())
            count, is_ascii = count + len(chunk), is_ascii and text.isascii()
        body.seek(0)
        with path.open("wb") as file:
            file.write((b"" if is_ascii else codecs.BOM_UTF8) + header.encode())
            shutil.copyfileobj(body, file)
    return count
