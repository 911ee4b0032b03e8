"""MSD ChemStation's RESULTS.CSV: an `[INT ...]` section of peaks per signal, and perhaps a `[PBM ...]` of hits."""

import re

import pandas as pd

from rilib.formats.cells import numbers, words
from rilib.formats.document import Document
from rilib.formats.peaks.chemstation_hits import without_library_ids
from rilib.formats.reading import Reading
from rilib.formats.tables import grid, table
from rilib.model.options import ReadOptions

_HEADER = r'^"?Header="?[,;\t]'
_ALIKE = {"PK": "Peak", "RT": "R.T."}
_SAME_PEAK_MIN = 0.02


def recognises(document: Document) -> bool:
    return bool(document.line_with(_HEADER))


def read(document: Document, options: ReadOptions) -> Reading:
    sections = _sections(document)
    signals = {title: cells for title, cells in sections.items() if "Library/ID" not in cells}
    for title, hits in sections.items():
        if title not in signals:
            searched = next((each for each in signals if "TIC" in each), title)
            signals[searched] = _with_hits(signals[searched], hits) if searched in signals else hits
    if not signals:
        raise document.refusal("empty", "This ChemStation report has no peaks. Integrate the run, and save it again.")
    folder = re.search(r'^"?Name="?[,;\t]"?([^"\n,;\t]*)', document.text, re.MULTILINE)
    name = words.file_name(folder[1]) if folder else document.file
    runs = [f"{name} {title}" if len(signals) > 1 else name for title, cells in signals.items() for _ in cells.index]
    peaks = grid.Table(pd.concat(signals.values()).fillna("").astype("str"))
    reading = table.read_cells(document, peaks, options, format="ChemStation results", unit="min", given={"run": runs})
    return without_library_ids(reading)


def _sections(document: Document) -> dict[str, pd.DataFrame]:
    titles: list[str] = []
    tables: list[tuple[list[str], dict[int, list[str]]]] = []
    title, separator = "", ""
    for at, line in enumerate(document.text.split("\n"), 1):
        if bracketed := re.match(r'"?\[(.*)\]', line):
            title, separator = bracketed[1], ""
        elif header := re.match(_HEADER, line, re.IGNORECASE):
            separator = header[0][-1]
            titles.append(title)
            tables.append(([_ALIKE.get(name, name) for name in grid.split(line, separator)[1:]], {}))
        elif separator and re.match(r'"?\d+=', line):
            tables[-1][1][at] = grid.split(line, separator)[1:]
    named = zip(grid.unique(titles), tables, strict=True)
    return {title: grid.table_of(names, rows).cells for title, (names, rows) in named if rows and "R.T." in names}


def _with_hits(peaks: pd.DataFrame, hits: pd.DataFrame) -> pd.DataFrame:
    """Join each hit to the peak nearest in time. A hit without a peak, or a second hit, becomes a row of its own."""
    times = _times(peaks).dropna()
    placed: dict[int, int] = {}
    for line, time in zip(hits.index, _times(hits), strict=True):
        gaps = (times - time).abs()
        if gaps.min() <= _SAME_PEAK_MIN:
            placed.setdefault(int(gaps.idxmin()), line)
    extra = hits.loc[list(placed.values()), hits.columns.difference(peaks.columns, sort=False)].set_axis(list(placed))
    return pd.concat([peaks.join(extra), hits.drop(index=list(placed.values()))])


def _times(cells: pd.DataFrame) -> pd.Series:
    return pd.Series(numbers.parse(cells["R.T."].str.replace(",", "."), ".").values, index=cells.index)
