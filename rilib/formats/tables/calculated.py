"""The tables that `calc` writes: its own columns first, and then the input's, which may be a vendor's."""

from rilib.formats.document import Document
from rilib.formats.reading import Reading
from rilib.formats.tables import grid, table
from rilib.model.message import command
from rilib.model.options import ReadOptions

FORMAT = str(command("calc", quoted=False))
_FIXED = {field: field for field in ("name", "rt_min", "ri")}


def recognises(document: Document) -> bool:
    return grid.header_at(document, 1).names[:4] == [*_FIXED, "flags"]


def read(document: Document, options: ReadOptions) -> Reading:
    peaks = grid.read_table(document, grid.header_at(document, 1))
    return table.read_cells(document, peaks, options, format=FORMAT, fixed=_FIXED)
