"""Control charts of marker times and control compounds' indices, and their checks against the lab's limits."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rilib import progress
from rilib.curation.lab_settings import Limits
from rilib.model.errors import Finding
from rilib.stats.control import FALSE_ALARMS, ControlChart, control_chart
from rilib.stats.groups import Bools, Floats
from rilib.stats.interlab import rounding_step

_MONTH = 30.44  # days
_SHORTEST_DATED = 7  # days: over less, a rate per month would be a wild extrapolation
# Identical values must not make every later one an outlier, so a chart's SD is at least the larger of these.
_SD_PER_ROUNDING_STEP = 0.4
_LEAST_CHANGE_IN_SDS = 50  # the smallest change that matters is at most so many SDs
_POLISH_ROUNDS = 5


@dataclass(frozen=True)
class Chart:
    """The control chart of one marker or compound, or of all together.

    `rows` are the History's rows behind it. `points` is indexed by point, and has time, label and value.
    `fit` has their centre line and SD, and the patterns and outliers among them.
    """

    name: str
    unit: str
    dated: bool
    rows: pd.DataFrame
    points: pd.DataFrame
    fit: ControlChart

    @cached_property
    def monthly(self) -> bool:
        return bool(self.dated and np.ptp(self.points["time"].to_numpy()) >= _SHORTEST_DATED)

    @cached_property
    def drift(self) -> float:
        """The steady change over time, in `drift_unit`."""
        if len(self.points) <= 2:
            return np.nan
        between_points = np.ptp(self.points["time"].to_numpy()) / max(np.ptp(self.points.index), 1)
        return float(self.fit.slope * (_MONTH if self.monthly else between_points))

    @property
    def drift_unit(self) -> str:
        if self.monthly:
            return f"{self.unit}/month"
        a_point_per_run = self.rows["injection"].nunique() == len(self.points)
        return f"{self.unit}/{'run' if a_point_per_run else 'batch'}"

    @property
    def is_shift(self) -> bool:
        """Whether it follows the common shift of several, rather than one's own values."""
        return self.rows["subject"].nunique() > 1

    @property
    def kinds(self) -> list[str]:
        return list(dict.fromkeys(pattern.kind for pattern in self.fit.patterns))


@dataclass(frozen=True)
class Charts:
    """A chart for each marker or compound and, if there are several, one for all `together`.

    That one follows the median of each one's distance from its own usual value.
    """

    each: list[Chart]
    together: Chart | None

    @property
    def all(self) -> list[Chart]:
        return [self.together, *self.each] if self.together else self.each


def charts_of(rows: pd.DataFrame, together: str, unit: str, dated: bool, least: float) -> Charts:
    """Chart a History's markers or peaks. `together` names their common chart; changes under `least` do not matter."""
    if rows.empty:
        return Charts([], None)
    step = rounding_step(rows["value"], rows["subject"]).median()
    floor = max(_SD_PER_ROUNDING_STEP * step, least / _LEAST_CHANGE_IN_SDS)
    places = rows.groupby("point")[["time", "label"]].first()

    def chart(name: str, own: pd.DataFrame, values: pd.Series, alpha: float) -> Chart:
        points = places.assign(value=values)[values.notna()]
        fit = control_chart(points["time"], points["value"], floor=floor, least=least, alpha=alpha)
        return Chart(name, unit, dated, own, points, fit)

    table = rows.pivot_table("value", "point", "subject", aggfunc="mean")
    alpha = FALSE_ALARMS / table.shape[1]  # so that more markers bring no more false alarms
    own, in_elution_order = dict(list(rows.groupby("subject"))), table.median().sort_values().index
    subjects = progress.each(in_elution_order, f"Charting {together}")
    each = [chart(own[subject]["name"].iloc[0], own[subject], table[subject], alpha) for subject in subjects]
    return Charts(each, chart(together, rows, _common_shift(table), FALSE_ALARMS) if len(each) > 1 else None)


def _common_shift(table: pd.DataFrame) -> pd.Series:
    """Find each point's common shift by median polish, which neither a missing nor a wrong value disturbs."""
    shift = pd.Series(0.0, index=table.index)
    for _ in range(_POLISH_ROUNDS):
        shift = (table - table.sub(shift, axis="index").median()).median(axis="columns")
    return shift


