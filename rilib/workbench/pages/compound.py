"""A compound, for its curator: what it is, and which of its values count."""

from datasette import Response

from rilib.model.conditions import Conditions
from rilib.model.errors import InputError
from rilib.model.options import Selection
from rilib.workbench.calls import Call
from rilib.workbench.tasks import Outcome
from rilib.workbench.visit import Visit

_A_PAGE = 50


def show(visit: Visit) -> Response:
    report = visit.bench.library.show(f"#{visit.number}")
    centres = {(row["analyte_id"], Conditions.of(row)): row["ri"] for row in report.summary["consensus"]}
    values = [row | {"consensus_ri": centres.get((row["analyte_id"], Conditions.of(row)))} for row in report.rows]
    return visit.html("curate_compound.html", compound=report.summary, page=visit.paged(values, _A_PAGE))


def _ticked(visit: Visit) -> Selection:
    if not (values := visit.fields.counts("value")):
        raise InputError("No value is ticked. Tick those that the decision is about.")
    return Selection(values)


def _exclude(visit: Visit) -> Outcome:
    return visit.call(Call("exclude", _ticked(visit), reason=visit.reason))


def _merge(visit: Visit) -> Outcome:
    return visit.call(Call("merge", f"#{visit.number}", visit.fields.required("into"), reason=visit.reason))


ACTIONS = {"exclude": _exclude, "merge": _merge}
