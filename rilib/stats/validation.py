"""Cross-validation: refit without some sources or batches, and see how their values fall. All in alkane units."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from rilib.stats.alignment import align
from rilib.stats.consensus import GROSS
from rilib.stats.model import fit
from rilib.stats.summary import Policy, own_windows, summarise

_ERROR_CAP = 30.0  # so that the mean error is not that of the misidentifications
OURS = "rilib"
_ROUNDING = 1e-9  # a value on the edge of its window is held, whatever its last bits
_GROUPS = {"all": (1, np.inf), "1": (1, 1), "2-4": (2, 4), "5+": (5, np.inf)}


def folds_of(members: Sequence[int], folds: int, seed: int) -> list[list[int]]:
    """Deal the members, which come in an order of their own such as by name, into at most so many folds."""
    shuffled = np.random.default_rng(seed).permutation(members).tolist()
    return [shuffled[start::folds] for start in range(min(folds, len(members)))]


def without_sources(
    values: pd.DataFrame, left_out: Sequence[int], kinds: Mapping[int, str], policy: Policy
) -> pd.DataFrame:
    """The left-out values that the rest can judge, with its `expected`, `tolerance`, `n`, `median`, `mean` and `sd`."""
    out = values["source"].isin(left_out)
    rest = summarise(fit(values[~out], kinds), policy).set_index("analyte")
    rest = rest[["ri", "tolerance", "n_sources", "median", "mean", "sd"]].rename(
        columns={"ri": "expected", "n_sources": "n"}
    )
    return values[out].join(rest, on="analyte", how="inner")


def without_batches(
    values: pd.DataFrame, left_out: Sequence[int], kinds: Mapping[int, str], policy: Policy
) -> pd.DataFrame:
    """The same for each source's own window, where `n` counts the source's other batches."""
    out = values["batch"].isin(left_out)
    fitted = fit(values[~out], kinds)
    batches = fitted.levels.batches.groupby("source_value_row")["ri"].agg(
        n="size", median="median", mean="mean", sd="std"
    )
    own = own_windows(fitted, summarise(fitted, policy), policy).drop(columns="n").rename(columns={"ri": "expected"})
    return values[out].merge(own.join(batches), on=["analyte", "source"])


def scores(cases: pd.DataFrame) -> pd.DataFrame:
    """A row per `group` (by `n`) and `method`, with its errors, its `coverage` in per cent, and its widths.

    Errors are of all values; coverage and widths are of those within 50 of the method's centre.
    """
    rows = []
    for group, (fewest, most) in _GROUPS.items():
        part = cases[cases["n"].between(fewest, most)]
        for method, centre, width in _methods(part) if len(part) else ():
            error = (part["ri"] - centre).abs()
            correct = error <= GROSS
            rows.append(
                {
                    "group": group,
                    "method": method,
                    "values": len(part),
                    "error": error.clip(upper=_ERROR_CAP).mean(),
                    "median_error": error.median(),
                    "coverage": 100 * (error <= width + _ROUNDING)[correct].mean(),
                    "half_width": width[correct].mean(),
                    "median_half_width": width[correct].median(),
                }
            )
    return pd.DataFrame(rows)


def equal_fixed_window(cases: pd.DataFrame) -> float:
    """The fixed half-width around the median that holds as many correct values as the tolerances do."""
    ours, medians = (cases["ri"] - cases["expected"]).abs(), (cases["ri"] - cases["median"]).abs()
    coverage = (ours <= cases["tolerance"] + _ROUNDING)[ours <= GROSS].mean()
    return float(medians[medians <= GROSS].quantile(coverage)) if np.isfinite(coverage) else np.nan


def aligned(cases: pd.DataFrame) -> pd.DataFrame:
    """The cases with `expected` and `tolerance` as they are after each run, or each batch without runs, is aligned."""
    expected, tolerance = cases["expected"].to_numpy(copy=True), cases["tolerance"].to_numpy(copy=True)
    ri = cases["ri"].to_numpy()
    for rows in cases.groupby(["source", "batch", "run"]).indices.values():
        if line := align(expected[rows], ri[rows] - expected[rows], tolerance[rows]):
            expected[rows] += line.correction
            tolerance[rows] = line.tolerance
    return cases.assign(expected=expected, tolerance=tolerance)


def _methods(cases: pd.DataFrame) -> Iterator[tuple[str, pd.Series, pd.Series]]:
    yield OURS, cases["expected"], cases["tolerance"]
    for width in (10.0, 20.0):
        yield f"median ± {width:g}", cases["median"], pd.Series(width, index=cases.index)
    yield "mean ± 2.5 SD", cases["mean"], 2.5 * cases["sd"].fillna(0)
