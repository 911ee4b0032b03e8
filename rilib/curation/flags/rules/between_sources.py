"""Flag rules that compare a source's value with those of the other sources."""

from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd

from rilib.curation.flags.fitted_values import MANY, FittedValues, Suspicion, grouped, score, undecided
from rilib.model.wording import counted, first_few
from rilib.stats.constants import GROSS
from rilib.stats.groups import Ints, sums

# A source is erratic if this share of the compounds that it can be compared on are far off, and at least so many.
_ERRATIC_SHARE, _ERRATIC_COUNT = 1 / 3, 5
_NOTABLE_OFFSET = 1  # alkane units: a smaller offset is not worth a sentence
_TWO_COMPOUNDS = "Either may be wrong, or one name may stand for two compounds, such as isomers or derivatives."


def disputes(fitted: FittedValues) -> Iterator[Suspicion]:
    """Flag an analyte whose values fall into groups with no majority, even if the lab or a reference decides."""
    values = fitted.values[~fitted.values["has_majority"]]
    values = values[~fitted.explained[values.index] | values["is_accepted"]]
    own = fitted.fit.source_values[["group", "group_ri", "is_chosen"]]
    values = values.join(own, on="source_value_row").rename(columns={"group": "side", "group_ri": "side_ri"})
    values = values[values.groupby("analyte")["side"].transform("nunique") > 1]
    for rows in grouped(values.sort_values(["side_ri", "id"]), ["analyte"]):
        chosen = {each.side_ri for each in rows if each.is_chosen}
        outcome = " It is disputed until only one side is left."
        if len(chosen) == 1:
            outcome = f" The consensus is {fitted.text(*chosen)}, as the library's own lab or a reference source says."
        yield _tie_flag(fitted, rows, outcome if chosen else "")


def erratic_sources(fitted: FittedValues) -> Iterator[Suspicion]:
    """Flag a source whose values are often far off, in no common direction."""
    source_values = _open_to_judgement(fitted).loc[lambda each: each["n_voters"] >= MANY]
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
    """Flag a value that its source's offset and scatter do not explain. Several together are a second cluster.

    Where all the values that make a consensus lie out, as two can, the flag blames none of them.
    """
    source_values, shift_limit = _open_to_judgement(fitted), fitted.fit.model.shift_limit
    distance = source_values["delta"].abs()
    right_as_it_is = (source_values["offset"].abs() > shift_limit) & (distance <= shift_limit)
    beyond_limit = source_values["residual"].abs().round(6) > source_values["limit"]
    out = source_values[(beyond_limit & ~right_as_it_is) | (distance > GROSS)]
    out = out.assign(copy=out["original"] != out.index, source_name=out["source"].map(fitted.sources))
    for group in grouped(_with_rows(fitted, out.sort_values(["copy", "ri", "source_name"])), ["group"]):
        first, independent = group[0], {each.original for each in group}
        if not first.is_chosen and len(independent) > 1:
            yield _cluster_flag(fitted, group)
        elif first.is_chosen and len(independent) == first.n_in_group:
            yield from _split_flag(fitted, group)
        elif not first.is_chosen or first.n_in_group >= MANY:
            for original in sorted(independent):
                yield _outlier_flag(fitted, [each for each in group if each.original == original])


def _open_to_judgement(fitted: FittedValues) -> pd.DataFrame:
    """Select the source values that no flag explains, and whose consensus has a majority with unflagged values.

    The added columns are `consensus`, and the number of independent values of the analyte (`n_voters`) and of the
    value's group (`n_in_group`).
    """
    own, explained = fitted.fit.source_values, fitted.mostly_explained("source_value_row")
    analyte, group, is_chosen = (own[name].to_numpy() for name in ("analyte_row", "group", "is_chosen"))
    independent = own["original"].to_numpy() == np.arange(len(own))
    is_upheld = (sums(analyte, is_chosen & ~explained) > 0) & fitted.fit.analytes["has_majority"].to_numpy()
    own = own.assign(
        consensus=own["ri"] - own["delta"],
        n_voters=sums(analyte, independent).astype(int)[analyte],
        n_in_group=sums(group, independent).astype(int)[group],
    )
    return own[(own["n_voters"] > 1) & ~explained & is_upheld[analyte]]


def _with_rows(fitted: FittedValues, source_values: pd.DataFrame) -> pd.DataFrame:
    """Add the column `rows`: the unexplained values behind each, the farthest from the consensus first."""
    values = fitted.unexplained(fitted.values[fitted.values["source_value_row"].isin(source_values.index)])
    values = values.assign(distance=(values["ri"] - values["consensus"]).abs()).sort_values("distance", ascending=False)
    rows, places = values.index.to_numpy(), values.groupby("source_value_row").indices
    return source_values.assign(rows=[rows[places[each]].tolist() for each in source_values.index])


def _rows(source_values: list[Any]) -> Ints:
    return np.array([row for each in source_values for row in each.rows])


def _split_flag(fitted: FittedValues, outliers: list[Any]) -> Iterator[Suspicion]:
    """Flag outliers on both sides of their own consensus, with one side for those below and one for those above."""
    sides = [[each for each in outliers if (each.residual > 0) == high] for high in (False, True)]
    if all(sides):
        values = [
            fitted.values.loc[_rows(side)].assign(side=number, side_ri=np.median([each.ri for each in side]))
            for number, side in enumerate(sides)
        ]
        yield _tie_flag(fitted, list(pd.concat(values).sort_values(["side_ri", "id"]).itertuples()))


def _tie_flag(fitted: FittedValues, values: list[Any], outcome: str = "") -> Suspicion:
    """Make a flag with sides. The values have the columns `side` and `side_ri`, and are sorted by the latter."""
    sides = [list(side) for _, side in groupby(values, key=attrgetter("side"))]
    words = [
        f"{fitted.text(side[0].side_ri)} from {first_few(sorted({fitted.sources[each.source] for each in side}))}"
        for side in sides
    ]
    analyte, gap = values[0].analyte, values[-1].side_ri - values[0].side_ri
    return undecided(
        "two_clusters",
        f"sides of analyte {analyte}",
        score(gap, doubts_consensus=True),
        f"{fitted.names[analyte]} has {'two' if len(sides) == 2 else len(sides)} values: {'; '.join(words)}. "
        + _TWO_COMPOUNDS
        + outcome,
        fitted.indices(delta=gap),
        [(in_words, np.array([each.Index for each in side])) for in_words, side in zip(words, sides, strict=True)],
    )


def _cluster_flag(fitted: FittedValues, cluster: list[Any]) -> Suspicion:
    first, centre = cluster[0], float(np.median([each.ri for each in cluster]))
    others = first.n_voters - first.n_in_group
    return Suspicion(
        "two_clusters",
        f"analyte {first.analyte}",
        score(centre - first.consensus, doubts_consensus=True),
        f"{fitted.names[first.analyte]} has two values: {fitted.text(centre)} from "
        f"{first_few(sorted({each.source_name for each in cluster}))}, and {fitted.text(first.consensus)} from "
        f"{counted(others, 'other source')}. {_TWO_COMPOUNDS}",
        fitted.indices(expected=first.consensus, delta=centre - first.consensus) | {"other_sources": others},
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
        f"the consensus of {value.n_voters - 1} other sources ({fitted.text(value.consensus)}).{usually} "
        "Check the identification and the number.",
        fitted.indices(expected=value.consensus, delta=value.delta, source_offset=value.offset, limit=value.limit),
        _rows(copies),
    )
