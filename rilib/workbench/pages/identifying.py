"""Identify, for one run: each of its peaks with the library's candidates. pages/study.py has the table of many."""

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from starlette.responses import Response

from rilib.identify.annotate import overview
from rilib.model.errors import InputError
from rilib.model.report import Report, Row, rows_in_turn
from rilib.web.rendering import file_name
from rilib.workbench.calls import Call
from rilib.workbench.charts import with_chart
from rilib.workbench.drafts.choices import remember_choices, with_form_choices
from rilib.workbench.drafts.draft import Draft, load_draft
from rilib.workbench.drafts.study import Dropped, StudyFiles
from rilib.workbench.drafts.trial import Inputs, Trial, try_draft
from rilib.workbench.tasks import Outcome
from rilib.workbench.visit import BenchVisit, Page, download

_PEAKS_A_PAGE = 100


class Identified(NamedTuple):
    report: Report
    command: str
    peaks: list[Row]
    chart: str | None


def draft_of(visit: BenchVisit) -> Draft:
    return load_draft(visit.bench.folder, "identify", visit.route["key"])


def naming_options(draft: Draft, inputs: Inputs) -> dict[str, Any]:
    """The options that `annotate` and `tabulate` share, as the draft's form gives them."""
    typed = draft.fields
    return {
        "phase": typed.text("phase") if typed.has("method") else typed.required("phase"),
        **{name: typed.text(name) for name in ("source", "method", "regime")},
        **{name: typed.number(name) for name in ("temperature", "window")},
        "raw": inputs.raws,
        "align": False if typed.has("no_align") else typed.has("align") or None,
        "confirm": list(typed.all("confirm")),
        "read": inputs.read,
        "index": inputs.index,
    }


def as_download(name: str, write: Callable[[Path], None]) -> Response:
    """Send the file that `write` makes."""
    with TemporaryDirectory(prefix="rilib-") as folder:
        write(file := Path(folder, "download" + Path(name).suffix))
        return download(name, file.read_bytes())


def show_identified(visit: BenchVisit) -> Response:
    """Show each peak of a sample with its candidates. After Download, the page also fetches its own workbook."""
    draft = draft_of(visit)
    if StudyFiles(draft).sheet.exists():
        return visit.redirect(visit.address(f"{draft.address}/table"))
    tried = _try_identifying(visit, draft)
    page = visit.paged(tried.result.peaks if tried.result else [], _PEAKS_A_PAGE)
    shown = visit.html("identify.html", draft=draft, tried=tried, page=page, known=visit.bench.known_names())
    sent = visit.submission
    if tried.result and sent and sent.outcome and sent.fields.text("action") == "download":
        shown.headers["refresh"] = f"0; url={visit.bench.root}{draft.address}/workbook"
    return shown


def download_workbook(visit: BenchVisit) -> Response:
    draft = draft_of(visit)
    if not (result := _try_identifying(visit, draft).result):
        raise InputError("This run has not been identified. Its page says what is lacking.")
    return as_download(_workbook(draft, result.report), lambda file: overview.write_annotation(file, result.report))


def _workbook(draft: Draft, report: Report) -> str:
    return file_name(Path(draft.tables[0].name).stem, "on", report.summary["phase"]) + ".xlsx"


def _try_identifying(visit: BenchVisit, draft: Draft) -> Trial[Identified]:
    def annotate(inputs: Inputs) -> Identified:
        call = Call("annotate", inputs.tables, ladder=inputs.ladders, **naming_options(draft, inputs))
        report, chart = with_chart(lambda file: call.also(plot=file).run(visit.bench.library))
        command = call.command(visit.bench.location, _workbook(draft, report))
        return Identified(report, command, list(overview.peak_lines(rows_in_turn(report))), chart)

    return visit.run_in_background(draft.as_json(), lambda: try_draft(draft, annotate))


def _choose(visit: BenchVisit) -> Outcome:
    draft = with_form_choices(draft_of(visit), visit.fields, visit.files)
    draft.save()
    remember_choices(draft)
    return Outcome()


def _make_a_study(visit: BenchVisit) -> Outcome:
    """Go on with the same files as a study, whose rows can be overruled and added to the library."""
    _choose(visit)
    draft = draft_of(visit)
    study = StudyFiles(draft)
    study.take_in(Dropped([], [], [], []))
    return Outcome(then=f"{draft.address}/{'table' if len(study.lines()) == 1 else 'runs'}")


PAGES = [
    Page("work/identify/{key:key}", show_identified, {"choose": _choose, "download": _choose, "study": _make_a_study}),
    Page("work/identify/{key:key}/workbook", download_workbook),
]
