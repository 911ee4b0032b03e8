"""`interlab` treats the library as an inter-laboratory study, by ISO 5725-2 and ISO 13528."""

import hashlib
import math

import numpy as np
import pandas as pd

from rilib import progress
from rilib.model.conditions import CONDITION_COLUMNS, ConditionsFilter
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, command, parameter
from rilib.model.options import Regime, require_choice
from rilib.model.record_types import Source
from rilib.model.report import Report, Row, rows_of
from rilib.model.requests import InterlabRequest
from rilib.retention.scales import units_per_alkane_unit
from rilib.stats.interlab import precision_study, rounding_step, scored
from rilib.store import records, values_in_use
from rilib.store.db import Db
from rilib.store.methods import resolve_phase

_MOST_REPORTED = 50_000  # results in one HTML report
_TITLE = "Inter-laboratory study of retention indices"
_COLUMNS = {
    "analyte": "name n_sources n mean s_r s_L s_R r R robust_mean robust_sd assigned u sigma pass_rate stragglers "
    "outliers cochran cochran_5 cochran_1 grubbs_low grubbs_high grubbs_5 grubbs_1 grubbs_double_low "
    "grubbs_double_high h_5 h_1 k_5 k_1 analyte_id",
    "source": "source n_analytes n_scored bias warnings actions pass_rate stragglers outliers",
    "result": "source name n mean sd assigned delta z z_prime signal h k h_verdict k_verdict grubbs_verdict "
    "cochran_verdict analyte_id",
}


@progress.stages("Comparing the sources", 2, 3, 2)
def interlab(db: Db, request: InterlabRequest) -> Report:
    """Compute precision, outlier tests and proficiency scores from every value that no curator has excluded.

    The library's consensus plays no part. Values that it holds back do count, since a study is meant to show them up.
    """
    _check(request)
    progress.stage("Reading the values")
    family = resolve_phase(db, request.phase).family if request.phase else None
    values = values_in_use.values_under(db, ConditionsFilter(family, request.scale, request.regime))
    # ISO 5725 calls each material of a study a level. Here that is an analyte under one set of conditions.
    values["level"] = values.groupby([*CONDITION_COLUMNS, "analyte_id"], dropna=False).ngroup()
    shared = values[values.groupby("level")["source_id"].transform("nunique") >= max(request.min_sources, 1)]
    if shared.empty:
        where = f" on {request.phase}" if request.phase else ""
        raise InputError(
            f"No analyte has values from {request.min_sources} or more sources{where}, so there is nothing to compare."
            + advice(" For one lab's own precision, use ", command("qc"), "."),
            code="too_few_sources",
        )
    progress.stage("Scoring")
    analytes, results = _study(db, shared, request.sigma)
    findings = _findings(analytes, results, values["level"].nunique() - len(analytes), request.min_sources)
    if request.anonymous:
        codes = _codes(results)
        key = "; ".join(f"{code} is {name}" for name, code in codes.items())
        findings.append(Finding("info", "codes", f"The key, which no file holds: {key}."))
        results["source"] = results["source"].map(codes)
    progress.stage("Summing up")
    sources = _sources(results)
    if request.plot or request.report:
        _draw(request, analytes, sources, results)
    table = {"analyte": analytes, "source": sources, "result": results}[request.by]
    columns = [*_COLUMNS[request.by].split(), *CONDITION_COLUMNS]
    return Report(_summary(analytes, results), rows_of(table[columns]), findings)


def _check(request: InterlabRequest) -> None:
    if request.by not in _COLUMNS:
        raise InputError(f"by cannot be {request.by!r}. Use one of: {', '.join(_COLUMNS)}.")
    require_choice("regime", request.regime, Regime)
    if request.sigma is not None and not 0 < request.sigma < math.inf:
        raise InputError(parameter("sigma") + f" must be a number above zero, not {request.sigma:g}.")


def _draw(request: InterlabRequest, analytes: pd.DataFrame, sources: pd.DataFrame, results: pd.DataFrame) -> None:
    from rilib.charts import interlab as charts

    if request.report and len(results) > _MOST_REPORTED:
        raise InputError(
            f"A report holds up to {_MOST_REPORTED:,} results, and this study has {len(results):,}."
            + advice(" Narrow it with ", parameter("phase"), " or ", parameter("min_sources"), "."),
            code="too_large",
        )
    progress.step("Drawing")
    sections = charts.sections(analytes, sources, results)
    if request.plot:
        charts.plot(sections, request.plot)
    if request.report:
        charts.report(sections, request.report, request.title or _TITLE, request.sigma)


