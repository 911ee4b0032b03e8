"""Markers and control compounds against the lab's limits."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rilib.curation.limits import Limits
from rilib.stats.groups import Floats
from rilib.studies.qc.control_charts import Chart


@dataclass(frozen=True)
class Check:
    """One limit on one marker or compound. `value` is what is held against the limit; `where` names its worst run."""

    name: str  # of the limit
    title: str
    chart: Chart
    value: float
    limit: float
    unit: str = ""
    where: str = ""
    applies: bool = True

    @property
    def excess(self) -> float:
        """Above zero, the limit is not met."""
        beyond = self.limit - self.value if self.name.endswith("_min") else abs(self.value) - self.limit
        return round(beyond, 9) if self.applies else -math.inf

    @property
    def failed(self) -> bool:
        return bool(self.excess > 0)


def marker_checks(chart: Chart, limits: Limits) -> list[Check]:
    times = chart.rows["value"]
    rsd = 100 * times.std() / times.mean()
    return _known([Check("marker_rsd", "RSD of marker times", chart, rsd, limits.marker_rsd, "%")])


def control_checks(chart: Chart, limits: Limits, unit: float) -> list[Check]:
    """`unit` is an alkane unit on the chart's scale."""
    rows, ri = chart.rows, chart.rows["value"].to_numpy()
    day = rows["day"].factorize()[0]
    replicates = np.bincount(day)
    means = np.bincount(day, ri) / replicates
    within = _holding_95((ri - means[day])[replicates[day] > 1])
    across = _holding_95(means - means.mean()) if len(means) > 1 else math.nan
    drift = chart.drift if chart.monthly else math.nan

    def worst(name: str, title: str, column: ArrayLike, limit: float, unit: str = "") -> Check:
        values = np.asarray(column, float)
        at = int(np.nan_to_num(-values if name.endswith("_min") else np.abs(values), nan=-np.inf).argmax())
        return Check(name, title, chart, float(values[at]), limit, unit, rows["run"].iloc[at])

    checks = [
        Check("within_day", "Replicates within a day", chart, within, limits.within_day * unit, "RI"),
        Check("across_days", "Means across days", chart, across, limits.across_days * unit, "RI"),
        worst("control", "Distance from the library", ri - rows["library_ri"].to_numpy(), limits.control * unit, "RI"),
        Check("drift", "Steady drift", chart, drift, limits.drift * unit, "RI/month", applies="trend" in chart.kinds),
        worst("asymmetry_min", "Lowest asymmetry", rows["asymmetry"], limits.asymmetry_min),
        worst("asymmetry_max", "Highest asymmetry", rows["asymmetry"], limits.asymmetry_max),
        worst("tailing_min", "Lowest tailing factor", rows["tailing"], limits.tailing_min),
        worst("tailing_max", "Highest tailing factor", rows["tailing"], limits.tailing_max),
        worst("resolution_min", "Lowest resolution", rows["resolution"], limits.resolution_min),
        worst("purity_min", "Lowest spectral purity", rows["purity"], limits.purity_min, "%"),
    ]
    return _known(checks)


def _holding_95(deviations: Floats) -> float:
    """The half-width that holds 95% of them; of twenty or fewer, the largest."""
    return float(np.quantile(np.abs(deviations), 0.95, method="higher")) if len(deviations) else math.nan


def _known(checks: list[Check]) -> list[Check]:
    return [check for check in checks if not math.isnan(check.value)]
