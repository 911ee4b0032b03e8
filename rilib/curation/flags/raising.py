"""Gathers the evidence, applies the flag rules to it in order, and stores the flags. No rule reads the library.

A flag only tells a curator where to look. That of a gross shift alone keeps values from counting.
"""

import json
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rilib import progress
from rilib.curation.flags.fitted_values import (
    FittedValues,
    MethodChange,
    Suspicion,
    on_suspect_markers,
    unnamed_changes,
)
from rilib.curation.flags.rule_names import CAUTIONS
from rilib.curation.flags.rules import between_sources, plausibility, run_faults, shifted_values, within_source
from rilib.curation.flags.rules.plausibility import may_have_homologues
from rilib.curation.flags.stakes import answers_at_stake
from rilib.curation.lab_settings import limits_of
from rilib.model.conditions import Conditions
from rilib.model.record_types import Source
from rilib.stats.constants import GAP, GROSS
from rilib.stats.flag_limits import Repeatability
from rilib.stats.groups import medians, number_pairs
from rilib.stats.model import Fit, Sources
from rilib.stats.replicates import Levels
from rilib.stats.summary import Policy
from rilib.store import consensus, flags, records, values_in_use
from rilib.store.consensus import ranges_of_consensus
from rilib.store.db import Db
from rilib.store.flags import NewFlag

# One cause gives one flag: a value that one of these accounts for is not shown to those after it.
_RULES_IN_ORDER = (
    run_faults.identity_conflicts,
    shifted_values.shifted,
    shifted_values.tied,
    run_faults.elution_order,
    plausibility.markers,
    between_sources.disputes,
    within_source.outlying_replicates,
    within_source.outlying_batches,
    between_sources.erratic_sources,
    plausibility.homologues,
    between_sources.source_outliers,
    plausibility.unlike_class,
    plausibility.implausible_structures,
    # These only raise doubts. They look at every value, and come last so that they hide none.
    run_faults.suspect_markers,
    run_faults.method_changes,
    run_faults.extrapolations,
    run_faults.poor_peaks,
)


def replace_flags(
    db: Db,
    values: Mapping[Conditions, pd.DataFrame],
    fits: Mapping[Conditions, Fit],
    sources: Sources,
    policy: Policy,
    analytes: Collection[int] | None,
) -> None:
    """Raise all flags anew or, if only some `analytes` were fitted, those that concern no other analyte.

    The fits must have been stored.
    """
    explained: set[int] = set()
    if analytes is None:
        flags.delete_all(db)
    else:
        explained = _delete_within(db, analytes)
    raised: list[NewFlag] = []
    for fitted in _evidence(db, values, fits, analytes, explained):
        found = list(_apply_rules(fitted))
        raised += _new_flags(found, answers_at_stake(found, fitted.every_value, fitted.fit, sources, policy), fitted)
    _tell_apart(raised)
    kept = flags.stored_keys(db, [flag.key for flag in raised])
    worst_first = sorted(raised, key=lambda flag: (-flag.score, flag.message))
    flags.add(db, [flag for flag in worst_first if flag.key not in kept])
    flags.mark_accepted(db)


def _tell_apart(raised: list[NewFlag]) -> None:
    """Number the keys that repeat, as when a source is shifted in two stretches."""
    seen: Counter[str] = Counter()
    for place, flag in enumerate(raised):
        seen[flag.key] += 1
        if seen[flag.key] > 1:
            raised[place] = flag._replace(key=f"{flag.key} ({seen[flag.key]})")


def _delete_within(db: Db, analytes: Collection[int]) -> set[int]:
    """Delete the flags that concern only these analytes and hold no value back.

    Returns the measurements that the remaining flags account for.
    """
    members = flags.members_among(db, analytes)
    touched = {member.flag_id for member in members}
    remaining = flags.reaching_beyond(db, touched, analytes) | set(flags.held_back(db, analytes).values())
    flags.delete(db, touched - remaining)
    flags.remove_members(db, [member.measurement_id for member in members if member.status != "used"])
    return {each.measurement_id for each in members if each.flag_id in remaining and each.rule not in CAUTIONS}


def _apply_rules(fitted: FittedValues) -> Iterator[Suspicion]:
    """Yield what the rules find, with rows of `every_value`. Gross shifts come first, and alone hold values back."""
    kept = np.flatnonzero(~fitted.fit.is_held)
    for found in shifted_values.gross(fitted):
        fitted.explained[np.isin(kept, found.rows)] = True
        yield found
    for rule in progress.each(_RULES_IN_ORDER, "Applying the rules"):
        for found in rule(fitted):
            fitted.explained[found.rows] = True
            yield replace(found, rows=kept[found.rows], sides=[kept[rows] for rows in found.sides])


def _new_flags(suspicions: list[Suspicion], at_stake: list[int], fitted: FittedValues) -> Iterator[NewFlag]:
    ids, source_ids, run_ids = (fitted.every_value[name].to_numpy() for name in ("id", "source", "run"))
    for found, answers in zip(suspicions, at_stake, strict=True):
        run, *other_runs = set(run_ids[found.rows].tolist())
        yield NewFlag(
            key=f"{found.rule} {found.subject} on {fitted.conditions}",
            rule=found.rule,
            score=round(found.score, 1),
            message=found.message,
            evidence=json.dumps({**found.evidence, "answers": answers}),
            source_id=None if found.sides else int(source_ids[found.rows[0]]),
            run_id=run if run and not other_runs else None,
            measurements=ids[found.rows].tolist(),
            sides={each: side for side, rows in enumerate(found.sides, 1) for each in ids[rows].tolist()},
            held_back=set(ids[found.rows][fitted.fit.is_held[found.rows]].tolist()),
        )


def _evidence(
    db: Db,
    values: Mapping[Conditions, pd.DataFrame],
    fits: Mapping[Conditions, Fit],
    analytes: Collection[int] | None,
    explained: Collection[int],
) -> Iterator[FittedValues]:
    """Gather what the rules look at, by conditions. `explained` are the values that a stored flag accounts for."""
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
    """Add to each value the columns from the fit that `FittedValues` describes."""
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
    """Find the batches that each batch is compared with, as the columns `peers_row`, `own_ri` and `n_batches`.

    They are those of the same method, between the same two unnamed changes. But no method explains a gross distance
    from its source's value, so such a method's batches are compared with those of the source's nearest method. So is
    the smaller group of a method whose values fall into two.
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
    """Name each batch, such as "batch May", or "file may.csv" for one that has no name."""
    firsts = values[["id", "batch"]].drop_duplicates("batch")
    number = dict(zip(firsts["id"].tolist(), firsts["batch"].tolist(), strict=True))
    return {
        number[measurement]: f"batch {batch.name}" if batch.name else f"file {batch.file}"
        for measurement, batch in values_in_use.batches_of(db, number).items()
    }
