"""The page on which files are uploaded, and identifying a run's peaks."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from starlette.responses import Response

from rilib.identify.annotate import overview
from rilib.model.errors import InputError
from rilib.model.message import parameter
from rilib.model.report import Report, Row
from rilib.workbench.calls import Call
from rilib.workbench.charts import with_chart
from rilib.workbench.drafts.choices import new_draft, remember_choices, with_form_choices
from rilib.workbench.drafts.draft import Draft, clear_drafts, load_draft, unfinished_drafts
from rilib.workbench.drafts.trial import Inputs, Trial, try_draft
from rilib.workbench.drafts.uploads import kept_upload, receive_uploads
from rilib.workbench.tasks import Outcome
from rilib.workbench.visit import BenchVisit, Page, download

_PEAKS_A_PAGE = 100
_WORKBOOK = "identified.xlsx"


def show_upload(visit: BenchVisit) -> Response:
    """Offer to drop files or paste cells, and list the unfinished drafts."""
    purpose = visit.route["purpose"]
    return visit.html("upload.html", purpose=purpose, drafts=unfinished_drafts(visit.bench.folder, purpose))


def _upload(visit: BenchVisit) -> Outcome:
    folder = visit.bench.folder
    if not (tables := receive_uploads(folder, "file", visit.fields, visit.files)):
        raise InputError(parameter("file") + " is empty. Drop a file there, or paste its cells.")
    ladders = receive_uploads(folder, "ladder", visit.fields, visit.files)
    purpose = visit.route["purpose"]
    usual = {name: value for name, value in visit.bench.usual().items() if purpose == "import" or name == "phase"}
    new = new_draft(folder, purpose, tables, ladders, usual)
    new.save()
    return Outcome(then=new.address)


def _discard(visit: BenchVisit) -> Outcome:
    """Clear the drafts that the page listed, with their uploads. The file of an import stays."""
    folder, keys = visit.bench.folder, visit.fields.all("draft")
    drafts = [each for each in unfinished_drafts(folder, visit.route["purpose"]) if each.key in keys]
    imported = [kept_upload(folder, row["path"]) for row in visit.bench.library.records("imports").rows]
    clear_drafts(folder, drafts, set(filter(None, imported)))
    return Outcome()


def _draft(visit: BenchVisit) -> Draft:
    """The draft that the address names, such as work/import/KEY."""
    _, purpose, key, *_ = visit.path.split("/")
    return load_draft(visit.bench.folder, purpose, key)


class Identified(NamedTuple):
    report: Report
    command: str
    peaks: list[Row]
    chart: str | None


def show_identified(visit: BenchVisit) -> Response:
    """Show each peak of a sample with its candidates. Nothing is stored in the library."""
    draft = _draft(visit)
    tried = _try_identifying(visit, draft)
    page = visit.paged(tried.result.peaks if tried.result else [], _PEAKS_A_PAGE)
    return visit.html("identify.html", draft=draft, tried=tried, page=page, known=visit.bench.known_names())


def download_workbook(visit: BenchVisit) -> Response:
    if not (result := _try_identifying(visit, _draft(visit)).result):
        raise InputError("This run has not been identified. Its page says what is lacking.")
    with TemporaryDirectory(prefix="rilib-") as folder:
        file = Path(folder, _WORKBOOK)
        overview.write_annotation(file, result.report)
        return download(_WORKBOOK, file.read_bytes())


def _try_identifying(visit: BenchVisit, draft: Draft) -> Trial[Identified]:
    def annotate(inputs: Inputs) -> Identified:
        typed = draft.fields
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
        report, chart = with_chart(lambda file: call.also(plot=file).run(visit.bench.library))
        command = call.command(visit.bench.location, _WORKBOOK)
        return Identified(report, command, overview.peak_lines(report.rows), chart)

    return visit.run_in_background(draft.as_json(), lambda: try_draft(draft, annotate))


def _choose_and_remember(visit: BenchVisit) -> Outcome:
    draft = with_form_choices(_draft(visit), visit.fields, visit.files)
    draft.save()
    remember_choices(draft)
    return Outcome()


PAGES = [
    Page("work/{purpose:purpose}", show_upload, {"upload": _upload, "discard": _discard}),
    Page("work/identify/{key:key}", show_identified, {"choose": _choose_and_remember}),
    Page("work/identify/{key:key}/workbook", download_workbook),
]
