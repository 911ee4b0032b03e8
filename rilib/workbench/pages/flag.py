"""One flag: the chart that shows it, its values, and its remedies."""

from datasette import Response

from rilib.model.options import Selection
from rilib.store import measurements
from rilib.workbench import bench, flag_charts
from rilib.workbench.calls import Call
from rilib.workbench.pages import review
from rilib.workbench.tasks import Outcome
from rilib.workbench.visit import Visit

_VALUES_A_PAGE = 15


def show(visit: Visit) -> Response:
    flags = [flag for group in review.by_cause(visit).values() for flag in group]
    numbers = [flag["flag_id"] for flag in flags]
    if visit.number not in numbers:  # a decision has closed it
        return visit.redirect(visit.address("work/review", done=visit.query.text("done"), page=None))
    place = numbers.index(visit.number)
    flag, evidence = flags[place], visit.bench.library.review(visit.number).rows
    with visit.bench.reading() as db:
        values = measurements.with_ids(db, flag["measurement_ids"])
        chart = flag_charts.chart_of(db, flag, values)
    ladders = {value.ladder_id for value in values}
    return visit.html(
        "flag.html",
        flag=flag,
        cause=review.CAUSES[flag["rule"]],
        place=place + 1,
        total=len(flags),
        previous=_address(visit, numbers[place - 1]) if place else None,
        following=numbers[place + 1] if place + 1 < len(numbers) else None,
        chart=chart,
        only=values[0] if len(values) == 1 else None,
        page=visit.paged(sorted(evidence, key=lambda row: not row["flagged"]), _VALUES_A_PAGE),
        compounds={value.compound_id: value.name for value in values},
        ladders=[row for row in visit.bench.library.records("ladders").rows if row["ladder_id"] in ladders],
        has_runs=all(value.run_id for value in values),
        known=bench.names(visit.bench),
    )


def _address(visit: Visit, number: int | None) -> str:
    return visit.address(f"work/review/{number}" if number else "work/review", page=None)


def _which(visit: Visit) -> Selection:
    return Selection(flag=visit.number, side=visit.fields.count("side"))


def _decide(visit: Visit, call: Call) -> Outcome:
    """And go on to the next flag."""
    return visit.call(call.also(reason=visit.reason), then=_address(visit, visit.fields.count("following")))


def _exclude(visit: Visit) -> Outcome:
    return _decide(visit, Call("exclude", _which(visit)))


def _accept(visit: Visit) -> Outcome:
    return _decide(visit, Call("accept", [visit.number]))


def _correct_name(visit: Visit) -> Outcome:
    typed, which = visit.fields, _which(visit)
    identity = {"to": typed.required("to"), "cas": typed.text("cas"), "smiles": typed.text("smiles")}
    return _decide(visit, Call("correct_name", which, **identity))


def _correct_phase(visit: Visit) -> Outcome:
    return _decide(visit, Call("correct_phase", _which(visit), to=visit.fields.required("phase")))


def _correct_method(visit: Visit) -> Outcome:
    return _decide(visit, Call("correct_method", _which(visit), to=visit.fields.required("to")))


def _correct_marker(visit: Visit) -> Outcome:
    typed = visit.fields
    call = Call(
        "correct_marker",
        typed.required("marker"),
        ladders=typed.counts("ladder"),
        to=typed.text("to"),
        and_later=typed.has("and_later"),
        rt_min=typed.number("rt"),
        drop=typed.has("drop"),
    )
    return _decide(visit, call)


ACTIONS = {
    "exclude": _exclude,
    "accept": _accept,
    "name": _correct_name,
    "phase": _correct_phase,
    "method": _correct_method,
    "marker": _correct_marker,
}
