"""A replicate against its own source, and a source's value against the other sources."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from rilib.curation.rules.scene import MANY, Flag, Scene, counted
from rilib.stats.groups import REACH, Bools, Floats, Ints, sums
from rilib.stats.tolerance import GROSS

_ERRATIC_SHARE, _ERRATIC_COUNT = 1 / 3, 5
_SECOND_CLUSTER = 1 / 4  # of the sources, or of a source's values
_MOST_SCORED = 100  # beyond this, one wrong value is as wrong as another


def stray_replicates(scene: Scene) -> Iterator[Flag]:
    """Values against the rest of their batch. Those that stray together make one flag."""
    values = scene.values[scene.values["n_in_batch"] > 1]
    hint = values["own_ri"].where(values["n_batches"] > 1, _where_others_expect(scene, values))
    values = values.assign(
        n=values["n_in_batch"], limit=values["replicate_limit"], centre=values["batch_ri"], hint=hint
    )
    strays = scene.unexplained(_strays(values, "batch_row"))
    together = strays.groupby(["batch_row", "high"])["ri"].transform("size")
    strays["part"] = strays["id"].where((together < MANY) | (together < strays["n"] / 10), 0)
    for rows in _split(strays, ["batch_row", "high", "part"]):
        yield _replicate_flag(scene, rows, "its other replicates")


def stray_batches(scene: Scene) -> Iterator[Flag]:
    """A batch's value against the source's other batches."""
    values = scene.values[scene.values["n_batches"] > 1]
    batches = values.drop_duplicates("batch_row")
    batches = batches.assign(
        ri=batches["batch_ri"],
        n=batches["n_batches"],
        limit=batches["batch_limit"],
        centre=batches["own_ri"],
        hint=_where_others_expect(scene, batches),
    )
    strays = _strays(batches, "opinion_row").set_index("batch_row")[["n", "limit", "centre", "high"]]
    strays = strays[~_mostly_explained(scene, "batch_row")[strays.index]]
    for rows in _split(scene.unexplained(values.join(strays, on="batch_row", how="inner")), ["opinion_row", "high"]):
        yield _replicate_flag(scene, rows, "its other batches")


def erratic_sources(scene: Scene) -> Iterator[Flag]:
    """A source whose values are often far off, in no common direction."""
    opinions = _disputable(scene)
    opinions = opinions.assign(far=opinions["delta"].abs() > scene.fit.model.shift_limit)
    counts = opinions.groupby("source")["far"].agg(["sum", "size"])
    erratic = counts[(counts["sum"] >= _ERRATIC_COUNT) & (counts["sum"] >= _ERRATIC_SHARE * counts["size"])]
    rows_of = _Rows(scene)
    for source, far in opinions[opinions["far"] & opinions["source"].isin(erratic.index)].groupby("source"):
        far = far.sort_values(["delta", "ri"], key=abs, ascending=False)
        typical, compared = far["delta"].abs().median(), int(counts["size"][source])
        yield Flag(
            "erratic_source",
            str(source),
            min(typical, _MOST_SCORED) * np.sqrt(len(far)),
            f"{scene.sources[int(str(source))]}: {len(far)} of the {compared} compounds that it shares with other sources "
            f"are far off, typically by {scene.text(typical)}, and no one shift explains them. "
            "Check its identifications, and that its RI column is the right one.",
            {"far_off": len(far), "compared": compared, "median_distance": scene.index(typical)},
            rows_of(far.index),
        )


def source_outliers(scene: Scene) -> Iterator[Flag]:
    """A source's value that its offset and scatter do not explain. Several that agree are a second cluster."""
    opinions, shift_limit = _disputable(scene), scene.fit.model.shift_limit
    distance = opinions["delta"].abs()
    needless = (opinions["offset"].abs() > shift_limit) & (distance <= shift_limit)  # right as it stands
    out = opinions[((opinions["residual"].abs() > opinions["limit"]) & ~needless) | (distance > GROSS)]
    rows_of = _Rows(scene)
    for group in _split(out, ["analyte"]):
        group.sort(key=lambda each: (each.ri, scene.sources[each.source]))
        cluster = _second_cluster(group)
        if cluster:
            yield _cluster_flag(scene, cluster, rows_of([each.Index for each in cluster]))
        for original in dict.fromkeys(
            each.original for each in group if group[0].n_sources > 2 and each not in cluster
        ):
            copies = sorted(
                (each for each in group if each.original == original), key=lambda each: each.Index != original
            )
            yield _outlier_flag(scene, copies[0], rows_of([each.Index for each in copies]))


