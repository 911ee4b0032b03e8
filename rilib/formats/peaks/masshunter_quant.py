"""MassHunter Quantitative Analysis batch tables, whose first row groups the columns below it.

A table has a row for each injection and a group for each compound, or the reverse. A group headed `... Method` has the
expected time, and one headed `Qualifier ...` is of a further ion: neither is a peak.
"""

import re
from dataclasses import dataclass, replace
from itertools import chain, repeat

import pandas as pd

from rilib.formats.cells import numbers, words
from rilib.formats.document import Document
from rilib.formats.reading import Reading
from rilib.formats.tables import grid, table
from rilib.model.options import ReadOptions

_TITLES = re.compile(r'\W*(?:Sample\W*[,;\t].* Results|Compound Method)"?(?:[,;\t]|$)')
_NO_PEAK = re.compile(r"Qualifier\b.*|.* Method|ISTD Results")
_RESULTS = re.compile(r"( \(ISTD\))? Results$")
_OF_A_PEAK = {"RT": "RT", "RI": "RI", "Area": "Area", "Resp.": "Area", "Height": "Height"}
_OF_AN_INJECTION = ("Data File", "Acq. Date-Time")


@dataclass(frozen=True)
class _Group:
    title: str
    cells: dict[str, pd.Series]  # by the header in the second row


def recognises(document: Document) -> bool:
    if len(document.head) < 2 or not _TITLES.match(document.head[0]):
        return False
    names = grid.header_at(document, 2).names
    return any(names) and not any(map(numbers.is_number, names))


def read(document: Document, options: ReadOptions) -> Reading:
    header = grid.header_at(document, 2)
    wide = grid.read_table(document, header)
    first, *others = _groups(grid.header_at(document, 1).names, header.names, wide.cells)
    measured = [group for group in others if "RT" in group.cells and not _NO_PEAK.fullmatch(group.title)]
    if not measured:
        message = "This MassHunter batch table has no measured times. Add the results' column RT, and export it again."
        raise document.refusal("no_column", message)
    if first.title == "Sample":
        samples = grid.unique(list(first.cells.get("Name", "line " + wide.cells.index.astype("str"))))
        parts = [_peaks(group, _RESULTS.sub("", group.title), first, samples) for group in measured]
        peaks = pd.concat(parts).sort_index(kind="stable").drop_duplicates()  # a standard recurs beside each analyte
    else:
        samples, names = grid.unique([group.title for group in measured]), first.cells.get("Name", "")
        peaks = pd.concat(_peaks(group, names, group, sample) for group, sample in zip(measured, samples, strict=True))
    found = peaks[words.per_distinct(peaks["RT"], words.plain).notna().to_numpy()].fillna("").astype("str")
    return table.read_cells(document, replace(wide, cells=found), options, format="MassHunter batch table", unit="min")


def _groups(titles: list[str], names: list[str], cells: pd.DataFrame) -> list[_Group]:
    """Divide the columns by the titles above them. An injection's title may be repeated over its own columns."""
    groups: list[_Group] = []
    for title, name, (_, column) in zip(chain(titles, repeat("")), names, cells.items(), strict=False):
        if not groups or (title and (title != groups[-1].title or name in groups[-1].cells)):
            groups.append(_Group(title or "Sample", {}))
        groups[-1].cells[name] = column
    return groups


def _peaks(group: _Group, name: pd.Series | str, injection: _Group, sample: list[str] | str) -> pd.DataFrame:
    """A group's peaks, with the columns of a plain table. Without a data file, the sample names the run."""
    own = {plain: group.cells[header] for header, plain in _OF_A_PEAK.items() if header in group.cells}
    about = {header: injection.cells[header] for header in _OF_AN_INJECTION if header in injection.cells}
    return pd.DataFrame({"Name": name, **own, "Data File": sample, **about})
