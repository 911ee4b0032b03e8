"""Import: a draft's columns, choices and ladder, and every row as it would be stored."""

from datasette import Response

from rilib.model.errors import InputError
from rilib.workbench import bench
from rilib.workbench.calls import Call
from rilib.workbench.drafts import choices, draft, preview, trial
from rilib.workbench.drafts.draft import Draft
from rilib.workbench.drafts.trial import Inputs
from rilib.workbench.tasks import Outcome
from rilib.workbench.visit import Visit

_A_PAGE = 50


def show(visit: Visit) -> Response:
    own = _draft(visit)
    tried = visit.slowly(
        own.as_json(), lambda: trial.tried(own, lambda inputs: preview.of(visit.bench, _call(own, inputs)))
    )
    return visit.html(
        "import.html",
        draft=own,
        tried=tried,
        page=visit.paged(tried.result.values if tried.result else [], _A_PAGE),
        known=bench.names(visit.bench),
    )


def _draft(visit: Visit) -> Draft:
    return draft.load(visit.bench.folder, "import", visit.route["key"])


def _call(own: Draft, inputs: Inputs) -> Call:
    typed = own.fields
    shared = {
        **{name: typed.text(name) for name in ("phase", "method")},
        "temperature": typed.number("temperature"),
        **{name: typed.has(name) for name in ("skip_bad", "replace", "replicate")},
        "confirm": list(typed.all("confirm")),
        "replace_import": typed.count("replace_import"),
        "read": inputs.read,
    }
    if not own.is_run:
        said = {name: typed.text(name) for name in ("source", "scale", "regime")}
        return Call("import_values", inputs.tables, **said, **shared)
    said = {"source": typed.required("source"), "date": typed.text("date"), "operator": typed.text("operator")}
    return Call("import_run", inputs.tables, ladder=inputs.ladders, **said, **shared, index=inputs.index)


def _choose(visit: Visit) -> Outcome:
    choices.changed(_draft(visit), visit.fields, visit.files).save()
    return Outcome()


def _import(visit: Visit) -> Outcome:
    """Only what the preview showed is stored."""
    own = choices.changed(_draft(visit), visit.fields, visit.files)
    if own.fingerprint != visit.fields.text("previewed"):
        own.save()
        message = "Nothing was imported yet, since the choices had changed. This is their preview; look, and import."
        raise InputError(message, code="stale_form")
    outcome = visit.call(_call(own, trial.inputs_of(own)), then="work")
    choices.remember(own)
    own.discard()
    return outcome


def _define_phase(visit: Visit) -> Outcome:
    return visit.call(Call("define_phase", visit.fields.required("name"), like=visit.fields.required("phase")))


ACTIONS = {"choose": _choose, "import": _import, "define": _define_phase}
