"""AMDIS and OpenChrom calibration files: no header; minutes, index, and perhaps two scores and a name."""

import re

from rilib.formats.document import Document
from rilib.formats.reading import Reading
from rilib.formats.tables import grid, table
from rilib.model.options import ReadOptions

_MARKER = re.compile(r"(?:\d+[.,]\d+|\d+(?= +\d+00\b))[ \t]+\d{3,7}(?:[.,]\d+)?(?:[ \t]+\d+){2}(?:[ \t]+[^\d\s].*)?")
_BARE_MARKER = re.compile(r"\d+[.,]\d+ +\d+00(?:[.,]0+)?")
_SCORES = re.compile(r"^\d+\s+\d+\s*")


def recognises(document: Document) -> bool:
    lines = [line.strip() for line in document.head if line.strip() and not line.startswith("#")]
    markers = [_MARKER.fullmatch(line) or _BARE_MARKER.fullmatch(line) for line in lines]
    return bool(markers and markers[0]) and sum(map(bool, markers)) > len(lines) / 2


def read(document: Document, options: ReadOptions) -> Reading:
    rows = {}
    for at, line in enumerate(document.text.split("\n"), 1):
        if line.strip() and not line.startswith("#"):
            time, index, rest = [*line.split(None, 2), "", ""][:3]
            rows[at] = [time, index, _SCORES.sub("", rest)]
    column = re.search(r"^#COLUMN_NAME=(.*)", document.text, re.MULTILINE)
    markers = grid.table_of(["RT", "RI", "Name"], rows)
    given = {"phase": column[1] if column else ""}
    return table.read_cells(document, markers, options, format="AMDIS CAL", kind="ladder", unit="min", given=given)
