"""`validate` measures how well this library's windows hold values that they were not fitted to."""

from collections.abc import Iterator

import pandas as pd

from rilib import progress
from rilib.curation.curate import stored_policy
from rilib.curation.fitting import sources_to_fit, values_to_fit
from rilib.model.conditions import Conditions
from rilib.model.errors import Finding, InputError
from rilib.model.message import parameter
from rilib.model.report import Report, Row, rows_of
from rilib.model.requests import ValidateRequest
from rilib.retention.scales import units_per_alkane_unit
from rilib.stats import validation
from rilib.stats.model import Sources
from rilib.stats.summary import Policy
from rilib.stats.validation import OURS, folds_of
from rilib.store.db import Db
from rilib.store.methods import resolve_phase

_FEW_VALUES, _FEW_GROUPS = 200, 10  # with fewer values, or fewer sources or batches left out, the figures are rough
_FEW_SOURCES = 4  # `error_vs_median_few` is of the analytes with up to so many
_INDICES = ["error", "median_error", "half_width", "median_half_width"]


def validate(db: Db, request: ValidateRequest) -> Report:
    """Leave out sources, and each source's batches, a fold at a time. The summary has the headline of each test."""
    if request.folds < 2 or request.seed < 0:
        raise InputError(parameter("folds") + " must be 2 or more, and " + parameter("seed") + " 0 or more.")
    family = resolve_phase(db, request.phase).family if request.phase else None
    sources, policy = sources_to_fit(db), stored_policy(db)
    rows, headlines, findings = [], [], []
    chosen = {each: values for each, values in values_to_fit(db).items() if family in (None, each.phase_family)}
    for conditions, values in progress.each(chosen.items(), "Validating the values", lambda each: len(each[1])):
        unit = units_per_alkane_unit(conditions.scale)
        for left_out, leave_out in (("sources", _without_sources), ("batches", _without_batches)):
            with progress.stages(f"Leaving out {left_out} on {conditions.phase_family}", 1, 1):
                progress.stage("Fitting without each fold")
                folds = list(leave_out(values, sources, policy, request))
                if not any(map(len, folds)):  # also if all that share a compound fall into one fold
                    continue
                progress.stage("Scoring")
                cases = pd.concat(folds, ignore_index=True)
                scores = validation.scores(cases)
                about = conditions.as_row() | {"left_out": left_out}
                headlines.append(about | _headline(cases, scores, unit, left_out))
            scores[_INDICES] *= unit
            rows += [about | row for row in rows_of(scores.round(2).round({"coverage": 1, "coverage_by_source": 1}))]
            findings += _if_rough(conditions, left_out, cases)
    if not rows:
        raise InputError(
            f"There is nothing to leave out{f' on {family}' if family else ''}: no compound has values from two "
            "sources, or from two batches of one. Until then, tolerances are the stated defaults.",
            code="nothing_to_validate",
        )
    return Report({"policy": str(policy), "folds": request.folds, "headlines": headlines}, rows, findings)


def _without_sources(
    values: pd.DataFrame, sources: Sources, policy: Policy, request: ValidateRequest
) -> Iterator[pd.DataFrame]:
    """Yield each fold's cases: its sources' values, beside what the other sources predict."""
    if values.groupby("analyte")["source"].nunique().max() < 2:
        return
    present = set(values["source"].unique().tolist())
    in_order = [source for source in sources.kinds if source in present]
    for fold in progress.each(folds_of(in_order, request.folds, request.seed), "Fitting without each fold"):
        yield validation.without_sources(values, fold, sources, policy)


def _without_batches(
    values: pd.DataFrame, sources: Sources, policy: Policy, request: ValidateRequest
) -> Iterator[pd.DataFrame]:
    """Yield each fold's cases: its batches' values, beside what their own source's other batches predict."""
    repeated = values[values.groupby(["analyte", "source"])["batch"].transform("nunique") > 1]
    if repeated.empty:
        return
    values = values[values["source"].isin(repeated["source"])]
    # Ordered by their values, as the batches' numbers depend on the order of imports.
    batches = values.groupby("batch")["ri"].agg(["size", "median"]).sort_values(["size", "median"]).index.tolist()
    for fold in progress.each(folds_of(batches, request.folds, request.seed), "Fitting without each fold"):
        yield validation.without_batches(values, fold, sources, policy)


def _if_rough(conditions: Conditions, left_out: str, cases: pd.DataFrame) -> list[Finding]:
    groups = cases["source" if left_out == "sources" else "batch"].nunique()
    if len(cases) >= _FEW_VALUES and groups >= _FEW_GROUPS:
        return []
    message = f"{conditions.phase_family}: the figures are rough, with {len(cases)} values of {groups} {left_out}."
    return [Finding("warning", "few_left_out", message)]


def _headline(cases: pd.DataFrame, scores: pd.DataFrame, unit: float, left_out: str) -> Row:
    """Sum one test up. Each ratio is rilib's figure over its rival's, so under 1 is better."""
    ours = scores[(scores["group"] == "all") & (scores["method"] == OURS)].iloc[0]
    after = validation.scores(validation.aligned(cases)).iloc[0]
    resampled = ["source"] if left_out == "sources" else ["source", "batch"]

    def interval(*, by_source: bool) -> list[float | None] | None:
        ends = [_rounded(end, 1) for end in validation.coverage_interval(cases, resampled, by_source=by_source)]
        return None if None in ends else ends

    return {
        "coverage": _rounded(ours["coverage"], 1),
        "coverage_interval": interval(by_source=False),
        "coverage_by_source": _rounded(ours["coverage_by_source"], 1),
        "coverage_by_source_interval": interval(by_source=True),
        "median_half_width": _rounded(ours["median_half_width"] * unit, 2),
        "width_vs_fixed": _ratio(ours["half_width"], validation.equal_fixed_window(cases)),
        "width_vs_fixed_by_source": _rounded(validation.width_vs_fixed_by_source(cases), 3),
        "error_vs_median": _error_vs_median(cases),
        "error_vs_median_few": _error_vs_median(cases[cases["n"] <= _FEW_SOURCES]),
        "aligned_vs_not": _ratio(after["median_error"], ours["median_error"]),
        "aligned_coverage": _rounded(after["coverage"], 1),
    }


def _error_vs_median(cases: pd.DataFrame) -> float | None:
    if cases.empty:
        return None
    errors = validation.scores(cases)["error"]  # rilib's comes first, and then the median's
    return _ratio(errors[0], errors[1])


def _ratio(ours: float, other: float) -> float | None:
    return _rounded(ours / other, 3) if other > 0 else None


def _rounded(value: float, digits: int) -> float | None:
    return None if pd.isna(value) else round(float(value), digits)
