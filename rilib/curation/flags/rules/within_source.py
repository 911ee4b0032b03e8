"""Flag rules that compare a source with itself: a value with its batch, and a batch with the method's others."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from rilib.curation.flags.fitted_values import MANY, FittedValues, Suspicion, grouped, score, undecided
from rilib.stats.constants import GAP
from rilib.stats.flag_limits import OUTLIER_SDS
from rilib.stats.robust import MAD_TO_SD

_ENOUGH_FOR_OWN_LIMIT = 20  # replicates of one compound
_SECOND_CLUSTER = 1 / 4  # this share of a source's values is too many to dismiss
_TOGETHER = 10  # outliers on one side make one flag if they are MANY, and one in so many of their batch


def outlying_replicates(fitted: FittedValues) -> Iterator[Suspicion]:
    """Flag values that lie far from the other replicates in their batch. Many on one side get one flag."""
    values = fitted.unexplained(fitted.values[fitted.values["n_in_batch"] > 1])
    values = values.assign(
        centre=values["batch_ri"],
        limit=np.maximum(values["replicate_limit"], _own_limit(values)),
        expected=values["own_ri"].where(values["n_batches"] > 1, _where_others_expect(fitted, values)),
    )
    outliers = _outliers(values, "batch_row")
    for rows in grouped(outliers[outliers["is_tie"]], ["batch_row"]):
        yield _tie_flag(fitted, rows, "replicates")
    outliers = outliers[~outliers["is_tie"]]
    on_one_side = outliers.groupby(["batch_row", "high"])["ri"].transform("size")
    alone = (on_one_side < MANY) | (on_one_side < outliers["n"] / _TOGETHER)
    outliers = outliers.assign(own_flag=outliers["id"].where(alone, 0))
    for rows in grouped(outliers, ["batch_row", "high", "is_far", "own_flag"]):
        yield _flag(fitted, rows, "its other replicates")


def outlying_batches(fitted: FittedValues) -> Iterator[Suspicion]:
    """Flag batches in which an analyte lies far from the method's other batches. Those on one side get one flag."""
    values = fitted.values[fitted.values["n_batches"] > 1]
    batches = values.drop_duplicates("batch_row")
    batches = batches[~fitted.mostly_explained("batch_row")[batches["batch_row"]]]
    batches = batches.assign(
        ri=batches["batch_ri"],
        centre=batches["own_ri"],
        limit=batches["batch_limit"],
        expected=_where_others_expect(fitted, batches),
    )
    outliers = _outliers(batches, "peers_row").set_index("batch_row")[
        ["n", "centre", "limit", "high", "is_far", "is_tie"]
    ]
    in_outliers = fitted.unexplained(values.join(outliers, on="batch_row", how="inner"))
    for rows in grouped(in_outliers[in_outliers["is_tie"]], ["peers_row"]):
        yield _tie_flag(fitted, rows, "batches")
    for rows in grouped(in_outliers[~in_outliers["is_tie"]], ["peers_row", "high", "is_far"]):
        yield _flag(fitted, rows, "its other batches")


def _own_limit(values: pd.DataFrame) -> pd.Series:
    """Derive a limit from a compound's own replicates, where it has many: an overloaded peak wanders more."""
    distance = (values["ri"] - values["batch_ri"]).abs().groupby(values["source_value_row"])
    limit = OUTLIER_SDS * MAD_TO_SD * distance.transform("median")
    return limit.where(distance.transform("size") >= _ENOUGH_FOR_OWN_LIMIT, 0)


def _where_others_expect(fitted: FittedValues, values: pd.DataFrame) -> pd.Series:
    """Return the consensus plus the source's offset; NaN unless a majority of several sources gives it."""
    offset = fitted.fit.source_values["offset"].to_numpy()[values["source_value_row"]]
    return values["consensus"].add(offset).where((values["n_sources"] > 1) & values["has_majority"])


def _outliers(rows: pd.DataFrame, parent: str) -> pd.DataFrame:
    """Keep the rows whose `ri` is over `limit` from `centre`. The column `parent` says which rows are peers.

    Of just two peers that are too far apart, the outlier is the one farther from `expected`, and its `centre` is the
    other. If nothing tells them apart, both are kept as a tie; so are peers that all lie out, on either side.

    The added columns are `n` (the number of peers), `high`, `is_far` and `is_tie`.
    """
    rows = rows.assign(n=rows.groupby(parent)["ri"].transform("size"))
    pair = rows["n"] == 2
    other = rows.groupby(parent)["ri"].transform("sum") - rows["ri"]
    farther = ((rows["ri"] - rows["expected"]).abs() - (other - rows["expected"]).abs()).round(6).fillna(0)
    # The gap between two values is wider than the distance from a median, unless others confirm which of them is off.
    confirmed = (rows["n_sources"] >= MANY) & (farther > 0) & ((rows["ri"] - rows["expected"]).abs() > rows["limit"])
    limit = rows["limit"].mask(pair & ~confirmed, rows["limit"] * 2**0.5)
    rows = rows.assign(centre=rows["centre"].mask(pair, other), limit=limit)
    delta = (rows["ri"] - rows["centre"]).round(6)
    out = rows.assign(high=delta > 0, is_far=delta.abs() > GAP)[
        (~pair | (farther >= 0)) & (delta.abs() > rows["limit"])
    ]
    high = out.groupby(parent)["high"]
    return out.assign(is_tie=(high.transform("size") == out["n"]) & (high.transform("nunique") == 2))


def _tie_flag(fitted: FittedValues, rows: list[Any], peers: str) -> Suspicion:
    sides = [side for high in (False, True) if (side := [each for each in rows if each.high == high])]
    ris = [float(np.median([each.ri for each in side])) for side in sides]
    return undecided(
        "replicate_outlier",
        f"value {min(each.id for each in rows)}",
        score(ris[-1] - ris[0]),
        f"{fitted.about(rows[0])}: its {peers} disagree, at {' and '.join(map(fitted.text, ris))}; the limit is "
        f"{fitted.text(rows[0].limit)}. Either may be wrong: check the peaks and their ladders.",
        fitted.indices(delta=ris[-1] - ris[0], limit=rows[0].limit),
        [(fitted.text(ri), np.array([each.Index for each in side])) for ri, side in zip(ris, sides, strict=True)],
    )


def _flag(fitted: FittedValues, rows: list[Any], peers: str) -> Suspicion:
    """Word outliers on one side. If they are many and far off, they are a second cluster of the source's values."""
    lead = sorted(rows, key=lambda each: each.ri)[len(rows) // 2]
    delta, total = lead.ri - lead.centre, int(fitted.fit.source_values["n"].to_numpy()[lead.source_value_row])
    cluster = lead.is_far and len(rows) >= max(2, _SECOND_CLUSTER * total)
    if len(rows) > 1:
        found = f"{len(rows)} of its {total} values, near {fitted.text(lead.ri)}, are"
    else:
        found = f"{fitted.text(lead.ri)} is"
    advice = "Two peaks may have been given one name." if cluster else "Check the peak and its ladder."
    return Suspicion(
        "two_clusters" if cluster else "replicate_outlier",
        f"value {min(each.id for each in rows)}",
        score(delta, doubts_consensus=cluster),
        f"{fitted.about(lead)}: {found} {fitted.amount(delta)} {peers} "
        f"({fitted.text(lead.centre)}); the limit is {fitted.text(lead.limit)}. {advice}",
        fitted.indices(expected=lead.centre, delta=delta, limit=lead.limit),
        np.array([lead.Index, *(each.Index for each in rows if each is not lead)]),
    )
