"""What a flag rule is given, `FittedValues`, and what it returns, a `Suspicion`."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rilib.curation.flags.rule_names import Rule
from rilib.curation.lab_settings import Limits
from rilib.indexing.ladders.suspect_markers import MOST_TRIED, SuspectMarker, check_ladders
from rilib.model.conditions import Conditions
from rilib.model.record_types import Method
from rilib.retention.scales import units_per_alkane_unit
from rilib.stats.flag_limits import FEWEST_BATCHES, Change, changes
from rilib.stats.groups import Bools, Ints, sums
from rilib.stats.model import Fit
from rilib.stats.replicates import Levels
from rilib.stats.tolerance import METHOD
from rilib.store import ladders, records, values_in_use
from rilib.store.db import Db

MANY = 3  # so many values that are wrong in the same way have one cause
_WORST_ERROR = 100  # alkane units: beyond this, one wrong value is as wrong as another


class MethodChange(NamedTuple):
    """A lasting shift in a method's batches, as after a new column that was given no method of its own."""

    source: int
    method: Method | None
    day: str | None  # of the first batch after it
    change: Change
    measurements: list[int]  # from then until the next change; the first is of that batch


def unnamed_changes(db: Db, values: pd.DataFrame, levels: Levels) -> Iterator[MethodChange]:
    """Find the lasting shifts in each method. Batches are ordered by date or, unless all have one, by import."""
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


class OnSuspectMarker(NamedTuple):
    """A ladder's marker that is out of line, and that nobody has confirmed. Only an upgraded library has such."""

    ladder_id: int
    marker: SuspectMarker
    measurements: list[int]  # those whose RI it moves


def mark_suspect_ladders(db: Db) -> None:
    """Check every ladder as it was imported, and note those that have a suspect marker. Refits look only at these."""
    for ids in ladders.by_method(db).values():
        imported = ladders.load_ladders(db, ids, as_imported=True)
        suspects = check_ladders(list(imported.values()), list(imported.values()))
        ladders.mark_suspect(db, [number for number, ladder in imported.items() if suspects[ladder]])


def on_suspect_markers(db: Db, analytes: Collection[int] | None) -> Iterator[OnSuspectMarker]:
    """Check the marked ladders again, with their corrections. `analytes` limits this to the ladders of their values."""
    times = ladders.times_on_suspect_ladders(db, analytes)
    for number, values in times.groupby("ladder_id"):
        ladder_id = int(str(number))
        nearest = ladders.load_ladders(db, ladders.nearest_of_method(db, ladder_id, MOST_TRIED))
        ladder = nearest[ladder_id]
        for marker in check_ladders([ladder], list(nearest.values()))[ladder]:
            if moved := values["id"][marker.moves(values["rt_min"].to_numpy(float))].tolist():
                yield OnSuspectMarker(ladder_id, marker, moved)


@dataclass(frozen=True)
class Suspicion:
    """What a rule has found. It is stored as a flag."""

    rule: Rule
    subject: str  # with the rule and the conditions, it makes the flag's key
    score: float
    message: str
    evidence: Mapping[str, Any]
    rows: Ints  # of `FittedValues.values`; the first stands for them all
    sides: Sequence[Ints] = ()  # the rows of each, where nothing tells which is wrong


def undecided(
    rule: Rule, subject: str, score: float, message: str, evidence: Mapping[str, Any], sides: Sequence[tuple[str, Ints]]
) -> Suspicion:
    """Make a suspicion that blames none of its sides. Each side is given in words and as rows, the lowest first."""
    words, rows = zip(*sides, strict=True)
    return Suspicion(rule, subject, score, message, {**evidence, "sides": words}, np.concatenate(rows), rows)


