"""Fit a consensus and a tolerance to values of one phase family, scale and regime, in alkane units.

A *source value* is what one source's replicates and batches come to for an analyte. Values that are grossly shifted as
a whole source, batch or run are *held back*, and take no part.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rilib.stats import flag_limits
from rilib.stats.consensus import (
    Effects,
    assumed_effects,
    copying_pairs,
    learn_effects,
    offsets,
    originals,
    weighted_means,
)
from rilib.stats.constants import GROSS, PRIOR_WEIGHT, REFERENCE
from rilib.stats.flag_limits import Repeatability
from rilib.stats.groups import Bools, Floats, ranges, sums
from rilib.stats.replicates import Levels, Vote, collapse, vote
from rilib.stats.shifts import Peers, Shift, shifts
from rilib.stats.tolerance import Scatter, Window, calibrate, tolerances, with_windows

# What a value has unless it says otherwise.
_DEFAULTS = {"method": 0, "run": 0, "is_marker": False, "is_accepted": False, "is_held": False}
_COMPILED = ["compiled_n", "compiled_sd"]


class Sources(NamedTuple):
    kinds: Mapping[int, str]  # in an order that does not depend on when each arrived, such as by name
    lab: int | None = None  # the library's own


class Model(NamedTuple):
    """All that is learnt from the library as a whole; with it, any analyte can be fitted alone."""

    effects: dict[int, tuple[float, float, int]]  # by source: its entries of `Effects`
    copying: list[tuple[int, int]]  # sources: the original and the copy
    window: Window  # for a new source
    scatters: dict[tuple[int, int], Scatter]  # by source and method
    repeatability: dict[int, Repeatability]  # by source
    residual_factor: float
    shift_limit: float

    def to_json(self) -> list[Any]:
        """Libraries store this, so it changes only with the library's format."""
        return [list(each.items()) if isinstance(each, dict) else each for each in self]

    @classmethod
    def from_json(cls, stored: list[Any]) -> "Model":
        effects, copying, window, by_method, repeatability, *numbers = stored
        return cls(
            {source: tuple(own) for source, own in effects},
            [tuple(pair) for pair in copying],
            Window(*window),
            {tuple(method): Scatter(*own) for method, own in by_method},
            {source: Repeatability(*own) for source, own in repeatability},
            *numbers,
        )


@dataclass(frozen=True)
class Pool:
    """The source values after steps 1 and 2, and the sources' vote on each analyte.

    source_values: those of `levels`, with `analyte_row`, `source_row`, `is_marker`, and `original`: the row that it
    copies, or its own. `voter` is that one's place in `voters`, which are the rows that are no copies.
    """

    levels: Levels
    sources: list[int]  # by `source_row`
    copying: list[tuple[int, int]]
    source_values: pd.DataFrame
    voters: pd.DataFrame
    vote: Vote


@dataclass(frozen=True)
class Fit:
    """The consensus of the values that are not held back. `levels` has a row for each of those.

    analytes: `analyte`, `ri`, `tolerance`, `n_sources`, `has_majority`, `disputed`; a row per analyte, in order. The
    window of a disputed one spans those of its groups.

    source_values: those of a `Pool`, with the `group` that each is in, that one's `group_ri` and `group_tolerance`, and
    whether it `is_chosen` as the consensus or as a side; `delta` from the consensus or side; the source's `offset` and
    `scatter`, and how many values were `compared` for them; the `residual` after the offset, and its `limit`; and as a
    compilation, the `count` of values that it stands for and their `deviation`.

    method_values: those of `levels`, with the `tolerance` for the method's next run, and whether that is `assumed`.
    """

    model: Model
    gross_shifts: list[Shift]  # their positions are of all values
    is_held: Bools  # for each of all values
    levels: Levels
    source_values: pd.DataFrame
    analytes: pd.DataFrame
    method_values: pd.DataFrame


