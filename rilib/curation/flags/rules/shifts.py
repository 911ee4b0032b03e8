"""A whole source, batch or run, or a stretch of one, that lies too high or too low."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rilib.curation.flags.rules.fitted_values import MANY, Flag, Scene, counted, score
from rilib.stats.groups import Ints, in_order, number_pairs, sums

_LEVELS = {"source": ["source"], "batch": ["source", "batch"], "run": ["source", "batch", "run"]}
# The peers of a source, a batch and a run: their value, how many stand behind it, and how far from it is too far.
_PEERS = (
    ("consensus", "n_sources", "shift_limit"),
    ("own_ri", "n_batches", "batch_limit"),
    ("batch_ri", "n_in_batch", "replicate_limit"),
)
_WITHIN_A_LAB = 10.0  # no run may lie farther than this from its lab's others, however much they scatter
_MOST = 0.8
_ONE_COMPOUND = 5040  # a count that its replicates can share out in whole numbers
_FAME_ABOVE_ALKANE = {"alkane": -320, "fame": 320}  # what a value from the other scale is off by


def shifts(scene: Scene) -> Iterator[Flag]:
    """All of a source before all of a batch or run; then stretches, such as everything after a missed marker."""
    levels = {level: rows for level in _LEVELS if len(rows := _compared(scene, level))}
    for find in (_whole, _stretches):
        for level, rows in levels.items():
            for sign in (1, -1):
                excess = np.where(scene.explained[rows.index], np.nan, sign * rows["delta"] / rows["limit"])
                for found in find(rows.assign(out=excess > 1, leaning=excess > 0.5, open=~np.isnan(excess))):
                    yield _flag(scene, level, rows.iloc[found], whole=find is _whole)


def _compared(scene: Scene, level: str) -> pd.DataFrame:
    """The values that have peers, by `group` and in elution order, with a `delta` from the nearest and its `limit`."""
    values, keys = scene.values, _LEVELS[level]
    if level != "source":  # a source's only batch is that source, and a batch's only run is that batch
        parts = values.groupby(keys[:-1], sort=False)[level]
        if parts.min().equals(parts.max()):
            return values[:0]
        values = values[(parts.transform("min") < parts.transform("max")) & ((values["run"] > 0) | (level != "run"))]
    reference, limit = np.full(len(values), np.nan), np.full(len(values), scene.fit.model.shift_limit)
    for centre, count, own_limit in _PEERS[: len(keys)]:
        reference = np.where(values[count] > 1, values[centre], reference)
        if own_limit in values:
            limit = np.where(values[count] > 1, values[own_limit].clip(upper=_WITHIN_A_LAB), limit)
    rows = values[["analyte", "ri"]].assign(
        group=values.groupby(keys).ngroup(), place=reference, delta=values["ri"] - reference, limit=limit
    )
    rows = rows.dropna(subset="place")
    return rows.take(in_order(rows["group"].to_numpy(), rows["place"].to_numpy()))


def _whole(rows: pd.DataFrame) -> Iterator[Ints]:
    """The groups in which most values are out and nearly all lean that way."""
    group = rows["group"].to_numpy()
    count, out, leaning = (sums(group, rows[name].to_numpy()) for name in ("open", "out", "leaning"))
    for each in np.flatnonzero((out > count / 2) & (leaning >= _MOST * count)):
        found = np.arange(*np.searchsorted(group, [each, each + 1]))
        if rows["analyte"].iloc[found][rows["out"].iloc[found]].nunique() >= MANY:
            yield found[rows["open"].to_numpy()[found]]


def _stretches(rows: pd.DataFrame) -> Iterator[Ints]:
    """In each group, the range in which compounds that are out most outnumber sound ones, which count double."""
    if rows["out"].sum() <= MANY:
        return
    group, leaning = rows["group"].to_numpy(), rows["leaning"].to_numpy()
    compound, first = number_pairs(group, rows["analyte"].to_numpy())
    points = (
        np.select([rows["out"], leaning, rows["open"]], [1, 0, -2]) * (_ONE_COMPOUND // np.bincount(compound))[compound]
    )
    before = np.cumsum(points) - points - (group << 40)  # each group starts below all that came before it
    lowest = np.minimum.accumulate(before)
    gain = (before + points - lowest) / _ONE_COMPOUND
    enough = np.log(np.bincount(group[first])[group]).clip(MANY + 1)  # a longer list has longer runs by chance
    for each in np.unique(group[gain >= enough - 0.1]):
        start, end = np.searchsorted(group, [each, each + 1])
        last = start + gain[start:end].argmax()
        found = np.arange(start + np.flatnonzero(before[start : last + 1] == lowest[last])[-1], last + 1)
        yield found[leaning[found]]


def _flag(scene: Scene, level: str, shifted: pd.DataFrame, *, whole: bool) -> Flag:
    """It also covers the values that nothing could be compared with: they share the cause."""
    values, keys = scene.values, _LEVELS[level]
    lead = shifted.sort_values(["delta", "ri"]).index[len(shifted) // 2]
    first, low, high = values.loc[lead], shifted["ri"].min(), shifted["ri"].max()
    covered = values[values[keys[-1]].to_numpy() == first[keys[-1]]]
    covered = scene.unexplained(covered[covered["source"] == first["source"]])
    if not whole:
        alone = (covered[[count for _, count, _ in _PEERS[: len(keys)]]] == 1).all(axis="columns")
        covered = covered[covered.index.isin(shifted.index) | (alone & covered["ri"].between(low, high))]

    delta = shifted.groupby("analyte")["delta"].median()
    shift, spread = delta.median(), (delta - delta.median()).abs().median()
    who, subject = scene.sources[int(first["source"])], f"{first['source']:.0f}"
    if level == "batch":
        who, subject = f"{who}, {scene.batch_name(first)}", f"{subject}, {scene.batch_name(first)}"
    elif level == "run":
        who, subject = f"{who}, {scene.run_name(first)}", f"{first['run']:.0f}"
    which = "its values" if whole else f"its values from {scene.text(low)} to {scene.text(high)}"
    return Flag(
        f"shifted_{level}",
        f"{subject}, {'high' if shift > 0 else 'low'}",
        score(shift, covered["analyte"].nunique(), doubts_consensus=True),
        f"{who}: {which} lie about {scene.amount(round(shift))} those of other "
        f"{'sources' if level == 'source' else 'runs'} ({counted(len(delta), 'compound')} compared). "
        + _cause(scene, shifted, shift, spread),
        scene.indices(shift=shift, mad=spread, lowest=low, highest=high) | {"compounds": len(delta)},
        np.r_[lead, covered.index[covered.index != lead]],
    )


def _cause(scene: Scene, shifted: pd.DataFrame, shift: float, spread: float) -> str:
    scale, carbons = scene.pool.scale, round(abs(shift) / 100)
    off_carbons, off_scale = abs(abs(shift) - 100 * carbons), abs(shift - _FAME_ABOVE_ALKANE.get(scale, np.inf))
    if other := _better_pool(scene, shifted, shift):
        return f"They fit the library's values on {other}: check which column and scale they were measured on."
    if off_scale <= min(40, off_carbons + 10) and spread <= 25:
        return f"That fits the {'alkane' if scale == 'fame' else 'fame'} scale: check which ladder was used."
    if carbons and off_carbons <= 15 and spread <= 15:
        return f"A shift of about {100 * carbons} is {counted(carbons, 'carbon')}: the ladder is probably misnumbered."
    if abs(shift) > 100 and spread > 25:
        polarity = "more" if shift > 0 else "less"
        return f"The shift differs from compound to compound, as on a {polarity} polar phase: check the column's name."
    return "Check the ladder, the column and the oven programme."


def _better_pool(scene: Scene, shifted: pd.DataFrame, shift: float) -> str | None:
    """Another phase family or scale on which the library has these compounds at these indices."""
    elsewhere = scene.db.frame(
        "SELECT analyte_id AS analyte, phase_family, scale, ri AS there FROM consensus "
        "WHERE analyte_id IN :analytes AND (phase_family <> :phase_family OR scale <> :scale)",
        analytes=shifted["analyte"].unique(),
        **scene.pool.key,
    )
    here = shifted.groupby("analyte", as_index=False)["ri"].median()
    both = here.merge(elsewhere.astype({"analyte": int, "there": float}))
    both["distance"] = (both["ri"] - both["there"] / scene.pool.unit).abs()
    pools = both.groupby(["phase_family", "scale"]).agg(distance=("distance", "median"), n=("analyte", "nunique"))
    fitting = pools[(pools["n"] >= MANY) & (pools["distance"] < min(abs(shift) / 3, 30))].sort_values("distance")
    if fitting.empty:
        return None
    family, scale = fitting.index[0]
    return str(family) if scale == scene.pool.scale else f"{family}, {scale} scale"
