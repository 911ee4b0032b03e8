"""Step 7: each method's window for its next run, from its batches left out in turn. In alkane units.

    h = g(n) * (K * A)**trust * H0**(1 - trust)    (M.5)

The equations are in docs/methods.md. A *method* here is a source's: two labs that share a name do not share one.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from rilib.stats.consensus import GROSS
from rilib.stats.groups import Floats, Ints, medians_of_others, number_pairs, renumbered, sums, sums_of_others
from rilib.stats.replicates import Levels
from rilib.stats.tolerance import COVERAGE, NARROWEST

METHOD = ["source", "method"]
FEWEST_BATCHES = 3  # with fewer, a window is assumed

_NORMAL_95, _NORMAL_MEAN_ERROR = 1.96, 0.8  # SDs
_WITHIN_A_LAB = 1.8  # the SD of a next run that is assumed until the lab shows its own
_BETWEEN_METHODS = 5.0  # the SD of compounds' shifts from one method to another, likewise
_NARROWEST_WITH_DECIMALS = 0.3
_LEAST_ERROR = 0.05
_LARGEST_ERROR = 6  # median errors: a larger one adds no more to the method's mean error
_FEWEST_DEGREES = 2
_AIM = 0.955  # of the cases are held: the worst batch so far is seldom the worst there is
_CAUTION = 1.4  # Satterthwaite has 2; but few batches understate what they have in common just when they agree by luck

# How much each assumption counts as.
_METHOD_WEIGHT = 4  # batches: that an analyte scatters as the method's others do
_NORMAL_WEIGHT = 40  # cases: that errors are normal
_LAB_WEIGHT = 1  # degrees of freedom: that the method repeats as the lab's others do
_SHIFT_WEIGHT = 1  # compounds: that shifts between methods have the assumed SD


class Scatter(NamedTuple):
    """What a method's own batches show."""

    mean_error: float  # E
    factor: float  # K
    trust: float
    n_batches: int  # 1 if it rests on replicates alone


Scatters = Mapping[tuple[int, int], Scatter]  # by source and method


def scatters(levels: Levels) -> dict[tuple[int, int], Scatter]:
    """For each method that has measured an analyte twice."""
    groups = _left_out(levels).groupby(METHOD)
    return {(int(str(source)), int(str(method))): _scatter(cases) for (source, method), cases in groups}


def with_windows(levels: Levels, known: Scatters) -> pd.DataFrame:
    """`levels.method_values` with the `tolerance` for the method's next run, and whether that is `assumed`."""
    values = levels.method_values
    own = _left_out(levels).groupby("method_value_row")[["n", "mean_error"]].first().reindex(values.index)
    n, own_error = own["n"].fillna(1).to_numpy(), own["mean_error"].fillna(0).to_numpy()

    row, one_each = number_pairs(values["source"].to_numpy(), values["method"].to_numpy())
    keys = list(values[METHOD].iloc[one_each].itertuples(index=False, name=None))
    of_source: defaultdict[int, dict[tuple[int, int], Scatter]] = defaultdict(dict)
    for key, scatter in known.items():
        of_source[key[0]][key] = scatter
    unknown = Scatter(1.0, 1.0, trust=0.0, n_batches=0)
    each = np.array([known.get(key, unknown) for key in keys])
    H0 = np.array([_of_other_methods(key, of_source[key[0]]) for key in keys])[row]
    E, K, trust, n_batches = each[row].T

    h = (K * _shrunk(E, own_error, n - 1)) ** trust * H0 ** (1 - trust)
    h = np.where(n_batches > 1, h, np.maximum(h, H0))  # one day's replicates cannot show that H0 is too wide
    has_decimals = sums(row[levels.values["method_value_row"]], (levels.values["ri"] % 1 > 0).to_numpy()) > 0
    least = np.where(has_decimals, _NARROWEST_WITH_DECIMALS, NARROWEST)[row]
    tolerance = np.clip(h * _g(values["n_batches"].to_numpy()), least, GROSS)
    return values.assign(tolerance=tolerance, assumed=n_batches < FEWEST_BATCHES)


def method_effects(levels: Levels) -> pd.DataFrame:
    """(M.6). Per `source` and `method`: how far it lies above the source's values (`offset`) and above its other
    methods (`shift`), and the `tolerance` of an analyte that is borrowed from those with that shift.
    """
    values = levels.method_values[levels.method_values["method"] > 0]
    row = levels.method_values["source_value_row"].to_numpy()
    others = medians_of_others(row, levels.method_values["ri"].to_numpy())[values.index]
    d = values["ri"] - others
    values = values[METHOD].assign(
        offset=values["ri"] - levels.source_values["ri"].to_numpy()[values["source_value_row"]],
        shift=d.where(d.abs() <= GROSS),
    )
    values["square"] = (values["shift"] - values.groupby(METHOD)["shift"].transform("median")) ** 2
    effects = values.groupby(METHOD, as_index=False).agg(
        offset=("offset", "median"), shift=("shift", "median"), m=("shift", "count"), squares=("square", "sum")
    )
    m = effects["m"].to_numpy().clip(1)
    variance = (_SHIFT_WEIGHT * _BETWEEN_METHODS**2 + effects["squares"]) / (_SHIFT_WEIGHT + m - 1)
    tolerance = (_NORMAL_95 * np.sqrt(variance) * _g(m)).clip(upper=GROSS)
    return effects[[*METHOD, "offset"]].assign(shift=effects["shift"].fillna(0.0), tolerance=tolerance)


