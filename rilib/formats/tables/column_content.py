"""Judge what a column holds from its first cells."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from rilib.formats.cells import numbers, words
from rilib.formats.reading import NUMBER_FIELDS

ROWS = 200
_CHEMICAL = re.compile(
    r"(?i)[a-z]{3}(?:[ae]ne|ole?|one|ate|al|ide|hyde|ine?)\b|-(?:ol|al|one|[ae]ne)\b|yl\b|\bacid\b|\bether\b"
)
_LEAST_USUAL_RI, _MOST_USUAL_RI = 500, 5000
_LEADING_NUMBER = re.compile(r"(?:[A-Za-z]+=)?(\d[\d.,]*)")


def first_cells(column: pd.Series) -> list[str]:
    """The first cells that hold anything."""
    first = list(filter(None, map(words.plain, words.cells_of(column)[:ROWS])))
    return first or list(filter(None, map(words.plain, column.unique())))[:ROWS]


def mostly(suited: Sequence[object]) -> bool:
    return 2 * sum(map(bool, suited)) >= len(suited) > 0


def suits(field: str, column: pd.Series) -> bool:
    """Whether most cells are of the kind that the field holds."""
    sample = first_cells(column)
    if field == "ri":
        return mostly(list(leading_numbers(sample) >= 100))
    if field == "carbon":
        carbons = [int(found[1]) if (found := words.CARBON.fullmatch(cell)) else None for cell in sample]
        return not {0, 1, 2, 3} & set(carbons) and mostly(carbons)  # a count of rows starts lower
    if field == "formula":
        return mostly([cell[0].isupper() for cell in sample])
    if field in ("name", "source"):
        return mostly([not numbers.is_number(cell) for cell in sample])
    if field == "acquired_at":
        return mostly([re.search(r"\d{4}|\d\W\w+\W\d\d", cell) for cell in sample])
    if field in ("library_ri", "temperature_c"):
        return mostly([_LEADING_NUMBER.match(cell) for cell in sample])
    if field in NUMBER_FIELDS or field == "scan":
        return mostly([numbers.is_number(cell) for cell in sample])
    return True


def may_hold(field: str, column: pd.Series) -> bool:
    """Whether the cells leave it possible that the column gives this field. An index may be written 1.234."""
    if field == "ri":
        return suits(field, column) or bool(numbers.ambiguous(column.iloc[:ROWS]))
    return suits("library_ri", column) if field == "rt_min" else bool(first_cells(column))


def like_indices(cells: Sequence[str]) -> bool:
    """Whether most of these cells hold a number of the size of a usual retention index."""
    found = leading_numbers(cells)
    return mostly(list((found >= _LEAST_USUAL_RI) & (found <= _MOST_USUAL_RI)))


def leading_numbers(cells: Sequence[str]) -> numbers.Floats:
    """The number that each cell begins with, as in "932 [37]"; NaN if there is none."""
    leading = [cell if numbers.is_number(cell) else (_LEADING_NUMBER.match(cell) or ["", ""])[1] for cell in cells]
    return numbers.parse(leading, ".").values


def distance(one: pd.Series, other: pd.Series) -> float:
    """The median difference between two columns' numbers, row for row; infinite if they share no row."""
    gaps = np.abs(leading_numbers(list(one.iloc[:ROWS])) - leading_numbers(list(other.iloc[:ROWS])))
    return float(np.nanmedian(gaps)) if np.isfinite(gaps).any() else np.inf


def holds_labels(column: pd.Series) -> bool:
    """Whether the column holds text that hardly repeats, as names do."""
    sample = first_cells(column)
    return suits("name", column) and len(set(sample)) > 0.8 * len(sample)


def holds_compounds(column: pd.Series) -> bool:
    """Whether most cells end as chemical names do."""
    return mostly([looks_chemical(cell) for cell in first_cells(column)])


def looks_chemical(cell: str) -> bool:
    return bool(_CHEMICAL.search(cell[:300]))
