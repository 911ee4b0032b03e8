"""The names of the flag rules. A rule can raise no other: mypy holds it to this list."""

from typing import Literal, get_args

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


def require_rule(rule: str | None) -> None:
    if rule not in (None, *RULES):
        raise InputError(f'There is no rule "{rule}". Use one of: {", ".join(RULES)}.', code="unknown_rule")
