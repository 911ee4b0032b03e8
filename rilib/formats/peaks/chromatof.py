"""LECO ChromaTOF peak tables, one- and two-dimensional. `Retention Index` is measured, and `Lib. RI` is not."""

from dataclasses import replace

import pandas as pd

from rilib.formats.document import Document
from rilib.formats.reading import Reading
from rilib.formats.tables import columns, grid, table
from rilib.model.options import ReadOptions

_FIXED = {"purity": ""}  # ChromaTOF's purity is 0 for a pure peak, and no percentage
_OF_FIRST_HIT = {"match": "Hit 1 Similarity", "cas": "Hit 1 CAS", "formula": "Hit 1 Formula"}


def recognises(document: Document) -> bool:
    return bool(document.line_with(r"R\.T\. \((s|min|minutes|min:sec)\)|1st Dimension Time"))


def read(document: Document, options: ReadOptions) -> Reading:
    peaks = _found_only(document, table.find(document, options))
    fixed = _FIXED | columns.time_among(peaks.cells, "1st Dimension Time (s)", "1st Dimension Time (min)")
    return table.read_cells(document, peaks, options, format="ChromaTOF", fixed=fixed, given=_first_hits(peaks.cells))


def _found_only(document: Document, peaks: grid.Table) -> grid.Table:
    """Leave out the targets that were not found. Their rows have the time at which they were expected."""
    cells = peaks.cells
    if "Type" not in cells or not (missing := cells["Type"].str.strip().str.lower() == "not found").any():
        return peaks
    names = cells["Name"][missing] if "Name" in cells else cells.iloc[:, 0][missing]
    note = document.finding("info", "not_found", f"Left out, since they were not found: {columns.listed(names)}.")
    return replace(peaks, cells=cells[~missing], findings=(*peaks.findings, note))


def _first_hits(cells: pd.DataFrame) -> dict[str, list[str]]:
    """What the first library hit says of each peak that bears its name."""
    if not {"Name", "Hit 1 Name"} <= set(cells):
        return {}
    same = cells["Name"] == cells["Hit 1 Name"]
    return {field: list(cells[header].where(same, "")) for field, header in _OF_FIRST_HIT.items() if header in cells}
