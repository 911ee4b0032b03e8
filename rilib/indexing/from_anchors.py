"""`calc` with anchors: estimating every peak's RI from a few peaks whose times and RIs are both known."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from rilib.formats import registry
from rilib.formats.reading import Reading
from rilib.indexing.index_runs import require_times
from rilib.indexing.injections import assumed_unit, reconcile, split_injections
from rilib.indexing.ladders.ladder_files import for_ladder_unit, without_layout
from rilib.indexing.peak_flags import NO_TIME
from rilib.indexing.peak_table import bad_rows, peak_table
from rilib.model.doubts import Choice, doubt, settle
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, parameter
from rilib.model.options import PathLike
from rilib.model.report import Report, rows_of
from rilib.model.requests import CalcRequest
from rilib.retention.anchors import AnchorFit, fit_anchors
from rilib.retention.scales import units_per_alkane_unit
from rilib.retention.series import alkane_carbons

OUTSIDE = "outside the anchors"

Lookup = Callable[[pd.DataFrame], pd.Series]  # anchors' rows, as read -> their RIs, NaN where unknown

LARGEST_S = 3.0  # alkane units; with a larger residual SD, the anchors do not lie on one curve


def calc_from_anchors(peaks: Reading, file: PathLike, request: CalcRequest, lookup: Lookup | None) -> Report:
    """Fit RI on time to the anchors in a file, and estimate each peak's RI with its 95% prediction interval."""
    require_times(peaks)
    read = without_layout(replace(request.read, unit=request.index.ladder_unit or request.read.unit))
    [peaks], [given], findings = reconcile([peaks], [for_ladder_unit(registry.read(file, read))])
    findings += [*peaks.findings, *given.findings, *bad_rows(peaks)]
    findings += assumed_unit(peaks, "unit") + assumed_unit(given, "ladder_unit")
    scale = request.index.scale or next(iter(given.column("scale").dropna()), "alkane")
    anchors, unused = _usable_anchors(given, peaks, scale, lookup)
    findings += unused
    try:
        fit = fit_anchors(anchors["rt_min"].to_numpy(float), anchors["ri"].to_numpy(float), request.degree)
    except InputError as refusal:
        raise InputError(refusal.findings[-1].message, code=refusal.code, file=given.file, findings=findings) from None
    fitted = fit.predict(fit.times)
    anchors = anchors.assign(fitted=fitted.round(2), residual=(fit.indices - fitted).round(2))
    estimates = _estimates(peaks.rows["rt_min"], fit)
    if scale != "alkane" or "scale" in peaks.rows:
        estimates["scale"] = scale
    findings += _fit_findings(fit, anchors, scale, given.file) + _peak_findings(peaks, estimates)
    findings = settle(findings, request.confirm)
    if request.plot is not None:
        _draw(fit, anchors, estimates, request.plot)
    intercept, slope, *higher = fit.coefficients
    summary = {
        "slope": slope,
        "intercept": intercept,
        "higher_terms": higher,
        "s": fit.s if fit.freedom else None,
        "degree": request.degree,
        "scale": scale,
        "peaks": len(estimates),
        "anchors": rows_of(anchors.drop(columns="line")),
    }
    return Report(summary, rows_of(peak_table(peaks, estimates)), findings)


def _usable_anchors(
    given: Reading, peaks: Reading, scale: str, lookup: Lookup | None
) -> tuple[pd.DataFrame, list[Finding]]:
    """The `name`, `rt_min`, `ri` and `line` of the usable anchors in order of time, and a warning for each other."""
    anchors = pd.DataFrame(
        {
            "name": given.column("name").fillna(""),
            "rt_min": _times(given, peaks),
            "ri": _indices(given, scale, lookup),
            "line": given.rows["line"],
        }
    )
    usable = anchors["rt_min"].notna() & anchors["ri"].notna()
    problems = given.column("problem")
    findings = []
    for row in anchors.index[~usable]:
        if pd.notna(problems[row]):
            why = problems[row]
        elif pd.notna(anchors["ri"][row]):
            why = f"give its time, since not exactly one peak in {peaks.file} has its name."
        elif lookup:
            why = "the library has no RI for it on this phase."
        else:
            why = "give its RI" + advice(", or ", parameter("phase"), " to look it up") + "."
        message = f"{anchors['name'][row] or 'This row'} was not used as an anchor: " + why
        findings.append(Finding("warning", "anchor_unused", message, given.file, int(anchors["line"][row])))
    return anchors[usable].sort_values("rt_min", kind="stable"), findings


