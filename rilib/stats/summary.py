"""The plain statistics that are kept beside a consensus, and the policies that take them for it instead."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rilib.stats.agreement import spread
from rilib.stats.consensus import GROSS
from rilib.stats.groups import Bools, Floats, medians, sums
from rilib.stats.model import Fit
from rilib.stats.robust import algorithm_a_by
from rilib.stats.tolerance import NARROWEST, trust_in

Centre = Literal["weighted", "median", "mean", "algorithm-a"]

_FEWEST_SOURCES = 3  # that share analytes: with fewer, a window counts as assumed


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
    """`fit.analytes` under the policy, with the other columns of the table `consensus`."""
    summary = _described(fit)
    centre = summary["ri"]
    if policy.centre == "algorithm-a":
        independent = _independent(fit)
        centre = algorithm_a_by(independent["ri"], independent["analyte_row"], NARROWEST / 2)["mean"]
    elif policy.centre != "weighted":
        centre = summary[policy.centre]
    tolerance = summary["tolerance"] + (centre - summary["ri"]).abs()  # still holds all of the calibrated window
    assumed = pd.Series(_window_is_assumed(fit) and not policy.window, index=summary.index)
    if policy.sd:
        sd = summary["sd"].fillna(summary["sd_within"])
        tolerance, assumed = (policy.sd * sd).clip(lower=NARROWEST).fillna(tolerance), assumed & sd.isna()
    return summary.assign(ri=centre, tolerance=policy.window or tolerance, assumed=assumed)


def own_windows(fit: Fit, summary: pd.DataFrame, policy: Policy) -> pd.DataFrame:
    """`fit.method_values`, with the policy's `tolerance` for each method's next run."""
    own = fit.method_values
    if policy.window or policy.sd:
        analyte_row = fit.source_values["analyte_row"].to_numpy()[own["source_value_row"]]
        return own.assign(**{name: summary[name].to_numpy()[analyte_row] for name in ("tolerance", "assumed")})
    return own


def _window_is_assumed(fit: Fit) -> bool:
    """That for a new source: whether the default has the larger part in it, or too few sources bear it out."""
    shared = fit.model.effects.compared
    return bool(trust_in(shared.sum()) < 1 / 2 or np.count_nonzero(shared) < _FEWEST_SOURCES)


def _independent(fit: Fit) -> pd.DataFrame:
    """The source values that are not copies."""
    return fit.source_values[fit.source_values["original"] == fit.source_values.index]


def _described(fit: Fit) -> pd.DataFrame:
    """Each independent source counts once, whatever its replicates. Only `n` and the range are of single values."""
    independent, n_sources = _independent(fit), fit.analytes["n_sources"].to_numpy()
    analyte, x, replicates = (independent[name].to_numpy() for name in ("analyte_row", "ri", "n"))
    median, mean = medians(analyte, x), sums(analyte, x) / n_sources
    variance = sums(analyte, (x - mean[analyte]) ** 2) / np.where(n_sources > 1, n_sources - 1, np.nan)

    source_value_row, ri = (fit.levels.values[name].to_numpy() for name in ("source_value_row", "ri"))
    source_mean = sums(source_value_row, ri) / np.bincount(source_value_row)
    squares = sums(source_value_row, (ri - source_mean[source_value_row]) ** 2)
    freedom = sums(analyte, replicates - 1)
    within = sums(analyte, squares[independent.index]) / np.where(freedom > 0, freedom, np.nan)
    between = variance - np.nan_to_num(within) * sums(analyte, 1 / replicates) / n_sources

    analyte_row = fit.source_values["analyte_row"].to_numpy()[source_value_row]
    singles = pd.Series(ri).groupby(analyte_row).agg(["size", "min", "max"])
    agreeing = sums(analyte, _agree(fit, independent))
    has_majority = agreeing > n_sources / 2
    disagreement = np.sqrt(np.where(n_sources > 1, variance, within))
    return fit.analytes.assign(
        uncertainty=np.fmax(fit.analytes["uncertainty"], np.where(has_majority, 0, disagreement)),  # (4.7)
        n=singles["size"],
        median=median,
        mad=np.where(n_sources > 1, medians(analyte, abs(x - median[analyte])), np.nan),
        mean=mean,
        sd=np.sqrt(variance),
        minimum=singles["min"],
        maximum=singles["max"],
        sd_within=np.sqrt(within),
        sd_between=np.sqrt(between.clip(0)),
        grade=_grades(agreeing, has_majority, has_replicates=freedom > 0),
    )


def _agree(fit: Fit, source_values: pd.DataFrame) -> Bools:
    """Which lie within their limit (8.4), with no gross error. An only source must also mostly agree with itself."""
    analytes, own = fit.analytes.iloc[source_values["analyte_row"]], spread(fit.levels).loc[source_values.index]
    within_limit = (source_values["residual"].abs() <= source_values["limit"]).to_numpy()
    near = abs(source_values["ri"].to_numpy() - analytes["ri"].to_numpy()) <= GROSS
    borne_out = (analytes["n_sources"].to_numpy() > 1) | (own["agreeing"] > own["n"] / 2).to_numpy()
    return np.asarray(within_limit & near & borne_out)


def _grades(agreeing: Floats, has_majority: Bools, has_replicates: Bools) -> NDArray[np.str_]:
    """The first that applies. `model/grades.py` has them in words."""
    rules = [
        (~has_majority, "D"),
        (agreeing >= 5, "A"),
        (agreeing >= 3, "B"),
        ((agreeing == 2) | has_replicates, "C"),
    ]
    return np.select([applies for applies, _ in rules], [grade for _, grade in rules], "D")
