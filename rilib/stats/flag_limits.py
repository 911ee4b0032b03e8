"""The limits beyond which a flag is raised, in alkane units.

They say how far a value may lie from its batch, its method or the other sources, and how large a lasting step in a
method's values must be to count as a change, as when a column is replaced under the old name.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from rilib.stats.constants import BETWEEN_LABS, FEWEST, GAP, GROSS, WITHIN_A_LAB
from rilib.stats.groups import Floats, in_order, medians, renumbered, starts, sums, sums_of_others
from rilib.stats.replicates import Levels
from rilib.stats.robust import MAD_TO_SD

OUTLIER_SDS = 3.8  # one normal value in 7,000 lies farther out
LEAST_OUTLIER = 2.0  # a good lab repeats itself no better from day to day
LEAST_SHIFT = 15.0  # of a source: three times the SD that is assumed between labs
_ASSUMED_WEIGHT = 20  # deviations: what an assumed limit counts as

_ON_EACH_SIDE = 2  # batches, at least
FEWEST_BATCHES = 2 * _ON_EACH_SIDE
_NEAR = 3  # batches on each side, that tell a step from a drift
_FEWEST_MOVED, _SHARE_MOVED = 3, 1 / 3  # of the compounds compared
_FEW_BATCHES = 3  # widens the limit, as few batches may agree by luck


class Repeatability(NamedTuple):
    replicate_limit: float = OUTLIER_SDS * WITHIN_A_LAB  # how far a value may lie from its batch's
    batch_limit: float = OUTLIER_SDS * WITHIN_A_LAB  # how far a batch's value may lie from its method's


def outlier_limit(deviations: Floats, assumed: float, least: float = LEAST_OUTLIER) -> float:
    """(9): 3.8 times the root mean square of the deviations that it holds: 3.8 SD if normal, more for long tails.

    It grows from the median outwards, so that outliers cannot widen it. Few deviations leave it near the assumed one.
    """
    d = np.sort(abs(deviations))
    if not d.size:
        return assumed
    limit_of_first = np.maximum(OUTLIER_SDS * np.sqrt(np.cumsum(d**2) / np.arange(1, len(d) + 1)), least)
    next_is_outside = limit_of_first < np.append(d[1:], np.inf)
    start = np.searchsorted(d, max(OUTLIER_SDS * MAD_TO_SD * np.median(d), least), "right") - 1
    limit = limit_of_first[start:][next_is_outside[start:]][0]
    trust = len(d) / (len(d) + _ASSUMED_WEIGHT)
    return float(limit**trust * assumed ** (1 - trust))


def repeatabilities(levels: Levels) -> dict[int, Repeatability]:
    """Learn the limits for replicates and for batches of each source that has replicates."""
    of_method = levels.method_values[["source", "ri"]].rename(columns={"ri": "method_ri"})
    values = levels.values[levels.method_values["n"].to_numpy()[levels.values["method_value_row"]] > 1]
    if values.empty:
        return {}
    values = values.join(levels.batches["ri"].rename("batch_ri"), on="batch_row").join(of_method, on="method_value_row")
    batches = values.drop_duplicates("batch_row")
    within = _limits_by_source(values, "batch_row", values["ri"] - values["batch_ri"])
    between = _limits_by_source(batches, "method_value_row", batches["batch_ri"] - batches["method_ri"])
    return {source: Repeatability(within[source], between[source]) for source in within}


def _limits_by_source(rows: pd.DataFrame, parent: str, deviation: pd.Series) -> dict[int, float]:
    """Apply (9) to each source's deviations from their `parent`. With few, its limit nears the library's."""
    group, source, d = renumbered(rows[parent].to_numpy()), rows["source"].to_numpy(), deviation.abs().to_numpy()
    count = np.bincount(group)
    usable = d <= GAP
    usable[in_order(group, d)[starts(count)]] = False  # each group's smallest: the median itself, or its mirror image
    d = np.where(count[group] == 2, 2**0.5 * d, d)[usable]  # half the gap between two values is an SD over √2
    of_library = outlier_limit(d, OUTLIER_SDS * WITHIN_A_LAB)
    own = {
        each: outlier_limit(np.asarray(its, float), of_library) for each, its in pd.Series(d).groupby(source[usable])
    }
    return {each: own.get(each, of_library) for each in np.unique(source).tolist()}


def residual_factor(values: pd.DataFrame) -> float:
    """(10): how many times its source's scatter a source value may lie from the others, after its offset.

    `values` has the `group` of each, its `residual`, and its source's `scatter`.
    """
    n = np.bincount(values["group"])[values["group"]]
    telling = n >= min(FEWEST, max(n.max(), 2))  # of two values, nothing says which is off
    z = values["residual"].to_numpy() / values["scatter"].to_numpy() * np.sqrt(n / (n - 1).clip(1))
    return outlier_limit(z[telling], OUTLIER_SDS, OUTLIER_SDS)


def residual_limits(values: pd.DataFrame, factor: float, shift_limit: float) -> Floats:
    """The largest residual that is no outlier. `values` also has `source_row`, `ri` and how many were `compared`."""
    source, group, s = (values[name].to_numpy() for name in ("source_row", "group", "scatter"))
    n = np.bincount(group)[group]
    of_others = 1 / np.where(n > 1, sums_of_others(group, s**-2), np.inf)  # the variance of their mean
    scale = np.sqrt(s**2 + of_others)
    scale = np.where(n == 2, s**2 / scale, scale)  # two share their gap
    is_rounded = sums(source, values["ri"].to_numpy() % 1 == 0) > np.bincount(source) / 2
    limit = (factor * scale).clip(np.where(is_rounded[source], BETWEEN_LABS, LEAST_OUTLIER), GROSS)
    return np.where(values["compared"] > 0, limit, shift_limit)


def shift_limit(values: pd.DataFrame) -> float:
    """(11): how far from the consensus a whole source may lie. `values` has `group`, `source_row` and `delta`."""
    values = values[np.bincount(values["group"])[values["group"]] >= FEWEST]
    if values.empty:
        return LEAST_SHIFT
    typical = np.nanmedian(medians(values["source_row"].to_numpy(), values["delta"].abs().to_numpy()))
    return float(np.clip(OUTLIER_SDS * MAD_TO_SD * typical, LEAST_SHIFT, GROSS))


class Change(NamedTuple):
    first: int  # the position of the first batch after it
    steps: pd.Series  # of the analytes that moved
    compared: int  # analytes


def changes(table: pd.DataFrame) -> list[Change]:
    """Find the lasting steps, in order. `table` has a row per batch, in order of time, and a column per analyte."""
    table = table.loc[:, table.count() >= FEWEST_BATCHES]
    if table.shape[1] < _FEWEST_MOVED:
        return []
    successive = table.ffill().diff().where(table.notna()).abs()
    sd = MAD_TO_SD * np.nanmedian(successive) / 2**0.5
    limit = max(OUTLIER_SDS * sd * (1 + _FEW_BATCHES / (len(table) - 2)), LEAST_OUTLIER)  # (C.1)
    return _steps_within(_smoothed(table), 0, limit)


def _smoothed(table: pd.DataFrame) -> pd.DataFrame:
    """Take a running median of three, which keeps a step and removes a single outlying batch."""
    x = np.pad(table.ffill().bfill().to_numpy(), ((1, 1), (0, 0)), mode="reflect")
    return pd.DataFrame(np.median([x[:-2], x[1:-1], x[2:]], axis=0), table.index, table.columns).where(table.notna())


def _steps_within(table: pd.DataFrame, start: int, limit: float) -> list[Change]:
    """Find the largest step, if it passes the limit, and then the steps before and after it."""
    if len(table) < FEWEST_BATCHES:
        return []
    split = _best_split(table)
    before, after = table.iloc[:split], table.iloc[split:]
    lasting = (after.median() - before.median())[(before.count() >= _ON_EACH_SIDE) & (after.count() >= _ON_EACH_SIDE)]
    near_before = before.where(before[::-1].notna().cumsum() <= _NEAR)[lasting.index]
    near_after = after.where(after.notna().cumsum() <= _NEAR)[lasting.index]
    step = near_after.median() - near_before.median()
    apart = (near_after.min() > near_before.max()) | (near_after.max() < near_before.min())
    moved = step[apart & step.abs().between(limit, GROSS) & (lasting * np.sign(step) > limit)]  # (C.3)
    if len(moved) < max(_FEWEST_MOVED, _SHARE_MOVED * len(step)):
        return []
    change = Change(start + split, moved, len(step))
    return [*_steps_within(before, start, limit), change, *_steps_within(after, start + split, limit)]


def _best_split(table: pd.DataFrame) -> int:
    """(C.2): find the likeliest place of a step, as the number of batches before it."""
    x = (table.ffill().bfill() - table.median()).fillna(0).to_numpy().clip(-GROSS, GROSS)
    B, k = len(x), np.arange(_ON_EACH_SIDE, len(x) - _ON_EACH_SIDE + 1)
    explained = ((x - x.mean(axis=0)).cumsum(axis=0)[k - 1] ** 2).sum(axis=1) / (k * (B - k))
    return int(k[explained.argmax()])
