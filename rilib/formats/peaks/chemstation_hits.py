"""MSD ChemStation's library hits as a table, such as MSRep.xls. Only a peak's first hit has the peak's own cells."""

from dataclasses import replace

from rilib.formats.document import Document
from rilib.formats.reading import Reading
from rilib.formats.tables import table
from rilib.model.options import ReadOptions


def recognises(document: Document) -> bool:
    return bool(document.line_with(r"Hit Number\W+Hit Name|[,;\t]\W*Library/ID\W*[,;\t]"))


def read(document: Document, options: ReadOptions) -> Reading:
    hits = table.find(document, options)
    cells = hits.cells.copy()
    if "Hit Number" in cells:
        peak = cells.columns[: list(cells).index("Hit Number")]
        cells[peak] = cells[peak].mask(cells[peak].eq("").all(axis=1), axis=0).ffill().fillna("")
    reading = table.read_cells(document, replace(hits, cells=cells), options, format="ChemStation hits", unit="min")
    return without_library_ids(reading)


def without_library_ids(reading: Reading) -> Reading:
    """Agilent's libraries number the compounds that have no CAS from 1000000-00-0."""
    cas = reading.column("cas")
    return replace(reading, rows=reading.rows.assign(cas=cas.mask(cas.str.fullmatch(r"[12]000\d{3}-\d\d-\d"))))
