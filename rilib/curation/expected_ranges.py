"""Fitting the RI to structure on the library's own consensus, and storing the range that each analyte is expected in.

The rule `implausible_structure`, `show` and the site read those ranges. Nothing else does.
"""

from collections.abc import Collection, Iterator, Mapping

import pandas as pd

from rilib import progress
from rilib.chemistry.phases.catalogue import families
from rilib.model.conditions import Conditions
from rilib.model.records import Descriptors
from rilib.retention.scales import SERIES, units_per_alkane_unit
from rilib.stats.structure_model import ALIKE, FEWEST, Structures, ranges
from rilib.store import consensus as stored
from rilib.store.consensus import Drawn
from rilib.store.db import Db


def refit_ranges(db: Db, fitted: Collection[Conditions]) -> None:
    """Replace all ranges. The consensus under the `fitted` conditions must be stored."""
    stored.clear_ranges(db)
    consensus = _worth_fitting(db, fitted)
    if not consensus:
        stored.keep_descriptors(db, {})
        return
    progress.step("Checking the indices against the structures")
    analytes = stored.analytes_with_structures(db)
    drawn = list(map(Drawn, analytes["smiles"], analytes["derivative"]))
    analytes["descriptors"] = pd.Series(_described(db, drawn), analytes.index, object)
    analytes = analytes.dropna(subset="descriptors")
    # Derivatives scatter much more around the model, so each kind is judged by its own errors.
    for _, kind in analytes.groupby(analytes["derivative"] != ""):
        for conditions, rows in _ranges_of(kind, consensus):
            stored.add_ranges(db, conditions, rows)


def _worth_fitting(db: Db, fitted: Collection[Conditions]) -> dict[Conditions, pd.DataFrame]:
    """Not on a series of the lab's own, whose units may be anything."""
    if not stored.has_structures(db):
        return {}
    consensus = {each: stored.consensus_with_structures(db, each) for each in fitted if each.scale in SERIES}
    return {conditions: rows for conditions, rows in consensus.items() if len(rows) >= FEWEST}


def _described(db: Db, drawn: list[Drawn]) -> list[Descriptors | None]:
    """Describing a structure takes longer than fitting it, so that is done once, and RDKit is loaded only then."""
    known = stored.stored_descriptors(db)
    if new := set(drawn) - known.keys():
        from rilib.chemistry.structures.descriptors import describe

        known |= {each: describe(*each) for each in new}
    stored.keep_descriptors(db, {each: known[each] for each in drawn})
    return [known[each] for each in drawn]


def _ranges_of(
    analytes: pd.DataFrame, consensus: Mapping[Conditions, pd.DataFrame]
) -> Iterator[tuple[Conditions, pd.DataFrame]]:
    """The non-polar phase comes first, since its plausible values help to judge the others."""
    analytes, structures = _numbered(analytes)
    own = {conditions: rows[rows.index.isin(analytes.index)] for conditions, rows in consensus.items()}
    non_polar = _non_polar(own)
    analytes = analytes.assign(non_polar_ri=float("nan"), non_polar_sources=0)
    for conditions in sorted(own, key=lambda each: each != non_polar):
        if len(own[conditions]) < FEWEST:
            continue
        unit = units_per_alkane_unit(conditions.scale)
        values = own[conditions].reindex(analytes.index).fillna({"n_sources": 0})
        found = ranges(structures, analytes.assign(ri=values["ri"] / unit, n_sources=values["n_sources"]))
        rows = _as_stored(found, own[conditions], unit, non_polar)
        yield conditions, rows.join(analytes["smiles"])
        if conditions == non_polar:
            off = (values["ri"][found.index] - found["expected"]).abs()
            plausible = values.drop(found.index[off > found["half_width"]])
            analytes["non_polar_ri"] = analytes["pool_id"].map(plausible["ri"])
            analytes["non_polar_sources"] = analytes["pool_id"].map(plausible["n_sources"])


def _numbered(analytes: pd.DataFrame) -> tuple[pd.DataFrame, Structures]:
    """With the column `structure`, and sorted by what they are, so that the order of imports settles no tie."""
    analytes = analytes.assign(connectivity=[each.connectivity for each in analytes["descriptors"]])
    analytes = analytes.sort_values(["connectivity", "smiles", "name"])
    structures = Structures.of(analytes.drop_duplicates("connectivity")["descriptors"].tolist())
    return analytes.assign(structure=pd.factorize(analytes["connectivity"])[0]), structures


def _non_polar(consensus: Mapping[Conditions, pd.DataFrame]) -> Conditions | None:
    """The programmed, non-polar conditions on the alkane scale that have the most values."""
    non_polar = {name for name, phase in families().items() if phase.phase_class.endswith("non-polar")}
    usable = [
        each
        for each in consensus
        if each.phase_family in non_polar and each.scale == "alkane" and each.regime == "programmed"
    ]
    return max(usable, key=lambda each: (len(consensus[each]), each.phase_family), default=None)


def _as_stored(found: pd.DataFrame, consensus: pd.DataFrame, unit: float, non_polar: Conditions | None) -> pd.DataFrame:
    """In whole units of the conditions' scale."""
    told = consensus["name"] + consensus["ri"].map(" ({:.0f})".format)
    return pd.DataFrame(
        {
            "low": ((found["expected"] - found["half_width"]) * unit).round().clip(lower=0),
            "high": ((found["expected"] + found["half_width"]) * unit).round(),
            "alike": ["; ".join(names) for names in zip(*(told[found[each]].tolist() for each in ALIKE), strict=True)],
            "helped_by": found["from_non_polar"].map({True: non_polar and non_polar.phase_family, False: None}),
        }
    )
