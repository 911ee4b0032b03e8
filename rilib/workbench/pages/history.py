"""History: every import and decision, and undoing one of them."""

import json

from starlette.responses import Response

from rilib.model.decisions import Exclusion
from rilib.model.errors import NotFoundError
from rilib.model.options import Selection
from rilib.model.record_types import Import, Measurement
from rilib.model.report import Report, Row
from rilib.model.wording import counted
from rilib.store import decisions, measurements, records
from rilib.workbench.calls import Call
from rilib.workbench.drafts.draft import kept_upload
from rilib.workbench.tasks import Outcome
from rilib.workbench.visit import BenchVisit, Page, download

_A_PAGE = 40
_FINAL = ("undo", "set")  # decisions that cannot be undone, but only made anew


def show_history(visit: BenchVisit) -> Response:
    return visit.html("history.html", page=visit.paged(_entries(visit), _A_PAGE))


def _entries(visit: BenchVisit) -> list[Row]:
    """The imports and decisions, newest first, each with its `kind` and `number`."""
    library = visit.bench.library
    decisions = [
        row | {"kind": "decision", "number": row["decision_id"], "is_final": row["action"] in _FINAL}
        for row in library.log().rows
        if row["decision_id"]
    ]
    imports = [
        {
            "kind": "import",
            "number": row["import_id"],
            "when": row["imported_at"],
            "who": row["imported_by"],
            "action": "ladder" if row["kind"] == "ladder" else "import",
            "what": row["file"],
            "n": row["n"],
            "source": json.loads(row["options"]).get("source"),
            "undone": row["undone"],
            "in_force": not row["undone"],
            "is_final": row["kind"] == "ladder",
            "is_kept": bool(kept_upload(visit.bench.folder, row["path"])),
        }
        for row in library.records("imports").rows
    ]
    shown = [row for row in imports if row["action"] == "import" or row["is_kept"]]  # a ladder only for its file
    return sorted(shown + decisions, key=lambda row: row["when"])[::-1]


def download_upload(visit: BenchVisit) -> Response:
    """Send the workbench's copy of the file that an import read."""
    with visit.bench.reading() as db:
        imported = records.numbered(db, Import, visit.number)
    if not (file := kept_upload(visit.bench.folder, imported.path)):
        raise NotFoundError("The workbench has no copy of that import's file.")
    return download(file.name, file.read_bytes())


def show_undo(visit: BenchVisit) -> Response:
    """Show a decision or an import, and what undoing it would change."""
    entry, trial = _entry(visit), _undo_call(visit).also(reason="Preview", dry_run=True)
    effect = visit.dry_run_in_background(visit.path, lambda: trial.run(visit.bench.library))
    return visit.html("undo.html", entry=entry, effect=effect, others=len(_excluded_with(visit)))


def _entry(visit: BenchVisit) -> Row:
    for row in _entries(visit):
        if (row["kind"], row["number"]) == (visit.route["kind"], visit.number):
            return row
    raise NotFoundError(f"This library has no {visit.route['kind']} number {visit.number}.")


def _undo_call(visit: BenchVisit) -> Call:
    return Call("undo", import_id=visit.number) if visit.route["kind"] == "import" else Call("undo", visit.number)


def _undo(visit: BenchVisit) -> Outcome:
    value = _value_to_restore(visit)
    then = f"work/compound/{value.compound_id}" if value else "work/history"
    return visit.call(_undo_call(visit).also(reason=visit.reason), then)


def _restore(visit: BenchVisit) -> Outcome:
    """Restore one of several excluded values: undo their exclusion, and exclude the others again for its reason."""
    if not (others := _excluded_with(visit)):
        return _undo(visit)
    again = Call("exclude", Selection(others), reason=_entry(visit)["reason"])
    undone = _undo(visit)
    again.run(visit.bench.library)
    report = Report({"decided": f"Restored one value. {counted(len(others), 'other stays', 'others stay')} excluded."})
    return Outcome(report, f"{undone.command}\n{again.command(visit.bench.location)}", undone.then)


def _value_to_restore(visit: BenchVisit) -> Measurement | None:
    """The value that the address names, if the user came from its compound's page."""
    with visit.bench.reading() as db:
        return next(iter(measurements.with_ids(db, visit.query.counts("value"))), None)


def _excluded_with(visit: BenchVisit) -> list[int]:
    """The other values that the same decision excludes."""
    if not (value := _value_to_restore(visit)) or value.decision_id != visit.number:
        return []
    with visit.bench.reading() as db:
        exclusions = [each.change for each in decisions.of_kind(db, Exclusion) if each.id == visit.number]
        covered = measurements.in_force(db, ids=exclusions[0].measurements) if exclusions else []
    return [each.measurement_id for each in covered if each.decision_id == visit.number and each != value]


PAGES = [
    Page("work/history", show_history),
    Page("work/history/{kind:entry}/{id:number}", show_undo, {"undo": _undo, "restore": _restore}),
    Page("work/history/import/{id:number}/file", download_upload),
]
