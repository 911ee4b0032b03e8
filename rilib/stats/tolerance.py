"""Windows that hold 95% of new values, and limits beyond which a value is an outlier. All in alkane units."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rilib.stats.curves import KNOTS, knot_shares
from rilib.stats.groups import Floats
from rilib.stats.robust import MAD_TO_SD

COVERAGE = 0.95
GROSS = 50.0  # a value farther off than this is a misidentification, which no window is meant to hold
NARROWEST = 1.0  # indices are often whole numbers
STRAY = 3.8  # SDs: one normal value in 7,000 lies farther out
LEAST_STRAY = 2.0  # a good lab repeats itself no better from day to day

# The powers assumed of an analyte's own scatter, of 1 + 1/n, and of its doubt, which already says half of what n does.
_POWERS = (0.7, 0.25, 0.5)
_POWERS_WORTH, _REGION_WORTH, _OWN_WORTH, _DEFAULT_WORTH = 200, 100, 1, 20  # each as a number of values
# Errors have long tails, so windows that differ a little less than the errors do hold as many values in less width.
_EVENING = 0.9
_MOST_CASES = 20_000


@dataclass(frozen=True)
class Window:
    """How an analyte's tolerance follows from the evidence on it: a product of powers, and a factor for its region.

    Evidence is a frame with a row per analyte: `ri`; `n`, the sources (or batches) behind it; `scatter`, the sum of
    their distances from `ri`; and `doubt`, how unsure these sources (or batches) leave it, in index units.
    """

    usual: float  # the mean error of a new value
    log_factors: list[float]  # the base half-width, the three powers, and a factor at each knot

    def tolerance(self, evidence: pd.DataFrame) -> Floats:
        terms, (base, *factors) = _terms(evidence, self.usual), self.log_factors
        region = np.interp(evidence["ri"], KNOTS, factors[len(_POWERS) :])
        return np.clip(np.exp(base + terms @ factors[: len(_POWERS)] + region), NARROWEST, GROSS)


def default_window(sd: float) -> Window:
    """For normal errors of this SD: 1.96 SD, and more where there is little to go by."""
    return Window(0.8 * sd, [float(np.log(1.96 * sd)), 0.5, 0.5, 0.25, *[0.0] * len(KNOTS)])


def calibrate(cases: pd.DataFrame, n_groups: int, default: Window) -> Window:
    """The window that holds 95% of the cases: evidence without some source (or batch), and the `error` of its value.

    Few cases leave it near the default. Few sources can agree by luck, so they leave it wider than their cases suggest.
    """
    cases = cases[cases["error"].abs() <= GROSS]
    if cases.empty:
        return default
    count = len(cases)
    if count > _MOST_CASES:
        cases = cases.iloc[np.lexsort((cases["ri"].round(6), cases["error"].round(6)))[:: count // _MOST_CASES + 1]]
    error = np.maximum(cases["error"].abs().to_numpy(), NARROWEST / 10)
    usual = float(error.mean())
    design = np.c_[np.ones(len(cases)), _terms(cases, usual), knot_shares(cases["ri"].to_numpy())]
    factors = _EVENING * _fit_scale(design, error)
    level = 1 - (1 - COVERAGE) * n_groups / (n_groups + 2)  # the worst source so far is seldom the worst there is
    factors[0] += np.log(np.quantile(error / np.exp(design @ factors), level, method="weibull"))

    trust = count / (count + _DEFAULT_WORTH)
    if np.mean(design @ factors) < np.log(default.tolerance(cases)).mean():
        trust *= 1 - 1 / n_groups
    blended = trust * factors + (1 - trust) * np.array(default.log_factors)
    return Window(usual**trust * default.usual ** (1 - trust), blended.tolist())


def outlier_limit(deviations: Floats, default: float, least: float) -> float:
    """Nearly four times the root mean square of the deviations that it holds: 3.8 SD if normal, more for long tails.

    It grows from the median outwards, so that outliers cannot widen it. Few deviations leave it near the default.
    """
    size = np.sort(abs(deviations))
    if not size.size:
        return default
    reached = np.maximum(STRAY * np.sqrt(np.cumsum(size**2) / np.arange(1, len(size) + 1)), least)
    start = np.searchsorted(size, max(STRAY * MAD_TO_SD * np.median(size), least), "right") - 1
    limit = reached[start:][reached[start:] < np.r_[size[start + 1 :], np.inf]][0]
    trust = len(size) / (len(size) + _DEFAULT_WORTH)
    return float(limit**trust * default ** (1 - trust))


def _terms(evidence: pd.DataFrame, usual: float) -> Floats:
    n = evidence["n"].to_numpy(float).clip(1)
    own = (_OWN_WORTH + evidence["scatter"].to_numpy() * np.sqrt(1 - 1 / n) / usual) / (_OWN_WORTH + n - 1)
    doubt = np.minimum(evidence["doubt"].to_numpy() / usual, 3)
    return np.asarray(np.log(np.c_[own, 1 + 1 / n, 1 + doubt**2]))


def _fit_scale(design: Floats, error: Floats) -> Floats:
    """Regress the mean error on the design, in logarithms, by Fisher scoring with the assumed factors as a ridge."""
    assumed = np.r_[0, _POWERS, np.zeros(len(KNOTS))]
    assumed[0] = np.log(np.mean(error / np.exp(design @ assumed)))
    worth = np.r_[0, np.full(len(_POWERS), _POWERS_WORTH), np.full(len(KNOTS), _REGION_WORTH)]
    inverse = np.linalg.inv(design.T @ design + np.diag(worth))
    factors = assumed.copy()
    for _ in range(15):
        score = np.minimum(error / np.exp(design @ factors), 8) - 1
        factors += inverse @ (design.T @ score - worth * (factors - assumed))
    return np.asarray(factors)
