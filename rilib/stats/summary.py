"""The plain statistics that are kept beside a consensus, and the policies that take them for it instead."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from rilib.stats.groups import medians, sums
from rilib.stats.model import Fit
from rilib.stats.robust import algorithm_a_by
from rilib.stats.tolerance import NARROWEST

Centre = Literal["weighted", "median", "mean", "algorithm-a"]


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
        counted = _counted(fit)
        centre = algorithm_a_by(counted["ri"], counted["analyte_row"], NARROWEST / 2)["mean"]
    elif policy.centre != "weighted":
        centre = summary[policy.centre]
    tolerance = summary["tolerance"] + (centre - summary["ri"]).abs()  # still holds all of the calibrated window
    if policy.sd:
        tolerance = (policy.sd * summary["sd"].fillna(summary["sd_within"])).clip(lower=NARROWEST).fillna(tolerance)
    return summary.assign(ri=centre, tolerance=policy.window or tolerance)


def own_windows(fit: Fit, summary: pd.DataFrame, policy: Policy) -> pd.DataFrame:
    """Per opinion: `analyte`, `source`, `ri`, `n`, and the `tolerance` for its source's next run under the policy."""
    own = fit.opinions[["analyte", "source", "ri", "n", "tolerance"]]
    if policy.window or policy.sd:
        return own.assign(tolerance=summary["tolerance"].to_numpy()[fit.opinions["analyte_row"]])
    return own


def _counted(fit: Fit) -> pd.DataFrame:
    return fit.opinions[fit.opinions["original"] == fit.opinions.index]


def _described(fit: Fit) -> pd.DataFrame:
    """Each independent source counts once, whatever its replicates. Only `n` and the range are of single values."""
    counted, sources = _counted(fit), fit.analytes["n_sources"].to_numpy()
    analyte, ri = counted["analyte_row"].to_numpy(), counted["ri"].to_numpy()
    median, mean = medians(analyte, ri), sums(analyte, ri) / sources
    variance = sums(analyte, (ri - mean[analyte]) ** 2) / np.where(sources > 1, sources - 1, np.nan)

    opinion, value = fit.levels.values["opinion_row"].to_numpy(), fit.levels.values["ri"]
    squares = sums(opinion, (value.to_numpy() - (sums(opinion, value.to_numpy()) / np.bincount(opinion))[opinion]) ** 2)
    freedom = sums(analyte, counted["n"].to_numpy() - 1)
    within = sums(analyte, squares[counted.index]) / np.where(freedom > 0, freedom, np.nan)
    between = variance - np.nan_to_num(within) * sums(analyte, 1 / counted["n"].to_numpy()) / sources
    values = value.groupby(fit.opinions["analyte_row"].to_numpy()[opinion]).agg(["size", "min", "max"])
    agreeing = sums(analyte, (counted["residual"].abs() <= counted["limit"]).to_numpy())
    return fit.analytes.assign(
        n=values["size"],
        median=median,
        mad=np.where(sources > 1, medians(analyte, abs(ri - median[analyte])), np.nan),
        mean=mean,
        sd=np.sqrt(variance),
        minimum=values["min"],
        maximum=values["max"],
        sd_within=np.sqrt(within),
        sd_between=np.sqrt(between.clip(0)),
        grade=np.select(
            [2 * agreeing <= sources, agreeing >= 5, agreeing >= 3, (agreeing == 2) | (freedom > 0)], [*"DABC"], "D"
        ),
    )
