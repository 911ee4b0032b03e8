"""MZmine feature lists, in the old layout and the full one: times in minutes, and columns for each data file."""

import pandas as pd

from rilib.formats.document import Document
from rilib.formats.reading import Reading
from rilib.formats.tables import columns, table
from rilib.model.options import ReadOptions

_OF_A_HIT = {
    "compound_name": "name",
    "cosine_score": "match",
    "similarity_score": "match",
    "mol_formula": "formula",
    "smiles": "smiles",
    "inchi": "inchi",
    "inchi_key": "inchikey",
    "cas": "cas",
}


def recognises(document: Document) -> bool:
    return bool(document.line_with(r"\brow retention time|\bdatafile:[^,;\t]*:(rt|area|height)\b"))


def read(document: Document, options: ReadOptions) -> Reading:
    features = table.find(document, options)
    areas = [header for header in map(str, features.cells) if header.lower().endswith(" peak area")]
    fixed = {"area": areas[0] if len(areas) == 1 else "area", "mz": ""}  # the m/z is a fragment's
    fixed |= columns.time_among(features.cells, "row retention time", "rt") | _hits(features.cells)
    return table.read_cells(document, features, options, format="MZmine feature list", unit="min", fixed=fixed)


def _hits(cells: pd.DataFrame) -> dict[str, str]:
    """The columns of the search that named most features, such as `spectral_db_matches:compound_name`."""
    names = [header for header in map(str, cells) if header.endswith(":compound_name")]
    search = max(names, key=lambda header: cells[header].ne("").sum(), default="").rpartition(":")[0]
    return {field: header for ending, field in _OF_A_HIT.items() if (header := f"{search}:{ending}") in cells}
