"""Step 5: the tolerances, in alkane units. One holds 95% of a new source's correct values:

    h = K * sqrt(A * E + 2 * U)    (7)

A is the analyte's mean error, drawn towards the usual error E of a new value, and U the variance of its consensus. Each
method also has a tolerance for its own next run, learnt by leaving its batches out in turn:

    h = K * A * g(n)    (M.2)

A *method* here is one source's: two labs that use the same name do not share a method.
"""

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
    PRIOR_WEIGHT,
    ROUNDING_SD,
    UNSURE,
    WITHIN_A_LAB,
)
from rilib.stats.groups import (
    Floats,
    Ints,
    equal_group_weights,
    medians,
    medians_of_others,
    number_pairs,
    ranges,
    renumbered,
    sums,
    sums_of_others,
    weighted_quantile,
)
from rilib.stats.replicates import Levels, Vote

METHOD = ["source", "method"]
_LAST_BITS = 1e-9  # keeps a ratio defined where all values are identical


class Window(NamedTuple):
    """The constants of (7), as learnt from the library or assumed."""

    mean_error: float = BETWEEN_LABS  # E
    factor: float = NORMAL_95  # K
    is_assumed: bool = True  # whether these defaults have the larger part in it

    def half_width(self, n: Floats, D: Floats, U: Floats) -> Floats:
        """(7), for n values whose distances from their consensus add up to D."""
        E = self.mean_error
        return np.asarray(self.factor * np.sqrt(own_error(E, D, n) * E + UNSURE * U))


def own_error(E: float | Floats, D: Floats, n: Floats) -> Floats:
    """(6): A, an analyte's mean error, drawn towards the usual one."""
    return np.asarray((PRIOR_WEIGHT * E + D) / (PRIOR_WEIGHT + n.clip(1) - 1))


def share_to_hold(n: int) -> float:
    """The share to hold of n sources or batches: over 95%, as the worst so far is seldom the worst there is."""
    return float(COVERAGE + (1 - COVERAGE) / n**0.5)


def calibrate(values: pd.DataFrame) -> Window:
    """(8): judge each source value by the other sources alone, and find the window that holds enough of them.

    `values` has `analyte_row`, `source_row`, `ri` and `variance`. Each source weighs alike, however many values it has.
    """
    values = values[values.duplicated("analyte_row", keep=False)]
    if values.empty:
        return Window()
    analyte, source, x = (values[name].to_numpy() for name in ("analyte_row", "source_row", "ri"))
    error = abs(x - medians_of_others(analyte, x)).clip(ROUNDING_SD)
    distance = abs(x - medians(analyte, x)[analyte])
    case = error <= GROSS
    if not case.any():
        return Window()
    near = (distance <= GROSS).astype(float)
    n = sums_of_others(analyte, near)
    D, U = (
        sums_of_others(analyte, near * distance) * (n > 1),
        1 / sums_of_others(analyte, 1 / values["variance"].to_numpy()),
    )

    w, L = equal_group_weights(source[case]), len(np.unique(source[case]))
    E = float(np.average(error[case], weights=w))
    K = weighted_quantile((error / Window(E, 1).half_width(n, D, U))[case], w, share_to_hold(L))
    M = len(np.unique(analyte[case]))
    trust = (1 - 1 / L) * (M - 1) / (M - 1 + PRIOR_WEIGHT)  # few sources, or few analytes, can agree by luck
    return Window(E**trust * BETWEEN_LABS ** (1 - trust), K**trust * NORMAL_95 ** (1 - trust), trust < 1 / 2)


def tolerances(values: pd.DataFrame, groups: Vote, mu: Floats, window: Window) -> Floats:
    """The tolerance h of each group. `values` has `ri`, `variance`, and a compilation's `count` and `deviation`."""
    distance, deviation = abs(values["ri"].to_numpy() - mu[groups.outcome]), values["deviation"].to_numpy()
    count, near = values["count"].to_numpy(), distance <= GROSS
    further = np.where(np.isnan(deviation), 0, count - 1)  # a compilation's other values lie its deviation away
    n = sums(groups.outcome, near * (1 + further), len(mu))
    D = sums(groups.outcome, near * (distance + further * np.nan_to_num(deviation)), len(mu))
    U = 1 / sums(groups.group, count / values["variance"].to_numpy())
    least = NORMAL_95 * ranges(groups.group, np.nan_to_num(deviation))[1]
    return np.asarray(np.maximum(window.half_width(n, D, U), least).clip(NARROWEST, GROSS))


class Scatter(NamedTuple):
    """The constants of (M.2), as one method's own batches show them."""

    mean_error: float  # E
    factor: float  # K
    is_learnt: bool  # whether it has three batches or more


Scatters = dict[tuple[int, int], Scatter]  # by source and method


def with_windows(levels: Levels, known: Scatters) -> tuple[pd.DataFrame, Scatters]:
    """`levels.method_values` with the `tolerance` for the method's next run, and whether that is `assumed`.

    Beside it are the scatters that were `known`, and those of the other methods that have measured an analyte twice.
    """
    values, cases = levels.method_values, _left_out(levels)
    methods = sorted(set(zip(cases["source"].tolist(), cases["method"].tolist(), strict=True)) - known.keys())
    by_method = cases.groupby(METHOD)
    known = {method: _scatter(by_method.get_group(method)) for method in methods} | known
    own = cases.groupby("method_value_row")[["n", "mean_error"]].first().reindex(values.index)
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
    return values.assign(tolerance=tolerance, assumed=is_learnt == 0), known


def method_effects(levels: Levels) -> pd.DataFrame:
    """(M.4): compare each `method` with the rest of its `source`.

    `offset` is how far it lies above the source's values, and `shift` above its other methods. `tolerance` is that of
    an analyte which is borrowed from those methods with that shift.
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
    """(M.1): compare each value with its method's other batches of the analyte, where there are any.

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
    """(M.3): learn one method's scatter from its left-out values."""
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
