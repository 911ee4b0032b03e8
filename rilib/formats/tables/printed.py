"""Clean a table as papers print it, with sub-headings, totals and footnotes among its rows and marks on its cells."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from rilib.chemistry.names.parsing import read_name, well_known
from rilib.chemistry.names.spelling import is_identity
from rilib.chemistry.phases.catalogue import find_phase
from rilib.formats.cells import headers, numbers, words
from rilib.formats.reading import IDENTITY_FIELDS
from rilib.formats.tables import column_content, grid, ri_columns
from rilib.formats.tables.ri_columns import Footnotes

_FOOT_ROWS = 40
_LEAST_INDEX = 100  # methane's
_USUAL_INDEX = 400
_HEADING = re.compile(
    r"(?i)^\W*(?:(?:sub|grand )?-?total|sum\b|Σ|∑|others?\b)|%|\b(?:total|yield|identified|content)\b"
    r"|(?:[ae]nes|oids|ols|ones|carbons|esters|ethers|hydes|acids|ides|compounds|components|constituents|derivatives"
    r"|aromatics|phenolics|furans|miscellaneous)\W*(?:\(.*\)\W*)?$"
)
_WORD = re.compile(r"[^\W\d_]{3}")
_MARKED_NUMBER = re.compile(rf"(\d[\d.,]*\d(?: ?± ?[\d.]+)?) *\(?([a-h](?:, ?[a-h])*|[{headers.SYMBOLS}]+)\)?")
_MARKED_NAME = re.compile(r"(.*?\w{2}\)?) +((?:[a-zA-Z\d], ?)*[a-zA-Z\d])")
_GLUED_MARK = re.compile(r"(.*(?:[ae]ne|ol|one|ate|al|ide|hyde|acid))([a-df-h])")
_CITATION = re.compile(r" +\[\d[\d,–-]*\]$")
_PART_OF_NAMES = "ABCDEILVXZ"  # germacrene B, caryophyllenol I, linalool L
_TRANS = "t"  # or τ, as in cadinol t


def notes_of(cells: pd.DataFrame) -> Footnotes:
    """Collect the footnotes: the sentences that stand alone in the last rows."""
    rows = ([cell for cell in row if cell.strip()] for row in grid.rows_at(cells, slice(-_FOOT_ROWS, None)))
    return Footnotes("\n".join(row[0] for row in rows if len(set(row)) == 1 and " " in row[0].strip()))


def not_data(cells: pd.DataFrame, typed: pd.DataFrame, numeric: Sequence[pd.Series], *, indices: bool) -> numbers.Mask:
    """Mark sub-headings, totals, footnotes and numbered blanks. `numeric` has the columns of times, or of `indices`."""
    found, own = np.zeros(len(cells), dtype=bool), np.column_stack([words.cells_of(column) for column in numeric])
    values = np.column_stack([column_content.leading_numbers(list(column)) for column in own.T])
    indexed = indices and (values > _USUAL_INDEX).any()
    doubtful = np.flatnonzero(~(values > (_LEAST_INDEX if indexed else -1)).any(axis=1) | _has_words(own))
    if not len(doubtful):
        return found
    named = typed.columns.intersection([*IDENTITY_FIELDS, "carbon"])
    rows, labels = cells.to_numpy(), typed[named].to_numpy()
    for at in doubtful:
        label = next(filter(None, labels[at]), "").strip()
        filled = [cell for cell in rows[at] if cell.strip()]
        stated = " ".join(filter(None, map(words.plain, own[at])))
        if label:
            prose = len(set(filled)) == 1 and label.count(" ") > 3
            found[at] = (
                prose
                or _phase_heading(rows[at]) is not None
                or bool(_HEADING.search(label) and not (values[at] > _LEAST_INDEX).any())
            )
        elif stated:
            found[at] = bool(_WORD.search(stated)) and (" " in stated or (len(named) > 0 and indexed))
        elif not any(own[at]):
            found[at] = len(filled) < 2 or (len(named) > 0 and indexed)
    return found


def phases_of_headings(cells: pd.DataFrame) -> pd.Series:
    """For each row, the phase that the last sub-heading above it names, if any does."""
    return pd.Series(map(_phase_heading, cells.to_numpy()), index=cells.index, dtype="str").ffill().fillna("")


def percentages(indices: pd.Series) -> numbers.Mask:
    """Mark the cells that are too small to be indices beside the others, as when a row has slipped by a column."""
    values = numbers.parse(indices, ".").values
    small = (values >= numbers.LEAST_RI) & (values < _LEAST_INDEX)
    return small if (values > _USUAL_INDEX).sum() > small.sum() else np.zeros_like(small)


def ri_without_mark(cell: str, notes: Footnotes) -> str:
    """Remove an RI's footnote mark, if the footnote exists and does not say that the value was looked up."""
    if not notes.text or not (found := _MARKED_NUMBER.fullmatch(headers.plain_superscripts(cell))):
        return cell
    said = " ".join(notes.of_mark(mark.strip()) for mark in found[2].split(","))
    return found[1] if said.strip() and ri_columns.provenance_in_note(said) != "library" else cell


def names_without_marks(column: pd.Series, notes: Footnotes, header_marks: set[str]) -> pd.Series:
    """Remove footnote marks from names. A letter stays if it alone tells two of the table's names apart."""
    bare = {cell: _name(cell, notes, header_marks) for cell in set(column) if isinstance(cell, str)}
    spellings = Counter(bare.values())
    return words.per_distinct(column, lambda cell: bare[cell] if spellings[bare[cell]] == 1 else cell)


def _phase_heading(row: Iterable[str]) -> str | None:
    """Return a row's only cell if it is a column's trade name. A family such as "wax" may be a class of compounds."""
    filled = {cell.strip() for cell in row} - {""}
    text = filled.pop()[:300] if len(filled) == 1 else ""
    return text if text and (phase := find_phase(text)) and phase.name != phase.family else None


def _name(cell: str, notes: Footnotes, header_marks: set[str]) -> str:
    """Take a mark off a name if a footnote explains it, it is one of a list, or a well-known name is whole without."""
    text = _CITATION.sub("", cell.strip()) if cell.endswith("]") else cell
    found = _MARKED_NAME.fullmatch(text.strip()[:300]) or (_GLUED_MARK.fullmatch(text[:300]) if notes.text else None)
    if not found or not is_identity(found[1]):
        return text
    name, mark = found[1], found[2][0]
    noted = mark not in header_marks and notes.of_mark(mark)
    if noted and column_content.looks_chemical(name) and not mark.isupper():
        return text if " " in text and _is_lettered(name, mark) else name
    if found.re is _GLUED_MARK or mark.isdigit() or mark in _PART_OF_NAMES or (mark == _TRANS and not noted):
        return text
    several = len(found[2]) > 1 and mark.islower()
    return name if several or (_is_known(name) and not _is_lettered(name, mark)) else text


def _is_known(name: str) -> bool:
    return read_name(name).key in well_known()


def _is_lettered(name: str, mark: str) -> bool:
    """Whether the name with this letter is a compound of its own, as germacrene D is."""
    return _is_known(f"{name} {mark.upper()}") and read_name(f"{name} {mark.upper()}").key != read_name(name).key


def _has_words(rows: np.ndarray) -> numbers.Mask:
    return np.array([any(" " in cell and _WORD.search(cell) for cell in row) for row in rows.tolist()], dtype=bool)
