"""The first step of an import or an identification: files are dropped, or cells are pasted."""

from datasette import Response

from rilib.model.errors import InputError
from rilib.model.message import parameter
from rilib.workbench.drafts import choices, draft, uploads
from rilib.workbench.tasks import Outcome
from rilib.workbench.visit import Visit


def show(visit: Visit) -> Response:
    purpose = visit.route["purpose"]
    return visit.html("upload.html", purpose=purpose, drafts=draft.unfinished(visit.bench.folder, purpose))


def _upload(visit: Visit) -> Outcome:
    folder = visit.bench.folder
    if not (tables := uploads.received(folder, "file", visit.fields, visit.files)):
        raise InputError(parameter("file") + " is empty. Drop a file there, or paste its cells.")
    ladders = uploads.received(folder, "ladder", visit.fields, visit.files)
    new = choices.with_remembered(draft.new(folder, visit.route["purpose"], tables, ladders))
    new.save()
    return Outcome(then=new.address)


def _discard(visit: Visit) -> Outcome:
    draft.load(visit.bench.folder, visit.route["purpose"], visit.fields.required("draft")).discard()
    return Outcome()


ACTIONS = {"upload": _upload, "discard": _discard}
