"""Gathering what the flag rules look at, so that no rule reads the library itself."""

from collections.abc import Collection, Iterator, Mapping

import numpy as np
import pandas as pd

from rilib.curation.flags.rules.fitted_values import FittedValues
from rilib.curation.flags.rules.series import may_have_homologues
from rilib.curation.limits import limits_of
from rilib.model.conditions import Conditions
from rilib.model.records import Source
from rilib.stats.model import Fit
from rilib.stats.repeatability import DEFAULT_REPEATABILITY
from rilib.store import consensus, flag_evidence, records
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
    conflicts = flag_evidence.identity_conflicts(db, analytes)
    extrapolated = flag_evidence.extrapolated(db, analytes)
    peak_shapes = flag_evidence.peak_shapes(db, analytes)
    limits = limits_of(db)
    for conditions, fit in fits.items():
        own, own_consensus = values[conditions], stored[conditions]
        names = dict(zip(own_consensus["analyte"].tolist(), own_consensus["name"].tolist(), strict=True))
        runs = own["run"].unique().tolist()
        if not may_have_homologues(conditions.scale, names.values()):
            homologues = own_consensus[:0]
        elif analytes is None:
            homologues = own_consensus
        else:
            homologues = consensus.names_and_indices(db, conditions)
        yield FittedValues(
            conditions=conditions,
            fit=fit,
            values=_beside_their_fit(own, fit),
            explained=np.isin(own["id"], list(explained)),
            names=names,
            sources=sources,
            batches=_batch_names(db, own),
            runs=flag_evidence.run_names(db, runs),
            consensus=stored,
            possible_homologues=homologues,
            given_with_times=flag_evidence.given_with_times(db, runs, conditions.scale),
            conflicts=conflicts,
            extrapolated=extrapolated,
            peak_shapes=peak_shapes,
            limits=limits,
        )


def _beside_their_fit(values: pd.DataFrame, fit: Fit) -> pd.DataFrame:
    source_value, batch = (fit.levels.values[name].to_numpy() for name in ("source_value_row", "batch_row"))
    analyte = fit.source_values["analyte_row"].to_numpy()[source_value]
    repeatability = {
        source: fit.model.repeatability.get(source, DEFAULT_REPEATABILITY)
        for source in fit.model.effects.sources.tolist()
    }
    return values.assign(
        source_value_row=source_value,
        batch_row=batch,
        batch_ri=fit.levels.batches["ri"].to_numpy()[batch],
        n_in_batch=fit.levels.batches["n"].to_numpy()[batch],
        own_ri=fit.source_values["ri"].to_numpy()[source_value],
        n_batches=fit.source_values["n_batches"].to_numpy()[source_value],
        consensus=fit.analytes["ri"].to_numpy()[analyte],
        n_sources=fit.analytes["n_sources"].to_numpy()[analyte],
        replicate_limit=values["source"].map({source: own.replicate_limit for source, own in repeatability.items()}),
        batch_limit=values["source"].map({source: own.batch_limit for source, own in repeatability.items()}),
    )


def _batch_names(db: Db, values: pd.DataFrame) -> dict[int, str]:
    """By batch: "batch May", or "file may.csv" for one that has no name."""
    firsts = values[["id", "batch"]].drop_duplicates("batch")
    number = dict(zip(firsts["id"].tolist(), firsts["batch"].tolist(), strict=True))
    return {
        number[measurement]: f"batch {batch.name}" if batch.name else f"file {batch.file}"
        for measurement, batch in flag_evidence.batches_of(db, number).items()
    }
