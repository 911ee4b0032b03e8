"""Predicts each analyte's RI from its structure and the library's own consensus, and stores the expected range.

Only the rule `implausible_structure`, `show` and the site read those ranges.
"""

from collections.abc import Collection, Iterator, Mapping

import pandas as pd

from rilib import progress
from rilib.chemistry.phases.catalogue import families
from rilib.model.conditions import Conditions
from rilib.model.record_types import Descriptors
from rilib.parallel import on_all_cores
from rilib.retention.scales import SERIES, units_per_alkane_unit
from rilib.stats.structure_model import ALIKE, FEWEST, Structures, ranges
from rilib.store import consensus
from rilib.store.consensus import Drawn
from rilib.store.db import Db


def refit_ranges(db: Db, fitted: Collection[Conditions]) -> None:
    """Replace all ranges. The consensus under the `fitted` conditions must be stored."""
    consensus.clear_ranges(db)
    by_conditions = _worth_fitting(db, fitted)
    if not by_conditions:
        consensus.keep_descriptors(db, {})
        return
    progress.step("Checking the indices against the structures")
    analytes = consensus.analytes_with_structures(db)
    drawn = list(map(Drawn, analytes["smiles"], analytes["derivative"]))
    analytes["descriptors"] = pd.Series(_described(db, drawn), analytes.index, object)
    analytes = analytes.dropna(subset="descriptors")
    # Derivatives scatter much more around the model, so each kind is judged by its own errors.
    for _, kind in analytes.groupby(analytes["derivative"] != ""):
        for conditions, rows in _ranges_of(kind, by_conditions):
            consensus.add_ranges(db, conditions, rows)


def _worth_fitting(db: Db, fitted: Collection[Conditions]) -> dict[Conditions, pd.DataFrame]:
    """Read the consensus wherever it has enough structures. A lab's own scale is skipped: its units are unknown."""
    if not consensus.has_structures(db):
        return {}
    found = {each: consensus.consensus_with_structures(db, each) for each in fitted if each.scale in SERIES}
    return {conditions: rows for conditions, rows in found.items() if len(rows) >= FEWEST}


def _described(db: Db, drawn: list[Drawn]) -> list[Descriptors | None]:
    """Return each structure's descriptors. They are stored, so that RDKit is loaded only for new structures."""
    known = consensus.stored_descriptors(db)
    if new := list(set(drawn) - known.keys()):
        from rilib.chemistry.structures.descriptors import describe

        described = progress.each_of(len(new), on_all_cores(describe, new), "Describing the structures")
        known.update(zip(new, described, strict=True))
    consensus.keep_descriptors(db, {each: known[each] for each in drawn})
    return [known[each] for each in drawn]


def _ranges_of(
    analytes: pd.DataFrame, by_conditions: Mapping[Conditions, pd.DataFrame]
) -> Iterator[tuple[Conditions, pd.DataFrame]]:
    """Yield the ranges by conditions. The non-polar phase comes first, since it helps to judge the others."""
    analytes, structures = _numbered(analytes)
    own = {conditions: rows[rows.index.isin(analytes.index)] for conditions, rows in by_conditions.items()}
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
    """Number the distinct structures, in a sorted order so that the order of imports settles no tie."""
    analytes = analytes.assign(connectivity=[each.connectivity for each in analytes["descriptors"]])
    analytes = analytes.sort_values(["connectivity", "smiles", "name"])
    structures = Structures.of(analytes.drop_duplicates("connectivity")["descriptors"].tolist())
    return analytes.assign(structure=pd.factorize(analytes["connectivity"])[0]), structures


def _non_polar(by_conditions: Mapping[Conditions, pd.DataFrame]) -> Conditions | None:
    """Choose the programmed, non-polar conditions on the alkane scale that have the most values."""
    non_polar = {name for name, phase in families().items() if phase.phase_class.endswith("non-polar")}
    usable = [
        each
        for each in by_conditions
        if each.phase_family in non_polar and each.scale == "alkane" and each.regime == "programmed"
    ]
    return max(usable, key=lambda each: (len(by_conditions[each]), each.phase_family), default=None)


def _as_stored(found: pd.DataFrame, own: pd.DataFrame, unit: float, non_polar: Conditions | None) -> pd.DataFrame:
    """Express the ranges in whole units of their own scale, each with the compounds that are most alike."""
    in_words = own["name"] + own["ri"].map(" ({:.0f})".format)
    return pd.DataFrame(
        {
            "low": ((found["expected"] - found["half_width"]) * unit).round().clip(lower=0),
            "high": ((found["expected"] + found["half_width"]) * unit).round(),
            "alike": [
                "; ".join(names) for names in zip(*(in_words[found[each]].tolist() for each in ALIKE), strict=True)
            ],
            "helped_by": found["from_non_polar"].map({True: non_polar and non_polar.phase_family, False: None}),
        }
    )
