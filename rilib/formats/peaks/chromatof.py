"""LECO ChromaTOF peak tables, one- and two-dimensional. `Retention Index` is measured, and `Lib. RI` is not."""

from rilib.formats.document import Document
from rilib.formats.reading import Reading
from rilib.formats.tables import columns, table
from rilib.model.options import ReadOptions

_FIXED = {"purity": ""}  # ChromaTOF's purity is 0 for a pure peak, and no percentage


def recognises(document: Document) -> bool:
    return bool(document.line_with(r"R\.T\. \((s|min|minutes|min:sec)\)|1st Dimension Time"))


def read(document: Document, options: ReadOptions) -> Reading:
    peaks = table.find(document, options)
    fixed = _FIXED | columns.time_among(peaks.cells, "1st Dimension Time (s)", "1st Dimension Time (min)")
    return table.read_cells(document, peaks, options, format="ChromaTOF", fixed=fixed)