class _Rows:
    """Finds the unexplained values behind some opinions."""

    def __init__(self, scene: Scene) -> None:
        open_rows = np.flatnonzero(~scene.explained)
        opinion = scene.values["opinion_row"].to_numpy()[open_rows]
        self.rows = open_rows[np.argsort(opinion, kind="stable")]
        self.start = np.append(0, np.cumsum(np.bincount(opinion, minlength=len(scene.fit.opinions))))

    def __call__(self, opinions: Any) -> Ints:
        return np.concatenate([self.rows[self.start[each] : self.start[each + 1]] for each in opinions])


def _split(rows: pd.DataFrame, keys: list[str]) -> Iterator[list[Any]]:
    """Groups as lists of named tuples: a large library has too many for a frame each."""
    groups: dict[int, list[Any]] = {}
    for group, row in zip(rows.groupby(keys).ngroup().tolist(), rows.itertuples(), strict=True):
        groups.setdefault(group, []).append(row)
    yield from groups.values()


def _mostly_explained(scene: Scene, key: str) -> Bools:
    group = scene.values[key].to_numpy()
    return sums(group, scene.explained) >= np.bincount(group) / 2


def _where_others_expect(scene: Scene, values: pd.DataFrame) -> Floats:
    return np.asarray(values["consensus"] + scene.fit.opinions["offset"].to_numpy()[values["opinion_row"]])


def _strays(rows: pd.DataFrame, parent: str) -> pd.DataFrame:
    """Rows whose `ri` is beyond `limit` from `centre`. Of two that are too far apart, the one farther from `hint`."""
    pair = rows["n"] == 2
    other = rows.groupby(parent)["ri"].transform("sum") - rows["ri"]
    farther = ((rows["ri"] - rows["hint"]).abs() - (other - rows["hint"]).abs()).round(6)
    blamed = ~pair | (farther > 0) | ((farther == 0) & (rows["ri"] > other))
    rows = rows.assign(centre=rows["centre"].mask(pair, other), limit=rows["limit"].mask(pair, rows["limit"] * 2**0.5))
    delta = rows["ri"] - rows["centre"]
    return rows.assign(high=delta > 0)[blamed & (delta.abs() > rows["limit"])]


