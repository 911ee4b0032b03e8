"""Within a run, the index must rise with the retention time."""

from bisect import bisect_right
from collections.abc import Iterator

import numpy as np
import pandas as pd

from rilib.curation.flags.rules.fitted_values import MANY, FittedValues, Suspicion, score
from rilib.stats.groups import Floats, Ints

_SLACK = 3.0  # alkane units: close peaks' indices may have been rounded, or averaged over runs
_MIXED_RUNS = 10  # if one in so many of a run's peaks is out of order, its table may mix several runs
_CLOSEST = 0.01  # minutes: peaks at one time count as this far apart


def elution_order(fitted: FittedValues) -> Iterator[Suspicion]:
    """For runs whose indices were given beside their times; calculated ones cannot be out of order."""
    if fitted.given_with_times.empty:
        return
    peaks = fitted.given_with_times.assign(ri=fitted.given_with_times["ri"] / fitted.unit)
    fall = peaks.groupby("run_id")["ri"].cummax() - peaks["ri"]
    for _, run in peaks[peaks["run_id"].isin(peaks["run_id"][fall > _SLACK])].groupby("run_id"):
        rows = fitted.unexplained(fitted.having(_out_of_order(run)))
        rows = rows.assign(delta=rows["ri"] - rows["expected"]).sort_values("delta", key=abs, ascending=False)
        if len(rows) >= max(MANY, len(run) / _MIXED_RUNS):
            yield _flag(fitted, rows, f"run {rows['run'].iloc[0]}")
        else:
            for row in rows.index:
                yield _flag(fitted, rows.loc[[row]], f"value {rows['id'][row]}")


def _out_of_order(run: pd.DataFrame) -> pd.DataFrame:
    """The fewest peaks without which the index rises, by measurement: `rt_min`, and the RI `expected` there."""
    rt, ri = run["rt_min"].to_numpy(), run["ri"].to_numpy()
    keeping_later = _rising(ri)
    keeping_earlier = len(ri) - 1 - _rising(-ri[::-1])[::-1]  # the same search, from the end of the run
    in_order = min(keeping_later, keeping_earlier, key=lambda kept: _roughness(rt[kept], ri[kept]))
    run = run.assign(expected=np.interp(rt, rt[in_order], ri[in_order])).set_index("id")
    wrong = run[(run["ri"] - run["expected"]).abs() > _SLACK].drop(run.index[in_order], errors="ignore")
    return wrong[["rt_min", "expected"]]


def _rising(values: Floats) -> Ints:
    """The positions of a longest subsequence that never falls. Of two rivals it keeps the later."""
    ends: list[int] = []  # for each length, where the subsequence of that length with the lowest last value ends
    before = []  # for each position, the one before it in its subsequence
    for place, value in enumerate(values):
        length = bisect_right(ends, value, key=values.__getitem__)
        before.append(ends[length - 1] if length else -1)
        ends[length : length + 1] = [place]
    chain = [ends[-1]]
    while before[chain[-1]] >= 0:
        chain.append(before[chain[-1]])
    return np.array(chain[::-1])


def _roughness(rt: Floats, ri: Floats) -> float:
    """Least when the index rises at a steady rate."""
    return float((np.diff(ri) ** 2 / np.maximum(np.diff(rt), _CLOSEST)).sum() / max(np.ptp(ri), 1) ** 2 * np.ptp(rt))


def _flag(fitted: FittedValues, rows: pd.DataFrame, subject: str) -> Suspicion:
    worst = rows.iloc[0]
    advice = f"So are {len(rows) - 1} more: the table may mix several runs." if len(rows) > 1 else "Is it a misprint?"
    return Suspicion(
        "elution_order",
        subject,
        score(worst["delta"], len(rows)),
        f"{fitted.about(worst)}: {fitted.text(worst['ri'])} is out of elution order in {fitted.run_name(worst)}; at "
        f"{worst['rt_min']:g} min, its neighbours put it near {fitted.text(round(worst['expected']))}. {advice}",
        fitted.indices(expected=worst["expected"], delta=worst["delta"]) | {"rt_min": float(worst["rt_min"])},
        rows.index.to_numpy(),
    )
