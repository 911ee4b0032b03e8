"""Taking back a decision or an import, with what that would move in view."""

from datasette import Response

from rilib.model.errors import NotFoundError, RilibError
from rilib.model.report import Report
from rilib.workbench.calls import Call
from rilib.workbench.pages import history
from rilib.workbench.tasks import Outcome
from rilib.workbench.visit import Visit


def show(visit: Visit) -> Response:
    wanted = visit.route["kind"], visit.number
    if not (found := [row for row in history.entries(visit) if (row["kind"], row["number"]) == wanted]):
        raise NotFoundError(f"This library has no {wanted[0]} number {wanted[1]}.")
    try:
        effect = visit.slowly(
            wanted, lambda: _call(visit).also(reason="Preview", dry_run=True).run(visit.bench.library)
        )
    except RilibError as refusal:
        effect = Report(findings=refusal.findings)
    return visit.html("undo.html", entry=found[0], effect=effect)


def _call(visit: Visit) -> Call:
    return Call("undo", import_id=visit.number) if visit.route["kind"] == "import" else Call("undo", visit.number)


def _undo(visit: Visit) -> Outcome:
    compound = visit.query.count("compound")
    then = f"work/compound/{compound}" if compound else "work/history"
    return visit.call(_call(visit).also(reason=visit.reason), then)


ACTIONS = {"undo": _undo}
