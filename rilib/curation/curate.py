"""Refit the consensus, the tolerances and the flags from the values in use."""

from collections.abc import Collection, Mapping

import pandas as pd

from rilib import progress
from rilib.curation.consensus.reading import source_kinds, values_to_fit
from rilib.curation.consensus.writing import store_fits
from rilib.curation.flags.raising import replace_flags
from rilib.curation.structure_check import refit_ranges
from rilib.model.conditions import Conditions
from rilib.model.report import Report, Row
from rilib.stats.model import Fit, Model, fit
from rilib.stats.summary import Policy
from rilib.store import consensus, flags, settings
from rilib.store.db import Db

LARGE = 100_000  # values; a larger library keeps its models, so that a small change need not refit them
_SMALL_CHANGE = 10  # a change is small if it touches at most one in so many analytes


def curate(db: Db) -> Report:
    """Learn everything afresh. A row per phase family, scale and regime."""
    progress.step("Reading the values")
    values = values_to_fit(db)
    fits = _refit(db, values, models={}, analytes=None)
    large = sum(map(len, values.values())) > LARGE
    models = {str(conditions): fitted.model.to_json() for conditions, fitted in fits.items()}
    settings.put(db, "models", models if large else {})
    settings.mark_fresh(db)
    return _report(db, fits)


def refresh(db: Db, analyte_ids: Collection[int]) -> Report:
    """Bring the consensus up to date after these analytes' values changed.

    That is a full fit, unless the library is large, was current, and few of its analytes are touched.
    """
    stored = settings.get(db, "models", {})
    small_change = len(analyte_ids) <= consensus.analyte_id_limit(db) / _SMALL_CHANGE
    if not stored or not small_change or settings.consensus_state(db) == "stale":
        return curate(db)
    analytes = sorted(map(int, analyte_ids))
    models = {key: Model.from_json(model) for key, model in stored.items()}
    fits = _refit(db, values_to_fit(db, analytes), models, analytes)
    settings.mark_partial(db)
    return _report(db, fits)


def stored_policy(db: Db) -> Policy:
    return Policy(**settings.get(db, "policy", {}))


def _refit(
    db: Db, values: Mapping[Conditions, pd.DataFrame], models: Mapping[str, Model], analytes: Collection[int] | None
) -> dict[Conditions, Fit]:
    """Conditions that have no model yet learn one. `analytes` are those that the values are of; None for all."""
    kinds = source_kinds(db)
    fits = {}
    for conditions in values:
        progress.step(f"Fitting the consensus on {conditions.phase_family}")
        fits[conditions] = fit(values[conditions], kinds, models.get(str(conditions)))
    progress.step("Storing the consensus")
    store_fits(db, fits, stored_policy(db), analytes)
    if analytes is None:  # like the source effects, the ranges rest on all analytes
        refit_ranges(db, fits.keys())
    progress.step("Looking for values to flag")
    replace_flags(db, values, fits, analytes)
    return fits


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
        "values": len(fitted.levels.values),
        "sources": source_values["source"].nunique(),
        "copied_values": int((source_values["original"] != source_values.index).sum()),
    }