def _g(n: Ints | Floats) -> Floats:
    """(M.1): how much farther a value lies from the median of n others than from the truth."""
    return np.asarray(np.sqrt(1 + np.where(n <= 2, 1 / n, np.pi / (2 * n + 1))))


def _shrunk(E: float | Floats, own_error: Floats, degrees: Floats) -> Floats:
    """(M.2): A, an analyte's mean error, drawn towards its method's."""
    return np.asarray((_METHOD_WEIGHT * E + degrees * own_error) / (_METHOD_WEIGHT + degrees))


def _left_out(levels: Levels) -> pd.DataFrame:
    """(M.1): a case per value whose analyte has other batches under its method.

    It has `z`; `n`, the analyte's batches; and the `mean_error` of all these, and `of_others`. In a method that has no
    analyte in two batches, each value stands for a batch, and `has_batches` is false.
    """
    method_values = levels.method_values
    repeated = levels.values[method_values["n"].to_numpy()[levels.values["method_value_row"]] > 1]
    of_method = method_values[[*METHOD, "n_batches"]].assign(centre=method_values["ri"])
    of_batch = levels.batches[["batch"]].assign(batch_ri=levels.batches["ri"])
    values = repeated.join(of_method, on="method_value_row").join(of_batch, on="batch_row")
    values = values[(values["ri"] - values["centre"]).abs() <= GROSS]
    has_batches = values.groupby(METHOD)["n_batches"].transform("max") > 1
    values = values.assign(
        has_batches=has_batches,
        batch=values["batch"].where(has_batches, values.index),
        batch_ri=values["batch_ri"].where(has_batches, values["ri"]),
    )
    values = values[values.groupby("method_value_row")["batch"].transform("nunique") > 1]
    if values.empty:
        return values.assign(z=0.0, n=0, mean_error=0.0, of_others=0.0)

    analyte = renumbered(values["method_value_row"].to_numpy())
    row, one_per_batch = number_pairs(analyte, values["batch"].to_numpy())
    parent = analyte[one_per_batch]
    n = np.bincount(parent)[parent]
    others_say = medians_of_others(parent, values["batch_ri"].to_numpy()[one_per_batch])
    z = (values["ri"].to_numpy() - others_say[row]) / _g(n - 1)[row]
    error = sums(row, abs(z)) / np.bincount(row)  # of each batch
    mean_error, of_others = sums(parent, error)[parent] / n, sums_of_others(parent, error) / (n - 1)
    return values.assign(z=z, n=n[row], mean_error=mean_error[row], of_others=of_others[row])


def _scatter(cases: pd.DataFrame) -> Scatter:
    """Of one method's cases."""
    from scipy.special import stdtrit  # slow to load, and a library of published values does without

    z, n = cases["z"].to_numpy(), cases["n"].to_numpy()
    largest = max(_LARGEST_ERROR * np.median(abs(z)), NARROWEST)
    capped = z.clip(-largest, largest)
    E = max(abs(capped).mean(), _LEAST_ERROR)

    # (M.3)
    seen = np.quantile(abs(z) / _shrunk(E, cases["of_others"].to_numpy(), n - 2), _AIM, method="weibull")
    Q = (len(z) * seen + _NORMAL_WEIGHT * _NORMAL_95 / _NORMAL_MEAN_ERROR) / (len(z) + _NORMAL_WEIGHT)

    # (M.4): what a batch's compounds have in common is known from as many values as there are batches.
    batch = pd.factorize(cases["batch"])[0]
    B, N = batch.max() + 1, (1 - 1 / n).sum()
    common = (sums(batch, capped) ** 2 / np.bincount(batch)).sum() / max((capped**2).sum(), _LEAST_ERROR**2)
    degrees = max(1 / (common**_CAUTION / (B - 1) + (1 - common) / N), _FEWEST_DEGREES)
    K = Q * stdtrit(degrees, (1 + COVERAGE) / 2) / _NORMAL_95

    n_batches = B if cases["has_batches"].all() else 1
    evidence = min(N, _LAB_WEIGHT) if n_batches == 2 else N
    return Scatter(float(E), float(K), float(evidence / (evidence + _LAB_WEIGHT)), int(n_batches))


def _of_other_methods(method: tuple[int, int], of_its_source: Scatters) -> float:
    """(M.5): H0, a geometric mean of the default and of what the source's other methods have learnt."""
    others = [each for key, each in of_its_source.items() if key != method and each.n_batches >= FEWEST_BATCHES]
    widths = [_NORMAL_95 * _WITHIN_A_LAB, *(each.factor * each.mean_error for each in others)]
    weights = [_LAB_WEIGHT, *(each.trust * (each.n_batches - 1) for each in others)]
    return float(np.exp(np.average(np.log(widths), weights=weights)))
