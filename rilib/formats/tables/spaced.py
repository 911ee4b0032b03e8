"""Tables whose columns are set apart by spaces."""

import re
from dataclasses import replace

from rilib.formats.cells import headers, numbers
from rilib.formats.document import Document
from rilib.formats.tables import grid, header
from rilib.model.options import ReadOptions

_UNCLEAR = "Spaces do not show which cell of this row is which. Separate the columns with tabs or commas."
_CODE = re.compile(r"[A-Z]{1,4}")  # how a peak was integrated: MI, BB


def find(document: Document, options: ReadOptions) -> grid.Table | None:
    """Read a table that is separated by spaces. A short row is bad, since spaces cannot show which cell is empty."""
    if "\t" in document.text:
        return None
    for gap in (" {2,}", " +"):
        tabbed = replace(document, text=re.sub(rf"(?<=\S){gap}(?=\S)", "\t", document.text))
        top = header.find(tabbed, options)
        if top and top.understood and top.separator == "\t" and len(top.names) > 1:
            found = grid.read_table(_with_whole_names(tabbed, top), top)
            unclear = [*found.problems, *found.cells.index[found.cells.iloc[:, -1] == ""]]
            if len(unclear) < len(found.cells):
                return replace(found, problems=dict.fromkeys(unclear, _UNCLEAR))
    return None


def _with_whole_names(document: Document, top: grid.Header) -> Document:
    """Rejoin names that were split at their spaces, in rows whose other cells are all numbers or codes."""
    places = [at for at, name in enumerate(top.names) if "name" in headers.fields_of(name)]
    if not places:
        return document
    start, lines = places[-1], document.text.split("\n")
    for at in range(top.last_line, len(lines)):
        cells = lines[at].strip().split("\t")
        end = start + 1 + len(cells) - len(top.names)
        name, others = cells[start:end], cells[:start] + cells[end:]
        plain = all(numbers.is_number(cell) or _CODE.fullmatch(cell) for cell in others)
        if len(name) > 1 and plain and not any(map(numbers.is_number, name)):
            lines[at] = "\t".join([*cells[:start], " ".join(name), *cells[end:]])
    return replace(document, text="\n".join(lines))
