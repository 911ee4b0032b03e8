"""MZmine feature lists: times in minutes, and an area column for each data file."""

from rilib.formats.document import Document
from rilib.formats.reading import Reading
from rilib.formats.tables import table
from rilib.options import ReadOptions


def recognises(document: Document) -> bool:
    return bool(document.line_with(r"\brow retention time"))


def read(document: Document, options: ReadOptions) -> Reading:
    features = table.find(document, options)
    areas = [header for header in map(str, features.cells) if header.lower().endswith(" peak area")]
    fixed = {"area": areas[0] if len(areas) == 1 else ""}
    return table.read_cells(document, features, options, format="MZmine feature list", unit="min", fixed=fixed)
