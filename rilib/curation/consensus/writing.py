"""Storing fits: each analyte's consensus, each source's and method's value of it, and their effects."""

from collections.abc import Collection, Mapping

import pandas as pd

from rilib.model.conditions import Conditions
from rilib.retention.scales import units_per_alkane_unit
from rilib.stats.methods import method_effects
from rilib.stats.model import Fit
from rilib.stats.summary import Policy, own_windows, summarise
from rilib.store import consensus
from rilib.store.db import Db


def store_fits(db: Db, fits: Mapping[Conditions, Fit], policy: Policy, analytes: Collection[int] | None) -> None:
    """Replace all that is derived; or, given the analytes that were fitted, just their rows."""
    consensus.clear(db, analytes)
    for conditions, fit in fits.items():
        summary = summarise(fit, policy)
        consensus.add_consensus(db, conditions, _as_stored(summary, conditions.scale))
        own, effects = own_windows(fit, summary, policy), _source_effects(fit)
        consensus.add_source_values(db, conditions, _as_stored(_source_values(fit, own), conditions.scale))
        consensus.add_source_effects(db, conditions, _as_stored(effects, conditions.scale))
        if len(named := own[own["method"] > 0].drop(columns="source_value_row")):
            of_methods = _method_effects(fit, effects, policy)
            consensus.add_methods(db, conditions, *(_as_stored(each, conditions.scale) for each in (named, of_methods)))
    consensus.add_candidates(db, analytes)


def _source_values(fit: Fit, of_methods: pd.DataFrame) -> pd.DataFrame:
    """Each with the window of the method whose value it is."""
    windows = of_methods[["tolerance", "assumed"]].assign(expected_ri=of_methods["ri"])
    own = fit.source_values[["analyte", "source", "ri", "n", "method_value_row"]]
    return own.join(windows, on="method_value_row").drop(columns="method_value_row")


def _method_effects(fit: Fit, source_effects: pd.DataFrame, policy: Policy) -> pd.DataFrame:
    """A policy's window is not widened for a value that is borrowed."""
    effects = method_effects(fit.levels).merge(source_effects[["source", "bias"]])
    effects["bias"] += effects.pop("offset")
    return effects.assign(tolerance=0.0) if policy.window or policy.sd else effects


def _source_effects(fit: Fit) -> pd.DataFrame:
    effects = fit.source_values.groupby("source").agg(bias=("offset", "median"), n_analytes=("offset", "size"))
    return effects.assign(sd=pd.Series(fit.model.effects.scatter, index=fit.model.effects.sources)).reset_index()


def _as_stored(rows: pd.DataFrame, scale: str) -> pd.DataFrame:
    """From alkane units to the scale's own. Every column of floats is an index, or a difference of indices."""
    unit = units_per_alkane_unit(scale)
    # Rounding twice keeps the last bits of a sum, which depend on the order of imports, from deciding a half.
    # Adding zero turns -0.0 into 0.0.
    scaled = {str(name): (rows[name] * unit).round(6).round(2) + 0.0 for name in rows.select_dtypes(float)}
    return rows.assign(**scaled).rename(columns={"analyte": "analyte_id", "source": "source_id", "method": "method_id"})