@dataclass(frozen=True)
class Check:
    """One limit on one marker or compound. `value` is what is held against the limit; `where` names its worst run.

    `series` has the numbers that the value sums up, indexed by time and named for what they are.
    """

    name: str  # of the limit
    title: str
    chart: Chart
    series: pd.Series
    value: float
    limit: float
    unit: str = ""
    where: str = ""
    applies: bool = True

    @property
    def bounds(self) -> list[Floats]:
        """The limit at each time of the series: one line, or one on each side of zero. A drift's lines fan out."""
        time = self.series.index.to_numpy(float)
        line = self.limit * ((time - time.min()) / _MONTH if self.name == "drift" else np.ones(len(time)))
        return [line] if self.name.endswith(("_min", "_max")) else [line, -line]

    @property
    def past(self) -> Bools:
        """Which of the series lie beyond the limit's lines. A drift is of the whole series, so none does."""
        values = self.series.to_numpy(float)
        beyond = self.limit - values if self.name.endswith("_min") else np.abs(values) - self.limit
        return np.asarray((beyond.round(9) > 0) & (self.name != "drift"))

    @property
    def excess(self) -> float:
        """How far the value is past the limit. It is zero or less if the limit is met."""
        beyond = self.limit - self.value if self.name.endswith("_min") else abs(self.value) - self.limit
        return round(beyond, 9) if self.applies else -math.inf

    @property
    def failed(self) -> bool:
        return bool(self.excess > 0)


class Panel(NamedTuple):
    """What one figure shows: a control chart or, given a `check`, its numbers against the limit."""

    chart: Chart
    check: Check | None = None
    findings: tuple[Finding, ...] = ()  # what it is the evidence for


def marker_checks(chart: Chart, limits: Limits) -> list[Check]:
    times = chart.rows["value"].to_numpy()
    off = pd.Series(100 * (times / times.mean() - 1), chart.rows["time"], name="% from the mean time")
    return _known([Check("marker_rsd", "RSD of marker times", chart, off, off.std(), limits.marker_rsd, "%")])


def control_checks(chart: Chart, limits: Limits, unit: float) -> list[Check]:
    """Check a control compound against each limit that it has data for. `unit` is an alkane unit on its scale."""
    rows, ri, time = chart.rows, chart.rows["value"].to_numpy(), chart.rows["time"].to_numpy()
    day = rows["day"].factorize()[0]
    replicates = np.bincount(day)
    means = np.bincount(day, ri) / replicates
    in_day = pd.Series(ri - means[day], time, name="RI minus its day's mean")[replicates[day] > 1]
    of_days = pd.Series(means - means.mean(), np.bincount(day, time) / replicates, name="day's mean minus the mean")
    within = _holding_95(in_day.to_numpy())
    across = _holding_95(of_days.to_numpy()) if len(means) > 1 else math.nan
    drift = chart.drift if chart.monthly else math.nan
    change = pd.Series(ri - chart.fit.centre, time, name="RI minus its starting level")

    def worst(name: str, title: str, measure: str, column: ArrayLike, limit: float, unit: str = "") -> Check:
        values = np.asarray(column, float)
        at = int(np.nan_to_num(-values if name.endswith("_min") else np.abs(values), nan=-np.inf).argmax())
        series = pd.Series(values, time, name=measure)
        return Check(name, title, chart, series, float(values[at]), limit, unit, rows["run"].iloc[at])

    off, is_sure = ri - rows["library_ri"].to_numpy(), "trend" in chart.kinds
    checks = [
        Check("within_day", "Replicates within a day", chart, in_day, within, limits.within_day * unit, "RI"),
        Check("across_days", "Means across days", chart, of_days, across, limits.across_days * unit, "RI"),
        worst("control", "Distance from the library", "RI minus the library's", off, limits.control * unit, "RI"),
        Check("drift", "Steady drift", chart, change, drift, limits.drift * unit, "RI/month", applies=is_sure),
        worst("asymmetry_min", "Lowest asymmetry", "asymmetry", rows["asymmetry"], limits.asymmetry_min),
        worst("asymmetry_max", "Highest asymmetry", "asymmetry", rows["asymmetry"], limits.asymmetry_max),
        worst("tailing_min", "Lowest tailing factor", "tailing factor", rows["tailing"], limits.tailing_min),
        worst("tailing_max", "Highest tailing factor", "tailing factor", rows["tailing"], limits.tailing_max),
        worst("resolution_min", "Lowest resolution", "resolution", rows["resolution"], limits.resolution_min),
        worst("purity_min", "Lowest spectral purity", "purity, %", rows["purity"], limits.purity_min, "%"),
    ]
    return _known(checks)


def _holding_95(deviations: Floats) -> float:
    """Return the half-width that holds 95% of the deviations. Of twenty or fewer, that is the largest."""
    return float(np.quantile(np.abs(deviations), 0.95, method="higher")) if len(deviations) else math.nan


def _known(checks: list[Check]) -> list[Check]:
    return [check for check in checks if not math.isnan(check.value)]
