"""Ladders side by side: a row per run, and a column per marker, headed 8, C8 or Octane."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from rilib.formats import field_values
from rilib.formats.cells import headers, words
from rilib.formats.document import Document
from rilib.formats.reading import Reading
from rilib.formats.tables import columns, grid
from rilib.model.options import ReadOptions, Unit

_MARKER = re.compile(
    r"(?:RT[ _]?)?(?:n-?)?[CX]?([0-9]{1,2})(?:[.,]0)?(?:[ _]?[(\[]?(min|s)[)\]]?)?|(?:n-)?(?!alk)[a-z]{2,}ane", re.I
)
_ABOUT_A_RUN = ("run", "batch", "acquired_at", "operator", "position", "method", "phase", "source", "scale")
_FEWEST_MARKERS = 3


def recognises(document: Document) -> bool:
    return _header(document) is not None


def read(document: Document, options: ReadOptions) -> Reading:
    header = _header(document)
    assert header
    runs, unit = _rows_of_times(grid.read_table(document, header))
    markers = {str(name): found for name in runs.cells if (found := _MARKER.fullmatch(str(name)))}
    about = columns.choose(document, runs.cells.drop(columns=list(markers)), options, {"ri": "", "rt_min": ""}).headers
    about = {field: name for field, name in about.items() if field in _ABOUT_A_RUN}
    typed = pd.DataFrame({field: runs.cells[name] for field, name in about.items()}, index=runs.cells.index)
    labels = typed.get("run", typed.get("acquired_at", pd.Series("", index=typed.index)))
    typed["run"] = grid.unique([words.plain(label) or f"line {line}" for line, label in labels.items()])
    typed["problem"] = pd.Series(runs.problems, dtype="str").reindex(typed.index)
    times = runs.cells[list(markers)].mask(typed["problem"].notna(), "", axis=0)
    typed = typed.iloc[np.repeat(np.arange(len(typed)), len(markers))].assign(
        name=["" if found[1] else name for name, found in markers.items()] * len(typed),
        carbon=[found[1] or "" for found in markers.values()] * len(typed),
        rt_min=times.to_numpy().ravel(),
    )
    unit = unit or headers.unit_of_word((next(iter(markers.values()))[2] or "").lower())
    reading = field_values.interpret(document, typed, options, format="wide ladder", kind="ladder", unit=unit)
    unused = columns.unused(runs.cells, [*markers, *about.values()])
    used = about | {"rt_min": ", ".join(markers)}
    return replace(reading, columns=used, unused=unused, findings=(*runs.findings, *reading.findings))


def _rows_of_times(runs: grid.Table) -> tuple[grid.Table, Unit | None]:
    """Keep the rows of times, with their unit, if the first column labels rows as "RT (s)", "RI" and so on."""
    labels = runs.cells.iloc[:, 0]
    timed = labels.map(lambda label: any(each.field == "rt_min" for each in headers.meanings(label))).astype(bool)
    if not timed.any():
        return runs, None
    units = [headers.unit_of(label) for label in labels]
    unit = units[int(timed.argmax())]
    return replace(runs, cells=runs.cells[timed & np.array([each == unit for each in units])]), unit


def _header(document: Document) -> grid.Header | None:
    """Find the first row whose cells name a series of markers, unless a time or index header comes first."""
    for at in range(1, min(len(document.head), 30) + 1):
        header = grid.header_at(document, at)
        markers = [found for name in header.names if (found := _MARKER.fullmatch(name))]
        if any(
            each.field in ("rt_min", "ri") and each.rank == 1
            for name in header.names
            for each in headers.meanings(name)
        ):
            return None
        if len(markers) >= _FEWEST_MARKERS:
            carbons = sorted(int(found[1]) for found in markers if found[1])
            alike = not 0 < len(carbons) < _FEWEST_MARKERS  # "Decane,10,6" is a row, not a header
            series = alike and all(carbon > 3 for carbon in carbons) and np.isin(np.diff(carbons), (1, 2, 3, 4)).all()
            return header if series and any(document.head[at:]) else None
    return None
