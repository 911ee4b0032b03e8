"""`diff` lists what was added, removed or moved between two libraries. Their records' numbers need not agree."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np
import pandas as pd

from rilib import progress
from rilib.curation.curate import curate
from rilib.model.conditions import CONDITION_COLUMNS
from rilib.model.errors import StoreError
from rilib.model.report import Report, rows_of
from rilib.publishing.diff.causes import causes
from rilib.publishing.diff.side import IDENTIFIERS, Side, paired_values, read_side
from rilib.publishing.without_private import opened_copy
from rilib.store import session, settings
from rilib.store.db import Db
from rilib.store.location import Location

_NOTICEABLE = 0.05  # RI units: half of the one decimal that is shown
_CHANGES = ["added", "removed", "moved", "changed"]
_COUNTS = ["n_before", "n", "n_sources_before", "n_sources"]
_INDICES = ["ri_before", "ri", "moved", "tolerance_before", "tolerance"]
_COLUMNS = ["change", "name", *CONDITION_COLUMNS, *_INDICES, *_COUNTS, "why"]


@progress.stages("Comparing", 3, 3, 1)
def diff(first: Location, second: Location) -> Report:
    """Report each consensus that differs. It has `moved` if its RI did, or else `changed` in name or evidence."""
    sides, ends = [], {}
    for end, location in (("from", first), ("to", second)):
        progress.stage(f"Reading {location}")
        with opened_side(location) as db:
            sides.append(side := read_side(db))
        ends[end] = f"{location} (version {side.version})" if side.version else str(location)
    progress.stage("Comparing")
    changes = compare(*sides)
    return Report(ends | changes.summary, changes.rows)


def compare(before: Side, after: Side) -> Report:
    """Make the rows of `diff`, with a count of each kind of change in the summary."""
    before, after = before.with_own_names_of(after), after.with_own_names_of(before)
    values = paired_values(before, after)
    partner = _partners(before.consensus, after.consensus, values)
    # Only between releases does an identifier alone make a change: a library also has those of its private sources.
    identifiers = IDENTIFIERS if before.version and after.version else ()
    pairs = _compared(before.consensus, after.consensus, partner, identifiers)
    changes = pairs[pairs["change"] != "same"]
    why = causes(before, after, values.assign(partner=values["row_before"].map(partner)), changes)
    counts = {str(change): count for change, count in pairs["change"].value_counts(sort=False).items()}
    return Report(counts, rows_of(_listed(changes.assign(why=why))))


@contextmanager
def opened_side(location: Location) -> Iterator[Db]:
    """Open a release or library to be compared. If its consensus is stale, open a refitted copy instead."""
    try:
        with session.transaction(location) as db:
            if settings.consensus_state(db) != "stale":
                yield db
                return
    except StoreError as refusal:
        if refusal.code not in ("no_library", "not_a_library"):  # their advice names a parameter that diff lacks
            raise
        message = "There is no release or library here. Name a release's folder, or a library's file or URL."
        raise StoreError(message, code=refusal.code, file=str(location)) from refusal
    with opened_copy(location) as db:
        curate(db)
        yield db


def _compared(
    before: pd.DataFrame, after: pd.DataFrame, partner: pd.Series, identifiers: Iterable[str]
) -> pd.DataFrame:
    """Set each consensus of either side beside its partner, with how far it `moved` and its kind of `change`."""
    old = before.add_suffix("_before").assign(row=partner, row_before=before.index)
    pairs = old.merge(after.assign(row=after.index), "outer", on="row")
    moved = (pairs["ri"] - pairs["ri_before"]).round(2)
    otherwise_changed = (
        ((pairs["tolerance"] - pairs["tolerance_before"]).abs() >= _NOTICEABLE)
        | (pairs["n"] != pairs["n_before"])
        | (pairs["name"] != pairs["name_before"])
    )
    for column in identifiers:
        otherwise_changed |= pairs[column].fillna("") != pairs[f"{column}_before"].fillna("")
    tests = [pairs["ri_before"].isna(), pairs["ri"].isna(), moved.abs() >= _NOTICEABLE, otherwise_changed]
    return pairs.assign(moved=moved, change=pd.Categorical(np.select(tests, _CHANGES, "same"), [*_CHANGES, "same"]))


def _listed(changes: pd.DataFrame) -> pd.DataFrame:
    """Sort by kind of change, the largest move first. What was removed keeps the name and conditions that it had."""
    named = {column: changes[column].fillna(changes[f"{column}_before"]) for column in ("name", *CONDITION_COLUMNS)}
    changes = changes.assign(**named, largest_first=-changes["moved"].abs())
    ordered = changes.sort_values(["change", "largest_first", "name", *CONDITION_COLUMNS])
    return ordered[_COLUMNS].astype(dict.fromkeys(_COUNTS, "Int64"))


def _partners(before: pd.DataFrame, after: pd.DataFrame, values: pd.DataFrame) -> pd.Series:
    """Find for each consensus before the index of the same one after, or a negative number of its own.

    The same one is that with the same name; or else that with most of its values; or else that of the same structure.
    """
    partner = pd.Series(-1 - before.index, index=before.index)
    for match in (
        partial(_with_equal, ["name"]),
        partial(_with_most_values, values),
        partial(_with_equal, ["inchikey", "derivative", "peak_label"]),
    ):
        pairs = match(before[partner < 0], after[~after.index.isin(partner)])
        partner[pairs["row_before"].to_numpy()] = pairs["row"].to_numpy()
    return partner


def _with_equal(columns: list[str], before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """Pair `row_before` with `row` where both alone have these columns and conditions. The first must be known."""
    key = [*columns, *CONDITION_COLUMNS]
    old, new = (
        side.dropna(subset=key[0]).drop_duplicates(key, keep=False).reset_index(names="row") for side in (before, after)
    )
    return old.merge(new, on=key, suffixes=("_before", ""))


def _with_most_values(values: pd.DataFrame, before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """Pair `row_before` with the `row`, under the same conditions, with which it shares the most values."""
    shared = values[values["row_before"].isin(before.index) & values["row"].isin(after.index)]
    pairs = shared[["row_before", "row"]].astype(int).value_counts().reset_index()
    old = before.loc[pairs["row_before"], CONDITION_COLUMNS].reset_index(drop=True)
    new = after.loc[pairs["row"], CONDITION_COLUMNS].reset_index(drop=True)
    same = ((old == new) | (old.isna() & new.isna())).all(axis="columns")
    return pd.DataFrame(pairs[same]).drop_duplicates("row_before").drop_duplicates("row")
