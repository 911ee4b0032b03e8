"""Compounds that may be one, side by side."""

from datasette import Response

from rilib.model.errors import InputError
from rilib.model.report import Row
from rilib.workbench.calls import Call
from rilib.workbench.tasks import Outcome
from rilib.workbench.visit import Visit

_A_PAGE = 8


def show(visit: Visit) -> Response:
    page = visit.paged(proposals(visit), _A_PAGE)
    numbers = {row[side] for row in page.rows for side in ("compound_id", "into_id")}
    compounds = {number: visit.bench.library.show(f"#{number}").summary for number in numbers}
    return visit.html("duplicates.html", page=page, compounds=compounds)


def proposals(visit: Visit) -> list[Row]:
    return visit.slowly("duplicates", visit.bench.library.duplicates).rows


def _pair(visit: Visit) -> tuple[str, str]:
    """The one that would go, and the one whose name is kept."""
    staying = visit.fields.count("keep")
    going = [each for each in visit.fields.counts("compound") if each != staying]
    if len(going) != 1:
        raise InputError("Choose the name to keep.")
    return f"#{going[0]}", f"#{staying}"


def _merge(visit: Visit) -> Outcome:
    return visit.call(Call("merge", *_pair(visit), reason=visit.reason))


def _dismiss(visit: Visit) -> Outcome:
    return visit.call(Call("split", *_pair(visit), reason=visit.reason))


ACTIONS = {"merge": _merge, "dismiss": _dismiss}
