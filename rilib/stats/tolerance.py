"""Step 6: windows that hold 95% of correct new values, calibrated on values that were left out. In alkane units.

    h = exp(c0 + r(mu)) * A**c1 * B**c2 * G**c3    (6.2)

The *evidence* on analytes is a frame with a row for each: `ri`, mu; `n`, how many sources (or batches) stand behind
it; `distance`, D, the sum of their distances from it; and `uncertainty`, u0, how unsure they leave it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rilib.stats.consensus import GROSS
from rilib.stats.curves import KNOTS, knot_shares
from rilib.stats.groups import Floats

COVERAGE = 0.95
NARROWEST = 1.0  # indices are often whole numbers

_NORMAL_95, _NORMAL_MEAN_ERROR = 1.96, 0.8  # SDs: of a normal error, the 95% limit and the mean size
_DEFAULT_POWERS = (0.5, 0.5, 0.25)  # c1, c2 and c3 of a window that has not been calibrated
_PRIOR_POWERS = (0.7, 0.25, 0.5)  # what a calibration draws them towards; G already says half of what B does
_LARGEST_UNCERTAINTY = 3  # mean errors

# How many values each assumption counts as.
_POWERS_WEIGHT = 200  # the prior powers
_REGION_WEIGHT = 100  # at each knot, that the region makes no difference
_USUAL_SCATTER_WEIGHT = 1  # that an analyte scatters as others do
_DEFAULT_WEIGHT = 20  # a default window or limit

_LEAST_ERROR = 0.1  # so that errors that are all zero still have a logarithm
_LARGEST_ERROR_RATIO = 8  # times the error expected: a larger one pulls the fit no harder
_SCORING_ROUNDS = 15
_FLATTENING = 0.9  # errors have long tails, so windows that differ less than they do hold as many in less width
_UNSEEN_GROUPS = 2  # the worst source so far is seldom the worst there is
_MOST_CASES = 20_000  # for speed


@dataclass(frozen=True)
class Window:
    """How an analyte's tolerance follows from the evidence on it."""

    mean_error: float  # E, of a new value
    coefficients: list[float]  # c0, c1, c2, c3, and then r at each knot

    def tolerance(self, evidence: pd.DataFrame) -> Floats:
        """(6.2): the half-width h."""
        c0, c1, c2, c3, *r = self.coefficients
        A, B, G = _terms(evidence, self.mean_error)
        h = np.exp(c0 + np.interp(evidence["ri"], KNOTS, r)) * A**c1 * B**c2 * G**c3
        return np.asarray(np.clip(h, NARROWEST, GROSS))

    def to_json(self) -> dict[str, Any]:
        """Libraries store this: the keys never change."""
        return {"usual": self.mean_error, "log_factors": self.coefficients}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Window":
        return cls(stored["usual"], stored["log_factors"])


def default_window(sd: float) -> Window:
    """(6.3): for normal errors of this SD, 1.96 SD, and more where there is little to go by."""
    return Window(_NORMAL_MEAN_ERROR * sd, [float(np.log(_NORMAL_95 * sd)), *_DEFAULT_POWERS, *[0.0] * len(KNOTS)])


def calibrate(cases: pd.DataFrame, n_groups: int, default: Window) -> Window:
    """The window that holds 95% of the cases: evidence without some source (or batch), and the `error` of its value.

    Few cases leave it near the default. Few groups (sources, or batches) can agree by luck, so they leave it wider than
    their cases suggest.
    """
    cases = cases[cases["error"].abs() <= GROSS]
    if cases.empty:
        return default
    trust = trust_in(len(cases))
    cases = _thinned(cases)
    e = np.maximum(cases["error"].abs().to_numpy(), _LEAST_ERROR)
    E = float(e.mean())
    Z = np.column_stack([np.ones(len(e)), *np.log(_terms(cases, E)), knot_shares(cases["ri"].to_numpy())])  # ln h = Z c

    c = _FLATTENING * _regress_errors(Z, e)  # (6.4)
    P = 1 - (1 - COVERAGE) * n_groups / (n_groups + _UNSEEN_GROUPS)  # (6.5)
    c[0] += np.log(np.quantile(e / np.exp(Z @ c), P, method="weibull"))

    if np.mean(Z @ c) < np.log(default.tolerance(cases)).mean():  # (6.6): narrower than the default
        trust *= 1 - 1 / n_groups
    c = trust * c + (1 - trust) * np.array(default.coefficients)
    return Window(E**trust * default.mean_error ** (1 - trust), c.tolist())


def trust_in(n_cases: int) -> float:
    """The weight, from 0 to 1, of what so many cases show against a default."""
    return n_cases / (n_cases + _DEFAULT_WEIGHT)


def _terms(evidence: pd.DataFrame, E: float) -> tuple[Floats, Floats, Floats]:
    """(6.1): A, the analyte's scatter over the usual one; B, for few sources; and G, for unsure ones."""
    n, D, u0 = (
        evidence["n"].to_numpy(float).clip(1),
        evidence["distance"].to_numpy(),
        evidence["uncertainty"].to_numpy(),
    )
    A = (_USUAL_SCATTER_WEIGHT + D * np.sqrt(1 - 1 / n) / E) / (_USUAL_SCATTER_WEIGHT + n - 1)
    B = 1 + 1 / n
    G = 1 + np.minimum(u0 / E, _LARGEST_UNCERTAINTY) ** 2
    return A, B, G


def _regress_errors(Z: Floats, e: Floats) -> Floats:
    """(6.4): the c for which exp(Z c) is the mean error, by Fisher scoring with a ridge towards the prior."""
    prior = np.r_[0, _PRIOR_POWERS, np.zeros(len(KNOTS))]
    prior[0] = np.log(np.mean(e / np.exp(Z @ prior)))
    ridge = np.r_[0, np.full(len(_PRIOR_POWERS), _POWERS_WEIGHT), np.full(len(KNOTS), _REGION_WEIGHT)]
    inverse = np.linalg.inv(Z.T @ Z + np.diag(ridge))
    c = prior.copy()
    for _ in range(_SCORING_ROUNDS):
        score = np.minimum(e / np.exp(Z @ c), _LARGEST_ERROR_RATIO) - 1
        c += inverse @ (Z.T @ score - ridge * (c - prior))
    return np.asarray(c)


def _thinned(cases: pd.DataFrame) -> pd.DataFrame:
    """For speed, every so-manyth case in order of error: a sample that does not depend on the order of imports."""
    if len(cases) <= _MOST_CASES:
        return cases
    by_error = np.lexsort((cases["ri"].round(6), cases["error"].round(6)))
    return cases.iloc[by_error[:: len(cases) // _MOST_CASES + 1]]
