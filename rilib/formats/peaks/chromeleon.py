"""Chromeleon-style sheets: labelled cells about the injection, then three header rows of name, unit and channel."""

import re

from rilib.formats.document import Document
from rilib.formats.reading import Reading
from rilib.formats.tables import table
from rilib.model.options import ReadOptions

_LABELS = {
    "run": "Injection Name|Sample Name",
    "acquired_at": "Injection Date/Time|Inject Time|Recording Time",
    "operator": "Operator",
}


def recognises(document: Document) -> bool:
    line = document.line_with(r"Ret(\.|ention) ?Time")
    return bool(line) and any(
        re.search(r'(^|[\t;,])"?min"?([\t;,]|$)', below) for below in document.head[line : line + 1]
    )


def read(document: Document, options: ReadOptions) -> Reading:
    above = "\n".join(document.head[: document.line_with(r"Ret(\.|ention) ?Time") - 1])
    found = {field: re.search(rf'(?:{label}):?["\t;, ]+([^"\t;,\n]+)', above) for field, label in _LABELS.items()}
    given = {field: value[1] for field, value in found.items() if value and not value[1].strip().endswith(":")}
    return table.read_cells(document, table.find(document, options), options, format="Chromeleon", given=given)