@dataclass(frozen=True)
class FittedValues:
    """The values under one set of conditions, with their fit: of all analytes, or of those that a change touched.

    `values` has `id`, `analyte`, `source`, `method` and `run` (0 for none), `batch` and `ri`; and from the fit:

    | level    | its row in the fit | its value   | what stands behind it | its limit         |
    | batch    | `batch_row`        | `batch_ri`  | `n_in_batch`          | `replicate_limit` |
    | method   | `peers_row`        | `own_ri`    | `n_batches`           | `batch_limit`     |
    | source   | `source_value_row` |             |                       |                   |
    | analyte  |                    | `consensus` | `n_sources`           |                   |

    `n_sources` counts each side of a divided source. Without `has_majority`, `consensus` may be only the value's side.
    `fit` and `values` are in alkane units; `indices`, `text` and `amount` put those on the conditions' scale.
    """

    conditions: Conditions
    fit: Fit
    values: pd.DataFrame  # those that are not held back
    every_value: pd.DataFrame  # as they went into the fit
    explained: Bools  # for each value: whether an earlier flag accounts for it
    method_changes: Sequence[MethodChange]  # that nobody named

    # Names, by number.
    names: Mapping[int, str]  # of analytes
    sources: Mapping[int, str]
    batches: Mapping[int, str]
    runs: Mapping[int, str]

    # As stored, each index on its own scale. The first two have `analyte`, `name` and `ri`;
    # store/values_in_use.py describes the others, which may also hold values that are not in `values`.
    consensus: Mapping[Conditions, pd.DataFrame]  # of all that was fitted, under these conditions and others
    possible_homologues: pd.DataFrame  # the whole consensus under these conditions, or none if no name has a chain
    beside_class: pd.DataFrame
    given_with_times: pd.DataFrame
    conflicts: pd.DataFrame
    extrapolated: Collection[int]
    suspect_markers: Sequence[OnSuspectMarker]
    peak_shapes: pd.DataFrame
    structure_ranges: pd.DataFrame  # see store/consensus.py
    limits: Limits

    @cached_property
    def unit(self) -> float:
        """The size of an alkane unit on the conditions' scale."""
        return units_per_alkane_unit(self.conditions.scale)

    def having(self, columns: pd.DataFrame) -> pd.DataFrame:
        """Join a frame that is indexed by measurement to the values, and keep only those that it has a row for."""
        return self.values.join(columns, on="id", how="inner")

    def unexplained(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Keep the rows that no earlier flag accounts for."""
        return rows[~self.explained[rows.index]]

    def mostly_explained(self, key: str) -> Bools:
        """Tell for each `batch_row`, or each `source_value_row`, whether flags account for half of its values."""
        group = self.values[key].to_numpy()
        return sums(group, self.explained) >= np.bincount(group) / 2

    def indices(self, **values: float) -> dict[str, Any]:
        """Put indices on the conditions' scale, for a flag's evidence."""
        return {name: round(float(value) * self.unit, 1) for name, value in values.items()}

    def text(self, ri: float) -> str:
        """Word an index on the conditions' scale, such as "1028.5"."""
        return f"{ri * self.unit:.1f}".removesuffix(".0")

    def amount(self, delta: float) -> str:
        """Word a difference, such as "12.5 above"."""
        return f"{self.text(abs(delta))} {'above' if delta > 0 else 'below'}"

    def about(self, value: Any) -> str:
        """Name a row of `values`, such as "limonene from Lab A"."""
        return f"{self.names[int(value.analyte)]} from {self.sources[int(value.source)]}"

    def batch_name(self, value: Any) -> str:
        """Name the batch of a row of `values`, such as "batch May" or "file may.csv"."""
        return self.batches[int(value.batch)]

    def run_name(self, value: Any) -> str:
        """Name the run of a row of `values`, such as "run Mix 1"."""
        return f"run {self.runs[int(value.run)]}"


def score(error: float, compounds: int = 1, *, doubts_consensus: bool = False) -> float:
    """Rank a flag: its error in alkane units, times √compounds, and doubled if the consensus may be wrong."""
    return float(min(abs(error), _WORST_ERROR) * compounds**0.5 * (2 if doubts_consensus else 1))


def grouped(rows: pd.DataFrame, keys: list[str]) -> Iterable[list[Any]]:
    """Group rows into lists of named tuples. A large library has too many groups for a frame each."""
    if rows.empty:
        return []
    groups: dict[int, list[Any]] = {}
    for group, row in zip(rows.groupby(keys).ngroup().tolist(), rows.itertuples(), strict=True):
        groups.setdefault(group, []).append(row)
    return groups.values()
