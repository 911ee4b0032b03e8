"""Steps 2 and 4: count copied values once, and fit the consensus with each source's offset and scatter.

    x = mu + b + s * e

A source value x is the consensus mu, plus its source's offset b, plus an error e that follows Student's t at the scale
of the source's scatter s. All is in alkane units.

The functions take source values as a frame: `analyte_row` and `source_row`, both numbered from 0, and `ri`.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from rilib.stats.constants import (
    BETWEEN_LABS,
    COPY_POINTS,
    DIFFERING,
    FEWEST,
    GROSS,
    NU,
    PRIOR_WEIGHT,
    ROUNDING_SD,
    ROUNDS,
)
from rilib.stats.groups import Floats, Ints, sort_keys, sums
from rilib.stats.replicates import Vote


def copying_pairs(values: pd.DataFrame) -> list[tuple[int, int]]:
    """(1): find the pairs of sources, the lower number first, with more identical values than measuring gives."""
    distinct = _number_distinct(values)
    if len(distinct) == distinct.max(initial=-1) + 1:
        return []
    from scipy.sparse import csr_array, triu

    source, analyte = values["source_row"].to_numpy(), values["analyte_row"].to_numpy()

    def in_common(thing: Ints) -> csr_array:
        """For every two sources, how many things both have."""
        has = csr_array((np.ones(len(thing)), (source, thing)))
        return csr_array(has @ has.T)

    identical, shared = in_common(distinct), in_common(analyte)
    points = triu(identical + DIFFERING * (shared - identical), 1, "coo")
    copying = points.data >= COPY_POINTS
    return sorted(zip(points.row[copying].tolist(), points.col[copying].tolist(), strict=True))


def originals(values: pd.DataFrame, pairs: Collection[tuple[int, int]]) -> Ints:
    """For each value, the position of the one in a lower-numbered source that it copies, or else its own."""
    original = np.arange(len(values))
    if not pairs:
        return original
    own = pd.DataFrame({"row": original, "source": values["source_row"].to_numpy(), "value": _number_distinct(values)})
    own = own[own["source"].isin(np.ravel(list(pairs))) & own.duplicated("value", keep=False)]
    possible = own.merge(pd.DataFrame(list(pairs), columns=["earlier", "source"]))
    copies = possible.merge(own.set_axis(["original", "earlier", "value"], axis="columns"))
    copies = copies.sort_values("earlier").drop_duplicates("row")
    original[copies["row"]] = copies["original"]
    while (original[original] != original).any():  # a copy of a copy
        original = original[original]
    return original


def _number_distinct(values: pd.DataFrame) -> Ints:
    """A number for each distinct value of each analyte."""
    return np.asarray(pd.factorize(sort_keys(values["analyte_row"].to_numpy(), values["ri"].to_numpy()))[0])


class Effects(NamedTuple):
    """What is known of the sources. Each array has an entry per source."""

    offset: Floats  # b: how far its values lie above the consensus
    scatter: Floats  # s, around that offset
    compared: Ints  # how many of its values they were learnt from


def assumed_effects(k: Floats) -> Effects:
    """The effects assumed before any comparison. k is each source's assumed scatter divided by the usual one."""
    return Effects(np.zeros(len(k)), k * BETWEEN_LABS, np.zeros(len(k), np.int64))


def learn_effects(values: pd.DataFrame, groups: Vote, k: Floats) -> Effects:
    """Fit the consensus and the effects in turn. `groups` is the vote of `values`, which also has `is_marker`."""
    source, x = values["source_row"].to_numpy(), values["ri"].to_numpy()
    # A value that is part of its own consensus shows less than its whole error; an only value shows none.
    freedom = np.where(groups.group == groups.outcome, 1 - 1 / np.bincount(groups.group)[groups.group], 1)
    telling = (freedom > 0) & ~values["is_marker"].to_numpy() & (abs(x - groups.median[groups.outcome]) <= GROSS)
    telling &= sums(source, telling)[source] >= FEWEST  # with fewer, an offset cannot be told from a wrong value

    def by_source(terms: Floats) -> Floats:
        return sums(source, telling * terms, len(k))

    mu, (b, s, _) = groups.median, assumed_effects(k)
    F, compared = by_source(freedom), by_source(np.ones(len(x))).astype(np.int64)
    for _ in range(ROUNDS):
        d = x - mu[groups.outcome]
        t = _student_weight(d - b[source], s[source])  # (2)
        b = by_source(t * d) / (by_source(t) + 1)  # (3)
        Q = by_source(t * (d - b[source]) ** 2)
        T2 = (BETWEEN_LABS**2 + (Q / k**2).sum()) / (1 + F.sum())  # (4)
        s = np.sqrt((PRIOR_WEIGHT * k**2 * T2 + Q) / (PRIOR_WEIGHT + F)).clip(ROUNDING_SD)
        mu = _next_means(values, groups.group, mu, Effects(b, s, compared))
    return Effects(b, s, compared)


def weighted_means(values: pd.DataFrame, groups: Vote, effects: Effects) -> Floats:
    """Fit the consensus mu of each group, once the effects are known."""
    mu = groups.median
    for _ in range(ROUNDS):
        mu = _next_means(values, groups.group, mu, effects)
    return mu


def offsets(values: pd.DataFrame, effects: Effects) -> Floats:
    """The offset b of each value's source. A marker has none: no column moves decane from 1000."""
    return np.where(values["is_marker"], 0, effects.offset[values["source_row"]])


def _student_weight(error: Floats, s: Floats) -> Floats:
    return (NU + 1) / (NU + (error / s) ** 2)


def _next_means(values: pd.DataFrame, group: Ints, mu: Floats, effects: Effects) -> Floats:
    """(5): improve mu by one round of reweighting."""
    y, s = values["ri"].to_numpy() - offsets(values, effects), effects.scatter[values["source_row"]]
    w = _student_weight(y - mu[group], s) / s**2
    return sums(group, w * y) / sums(group, w)
