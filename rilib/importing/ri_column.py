"""Is it the right column? One that lies far from the library's values, while another fits them, may not be."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from rilib.compounds.matching import match_rows
from rilib.formats.cells import numbers
from rilib.formats.reading import Reading
from rilib.formats.tables import columns
from rilib.model.errors import Finding, NotFoundError
from rilib.model.message import advice, parameter
from rilib.model.options import ReadOptions
from rilib.retention.scales import units_per_alkane_unit
from rilib.store import candidates
from rilib.store.comparison import any_under, comparison_for
from rilib.store.db import Db

# Median distances from the consensus, in units of the alkane scale.
FAR = 50  # a value further off than this counts as wrong wherever tolerances are measured
FITTING = 25
FEWEST = 3  # compounds that the library knows
_MOST_ROWS = 300  # that are compared, spread over the file
_LEAST_RI = 100
_AS_STATED = ["phase", "scale", "regime"]


class _Misfit(NamedTuple):
    phase: str
    compounds: int
    distance: float
    other: str  # the header of the column that fits
    other_distance: float


def doubts(db: Db, reading: Reading, rows: pd.DataFrame, read: ReadOptions) -> list[Finding]:
    """`rows` are some of the reading's, with their phase, scale and regime. A column that the user names is trusted.

    It is an error where naming a column settles it, and a warning where the table has a column for each phase.
    """
    if reading.cells is None or "ri" in columns.wanted(read) or "ri" not in reading.columns:
        return []
    sample = rows.iloc[:: len(rows) // _MOST_ROWS + 1].dropna(subset=["name", "ri", "phase"])
    others = _numbers_like_ris(reading.cells.loc[sample.index].drop(columns=reading.columns["ri"], errors="ignore"))
    if not others:
        return []
    misfits = (_misfit(db, alike, others) for _, alike in sample.groupby(_AS_STATED, dropna=False, sort=False))
    return [_question(reading, each) for each in misfits if each]


def _numbers_like_ris(cells: pd.DataFrame) -> dict[str, pd.Series]:
    """By header. A column is read with the decimal mark that gives more such numbers."""
    found = {}
    for header, column in cells.loc[:, cells.apply(lambda each: each.str.contains(r"\d{3}").any())].items():
        values = max((numbers.parse(column, mark).values for mark in (".", ",")), key=lambda v: (v >= _LEAST_RI).sum())
        if (values >= _LEAST_RI).sum() >= FEWEST:
            found[str(header)] = pd.Series(np.where(values >= _LEAST_RI, values, np.nan), index=cells.index)
    return found


def _misfit(db: Db, rows: pd.DataFrame, others: dict[str, pd.Series]) -> _Misfit | None:
    """Of rows that state the same conditions."""
    if len(rows) < FEWEST:
        return None
    phase, scale, regime = (None if pd.isna(each) else each for each in rows.iloc[0][_AS_STATED])
    try:
        comparison, _ = comparison_for(db, str(phase), scale, regime)
    except NotFoundError:  # an unknown phase has its own finding
        return None
    if not any_under(db, comparison.conditions):
        return None
    analytes = match_rows(db, rows, chiral=comparison.chiral)["analyte_id"].dropna()
    known = {each.analyte_id: each.ri for each in candidates.among(db, comparison, analytes.unique())}
    consensus = analytes.map(known).astype(float).dropna()
    compounds, unit = analytes[consensus.index].nunique(), units_per_alkane_unit(comparison.conditions.scale)

    def distance(values: pd.Series) -> float:
        """Infinite for a column that is empty for most of them."""
        differences = (values[consensus.index] - consensus).abs().dropna()
        return float(differences.median()) if len(differences) >= max(FEWEST, len(consensus) / 2) else np.inf

    other = min(others, key=lambda header: distance(others[header]))
    misfit = _Misfit(str(phase), compounds, distance(rows["ri"]), other, distance(others[other]))
    return (
        misfit
        if compounds >= FEWEST and misfit.distance > FAR * unit and misfit.other_distance <= FITTING * unit
        else None
    )


def _question(reading: Reading, misfit: _Misfit) -> Finding:
    present = reading.columns["ri"]
    is_one_column = reading.cells is not None and present in reading.cells
    message = (
        f"The RIs {f'in {present!r} ' if is_one_column else ''}lie about {misfit.distance:.0f} from the library's on "
        f"{misfit.phase}, for {misfit.compounds:,} compounds, while those in {misfit.other!r} lie about "
        f"{misfit.other_distance:.0f} from them."
    )
    if not is_one_column:
        return Finding("warning", "ri_column_far", message + " Check that the headers are not swapped.", reading.file)
    if misfit.other == reading.columns.get("library_ri"):
        message += f" By its header, {misfit.other!r} is quoted, not measured."
    message += " Check the phase and scale."
    other, own = (parameter("column", f'"ri={header}"') for header in (misfit.other, present))
    message += advice(" If they are right, say which column holds the measured RIs: ", other, " or ", own, ".")
    return Finding("error", "ri_column_far", message, reading.file)
