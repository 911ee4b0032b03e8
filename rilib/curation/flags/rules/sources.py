"""A source's value against the other sources."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from rilib.curation.flags.rules.fitted_values import (
    MANY,
    SECOND_CLUSTER,
    FittedValues,
    Suspicion,
    counted,
    grouped,
    score,
)
from rilib.stats.clusters import CLUSTER_RADIUS
from rilib.stats.consensus import GROSS
from rilib.stats.groups import Ints, sums

# A source is erratic if this share of the compounds that it can be compared on are far off, and at least so many.
_ERRATIC_SHARE, _ERRATIC_COUNT = 1 / 3, 5
_DOUBTED_WEIGHT = 0.8  # a consensus that flagged values carry more of than this is no measure for the others
_FEW_SOURCES = 5  # among up to so many, two that agree make a second cluster; among more, it takes MANY
_MOST_NAMED = 3  # sources in a message
_NOTABLE_OFFSET = 1  # alkane units: a smaller offset is not worth a sentence


def erratic_sources(fitted: FittedValues) -> Iterator[Suspicion]:
    """A source whose values are often far off, in no common direction."""
    source_values = _disputable(fitted)
    compared = source_values["source"].value_counts()
    far = source_values[source_values["delta"].abs() > fitted.fit.model.shift_limit]
    count = far.groupby("source")["delta"].transform("size")
    far = far[(count >= _ERRATIC_COUNT) & (count >= _ERRATIC_SHARE * far["source"].map(compared))]
    for group in grouped(_with_rows(fitted, far.sort_values(["delta", "ri"], key=abs, ascending=False)), ["source"]):
        source, typical = group[0].source, float(np.median([abs(each.delta) for each in group]))
        yield Suspicion(
            "erratic_source",
            str(source),
            score(typical, len(group)),
            f"{fitted.sources[source]}: {len(group)} of the {compared[source]} compounds that it shares with other "
            f"sources are far off, typically by {fitted.text(round(typical))}, and no one shift explains them. "
            "Check its identifications, and that the right column was read as its RI.",
            fitted.indices(median_distance=typical) | {"far_off": len(group), "compared": int(compared[source])},
            _rows(group),
        )


def source_outliers(fitted: FittedValues) -> Iterator[Suspicion]:
    """A value that its source's offset and scatter do not explain. Several that agree are a second cluster."""
    source_values, shift_limit = _disputable(fitted), fitted.fit.model.shift_limit
    distance = source_values["delta"].abs()
    right_as_it_is = (source_values["offset"].abs() > shift_limit) & (distance <= shift_limit)
    beyond_limit = source_values["residual"].abs() > source_values["limit"]
    out = source_values[(beyond_limit & ~right_as_it_is) | (distance > GROSS)]
    out = out.assign(copy=out["original"] != out.index, source_name=out["source"].map(fitted.sources))
    for group in grouped(_with_rows(fitted, out.sort_values(["copy", "ri", "source_name"])), ["analyte"]):
        if cluster := _second_cluster(group):
            yield _cluster_flag(fitted, cluster)
        if group[0].n_sources > 2:
            for original in {each.original for each in group} - {each.original for each in cluster}:
                yield _outlier_flag(fitted, [each for each in group if each.original == original])


def _disputable(fitted: FittedValues) -> pd.DataFrame:
    """The source values that no flag explains, on analytes whose consensus rests on other unflagged sources.

    Adds `consensus`, `n_sources`, `delta` and, for an analyte with two sources, the other's value as `rival`.
    """
    source_values, explained = fitted.fit.source_values, fitted.mostly_explained("source_value_row")
    analyte = source_values["analyte_row"].to_numpy()
    consensus, n_sources = (fitted.fit.analytes[name].to_numpy()[analyte] for name in ("ri", "n_sources"))
    doubted = sums(analyte, source_values["weight"].to_numpy() * explained)[analyte] > _DOUBTED_WEIGHT
    ri = source_values["ri"].to_numpy()
    independent = (source_values["original"] == source_values.index).to_numpy()
    rival = sums(analyte, ri * independent)[analyte] - ri
    source_values = source_values.assign(consensus=consensus, n_sources=n_sources, delta=ri - consensus, rival=rival)
    return source_values[(n_sources > 1) & ~explained & ~doubted]


def _with_rows(fitted: FittedValues, source_values: pd.DataFrame) -> pd.DataFrame:
    """Adds `rows`: the unexplained values behind each, the farthest from the consensus first."""
    values = fitted.unexplained(fitted.values[fitted.values["source_value_row"].isin(source_values.index)])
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
    fewest = MANY if total > _FEW_SOURCES else 2
    return cluster if independent >= max(fewest, SECOND_CLUSTER * total) else []


def _cluster_flag(fitted: FittedValues, cluster: list[Any]) -> Suspicion:
    first, centre = cluster[0], float(np.median([each.ri for each in cluster]))
    others = first.n_sources - len({each.original for each in cluster})
    rest = first.rival if first.n_sources == 2 else first.consensus  # the consensus of two may lie between them
    sources = ", ".join(each.source_name for each in cluster[:_MOST_NAMED])
    if len(cluster) > _MOST_NAMED:
        sources += " and others"
    return Suspicion(
        "two_clusters",
        f"analyte {first.analyte}",
        score(centre - rest, doubts_consensus=True),
        f"{fitted.names[first.analyte]} has two values: {fitted.text(centre)} from {sources}, and "
        f"{fitted.text(rest)} from {counted(others, 'other source')}. Either may be wrong, or one name may "
        "stand for two compounds, such as isomers or derivatives.",
        fitted.indices(expected=rest, delta=centre - rest) | {"other_sources": others},
        _rows(cluster),
    )


def _outlier_flag(fitted: FittedValues, copies: list[Any]) -> Suspicion:
    value, usually = copies[0], ""
    if abs(value.residual - value.delta) >= _NOTABLE_OFFSET:
        usually = f" This source usually lies {fitted.amount(value.offset)} there, within {fitted.text(value.limit)}."
    return Suspicion(
        "source_outlier",
        f"{value.source}, analyte {value.analyte}",
        score(min(abs(value.residual), abs(value.delta))),
        f"{fitted.about(value)}: {fitted.text(value.ri)} is {fitted.amount(value.delta)} "
        f"the consensus of {value.n_sources - 1} other sources ({fitted.text(value.consensus)}).{usually} "
        "Check the identification and the number.",
        fitted.indices(expected=value.consensus, delta=value.delta, source_offset=value.offset, limit=value.limit),
        _rows(copies),
    )
