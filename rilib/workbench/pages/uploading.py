"""The page on which files are uploaded, to be imported or identified."""

from starlette.responses import Response

from rilib.model.errors import InputError
from rilib.model.message import parameter
from rilib.workbench.drafts.choices import new_draft
from rilib.workbench.drafts.draft import clear_drafts, unfinished_drafts
from rilib.workbench.drafts.study import Dropped, StudyFiles, sort_files
from rilib.workbench.drafts.uploads import kept_upload, receive_uploads
from rilib.workbench.tasks import Outcome
from rilib.workbench.visit import BenchVisit, Page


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
    dropped = Dropped(tables, [], [], []) if purpose == "import" or len(tables) == 1 else sort_files(folder, tables)
    if not dropped.tables:  # samples of alkanes alone look like ladders
        dropped = dropped._replace(tables=dropped.ladders, ladders=[])
    if not dropped.tables:
        raise InputError(parameter("file") + " has no peak table. Drop the runs' files together with these.")
    new = new_draft(folder, purpose, dropped.tables, list(dict.fromkeys(ladders + dropped.ladders)), usual)
    is_study = purpose == "identify" and (len(new.tables) > 1 or dropped.sheets or dropped.edits)
    if is_study:
        StudyFiles(new).take_in(dropped)
    new.save()
    return Outcome(then=f"{new.address}/runs" if is_study else new.address)


def _discard(visit: BenchVisit) -> Outcome:
    """Clear the drafts that the page listed, with their uploads. The file of an import stays."""
    folder, keys = visit.bench.folder, visit.fields.all("draft")
    drafts = [each for each in unfinished_drafts(folder, visit.route["purpose"]) if each.key in keys]
    imported = [kept_upload(folder, row["path"]) for row in visit.bench.library.records("imports").rows]
    clear_drafts(folder, drafts, set(filter(None, imported)))
    return Outcome()


PAGES = [Page("work/{purpose:purpose}", show_upload, {"upload": _upload, "discard": _discard})]
