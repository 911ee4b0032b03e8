"""Cross-validation: refit without some sources or batches, and see how their values fall. All in alkane units."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from rilib import progress
from rilib.stats.alignment import align
from rilib.stats.constants import GROSS
from rilib.stats.groups import Floats, equal_group_weights, sums, weighted_quantile
from rilib.stats.model import Sources, fit, pool
from rilib.stats.summary import Policy, own_windows, sides, summarise

_ERROR_CAP = 30.0  # so that the mean error is not that of the misidentifications
OURS = "rilib"
_ROUNDING = 1e-9  # a value on the edge of its window is held, whatever its last bits
_RESAMPLES, _INTERVAL = 2000, (2.5, 97.5)  # the interval is in per cent of the resamples
_GROUPS = {"all": (1, np.inf), "1": (1, 1), "2-4": (2, 4), "5+": (5, np.inf)}


def folds_of(members: Sequence[int], folds: int, seed: int) -> list[list[int]]:
    """Deal the members, which come in an order of their own such as by name, into at most so many folds."""
    shuffled = np.random.default_rng(seed).permutation(members).tolist()
    return [shuffled[start::folds] for start in range(min(folds, len(members)))]


def without_sources(values: pd.DataFrame, left_out: Sequence[int], sources: Sources, policy: Policy) -> pd.DataFrame:
    """Fit without these sources, and return their values with the `expected` RI and `tolerance` from the rest.

    Beside those stand `n`, `median`, `mean` and `sd` of all the other sources' values, none of them held back.
    """
    out = values["source"].isin(left_out)
    fitted = fit(values[~out], sources)
    answers = pd.concat([summarise(fitted, policy).query("not disputed"), sides(fitted, policy)])
    answers = answers[["analyte", "ri", "tolerance"]].drop_duplicates()
    plain = _plain(pool(values[~out], sources).voters, ["analyte"])
    return _judged(values[out], answers.join(plain, on="analyte"), ["analyte"])


def without_batches(values: pd.DataFrame, left_out: Sequence[int], sources: Sources, policy: Policy) -> pd.DataFrame:
    """Do the same for each method's own window, leaving batches out. `n` counts the method's other batches."""
    out, keys = values["batch"].isin(left_out), [name for name in ("analyte", "source", "method") if name in values]
    fitted = fit(values[~out], sources)
    answers = own_windows(fitted, summarise(fitted, policy), policy)[[*keys, "ri", "tolerance"]]
    plain = _plain(values[~out].groupby([*keys, "batch"])["ri"].median().reset_index(), keys)
    return _judged(values[out], answers.join(plain, on=keys), keys)


def _plain(values: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    return values.groupby(keys).agg(n=("ri", "size"), median=("ri", "median"), mean=("ri", "mean"), sd=("ri", "std"))


def _judged(values: pd.DataFrame, answers: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Put each value beside its answer. Of a dispute's sides one is drawn by lot, so that rilib has only one try."""
    lots = pd.util.hash_array(answers["ri"].round(3).to_numpy())
    drawn = answers.take(np.argsort(lots)).drop_duplicates(keys)
    return values.merge(drawn.rename(columns={"ri": "expected"}), on=keys)


def scores(cases: pd.DataFrame) -> pd.DataFrame:
    """A row per `group` (by `n`) and `method`, with its errors, its coverage in per cent, and its widths.

    Errors are of all values; coverage and widths are of those within 50 of the method's centre. In `coverage` each
    value weighs alike, and in `coverage_by_source` each source.
    """
    rows = []
    for group, (fewest, most) in _GROUPS.items():
        part = cases[cases["n"].between(fewest, most)]
        for method, centre, width in _methods(part) if len(part) else ():
            error = (part["ri"] - centre).abs()
            correct = error <= GROSS
            held = (error <= width + _ROUNDING)[correct]
            rows.append(
                {
                    "group": group,
                    "method": method,
                    "values": len(part),
                    "error": error.clip(upper=_ERROR_CAP).mean(),
                    "median_error": error.median(),
                    "coverage": 100 * held.mean(),
                    "coverage_by_source": 100 * held.groupby(part["source"][correct]).mean().mean(),
                    "half_width": width[correct].mean(),
                    "median_half_width": width[correct].median(),
                }
            )
    return pd.DataFrame(rows)