def fit(values: pd.DataFrame, sources: Sources, model: Model | None = None, *, seek_shifts: bool = True) -> Fit:
    """Fit the consensus of a frame of `analyte`, `source`, `batch` and `ri`, learning the model unless it is given.

    Values may also have `method` and `run` (0 for none), `is_marker`, `compiled_n` and `compiled_sd`. One that
    `is_accepted` is never held back, and one that `is_held` already stays so. Without `seek_shifts`, no other is.
    """
    values = values.reset_index(drop=True)
    values = values.assign(**{name: default for name, default in _DEFAULTS.items() if name not in values})
    is_held, is_explained, gross_shifts = values["is_held"].to_numpy(copy=True), np.zeros(len(values), bool), []
    while True:  # once a shifted source is held back, a majority may show another
        position = np.flatnonzero(~is_held)
        kept = values.take(position).reset_index(drop=True)
        pooled = pool(kept, sources, model)
        for shift in _gross_shifts(kept, pooled, is_explained[position]) if seek_shifts else ():
            gross_shifts.append(shift._replace(shown_by=position[shift.shown_by], covered=position[shift.covered]))
            is_explained[position[shift.covered]] = True
        is_held |= is_explained & ~values["is_accepted"].to_numpy()
        if not is_held[position].any():
            break

    levels, groups = pooled.levels, pooled.vote
    effects = _effects(pooled, sources, model)
    means = weighted_means(pooled.voters, groups, effects)
    mu = means.clip(*ranges(groups.group, pooled.voters["ri"].to_numpy()))  # never outside the group's own values
    voters = _beside_consensus(pooled, effects, means, mu).join(_compilations(kept, pooled))
    model = _completed(model or _learnt(pooled, voters), levels, pooled.sources, effects)
    method_values, scatters = with_windows(levels, model.scatters)
    model = model._replace(scatters=scatters)

    # Nobody is expected to agree with an only source better than it agrees with itself.
    own_window = method_values.groupby("source_value_row")["tolerance"].max().reindex(voters.index, fill_value=0)
    least = np.where(np.bincount(groups.group) == 1, sums(groups.group, own_window.to_numpy()), 0)
    h = np.maximum(tolerances(voters, groups, mu, model.window), least)
    voters = voters.assign(
        group_tolerance=h[groups.group],
        limit=flag_limits.residual_limits(voters, model.residual_factor, model.shift_limit),
    )
    fared = voters.drop(columns=pooled.source_values.columns).iloc[pooled.source_values["voter"]]  # a copy likewise
    source_values = pooled.source_values.join(fared.reset_index(drop=True))
    return Fit(model, gross_shifts, is_held, levels, source_values, _analytes(voters, groups), method_values)


def pool(values: pd.DataFrame, sources: Sources, model: Model | None = None) -> Pool:
    """Collapse the values to one a source, count copies once, and let the sources vote."""
    levels = collapse(values)
    rows, ids = levels.source_values, _in_order_of_precedence(levels.source_values["source"], sources)
    rows = rows.assign(
        analyte_row=pd.factorize(rows["analyte"])[0],
        source_row=pd.Index(ids).get_indexer(pd.Index(rows["source"])),
        is_marker=rows["analyte"].isin(values["analyte"][values["is_marker"]] if "is_marker" in values else []),
    )
    undivided, place = rows[rows["share"] == 1], {source: number for number, source in enumerate(ids)}
    if model:
        pairs = [(place[one], place[other]) for one, other in model.copying if one in place and other in place]
    else:
        pairs = copying_pairs(undivided)
    original = np.arange(len(rows))
    original[undivided.index] = undivided.index[originals(undivided, pairs)]
    is_original = original == rows.index
    rows = rows.assign(original=original, voter=(np.cumsum(is_original) - 1)[original])

    voters = rows[is_original]
    deciders = [voters["source"] == sources.lab, voters["source"].map(sources.kinds) == "reference"]
    analyte, ri, share = (voters[name].to_numpy() for name in ("analyte_row", "ri", "share"))
    groups = vote(analyte, ri, share, [each.to_numpy() for each in deciders])
    return Pool(levels, ids, [(ids[one], ids[other]) for one, other in pairs], rows, voters, groups)


def _in_order_of_precedence(source: pd.Series, sources: Sources) -> list[int]:
    """Order the sources: the library's own, then by kind and size. Of two copies, the earlier is the original."""
    size, kinds = source.value_counts().to_dict(), ["reference", "lab", "literature"]
    present = [each for each in sources.kinds if each in size]
    return sorted(present, key=lambda each: (each != sources.lab, kinds.index(sources.kinds[each]), -size[each]))


