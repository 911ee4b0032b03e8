"""Doubts about a table's RIs as a whole: whether they are on another scale, or come from the wrong column."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from rilib.compounds.matching import match_rows
from rilib.formats.cells import numbers
from rilib.formats.cells.words import cells_of
from rilib.formats.reading import Reading
from rilib.formats.tables import columns
from rilib.model.doubts import Choice, Doubt, doubt
from rilib.model.errors import NotFoundError
from rilib.model.options import ReadOptions
from rilib.retention.scales import units_per_alkane_unit
from rilib.retention.series import defined_indices, other_scale
from rilib.store import candidates
from rilib.store.comparison import any_under, comparison_for
from rilib.store.db import Db

# Median distances from the consensus, in units of the alkane scale.
_FAR = 50  # a value further off than this counts as wrong wherever tolerances are measured
_FITTING = 25
_FEWEST = 3  # compounds that the library knows
_AT_ITS_INDEX = 20  # a scale's marker lies within this of the index that defines it
_FAME_BELOW = (305, 345)  # how far the fame scale lies below the alkane scale, on a non-polar phase
_MOST_ROWS = 300  # that are compared, spread over the file
_LEAST_RI = 100
_AS_STATED = ["phase", "scale", "regime"]


class _Compared(NamedTuple):
    """The library's values for some rows of a table."""

    phase: str
    consensus: pd.Series  # for each row whose compound the library knows
    compounds: int
    unit: float  # one alkane unit, on their scale


class _Misfit(NamedTuple):
    """How far the RI column lies from the library, and how far another column that fits better."""

    phase: str
    compounds: int
    distance: float
    other: str  # the header of the column that fits
    other_distance: float


def scale_doubts(db: Db, reading: Reading, rows: pd.DataFrame) -> list[Doubt]:
    """A doubt if rows that state no scale seem to be on the fame or lee scale. They need `name`, `ri` and `phase`.

    That shows in the scale's own markers, which then lie at whole hundreds, or in the distance from the library.
    """
    if any(each.code == "likely_fame_scale" for each in reading.findings):
        return []
    names = dict(enumerate(name for name in dict.fromkeys(cells_of(rows["name"])) if isinstance(name, str)))
    for scale in ("fame", "lee"):
        defined = {names[key]: index for key, index in defined_indices(names, scale).items()}
        if not defined:
            continue
        markers = rows[rows["name"].isin(list(defined))]
        at_hundreds = markers[(markers["ri"] - markers["name"].map(defined)).abs() <= _AT_ITS_INDEX]
        if len(at_hundreds) > len(markers) / 2:
            first = at_hundreds.drop_duplicates("name").head(3)
            some = "; ".join(f"{name} {ri:g}" for name, ri in zip(first["name"], first["ri"], strict=True))
            evidence = f"It states no scale, and its markers lie at whole hundreds ({some})."
            return [other_scale(scale, evidence, reading.file)]
    for _, alike in _sample(rows).groupby(_AS_STATED, dropna=False, sort=False):
        compared = _compared(db, alike)
        below = compared.consensus - alike["ri"][compared.consensus.index] if compared else pd.Series()
        if compared and _FAME_BELOW[0] <= below.median() <= _FAME_BELOW[1]:
            evidence = f"It states no scale, and {compared.compounds:,} compounds lie about 320 below the library."
            return [other_scale("fame", evidence, reading.file)]
    return []


def column_doubts(db: Db, reading: Reading, rows: pd.DataFrame, read: ReadOptions) -> list[Doubt]:
    """A doubt if the RI column lies far from the library's values, while another column fits them.

    `rows` are some of the reading's, with their phase, scale and regime. A column that the user names is trusted.
    """
    if reading.cells is None or "ri" in columns.wanted(read) or "ri" not in reading.columns:
        return []
    sample = _sample(rows)
    if len(sample) < _FEWEST:
        return []
    others = _numbers_like_ris(reading.cells.loc[sample.index].drop(columns=reading.columns["ri"], errors="ignore"))
    if not others:
        return []
    misfits = (_misfit(db, alike, others) for _, alike in sample.groupby(_AS_STATED, dropna=False, sort=False))
    return [_column_doubt(reading, each) for each in misfits if each]


def _sample(rows: pd.DataFrame) -> pd.DataFrame:
    """A few hundred rows, spread evenly over the file."""
    return rows.iloc[:: len(rows) // _MOST_ROWS + 1].dropna(subset=["name", "ri", "phase"])


def _numbers_like_ris(cells: pd.DataFrame) -> dict[str, pd.Series]:
    """The columns that could hold RIs, by header. Each is read with the decimal mark that gives it more of them."""
    found = {}
    for header, column in cells.loc[:, cells.apply(lambda each: each.str.contains(r"\d{3}").any())].items():
        values = max((numbers.parse(column, mark).values for mark in (".", ",")), key=lambda v: (v >= _LEAST_RI).sum())
        if (values >= _LEAST_RI).sum() >= _FEWEST:
            found[str(header)] = pd.Series(np.where(values >= _LEAST_RI, values, np.nan), index=cells.index)
    return found


def _compared(db: Db, rows: pd.DataFrame) -> _Compared | None:
    """The library's values for rows that state the same conditions; None if it knows too few of their compounds."""
    if len(rows) < _FEWEST:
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
    return _Compared(str(phase), consensus, compounds, unit) if compounds >= _FEWEST else None


def _misfit(db: Db, rows: pd.DataFrame, others: dict[str, pd.Series]) -> _Misfit | None:
    """How far the RI column and the best of the others lie from the library, if the other is plainly the nearer."""
    if not (compared := _compared(db, rows)):
        return None
    phase, consensus, compounds, unit = compared

    def distance(values: pd.Series) -> float:
        """The median distance from the library. It is infinite for a column that is mostly empty."""
        differences = (values[consensus.index] - consensus).abs().dropna()
        return float(differences.median()) if len(differences) >= max(_FEWEST, len(consensus) / 2) else np.inf

    other = min(others, key=lambda header: distance(others[header]))
    misfit = _Misfit(phase, compounds, distance(rows["ri"]), other, distance(others[other]))
    return misfit if misfit.distance > _FAR * unit and misfit.other_distance <= _FITTING * unit else None


def _column_doubt(reading: Reading, misfit: _Misfit) -> Doubt:
    present = reading.columns["ri"]
    is_one_column = reading.cells is not None and present in reading.cells
    message = (
        f"The RIs {f'in {present!r} ' if is_one_column else ''}lie about {misfit.distance:.0f} from the library's on "
        f"{misfit.phase}, for {misfit.compounds:,} compounds, while those in {misfit.other!r} lie about "
        f"{misfit.other_distance:.0f} from them."
    )
    if not is_one_column:
        return doubt("ri_column_far", message + " Check that the headers are not swapped.", file=reading.file)
    if misfit.other == reading.columns.get("library_ri"):
        message += f" By its header, {misfit.other!r} is quoted, not measured."
    choice = Choice.of(f"The measured RIs are in {misfit.other}", column=f"ri={misfit.other}")
    as_read = f"They are in {present}"
    return doubt("ri_column_far", message + " Check the phase and scale.", choice, as_read=as_read, file=reading.file)
