"""Agilent MassHunter: Unknowns Analysis tables, and Qualitative Analysis lists with a `#Peaks:` line for each run."""

import re
from dataclasses import replace

import pandas as pd

from rilib.formats.document import Document
from rilib.formats.peaks.chemstation_hits import without_library_ids
from rilib.formats.reading import Reading
from rilib.formats.tables import columns, grid, table
from rilib.model.options import ReadOptions

# "#Peaks: + TIC Scan - oil.D (oil.D)". The data file's name may itself have dashes and brackets.
_TITLE = re.compile(r'"?#Peaks: *(?:.*? - )?(.*?\.[Dd](?![^ ,;\t"])|[^,;\t"(]*)')
_FIXED = {"mz": ""}  # the base peak, not the molecular ion


def recognises(document: Document) -> bool:
    return bool(document.line_with(r"\b(Center X|Component RT)\b|^\W*#Peaks:"))


def read(document: Document, options: ReadOptions) -> Reading:
    found = table.find(document, options)
    peaks = replace(found, cells=found.cells[~found.cells.iloc[:, 0].str.startswith("#")])
    titles = {
        at: title[1].strip() for at, line in enumerate(document.text.split("\n"), 1) if (title := _TITLE.match(line))
    }
    runs = pd.Series(grid.unique(list(titles.values())), index=pd.Index(list(titles), dtype=int), dtype="str")
    given = {"run": list(runs.reindex(peaks.cells.index, method="ffill").fillna(""))}
    if "Component RT" in peaks.cells and peaks.cells["Component RT"].duplicated().any():  # rival hits share the time
        given["scan"] = [str(number + 1) for number in pd.factorize(peaks.cells["Component RT"])[0]]
    fixed = _FIXED | columns.time_among(peaks.cells, "Component RT", "Center X")
    reading = table.read_cells(document, peaks, options, format="MassHunter", unit="min", fixed=fixed, given=given)
    return without_library_ids(reading)