def _gross_shifts(values: pd.DataFrame, pooled: Pool, explained: Bools) -> Iterator[Shift]:
    """Find shifts of over 50: from the other sources, else a source's other batches, else a batch's other runs."""
    rows, batches, own = pooled.levels.values, pooled.levels.batches, pooled.source_values
    analyte, groups = pooled.voters["analyte_row"].to_numpy(), pooled.vote
    source_value, batch = rows["source_value_row"].to_numpy(), rows["batch_row"].to_numpy()
    voter = own["voter"].to_numpy()[source_value]
    n_sources = (np.bincount(analyte) * groups.has_majority)[analyte]
    n_batches = np.bincount(batches["source_value_row"]) * (own["share"] == 1).to_numpy()
    n_values = (batches["n"] * (batches["share"] == 1)).to_numpy()
    for limit in (GROSS, flag_limits.LEAST_SHIFT):  # the second finds those that are gross on the whole, but uneven
        peers = [
            Peers("source", groups.median[groups.outcome[voter]], n_sources[voter], limit),
            Peers("batch", own["ri"].to_numpy()[source_value], n_batches[source_value], limit),
            Peers("run", batches["ri"].to_numpy()[batch], n_values[batch], limit),
        ]
        yield from shifts(values, peers, explained, gross=True)


def _effects(pooled: Pool, sources: Sources, model: Model | None) -> Effects:
    k = np.array([REFERENCE if sources.kinds[each] == "reference" else 1.0 for each in pooled.sources])
    if not model:
        return learn_effects(pooled.voters, pooled.vote, k)
    assumed = zip(pooled.sources, zip(*assumed_effects(k), strict=True), strict=True)
    return Effects(*map(np.array, zip(*(model.effects.get(source, own) for source, own in assumed), strict=True)))


def _beside_consensus(pooled: Pool, effects: Effects, means: Floats, mu: Floats) -> pd.DataFrame:
    """Add to each voter its group's consensus, its source's effects, and its distance from the consensus."""
    voters, groups = pooled.voters, pooled.vote
    source, b = voters["source_row"].to_numpy(), offsets(voters, effects)
    delta = voters["ri"].to_numpy() - mu[groups.outcome]
    return voters.assign(
        group=groups.group,
        group_ri=mu[groups.group],
        is_chosen=groups.group == groups.outcome,
        delta=delta,
        offset=b,
        scatter=effects.scatter[source],
        compared=effects.compared[source],
        variance=effects.scatter[source] ** 2 + b**2,
        residual=voters["ri"].to_numpy() - b - means[groups.outcome],
    )


def _compilations(values: pd.DataFrame, pooled: Pool) -> pd.DataFrame:
    """Per source value: the `count` of values that it stands for, and their `deviation` if it states one."""
    stated = values.reindex(columns=_COMPILED).astype(float).dropna(how="all")
    stated = stated.groupby(pooled.levels.values["source_value_row"][stated.index]).max()
    stated = stated.reindex(pooled.source_values.index)
    count = stated["compiled_n"].fillna(1).clip(1, PRIOR_WEIGHT)
    return pd.DataFrame({"count": count, "deviation": stated["compiled_sd"]})


def _learnt(pooled: Pool, voters: pd.DataFrame) -> Model:
    window = calibrate(voters[voters["share"] == 1])
    return Model(
        {}, pooled.copying, window, {}, {}, flag_limits.residual_factor(voters), flag_limits.shift_limit(voters)
    )


def _completed(model: Model, levels: Levels, sources: list[int], effects: Effects) -> Model:
    """Add to the model what these values show of the sources that it does not know yet."""
    of_sources = dict(zip(sources, zip(*(each.tolist() for each in effects), strict=True), strict=True))
    return model._replace(
        effects=of_sources | model.effects,
        repeatability=flag_limits.repeatabilities(levels) | model.repeatability,
    )


def _analytes(voters: pd.DataFrame, groups: Vote) -> pd.DataFrame:
    chosen = voters[voters["is_chosen"]]
    analyte, mu, h = (chosen[name].to_numpy() for name in ("analyte_row", "group_ri", "group_tolerance"))
    lowest, highest = ranges(analyte, mu)
    middle = (lowest + highest) / 2
    return pd.DataFrame(
        {
            "analyte": voters["analyte"].unique(),
            "ri": middle,
            "tolerance": ranges(analyte, abs(mu - middle[analyte]) + h)[1],
            "n_sources": sums(voters["analyte_row"].to_numpy(), voters["share"].to_numpy()).round().astype(int),
            "has_majority": groups.has_majority,
            "disputed": ~groups.is_decided,
        }
    )
