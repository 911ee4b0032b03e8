"""A GC ChemStation's REPORT01.CSV. It has no header, but each report style has its own order of columns."""

import re

from rilib.formats.cells import numbers
from rilib.formats.document import Document
from rilib.formats.reading import Reading
from rilib.formats.tables import grid, table
from rilib.model.options import ReadOptions

_TYPE = re.compile(r"[A-Z]{2}[A-Z +]{0,4}")  # how the peak was integrated: BB, VV S
_STYLES = {  # by a row's shape: n is a number, t a type, w words, and _ an empty cell
    "nn[t_]nnnn": ["Peak", "RetTime", "Type", "Width", "Area", "Height", "Area %"],
    "nn[t_]nnn.": ["Peak", "RetTime", "Type", "Width", "Area", "Area %", "Name"],
    "n[t_][n_]{3}..": ["RetTime", "Type", "Area", "Amt/Area", "Amount", "Grp", "Name"],
    "n[t_][n_]{4}..": ["RetTime", "Type", "ISTD", "Area", "Amt/Area", "Amount", "Grp", "Name"],
    # Sorted by time, a report has the peaks of all signals in one table.
    "nnn[t_]nnn": ["Peak", "RetTime", "Sig", "Type", "Area", "Height", "Area %"],
    "nn[t_][n_]{3}..": ["RetTime", "Sig", "Type", "Area", "Amt/Area", "Amount", "Grp", "Name"],
}


def recognises(document: Document) -> bool:
    return _header(document) is not None


def read(document: Document, options: ReadOptions) -> Reading:
    header = _header(document)
    assert header
    peaks = grid.read_table(document, header)
    missing = ~(numbers.parse(peaks.cells["Area"], ".").values > 0)
    peaks.cells.loc[missing, "RetTime"] = ""  # a calibrated compound that was not found has its usual time
    several = "Sig" in peaks.cells and peaks.cells["Sig"].nunique() > 1
    given = {"run": list(f"{document.file} " + peaks.cells["Sig"])} if several else {}
    return table.read_cells(document, peaks, options, format="ChemStation CSV report", unit="min", given=given)


def _header(document: Document) -> grid.Header | None:
    """Make the header that the file lacks, from the report style that its rows fit."""
    first = grid.header_at(document, 1)
    if len(first.names) not in (7, 8):
        return None
    shapes = ["".join(map(_shape, grid.split(line, first.separator))) for line in document.head if line]
    fitting = (names for style, names in _STYLES.items() if all(re.fullmatch(style, shape) for shape in shapes))
    names = next(fitting, None) if any("t" in shape[:4] for shape in shapes) else None
    return grid.Header(names, first.separator, 1, 0) if names else None


def _shape(cell: str) -> str:
    return "n" if numbers.is_number(cell) else "t" if _TYPE.fullmatch(cell) else "w" if cell.strip("-") else "_"
