"""The shift at which a run's bare RIs, as a pattern, fall on the library's compounds."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from rilib.identify.annotate.windows import total_plausibility
from rilib.stats.groups import Floats

_USUAL_SHIFT = 10.0  # alkane units: the SD that is assumed of a run's shift
_SHIFTS = np.arange(-30.0, 31.0)  # alkane units: those tried, up to three times the usual shift
_UNEXPLAINED = 0.1  # the share of a run's peaks that are taken not to be in the library


@dataclass(frozen=True)
class Pattern:
    """The library's compounds around the RIs of all runs. `expected` and `unit` are those of `Evidence`."""

    ri: Floats
    expected: pd.DataFrame
    unit: float

    def likeliest_shift(self, ri: Floats) -> tuple[float, float]:
        """Of one run's RIs, with the logarithm of its odds. A small shift is likelier.

        The odds are against the likelier of two rivals: that the run is not shifted, and that its peaks are not the
        library's compounds at all. Some shift always suits such peaks best.
        """
        grid, plausibility = self._at_whole_units
        explained = plausibility[np.searchsorted(grid, self._shifted(ri))]  # by peak and shift
        if not explained.any():
            return 0.0, 0.0
        over_chance = _UNEXPLAINED + (1 - _UNEXPLAINED) * explained / explained.mean()
        log_odds = np.log(over_chance).sum(axis=0) - (_SHIFTS / _USUAL_SHIFT) ** 2 / 2
        best, rival = log_odds.argmax(), max(log_odds[_SHIFTS == 0].item(), 0.0)
        return float(_SHIFTS[best] * self.unit), float(log_odds[best] - rival)

    @cached_property
    def _at_whole_units(self) -> tuple[Floats, Floats]:
        """For speed, all runs share one table of how well the library explains a peak at each RI."""
        grid = np.unique(self._shifted(np.unique(np.round(self.ri / self.unit)) * self.unit))
        return grid, total_plausibility(grid * self.unit, self.expected)

    def _shifted(self, ri: Floats) -> Floats:
        return np.asarray(np.round(ri[:, None] / self.unit) - _SHIFTS)
