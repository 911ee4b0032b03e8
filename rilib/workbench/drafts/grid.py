"""A file's first cells, with what each column is read as. There is a grid even if the reader refuses the file."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from rilib.formats import compound_table, registry, text, workbook
from rilib.formats.cells.numbers import is_number
from rilib.formats.document import Document, Need, with_line_feeds
from rilib.formats.reading import Reading
from rilib.formats.tables import columns, table
from rilib.model.errors import RilibError
from rilib.model.options import ReadOptions

_ROWS = 8
_COLUMNS = 60
_LINES = 20


@dataclass(frozen=True)
class Grid:
    sheets: list[str] = field(default_factory=list)
    with_cells: list[str] = field(default_factory=list)  # the sheets that are neither hidden nor empty
    sheet: str | None = None  # the one that is shown
    needs_sheet: bool = False  # several hold a table and none is chosen, so none is shown
    lines: list[str] = field(default_factory=list)  # the file's first lines
    format: str | None = None
    headers: list[str] = field(default_factory=list)
    rows: list[tuple[int, list[str]]] = field(default_factory=list)  # the first rows, with their line numbers
    total: int = 0
    meanings: dict[str, str] = field(default_factory=dict)  # header -> field
    gives: frozenset[str] = frozenset()  # the fields that all its rows have

    @property
    def title(self) -> str:
        """The text above its first row."""
        return " ".join(self.lines[: self.rows[0][0] - 1]) if self.rows else ""

    @property
    def has_numbers(self) -> bool:
        return any(is_number(cell) for _, cells in self.rows for cell in cells)


def of(path: Path, read: ReadOptions, needs: Need | None = None, scale: str | None = None) -> Grid:
    """Read a file's grid. Whatever cannot be read is left out."""
    reading, grid = None, Grid()
    try:
        reading = registry.read(path, read, scale, needs)
        grid = _of_reading(reading)
    except RilibError as refusal:  # the job will say why
        grid = Grid(needs_sheet=refusal.code == "ambiguous_sheet")
    with suppress(RilibError):
        sheets, document = _document(path, reading.sheet if reading else read.sheet, read)
        with_cells = [each.name for each in sheets if each.text.strip() and not each.hidden]
        grid = replace(grid, sheets=[each.name for each in sheets], with_cells=with_cells)
        if grid.needs_sheet:
            return grid
        grid = replace(grid, sheet=document.sheet, lines=[line[:300] for line in document.head[:_LINES]])
        if not reading or reading.format == table.FORMAT:
            document = document.from_line(read.header_line) if read.header_line else document
            cells = table.find(document, read).cells
            grid = _with_cells(grid, cells, list(cells.index))
            blocks = [reading.columns, *reading.later_blocks] if reading else [_undisputed(document, cells, read)]
            grid = replace(grid, meanings=_by_header(blocks, grid.headers))
    return grid


def of_compounds(path: Path, read: ReadOptions) -> Grid:
    """Read the grid of a table of compounds, whose columns have meanings of their own."""
    grid = replace(of(path, replace(read, columns={})), meanings={})
    with suppress(RilibError):
        read_as = compound_table.read(path, read).read_as
        grid = replace(grid, meanings={header: meaning for header, meaning in read_as.items() if meaning})
    return grid


def _of_reading(reading: Reading) -> Grid:
    gives = frozenset(str(name) for name, column in reading.rows.items() if column.notna().all())
    grid = Grid(format=reading.format, total=len(reading.rows), gives=gives)
    if reading.cells is None:  # a library of records
        return grid
    grid = _with_cells(grid, reading.cells, list(reading.rows["line"]))
    return replace(grid, meanings=_by_header([reading.columns], grid.headers))


def _with_cells(grid: Grid, cells: pd.DataFrame, lines: list[int]) -> Grid:
    shown = cells.iloc[:_ROWS, :_COLUMNS].fillna("")
    rows = list(zip(lines, shown.to_numpy().tolist(), strict=False))
    return replace(grid, headers=list(map(str, shown.columns)), rows=rows, total=len(cells))


def _by_header(blocks: Sequence[Mapping[str, str]], headers: list[str]) -> dict[str, str]:
    """Map each header to its field. Several columns of RIs stand under one field, with commas between their headers."""
    return {
        header: name
        for chosen in blocks
        for name, said in chosen.items()
        for header in headers
        if header == said or (said not in headers and f", {header}, " in f", {said}, ")
    }


def _document(path: Path, sheet: str | None, read: ReadOptions) -> tuple[list[workbook.Sheet], Document]:
    """A workbook's sheets, and the text of the file or of one sheet."""
    raw = text.read_bytes(path)
    if not workbook.recognises(raw):
        return [], Document(path.name, "", with_line_feeds(text.decode(raw, path.name, read.encoding)[0]))
    sheets = workbook.sheets(raw, path.name)
    shown = max(sheets, key=lambda each: (each.name == sheet, not each.hidden, len(each.text)), default=None)
    return sheets, Document(path.name, "", shown.text if shown else "", sheet=shown.name if shown else None)


def _undisputed(document: Document, cells: pd.DataFrame, read: ReadOptions) -> dict[str, str]:
    """Work out what the columns mean, leaving aside the fields over which the reader may have refused."""
    left_aside = dict.fromkeys(["ri", "rt_min", "phase"], columns.NONE)
    return columns.choose(document, cells, replace(read, columns=left_aside | dict(read.columns)), {}).headers
