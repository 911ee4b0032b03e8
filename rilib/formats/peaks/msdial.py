"""MS-DIAL alignment results: rows about the samples, then a header. `Average RI` is measured; `Reference RI` is not."""

from rilib.formats.document import Document
from rilib.formats.reading import Reading
from rilib.formats.tables import grid, table
from rilib.model.options import ReadOptions

_HEADER = r'^"?Alignment ID'
_FIXED = {"run": "", "mz": ""}


def recognises(document: Document) -> bool:
    return bool(document.line_with(_HEADER))


def read(document: Document, options: ReadOptions) -> Reading:
    features = grid.read_table(document, grid.header_at(document, document.line_with(_HEADER)))
    return table.read_cells(document, features, options, format="MS-DIAL alignment", unit="min", fixed=_FIXED)
