"""`calc --anchors`: estimate every peak's index from a few peaks whose indices are known."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from rilib.formats import registry
from rilib.formats.reading import Reading
from rilib.indexing import time_units
from rilib.indexing.index_runs import require_times
from rilib.indexing.injections import injections
from rilib.indexing.peak_flags import NO_TIME
from rilib.indexing.peak_table import bad_rows, peak_table
from rilib.model.errors import Finding, InputError
from rilib.model.options import IndexOptions, PathLike, ReadOptions
from rilib.model.report import Report, rows_of
from rilib.retention.anchors import AnchorFit, fit_anchors
from rilib.retention.scales import units_per_alkane_unit
from rilib.retention.series import alkane_carbons

Lookup = Callable[[pd.DataFrame], pd.Series]  # anchors' rows, as read -> their RIs, NaN where unknown
LARGEST_S = 3.0  # alkane units
OUTSIDE = "outside the anchors"


def calc_from_anchors(
    peaks: Reading,
    path: PathLike,
    degree: int,
    plot: PathLike | None,
    read: ReadOptions,
    index: IndexOptions,
    lookup: Lookup | None,
) -> Report:
    """An anchor that has no time takes that of the peak of its name. One that has no RI is looked up."""
    require_times(peaks)
    given = registry.read(path, replace(read, unit=index.ladder_unit or read.unit, sheet=None, columns={}))
    [peaks], [given], findings = time_units.reconcile([peaks], [given])
    findings += [*peaks.findings, *given.findings, *bad_rows(peaks)]
    findings += time_units.assumed_unit(peaks, "--unit") + time_units.assumed_unit(given, "--ladder-unit")
    scale = index.scale or next(iter(given.column("scale").dropna()), "alkane")
    anchors = _anchors(given, peaks, scale, lookup, findings)
    try:
        fit = fit_anchors(anchors["rt_min"].to_numpy(float), anchors["ri"].to_numpy(float), degree)
    except InputError as refusal:
        raise InputError(str(refusal), code=refusal.code, file=given.file, findings=findings) from None
    anchors = anchors.assign(
        fitted=fit.predict(fit.times).round(2), residual=(fit.indices - fit.predict(fit.times)).round(2)
    )
    estimates = _estimates(peaks.rows["rt_min"], fit)
    if scale != "alkane" or "scale" in peaks.rows:
        estimates["scale"] = scale
    findings += _fit_findings(fit, anchors, scale, given.file) + _peak_findings(peaks, estimates)
    if plot is not None:
        from rilib.charts import anchors as chart
        from rilib.charts.figure import save

        save(chart.draw(fit, anchors["name"].tolist(), estimates["rt_min"].to_numpy(float)), plot)
    intercept, slope, *higher = fit.coefficients
    summary = {
        "slope": slope,
        "intercept": intercept,
        "higher_terms": higher,
        "s": fit.s if fit.freedom else None,
        "degree": degree,
        "scale": scale,
        "peaks": len(estimates),
        "anchors": rows_of(anchors.drop(columns="line")),
    }
    return Report(summary, rows_of(peak_table(peaks, estimates)), findings)


def _anchors(
    given: Reading, peaks: Reading, scale: str, lookup: Lookup | None, findings: list[Finding]
) -> pd.DataFrame:
    """`name, rt_min, ri, line` of the usable anchors, in order of time."""
    names, problems = given.column("name"), given.column("problem")
    ri = given.column("ri").fillna(given.column("library_ri"))
    if scale == "alkane":
        ri = ri.fillna(100 * names.fillna("").map(alkane_carbons).astype(float))
    if lookup and ri.isna().any():
        ri = ri.fillna(lookup(given.rows[ri.isna()]))
    peak_names = peaks.column("name").str.casefold()
    sole = peak_names.notna() & ~peak_names.duplicated(keep=False)
    time_of = dict(zip(peak_names[sole], peaks.rows["rt_min"][sole], strict=True))
    times = given.column("rt_min").fillna(names.str.casefold().map(time_of).astype(float))
    anchors = pd.DataFrame({"name": names.fillna(""), "rt_min": times, "ri": ri, "line": given.rows["line"]})
    no_ri = "the library has no RI for it on this phase" if lookup else "give its RI, or --phase to look it up"
    no_time = f"give its time, since not exactly one peak in {peaks.file} has its name"
    usable = anchors["rt_min"].notna() & anchors["ri"].notna()
    for row in anchors.index[~usable]:
        why = problems[row] if pd.notna(problems[row]) else (no_ri if pd.isna(ri[row]) else no_time) + "."
        message = f"{anchors['name'][row] or 'This row'} was not used as an anchor: {why}"
        findings.append(Finding("warning", "anchor_unused", message, given.file, int(anchors["line"][row])))
    return anchors[usable].sort_values("rt_min", kind="stable")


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
    findings = []
    names, lines = (
        [name or f"the anchor at {t:.4g} min" for name, t in zip(anchors["name"], fit.times, strict=True)],
        anchors["line"].tolist(),
    )
    for later in np.flatnonzero(np.diff(fit.indices) < 0) + 1:
        message = (
            f"{names[later]} (RI {fit.indices[later]:.10g}) elutes after {names[later - 1]} "
            f"(RI {fit.indices[later - 1]:.10g}), though its RI is lower. One of the two is wrong."
        )
        findings.append(Finding("warning", "anchor_order", message, file, lines[later]))
    limit = LARGEST_S * units_per_alkane_unit(scale)
    if not fit.freedom:
        message = "The fit passes through every anchor, so nothing shows how good it is. Add an anchor."
        findings.append(Finding("warning", "anchor_fit", message, file))
    elif fit.s > limit:
        worst = int(anchors["residual"].abs().to_numpy().argmax())
        message = (
            f"S is {fit.s:.2f}, above {limit:.4g}: the anchors do not lie on one curve. The furthest off is "
            f"{names[worst]} ({anchors['residual'].iloc[worst]:+.1f}). Check the anchors; if the oven's rate changes "
            "between them, raise --degree."
        )
        findings.append(Finding("warning", "anchor_fit", message, file, lines[worst]))
    return findings


def _peak_findings(peaks: Reading, estimates: pd.DataFrame) -> list[Finding]:
    findings = []
    if outside := int(estimates["flags"].str.endswith(OUTSIDE).sum()):
        message = (
            f"Outside the anchors' span, where estimates are less certain: {outside:,} of {len(estimates):,} peaks."
        )
        findings.append(Finding("warning" if 2 * outside > len(estimates) else "info", "outside", message, peaks.file))
    if (runs := len(injections(peaks))) > 1:
        message = f"It holds {runs} runs, and one fit serves them all. Drift between them is not corrected."
        findings.append(Finding("warning", "several_runs", message, peaks.file))
    return findings
