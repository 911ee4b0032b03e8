"""The names of the flag rules. A rule can raise no other: mypy holds it to this list."""

from typing import Literal, NamedTuple, get_args

from rilib.model.errors import InputError

Cause = Literal[
    "identity_conflict",
    "shifted_source",
    "shifted_batch",
    "shifted_run",
    "elution_order",
    "marker_index",
    "replicate_outlier",
    "erratic_source",
    "source_outlier",
    "two_clusters",
    "unlike_class",
    "homologous_series",
    "implausible_structure",
]
# These say that a value is less sure, not that it is wrong, and so they account for nothing else about it.
Caution = Literal["suspect_marker", "method_change", "extrapolated", "poor_peak"]
Rule = Literal[Cause, Caution]

SHIFTS: dict[str, Rule] = {"source": "shifted_source", "batch": "shifted_batch", "run": "shifted_run"}
RULES: tuple[str, ...] = get_args(Rule)
CAUTIONS: tuple[str, ...] = get_args(Caution)


class InWords(NamedTuple):
    """A rule as the pages and the log call it."""

    title: str
    meaning: str


_SHIFT = "Check the ladder, the column and the oven programme."
CAUSES = {
    "identity_conflict": InWords("Contradictory identity", "A row's name, identifiers and peak do not agree."),
    "shifted_source": InWords("Shifted source", f"A source's values lie to one side of the others'. {_SHIFT}"),
    "shifted_batch": InWords("Shifted batch", f"A whole batch lies to one side. {_SHIFT}"),
    "shifted_run": InWords("Shifted run", f"A whole run lies to one side. {_SHIFT}"),
    "elution_order": InWords(
        "Out of elution order", "An RI does not rise with the retention time. It is often a misprint."
    ),
    "marker_index": InWords("Marker off its index", "An n-alkane or other marker is not at the index that defines it."),
    "replicate_outlier": InWords("Outlier among replicates", "A value strays from the same source's other values."),
    "erratic_source": InWords("Erratic source", "Many of a source's values are far off, in no common direction."),
    "source_outlier": InWords("Outlier among sources", "One source's value strays from those of the others."),
    "two_clusters": InWords("Two values for one name", "One name may stand for two compounds, such as isomers."),
    "homologous_series": InWords("Off its homologous series", "A consensus does not lie in line with its homologues."),
    "implausible_structure": InWords("Unlike its structure", "A consensus lies far from those of similar compounds."),
    "unlike_class": InWords("Unlike its class", "A column's value lies far from the one stored under its NIST class."),
    "suspect_marker": InWords("Suspect marker", "These RIs rest on a marker that is out of line with its ladder."),
    "method_change": InWords("Change in a method", "A method's values have moved on some day, and stayed there."),
    "extrapolated": InWords("Outside the ladder", "These RIs were extrapolated, and so are less sure."),
    "poor_peak": InWords("Poor peak", "Shape, resolution or purity is outside the lab's limits."),
}


def require_rule(rule: str | None) -> None:
    if rule not in (None, *RULES):
        raise InputError(f'There is no rule "{rule}". Use one of: {", ".join(RULES)}.', code="unknown_rule")
