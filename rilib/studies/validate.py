"""`validate`: how well this library's windows hold values that they were not fitted to."""

from collections.abc import Iterator

import pandas as pd

from rilib import progress
from rilib.curation.consensus.pools import Pool, read_pools, source_kinds
from rilib.curation.curate import stored_policy
from rilib.model.errors import Finding, InputError
from rilib.model.report import Report, Row, rows_of
from rilib.model.requests import ValidateRequest
from rilib.stats import validation
from rilib.stats.validation import OURS, folds_of
from rilib.store.db import Db
from rilib.store.phases import resolve_phase

_FEW_VALUES, _FEW_GROUPS = 200, 10
_INDICES = ["error", "median_error", "half_width", "median_half_width"]


def validate(db: Db, request: ValidateRequest) -> Report:
    """Leave out sources, and each source's batches, a fold at a time. The summary has the headline of each test."""
    if request.folds < 2 or request.seed < 0:
        raise InputError("--folds must be 2 or more, and --seed 0 or more.")
    family = resolve_phase(db, request.phase).family if request.phase else None
    rows, headlines, findings = [], [], []
    for pool in read_pools(db):
        for left_out, cases in (
            _tests(db, pool, request.folds, request.seed) if family in (None, pool.phase_family) else ()
        ):
            scores = validation.scores(cases)
            about = {**pool.key, "left_out": left_out}
            headlines.append(about | _headline(cases, scores, pool.unit))
            scores[_INDICES] *= pool.unit
            rows += [about | row for row in rows_of(scores.round(2).round({"coverage": 1}))]
            groups = cases["source" if left_out == "sources" else "batch"].nunique()
            if len(cases) < _FEW_VALUES or groups < _FEW_GROUPS:
                message = (
                    f"{pool.phase_family}: the figures are rough, with {len(cases)} values of {groups} {left_out}."
                )
                findings.append(Finding("warning", "few_left_out", message))
    if not rows:
        raise InputError(
            f"There is nothing to leave out{f' on {family}' if family else ''}: no compound has values from two "
            "sources, or from two batches of one. Until then, tolerances are the stated defaults.",
            code="nothing_to_validate",
        )
    return Report({"policy": str(stored_policy(db)), "folds": request.folds, "headlines": headlines}, rows, findings)


def _tests(db: Db, pool: Pool, folds: int, seed: int) -> Iterator[tuple[str, pd.DataFrame]]:
    values, kinds, policy = pool.values, source_kinds(db), stored_policy(db)
    if values.groupby("analyte")["source"].nunique().max() > 1:
        present = set(values["source"].unique().tolist())
        parts = []
        for number, fold in enumerate(folds_of([each for each in kinds if each in present], folds, seed), 1):
            progress.step(f"Leaving out sources on {pool.phase_family}, fold {number}")
            parts.append(validation.without_sources(values, fold, kinds, policy))
        yield from _unless_empty("sources", parts)
    repeated = values[values.groupby(["analyte", "source"])["batch"].transform("nunique") > 1]
    if len(repeated):
        progress.step(f"Leaving out batches on {pool.phase_family}")
        values = values[values["source"].isin(repeated["source"])]
        batches = values.groupby("batch")["ri"].agg(["size", "median"]).sort_values(["size", "median"]).index.tolist()
        yield from _unless_empty(
            "batches",
            [validation.without_batches(values, fold, kinds, policy) for fold in folds_of(batches, folds, seed)],
        )


def _unless_empty(left_out: str, parts: list[pd.DataFrame]) -> Iterator[tuple[str, pd.DataFrame]]:
    """All that share a compound may fall into one fold."""
    if len(cases := pd.concat(parts, ignore_index=True)):
        yield left_out, cases


def _headline(cases: pd.DataFrame, scores: pd.DataFrame, unit: float) -> Row:
    """Ratios are rilib's figure over the other's: under 1 is better."""
    ours = scores[(scores["group"] == "all") & (scores["method"] == OURS)].iloc[0]
    after = validation.scores(validation.aligned(cases)).iloc[0]

    def error_ratio(part: pd.DataFrame) -> float | None:
        errors = validation.scores(part)["error"] if len(part) else [0, 0]
        return _ratio(errors[0], errors[1])

    return {
        "coverage": _rounded(ours["coverage"], 1),
        "median_half_width": _rounded(ours["median_half_width"] * unit, 2),
        "width_vs_fixed": _ratio(ours["half_width"], validation.equal_fixed_window(cases)),
        "error_vs_median": error_ratio(cases),
        "error_vs_median_few": error_ratio(cases[cases["n"] <= 4]),
        "aligned_vs_not": _ratio(after["median_error"], ours["median_error"]),
        "aligned_coverage": _rounded(after["coverage"], 1),
    }


def _ratio(ours: float, other: float) -> float | None:
    return _rounded(ours / other, 3) if other > 0 else None


def _rounded(value: float, digits: int) -> float | None:
    return None if pd.isna(value) else round(float(value), digits)
