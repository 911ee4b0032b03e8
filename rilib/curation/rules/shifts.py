"""A whole source, batch or run, or a stretch of one, that lies too high or too low."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rilib.curation.rules.scene import MANY, Flag, Scene, counted

_LEVELS = {"source": ["source"], "batch": ["source", "batch"], "run": ["source", "batch", "run"]}
_WITHIN_A_LAB = 10.0  # no run may lie farther than this from its lab's others, however much they scatter
_MOST = 0.8
_FAME_BELOW_ALKANE = 320


def shifts(scene: Scene) -> Iterator[Flag]:
    """All of a source before all of a batch or run; then stretches, such as everything after a missed marker."""
    levels = {level: rows for level in _LEVELS if len(rows := _compared(scene, level))}
    for find in (_whole, _stretches):
        for level, compared in levels.items():
            for sign in (1, -1):
                rows = scene.unexplained(compared)
                rows = rows.assign(
                    out=sign * rows["delta"] > rows["limit"], leaning=sign * rows["delta"] > rows["limit"] / 2
                )
                rows = rows[np.bincount(rows["group"], rows["out"])[rows["group"]] >= MANY]
                for shifted in find(rows) if len(rows) else ():
                    yield _flag(scene, level, shifted, whole=find is _whole)


def _compared(scene: Scene, level: str) -> pd.DataFrame:
    """The values with their `group`, and a `delta` from their nearest peers outside it that has a `limit`."""
    values, keys = scene.values, _LEVELS[level]
    if level != "source":  # a source's only batch is that source, and a batch's only run is that batch
        parts = values.groupby(keys[:-1])[level]
        values = values[(parts.transform("min") < parts.transform("max")) & ((values["run"] > 0) | (level != "run"))]
    reference = values["consensus"].where(values["n_sources"] > 1)
    limit = pd.Series(scene.fit.model.shift_limit, index=values.index)
    peers = [("own_ri", "n_batches", "batch_limit"), ("batch_ri", "n_in_batch", "replicate_limit")]
    for centre, count, own_limit in peers[: len(keys) - 1]:
        reference = reference.mask(values[count] > 1, values[centre])
        limit = limit.mask(values[count] > 1, values[own_limit].clip(upper=_WITHIN_A_LAB))
    rows = values[["analyte", "ri"]].assign(
        group=values.groupby(keys).ngroup(), delta=values["ri"] - reference, limit=limit
    )
    return rows[reference.notna()]


def _whole(rows: pd.DataFrame) -> Iterator[pd.DataFrame]:
    shares = rows.groupby("group")[["out", "leaning"]].mean()
    shifted = shares.index[(shares["out"] > 0.5) & (shares["leaning"] >= _MOST)]
    for _, group in rows[rows["group"].isin(shifted)].groupby("group"):
        if group["analyte"][group["out"]].nunique() >= MANY:
            yield group


def _stretches(rows: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """In each group, the range of indices in which shifted compounds most outnumber the others, which count double."""
    rows = rows.assign(place=(rows["ri"] - rows["delta"]).round(6))
    steps = rows.groupby(["group", "analyte"], as_index=False)[["place", "out", "leaning"]].mean()
    steps = steps.sort_values(["group", "place", "out"], ignore_index=True)
    by_group = steps["group"]
    total = pd.Series(np.select([steps["out"] > 0.5, steps["leaning"] > 0.5], [1, 0], -2)).groupby(by_group).cumsum()
    gain = total - total.groupby(by_group).cummin().clip(upper=0)
    enough = np.log(by_group.map(by_group.value_counts())).clip(lower=MANY + 1)  # a long list has longer chance runs
    for group, last in gain[gain >= enough].groupby(by_group).idxmax().items():
        before = steps[(by_group == group) & (steps.index <= last)]
        after_low = before.index > gain[before.index].eq(0).mul(before.index + 1).max() - 1
        yield rows[(rows["group"] == group) & rows["analyte"].isin(before["analyte"][after_low]) & rows["leaning"]]


def _flag(scene: Scene, level: str, shifted: pd.DataFrame, *, whole: bool) -> Flag:
    """It covers the values that nothing could be compared with too: they share the cause."""
    values, keys = scene.values, _LEVELS[level]
    typical = (shifted["delta"] - shifted["delta"].median()).abs().round(6).to_frame().join(shifted["ri"])
    lead = values.loc[typical.sort_values(["delta", "ri"]).index[0]]
    group = values[(values[keys] == lead[keys]).all(axis="columns")]
    low, high = shifted["ri"].min(), shifted["ri"].max()
    if not whole:
        alone = (group[["n_sources", "n_batches", "n_in_batch"][: len(keys)]] == 1).all(axis="columns")
        group = group[group.index.isin(shifted.index) | (alone & group["ri"].between(low, high))]
    group = scene.unexplained(group)

    delta = shifted.groupby("analyte")["delta"].median()
    shift, spread = delta.median(), (delta - delta.median()).abs().median()
    source = scene.sources[int(lead["source"])]
    part = {"batch": scene.batch_name, "run": scene.run_name}.get(level)
    who = f"{source}, {part(lead)}" if part else source
    which = "its values" if whole else f"its values from {scene.text(low)} to {scene.text(high)}"
    against = "the other sources'" if level == "source" else "those of other runs"
    cause = _cause(scene, values.loc[shifted.index], shift, spread)
    return Flag(
        f"shifted_{level}",
        f"{'/'.join(str(int(lead[key])) for key in keys[:1])}/{part(lead) if level == 'batch' else int(lead['run']) if part else ''}/{'high' if shift > 0 else 'low'}",
        min(abs(shift), 200) * np.sqrt(group["analyte"].nunique()),
        f"{who}: {which} lie about {scene.amount(shift)} {against} ({counted(len(delta), 'compound')} compared). {cause}",
        {
            "shift": scene.index(shift),
            "mad": scene.index(spread),
            "compounds": len(delta),
            "from": scene.index(low),
            "to": scene.index(high),
        },
        np.r_[lead.name, group.index[group.index != lead.name]],
    )


def _cause(scene: Scene, values: pd.DataFrame, shift: float, spread: float) -> str:
    carbons, scale = round(abs(shift) / 100), scene.pool.scale
    if other := _better_pool(scene, values, shift):
        return f"They fit the library's values on {other}: check which column and scale they were measured on."
    if (
        scale in ("alkane", "fame")
        and abs(shift - _FAME_BELOW_ALKANE * (1 if scale == "fame" else -1)) <= 30
        and spread <= 25
        and abs(abs(shift) - 300) > 8
    ):
        return f"That fits the {'alkane' if scale == 'fame' else 'fame'} scale: check which ladder was used."
    if carbons and abs(abs(shift) - 100 * carbons) <= 15 and spread <= 15:
        return f"That is about {100 * carbons}, or {counted(carbons, 'carbon')}: the ladder is probably misnumbered."
    if abs(shift) > 100 and spread > 25:
        return f"The shift differs from compound to compound, as on a {'more' if shift > 0 else 'less'} polar phase: check the column's name."
    return "Check the ladder, the column and the oven programme."


def _better_pool(scene: Scene, values: pd.DataFrame, shift: float) -> str | None:
    """Another phase family or scale on which other sources have these compounds at these indices."""
    elsewhere = scene.db.frame(
        "SELECT analyte_id AS analyte, phase_family, scale, ri AS there FROM source_value "
        "WHERE analyte_id IN :analytes AND (phase_family <> :phase_family OR scale <> :scale)",
        analytes=values["analyte"].unique(),
        **scene.pool.key,
    )
    both = (
        values.groupby("analyte", as_index=False)["ri"]
        .median()
        .merge(elsewhere.astype({"analyte": int, "there": float}))
    )
    both["distance"] = (both["ri"] - both["there"] / scene.pool.unit).abs()
    pools = both.groupby(["phase_family", "scale"]).agg(distance=("distance", "median"), n=("analyte", "nunique"))
    fitting = pools[(pools["n"] >= MANY) & (pools["distance"] < min(abs(shift) / 3, 30))].sort_values("distance")
    if fitting.empty:
        return None
    family, scale = fitting.index[0]
    return str(family) if scale == scene.pool.scale else f"{family}, {scale} scale"
