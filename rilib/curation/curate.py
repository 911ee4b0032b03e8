"""Refit the consensus, the tolerances and the flags from the values in use."""

from collections.abc import Collection, Mapping

from rilib import progress
from rilib.curation.consensus import writing
from rilib.curation.consensus.pools import Pool, read_pools, source_kinds
from rilib.curation.flags.raising import reflag
from rilib.model.report import Report, Row
from rilib.stats.model import Fit, Model, fit
from rilib.stats.summary import Policy
from rilib.store import settings
from rilib.store.db import Db

LARGE = 100_000  # values; a larger library keeps its model, so that a small change need not refit it


def curate(db: Db) -> Report:
    """Learn everything afresh. A row per phase family, scale and regime."""
    progress.step("Reading the values")
    pools = read_pools(db)
    fits = _refit(db, pools, {}, None)
    large = sum(len(pool.values) for pool in pools) > LARGE
    models = {str(pool): each.model.to_json() for pool, each in fits}
    settings.put(db, "models", models if large else {})
    settings.mark_fresh(db)
    return _report(db, fits)


def refresh(db: Db, analyte_ids: Collection[int]) -> Report:
    """Bring the consensus up to date after these analytes' values changed.

    That is a full fit, unless the library is large, was current, and few of its analytes are touched.
    """
    models = settings.get(db, "models", {})
    if not models or settings.consensus_state(db) == "stale" or len(analyte_ids) > db.next_id("analyte") / 10:
        return curate(db)
    analytes = sorted(map(int, analyte_ids))
    fits = _refit(db, read_pools(db, analytes), {key: Model.from_json(each) for key, each in models.items()}, analytes)
    settings.mark_partial(db)
    return _report(db, fits)


def stored_policy(db: Db) -> Policy:
    return Policy(**settings.get(db, "policy", {}))


def _refit(
    db: Db, pools: list[Pool], models: Mapping[str, Model], analytes: Collection[int] | None
) -> list[tuple[Pool, Fit]]:
    kinds, fits = source_kinds(db), []
    for pool in pools:
        progress.step(f"Fitting the consensus on {pool.phase_family}")
        fits.append((pool, fit(pool.values, kinds, models.get(str(pool)))))
    progress.step("Storing the consensus")
    writing.rewrite(db, fits, stored_policy(db), analytes)
    progress.step("Looking for values to flag")
    reflag(db, fits, analytes)
    return fits


def _report(db: Db, fits: list[tuple[Pool, Fit]]) -> Report:
    rows = [_pool_row(pool, each) for pool, each in fits]
    summary = {
        "analytes": len({analyte for _, each in fits for analyte in each.analytes["analyte"].tolist()}),
        "values": sum(row["values"] for row in rows),
        "policy": str(stored_policy(db)),
        "open_flags": db.value("SELECT COUNT(*) FROM flag WHERE status = 'open'"),
    }
    return Report(summary, rows)


def _pool_row(pool: Pool, fitted: Fit) -> Row:
    source_values = fitted.source_values
    return {
        **pool.key,
        "analytes": len(fitted.analytes),
        "values": len(pool.values),
        "sources": source_values["source"].nunique(),
        "copied_values": int((source_values["original"] != source_values.index).sum()),
    }
