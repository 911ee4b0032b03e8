"""Agilent MassHunter: Unknowns Analysis tables, and Qualitative Analysis lists with a `#Peaks:` line for each run."""

import re
from dataclasses import replace

import pandas as pd

from rilib.formats.cells import words
from rilib.formats.document import Document
from rilib.formats.reading import Reading
from rilib.formats.tables import grid, table
from rilib.options import ReadOptions

_TITLE = re.compile(r'"?#Peaks: *(?:.* - )?([^,;\t"(]*)')
_FIXED = {"mz": ""}  # the base peak, not the molecular ion


def recognises(document: Document) -> bool:
    return bool(document.line_with(r"\b(Center X|Component RT)\b"))


def read(document: Document, options: ReadOptions) -> Reading:
    found = table.find(document, options)
    peaks = replace(found, cells=found.cells[~found.cells.iloc[:, 0].str.startswith("#")])
    titles = {
        at: title[1].strip() for at, line in enumerate(document.text.split("\n"), 1) if (title := _TITLE.match(line))
    }
    runs = pd.Series(grid.unique(list(titles.values())), index=pd.Index(list(titles), dtype=int), dtype="str")
    given = {"run": list(runs.reindex(peaks.cells.index, method="ffill").fillna(""))}
    reading = table.read_cells(document, peaks, options, format="MassHunter", unit="min", fixed=_FIXED, given=given)
    return replace(reading, rows=reading.rows.assign(cas=words.without_library_ids(reading.column("cas"))))
