"""Review: the list of open flags, with decisions on many at once, and the page of one flag."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from starlette.responses import Response

from rilib.curation.flags.rule_names import CAUSES
from rilib.model.errors import Finding, InputError
from rilib.model.options import Selection
from rilib.model.report import Row
from rilib.store import measurements
from rilib.store.flags import held_back
from rilib.store.ladders import load_ladders
from rilib.workbench.calls import Call
from rilib.workbench.charts import flag_chart
from rilib.workbench.tasks import Outcome
from rilib.workbench.visit import BenchVisit, Page

_FIRST = 5
_OF_EACH_CAUSE = 3
_FLAGS_A_PAGE = 50
_VALUES_A_PAGE = 15


def show_flags(visit: BenchVisit) -> Response:
    """Show first the few flags that change most answers, then the others by cause; those that change none, folded."""
    flags = _open_flags(visit)
    weighty = [flag for flag in flags if flag["answers"] != 0]
    if rule := visit.query.text("rule"):
        page = visit.paged(flags, _FLAGS_A_PAGE)
        first, listed = [], page.rows
    else:
        page, first, listed = None, weighty[:_FIRST], flags[min(len(weighty), _FIRST) :]
    return visit.html(
        "review.html",
        rule=rule,
        flags=flags,
        n_weighty=len(weighty),
        of_cause=Counter(flag["rule"] for flag in flags),
        first=first,
        others=_by_cause(flag for flag in listed if flag["answers"] != 0),
        folded=_by_cause(flag for flag in listed if flag["answers"] == 0),
        most=_FLAGS_A_PAGE if rule else _OF_EACH_CAUSE,
        page=page,
        holding=_holding_back(visit),
        causes=CAUSES,
    )


def _open_flags(visit: BenchVisit) -> list[Row]:
    """The open flags, or those of the rule in the address: by the answers that they change, then the worst first."""
    flags = visit.bench.library.flags(rule=visit.query.text("rule")).rows
    return sorted(flags, key=lambda flag: -(flag["answers"] or 0))


def _by_cause(flags: Iterable[Row]) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = {}
    for flag in flags:
        groups.setdefault(flag["rule"], []).append(flag)
    return groups


def _holding_back(visit: BenchVisit) -> set[int]:
    """The flags whose values give no answers. For those it is accepting, and not excluding, that changes answers."""
    with visit.bench.reading() as db:
        return set(held_back(db).values())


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
    flags = _open_flags(visit)
    numbers = [flag["flag_id"] for flag in flags]
    if visit.number not in numbers:  # a decision has closed it
        return visit.redirect(visit.address("work/review", done=visit.query.text("done"), page=None))
    place = numbers.index(visit.number)
    flag, evidence = flags[place], visit.bench.library.review(visit.number).rows
    with visit.bench.reading() as db:
        values = measurements.with_ids(db, flag["measurement_ids"])
        chart = flag_chart(db, flag, values)
        ladders = load_ladders(db, {value.ladder_id for value in values if value.ladder_id})
    return visit.html(
        "flag.html",
        flag=flag,
        cause=CAUSES[flag["rule"]],
        is_holding=visit.number in _holding_back(visit),
        place=place + 1,
        total=len(flags),
        previous=_flag_address(visit, numbers[place - 1]) if place else None,
        following=numbers[place + 1] if place + 1 < len(numbers) else None,
        chart=chart,
        only=values[0] if len(values) == 1 else None,
        page=visit.paged(sorted(evidence, key=lambda row: not row["flagged"]), _VALUES_A_PAGE),
        compounds={value.compound_id: value.name for value in values},
        ladders=ladders,
        has_runs=all(value.run_id for value in values),
        known=visit.bench.known_names(),
    )


def _flag_address(visit: BenchVisit, number: int | None) -> str:
    return visit.address(f"work/review/{number}" if number else "work/review", page=None)


def _flagged_values(visit: BenchVisit) -> Selection:
    return Selection(flag=visit.number, side=visit.fields.count("side"))


def _decide(visit: BenchVisit, call: Call) -> Outcome:
    """Make a decision with the reason that was typed, and go on to the next flag if that has closed this one."""
    outcome = visit.call(call.also(reason=visit.reason), then=_flag_address(visit, visit.fields.count("following")))
    if visit.number in outcome.report.summary.get("closed_flags", [visit.number]):  # to accept always closes it
        return outcome
    stays = "would stay" if visit.fields.has("preview") else "is still"
    message = f"Flag {visit.number} {stays} open: this does not mend what it is about."
    outcome.report.findings.append(Finding("warning", "still_open", message))
    return replace(outcome, then=None)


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
