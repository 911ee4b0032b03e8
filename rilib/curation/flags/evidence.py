"""Gathering what the flag rules look at, so that no rule reads the library itself."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from rilib.curation.flags.periods import MethodChange, unnamed_changes
from rilib.curation.flags.rules.fitted_values import FittedValues
from rilib.curation.flags.rules.series import may_have_homologues
from rilib.curation.flags.suspect_ladders import on_suspect_markers
from rilib.curation.lab_settings import limits_of
from rilib.model.conditions import Conditions
from rilib.model.records import Source
from rilib.stats.constants import GAP, GROSS
from rilib.stats.flag_limits import Repeatability
from rilib.stats.groups import medians, number_pairs
from rilib.stats.model import Fit
from rilib.stats.replicates import Levels
from rilib.store import consensus, records, values_in_use
from rilib.store.consensus import ranges_of_consensus
from rilib.store.db import Db


def fitted_values(
    db: Db,
    values: Mapping[Conditions, pd.DataFrame],
    fits: Mapping[Conditions, Fit],
    analytes: Collection[int] | None,
    explained: Collection[int],
) -> Iterator[FittedValues]:
    """For each of the conditions in turn. `explained` are the measurements that a stored flag accounts for."""
    stored = {conditions: consensus.names_and_indices(db, conditions, analytes) for conditions in fits}
    sources = {source.id: source.name for source in records.every(db, Source)}
    conflicts = values_in_use.identity_conflicts(db, analytes)
    extrapolated = values_in_use.extrapolated_values(db, analytes)
    peak_shapes = values_in_use.peak_shapes(db, analytes)
    suspect_markers = list(on_suspect_markers(db, analytes))
    limits = limits_of(db)
    for conditions, fit in fits.items():
        own, own_consensus = values[conditions], stored[conditions]
        kept = own[~fit.is_held].reset_index(drop=True)
        names = dict(zip(own_consensus["analyte"].tolist(), own_consensus["name"].tolist(), strict=True))
        runs = own["run"].unique().tolist()
        if not may_have_homologues(conditions.scale, names.values()):
            homologues = own_consensus[:0]
        elif analytes is None:
            homologues = own_consensus
        else:
            homologues = consensus.names_and_indices(db, conditions)
        method_changes = list(unnamed_changes(db, kept, fit.levels))
        yield FittedValues(
            conditions=conditions,
            fit=fit,
            values=_beside_their_fit(kept, fit, method_changes),
            every_value=own,
            method_changes=method_changes,
            explained=np.isin(kept["id"], list(explained)),
            names=names,
            sources=sources,
            batches=_batch_names(db, own),
            runs=values_in_use.run_names(db, runs),
            consensus=stored,
            possible_homologues=homologues.dropna(),
            beside_class=values_in_use.beside_class(db, conditions, analytes),
            given_with_times=values_in_use.given_with_times(db, runs, conditions.scale),
            conflicts=conflicts,
            extrapolated=extrapolated,
            suspect_markers=suspect_markers,
            peak_shapes=peak_shapes,
            structure_ranges=ranges_of_consensus(db, conditions, analytes),
            limits=limits,
        )


def _beside_their_fit(values: pd.DataFrame, fit: Fit, changes: list[MethodChange]) -> pd.DataFrame:
    source_value, batch = (fit.levels.values[name].to_numpy() for name in ("source_value_row", "batch_row"))
    own, batches = fit.source_values, fit.levels.batches
    analyte = own["analyte_row"].to_numpy()
    n_voters = np.bincount(analyte, own["original"] == own.index).astype(int)
    limits = {source: fit.model.repeatability.get(source, Repeatability()) for source in fit.model.effects}
    return values.assign(
        source_value_row=source_value,
        batch_row=batch,
        batch_ri=batches["ri"].to_numpy()[batch],
        n_in_batch=batches["n"].to_numpy()[batch],
        **_peers(values["id"], fit.levels, changes),
        consensus=(own["ri"] - own["delta"]).to_numpy()[source_value],
        n_sources=n_voters[analyte][source_value],
        has_majority=fit.analytes["has_majority"].to_numpy()[analyte][source_value],
        replicate_limit=values["source"].map({source: each.replicate_limit for source, each in limits.items()}),
        batch_limit=values["source"].map({source: each.batch_limit for source, each in limits.items()}),
    )


def _peers(ids: pd.Series, levels: Levels, changes: list[MethodChange]) -> dict[str, Any]:
    """`peers_row`, `own_ri` and `n_batches`: a batch's peers are its method's batches between two unnamed changes.

    No change of method explains a gross distance from the source's value, so those are judged by that value's batches.
    So is the losing side of a divided method.
    """
    methods, batches, batch_row = levels.method_values, levels.batches, levels.values["batch_row"].to_numpy()
    source_value, ri = methods["source_value_row"].to_numpy(), methods["ri"].to_numpy()
    distance = pd.Series(abs(ri - levels.source_values["ri"].to_numpy()[source_value]))
    is_far = distance > np.where(methods["share"] == 1, GROSS, GAP)
    nearest = distance.groupby(source_value).transform("idxmin") if is_far.any() else methods.index
    method = np.where(is_far, nearest, methods.index)[batches["method_value_row"]]
    period = np.zeros_like(method)
    for number, change in enumerate(changes, 1):
        period[batch_row[ids.isin(change.measurements)]] = number
    peers, one_each = number_pairs(method, period)
    own_ri = medians(peers, batches["ri"].to_numpy()) if changes else ri[method[one_each]]
    row = peers[batch_row]
    return {"peers_row": row, "own_ri": own_ri[row], "n_batches": np.bincount(peers)[row]}


def _batch_names(db: Db, values: pd.DataFrame) -> dict[int, str]:
    """By batch: "batch May", or "file may.csv" for one that has no name."""
    firsts = values[["id", "batch"]].drop_duplicates("batch")
    number = dict(zip(firsts["id"].tolist(), firsts["batch"].tolist(), strict=True))
    return {
        number[measurement]: f"batch {batch.name}" if batch.name else f"file {batch.file}"
        for measurement, batch in values_in_use.batches_of(db, number).items()
    }
