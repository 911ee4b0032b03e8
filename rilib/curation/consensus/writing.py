"""Storing fits: each analyte's consensus, each source's value of it, and each source's effects."""

from collections.abc import Collection, Mapping

import pandas as pd

from rilib.model.conditions import Conditions
from rilib.retention.scales import units_per_alkane_unit
from rilib.stats.model import Fit
from rilib.stats.summary import Policy, own_windows, summarise
from rilib.store import consensus
from rilib.store.db import Db


def store_fits(db: Db, fits: Mapping[Conditions, Fit], policy: Policy, analytes: Collection[int] | None) -> None:
    """Replace all that is derived; or, given the analytes that were fitted, just their rows."""
    consensus.clear(db, analytes)
    for conditions, fit in fits.items():
        summary = summarise(fit, policy)
        consensus.add_consensus(db, conditions, _as_stored(summary.assign(assumed=False), conditions.scale))
        source_values = own_windows(fit, summary, policy).assign(expected_ri=fit.source_values["ri"], assumed=False)
        consensus.add_source_values(db, conditions, _as_stored(source_values, conditions.scale))
        consensus.add_source_effects(db, conditions, _as_stored(_source_effects(fit), conditions.scale))
    consensus.add_candidates(db, analytes)


def _source_effects(fit: Fit) -> pd.DataFrame:
    effects = fit.source_values.groupby("source").agg(bias=("offset", "median"), n_analytes=("offset", "size"))
    return effects.assign(sd=pd.Series(fit.model.effects.scatter, index=fit.model.effects.sources)).reset_index()


def _as_stored(rows: pd.DataFrame, scale: str) -> pd.DataFrame:
    """From alkane units to the scale's own. Every column of floats is an index, or a difference of indices."""
    unit = units_per_alkane_unit(scale)
    # Rounding twice keeps the last bits of a sum, which depend on the order of imports, from deciding a half.
    # Adding zero turns -0.0 into 0.0.
    scaled = {str(name): (rows[name] * unit).round(6).round(2) + 0.0 for name in rows.select_dtypes(float)}
    return rows.assign(**scaled).rename(columns={"analyte": "analyte_id", "source": "source_id"})