def _replicate_flag(scene: Scene, rows: list[Any], peers: str) -> Flag:
    rows.sort(key=lambda each: each.ri)
    lead = rows[len(rows) // 2]
    delta, total = lead.ri - lead.centre, int(scene.fit.opinions["n"].iat[lead.opinion_row])
    two = len(rows) > 1 and len(rows) >= _SECOND_CLUSTER * total and abs(delta) > REACH
    found = (
        f"{scene.text(lead.ri)}"
        if len(rows) == 1
        else f"{len(rows)} of its {total} values, near {scene.text(lead.ri)},"
    )
    advice = (
        "Two peaks may have been given one name."
        if two
        else "With only two, either may be the wrong one."
        if lead.n == 2 and lead.n_sources == 1
        else "Check the peak and its ladder."
    )
    return Flag(
        "two_clusters" if two else "replicate_outlier",
        f"value {min(each.id for each in rows)}",
        min(abs(delta), _MOST_SCORED) * (2 if two else 1),
        f"{scene.names[lead.analyte]} from {scene.sources[lead.source]}: {found} {'is' if len(rows) == 1 else 'are'} "
        f"{scene.amount(delta)} {peers} ({scene.text(lead.centre)}), which repeat within {scene.text(lead.limit)}. {advice}",
        {"expected": scene.index(lead.centre), "delta": scene.index(delta), "limit": scene.index(lead.limit)},
        np.array([lead.Index, *(each.Index for each in rows if each is not lead)]),
    )


def _disputable(scene: Scene) -> pd.DataFrame:
    """The opinions that other sources can speak to, and that no flag has explained."""
    opinions = scene.fit.opinions
    analytes = scene.fit.analytes[["ri", "n_sources"]].rename(columns={"ri": "consensus"})
    opinions = opinions.join(analytes, on="analyte_row")
    opinions = opinions[(opinions["n_sources"] > 1) & ~_mostly_explained(scene, "opinion_row")]
    return opinions.assign(delta=opinions["ri"] - opinions["consensus"])


def _second_cluster(outliers: list[Any]) -> list[Any]:
    """Of one analyte's outliers, those that agree with one another and are too many to dismiss."""
    if outliers[0].n_sources == 2:
        weakest = min(outliers, key=lambda each: (each.Index != each.original, round(each.weight, 6), -each.ri))
        return [each for each in outliers if each.original == weakest.original]
    if len(outliers) == 1:
        return []
    far = [each for each in outliers if abs(each.delta) > REACH / 2]
    cluster = max(
        ([each for each in far if 0 <= each.ri - first.ri <= REACH / 2] for first in far), key=len, default=[]
    )
    independent = len({each.original for each in cluster})
    return cluster if independent >= max(2, _SECOND_CLUSTER * outliers[0].n_sources) else []


def _cluster_flag(scene: Scene, cluster: list[Any], rows: Ints) -> Flag:
    first, centre = cluster[0], float(np.median([each.ri for each in cluster]))
    minority = len({each.original for each in cluster})
    sources = ", ".join(scene.sources[each.source] for each in cluster[:3]) + (
        " and others" if len(cluster) > 3 else ""
    )
    return Flag(
        "two_clusters",
        f"analyte {first.analyte}",
        min(abs(centre - first.consensus), _MOST_SCORED) * 2,
        f"{scene.names[first.analyte]} has two values: {scene.text(centre)} from {sources}, against a consensus of "
        f"{scene.text(first.consensus)} from {counted(first.n_sources - minority, 'other source')}. "
        "One name may stand for two compounds, such as isomers or derivatives.",
        {
            "expected": scene.index(first.consensus),
            "delta": scene.index(centre - first.consensus),
            "sources": minority,
            "other_sources": first.n_sources - minority,
        },
        rows,
    )


def _outlier_flag(scene: Scene, opinion: Any, rows: Ints) -> Flag:
    own = abs(opinion.offset) >= 1 and opinion.residual != opinion.delta
    usually = (
        f" Its values there usually lie {scene.amount(opinion.offset)}, within {scene.text(opinion.limit)}."
        if own
        else ""
    )
    return Flag(
        "source_outlier",
        f"{opinion.source}/{opinion.analyte}",
        min(abs(opinion.residual), abs(opinion.delta), _MOST_SCORED),
        f"{scene.names[opinion.analyte]} from {scene.sources[opinion.source]}: {scene.text(opinion.ri)} is "
        f"{scene.amount(opinion.delta)} the consensus of {opinion.n_sources - 1} other sources "
        f"({scene.text(opinion.consensus)}).{usually} Check the identification and the number.",
        {
            "expected": scene.index(opinion.consensus),
            "delta": scene.index(opinion.delta),
            "source_offset": scene.index(opinion.offset),
            "limit": scene.index(opinion.limit),
            "other_sources": opinion.n_sources - 1,
        },
        rows,
    )
