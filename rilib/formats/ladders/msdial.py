"""MS-DIAL's retention index dictionary: a first line in any wording, then carbon number and time."""

import re
from dataclasses import replace

from rilib.formats.cells import headers
from rilib.formats.document import Document
from rilib.formats.reading import Reading
from rilib.formats.tables import grid, table
from rilib.model.options import ReadOptions

_MARKER = re.compile(r"\s*([0-9]{1,2})[\t;,] *[0-9]+(?:[.,][0-9]+)?\s*")
_FIRST_CARBON = 4


def recognises(document: Document) -> bool:
    title, *rest = document.head
    markers = [_MARKER.fullmatch(line) for line in rest if line.strip()]
    carbons = [int(marker[1]) for marker in markers if marker]
    if len(carbons) < max(2, 0.8 * len(markers)) or not markers[0] or min(carbons) < _FIRST_CARBON:
        return False
    if re.match(r"\s*C?\d|#|$", title):  # not a title at all
        return False
    first, *others = [{each.field for each in headers.meanings(name)} for name in grid.header_at(document, 1).names]
    numbered = not first or title.lower().startswith(("no", "nr", "num")) or ("carbon" in first and not any(others))
    return numbered and all(each <= {"rt_min"} for each in others)


def read(document: Document, options: ReadOptions) -> Reading:
    names = [*grid.header_at(document, 1).names, ""][:2]
    separator = grid.separator_of(next(line for line in document.head[1:] if line.strip()))
    markers = grid.read_table(document, replace(grid.header_at(document, 1), names=names, separator=separator))
    fixed = dict(zip(("carbon", "rt_min"), map(str, markers.cells), strict=True))
    return table.read_cells(document, markers, options, format="MS-DIAL dictionary", kind="ladder", fixed=fixed)
