"""Add plain statistics and a grade to each consensus, and apply a policy that replaces its centre or tolerance."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rilib.model.options import Centre
from rilib.stats.constants import GAP, NARROWEST, NORMAL_95
from rilib.stats.groups import Floats, medians, ranges, sums
from rilib.stats.model import Fit
from rilib.stats.robust import algorithm_a_by


@dataclass(frozen=True)
class Policy:
    """How the consensus and its tolerance are taken. With neither `window` nor `sd`, the tolerance is calibrated."""

    centre: Centre = "weighted"
    window: float | None = None  # a fixed half-width, in alkane units
    sd: float | None = None  # or this many standard deviations

    def __str__(self) -> str:
        width = f"{self.window:g}" if self.window else f"{self.sd:g} SD" if self.sd else "calibrated tolerance"
        return f"{self.centre} ± {width}"


def summarise(fit: Fit, policy: Policy) -> pd.DataFrame:
    """Make the rows of the table `consensus` under the policy. No policy averages groups that have no majority."""
    summary = _described(fit)
    has_majority, centre = summary.pop("has_majority"), summary["ri"]
    if policy.centre == "algorithm-a":
        independent = _independent(fit)
        centre = algorithm_a_by(independent["ri"], independent["analyte_row"], NARROWEST / 2)["mean"]
    elif policy.centre != "weighted":
        centre = summary[policy.centre]
    centre = centre.where(has_majority, summary["ri"])
    tolerance = summary["tolerance"] + (centre - summary["ri"]).abs()  # still holds all of the calibrated window
    assumed = pd.Series(fit.model.window.is_assumed and not policy.window, index=summary.index)
    if policy.sd:
        sd = summary["sd"].fillna(summary["sd_within"]).where(has_majority)
        tolerance, assumed = (policy.sd * sd).clip(lower=NARROWEST).fillna(tolerance), assumed & sd.isna()
    if policy.window:
        chosen = fit.source_values[fit.source_values["is_chosen"]]
        tolerance = policy.window + chosen.groupby("analyte_row")["group_ri"].max() - summary["ri"]
    return summary.assign(ri=centre, tolerance=tolerance, assumed=assumed)


def sides(fit: Fit, policy: Policy) -> pd.DataFrame:
    """The groups of disputed analytes: `analyte`, `side`, `ri`, `tolerance`, and a row per `source` with its `n`."""
    rows = fit.source_values[fit.analytes["disputed"].to_numpy()[fit.source_values["analyte_row"]]]
    side = rows["group"] - rows.groupby("analyte")["group"].transform("min") + 1
    rows = rows.assign(side=side, ri=rows["group_ri"], tolerance=float(policy.window or 0) or rows["group_tolerance"])
    return rows.groupby(["analyte", "side", "ri", "tolerance", "source"], as_index=False)[["n"]].sum()


def own_windows(fit: Fit, summary: pd.DataFrame, policy: Policy) -> pd.DataFrame:
    """`fit.method_values`, with the policy's `tolerance` for each method's next run."""
    own = fit.method_values
    if policy.window:
        return own.assign(tolerance=float(policy.window), assumed=False)
    if policy.sd:
        general = summary.iloc[fit.source_values["analyte_row"].iloc[own["source_value_row"]]].set_axis(own.index)
        return own.assign(
            **{name: own[name].where(general["disputed"], general[name]) for name in ("tolerance", "assumed")}
        )
    return own


def _independent(fit: Fit) -> pd.DataFrame:
    """The source values that are not copies."""
    return fit.source_values[fit.source_values["original"] == fit.source_values.index]


def _described(fit: Fit) -> pd.DataFrame:
    """Add the plain statistics. Each independent source counts once; only `n` and the range count single values."""
    independent, is_shared = _independent(fit), fit.analytes["n_sources"].to_numpy() > 1
    analyte, x, replicates = (independent[name].to_numpy() for name in ("analyte_row", "ri", "n"))
    count = np.bincount(analyte)
    median, mean = medians(analyte, x), sums(analyte, x) / count
    variance = sums(analyte, (x - mean[analyte]) ** 2) / np.where(count > 1, count - 1, np.nan)

    source_value_row, ri = (fit.levels.values[name].to_numpy() for name in ("source_value_row", "ri"))
    source_mean = sums(source_value_row, ri) / np.bincount(source_value_row)
    squares = sums(source_value_row, (ri - source_mean[source_value_row]) ** 2)
    freedom = sums(analyte, replicates - 1)
    within = sums(analyte, squares[independent.index]) / np.where(freedom > 0, freedom, np.nan)
    between = variance - np.nan_to_num(within) * sums(analyte, 1 / replicates) / count

    of_value = fit.source_values["analyte_row"].to_numpy()[source_value_row]
    minimum, maximum = ranges(of_value, ri)
    return fit.analytes.assign(
        uncertainty=np.sqrt(np.where(fit.analytes["has_majority"], _variance_of_consensus(fit), variance)),
        n=np.bincount(of_value),
        median=median,
        mad=np.where(is_shared, medians(analyte, abs(x - median[analyte])), np.nan),
        mean=mean,
        sd=np.where(is_shared, np.sqrt(variance), np.nan),
        minimum=minimum,
        maximum=maximum,
        sd_within=np.sqrt(within),
        sd_between=np.where(is_shared, np.sqrt(between.clip(0)), np.nan),
        grade=_grades(fit),
    )


def _variance_of_consensus(fit: Fit) -> Floats:
    """Estimate it from the precision of the sources that give it, or from their disagreement if that is larger.

    Until a source has been compared with others, its assumed variance counts as one of its own values.
    """
    row, ri = (fit.levels.values[name].to_numpy() for name in ("source_value_row", "ri"))
    d = ri - fit.source_values["ri"].to_numpy()[row]
    rows = _independent(fit).loc[lambda each: each["is_chosen"]]
    squares, m = (sums(row, (abs(d) <= GAP) * terms)[rows.index] for terms in (d**2, 1))
    own = (rows["variance"] + squares) / (m.clip(1) * rows["n_batches"])
    analyte, variance = rows["analyte_row"].to_numpy(), rows["variance"].where(rows["compared"] > 0, own)
    n = np.bincount(analyte)
    external = sums(analyte, rows["delta"].to_numpy() ** 2) / (n * (n - 1).clip(1))
    return np.asarray(np.maximum(1 / sums(analyte, 1 / variance.to_numpy()), external))


def _grades(fit: Fit) -> NDArray[np.str_]:
    """Grade each consensus by how many sources agree (see `model/grades.py`). A tight compilation counts as several."""
    rows = _independent(fit)
    analyte = rows["analyte_row"].to_numpy()
    apart = rows["delta"].abs() * np.where(np.bincount(rows["group"])[rows["group"]] == 2, 2, 1)  # two, from each other
    is_close = (rows["residual"].abs() <= rows["limit"]) & (apart <= fit.model.shift_limit)
    agrees = (rows["is_chosen"] & is_close).to_numpy()
    has_majority = fit.analytes["has_majority"] & (
        sums(analyte, agrees * rows["share"]) > fit.analytes["n_sources"] / 2
    )
    agreeing = sums(analyte, agrees * rows["count"].mask(NORMAL_95 * rows["deviation"] > GAP, 1))
    is_repeated = sums(analyte, agrees & (rows["n"] > 1)) > 0
    return np.select([~has_majority, agreeing >= 5, agreeing >= 3, (agreeing == 2) | is_repeated], list("DABC"), "D")
