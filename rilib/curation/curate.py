"""`curate` refits the consensus, the tolerances and the flags. `policy` lets a lab prescribe the first two."""

import math
from collections.abc import Collection, Mapping
from dataclasses import asdict
from typing import Any

import pandas as pd

from rilib import progress
from rilib.curation.expected_ranges import refit_ranges
from rilib.curation.fitting import accepted_shifts, sources_to_fit, store_fits, values_to_fit
from rilib.curation.flags.raising import replace_flags
from rilib.memory import garbage_collection_paused
from rilib.model.conditions import Conditions
from rilib.model.decisions import SettingChange
from rilib.model.errors import InputError
from rilib.model.message import advice, parameter
from rilib.model.options import Centre, require_choice
from rilib.model.report import Report, Row
from rilib.model.requests import PolicyRequest
from rilib.stats.model import Fit, Model, fit
from rilib.stats.summary import Policy
from rilib.store import consensus, decisions, flags, settings, values_in_use
from rilib.store.db import Db

LARGE = 100_000  # values; a larger library keeps its models, so that a small change need not refit them
_VALUES_A_STRUCTURE = 10  # a structure counts as so many more values, since it takes as long to fit
_SMALL_CHANGE = 10  # a change is small if it touches at most one in so many analytes

_SMALLEST_TOLERANCE = 0.1  # that a policy may set, in alkane units or in SDs


@garbage_collection_paused()
@progress.stages("Curating", 2, 3, 2, 3)
def curate(db: Db) -> Report:
    """Refit everything from the values in use. The report has a row for each set of conditions."""
    progress.stage("Reading the values")
    values = values_to_fit(db)
    fits = _fits(db, values, models={})
    _store(db, values, fits, analytes=None)
    large = sum(map(len, values.values())) + _VALUES_A_STRUCTURE * consensus.count_with_ranges(db) > LARGE
    models = {str(conditions): fitted.model.to_json() for conditions, fitted in fits.items()}
    settings.put(db, "models", {"models": models, "premises": _premises(db)} if large else {})
    settings.mark_fresh(db)
    return _report(db, fits)


def refresh(db: Db, analyte_ids: Collection[int]) -> Report:
    """Bring the consensus up to date after these analytes' values changed.

    Usually that is a full fit. Only these analytes are refitted if the library is large and was up to date, they are
    few, and the change has no bearing on which values are held back.
    """
    stored = settings.get(db, "models", {})
    small_change = len(analyte_ids) <= consensus.count_analytes(db) / _SMALL_CHANGE
    if not stored or not small_change or settings.consensus_state(db) == "stale" or stored["premises"] != _premises(db):
        return curate(db)
    return _refit_some(db, sorted(map(int, analyte_ids)), stored["models"]) or curate(db)


@progress.stages("Curating what has changed", 2, 3, 2, 3)
def _refit_some(db: Db, analytes: list[int], models: Mapping[str, Any]) -> Report | None:
    """Refit these analytes with the stored models. If that would hold other values back, do nothing and return None."""
    progress.stage("Reading the values")
    values = values_to_fit(db, analytes)
    fits = _fits(db, values, {key: Model.from_json(model) for key, model in models.items()})
    if any((fits[conditions].is_held != own["is_held"]).any() for conditions, own in values.items()):
        return None
    _store(db, values, fits, analytes)
    settings.mark_partial(db)
    return _report(db, fits)


def stored_policy(db: Db) -> Policy:
    return Policy(**settings.get(db, "policy", {}))


def _premises(db: Db) -> list[object]:
    """Return what decides which values are held back. Once it changes, only a full fit will do."""
    return [[flag.id for flag in accepted_shifts(db)], values_in_use.fingerprint_of_shifted_sources(db)]


def _fits(db: Db, values: Mapping[Conditions, pd.DataFrame], models: Mapping[str, Model]) -> dict[Conditions, Fit]:
    """Fit each set of conditions with its stored model, or learn a model where there is none."""
    progress.stage("Fitting the consensus")
    sources, fits = sources_to_fit(db), {}
    for conditions in progress.each(values, "Fitting the values", lambda each: len(values[each])):
        progress.step(f"Fitting the consensus on {conditions.phase_family}")
        fits[conditions] = fit(values[conditions], sources, models.get(str(conditions)))
    return fits


def _store(
    db: Db, values: Mapping[Conditions, pd.DataFrame], fits: Mapping[Conditions, Fit], analytes: Collection[int] | None
) -> None:
    """Store the fits and raise their flags. `analytes` are those that were fitted, or None for all."""
    progress.stage("Storing the consensus")
    store_fits(db, fits, stored_policy(db), analytes)
    if analytes is None:  # like the source effects, the ranges rest on all analytes
        refit_ranges(db, fits.keys())
    progress.stage("Looking for values to flag")
    replace_flags(db, values, fits, sources_to_fit(db), stored_policy(db), analytes)


def _report(db: Db, fits: Mapping[Conditions, Fit]) -> Report:
    rows = [conditions.as_row() | _counts(fitted) for conditions, fitted in fits.items()]
    summary = {
        "analytes": len({analyte for fitted in fits.values() for analyte in fitted.analytes["analyte"].tolist()}),
        "values": sum(row["values"] for row in rows),
        "policy": str(stored_policy(db)),
        "open_flags": flags.count_open(db),
    }
    return Report(summary, rows)


def _counts(fitted: Fit) -> Row:
    source_values = fitted.source_values
    return {
        "analytes": len(fitted.analytes),
        "values": len(fitted.is_held),
        "sources": source_values["source"].nunique(),
        "copied_values": int((source_values["original"] != source_values.index).sum()),
        "disputed": int(fitted.analytes["disputed"].sum()),
        "held_back": int(fitted.is_held.sum()),
    }


def policy(db: Db, request: PolicyRequest) -> Report:
    """Show the policy, or change it and refit. With `reset`, the changes start from the default policy."""
    _check_policy(request)
    before = stored_policy(db)
    after = _changed_policy(Policy() if request.reset else before, request)
    summary = {"policy": str(after), **asdict(after)}
    if after == before:
        return Report(summary)
    description = f"Set the policy to {after}; it was {before}"
    decisions.record(db, SettingChange("policy", asdict(after)), description, request.reason or "not stated")
    settings.put(db, "policy", asdict(after))
    fitted = curate(db)
    return Report(summary | fitted.summary, fitted.rows)


def _check_policy(request: PolicyRequest) -> None:
    require_choice(parameter("centre"), request.centre, Centre)
    if request.window is not None and request.sd is not None:
        choose = advice(" Give ", parameter("window"), " or ", parameter("sd"), ", not both.")
        raise InputError("A tolerance is a fixed window or a number of SDs." + choose)
    for name, value in (("window", request.window), ("sd", request.sd)):
        if value is not None and not _SMALLEST_TOLERANCE <= value < math.inf:
            raise InputError(parameter(name) + f" must be a number of at least {_SMALLEST_TOLERANCE}, not {value:g}.")


def _changed_policy(start: Policy, request: PolicyRequest) -> Policy:
    """Apply the request to a policy. A fixed window replaces a number of SDs, and the reverse."""
    centre = request.centre or start.centre
    if request.window or request.sd:
        return Policy(centre, request.window, request.sd)
    return Policy(centre, start.window, start.sd)
