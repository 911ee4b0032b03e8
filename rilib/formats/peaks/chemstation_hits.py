"""MSD ChemStation's library hits as a table, such as MSRep.xls. Only a peak's first hit has the peak's own cells."""

import re
from dataclasses import replace

from rilib.chemistry.structures.registry_numbers import parse_cas
from rilib.formats.cells import words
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
    """Drop the ids from 1000000-00-0 up, which Agilent's libraries write where a compound has no CAS number."""
    return replace(reading, rows=reading.rows.assign(cas=words.per_distinct(reading.column("cas"), _unless_id)))


def _unless_id(cas: str) -> str | None:
    """Return a CAS number, or None for one of Agilent's ids. Only the check digit tells the later ids apart."""
    early, later = (re.fullmatch(rf"[12]{digits}-\d\d-\d", cas) for digits in (r"000\d{3}", r"0\d{5}"))
    return None if early or (later and not parse_cas(cas).numbers) else cas
