"""Carries the library's values to `stats/`, and the fits back into the library.

The statistics work in alkane units, whereas the library stores each index on its own scale.
"""

from collections.abc import Collection, Mapping

import pandas as pd

from rilib.curation.flags.rule_names import SHIFTS
from rilib.model.conditions import Conditions
from rilib.model.decisions import AcceptedFlag
from rilib.model.record_types import Source
from rilib.retention.scales import units_per_alkane_unit
from rilib.retention.series import defined_indices
from rilib.stats.constants import GAP
from rilib.stats.model import Fit, Sources
from rilib.stats.summary import Policy, own_windows, sides, summarise
from rilib.stats.tolerance import METHOD, method_effects
from rilib.store import consensus, flags, records, values_in_use
from rilib.store.db import Db
from rilib.store.labels import pool_names
from rilib.store.methods import own_lab


def values_to_fit(db: Db, analytes: Collection[int] | None = None) -> dict[Conditions, pd.DataFrame]:
    """Read the values in use, in alkane units and with the columns that `fit` takes, the largest set first.

    When only some `analytes` are fitted, the values that the last full fit held back stay held back.
    """
    found = values_in_use.by_conditions(db, analytes)
    names, compiled = pool_names(db, analytes), values_in_use.compilations(db, analytes)
    markers = {scale: defined_indices(names, scale) for scale in {conditions.scale for conditions in found}}
    accepted, held = accepted_shifts(db), [] if analytes is None else flags.held_back(db, analytes)
    for conditions, values in found.items():
        ris = dict(zip(values["id"].tolist(), values["ri"].tolist(), strict=True)) if accepted else {}
        values = values.join(compiled, on="id").assign(
            is_marker=values["analyte"].isin(markers[conditions.scale]),
            is_accepted=values["id"].isin([each for flag in accepted for each in flag.unmoved(ris)]),
            is_held=values["id"].isin(held),
        )
        values[["ri", "compiled_sd"]] /= units_per_alkane_unit(conditions.scale)
        found[conditions] = values
    most_first = sorted(found, key=lambda conditions: (-len(found[conditions]), str(conditions)))
    return {conditions: found[conditions] for conditions in most_first}


def accepted_shifts(db: Db) -> list[AcceptedFlag]:
    """List the accepted flags which say that a source, batch or run lies apart from the majority."""
    return [flag for flag in flags.accepted(db) if flag.rule in SHIFTS.values() and not flag.has_sides]


def sources_to_fit(db: Db) -> Sources:
    """Describe the sources to the fit. They are sorted by name, so that the order of imports plays no part."""
    by_name, lab = sorted(records.every(db, Source), key=lambda source: source.name), own_lab(db)
    return Sources({source.id: source.kind for source in by_name}, lab.id if lab else None)


def store_fits(db: Db, fits: Mapping[Conditions, Fit], policy: Policy, analytes: Collection[int] | None) -> None:
    """Replace the stored consensus, each source's and method's values, and their offsets.

    If only some `analytes` were fitted, only their rows are replaced.
    """
    consensus.clear(db, analytes)
    for conditions, fit in fits.items():
        summary = summarise(fit, policy)
        consensus.add_consensus(db, conditions, _as_stored(summary, conditions.scale))
        consensus.add_disputed_values(db, conditions, _as_stored(sides(fit, policy), conditions.scale))
        own, effects = own_windows(fit, summary, policy), _source_effects(fit)
        consensus.add_source_values(db, conditions, _as_stored(_source_values(fit, own), conditions.scale))
        consensus.add_source_effects(db, conditions, _as_stored(effects, conditions.scale))
        if (own["method"] > 0).any():
            named, of_methods = _method_values(fit, own), _method_effects(fit, effects, policy)
            consensus.add_methods(db, conditions, *(_as_stored(each, conditions.scale) for each in (named, of_methods)))
    consensus.add_candidates(db, analytes)


def _settled(fit: Fit) -> pd.Series:
    """Tell for each source value whether it is the one value that its source stands for.

    Where a source's values fall into two groups, that is the group which agrees with an undisputed consensus.
    """
    own = fit.source_values
    is_consensus = own["is_chosen"] & ~fit.analytes["disputed"].to_numpy()[own["analyte_row"]]
    return (own["share"] == 1) | (is_consensus & ~own.duplicated(["group", "source"], keep=False))


def _source_values(fit: Fit, of_methods: pd.DataFrame) -> pd.DataFrame:
    """List each source's values. The tolerance is the widest among its methods, or else that for a new source."""
    windows = of_methods.groupby("source_value_row")[["tolerance", "assumed"]].max()
    own = fit.source_values[_settled(fit)].join(windows)
    own = own.assign(tolerance=own["tolerance"].fillna(own["group_tolerance"]), assumed=own["assumed"].astype(bool))
    return own[["analyte", "source", "ri", "n", "tolerance", "assumed"]].assign(expected_ri=own["ri"])


def _method_values(fit: Fit, own: pd.DataFrame) -> pd.DataFrame:
    """List the values of named methods. Of two groups of values, the one that agrees with the source's is kept."""
    source_value = own["source_value_row"]
    agrees = (own["ri"] - fit.source_values["ri"].to_numpy()[source_value]).abs() <= GAP
    own = own[(own["method"] > 0) & ((own["share"] == 1) | (agrees & _settled(fit).to_numpy()[source_value]))]
    return own.drop_duplicates(["analyte", *METHOD], keep=False).drop(columns=["source_value_row", "share"])


def _method_effects(fit: Fit, source_effects: pd.DataFrame, policy: Policy) -> pd.DataFrame:
    """List each method's offset and the tolerance it adds to a borrowed value. Under a policy it adds none."""
    effects = method_effects(fit.levels).merge(source_effects[["source", "bias"]])
    effects["bias"] += effects.pop("offset")
    return effects.assign(tolerance=0.0) if policy.window or policy.sd else effects


def _source_effects(fit: Fit) -> pd.DataFrame:
    by_source = fit.source_values.groupby("source", as_index=False)
    effects = by_source.agg(n_analytes=("analyte", "nunique"))
    bias, sd, _ = zip(*(fit.model.effects[source] for source in effects["source"]), strict=True)
    return effects.assign(bias=bias, sd=sd)


def _as_stored(rows: pd.DataFrame, scale: str) -> pd.DataFrame:
    """Convert from alkane units to the scale's own. Every column of floats is an index or a difference of indices."""
    unit = units_per_alkane_unit(scale)
    # Rounding twice keeps the last bits of a sum, which depend on the order of imports, from deciding a half.
    # Adding zero turns -0.0 into 0.0.
    scaled = {str(name): (rows[name] * unit).round(6).round(2) + 0.0 for name in rows.select_dtypes(float)}
    return rows.assign(**scaled).rename(columns={"analyte": "analyte_id", "source": "source_id", "method": "method_id"})
