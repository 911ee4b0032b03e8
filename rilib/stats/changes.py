"""A lasting step in a method's values, as when a column is replaced under the old name. In alkane units.

The equations are in docs/methods.md.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from rilib.stats.constants import GROSS
from rilib.stats.limits import LEAST_OUTLIER, OUTLIER_SDS
from rilib.stats.robust import MAD_TO_SD

_ON_EACH_SIDE = 2  # batches, at least
FEWEST_BATCHES = 2 * _ON_EACH_SIDE
_NEAR = 3  # batches on each side, that tell a step from a drift
_FEWEST_MOVED, _SHARE_MOVED = 3, 1 / 3  # of the compounds compared
_FEW_BATCHES = 3  # widens the limit, as few batches may agree by luck


class Change(NamedTuple):
    first: int  # the position of the first batch after it
    steps: pd.Series  # of the analytes that moved
    compared: int  # analytes


def changes(table: pd.DataFrame) -> list[Change]:
    """In order. `table` has a row per batch, in the order of time, and a column per analyte."""
    table = table.loc[:, table.count() >= FEWEST_BATCHES]
    if table.shape[1] < _FEWEST_MOVED:
        return []
    successive = table.ffill().diff().where(table.notna()).abs()
    sd = MAD_TO_SD * np.nanmedian(successive) / 2**0.5
    limit = max(OUTLIER_SDS * sd * (1 + _FEW_BATCHES / (len(table) - 2)), LEAST_OUTLIER)  # (C.1)
    return _within(_smoothed(table), 0, limit)


def _smoothed(table: pd.DataFrame) -> pd.DataFrame:
    """A running median of three keeps a step, and removes a single batch that lies out."""
    x = np.pad(table.ffill().bfill().to_numpy(), ((1, 1), (0, 0)), mode="reflect")
    return pd.DataFrame(np.median([x[:-2], x[1:-1], x[2:]], axis=0), table.index, table.columns).where(table.notna())


def _within(table: pd.DataFrame, start: int, limit: float) -> list[Change]:
    """The largest step, if it is one, and then those before and after it."""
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
    return [*_within(before, start, limit), change, *_within(after, start + split, limit)]


def _best_split(table: pd.DataFrame) -> int:
    """(C.2): how many batches come before it."""
    x = (table.ffill().bfill() - table.median()).fillna(0).to_numpy().clip(-GROSS, GROSS)
    B, k = len(x), np.arange(_ON_EACH_SIDE, len(x) - _ON_EACH_SIDE + 1)
    explained = ((x - x.mean(axis=0)).cumsum(axis=0)[k - 1] ** 2).sum(axis=1) / (k * (B - k))
    return int(k[explained.argmax()])
