"""Quality: each method's health, and the control charts of one."""

from datasette import Response

from rilib.model.errors import RilibError
from rilib.model.report import Report
from rilib.workbench import rendering
from rilib.workbench.calls import Call
from rilib.workbench.pages.export import new_file
from rilib.workbench.tasks import Outcome
from rilib.workbench.visit import Visit


def show(visit: Visit) -> Response:
    try:
        methods = visit.slowly("qc", visit.bench.library.qc).summary["methods"]
    except RilibError as refusal:
        if refusal.code != "no_runs":
            raise
        return visit.html("qc.html", methods=[])
    asked = visit.query.text("method"), visit.query.text("source")
    chosen = next((each for each in methods if (each["method"], each["source"]) == asked), methods[0])
    call = Call("qc", method=chosen["method"], source=chosen["source"])

    def drawn() -> tuple[Report, str | None]:
        with rendering.scratch_file("qc.svg") as file:
            return call.also(plot=file).run(visit.bench.library), rendering.as_image(file)

    report, chart = visit.slowly(("qc", chosen["method"], chosen["source"]), drawn)
    command = call.also(plot="qc.png").command(visit.bench.location)
    return visit.html("qc.html", methods=methods, chosen=chosen, report=report, chart=chart, command=command)


def _report(visit: Visit) -> Outcome:
    file = new_file(visit, "qc", "html")
    return Outcome(Report({"output": str(file)}), visit.call(Call("qc", report=file)).command)


ACTIONS = {"report": _report}
