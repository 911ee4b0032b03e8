"""`diff`: what was added, removed or moved between two libraries. No number of a record is trusted to be the same."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from rilib import progress
from rilib.model.errors import StoreError
from rilib.model.report import Report, rows_of
from rilib.publishing.diff.causes import SHELF, Side, causes, paired_values, read_side
from rilib.store import session, settings
from rilib.store.location import Location

_NOTICEABLE = 0.05
_CHANGES = ["added", "removed", "moved", "changed"]
_COLUMNS = [
    *("change", "name", *SHELF, "ri_before", "ri", "moved", "tolerance_before", "tolerance"),
    *("n_before", "n", "n_sources_before", "n_sources", "why"),
]


def diff(first: Location, second: Location) -> Report:
    """A row per consensus that differs. It has `moved` if its RI did, and otherwise `changed` in name or evidence."""
    report = Report()
    before, after = _read(first, "from", report), _read(second, "to", report)
    progress.step("Comparing")
    values = paired_values(before, after)
    partner = _partners(before.rows, after.rows, values)
    old = before.rows.add_suffix("_before").assign(row=partner, row_before=before.rows.index)
    both = old.merge(after.rows.assign(row=after.rows.index), "outer", on="row")
    both["moved"] = (both["ri"] - both["ri_before"]).round(2)
    renamed = both["name"] != both["name_before"]
    otherwise = ((both["tolerance"] - both["tolerance_before"]).abs() >= _NOTICEABLE) | (both["n"] != both["n_before"])
    kinds = [both["ri_before"].isna(), both["ri"].isna(), both["moved"].abs() >= _NOTICEABLE, otherwise | renamed]
    both["change"] = pd.Categorical(np.select(kinds, _CHANGES, "same"), [*_CHANGES, "same"])
    report.summary |= {str(change): count for change, count in both["change"].value_counts(sort=False).items()}
    changes = both[both["change"] != "same"]
    changes = changes.assign(
        why=causes(before, after, values.assign(partner=values["row_before"].map(partner)), changes),
        size=-changes["moved"].abs(),
        **{name: changes[name].fillna(changes[f"{name}_before"]) for name in ("name", *SHELF)},
    )
    counts = dict.fromkeys(("n_before", "n", "n_sources_before", "n_sources"), "Int64")
    report.rows = rows_of(changes.sort_values(["change", "size", "name", *SHELF])[_COLUMNS].astype(counts))
    return report


def _read(location: Location, end: str, report: Report) -> Side:
    progress.step(f"Reading {location}")
    try:
        with session.transaction(location) as db:
            version = settings.get(db, "release", {}).get("version")
            report.summary[end] = f"{location} (version {version})" if version else str(location)
            report.findings += [replace(finding, file=str(location)) for finding in settings.staleness(db)]
            return read_side(db)
    except StoreError as refusal:
        if refusal.code not in ("no_library", "not_a_library"):  # their usual advice is about --db
            raise
        message = "There is no release or library here. Name a release's folder, or a library's file or URL."
        raise StoreError(message, code=refusal.code, file=str(location)) from refusal


def _partners(before: pd.DataFrame, after: pd.DataFrame, values: pd.DataFrame) -> pd.Series:
    """For each consensus of before, the index of the same one after; a negative number of its own if there is none.

    The same is that of the same name; else the one that has most of its values; else that of the same structure.
    """

    def by(*key: str) -> Callable[[pd.DataFrame, pd.DataFrame], pd.DataFrame]:
        def unique(rows: pd.DataFrame) -> pd.DataFrame:
            return rows.dropna(subset=key[0]).drop_duplicates([*key, *SHELF], keep=False).reset_index(names="row")

        return lambda old, new: unique(old).merge(unique(new), on=[*key, *SHELF], suffixes=("_before", ""))

    def by_values(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
        shared = values[values["row_before"].isin(old.index) & values["row"].isin(new.index)]
        pairs = shared[["row_before", "row"]].astype(int).value_counts().reset_index()
        alike = (old.loc[pairs["row_before"], SHELF].to_numpy() == new.loc[pairs["row"], SHELF].to_numpy()).all(axis=1)
        return pd.DataFrame(pairs[alike]).drop_duplicates("row_before").drop_duplicates("row")

    partner = pd.Series(-1 - before.index, index=before.index)
    for match in (by("name"), by_values, by("inchikey", "derivative", "peak_label")):
        pairs = match(before[partner < 0], after[~after.index.isin(partner)])
        partner[pairs["row_before"].to_numpy()] = pairs["row"].to_numpy()
    return partner
