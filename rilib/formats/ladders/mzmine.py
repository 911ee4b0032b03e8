"""MZmine's alkane files: `Carbon #` and `RT`, with the date in the file's name."""

from rilib.formats.cells import dates
from rilib.formats.document import Document
from rilib.formats.reading import Reading
from rilib.formats.tables import table
from rilib.model.options import ReadOptions


def recognises(document: Document) -> bool:
    return bool(document.line_with(r'(^|[,;\t])"?Carbon #'))


def read(document: Document, options: ReadOptions) -> Reading:
    given = {"acquired_at": dates.date_in_name(document.file) or ""}
    return table.read_cells(document, table.find(document, options), options, format="MZmine ladder", given=given)
