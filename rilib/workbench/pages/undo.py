"""Taking back a decision or an import, with what that would move in view."""

from datasette import Response

from rilib.model.decisions import Exclusion
from rilib.model.errors import NotFoundError, RilibError
from rilib.model.options import Selection
from rilib.model.records import Measurement
from rilib.model.report import Report, Row
from rilib.store import decisions, measurements
from rilib.workbench.calls import Call
from rilib.workbench.pages import history
from rilib.workbench.tasks import Outcome
from rilib.workbench.visit import Visit


def show(visit: Visit) -> Response:
    entry, trial = _entry(visit), _call(visit).also(reason="Preview", dry_run=True)
    try:
        effect = visit.slowly(visit.path, lambda: trial.run(visit.bench.library))
    except RilibError as refusal:
        effect = Report(findings=refusal.findings)
    return visit.html("undo.html", entry=entry, effect=effect, others=len(_excluded_with(visit)))


def _entry(visit: Visit) -> Row:
    for row in history.entries(visit):
        if (row["kind"], row["number"]) == (visit.route["kind"], visit.number):
            return row
    raise NotFoundError(f"This library has no {visit.route['kind']} number {visit.number}.")


def _call(visit: Visit) -> Call:
    return Call("undo", import_id=visit.number) if visit.route["kind"] == "import" else Call("undo", visit.number)


def _undo(visit: Visit) -> Outcome:
    value = _value(visit)
    then = f"work/compound/{value.compound_id}" if value else "work/history"
    return visit.call(_call(visit).also(reason=visit.reason), then)


def _restore(visit: Visit) -> Outcome:
    """One value of several: their exclusion is undone, and the others are excluded again for the reason they had."""
    if not (others := _excluded_with(visit)):
        return _undo(visit)
    again = Call("exclude", Selection(others), reason=_entry(visit)["reason"])
    undone = _undo(visit)
    again.run(visit.bench.library)
    report = Report({"decided": f"Restored one value. The other {len(others):,} stay excluded."})
    return Outcome(report, f"{undone.command}\n{again.command(visit.bench.location)}", undone.then)


def _value(visit: Visit) -> Measurement | None:
    """The one that is to be restored, if the visitor came from its compound's page."""
    with visit.bench.reading() as db:
        return next(iter(measurements.with_ids(db, visit.query.counts("value"))), None)


def _excluded_with(visit: Visit) -> list[int]:
    """The other values that the same decision keeps out."""
    if not (value := _value(visit)) or value.decision_id != visit.number:
        return []
    with visit.bench.reading() as db:
        exclusions = [each.change for each in decisions.of_kind(db, Exclusion) if each.id == visit.number]
        covered = measurements.in_force(db, ids=exclusions[0].measurements) if exclusions else []
    return [each.measurement_id for each in covered if each.decision_id == visit.number and each != value]


ACTIONS = {"undo": _undo, "restore": _restore}
