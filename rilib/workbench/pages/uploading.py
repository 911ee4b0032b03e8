"""The pages that begin with an upload: importing a table or a run, and identifying a run's peaks."""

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
from rilib.workbench.drafts.draft import (
    Draft,
    load_draft,
    new_draft,
    receive_uploads,
    remember_choices,
    unfinished_drafts,
    with_form_choices,
)
from rilib.workbench.drafts.trial import Inputs, Trial, inputs_of, preview_import, try_draft
from rilib.workbench.tasks import Outcome
from rilib.workbench.visit import BenchVisit, Page, download

_VALUES_A_PAGE = 50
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
    new = new_draft(folder, visit.route["purpose"], tables, ladders)
    new.save()
    return Outcome(then=new.address)


def _discard(visit: BenchVisit) -> Outcome:
    load_draft(visit.bench.folder, visit.route["purpose"], visit.fields.required("draft")).discard()
    return Outcome()


def show_import(visit: BenchVisit) -> Response:
    """Show a draft's columns, choices and ladder, and every row as it would be stored."""
    draft = _draft(visit)
    tried = visit.run_in_background(
        draft.as_json(),
        lambda: try_draft(draft, lambda inputs: preview_import(visit.bench, _import_call(draft, inputs))),
    )
    return visit.html(
        "import.html",
        draft=draft,
        tried=tried,
        page=visit.paged(tried.result.values if tried.result else [], _VALUES_A_PAGE),
        known=visit.bench.known_names(),
    )


def _draft(visit: BenchVisit) -> Draft:
    """The draft that the address names, such as work/import/KEY."""
    _, purpose, key, *_ = visit.path.split("/")
    return load_draft(visit.bench.folder, purpose, key)


def _import_call(draft: Draft, inputs: Inputs) -> Call:
    typed = draft.fields
    shared = {
        **{name: typed.text(name) for name in ("phase", "method")},
        "temperature": typed.number("temperature"),
        **{name: typed.has(name) for name in ("skip_bad", "replace", "replicate")},
        "confirm": list(typed.all("confirm")),
        "replace_import": typed.count("replace_import"),
        "read": inputs.read,
    }
    if not draft.is_run:
        said = {name: typed.text(name) for name in ("source", "scale", "regime")}
        return Call("import_values", inputs.tables, **said, **shared)
    said = {"source": typed.required("source"), "date": typed.text("date"), "operator": typed.text("operator")}
    return Call("import_run", inputs.tables, ladder=inputs.ladders, **said, **shared, index=inputs.index)


def _choose(visit: BenchVisit) -> Outcome:
    with_form_choices(_draft(visit), visit.fields, visit.files).save()
    return Outcome()


def _import(visit: BenchVisit) -> Outcome:
    """Import a draft, but only if its choices are still those that the preview showed."""
    draft = with_form_choices(_draft(visit), visit.fields, visit.files)
    if draft.fingerprint != visit.fields.text("previewed"):
        draft.save()
        message = "Nothing was imported yet, since the choices had changed. This is their preview; look, and import."
        raise InputError(message, code="stale_form")
    outcome = visit.call(_import_call(draft, inputs_of(draft)), then="work")
    remember_choices(draft)
    draft.discard()
    return outcome


def _define_phase(visit: BenchVisit) -> Outcome:
    return visit.call(Call("define_phase", visit.fields.required("name"), like=visit.fields.required("phase")))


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
    Page("work/import/{key:key}", show_import, {"choose": _choose, "import": _import, "define": _define_phase}),
    Page("work/identify/{key:key}", show_identified, {"choose": _choose_and_remember}),
    Page("work/identify/{key:key}/workbook", download_workbook),
]
