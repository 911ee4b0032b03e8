"""`calc` with anchors: estimate every peak's index from a few peaks whose indices are known."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rilib.formats import registry
from rilib.formats.reading import Reading
from rilib.indexing import time_units
from rilib.indexing.anchors.checks import fit_findings
from rilib.indexing.anchors.reading import Lookup, usable_anchors
from rilib.indexing.index_runs import require_times
from rilib.indexing.injections import injections
from rilib.indexing.ladders.reading import for_ladder_unit, without_layout
from rilib.indexing.peak_flags import NO_TIME
from rilib.indexing.peak_table import bad_rows, peak_table
from rilib.model.doubts import Codes, doubt, settle
from rilib.model.errors import Finding, InputError
from rilib.model.options import IndexOptions, PathLike, ReadOptions
from rilib.model.report import Report, rows_of
from rilib.retention.anchors import AnchorFit, fit_anchors

OUTSIDE = "outside the anchors"


@dataclass(frozen=True)
class AnchorsRequest:
    """The arguments of `calc` that an estimate from anchors takes."""

    anchors: PathLike
    degree: int
    plot: PathLike | None
    read: ReadOptions
    index: IndexOptions
    lookup: Lookup | None
    confirm: Codes


def calc_from_anchors(peaks: Reading, request: AnchorsRequest) -> Report:
    """An anchor that has no time takes that of the peak of its name. One that has no RI is looked up."""
    require_times(peaks)
    [peaks], [given], findings = time_units.reconcile([peaks], [_read_anchors(request)])
    findings += [*peaks.findings, *given.findings, *bad_rows(peaks)]
    findings += time_units.assumed_unit(peaks, "unit") + time_units.assumed_unit(given, "ladder_unit")
    scale = request.index.scale or next(iter(given.column("scale").dropna()), "alkane")
    anchors, unused = usable_anchors(given, peaks, scale, request.lookup)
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
    findings += fit_findings(fit, anchors, scale, given.file) + _peak_findings(peaks, estimates)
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


def _read_anchors(request: AnchorsRequest) -> Reading:
    """The sheet, format and headers that the user names are the peak table's."""
    unit = request.index.ladder_unit or request.read.unit
    return for_ladder_unit(registry.read(request.anchors, without_layout(replace(request.read, unit=unit))))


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


def _peak_findings(peaks: Reading, estimates: pd.DataFrame) -> list[Finding]:
    findings = []
    if outside := int(estimates["flags"].str.endswith(OUTSIDE).sum()):
        message = (
            f"Outside the anchors' span, where estimates are less certain: {outside:,} of {len(estimates):,} peaks."
        )
        findings.append(Finding("warning" if 2 * outside > len(estimates) else "info", "outside", message, peaks.file))
    if (runs := len(injections(peaks))) > 1:
        message = f"It holds {runs} runs, and one fit serves them all. Drift between them is not corrected."
        findings.append(doubt("several_runs", message, file=peaks.file))
    return findings


def _draw(fit: AnchorFit, anchors: pd.DataFrame, estimates: pd.DataFrame, plot: PathLike) -> None:
    from rilib.charts import figure
    from rilib.charts.ladder import draw_anchor_fit

    figure.save(draw_anchor_fit(fit, anchors["name"].tolist(), estimates["rt_min"].to_numpy(float)), plot)
