"""Indices without a ladder: a least-squares fit of RI on retention time to a few peaks whose RIs are known.

For a straight line this is RI = B x RT + A, after Alencar, Craveiro, Matos and Machado.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.polynomial import polyvander

from rilib.model.errors import InputError
from rilib.model.message import advice, parameter
from rilib.retention.formulas import Floats

HIGHEST_DEGREE = 5


@dataclass(frozen=True)
class AnchorFit:
    """A polynomial of RI on time.

    `s` is the residual SD on `freedom` degrees of freedom. It is NaN if the curve has to pass through every anchor.
    """

    curve: Polynomial
    times: Floats
    indices: Floats
    s: float
    freedom: int

    @property
    def coefficients(self) -> list[float]:
        """The coefficients from the intercept up, for times in minutes."""
        terms: list[float] = self.curve.convert().coef.astype(float).tolist()
        return terms + [0.0] * (self.curve.degree() + 1 - len(terms))

    def predict(self, t: Floats) -> Floats:
        return np.asarray(self.curve(t), dtype=float)

    def half_width(self, t: Floats) -> Floats:
        """The half-width of the 95% prediction interval: t s sqrt(1 + x'(X'X)^-1 x)."""
        from scipy.special import stdtrit

        offset, factor = self.curve.mapparms()
        x, anchors = (polyvander(offset + factor * each, self.curve.degree()) for each in (t, self.times))
        leverage = ((x @ np.linalg.pinv(anchors)) ** 2).sum(axis=1)
        return np.asarray(stdtrit(self.freedom, 0.975) * self.s * np.sqrt(1 + leverage), dtype=float)

    def rises(self, t: Floats) -> np.ndarray:
        """Where the index grows with time, as a true one must."""
        return np.asarray(self.curve.deriv()(t) > 0)


def fit_anchors(times: Floats, indices: Floats, degree: int = 1) -> AnchorFit:
    """Fit RI on time by least squares. Refuse a fit that is not determined, or along which the RI does not rise."""
    if not 1 <= degree <= HIGHEST_DEGREE:
        raise InputError(parameter("degree") + f" must be from 1 to {HIGHEST_DEGREE}, not {degree}.")
    if (distinct := len(np.unique(times))) <= degree:
        raise InputError(
            f"A fit of degree {degree} needs at least {degree + 1} anchors at different times, better {degree + 2} "
            f"or more; there are {distinct} with both a time and an RI.",
            code="too_few_anchors",
        )
    curve = Polynomial.fit(times, indices, degree)
    freedom = len(times) - degree - 1
    s = float(np.sqrt(((indices - curve(times)) ** 2).sum() / freedom)) if freedom else np.nan
    fit = AnchorFit(curve, times, indices, s, freedom)
    if np.ptp(indices) == 0 or not fit.rises(np.linspace(times.min(), times.max(), 200)).all():
        message = "The fitted index does not rise with time all the way between the anchors. Check their names and RIs"
        if degree > 1:
            message += advice(", or use a lower ", parameter("degree"))
        raise InputError(message + ".", code="bad_anchors")
    return fit
