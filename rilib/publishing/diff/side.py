"""Reads one of the two libraries that are compared, and pairs its values with the other's."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from rilib import progress
from rilib.chemistry.phases.catalogue import families
from rilib.curation.curate import stored_policy
from rilib.model.conditions import CONDITION_COLUMNS
from rilib.model.decisions import MarkerCorrection, Merge, MethodCorrection, NameCorrection, PhaseCorrection
from rilib.model.record_types import Source
from rilib.store import decisions, exports, ladders, measurements, records, settings
from rilib.store.db import Db
from rilib.store.release.outgoing import NEUTRAL_COLUMN, NOT_PUBLISHED

IDENTIFIERS = {"cas": "CAS number", "inchikey": "InChIKey"}
_BY_NUMBER = ["scale", "regime", "imported_ri", "source", "id"]
_BY_NAME = ["scale", "regime", "imported_ri", "source", "imported_label", "imported_phase"]
_STATUSES = ["used", "excluded", "withdrawn", "estimated", "outside"]


class MergeInForce(NamedTuple):
    decision_id: int
    decided_at: str
    compound_id: int  # of the survivor


@dataclass(frozen=True)
class Side:
    """One library or release. `consensus` is as the store gives it. `values` has a row per measurement, with:

    by_number, by_name              each stands for the value as imported: in a library and its releases, and in any
    source                          by name
    ri, status, decision_id         as stored
    moved_by, recomputed_by         the latest decision in force on its name, phase or method, and on its ladder
    row                             the index of the consensus that it is in, or NaN
    """

    consensus: pd.DataFrame
    values: pd.DataFrame
    decisions: dict[int, str]  # in words, with the reason
    merges: list[MergeInForce]
    sources: list[Source]
    policy: str
    version: str | None  # of a release
    families: dict[int, str]  # by phase

    def with_own_names_of(self, other: "Side") -> "Side":
        """Undo a release's neutral names, such as "Column 3", by calling each phase family as the other side does."""
        shipped = families()
        own = {f"{NEUTRAL_COLUMN}{number}": name for number, name in other.families.items() if name not in shipped}
        return replace(self, consensus=self.consensus.replace({"phase_family": own}))


def read_side(db: Db) -> Side:
    consensus = exports.consensus_to_compare(db)
    log = decisions.every(db)
    return Side(
        consensus=consensus,
        values=_values(db, consensus),
        decisions={
            each.id: f'decision {each.id}, {each.description}: "{each.reason}"'.removesuffix(f': "{NOT_PUBLISHED}"')
            for each in log
        },
        merges=[
            MergeInForce(each.id, each.decided_at, exports.compound_of_label(db, each.change.into))
            for each in log
            if isinstance(each.change, Merge) and not each.undone
        ],
        sources=records.every(db, Source),
        policy=str(stored_policy(db)),
        version=settings.get(db, "release", {}).get("version"),
        families=exports.families_of_phases(db),
    )


def paired_values(before: Side, after: Side) -> pd.DataFrame:
    """Set each value of either side beside the same one of the other. The first side's columns end in `_before`.

    Values are paired by their numbers, or else by their names. Numbers go first, since a release lacks the names that
    were corrected.
    """
    keyed = []
    for values, others in ((before.values, after.values), (after.values, before.values)):
        in_force = others["by_number"][others["status"] != "withdrawn"]
        shared = values["by_number"].isin(in_force) & (values["status"] != "withdrawn")
        values = values.assign(key=values["by_number"].where(shared, values["by_name"]))
        # Equal values are numbered, the withdrawn last, so that one that was imported again is paired with its like.
        withdrawn_last = values.sort_values("status", key=lambda status: status == "withdrawn", kind="stable")
        keyed.append(values.assign(copy=withdrawn_last.groupby("key").cumcount()))
    return keyed[0].merge(keyed[1], "outer", on=["key", "copy"], suffixes=("_before", ""))


def _values(db: Db, consensus: pd.DataFrame) -> pd.DataFrame:
    """Read the frame that `Side.values` describes, a piece at a time."""
    index = pd.MultiIndex.from_frame(consensus[["analyte_id", *CONDITION_COLUMNS]])
    moved: dict[int, int] = {}  # by measurement
    recomputed: dict[int, int] = {}  # by run
    for decision in decisions.in_force(db):
        if isinstance(decision.change, NameCorrection | PhaseCorrection | MethodCorrection):
            moved |= dict.fromkeys(decision.change.measurements, decision.id)
        elif isinstance(decision.change, MarkerCorrection):
            recomputed |= dict.fromkeys(ladders.runs_on(db, decision.change.ladders), decision.id)
    total = measurements.count(db)
    return pd.concat(
        [
            _compact(piece, index).assign(
                moved_by=piece["id"].map(moved), recomputed_by=piece["run_id"].map(recomputed)
            )
            for piece in progress.each_of(total, exports.values_to_compare(db), "Reading the values", len)
        ],
        ignore_index=True,
    )


def _compact(stored: pd.DataFrame, consensus: pd.MultiIndex) -> pd.DataFrame:
    row = consensus.get_indexer(pd.MultiIndex.from_frame(stored[["analyte_id", *CONDITION_COLUMNS]]))
    return pd.DataFrame(
        {
            "by_number": pd.util.hash_pandas_object(stored[_BY_NUMBER], index=False),
            "by_name": pd.util.hash_pandas_object(stored[_BY_NAME], index=False),
            "source": stored["source"].astype(object),
            "ri": stored["ri"].astype(float),
            "status": pd.Categorical(stored["status"], _STATUSES),
            "decision_id": stored["decision_id"].astype(float),
            "row": np.where((row >= 0) & (stored["status"] == "used"), row, np.nan),
        }
    )
