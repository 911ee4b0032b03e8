"""Check a table's columns against what their cells hold.

Cells may show a field that no header names, such as the scale. They may also show that a file was misread: its names
are all numbers, or its times are a chromatogram's trace.
"""

import re
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from rilib.formats.cells import headers, numbers, terms
from rilib.formats.document import Document
from rilib.formats.reading import Reading
from rilib.formats.tables import column_content
from rilib.model.message import advice, parameter
from rilib.model.options import ReadOptions

_NAMING = re.compile(r"compound|constituent|component|chemical|molecule|substance|volatile|metabolite|analyte")
_DESCRIBING = re.compile(r"class|type|group|family|method|formula")
_USUAL = {"scale": "alkane", "regime": "programmed", "origin": terms.MEASURED}
_IN_WORDS = {"scale": "the index scale", "regime": "the oven's regime", "origin": "whether an RI was measured"}
_ALSO_OTHER_THINGS = {"alkane", "alkanes", "nalkane", "nalkanes", "fame", "fames", "lee"}  # classes, and a surname
_LEAST_TRACE = 100  # points
_LONGEST_STEP_MIN = 0.02


def fields_shown_by_cells(cells: pd.DataFrame, chosen: Mapping[str, str], closed: Collection[str]) -> dict[str, str]:
    """Find the columns whose cells alone show their field. The fields in `closed` are already decided."""
    spare = {str(header): column for header, column in cells.items() if header not in chosen.values()}
    found = {}
    if "name" not in closed and len(names := _better_names(cells, chosen.get("name"), spare)) == 1:
        found["name"] = names[0]
    for field in [each for each in _USUAL if each not in {*chosen, *closed}] if "ri" in chosen else ():
        stating = [header for header, column in spare.items() if _only_states(field, column)]
        if len(stating) == 1:
            found[field] = stating[0]
    return found


def require_sense(document: Document, reading: Reading, options: ReadOptions, answered: Collection[str]) -> None:
    """Refuse a reading that its own cells contradict. The user has already decided the fields in `answered`."""
    if not options.read_as and _is_trace(reading):
        message = "Its times are evenly spaced, so this is a chromatogram's trace and not a peak table."
        message += " Integrate the run, and export its peaks."
        message += advice(" If these are peaks, give ", parameter("read_as", _plain_format(reading)), ".")
        raise document.refusal("not_a_peak_table", message)
    if reading.cells is None or document.needs != "ri":
        return
    if "name" in reading.columns and "name" not in answered and _all_numbers(reading.rows["name"].dropna()):
        message = f"The names in {reading.columns['name']!r} are all numbers."
        message += advice(" Say which column has the names, even if it is this one: ", _column("name", "HEADER"), ".")
        raise document.refusal("numbers_as_names", message)
    for field in [each for each in _USUAL if each not in {*answered, *reading.columns}]:
        for header in reading.unused:
            if header in reading.cells and (word := _unusual_word(field, reading.cells[header])):
                message = f"The column {header!r} has {word!r}, and may give {_IN_WORDS[field]}."
                use, ignore = _column(field, header), _column(field, "none")
                message += advice(" If it does, give ", use, "; if not, ", ignore, ".")
                raise document.refusal("unused_column", message)


def _column(field: str, header: str) -> str:
    return parameter("column", f'"{field}={header}"' if " " in header else f"{field}={header}")


def _plain_format(reading: Reading) -> str:
    return "headless" if reading.columns.get("rt_min", "").startswith("column ") else "table"


def _all_numbers(column: pd.Series) -> bool:
    """Whether a column holds numbers, apart from a few sub-headings and totals."""
    sample = column_content.first_cells(column)
    return sum(map(numbers.is_number, sample)) > 0.6 * len(sample)


def _better_names(cells: pd.DataFrame, header: str | None, spare: Mapping[str, pd.Series]) -> list[str]:
    """Find other columns that may hold the names, if the chosen one is missing or holds numbers or classes.

    A header that spans two columns stands over the first, while the names may be in the second.
    """
    if header is None or _all_numbers(cells[header]):
        return [other for other, column in spare.items() if _holds_names(other, column)]
    beside = f"column {list(cells).index(header) + 2}"
    spans = (
        beside in spare and column_content.holds_compounds(spare[beside]) and column_content.holds_labels(spare[beside])
    )
    fuller = spans and len(set(column_content.first_cells(spare[beside]))) > len(
        set(column_content.first_cells(cells[header]))
    )
    return [beside] if fuller or (spans and not column_content.holds_compounds(cells[header])) else []


def _holds_names(header: str, column: pd.Series) -> bool:
    spelling = headers.key(header)
    if _DESCRIBING.search(spelling) and not spelling.endswith("name"):
        return False
    if _NAMING.search(spelling) or header == "column 1":
        return column_content.holds_labels(column) or column_content.holds_compounds(column)
    sample = column_content.first_cells(column)
    return column_content.holds_compounds(column) and (len(set(sample)) > len(sample) / 2 or len(set(sample)) == 1)


def _only_states(field: str, column: pd.Series) -> bool:
    """Whether every cell is an unmistakable term for the field, such as "isothermal", and not all are the default."""
    if not all(terms.stated(field, cell) for cell in column_content.first_cells(column.iloc[:5])):
        return False
    cells = set(filter(None, column.unique()))
    said = {terms.stated(field, cell) for cell in cells}
    return None not in said and bool(said - {_USUAL[field]}) and not set(map(headers.key, cells)) <= _ALSO_OTHER_THINGS


def _unusual_word(field: str, column: pd.Series) -> str | None:
    """Find a cell that differs from the field's default, in a column that mostly holds terms for that field."""
    if not column_content.mostly([terms.stated(field, cell) for cell in column_content.first_cells(column)]):
        return None
    return next((cell for cell in column.unique() if terms.stated(field, cell) not in (None, _USUAL[field])), None)


def _is_trace(reading: Reading) -> bool:
    """Whether the times are many and evenly spaced, as a detector's readings are and peaks are not."""
    if reading.kind != "peaks" or "name" in reading.rows or reading.cells is None or reading.cells.shape[1] < 2:
        return False
    steps = np.diff(reading.column("rt_min").iloc[:5000].dropna())
    if len(steps) < _LEAST_TRACE or not 0 < (step := steps.mean()) <= _LONGEST_STEP_MIN:
        return False
    return bool(np.mean(np.abs(steps - step) <= step / 2) > 0.95)
