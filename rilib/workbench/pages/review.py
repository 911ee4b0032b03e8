"""Review: the list of open flags, with decisions on many at once, and the page of one flag."""

from typing import NamedTuple

from starlette.responses import Response

from rilib.model.errors import InputError
from rilib.model.options import Selection
from rilib.model.report import Row
from rilib.store import measurements
from rilib.workbench.calls import Call
from rilib.workbench.charts import flag_chart
from rilib.workbench.tasks import Outcome
from rilib.workbench.visit import BenchVisit, Page

_OF_EACH_CAUSE = 5
_FLAGS_A_PAGE = 50
_VALUES_A_PAGE = 15


class Cause(NamedTuple):
    """A flag rule in plain words."""

    title: str
    meaning: str


class _Causes(dict[str, Cause]):
    def __missing__(self, rule: str) -> Cause:
        return Cause(rule.replace("_", " ").capitalize(), "")


_SHIFT = "Check the ladder, the column and the oven programme."
CAUSES = _Causes(
    identity_conflict=Cause("Contradictory identity", "A row's name, identifiers and peak do not agree."),
    shifted_source=Cause("Shifted source", f"A source's values lie to one side of the others'. {_SHIFT}"),
    shifted_batch=Cause("Shifted batch", f"A whole batch lies to one side. {_SHIFT}"),
    shifted_run=Cause("Shifted run", f"A whole run lies to one side. {_SHIFT}"),
    elution_order=Cause("Out of elution order", "An RI does not rise with the retention time. It is often a misprint."),
    marker_index=Cause("Marker off its index", "An n-alkane or other marker is not at the index that defines it."),
    replicate_outlier=Cause("Outlier among replicates", "A value strays from the same source's other values."),
    erratic_source=Cause("Erratic source", "Many of a source's values are far off, in no common direction."),
    source_outlier=Cause("Outlier among sources", "One source's value strays from those of the others."),
    two_clusters=Cause("Two values for one name", "One name may stand for two compounds, such as isomers."),
    homologous_series=Cause("Off its homologous series", "A consensus does not lie in line with its homologues."),
    implausible_structure=Cause("Unlike its structure", "A consensus lies far from those of similar compounds."),
    unlike_class=Cause("Unlike its class", "A column's value lies far from the one stored under its NIST class."),
    method_change=Cause("Change in a method", "A method's values have moved on some day, and stayed there."),
    extrapolated=Cause("Outside the ladder", "These RIs were extrapolated, and so are less sure."),
    poor_peak=Cause("Poor peak", "Shape, resolution or purity is outside the lab's limits."),
)


def show_flags(visit: BenchVisit) -> Response:
    rule, groups = visit.query.text("rule"), _flags_by_rule(visit)
    pages = {name: visit.paged(flags, _FLAGS_A_PAGE if rule else _OF_EACH_CAUSE) for name, flags in groups.items()}
    return visit.html("review.html", rule=rule, pages=pages, causes=CAUSES)


def _flags_by_rule(visit: BenchVisit) -> dict[str, list[Row]]:
    """The open flags, or those of the rule in the address. The cause with the worst flag comes first."""
    groups: dict[str, list[Row]] = {}
    for flag in visit.bench.library.flags(rule=visit.query.text("rule")).rows:
        groups.setdefault(flag["rule"], []).append(flag)
    return groups


def _ticked(visit: BenchVisit) -> tuple[list[int], str | None]:
    """What a decision is about: the ticked flags, or else the rule whose flags are all meant."""
    flags, rule = visit.fields.counts("flag"), visit.fields.text("rule")
    if not (flags or rule):
        raise InputError("No flag is ticked. Tick those that the decision is about.")
    return ([], rule) if rule else (flags, None)


def _exclude_ticked(visit: BenchVisit) -> Outcome:
    flags, rule = _ticked(visit)
    which = Selection(flag=flags or None, rule=rule, side=visit.fields.count("side"))
    return visit.call(Call("exclude", which, reason=visit.reason))


def _accept_ticked(visit: BenchVisit) -> Outcome:
    flags, rule = _ticked(visit)
    return visit.call(Call("accept", flags, rule=rule, reason=visit.reason))


def show_flag(visit: BenchVisit) -> Response:
    """Show a flag's chart, its values and its remedies."""
    flags = [flag for group in _flags_by_rule(visit).values() for flag in group]
    numbers = [flag["flag_id"] for flag in flags]
    if visit.number not in numbers:  # a decision has closed it
        return visit.redirect(visit.address("work/review", done=visit.query.text("done"), page=None))
    place = numbers.index(visit.number)
    flag, evidence = flags[place], visit.bench.library.review(visit.number).rows
    with visit.bench.reading() as db:
        values = measurements.with_ids(db, flag["measurement_ids"])
        chart = flag_chart(db, flag, values)
    ladders = {value.ladder_id for value in values}
    return visit.html(
        "flag.html",
        flag=flag,
        cause=CAUSES[flag["rule"]],
        place=place + 1,
        total=len(flags),
        previous=_flag_address(visit, numbers[place - 1]) if place else None,
        following=numbers[place + 1] if place + 1 < len(numbers) else None,
        chart=chart,
        only=values[0] if len(values) == 1 else None,
        page=visit.paged(sorted(evidence, key=lambda row: not row["flagged"]), _VALUES_A_PAGE),
        compounds={value.compound_id: value.name for value in values},
        ladders=[row for row in visit.bench.library.records("ladders").rows if row["ladder_id"] in ladders],
        has_runs=all(value.run_id for value in values),
        known=visit.bench.known_names(),
    )


def _flag_address(visit: BenchVisit, number: int | None) -> str:
    return visit.address(f"work/review/{number}" if number else "work/review", page=None)


def _flagged_values(visit: BenchVisit) -> Selection:
    return Selection(flag=visit.number, side=visit.fields.count("side"))


def _decide(visit: BenchVisit, call: Call) -> Outcome:
    """Make a decision with the reason that was typed, and go on to the next flag."""
    return visit.call(call.also(reason=visit.reason), then=_flag_address(visit, visit.fields.count("following")))


def _exclude(visit: BenchVisit) -> Outcome:
    return _decide(visit, Call("exclude", _flagged_values(visit)))


def _accept(visit: BenchVisit) -> Outcome:
    return _decide(visit, Call("accept", [visit.number]))


def _correct_name(visit: BenchVisit) -> Outcome:
    typed, which = visit.fields, _flagged_values(visit)
    identity = {"to": typed.required("to"), "cas": typed.text("cas"), "smiles": typed.text("smiles")}
    return _decide(visit, Call("correct_name", which, **identity))


def _correct_phase(visit: BenchVisit) -> Outcome:
    return _decide(visit, Call("correct_phase", _flagged_values(visit), to=visit.fields.required("phase")))


def _correct_method(visit: BenchVisit) -> Outcome:
    return _decide(visit, Call("correct_method", _flagged_values(visit), to=visit.fields.required("to")))


def _correct_marker(visit: BenchVisit) -> Outcome:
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


_REMEDIES = {
    "exclude": _exclude,
    "accept": _accept,
    "name": _correct_name,
    "phase": _correct_phase,
    "method": _correct_method,
    "marker": _correct_marker,
}
PAGES = [
    Page("work/review", show_flags, {"exclude": _exclude_ticked, "accept": _accept_ticked}),
    Page("work/review/{id:number}", show_flag, _REMEDIES),
]
