"""Review: the open flags by their cause, the worst first, and decisions on many at once."""

from typing import NamedTuple

from datasette import Response

from rilib.model.errors import InputError
from rilib.model.options import Selection
from rilib.model.report import Row
from rilib.workbench.calls import Call
from rilib.workbench.tasks import Outcome
from rilib.workbench.visit import Visit

_OF_EACH_CAUSE = 5
_A_PAGE = 50


class Cause(NamedTuple):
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


def show(visit: Visit) -> Response:
    rule, groups = visit.query.text("rule"), by_cause(visit)
    pages = {name: visit.paged(flags, _A_PAGE if rule else _OF_EACH_CAUSE) for name, flags in groups.items()}
    return visit.html("review.html", rule=rule, pages=pages, causes=CAUSES)


def by_cause(visit: Visit) -> dict[str, list[Row]]:
    """The open flags, or those of the rule in the address. The cause with the worst flag comes first."""
    groups: dict[str, list[Row]] = {}
    for flag in visit.bench.library.flags(rule=visit.query.text("rule")).rows:
        groups.setdefault(flag["rule"], []).append(flag)
    return groups


def _ticked(visit: Visit) -> tuple[list[int], str | None]:
    """Some flags, or all of a rule."""
    flags, rule = visit.fields.counts("flag"), visit.fields.text("rule")
    if not (flags or rule):
        raise InputError("No flag is ticked. Tick those that the decision is about.")
    return ([], rule) if rule else (flags, None)


def _exclude(visit: Visit) -> Outcome:
    flags, rule = _ticked(visit)
    which = Selection(flag=flags or None, rule=rule, side=visit.fields.count("side"))
    return visit.call(Call("exclude", which, reason=visit.reason))


def _accept(visit: Visit) -> Outcome:
    flags, rule = _ticked(visit)
    return visit.call(Call("accept", flags, rule=rule, reason=visit.reason))


ACTIONS = {"exclude": _exclude, "accept": _accept}
