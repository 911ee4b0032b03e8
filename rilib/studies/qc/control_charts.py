"""Marker times and control compounds' indices as control charts: each alone, and all together."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from rilib.stats.control import FALSE_ALARMS, ControlChart, control_chart
from rilib.stats.precision import rounding_step

_MONTH = 30.44  # days
_SHORTEST_DATED = 7  # days: over less, a rate per month would be a wild extrapolation


@dataclass(frozen=True)
class Track:
    """`rows` are the History's rows behind it. `points` is indexed by point, and has time, label and value."""

    name: str
    unit: str
    dated: bool
    rows: pd.DataFrame
    points: pd.DataFrame
    chart: ControlChart

    @cached_property
    def monthly(self) -> bool:
        return bool(self.dated and np.ptp(self.points["time"].to_numpy()) >= _SHORTEST_DATED)

    @cached_property
    def drift(self) -> float:
        """The steady change, in `drift_unit`."""
        steps = np.ptp(self.points["time"].to_numpy()) / max(np.ptp(self.points.index), 1)
        return float(self.chart.slope * (_MONTH if self.monthly else steps)) if len(self.points) > 2 else np.nan

    @property
    def drift_unit(self) -> str:
        single = self.rows["injection"].nunique() == len(self.points)
        return f"{self.unit}/{'month' if self.monthly else 'run' if single else 'batch'}"

    @property
    def kinds(self) -> list[str]:
        return list(dict.fromkeys(pattern.kind for pattern in self.chart.patterns))


@dataclass(frozen=True)
class Tracks:
    """`together` follows the median of each one's distance from its own usual value; None for fewer than two."""

    each: list[Track]
    together: Track | None

    @property
    def all(self) -> list[Track]:
        return [self.together, *self.each] if self.together else self.each


def tracks_of(rows: pd.DataFrame, together: str, unit: str, dated: bool, least: float) -> Tracks:
    """Chart a History's markers or peaks. Changes smaller than `least` do not matter."""
    if rows.empty:
        return Tracks([], None)
    floor = max(0.4 * rounding_step(rows["value"], rows["subject"]).median(), least / 50)

    places = rows.groupby("point")[["time", "label"]].first()

    def track(name: str, own: pd.DataFrame, values: pd.Series, alpha: float) -> Track:
        points = places.assign(value=values)[values.notna()]
        chart = control_chart(points["time"], points["value"], floor=floor, least=least, alpha=alpha)
        return Track(name, unit, dated, own, points, chart)

    table = rows.pivot_table("value", "point", "subject", aggfunc="mean")
    alpha = FALSE_ALARMS / table.shape[1]  # so that more markers bring no more false alarms
    own = dict(list(rows.groupby("subject")))
    each = [track(own[key]["name"].iloc[0], own[key], table[key], alpha) for key in table.median().sort_values().index]
    return Tracks(each, track(together, rows, _common_shift(table), FALSE_ALARMS) if len(each) > 1 else None)


def _common_shift(table: pd.DataFrame) -> pd.Series:
    """Each row's effect by median polish, which neither a missing nor a wrong value disturbs."""
    shift = pd.Series(0.0, index=table.index)
    for _ in range(5):
        shift = (table - table.sub(shift, axis="index").median()).median(axis="columns")
    return shift
