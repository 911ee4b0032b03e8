"""MSD ChemStation's RESULTS.CSV: an `[INT ...]` section of peaks per signal, and perhaps a `[PBM ...]` of hits."""

import re
from collections.abc import Iterator

import pandas as pd

from rilib.formats.cells import words
from rilib.formats.document import Document
from rilib.formats.peaks.chemstation_hits import without_library_ids
from rilib.formats.reading import Reading
from rilib.formats.tables import grid, table, time_columns
from rilib.model.options import ReadOptions

_HEADER = r'^"?Header="?[,;\t]'
_ALIKE = {"PK": "Peak", "RT": "R.T."}


def recognises(document: Document) -> bool:
    return bool(document.line_with(_HEADER))


def read(document: Document, options: ReadOptions) -> Reading:
    signals = [
        (f"{name} {title}" if len(tables) > 1 else name, cells)
        for name, sections in _reports(document)
        for tables in [_signals(sections)]
        for title, cells in tables.items()
    ]
    if not signals:
        raise document.refusal("empty", "This ChemStation report has no peaks. Integrate the run, and save it again.")
    labels = grid.unique([label for label, _ in signals])
    runs = [label for label, (_, cells) in zip(labels, signals, strict=True) for _ in cells.index]
    peaks = grid.Table(pd.concat(cells for _, cells in signals).fillna("").astype("str"))
    reading = table.read_cells(document, peaks, options, format="ChemStation results", unit="min", given={"run": runs})
    return without_library_ids(reading)


def _reports(document: Document) -> Iterator[tuple[str, dict[str, pd.DataFrame]]]:
    """Yield each run's name and sections. Reports that were joined into one file each begin with `[contents]`."""
    first_line = 1
    for report in re.split(r'(?m)^(?="?\[contents\])', document.text):
        folder = re.search(r'^"?Name="?[,;\t]"?([^"\n,;\t]*)', report, re.MULTILINE)
        yield words.file_name(folder[1]) if folder else document.file, _sections(report, first_line)
        first_line += report.count("\n")


def _signals(sections: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Each signal's peaks. The library's hits join those of the total ion current."""
    signals = {title: cells for title, cells in sections.items() if "Library/ID" not in cells}
    for title, hits in sections.items():
        if title not in signals:
            searched = next((each for each in signals if "TIC" in each), title)
            signals[searched] = _with_hits(signals[searched], hits) if searched in signals else hits
    return signals


def _sections(report: str, first_line: int) -> dict[str, pd.DataFrame]:
    titles: list[str] = []
    tables: list[tuple[list[str], dict[int, list[str]]]] = []
    title, separator = "", ""
    for at, line in enumerate(report.split("\n"), first_line):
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
    placed = time_columns.nearest_rows(peaks["R.T."], hits["R.T."])
    extra = hits.loc[list(placed.values()), hits.columns.difference(peaks.columns, sort=False)].set_axis(list(placed))
    return pd.concat([peaks.join(extra), hits.drop(index=list(placed.values()))])
