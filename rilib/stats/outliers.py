"""Step 8: the limits beyond which a value is an outlier, or a source is shifted. In alkane units."""

import numpy as np

from rilib.stats.consensus import GROSS, Consensus
from rilib.stats.copies import in_whole_numbers
from rilib.stats.groups import Floats, Ints, medians, sums
from rilib.stats.replicates import SourceValues
from rilib.stats.robust import MAD_TO_SD
from rilib.stats.tolerance import trust_in

OUTLIER_SDS = 3.8  # one normal value in 7,000 lies farther out
LEAST_OUTLIER = 2.0  # units: a good lab repeats itself no better from day to day
_LEAST_IF_ROUNDED = 5.0  # units, between sources: less is too near to the rounding of whole numbers

_DEFAULT_FACTOR, _LEAST_FACTOR = 4.0, 3.0  # sigmas: the limit between sources
_SHIFT_SDS = 4  # of a typical source's values around the consensus
_LEAST_SHIFT = 15.0  # units: three times the SD that is assumed between labs

# An analyte on which all sources scatter more than usual gets wider limits.
_FEWEST_TO_WIDEN = 5  # sources
_NO_WIDENING_WEIGHT = 5  # sources: what the assumption that it does not counts as
_LARGEST_RESIDUAL = 3  # sigmas


def outlier_limit(deviations: Floats, default: float, least: float) -> float:
    """(8.1): 3.8 times the root mean square of the deviations that it holds: 3.8 SD if normal, more for long tails.

    It grows from the median outwards, so that outliers cannot widen it. Few deviations leave it near the default.
    """
    d = np.sort(abs(deviations))
    if not d.size:
        return default
    limit_of_first = np.maximum(OUTLIER_SDS * np.sqrt(np.cumsum(d**2) / np.arange(1, len(d) + 1)), least)
    next_is_outside = limit_of_first < np.append(d[1:], np.inf)
    start = np.searchsorted(d, max(OUTLIER_SDS * MAD_TO_SD * np.median(d), least), "right") - 1
    limit = limit_of_first[start:][next_is_outside[start:]][0]
    trust = trust_in(len(d))
    return float(limit**trust * default ** (1 - trust))


def residuals(values: SourceValues, consensus: Consensus) -> Floats:
    """x - b - mu: what a source's offset does not explain."""
    return values.ri - consensus.ri[values.analyte] - consensus.offset


def residual_scales(values: SourceValues, consensus: Consensus) -> Floats:
    """(8.2): S, which is sigma0, and more for an analyte on which all sources scatter."""
    sigma, n = np.sqrt(consensus.variance), np.bincount(values.analyte)
    in_sigmas = np.minimum(abs(residuals(values, consensus)) / sigma, _LARGEST_RESIDUAL)
    m = np.where(n >= _FEWEST_TO_WIDEN, medians(values.analyte, in_sigmas), 0)  # 0.7 for most, up to 1 by chance
    widening = 1 + (m - 1).clip(0) * n / (n + _NO_WIDENING_WEIGHT)
    return np.asarray(sigma * widening[values.analyte])


def outlier_factor(values: SourceValues, consensus: Consensus, S: Floats) -> float:
    """(8.3): K, how many times S a residual may be."""
    n = values.n_sources()
    usable = n >= (3 if n.max() >= 3 else 2)  # of two values, nothing says which is off
    return outlier_limit((residuals(values, consensus) / S * _from_the_rest(n))[usable], _DEFAULT_FACTOR, _LEAST_FACTOR)


def residual_limits(values: SourceValues, consensus: Consensus, S: Floats, K: float) -> Floats:
    """(8.4): the largest residual that is no outlier."""
    n, precision = values.n_sources(), 1 / consensus.variance
    share_of_gap = np.sqrt(1 - precision / sums(values.analyte, precision)[values.analyte])
    J = np.where(n == 2, share_of_gap, _from_the_rest(n))
    least = np.where(in_whole_numbers(values)[values.source], _LEAST_IF_ROUNDED, LEAST_OUTLIER)
    return np.asarray(np.clip(K * S * J, least, GROSS))


def shift_limit(values: SourceValues, consensus: Consensus) -> float:
    """(8.5): how far from the consensus a whole source may lie."""
    shared = values.n_sources() > 1
    if not shared.any():
        return _LEAST_SHIFT
    distance = abs(values.ri - consensus.ri[values.analyte])
    typical = np.nanquantile(medians(values.source[shared], distance[shared]), 0.5, method="lower")
    return float(np.clip(_SHIFT_SDS * MAD_TO_SD * typical, _LEAST_SHIFT, GROSS))


def _from_the_rest(n: Ints) -> Floats:
    """Allows for a value's own pull on a mean of n, or for the error of the mean of the rest."""
    return np.asarray(np.sqrt(n / (n - 1).clip(1)))
