"""A replicate against its own source: a value against its batch, and a batch's value against the other batches."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from rilib.curation.flags.rules.fitted_values import MANY, SECOND_CLUSTER, Flag, Scene, score, split
from rilib.stats.clusters import CLUSTER_RADIUS
from rilib.stats.outliers import OUTLIER_SDS
from rilib.stats.robust import MAD_TO_SD

_PLENTY = 20  # replicates


def stray_replicates(scene: Scene) -> Iterator[Flag]:
    """Many that stray together make one flag."""
    values = scene.unexplained(scene.values[scene.values["n_in_batch"] > 1])
    values = values.assign(
        centre=values["batch_ri"],
        limit=np.maximum(values["replicate_limit"], _restlessness(values)),
        hint=values["own_ri"].where(values["n_batches"] > 1, _where_others_expect(scene, values)),
    )
    strays = _strays(values, "batch_row")
    together = strays.groupby(["batch_row", "high"])["ri"].transform("size")
    strays["apart"] = strays["id"].where((together < MANY) | (together < strays["n"] / 10), 0)
    for rows in split(strays, ["batch_row", "high", "apart"]):
        yield _flag(scene, rows, "its other replicates")


def stray_batches(scene: Scene) -> Iterator[Flag]:
    """All batches in which an analyte strays the same way make one flag."""
    values = scene.values[scene.values["n_batches"] > 1]
    batches = values.drop_duplicates("batch_row")
    batches = batches[~scene.mostly_explained("batch_row")[batches["batch_row"]]]
    batches = batches.assign(
        ri=batches["batch_ri"],
        centre=batches["own_ri"],
        limit=batches["batch_limit"],
        hint=_where_others_expect(scene, batches),
    )
    strays = _strays(batches, "source_value_row").set_index("batch_row")[["n", "centre", "limit", "high"]]
    for rows in split(
        scene.unexplained(values.join(strays, on="batch_row", how="inner")), ["source_value_row", "high"]
    ):
        yield _flag(scene, rows, "its other batches")


def _restlessness(values: pd.DataFrame) -> pd.Series:
    """The limit that a compound's own replicates call for, where they are many: an overloaded peak wanders."""
    distance = (values["ri"] - values["batch_ri"]).abs().groupby(values["source_value_row"])
    return (OUTLIER_SDS * MAD_TO_SD * distance.transform("median")).where(distance.transform("size") >= _PLENTY, 0)


def _where_others_expect(scene: Scene, values: pd.DataFrame) -> pd.Series:
    return values["consensus"].add(scene.fit.source_values["offset"].to_numpy()[values["source_value_row"]])


def _strays(rows: pd.DataFrame, parent: str) -> pd.DataFrame:
    """Rows whose `ri` is beyond `limit` from `centre`. Of two that are too far apart, the one farther from `hint`."""
    rows = rows.assign(n=rows.groupby(parent)["ri"].transform("size"))
    pair = rows["n"] == 2
    other = rows.groupby(parent)["ri"].transform("sum") - rows["ri"]
    farther = ((rows["ri"] - rows["hint"]).abs() - (other - rows["hint"]).abs()).round(6)
    blamed = ~pair | (farther > 0) | ((farther == 0) & (rows["ri"] > other))
    # The gap between two values is wider than the distance from a median, unless others confirm which of them is off.
    unconfirmed = pair & ((rows["n_sources"] < 3) | ((rows["ri"] - rows["hint"]).abs() <= rows["limit"]))
    limit = rows["limit"].mask(unconfirmed, rows["limit"] * 2**0.5)
    rows = rows.assign(centre=rows["centre"].mask(pair, other), limit=limit)
    delta = rows["ri"] - rows["centre"]
    return rows.assign(high=delta > 0)[blamed & (delta.abs() > rows["limit"])]


def _flag(scene: Scene, rows: list[Any], peers: str) -> Flag:
    lead = sorted(rows, key=lambda each: each.ri)[len(rows) // 2]
    delta, total = lead.ri - lead.centre, int(scene.fit.source_values["n"].to_numpy()[lead.source_value_row])
    found, advice = f"{scene.text(lead.ri)} is", "Check the peak and its ladder."
    if len(rows) > 1:
        found = f"{len(rows)} of its {total} values, near {scene.text(lead.ri)}, are"
    if cluster := len(rows) >= max(2, SECOND_CLUSTER * total) and abs(delta) > CLUSTER_RADIUS:
        advice = "Two peaks may have been given one name."
    elif total == 2 and lead.n_sources == 1:
        advice = "With only two, either may be the wrong one."
    return Flag(
        "two_clusters" if cluster else "replicate_outlier",
        f"value {min(each.id for each in rows)}",
        score(delta, doubts_consensus=cluster),
        f"{scene.about(lead)}: {found} {scene.amount(delta)} {peers} "
        f"({scene.text(lead.centre)}); the limit is {scene.text(lead.limit)}. {advice}",
        scene.indices(expected=lead.centre, delta=delta, limit=lead.limit),
        np.array([lead.Index, *(each.Index for each in rows if each is not lead)]),
    )
