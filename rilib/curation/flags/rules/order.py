"""Within a run, the index must rise with the retention time."""

from bisect import bisect_right
from collections.abc import Iterator

import numpy as np
import pandas as pd

from rilib.curation.flags.rules.fitted_values import MANY, Flag, Scene, score
from rilib.stats.groups import Floats, Ints

_SLACK = 3.0  # alkane units: close peaks' indices may have been rounded, or averaged over runs
_PEAKS = """
SELECT id, run_id, rt_min, ri FROM measurement
WHERE run_id IN :runs AND rt_min IS NOT NULL AND status = 'used' AND origin = 'given' AND scale = :scale
ORDER BY run_id, rt_min, ri"""


def elution_order(scene: Scene) -> Iterator[Flag]:
    """For runs whose indices were given beside their times; calculated ones cannot be out of order."""
    peaks = scene.db.frame(_PEAKS, runs=scene.values["run"].unique(), scale=scene.pool.scale)
    if peaks.empty:
        return
    peaks["ri"] /= scene.pool.unit
    broken = peaks["run_id"][peaks.groupby("run_id")["ri"].cummax() - peaks["ri"] > _SLACK]
    for _, run in peaks[peaks["run_id"].isin(broken)].groupby("run_id"):
        rt, ri = run["rt_min"].to_numpy(), run["ri"].to_numpy()
        kept = min(_rising(ri), len(ri) - 1 - _rising(-ri[::-1])[::-1], key=lambda each: _roughness(rt[each], ri[each]))
        run = run.assign(expected=np.interp(rt, rt[kept], ri[kept])).set_index("id")
        wrong = run[(run["ri"] - run["expected"]).abs() > _SLACK].drop(run.index[kept], errors="ignore")
        rows = scene.unexplained(scene.values.join(wrong[["rt_min", "expected"]], on="id", how="inner"))
        rows = rows.assign(delta=rows["ri"] - rows["expected"]).sort_values("delta", key=abs, ascending=False)
        if len(rows) >= max(MANY, len(run) / 10):
            yield _flag(scene, rows, f"run {rows['run'].iloc[0]}")
        else:
            yield from (_flag(scene, rows.loc[[row]], f"value {rows['id'][row]}") for row in rows.index)


def _rising(values: Floats) -> Ints:
    """The positions of a longest subsequence that never falls. Of two rivals it keeps the later."""
    ends: list[int] = []
    before = []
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
    return float((np.diff(ri) ** 2 / np.maximum(np.diff(rt), 0.01)).sum() / max(np.ptp(ri), 1) ** 2 * np.ptp(rt))


def _flag(scene: Scene, rows: pd.DataFrame, subject: str) -> Flag:
    worst = rows.iloc[0]
    advice = f"So are {len(rows) - 1} more: the table may mix several runs." if len(rows) > 1 else "Is it a misprint?"
    return Flag(
        "elution_order",
        subject,
        score(worst["delta"], len(rows)),
        f"{scene.about(worst)}: {scene.text(worst['ri'])} is out of elution order in {scene.run_name(worst)}; at "
        f"{worst['rt_min']:g} min, its neighbours put it near {scene.text(round(worst['expected']))}. {advice}",
        scene.indices(expected=worst["expected"], delta=worst["delta"]) | {"rt_min": float(worst["rt_min"])},
        rows.index.to_numpy(),
    )
