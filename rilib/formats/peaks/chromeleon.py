"""Chromeleon's reports: labelled cells about an injection, then header rows of name, unit and perhaps channel.

A report of a sequence repeats all that for each injection.
"""

import re
from dataclasses import replace
from itertools import takewhile

import pandas as pd

from rilib.formats.cells import numbers, words
from rilib.formats.document import Document
from rilib.formats.reading import Reading
from rilib.formats.tables import grid, table
from rilib.model.options import ReadOptions

_TIME = r"Ret(\.|ention) ?Time"
_UNIT_AND_CHANNEL = 2  # rows below the header
_LABELS = {
    "Injection Name": "run",
    "Sample Name": "run",
    "Injection Date/Time": "acquired_at",
    "Inject Time": "acquired_at",
    "Recording Time": "acquired_at",
    "Operator": "operator",
}


def recognises(document: Document) -> bool:
    line = document.line_with(_TIME)
    return bool(line) and any(
        re.search(r'(^|[\t;,])"?min"?([\t;,]|$)', below) for below in document.head[line : line + 1]
    )


def read(document: Document, options: ReadOptions) -> Reading:
    top = grid.header_at(document, document.line_with(_TIME))
    rows = [grid.split(line, top.separator) for line in document.text.split("\n")]
    at = next((at for at, name in enumerate(top.names) if re.search(_TIME, name, re.IGNORECASE)), 0)
    times = ["".join(row[at : at + 1]) for row in rows]
    if len(list(takewhile(_is_heading, times[top.line :]))) > _UNIT_AND_CHANNEL:  # the third names a column's peak
        message = "This is a summary of a sequence, with a row for each injection. Export each injection's peak table."
        raise document.refusal("not_a_peak_table", message, top.line)
    about: dict[int, dict[str, str]] = {}
    between: set[int] = set()
    for start in [line for line, row in enumerate(rows, 1) if row == top.names]:
        above = list(takewhile(lambda at: not _ends_table(rows[at], times[at]), reversed(range(start - 1))))
        if labelled := _labelled([rows[at] for at in reversed(above)]):  # else the table only goes on over a page
            about[start] = labelled
        between.update(range(start - len(above), start))
    peaks = table.find(document, options)
    peaks = replace(peaks, cells=peaks.cells[~peaks.cells.index.isin(between)])
    injections = pd.DataFrame(list(about.values()), index=pd.Index(list(about), dtype=int), dtype="str")
    if len(about) > 1:
        injections["run"] = grid.unique([each.get("run", f"line {line}") for line, each in about.items()])
    by_line = injections.reindex(peaks.cells.index, method="ffill").fillna("")
    given = {str(field): list(column) for field, column in by_line.items()}
    return table.read_cells(document, peaks, options, format="Chromeleon", given=given)


def _is_heading(time: str) -> bool:
    return bool(words.plain(time)) and not numbers.is_number(time)


def _ends_table(row: list[str], time: str) -> bool:
    """Whether a row above a header belongs to the table before it, as a peak, a total or a unit does."""
    first = next(filter(None, row), "")
    is_label = first.endswith(":") or first in _LABELS
    return first.startswith("Total") or (not is_label and (time in ("n.a.", "min") or numbers.is_number(time)))


def _labelled(rows: list[list[str]]) -> dict[str, str]:
    """The fields that stand beside their labels, or after them in the same cell."""
    found: dict[str, str] = {}
    for row in rows:
        cells = list(filter(None, row))
        for cell, beside in zip(cells, [*cells[1:], ""], strict=False):
            label, _, own = cell.partition(":")
            if label in _LABELS and (value := own.strip() or beside) and not value.endswith(":"):
                found.setdefault(_LABELS[label], value)
    return found
