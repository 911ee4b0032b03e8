"""Cutting each method's batches into periods, at the changes that nobody named."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from rilib.model.records import Method
from rilib.stats.flag_limits import FEWEST_BATCHES, Change, changes
from rilib.stats.replicates import Levels
from rilib.stats.tolerance import METHOD
from rilib.store import records, values_in_use
from rilib.store.db import Db


class MethodChange(NamedTuple):
    source: int
    method: Method | None
    day: str | None  # of the first batch after it
    change: Change
    measurements: list[int]  # from then until the next change; the first is of that batch


def unnamed_changes(db: Db, values: pd.DataFrame, levels: Levels) -> Iterator[MethodChange]:
    """Batches are in the order of their dates or, unless all have one, of their imports."""
    often = levels.method_values["n_batches"] >= FEWEST_BATCHES
    if not often.any():
        return
    values = values.assign(batch_ri=levels.batches["ri"].to_numpy()[levels.values["batch_row"]])
    values = values.merge(levels.method_values.loc[often, METHOD].drop_duplicates()).sort_values("id")
    methods = {each.id: each for each in records.every(db, Method)}
    for _, own in values.groupby(METHOD):
        batches = own.groupby("batch")["id"].min().sort_values().to_frame()
        described = values_in_use.batches_of(db, batches["id"])
        batches["day"] = pd.Series([described[each].day for each in batches["id"]], batches.index, object)
        if batches["day"].notna().all():
            batches = batches.sort_values("day", kind="stable")
        table = own.drop_duplicates(["batch", "analyte"]).pivot(index="batch", columns="analyte", values="batch_ri")
        found = changes(table.loc[batches.index])
        position = own["batch"].map(pd.Series(range(len(batches)), batches.index)).sort_values(kind="stable")
        ends = [each.first for each in found[1:]] + [len(batches)]
        source, method = map(int, own[METHOD].iloc[0])
        for change, end in zip(found, ends, strict=False):
            since = own["id"][position.index[position.between(change.first, end - 1)]]
            yield MethodChange(source, methods.get(method), batches["day"].iloc[change.first], change, since.tolist())
