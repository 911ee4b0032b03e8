"""RIs without a ladder: a polynomial of library RI on time, fitted to the spectral hits that agree with each other."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rilib import progress
from rilib.identify.peaks import Peaks
from rilib.indexing.peak_flags import NO_TIME
from rilib.model.doubts import doubt
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, parameter
from rilib.model.report import Row
from rilib.model.requests import FilterRequest
from rilib.retention.anchors import HIGHEST_DEGREE, AnchorFit, fit_anchors
from rilib.retention.scales import units_per_alkane_unit
from rilib.stats.hit_curve import agreeing_hits

_BEYOND = "outside the times that the fit rests on"
_NO_FIT = "its run's hits cannot support a fit"
_ENOUGH_PEAKS = 15  # on the curve, where others are off it; with fewer, one wrong hit can bend it far
_LOOSE = 5.0  # alkane units: a polynomial cannot follow an oven more closely, however narrow the windows
_TRUST = "Use the fit all the same"
_NEEDS_LADDER = "A ladder would make the fit unnecessary."
_REMEDY = advice(
    " Give the run's alkanes with ", parameter("ladder", "FILE"), ", or add more of these compounds to the library."
)


@dataclass(frozen=True)
class RunFit:
    """The fit of RI on time for one run."""

    run: str
    hits: pd.DataFrame  # all that it gives an RI to, on the curve or not
    fit: AnchorFit

    def as_row(self) -> Row:
        fit = self.fit
        return {
            "run": self.run,
            "peaks": len(fit.times),
            "degree": fit.curve.degree(),
            "s": round(fit.s, 2),
            "from_min": round(float(fit.times.min()), 4),
            "to_min": round(float(fit.times.max()), 4),
            "coefficients": fit.coefficients,
        }


def fit_runs(
    hits: pd.DataFrame, peaks: Peaks, request: FilterRequest
) -> tuple[pd.DataFrame, list[RunFit], list[Finding]]:
    """The hits with `ri`, its `half_width` and `flags`. Each run has its own fit; if none can, they share one.

    `hits` are the rows of `peaks`, with their `library_ri` and `tolerance`.
    """
    _require_options(request)
    file, unit = hits["file"].iloc[0], units_per_alkane_unit(peaks.comparison.conditions.scale)
    fits, findings = [], list[Finding]()
    for _, run in progress.each(list(hits.groupby("run_number")), "Fitting RI on time, run by run"):
        name = run["run"].iloc[0]
        try:
            fits.append(RunFit(name, run, _fit(run, unit, request)))
        except InputError as refusal:
            evidence = f"{name}: {refusal.findings[-1].message} {_NEEDS_LADDER}"
            findings.append(doubt("run_without_fit", evidence, as_read="Leave that run's hits unjudged", file=file))
    if not fits:
        try:
            fits = [RunFit("all runs", hits, _fit(hits, unit, request))]
        except InputError as refusal:
            why = refusal.findings[-1].message
            raise InputError(why + _REMEDY, code=refusal.code, file=file, findings=peaks.findings) from None
        runs = hits["run_number"].nunique()
        evidence = f"None of its {runs} runs supports a fit alone, and a common one corrects no drift. {_NEEDS_LADDER}"
        findings = [doubt("several_runs", evidence, as_read="Use one fit for all runs", file=file)]
    for each in fits:
        findings += _doubts(each, f"{each.run}: " if len(fits) > 1 else "", file, unit)
    estimates = pd.concat([_estimates(each, request.index.extrapolate) for each in fits])
    estimates = estimates.reindex(hits.index).fillna({"flags": _NO_FIT})
    return hits.assign(**dict(estimates)), fits, findings


def _require_options(request: FilterRequest) -> None:
    if request.degree is not None and not 1 <= request.degree <= HIGHEST_DEGREE:
        raise InputError(parameter("degree") + f" must be from 1 to {HIGHEST_DEGREE}, not {request.degree}.")
    if request.min_match is not None and not 1 < request.min_match <= 1000:
        raise InputError(parameter("min_match") + " is a match factor, up to 1000: write 900 for a cosine of 0.9.")


def _fit(hits: pd.DataFrame, unit: float, request: FilterRequest) -> AnchorFit:
    points = ["rt_min", "library_ri"]
    known = hits[hits["disputed"].ne(True).fillna(True)].dropna(subset=points)
    if request.min_match is not None:
        known = known[known["match"] >= request.min_match]
    known = known.drop_duplicates(points).sort_values(points)
    times, indices = known["rt_min"].to_numpy(float), known["library_ri"].to_numpy(float)
    _, peak = np.unique(times, return_inverse=True)
    curve = agreeing_hits(times, indices / unit, peak, request.degree)
    return fit_anchors(times[curve.used], indices[curve.used], curve.degree)


def _doubts(run: RunFit, prefix: str, file: str, unit: float) -> list[Finding]:
    """The doubts about a fit that rests on too few hits, or from which the hits scatter too widely."""
    known, findings = run.hits.dropna(subset=["rt_min", "library_ri"]), list[Finding]()
    used, available = len(run.fit.times), known["rt_min"].nunique()
    if used < min(_ENOUGH_PEAKS, available):
        evidence = (
            f"{prefix}The fit rests on only {used} of {available} peaks with a known hit, so one wrong hit can bend "
            f"it by 50 units or more. {_NEEDS_LADDER}"
        )
        findings.append(doubt("few_hits", evidence, as_read=_TRUST, file=file))
    if run.fit.s > max(known["tolerance"].median(), _LOOSE * unit):
        evidence = (
            f"{prefix}The hits scatter by {run.fit.s:.0f} index units about the fit, more than the library's "
            f"tolerances explain, so it will keep wrong hits too. The phase may be wrong. {_NEEDS_LADDER}"
        )
        findings.append(doubt("loose_fit", evidence, as_read=_TRUST, file=file))
    return findings


def _estimates(run: RunFit, extrapolate: bool) -> pd.DataFrame:
    fit, t = run.fit, run.hits["rt_min"].to_numpy(float)
    ri, beyond = fit.predict(t), (t < fit.times.min()) | (t > fit.times.max())
    extrapolated = extrapolate & fit.rises(t) & (ri > 0)
    ri = np.where(~beyond | extrapolated, ri, np.nan)
    flags = np.select([np.isnan(t), np.isnan(ri), beyond], [NO_TIME, _BEYOND, "estimated; extrapolated"], "estimated")
    return pd.DataFrame({"ri": ri, "half_width": fit.half_width(t), "flags": flags}, index=run.hits.index)