def equal_fixed_window(cases: pd.DataFrame) -> float:
    """The fixed half-width around the median that holds as many correct values as the tolerances do."""
    ours, medians = _correct(cases, "expected"), _correct(cases, "median")
    return float(medians["error"].quantile(_held(ours).mean())) if len(ours) else np.nan


def width_vs_fixed_by_source(cases: pd.DataFrame) -> float:
    """The mean tolerance over the fixed half-width of the same coverage, with each source weighing alike throughout."""
    ours, medians = _correct(cases, "expected"), _correct(cases, "median")
    if ours.empty or medians.empty:
        return np.nan
    coverage = np.average(_held(ours), weights=_by_source(ours))
    fixed = weighted_quantile(medians["error"].to_numpy(), _by_source(medians), coverage)
    return float(np.average(ours["tolerance"], weights=_by_source(ours)) / fixed) if fixed else np.nan


def coverage_interval(cases: pd.DataFrame, resampled: list[str], *, by_source: bool) -> tuple[float, float]:
    """The 95% interval of the coverage, in per cent, from drawing whole sources (or batches) with replacement.

    Their values miss together, so an interval that took each value for independent would be far too narrow.
    """
    cases = _correct(cases, "expected")
    group = np.asarray(cases.groupby(resampled).ngroup(), np.int64)
    if not group.any():
        return np.nan, np.nan
    weights = _by_source(cases) if by_source else np.ones(len(cases))
    held, total = sums(group, weights * _held(cases)), sums(group, weights)
    in_any_library = np.lexsort((held.round(6), total.round(6)))  # the groups' numbers depend on the order of imports
    drawn = np.random.default_rng(0).choice(in_any_library, (_RESAMPLES, len(total)))
    low, high = np.percentile(100 * held[drawn].sum(axis=1) / total[drawn].sum(axis=1), _INTERVAL)
    return float(low), float(high)


def aligned(cases: pd.DataFrame) -> pd.DataFrame:
    """The cases with `expected` and `tolerance` as they are after each run, or each batch without runs, is aligned."""
    expected, tolerance = cases["expected"].to_numpy(copy=True), cases["tolerance"].to_numpy(copy=True)
    ri = cases["ri"].to_numpy()
    for rows in progress.each(cases.groupby(["source", "batch", "run"]).indices.values(), "Aligning the values", len):
        if line := align(expected[rows], ri[rows] - expected[rows], tolerance[rows]):
            expected[rows] += line.correction
            tolerance[rows] = line.tolerance
    return cases.assign(expected=expected, tolerance=tolerance)


def _correct(cases: pd.DataFrame, centre: str) -> pd.DataFrame:
    """Keep the values within 50 of the column `centre`, and add their `error` from it."""
    error = (cases["ri"] - cases[centre]).abs()
    return cases.assign(error=error)[error <= GROSS]


def _held(correct: pd.DataFrame) -> Floats:
    return np.asarray(correct["error"] <= correct["tolerance"] + _ROUNDING, float)


def _by_source(cases: pd.DataFrame) -> Floats:
    return equal_group_weights(cases["source"].to_numpy())


def _methods(cases: pd.DataFrame) -> Iterator[tuple[str, pd.Series, pd.Series]]:
    yield OURS, cases["expected"], cases["tolerance"]
    for width in (10.0, 20.0):
        yield f"median ± {width:g}", cases["median"], pd.Series(width, index=cases.index)
    yield "mean ± 2.5 SD", cases["mean"], 2.5 * cases["sd"].fillna(0)
