"""Where the browser waits for a form's work, and is sent on from."""

from contextlib import suppress
from urllib.parse import quote

from datasette import Response

from rilib.model.errors import NotFoundError, RilibError
from rilib.workbench.tasks import Sent
from rilib.workbench.visit import ABOUT_THE_PAGE, Visit


def show(visit: Visit) -> Response:
    if not (sent := visit.bench.tasks.sent.get(visit.route["key"])):
        raise NotFoundError("That work ended long ago. The history lists all that was done.")
    address = sent.back
    with suppress(RilibError):  # its form will tell
        address = sent.task.result().then or address
    anchor = "#" + quote(sent.fields.text("form") or "") if sent.is_preview or _is_at_a_form(sent) else ""
    return visit.redirect(f"{address}{'&' if '?' in address else '?'}done={sent.number}{anchor}")


def running(visit: Visit) -> Sent | None:
    """Work that was begun in a tab that may be closed by now."""
    return next((sent for sent in list(visit.bench.tasks.sent.values()) if not sent.task.is_done), None)


def _is_at_a_form(sent: Sent) -> bool:
    return any(each.code not in ABOUT_THE_PAGE for each in sent.task.refusal)