def _study(db: Db, values: pd.DataFrame, sigma: float | None) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return two frames: a row for each level, and a row for each source's result at a level."""
    levels = values.groupby("level")[[*CONDITION_COLUMNS, "analyte_id"]].first()
    levels["name"] = values_in_use.analyte_names(db, levels["analyte_id"], levels["phase_family"])
    step = rounding_step(values["ri"], values["source_id"])
    study = scored(
        precision_study(values["level"], values["source_id"], values["ri"], step),
        system=levels.groupby(CONDITION_COLUMNS, dropna=False).ngroup(),
        sigma=(sigma or np.nan) * levels["scale"].map(units_per_alkane_unit),
    )
    results = study.cells.join(levels.assign(assigned=study.levels["assigned"]), on="level")
    results["source"] = results["lab"].map({source.id: source.name for source in records.every(db, Source)})
    analytes = levels.join(study.levels.rename(columns={"p": "n_sources"})).join(_tally(results, ["level"]))
    analytes = analytes.sort_values([*CONDITION_COLUMNS, "assigned", "name"])
    return analytes, results.sort_values([*CONDITION_COLUMNS, "source", "assigned"])


def _tally(results: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Count, for each group of results, the scores' signals and the verdicts of Grubbs' and Cochran's tests."""
    tests = results[["grubbs_verdict", "cochran_verdict"]]
    outlier = (tests == "outlier").any(axis=1)
    marks = results[by].assign(
        n_scored=results["signal"].notna(),
        passed=results["signal"] == "ok",
        warnings=results["signal"] == "warning",
        actions=results["signal"] == "action",
        stragglers=(tests == "straggler").any(axis=1) & ~outlier,
        outliers=outlier,
    )
    tally = marks.groupby(by, dropna=False).sum()
    return tally.assign(pass_rate=100 * tally["passed"] / tally["n_scored"].replace(0, np.nan))


def _sources(results: pd.DataFrame) -> pd.DataFrame:
    by = [*CONDITION_COLUMNS, "source"]
    own = results.groupby(by, dropna=False).agg(n_analytes=("delta", "size"), bias=("delta", "median"))
    return own.join(_tally(results, by)).reset_index()


def _codes(results: pd.DataFrame) -> dict[str, str]:
    """Give each source a code, in an order that neither the names nor the order of import give away."""
    totals = results.groupby("source")["mean"].sum()
    names = sorted(totals.index, key=lambda name: hashlib.sha256(f"{name} {totals[name]:.6f}".encode()).digest())
    return {name: f"Lab {number:0{len(str(len(names)))}}" for number, name in enumerate(names, 1)}


def _summary(analytes: pd.DataFrame, results: pd.DataFrame) -> Row:
    n_scored = int(analytes["n_scored"].sum())
    return {
        "n_analytes": int(analytes["analyte_id"].nunique()),
        "n_sources": int(results["source"].nunique()),
        "n_values": int(analytes["n"].sum()),
        "pass_rate": 100 * int(analytes["passed"].sum()) / n_scored if n_scored else None,
        "stragglers": int(analytes["stragglers"].sum()),
        "outliers": int(analytes["outliers"].sum()),
    }


def _findings(analytes: pd.DataFrame, results: pd.DataFrame, left_out: int, min_sources: int) -> list[Finding]:
    findings = []
    actions = results[results["signal"] == "action"]
    for (family, *_, source), own in actions.groupby([*CONDITION_COLUMNS, "source"], dropna=False):
        worst = own.iloc[own["score"].abs().argmax()]
        message = (
            f"{source} on {family}: action is called for on {len(own)} of its results. "
            f"The farthest is {worst['name']}, {worst['delta']:+.1f} from the assigned value."
        )
        findings.append(Finding("warning", "action_signal", message))
    for row in results[results["grubbs_verdict"] == "outlier"].sort_values("delta", key=abs)[::-1].itertuples():
        message = (
            f"{row.source}: {row.name} on {row.phase_family} is {row.mean:.6g}, against {row.assigned:.6g} assigned: "
            "an outlier by Grubbs' test. It counts in s_R until a curator excludes it."
        )
        findings.append(Finding("warning", "grubbs_outlier", message))
    for row in results[results["cochran_verdict"] == "outlier"].sort_values("sd")[::-1].itertuples():
        message = (
            f"{row.source}: replicates of {row.name} on {row.phase_family} have an SD of {row.sd:.3g}: "
            "an outlier by Cochran's test. They count in s_r until a curator excludes them."
        )
        findings.append(Finding("warning", "cochran_outlier", message))
    if left_out:
        message = f"Left out, with fewer than {min_sources} sources on their phase: {left_out:,} of the analytes."
        findings.append(Finding("info", "few_sources", message))
    if unscored := int((analytes["n_scored"] == 0).sum()):
        message = (
            f"No z-scores for {unscored:,} of the analytes. Scores need three sources, and an SD: "
            "from five sources, from five analytes on the phase"
        )
        message += advice(", or given with ", parameter("sigma")) + "."
        findings.append(Finding("info", "not_scored", message))
    return findings
