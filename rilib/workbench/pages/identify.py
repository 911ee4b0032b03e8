"""Identify a run: each peak of a sample with its candidates. Nothing is stored in the library."""

from typing import NamedTuple

from datasette import Response

from rilib.formats.output import write_table
from rilib.identify.annotate import overview
from rilib.model.errors import InputError
from rilib.model.report import Report, Row
from rilib.workbench import bench, rendering
from rilib.workbench.calls import Call
from rilib.workbench.drafts import choices, draft, trial
from rilib.workbench.drafts.draft import Draft
from rilib.workbench.drafts.trial import Inputs, Trial
from rilib.workbench.tasks import Outcome
from rilib.workbench.visit import Visit

_A_PAGE = 100
_WORKBOOK = "identified.xlsx"


class Identified(NamedTuple):
    report: Report
    command: str
    peaks: list[Row]
    chart: str | None


def show(visit: Visit) -> Response:
    own = _draft(visit)
    tried = _tried(visit, own)
    page = visit.paged(tried.result.peaks if tried.result else [], _A_PAGE)
    return visit.html("identify.html", draft=own, tried=tried, page=page, known=bench.names(visit.bench))


def workbook(visit: Visit) -> Response:
    if not (result := _tried(visit, _draft(visit)).result):
        raise InputError("This run has not been identified. Its page says what is lacking.")
    with rendering.scratch_file(_WORKBOOK) as file:
        write_table(file, result.report.rows, result.report.summary, overview=result.peaks)
        return rendering.download(_WORKBOOK, file.read_bytes())


def _draft(visit: Visit) -> Draft:
    return draft.load(visit.bench.folder, "identify", visit.route["key"])


def _tried(visit: Visit, own: Draft) -> Trial[Identified]:
    def annotate(inputs: Inputs) -> Identified:
        typed = own.fields
        call = Call(
            "annotate",
            inputs.tables,
            ladder=inputs.ladders,
            phase=typed.text("phase") if typed.has("method") else typed.required("phase"),
            **{name: typed.text(name) for name in ("source", "method", "regime")},
            **{name: typed.number(name) for name in ("temperature", "window")},
            align=False if typed.has("no_align") else typed.has("align") or None,
            confirm=list(typed.all("confirm")),
            read=inputs.read,
            index=inputs.index,
        )
        with rendering.scratch_file("run.svg") as file:
            report, chart = call.also(plot=file).run(visit.bench.library), rendering.as_image(file)
        command = call.also(file=_WORKBOOK).command(visit.bench.location)
        return Identified(report, command, overview.first_sheet(report.rows), chart)

    return visit.slowly(own.as_json(), lambda: trial.tried(own, annotate))


def _choose(visit: Visit) -> Outcome:
    own = choices.changed(_draft(visit), visit.fields, visit.files)
    own.save()
    choices.remember(own)
    return Outcome()


ACTIONS = {"choose": _choose}
