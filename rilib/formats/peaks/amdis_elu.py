"""AMDIS ELU files: a record for each component, with its figures as tags in the NAME line, and no names.

AMDIS may write one component several times, as each of its models extracts it. `OR` ranks those, and the best is read.
"""

import re
from collections import defaultdict

from rilib.formats.cells import spectra
from rilib.formats.document import Document
from rilib.formats.reading import Reading
from rilib.formats.tables import grid, table
from rilib.model.options import ReadOptions

_TAGS = {"SC": "Scan", "RT": "RT", "RI": "RI", "XN": "Area", "PC": "Purity"}
_SURE_PEAK = re.compile(r"\((\d+,\d+) *\)")  # a doubtful peak has a flag: (13,14 N0.3)


def recognises(document: Document) -> bool:
    return bool(document.line_with(r"^NAME: *\|SC\d"))


def read(document: Document, options: ReadOptions) -> Reading:
    before, *components = re.split(r"(?im)^NAME:", document.text)
    rows, line = {}, before.count("\n") + 1
    models = defaultdict(list)  # each component's rank and line, by its place in the run
    for component in components:
        tags = dict(re.findall(r"\|([A-Z]{2})([^|\n]*)", component.partition("\n")[0]))
        spectrum = spectra.from_text(" ".join(_SURE_PEAK.findall(component)))
        rows[line] = [*(tags.get(tag, "") for tag in _TAGS), spectrum or ""]
        models[tags.get("SC"), tags.get("RT")].append((tags.get("OR", "").strip().zfill(3), line))
        line += component.count("\n")
    best = {line: rows[line] for _, line in map(min, models.values())}
    peaks = grid.table_of([*_TAGS.values(), "Spectrum"], best)
    return table.read_cells(document, peaks, options, format="AMDIS ELU", unit="min")
