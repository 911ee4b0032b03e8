"""A source's value against the other sources."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from rilib.curation.flags.rules.fitted_values import MANY, SECOND_CLUSTER, Flag, Scene, counted, score, split
from rilib.stats.clusters import CLUSTER_RADIUS
from rilib.stats.consensus import GROSS
from rilib.stats.groups import Ints, sums

_ERRATIC_SHARE, _ERRATIC_COUNT = 1 / 3, 5


def erratic_sources(scene: Scene) -> Iterator[Flag]:
    """A source whose values are often far off, in no common direction."""
    source_values = _disputable(scene)
    compared = source_values["source"].value_counts()
    far = source_values[source_values["delta"].abs() > scene.fit.model.shift_limit]
    count = far.groupby("source")["delta"].transform("size")
    far = far[(count >= _ERRATIC_COUNT) & (count >= _ERRATIC_SHARE * far["source"].map(compared))]
    for group in split(_with_rows(scene, far.sort_values(["delta", "ri"], key=abs, ascending=False)), ["source"]):
        source, typical = group[0].source, float(np.median([abs(each.delta) for each in group]))
        yield Flag(
            "erratic_source",
            str(source),
            score(typical, len(group)),
            f"{scene.sources[source]}: {len(group)} of the {compared[source]} compounds that it shares with other "
            f"sources are far off, typically by {scene.text(round(typical))}, and no one shift explains them. "
            "Check its identifications, and that the right column was read as its RI.",
            scene.indices(median_distance=typical) | {"far_off": len(group), "compared": int(compared[source])},
            _rows(group),
        )


def source_outliers(scene: Scene) -> Iterator[Flag]:
    """A value that its source's offset and scatter do not explain. Several that agree are a second cluster."""
    source_values, shift_limit = _disputable(scene), scene.fit.model.shift_limit
    distance = source_values["delta"].abs()
    right_as_it_is = (source_values["offset"].abs() > shift_limit) & (distance <= shift_limit)
    out = source_values[
        ((source_values["residual"].abs() > source_values["limit"]) & ~right_as_it_is) | (distance > GROSS)
    ]
    out = out.assign(copy=out["original"] != out.index, source_name=out["source"].map(scene.sources))
    for group in split(_with_rows(scene, out.sort_values(["copy", "ri", "source_name"])), ["analyte"]):
        if cluster := _second_cluster(group):
            yield _cluster_flag(scene, cluster)
        if group[0].n_sources > 2:
            for original in {each.original for each in group} - {each.original for each in cluster}:
                yield _outlier_flag(scene, [each for each in group if each.original == original])


def _disputable(scene: Scene) -> pd.DataFrame:
    """The source values that no flag explains, on analytes whose consensus rests on other unflagged sources."""
    source_values, explained = scene.fit.source_values, scene.mostly_explained("source_value_row")
    analyte = source_values["analyte_row"].to_numpy()
    consensus, n_sources = (scene.fit.analytes[name].to_numpy()[analyte] for name in ("ri", "n_sources"))
    doubted = sums(analyte, source_values["weight"].to_numpy() * explained)[analyte] > 0.8
    ri = source_values["ri"].to_numpy()
    rival = (
        sums(analyte, ri * (source_values["original"] == source_values.index).to_numpy())[analyte] - ri
    )  # where there are two
    source_values = source_values.assign(consensus=consensus, n_sources=n_sources, delta=ri - consensus, rival=rival)
    return source_values[(n_sources > 1) & ~explained & ~doubted]


def _with_rows(scene: Scene, source_values: pd.DataFrame) -> pd.DataFrame:
    """Adds `rows`: the unexplained values behind each, the farthest from the consensus first."""
    values = scene.unexplained(scene.values[scene.values["source_value_row"].isin(source_values.index)])
    values = values.assign(distance=(values["ri"] - values["consensus"]).abs()).sort_values("distance", ascending=False)
    rows, places = values.index.to_numpy(), values.groupby("source_value_row").indices
    return source_values.assign(rows=[rows[places[each]].tolist() for each in source_values.index])


def _rows(source_values: list[Any]) -> Ints:
    return np.array([row for each in source_values for row in each.rows])


def _second_cluster(outliers: list[Any]) -> list[Any]:
    """Of one analyte's outliers, those that agree with one another and are too many to dismiss."""
    if outliers[0].n_sources == 2:
        weaker = min(outliers, key=lambda each: (each.copy, round(each.weight, 6), -each.ri))
        return [each for each in outliers if each.original == weaker.original]
    far = [each for each in outliers if abs(each.delta) > CLUSTER_RADIUS / 2]
    clusters = ([each for each in far if 0 <= each.ri - lowest.ri <= CLUSTER_RADIUS / 2] for lowest in far)
    cluster = max(clusters, key=len, default=[])
    independent, total = len({each.original for each in cluster}), outliers[0].n_sources
    return cluster if independent >= max(MANY if total > 5 else 2, SECOND_CLUSTER * total) else []


def _cluster_flag(scene: Scene, cluster: list[Any]) -> Flag:
    first, centre = cluster[0], float(np.median([each.ri for each in cluster]))
    others = first.n_sources - len({each.original for each in cluster})
    rest = first.rival if first.n_sources == 2 else first.consensus  # the consensus of two may lie between them
    sources = ", ".join(each.source_name for each in cluster[:3]) + " and others" * (len(cluster) > 3)
    return Flag(
        "two_clusters",
        f"analyte {first.analyte}",
        score(centre - rest, doubts_consensus=True),
        f"{scene.names[first.analyte]} has two values: {scene.text(centre)} from {sources}, and "
        f"{scene.text(rest)} from {counted(others, 'other source')}. Either may be wrong, or one name may "
        "stand for two compounds, such as isomers or derivatives.",
        scene.indices(expected=rest, delta=centre - rest) | {"other_sources": others},
        _rows(cluster),
    )


def _outlier_flag(scene: Scene, copies: list[Any]) -> Flag:
    value, usually = copies[0], ""
    if abs(value.residual - value.delta) >= 1:
        usually = f" This source usually lies {scene.amount(value.offset)} there, within {scene.text(value.limit)}."
    return Flag(
        "source_outlier",
        f"{value.source}, analyte {value.analyte}",
        score(min(abs(value.residual), abs(value.delta))),
        f"{scene.about(value)}: {scene.text(value.ri)} is {scene.amount(value.delta)} "
        f"the consensus of {value.n_sources - 1} other sources ({scene.text(value.consensus)}).{usually} "
        "Check the identification and the number.",
        scene.indices(expected=value.consensus, delta=value.delta, source_offset=value.offset, limit=value.limit),
        _rows(copies),
    )