def _indices(given: Reading, scale: str, lookup: Lookup | None) -> pd.Series:
    """Each anchor's RI: as stated, or else by definition for an n-alkane, or else looked up."""
    ri = given.column("ri").fillna(given.column("library_ri"))
    if scale == "alkane":
        ri = ri.fillna(100 * given.column("name").fillna("").map(alkane_carbons).astype(float))
    if lookup and ri.isna().any():
        ri = ri.fillna(lookup(given.rows[ri.isna()]))
    return ri


def _times(given: Reading, peaks: Reading) -> pd.Series:
    """Each anchor's time: as stated, or else that of the only peak with its name."""
    peak_names = peaks.column("name").str.casefold()
    sole = peak_names.notna() & ~peak_names.duplicated(keep=False)
    time_of = dict(zip(peak_names[sole], peaks.rows["rt_min"][sole], strict=True))
    return given.column("rt_min").fillna(given.column("name").str.casefold().map(time_of).astype(float))


def _estimates(rt_min: pd.Series, fit: AnchorFit) -> pd.DataFrame:
    t = rt_min.to_numpy(float)
    ri = fit.predict(t)
    ri = np.where(fit.rises(t) & (ri > 0), ri, np.nan)  # beyond the anchors, a polynomial may turn back
    half_width = fit.half_width(t) if fit.freedom else np.nan
    outside = (t < fit.times.min()) | (t > fit.times.max())
    flags = np.select([np.isnan(t), np.isnan(ri), outside], [NO_TIME, OUTSIDE, f"estimated; {OUTSIDE}"], "estimated")
    columns = {
        "rt_min": t,
        "ri": ri,
        "flags": flags,
        "lower_95": (ri - half_width).round(2),
        "upper_95": (ri + half_width).round(2),
        "origin": np.where(np.isnan(ri), "", "estimated"),
    }
    return pd.DataFrame(columns, index=rt_min.index)


def _fit_findings(fit: AnchorFit, anchors: pd.DataFrame, scale: str, file: str) -> list[Finding]:
    """Say what is doubtful about a fit. `anchors` has the `name`, `line` and `residual` of each."""
    names = [name or f"the anchor at {t:.4g} min" for name, t in zip(anchors["name"], fit.times, strict=True)]
    lines = anchors["line"].tolist()
    findings: list[Finding] = []
    for later in np.flatnonzero(np.diff(fit.indices) < 0) + 1:
        message = (
            f"{names[later]} (RI {fit.indices[later]:.10g}) elutes after {names[later - 1]} "
            f"(RI {fit.indices[later - 1]:.10g}), though its RI is lower. One of the two is wrong."
        )
        findings.append(doubt("anchor_order", message, file=file, line=lines[later]))
    limit = LARGEST_S * units_per_alkane_unit(scale)
    if not fit.freedom:
        message = "The fit passes through every anchor, so nothing shows how good it is. Add an anchor."
        findings.append(Finding("warning", "anchor_fit", message, file))
    elif fit.s > limit:
        worst = int(anchors["residual"].abs().to_numpy().argmax())
        message = (
            f"S is {fit.s:.2f}, above {limit:.4g}: the anchors do not lie on one curve. "
            f"The furthest off is {names[worst]} ({anchors['residual'].iloc[worst]:+.1f})."
        )
        degree = len(fit.coefficients)
        bent = [Choice.of("The oven's rate changes between them", degree=degree)] if fit.freedom > 1 else []
        findings.append(doubt("anchor_fit", message + " Check the anchors.", *bent, file=file, line=lines[worst]))
    return findings


def _peak_findings(peaks: Reading, estimates: pd.DataFrame) -> list[Finding]:
    findings = []
    if outside := int(estimates["flags"].str.endswith(OUTSIDE).sum()):
        message = (
            f"Outside the anchors' span, where estimates are less certain: {outside:,} of {len(estimates):,} peaks."
        )
        findings.append(Finding("warning" if 2 * outside > len(estimates) else "info", "outside", message, peaks.file))
    if (runs := len(split_injections(peaks))) > 1:
        message = f"It holds {runs} runs, and one fit serves them all. Drift between them is not corrected."
        findings.append(doubt("several_runs", message, file=peaks.file))
    return findings


def _draw(fit: AnchorFit, anchors: pd.DataFrame, estimates: pd.DataFrame, plot: PathLike) -> None:
    from rilib.charts import figure
    from rilib.charts.ladder import draw_anchor_fit

    figure.save(draw_anchor_fit(fit, anchors["name"].tolist(), estimates["rt_min"].to_numpy(float)), plot)
