"""What a flag rule looks at, and what it returns."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from rilib.curation.flags.periods import MethodChange
from rilib.curation.flags.rules.names import Rule
from rilib.curation.flags.suspect_ladders import OnSuspectMarker
from rilib.curation.lab_settings import Limits
from rilib.model.conditions import Conditions
from rilib.retention.scales import units_per_alkane_unit
from rilib.stats.groups import Bools, Ints, sums
from rilib.stats.model import Fit

MANY = 3  # so many values that are wrong in the same way have one cause
_WORST_ERROR = 100  # alkane units: beyond this, one wrong value is as wrong as another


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
    """A suspicion that blames none of its sides. Each is given in words and by its rows, from the lowest up."""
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
    # store/flag_evidence.py describes the others, which may also hold values that are not in `values`.
    consensus: Mapping[Conditions, pd.DataFrame]  # of all that was fitted, under these conditions and others
    possible_homologues: pd.DataFrame  # the whole consensus under these conditions, or none if no name has a chain
    beside_class: pd.DataFrame
    given_with_times: pd.DataFrame
    conflicts: pd.DataFrame
    extrapolated: Collection[int]
    suspect_markers: Sequence[OnSuspectMarker]
    peak_shapes: pd.DataFrame
    structure_ranges: pd.DataFrame  # see store/structure_check.py
    limits: Limits

    @cached_property
    def unit(self) -> float:
        """What an alkane unit is on the conditions' scale."""
        return units_per_alkane_unit(self.conditions.scale)

    def having(self, columns: pd.DataFrame) -> pd.DataFrame:
        """The values that a frame indexed by measurement has a row for, with its columns beside their own."""
        return self.values.join(columns, on="id", how="inner")

    def unexplained(self, rows: pd.DataFrame) -> pd.DataFrame:
        return rows[~self.explained[rows.index]]

    def mostly_explained(self, key: str) -> Bools:
        """For each `batch_row` or `source_value_row`."""
        group = self.values[key].to_numpy()
        return sums(group, self.explained) >= np.bincount(group) / 2

    def indices(self, **values: float) -> dict[str, Any]:
        """For a flag's evidence."""
        return {name: round(float(value) * self.unit, 1) for name, value in values.items()}

    def text(self, ri: float) -> str:
        return f"{ri * self.unit:.1f}".removesuffix(".0")

    def amount(self, delta: float) -> str:
        """Such as "12.5 above"."""
        return f"{self.text(abs(delta))} {'above' if delta > 0 else 'below'}"

    def about(self, value: Any) -> str:
        """Of a row of `values`: "limonene from Lab A"."""
        return f"{self.names[int(value.analyte)]} from {self.sources[int(value.source)]}"

    def batch_name(self, value: Any) -> str:
        """Of a row of `values`: "batch May" or "file may.csv"."""
        return self.batches[int(value.batch)]

    def run_name(self, value: Any) -> str:
        """Of a row of `values`: "run Mix 1"."""
        return f"run {self.runs[int(value.run)]}"


def score(error: float, compounds: int = 1, *, doubts_consensus: bool = False) -> float:
    """How bad a flag is: the error in alkane units, times √compounds; twice that if the consensus may be wrong."""
    return float(min(abs(error), _WORST_ERROR) * compounds**0.5 * (2 if doubts_consensus else 1))


def grouped(rows: pd.DataFrame, keys: list[str]) -> Iterable[list[Any]]:
    """Groups as lists of named tuples: a large library has too many for a frame each."""
    groups: dict[int, list[Any]] = {}
    for group, row in zip(rows.groupby(keys).ngroup().tolist(), rows.itertuples(), strict=True):
        groups.setdefault(group, []).append(row)
    return groups.values()


def listed(names: Iterable[str]) -> str:
    """Such as "A, B and C", in order; of more than three, the first two and how many others."""
    *first, last = names = sorted(set(names))
    if len(names) > MANY:
        first, last = names[: MANY - 1], f"{len(names) - MANY + 1} others"
    return f"{', '.join(first)} and {last}" if first else last


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"
