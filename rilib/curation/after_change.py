"""Keeps the consensus current after an import or a decision, and reports what the change moved."""

from collections.abc import Callable

import pandas as pd

from rilib import progress
from rilib.curation.curate import refresh
from rilib.curation.decisions.replay import replay
from rilib.importing.sources import new_private_sources
from rilib.model.conditions import CONDITION_COLUMNS
from rilib.model.errors import Finding
from rilib.model.record_types import Source
from rilib.model.report import Report, rows_of
from rilib.store import consensus, decisions, flags, labels, ladders, records, settings
from rilib.store.db import Db
from rilib.store.decision_effects import count_changed_by

_NOTICEABLE = 0.05  # index units: a smaller move does not show at one decimal
_MOVE_COLUMNS = ["ri_before", "ri", "moved", "tolerance_before", "tolerance", "n_before", "n"]


def importing(db: Db, job: Callable[[Db], Report], *, curate_now: bool = True, dry_run: bool = False) -> Report:
    """Run an import `job`, apply the decisions that bear on its values, and refit.

    Without `curate_now`, the consensus is only marked as stale.
    """
    with progress.stages("Updating the library", 2, curate_now):
        progress.stage("Importing")
        last_decision, sources_before = decisions.last_id(db), records.every(db, Source)
        report = job(db)
        report.findings += new_private_sources(db, sources_before)
        imports = [row["import_id"] for row in report.rows if row.get("import_id")]
        needs_replay = decisions.last_id(db) > last_decision or ladders.any_indexed(db, imports)
        corrected = replay(db, last_decision, imports) if needs_replay else set()
        corrected |= set(settings.take_unfitted(db))
        if not curate_now:
            if imports or corrected:
                settings.mark_stale(db)
            report.findings += settings.staleness(db)
        elif imports or corrected or settings.consensus_state(db) == "stale":
            _refit(db, {*labels.analytes_of_imports(db, imports), *corrected}, report)
    return _noting_dry_run(report, dry_run)


@progress.stages("Updating the library", 1, 4, 1)
def deciding(db: Db, decide: Callable[[Db], Report], *, dry_run: bool = False) -> Report:
    """Record a decision, carry it out and refit. The rows are the consensus values that moved, furthest first.

    The summary lists the flags that the decision closes, and those that it raises.
    """
    progress.stage("Carrying out the decision")
    before, were_open, last_decision = consensus.undisputed_indices(db), flags.open_ids(db), decisions.last_id(db)
    report = decide(db)
    touched = replay(db, last_decision)
    if count := count_changed_by(db, report.summary["decision_id"]):
        report.summary["values"] = count
    _refit(db, {*touched, *settings.take_unfitted(db)}, report)
    progress.stage("Listing what has moved")
    moves, indirect = _moves(before, consensus.undisputed_indices(db), touched)
    report.rows = rows_of(moves)
    report.summary["consensus_changed"] = len(moves)
    are_open = flags.open_ids(db)
    report.summary |= {"closed_flags": sorted(were_open - are_open), "new_flags": sorted(are_open - were_open)}
    if indirect >= _NOTICEABLE:
        report.summary["others_moved_at_most"] = round(indirect, 2)
    return _noting_dry_run(report, dry_run)


def _moves(before: pd.DataFrame, after: pd.DataFrame, touched: set[int]) -> tuple[pd.DataFrame, float]:
    """List the consensus values whose own measurements changed, and give the largest move among all the others.

    The others move only because the sources' offsets were refitted.
    """
    both = before.merge(after, "outer", on=["analyte_id", *CONDITION_COLUMNS], suffixes=("_before", ""))
    both = both.assign(name=both["name"].fillna(both["name_before"]), moved=both["ri"] - both["ri_before"])
    widened = both["tolerance"] - both["tolerance_before"]
    recounted = both["n"] != both["n_before"]
    unchanged = (both["moved"].abs() < _NOTICEABLE) & (widened.abs() < _NOTICEABLE) & ~recounted
    direct = both["analyte_id"].isin(touched) | recounted
    moves = both[direct & ~unchanged].sort_values("moved", key=abs, ascending=False, na_position="first", kind="stable")
    moves = moves[["analyte_id", "name", *CONDITION_COLUMNS, *_MOVE_COLUMNS]].astype(
        {"n_before": "Int64", "n": "Int64"}
    )
    return moves.round(2), float(both["moved"][~direct].abs().max())


def _refit(db: Db, touched: set[int], report: Report) -> None:
    progress.stage("Curating")
    fitted = refresh(db, touched)
    report.summary |= {key: fitted.summary[key] for key in ("analytes", "open_flags")}
    report.findings += fitted.findings


def _noting_dry_run(report: Report, dry_run: bool) -> Report:
    if dry_run:
        report.summary["dry_run"] = True
        report.findings.append(Finding("info", "dry_run", "This was a dry run: nothing was changed."))
    return report
