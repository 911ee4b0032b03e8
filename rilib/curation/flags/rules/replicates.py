"""A replicate against its own source: a value against its batch, and a batch against its method's other batches."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from rilib.curation.flags.rules.fitted_values import MANY, SECOND_CLUSTER, FittedValues, Suspicion, grouped, score
from rilib.stats.clusters import CLUSTER_RADIUS
from rilib.stats.outliers import OUTLIER_SDS
from rilib.stats.robust import MAD_TO_SD

_ENOUGH_FOR_OWN_LIMIT = 20  # replicates of one compound
_TOGETHER = 10  # outliers on one side make one flag if they are MANY, and one in so many of their batch


def outlying_replicates(fitted: FittedValues) -> Iterator[Suspicion]:
    """Many that lie out together make one flag."""
    values = fitted.unexplained(fitted.values[fitted.values["n_in_batch"] > 1])
    values = values.assign(
        centre=values["batch_ri"],
        limit=np.maximum(values["replicate_limit"], _own_limit(values)),
        expected=values["own_ri"].where(values["n_batches"] > 1, _where_others_expect(fitted, values)),
    )
    outliers = _outliers(values, "batch_row")
    on_one_side = outliers.groupby(["batch_row", "high"])["ri"].transform("size")
    alone = (on_one_side < MANY) | (on_one_side < outliers["n"] / _TOGETHER)
    outliers["own_flag"] = outliers["id"].where(alone, 0)
    for rows in grouped(outliers, ["batch_row", "high", "own_flag"]):
        yield _flag(fitted, rows, "its other replicates")


def outlying_batches(fitted: FittedValues) -> Iterator[Suspicion]:
    """All batches in which an analyte lies out on the same side make one flag."""
    values = fitted.values[fitted.values["n_batches"] > 1]
    batches = values.drop_duplicates("batch_row")
    batches = batches[~fitted.mostly_explained("batch_row")[batches["batch_row"]]]
    batches = batches.assign(
        ri=batches["batch_ri"],
        centre=batches["own_ri"],
        limit=batches["batch_limit"],
        expected=_where_others_expect(fitted, batches),
    )
    outliers = _outliers(batches, "peers_row").set_index("batch_row")[["n", "centre", "limit", "high"]]
    in_outliers = fitted.unexplained(values.join(outliers, on="batch_row", how="inner"))
    for rows in grouped(in_outliers, ["peers_row", "high"]):
        yield _flag(fitted, rows, "its other batches")


def _own_limit(values: pd.DataFrame) -> pd.Series:
    """The limit that a compound's own replicates call for, where they are many: an overloaded peak wanders."""
    distance = (values["ri"] - values["batch_ri"]).abs().groupby(values["source_value_row"])
    limit = OUTLIER_SDS * MAD_TO_SD * distance.transform("median")
    return limit.where(distance.transform("size") >= _ENOUGH_FOR_OWN_LIMIT, 0)


def _where_others_expect(fitted: FittedValues, values: pd.DataFrame) -> pd.Series:
    """The consensus, plus the offset of each value's source."""
    return values["consensus"].add(fitted.fit.source_values["offset"].to_numpy()[values["source_value_row"]])


def _outliers(rows: pd.DataFrame, parent: str) -> pd.DataFrame:
    """Rows whose `ri` is beyond `limit` from `centre`. Adds `n`, the parent's rows, and `high`.

    Of two that are too far apart, it is the one farther from `expected`, and its `centre` is the other.
    """
    rows = rows.assign(n=rows.groupby(parent)["ri"].transform("size"))
    pair = rows["n"] == 2
    other = rows.groupby(parent)["ri"].transform("sum") - rows["ri"]
    farther = ((rows["ri"] - rows["expected"]).abs() - (other - rows["expected"]).abs()).round(6)
    blamed = ~pair | (farther > 0) | ((farther == 0) & (rows["ri"] > other))
    # The gap between two values is wider than the distance from a median, unless others confirm which of them is off.
    unconfirmed = pair & ((rows["n_sources"] < 3) | ((rows["ri"] - rows["expected"]).abs() <= rows["limit"]))
    limit = rows["limit"].mask(unconfirmed, rows["limit"] * 2**0.5)
    rows = rows.assign(centre=rows["centre"].mask(pair, other), limit=limit)
    delta = rows["ri"] - rows["centre"]
    return rows.assign(high=delta > 0)[blamed & (delta.abs() > rows["limit"])]


def _flag(fitted: FittedValues, rows: list[Any], peers: str) -> Suspicion:
    lead = sorted(rows, key=lambda each: each.ri)[len(rows) // 2]
    delta, total = lead.ri - lead.centre, int(fitted.fit.source_values["n"].to_numpy()[lead.source_value_row])
    cluster = len(rows) >= max(2, SECOND_CLUSTER * total) and abs(delta) > CLUSTER_RADIUS
    if len(rows) > 1:
        found = f"{len(rows)} of its {total} values, near {fitted.text(lead.ri)}, are"
    else:
        found = f"{fitted.text(lead.ri)} is"
    if cluster:
        advice = "Two peaks may have been given one name."
    elif total == 2 and lead.n_sources == 1:
        advice = "With only two, either may be the wrong one."
    else:
        advice = "Check the peak and its ladder."
    return Suspicion(
        "two_clusters" if cluster else "replicate_outlier",
        f"value {min(each.id for each in rows)}",
        score(delta, doubts_consensus=cluster),
        f"{fitted.about(lead)}: {found} {fitted.amount(delta)} {peers} "
        f"({fitted.text(lead.centre)}); the limit is {fitted.text(lead.limit)}. {advice}",
        fitted.indices(expected=lead.centre, delta=delta, limit=lead.limit),
        np.array([lead.Index, *(each.Index for each in rows if each is not lead)]),
    )
