"""Step 6: windows that hold 95% of correct new values, calibrated on values that were left out. In alkane units.

    h = exp(c(mu)) * sqrt(A * B * sqrt(G))    (6.2)

The *evidence* on analytes is a frame with a row for each: `ri`, mu; `n`, how many sources (or batches) stand behind
it; `distance`, D, the sum of their distances from it; and `uncertainty`, u0, how unsure they leave it.
A *case* is the evidence without some source, and the `error` of the value that was left out.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rilib.stats.consensus import GROSS
from rilib.stats.curves import KNOTS, knot_shares
from rilib.stats.groups import Floats
from rilib.stats.weights import equal_group_weights, weighted_quantile

COVERAGE = 0.95
NARROWEST = 1.0  # indices are often whole numbers

_NORMAL_95, _NORMAL_MEAN_ERROR = 1.96, 0.8  # SDs: of a normal error, the 95% limit and the mean size
_LARGEST_UNCERTAINTY = 3  # mean errors

# How many values each assumption counts as.
_REGION_WEIGHT = 100  # at each knot, that the region makes no difference
_DEFAULT_WEIGHT = 20  # a default window or limit

_LEAST_ERROR = 0.1  # so that errors that are all zero still have a logarithm


@dataclass(frozen=True)
class Window:
    """How an analyte's tolerance follows from the evidence on it."""

    mean_error: float  # E, of a new value
    log_width: list[float]  # c, a curve

    def tolerance(self, evidence: pd.DataFrame) -> Floats:
        """(6.2): the half-width h."""
        h = np.exp(np.interp(evidence["ri"], KNOTS, self.log_width)) * _widening(evidence, self.mean_error)
        return np.asarray(np.clip(h, NARROWEST, GROSS))

    def to_json(self) -> dict[str, Any]:
        """Libraries store this: the keys change only with the library's format."""
        return {"mean_error": self.mean_error, "log_width": self.log_width}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Window":
        return cls(stored["mean_error"], stored["log_width"])


def default_window(sd: float) -> Window:
    """(6.3): for normal errors of this SD, 1.96 SD, and more where there is little to go by."""
    return Window(_NORMAL_MEAN_ERROR * sd, [float(np.log(_NORMAL_95 * sd))] * len(KNOTS))


def calibrate_by_source(cases: pd.DataFrame, n_sources: int, default: Window) -> Window:
    """The window for a new source. Each `source` weighs alike, however many cases it has.

    Few cases leave it near the default. Few sources can agree by luck, so they leave it wider than their cases suggest.
    """
    cases = cases[cases["error"].abs() <= GROSS]
    if cases.empty:
        return default
    w = equal_group_weights(cases["source"].to_numpy())
    e = np.maximum(cases["error"].abs().to_numpy(), _LEAST_ERROR)
    E = float(np.average(e, weights=w))
    ri, widening = cases["ri"].to_numpy(), _widening(cases, E)

    r = _regions(ri, e / widening, w)  # (6.4)
    shape = np.exp(np.interp(ri, KNOTS, r)) * widening
    P = COVERAGE + (1 - COVERAGE) / n_sources**0.5  # (6.5)
    factor = weighted_quantile(e / shape, w, P)

    trust = trust_in(len(cases))  # (6.6)
    if np.average(np.log(factor * shape / default.tolerance(cases)), weights=w) < 0:
        trust *= 1 - 1 / n_sources
    c = trust * (r + np.log(factor)) + (1 - trust) * np.array(default.log_width)
    return Window(E**trust * default.mean_error ** (1 - trust), c.tolist())


def trust_in(n_cases: int) -> float:
    """The weight, from 0 to 1, of what so many cases show against a default."""
    return n_cases / (n_cases + _DEFAULT_WEIGHT)


def _widening(evidence: pd.DataFrame, E: float) -> Floats:
    """(6.1): by A, the analyte's scatter over the usual one; by B, for few sources; and by G, for unsure ones."""
    n = evidence["n"].to_numpy(float).clip(1)
    D, u0 = evidence["distance"].to_numpy(), evidence["uncertainty"].to_numpy()
    A = (1 + D * np.sqrt(1 - 1 / n) / E) / n
    B = 1 + 1 / n
    G = 1 + np.minimum(u0 / E, _LARGEST_UNCERTAINTY) ** 2
    return np.asarray(np.sqrt(A * B * np.sqrt(G)))


def _regions(ri: Floats, z: Floats, w: Floats) -> Floats:
    """(6.4): the curve r, the logarithm of how much larger the errors z are around each knot than overall."""
    near = w[:, None] * knot_shares(ri)
    relative = z / np.average(z, weights=w)
    return np.asarray(np.log((relative @ near + _REGION_WEIGHT) / (near.sum(axis=0) + _REGION_WEIGHT)))
