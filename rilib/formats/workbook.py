"""Excel and OpenDocument workbooks. A sheet becomes tab-separated text, so every format can also arrive as a sheet."""

import csv
import io
import re
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta

from rilib.formats import size_limits
from rilib.model.errors import InputError, RilibError

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>/]*>')


@dataclass(frozen=True)
class Sheet:
    name: str
    text: str  # a line per row
    hidden: bool


def recognises(content: bytes) -> bool:
    return content.startswith(_SIGNATURES)


def sheets(content: bytes, file: str) -> list[Sheet]:
    """The worksheets, in order. A formula gives the value that was saved with it."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        if content.startswith(b"PK"):
            _require_within_limits(content, file)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return [
            Sheet(
                each.name,
                _text(book.get_sheet_by_name(each.name, load_merged_cells=False).to_python(skip_empty_area=False)),
                hidden=each.visible != SheetVisibleEnum.Visible,
            )
            for each in book.sheets_metadata
            if each.typ == SheetTypeEnum.WorkSheet
        ]
    except (RilibError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # on some damage the Rust reader panics, and a panic is no Exception
        raise InputError(
            f"Cannot open it as a workbook ({error}). If it is one, remove any password and save it again as xlsx.",
            code="bad_workbook",
            file=file,
        ) from error


def _require_within_limits(content: bytes, file: str) -> None:
    """Refuse an archive that unpacks to gigabytes, or in which one far-off cell makes a sheet of billions."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
        size_limits.require_within(
            sum(part.file_size for part in parts), size_limits.UNPACKED_BYTES, "bytes unpacked", file
        )
        for part in parts:
            if "worksheets/" in part.filename:
                size_limits.require_within(_extent(archive.read(part)), size_limits.CELLS, "cells in one sheet", file)


def _extent(sheet_xml: bytes) -> int:
    letters, rows = set(), 0
    for cell in _FILLED_CELL.finditer(sheet_xml):
        letters.add(cell[1])
        rows = max(rows, int(cell[2]))
    numbers = (sum((ch - 64) * 26**at for at, ch in enumerate(reversed(each))) for each in letters)
    return rows * max(numbers, default=0)


def _text(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows([_cell(value) for value in row] for row in rows)
    return text.getvalue()


def _cell(value: object) -> str:
    if isinstance(value, float):
        text = f"{value:.15g}"
        return f"{text}0" if text[-4:-3] == "." else text  # a fourth decimal, so that 1.234 is not taken for 1234
    if isinstance(value, timedelta):
        return f"{value.total_seconds():g} s"
    return re.sub(r"[\r\n\0]+", " ", str(value))
