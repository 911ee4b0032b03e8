"""The shift at which a run's bare RIs, as a pattern, fall on the library's compounds."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from rilib.identify import run_shift
from rilib.identify.annotate.windows import total_plausibility
from rilib.stats.groups import Floats

_SHIFTS = np.arange(-30.0, 31.0)  # alkane units: those tried, up to three times the usual shift
_UNEXPLAINED = 0.1  # a peak that is not in the library counts as this share of a usual one


@dataclass(frozen=True)
class Pattern:
    """The library's compounds around the RIs of all runs. `expected` and `unit` are those of `Evidence`."""

    ri: Floats
    expected: pd.DataFrame
    unit: float

    def likeliest_shift(self, ri: Floats) -> tuple[float, float]:
        """Of one run's RIs, with the logarithm of its odds against no shift. A small one is likelier."""
        grid, plausibility = self._at_whole_units
        explained = plausibility[np.searchsorted(grid, self._shifted(ri))]  # by peak and shift
        if not explained.any():
            return 0.0, 0.0
        log_likelihood = np.log(explained + _UNEXPLAINED * explained.mean()).sum(axis=0)
        log_posterior = log_likelihood - (_SHIFTS / run_shift.USUAL_SHIFT) ** 2 / 2
        best = log_posterior.argmax()
        return float(_SHIFTS[best] * self.unit), float(log_posterior[best] - log_posterior[_SHIFTS == 0].item())

    @cached_property
    def least_shift(self) -> float:
        """That is worth a word, by the tolerances of the compounds as often as they are reported."""
        reported = np.repeat(self.expected["tolerance"].to_numpy(float), self.expected["n_sources"].to_numpy(int))
        return run_shift.least_shift(reported, self.unit)

    @cached_property
    def _at_whole_units(self) -> tuple[Floats, Floats]:
        """For speed, all runs share one table of how well the library explains a peak at each RI."""
        grid = np.unique(self._shifted(np.unique(np.round(self.ri / self.unit)) * self.unit))
        return grid, total_plausibility(grid * self.unit, self.expected)

    def _shifted(self, ri: Floats) -> Floats:
        return np.asarray(np.round(ri[:, None] / self.unit) - _SHIFTS)
