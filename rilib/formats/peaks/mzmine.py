"""MZmine feature lists, in the old layout and the full one: times in minutes, and columns for each data file."""

from rilib.formats.document import Document
from rilib.formats.reading import Reading
from rilib.formats.tables import columns, table
from rilib.model.options import ReadOptions


def recognises(document: Document) -> bool:
    return bool(document.line_with(r"\brow retention time|\bdatafile:[^,;\t]*:(rt|area|height)\b"))


def read(document: Document, options: ReadOptions) -> Reading:
    features = table.find(document, options)
    areas = [header for header in map(str, features.cells) if header.lower().endswith(" peak area")]
    fixed = {"area": areas[0] if len(areas) == 1 else "area", "mz": ""}  # the m/z is a fragment's
    fixed |= columns.time_among(features.cells, "row retention time", "rt")
    return table.read_cells(document, features, options, format="MZmine feature list", unit="min", fixed=fixed)
