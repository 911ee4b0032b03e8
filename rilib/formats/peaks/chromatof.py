"""LECO ChromaTOF peak tables, one- and two-dimensional. `Retention Index` is measured, and `Lib. RI` is not."""

from rilib.formats.document import Document
from rilib.formats.reading import Reading
from rilib.formats.tables import table
from rilib.options import ReadOptions

_FIXED = {"purity": ""}  # ChromaTOF's purity is 0 for a pure peak, and no percentage


def recognises(document: Document) -> bool:
    return bool(document.line_with(r"R\.T\. \((s|min|minutes|min:sec)\)|1st Dimension Time"))


def read(document: Document, options: ReadOptions) -> Reading:
    return table.read_cells(document, table.find(document, options), options, format="ChromaTOF", fixed=_FIXED)
