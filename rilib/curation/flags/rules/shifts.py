"""A whole source, batch or run, or a stretch of one, that lies too high or too low: step 9 of docs/consensus.md."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import median

import numpy as np
import pandas as pd

from rilib.curation.flags.rules.fitted_values import MANY, FittedValues, Suspicion, counted, score
from rilib.curation.flags.rules.names import Rule
from rilib.stats.groups import in_order
from rilib.stats.shifts import shifted_groups, shifted_stretches

_RULES: dict[str, Rule] = {"source": "shifted_source", "batch": "shifted_batch", "run": "shifted_run"}
_KEYS = {"source": ["source"], "batch": ["source", "batch"], "run": ["source", "batch", "run"]}
_PEER_COUNTS = {
    "source": ["n_sources"],
    "batch": ["n_sources", "n_batches"],
    "run": ["n_sources", "n_batches", "n_in_batch"],
}
_WITHIN_A_LAB = 10.0  # no run may lie farther than this from its lab's others, however much they scatter

# What a shift suggests of its cause. In alkane units; a MAD is that of the compounds' shifts.
_CARBON = 100
_CARBON_DISTANCE = _CARBON_MAD = 15  # a misnumbered ladder shifts all compounds alike, by whole carbons
_FROM_OTHER_SCALE = {"alkane": -320, "fame": 320}  # what a value from the other of these scales is off by
_SCALE_DISTANCE = 40
_SCALE_PREFERENCE = 10  # the other scale is blamed even if whole carbons fit this much better
_SAME_PHASE_MAD = 25  # another phase shifts each compound differently
_ELSEWHERE_SHARE, _ELSEWHERE_DISTANCE = 1 / 3, 30  # values fit elsewhere within this share of the shift, and this


def shifts(fitted: FittedValues) -> Iterator[Suspicion]:
    """All of a source before all of a batch or run; then stretches, such as everything after a missed marker."""
    levels = {level: rows for level in _KEYS if len(rows := _compared(fitted, level))}
    for find in (shifted_groups, shifted_stretches):
        for level, rows in levels.items():
            for side in (1, -1):
                z = np.where(fitted.explained[rows.index], np.nan, side * rows["delta"] / rows["limit"])  # (9.1)
                for found in find(rows.assign(z=z)):
                    yield _flag(fitted, level, rows.iloc[found], whole=find is shifted_groups)


def _compared(fitted: FittedValues, level: str) -> pd.DataFrame:
    """The values that have peers, by `group` and in elution order, with a `delta` from the nearest and its `limit`."""
    values, keys = fitted.values, _KEYS[level]
    if level != "source":  # a source's only batch is that source, and a batch's only run is that batch
        parts = values.groupby(keys[:-1], sort=False)[level]
        if parts.min().equals(parts.max()):
            return values[:0]
        values = values[parts.transform("min") < parts.transform("max")]
    if level == "run":
        values = values[values["run"] > 0]
    peers, limit = _nearest_peers(values, level, fitted.fit.model.shift_limit)
    rows = values[["analyte", "ri"]].assign(
        group=values.groupby(keys).ngroup(), peers=peers, delta=values["ri"] - peers, limit=limit
    )
    rows = rows.dropna(subset="peers")
    return rows.take(in_order(rows["group"].to_numpy(), rows["peers"].to_numpy()))


def _nearest_peers(values: pd.DataFrame, level: str, shift_limit: float) -> tuple[pd.Series, pd.Series]:
    """What each value's peers say, or NaN, and how far from that is too far. Its own lab's go before other sources."""
    peers, limit = values["consensus"].where(values["n_sources"] > 1), pd.Series(shift_limit, index=values.index)
    if level in ("batch", "run"):
        peers = peers.mask(values["n_batches"] > 1, values["own_ri"])
        limit = limit.mask(values["n_batches"] > 1, values["batch_limit"].clip(upper=_WITHIN_A_LAB))
    if level == "run":
        peers = peers.mask(values["n_in_batch"] > 1, values["batch_ri"])
        limit = limit.mask(values["n_in_batch"] > 1, values["replicate_limit"].clip(upper=_WITHIN_A_LAB))
    return peers, limit


def _flag(fitted: FittedValues, level: str, shifted: pd.DataFrame, *, whole: bool) -> Suspicion:
    """It also covers the values that nothing could be compared with: they share the cause."""
    values = fitted.values
    lead = shifted.sort_values(["delta", "ri"]).index[len(shifted) // 2]
    first, low, high = values.loc[lead], shifted["ri"].min(), shifted["ri"].max()
    covered = values[values[level].to_numpy() == first[level]]
    covered = fitted.unexplained(covered[covered["source"] == first["source"]])
    if not whole:
        alone = (covered[_PEER_COUNTS[level]] == 1).all(axis="columns")
        covered = covered[covered.index.isin(shifted.index) | (alone & covered["ri"].between(low, high))]

    delta = shifted.groupby("analyte")["delta"].median()
    shift, mad = delta.median(), (delta - delta.median()).abs().median()
    who, subject = fitted.sources[int(first["source"])], f"{first['source']:.0f}"
    if level == "batch":
        who, subject = f"{who}, {fitted.batch_name(first)}", f"{subject}, {fitted.batch_name(first)}"
    elif level == "run":
        who, subject = f"{who}, {fitted.run_name(first)}", f"{first['run']:.0f}"
    which = "its values" if whole else f"its values from {fitted.text(low)} to {fitted.text(high)}"
    return Suspicion(
        _RULES[level],
        f"{subject}, {'high' if shift > 0 else 'low'}",
        score(shift, covered["analyte"].nunique(), doubts_consensus=True),
        f"{who}: {which} lie about {fitted.amount(round(shift))} those of other "
        f"{'sources' if level == 'source' else 'runs'} ({counted(len(delta), 'compound')} compared). "
        + _cause(fitted, shifted, shift, mad),
        fitted.indices(shift=shift, mad=mad, lowest=low, highest=high) | {"compounds": len(delta)},
        np.r_[lead, covered.index[covered.index != lead]],
    )


def _cause(fitted: FittedValues, shifted: pd.DataFrame, shift: float, mad: float) -> str:
    if other := _fits_elsewhere(fitted, shifted, shift):
        return f"They fit the library's values on {other}: check which column and scale they were measured on."
    scale, carbons = fitted.conditions.scale, round(abs(shift) / _CARBON)
    from_carbons = abs(abs(shift) - _CARBON * carbons)
    from_scale = abs(shift - _FROM_OTHER_SCALE.get(scale, np.inf))
    if from_scale <= min(_SCALE_DISTANCE, from_carbons + _SCALE_PREFERENCE) and mad <= _SAME_PHASE_MAD:
        return f"That fits the {'alkane' if scale == 'fame' else 'fame'} scale: check which ladder was used."
    if carbons and from_carbons <= _CARBON_DISTANCE and mad <= _CARBON_MAD:
        size = f"{_CARBON * carbons} is {counted(carbons, 'carbon')}"
        return f"A shift of about {size}: the ladder is probably misnumbered."
    if abs(shift) > _CARBON and mad > _SAME_PHASE_MAD:
        polarity = "more" if shift > 0 else "less"
        return f"The shift differs from compound to compound, as on a {polarity} polar phase: check the column's name."
    return "Check the ladder, the column and the oven programme."


def _fits_elsewhere(fitted: FittedValues, shifted: pd.DataFrame, shift: float) -> str | None:
    """Another phase family or scale on which the library has these compounds at these indices."""
    here = shifted.groupby("analyte")["ri"].median().to_dict()
    distances: dict[tuple[str, str], list[tuple[int, float]]] = defaultdict(list)  # by family and scale
    for other, stored in fitted.consensus.items():
        if (other.phase_family, other.scale) != (fitted.conditions.phase_family, fitted.conditions.scale):
            shared = stored[stored["analyte"].isin(here)]
            for analyte, there in zip(shared["analyte"].tolist(), shared["ri"].tolist(), strict=True):
                distances[other.phase_family, other.scale].append((analyte, abs(here[analyte] - there / fitted.unit)))
    medians = {
        where: median(distance for _, distance in pairs)
        for where, pairs in sorted(distances.items())
        if len({analyte for analyte, _ in pairs}) >= MANY
    }
    if not medians or min(medians.values()) >= min(_ELSEWHERE_SHARE * abs(shift), _ELSEWHERE_DISTANCE):
        return None
    family, scale = min(medians, key=medians.__getitem__)
    return family if scale == fitted.conditions.scale else f"{family}, {scale} scale"
