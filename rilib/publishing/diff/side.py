"""One of the two libraries that are compared."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from rilib.curation.curate import stored_policy
from rilib.model.conditions import CONDITION_COLUMNS
from rilib.model.decisions import MarkerCorrection, Merge, MethodCorrection, NameCorrection, PhaseCorrection
from rilib.model.errors import Finding
from rilib.model.records import Source
from rilib.store import decisions, diff, ladders, records, settings
from rilib.store.db import Db

_AS_IMPORTED = ["scale", "regime", "imported_ri", "source", "imported_label", "imported_phase"]
_STATUSES = ["used", "excluded", "withdrawn", "estimated", "outside"]


class MergeInForce(NamedTuple):
    decision_id: int
    decided_at: str
    compound_id: int  # of the survivor


@dataclass(frozen=True)
class Side:
    """`consensus` is as `store.diff.consensus` gives it. `values` has a row per measurement, with the columns:

    key, copy                       together they stand for the value as imported, in any library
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
    staleness: list[Finding]


def read_side(db: Db) -> Side:
    consensus = diff.consensus(db)
    log = decisions.every(db)
    return Side(
        consensus=consensus,
        values=_values(db, consensus),
        decisions={each.id: f'decision {each.id}, {each.description}: "{each.reason}"' for each in log},
        merges=[
            MergeInForce(each.id, each.decided_at, diff.compound_of_label(db, each.change.into))
            for each in log
            if isinstance(each.change, Merge) and not each.undone
        ],
        sources=records.every(db, Source),
        policy=str(stored_policy(db)),
        version=settings.get(db, "release", {}).get("version"),
        staleness=settings.staleness(db),
    )


def _values(db: Db, consensus: pd.DataFrame) -> pd.DataFrame:
    """Equal values are numbered by `copy`, the withdrawn last, so that one imported again is paired with its like."""
    index = pd.MultiIndex.from_frame(consensus[["analyte_id", *CONDITION_COLUMNS]])
    moved: dict[int, int] = {}  # by measurement
    recomputed: dict[int, int] = {}  # by run
    for decision in decisions.in_force(db):
        if isinstance(decision.change, NameCorrection | PhaseCorrection | MethodCorrection):
            moved |= dict.fromkeys(decision.change.measurements, decision.id)
        elif isinstance(decision.change, MarkerCorrection):
            recomputed |= dict.fromkeys(ladders.runs_on(db, decision.change.ladders), decision.id)
    values = pd.concat(
        [
            _compact(piece, index).assign(
                moved_by=piece["id"].map(moved), recomputed_by=piece["run_id"].map(recomputed)
            )
            for piece in diff.values(db)
        ],
        ignore_index=True,
    )
    withdrawn_last = values.sort_values("status", key=lambda status: status == "withdrawn", kind="stable")
    return values.assign(copy=withdrawn_last.groupby("key").cumcount())


def _compact(stored: pd.DataFrame, consensus: pd.MultiIndex) -> pd.DataFrame:
    row = consensus.get_indexer(pd.MultiIndex.from_frame(stored[["analyte_id", *CONDITION_COLUMNS]]))
    return pd.DataFrame(
        {
            "key": pd.util.hash_pandas_object(stored[_AS_IMPORTED], index=False),
            "source": stored["source"].astype(object),
            "ri": stored["ri"].astype(float),
            "status": pd.Categorical(stored["status"], _STATUSES),
            "decision_id": stored["decision_id"].astype(float),
            "row": np.where((row >= 0) & (stored["status"] == "used"), row, np.nan),
        }
    )
