"""GNPS library hits and marker files, whose `RT_Query` is in seconds."""

from rilib.formats.document import Document
from rilib.formats.reading import Reading
from rilib.formats.tables import table
from rilib.model.options import ReadOptions

_EARLIEST_END_MIN = 1.5


def recognises(document: Document) -> bool:
    return bool(document.line_with(r"\bRT.?Query\b"))


def read(document: Document, options: ReadOptions) -> Reading:
    hits = table.find(document, options)
    in_seconds = table.read_cells(document, hits, options, format="GNPS", unit="s")
    if in_seconds.column("rt_min").max() < _EARLIEST_END_MIN:  # some workflows pass minutes through
        return table.read_cells(document, hits, options, format="GNPS")
    return in_seconds
