"""Keeping the consensus current after a change, and telling what the change moved."""

from collections.abc import Callable

import pandas as pd

from rilib.curation.curate import refresh
from rilib.curation.decisions.replay import replay
from rilib.model.errors import Finding
from rilib.model.report import Report, rows_of
from rilib.store import analytes, ladders, settings
from rilib.store.corrected import count_changed_by
from rilib.store.db import Db

_KEY = ["analyte_id", "phase_family", "scale", "regime"]
_NOTICEABLE = 0.05


def after_import(db: Db, report: Report, *, curate_now: bool = True, dry_run: bool = False) -> Report:
    """Apply the corrections of any ladder that the import used again, and refit; or else mark the consensus stale."""
    imports = [row["import_id"] for row in report.rows if row.get("import_id")]
    corrected = replay(db) if ladders.any_indexed(db, imports) else set()
    if corrected:
        message = (
            "This ladder is in the library already, and has been corrected: the corrections apply to these runs too."
        )
        report.findings.append(Finding("warning", "corrected_ladder", message))
    if not curate_now:
        if imports:
            settings.mark_stale(db)
        report.findings += settings.staleness(db)
    elif imports or settings.consensus_state(db) == "stale":
        _refit(db, {*analytes.of_imports(db, imports), *corrected}, report)
    return _unless_dry(report, dry_run)


def deciding(db: Db, decide: Callable[[Db], Report], *, dry_run: bool = False) -> Report:
    """Make a decision and follow it through. The rows are the consensus values that it moved, furthest first."""
    before = _consensus(db)
    report = decide(db)
    touched = replay(db)
    if count := count_changed_by(db, report.summary["decision_id"]):
        report.summary["values"] = count
    _refit(db, touched, report)
    both = before.merge(_consensus(db), "outer", on=_KEY, suffixes=("_before", ""))
    both = both.assign(name=both["name"].fillna(both["name_before"]), moved=both["ri"] - both["ri_before"])
    unmoved = (both["moved"].abs() < _NOTICEABLE) & ((both["tolerance"] - both["tolerance_before"]).abs() < _NOTICEABLE)
    direct = both["analyte_id"].isin(touched) | (both["n"] != both["n_before"])
    moved = both[direct & ~(unmoved & (both["n"] == both["n_before"]))]
    moved = moved.sort_values("moved", key=abs, ascending=False, na_position="first", kind="stable")
    columns = [
        "analyte_id",
        "name",
        *_KEY[1:],
        "ri_before",
        "ri",
        "moved",
        "tolerance_before",
        "tolerance",
        "n_before",
        "n",
    ]
    report.rows = rows_of(moved[columns].astype({"n_before": "Int64", "n": "Int64"}).round(2))
    report.summary["consensus_changed"] = len(moved)
    if (indirect := both["moved"][~direct].abs().max()) >= _NOTICEABLE:
        report.summary["others_moved_at_most"] = round(float(indirect), 2)
    return _unless_dry(report, dry_run)


def _refit(db: Db, touched: set[int], report: Report) -> None:
    fitted = refresh(db, touched)
    report.summary |= {key: fitted.summary[key] for key in ("analytes", "open_flags")}
    report.findings += fitted.findings


def _consensus(db: Db) -> pd.DataFrame:
    numbers = {"ri": float, "tolerance": float, "n": float}
    frame = db.frame(f"SELECT {', '.join([*_KEY, 'name', *numbers])} FROM candidate")
    return frame.astype(dict.fromkeys([*_KEY, "name"], "str") | numbers | {"analyte_id": int})


def _unless_dry(report: Report, dry_run: bool) -> Report:
    if dry_run:
        report.summary["dry_run"] = True
        report.findings.append(Finding("info", "dry_run", "This was a dry run: nothing was changed."))
    return report
