"""Each method's window for its next run, from its batches left out in turn. In alkane units.

    h = K * A * g(n)    (M.2)

The equations are in docs/methods.md. A *method* here is a source's: two labs that share a name do not share one.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from rilib.stats.constants import (
    BETWEEN_LABS,
    COVERAGE,
    FEWEST,
    GROSS,
    NARROWEST,
    NORMAL_95,
    NORMAL_WEIGHT,
    ROUNDING_SD,
    WITHIN_A_LAB,
)
from rilib.stats.groups import Floats, Ints, medians_of_others, number_pairs, renumbered, sums, sums_of_others
from rilib.stats.replicates import Levels
from rilib.stats.tolerance import own_error, share_to_hold

METHOD = ["source", "method"]
_LAST_BITS = 1e-9  # keeps a ratio defined where all values are identical


class Scatter(NamedTuple):
    """What a method's own batches show."""

    mean_error: float  # E
    factor: float  # K
    is_learnt: bool  # whether it has three batches or more


def scatters(levels: Levels) -> dict[tuple[int, int], Scatter]:
    """The scatter of each method that has measured an analyte twice, by source and method."""
    groups = _left_out(levels).groupby(METHOD)
    return {(int(str(source)), int(str(method))): _scatter(cases) for (source, method), cases in groups}


def with_windows(levels: Levels, known: Mapping[tuple[int, int], Scatter]) -> pd.DataFrame:
    """`levels.method_values` with the `tolerance` for the method's next run, and whether that is `assumed`."""
    values = levels.method_values
    own = _left_out(levels).groupby("method_value_row")[["n", "mean_error"]].first().reindex(values.index)
    n, a = own["n"].fillna(1).to_numpy(), own["mean_error"].fillna(0).to_numpy()

    row, one_each = number_pairs(values["source"].to_numpy(), values["method"].to_numpy())
    keys = list(values[METHOD].iloc[one_each].itertuples(index=False, name=None))
    E, K, is_learnt = np.array([known.get(key, Scatter(0, 0, False)) for key in keys])[row].T
    h = K * own_error(E, (n - 1) * a, n)

    # Until then, a method is taken to repeat itself no better than its lab's others do, or than is usual.
    learnt = [(source, each.factor * each.mean_error) for (source, _), each in known.items() if each.is_learnt]
    of_lab = pd.DataFrame(learnt, columns=["source", "h"], dtype=float).groupby("source")["h"].median()
    h = np.where(is_learnt, h, np.maximum(h, values["source"].map(of_lab).fillna(NORMAL_95 * WITHIN_A_LAB)))

    has_decimals = sums(row[levels.values["method_value_row"]], (levels.values["ri"] % 1 > 0).to_numpy()) > 0
    least = np.where(has_decimals, ROUNDING_SD, NARROWEST)[row]
    tolerance = np.clip(h * _g(values["n_batches"].to_numpy()), least, GROSS)
    return values.assign(tolerance=tolerance, assumed=is_learnt == 0)


def method_effects(levels: Levels) -> pd.DataFrame:
    """(M.4). Per `source` and `method`: how far it lies above the source's values (`offset`) and above its other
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
    variance = (BETWEEN_LABS**2 + effects["squares"]) / m
    tolerance = (NORMAL_95 * np.sqrt(variance) * _g(m)).clip(upper=GROSS)
    return effects[[*METHOD, "offset"]].assign(shift=effects["shift"].fillna(0.0), tolerance=tolerance)


def _g(n: Ints | Floats) -> Floats:
    """(M.1): how much farther a value lies from the median of n others than from the truth."""
    return np.asarray(np.sqrt(1 + np.where(n <= 2, 1 / n, np.pi / (2 * n + 1))))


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
    """(M.3), of one method's cases."""
    from scipy.special import stdtrit  # slow to load, and a library of published values does without

    z, n = cases["z"].to_numpy(), cases["n"].to_numpy()
    E = max(cases.drop_duplicates("method_value_row")["mean_error"].median(), _LAST_BITS)
    A = own_error(E, (n - 2) * cases["of_others"].to_numpy(), n - 1)
    batch = pd.factorize(cases["batch"])[0]
    B, N = batch.max() + 1, (1 - 1 / n).sum()
    seen, normal = np.quantile(abs(z) / A, share_to_hold(B), method="weibull"), NORMAL_95 * np.sqrt(np.pi / 2)
    Q = (N * seen + NORMAL_WEIGHT * normal) / (N + NORMAL_WEIGHT)

    # What a batch's compounds have in common is known from only as many values as there are batches.
    common = (sums(batch, z) ** 2 / np.bincount(batch)).sum() / max((z**2).sum(), _LAST_BITS)
    degrees = max(1 / (common / (B - 1) + (1 - common) / N), FEWEST - 1)
    K = Q * stdtrit(degrees, (1 + COVERAGE) / 2) / NORMAL_95
    return Scatter(float(E), float(K), bool(B >= FEWEST and cases["has_batches"].all()))
