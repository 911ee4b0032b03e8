"""RIs without a ladder: a polynomial of library RI on time, fitted to the spectral hits that agree with each other."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rilib import progress
from rilib.indexing.peak_flags import NO_TIME
from rilib.model.errors import Finding, InputError
from rilib.model.report import Row
from rilib.retention.anchors import HIGHEST_DEGREE, AnchorFit, fit_anchors
from rilib.retention.scales import units_per_alkane_unit
from rilib.stats.hit_curve import agreeing_hits
from rilib.store.candidates import Shelf

_BEYOND, _NO_FIT = "outside the times that the fit rests on", "its run's hits cannot support a fit"
_ENOUGH = 15  # peaks on the curve, where others are off it
_REMEDY = " Give the run's alkanes with --ladder FILE, or add more of these compounds to the library."


@dataclass(frozen=True)
class HitFit:
    run: str
    fit: AnchorFit

    @property
    def row(self) -> Row:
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
    hits: pd.DataFrame,
    shelf: Shelf,
    degree: int | None,
    min_match: float | None,
    extrapolate: bool,
    findings: list[Finding],
) -> tuple[pd.DataFrame, list[HitFit]]:
    """The hits with `ri`, its `half_width` and `flags`. Each run has its own fit; if none can, they share one."""
    if degree is not None and not 1 <= degree <= HIGHEST_DEGREE:
        raise InputError(f"--degree must be from 1 to {HIGHEST_DEGREE}, not {degree}.")
    if min_match is not None and not 1 < min_match <= 1000:
        raise InputError("--min-match is a match factor, up to 1000: write 900 for a cosine of 0.9.")
    progress.step("Fitting RI on time")
    file, unit = hits["file"].iloc[0], units_per_alkane_unit(shelf.scale)
    fitted, refusals = [], []
    for _, run in hits.groupby("run_number"):
        try:
            fitted.append((run, HitFit(run["run"].iloc[0], _fit(run, unit, degree, min_match))))
        except InputError as refusal:
            refusals.append(Finding("warning", refusal.code, f"{run['run'].iloc[0]}: {refusal}", file))
    if not fitted:
        try:
            fitted = [(hits, HitFit("all runs", _fit(hits, unit, degree, min_match)))]
        except InputError as refusal:
            raise InputError(f"{refusal}{_REMEDY}", code=refusal.code, file=file, findings=findings) from None
        message = (
            f"None of its {len(refusals)} runs supports a fit alone, so one serves them all. Drift is not corrected."
        )
        refusals = [Finding("warning", "several_runs", message, file)]
    findings += refusals + [doubt for run, each in fitted for doubt in _doubts(run, each, len(fitted) > 1)]
    estimates = pd.concat([_estimates(run["rt_min"], each.fit, extrapolate) for run, each in fitted]).reindex(
        hits.index
    )
    return hits.assign(**dict(estimates.fillna({"flags": _NO_FIT}))), [each for _, each in fitted]


def _fit(hits: pd.DataFrame, unit: float, degree: int | None, min_match: float | None) -> AnchorFit:
    known = hits.dropna(subset=["rt_min", "library_ri"])
    known = known if min_match is None else known[known["match"] >= min_match]
    known = known.drop_duplicates(["rt_min", "library_ri"]).sort_values(["rt_min", "library_ri"])
    times, indices = known["rt_min"].to_numpy(float), known["library_ri"].to_numpy(float)
    curve = agreeing_hits(times, indices / unit, np.unique(times, return_inverse=True)[1], degree)
    return fit_anchors(times[curve.used], indices[curve.used], curve.degree)


def _doubts(hits: pd.DataFrame, each: HitFit, named: bool) -> list[Finding]:
    """A fit that was not refused can still be too thin or too loose to trust."""
    fit, known, doubts = each.fit, hits.dropna(subset=["rt_min", "library_ri"]), {}
    if len(fit.times) < min(_ENOUGH, known["rt_min"].nunique()):
        doubts["few_hits"] = (
            f"The fit rests on only {len(fit.times)} of {known['rt_min'].nunique()} peaks with a known hit, so one "
            f"wrong hit can bend it far. Look at it with --plot FILE.{_REMEDY}"
        )
    if fit.s > known["tolerance"].median():
        doubts["loose_fit"] = (
            f"The hits scatter by {fit.s:.0f} index units about the fit, more than the library's tolerances explain, "
            "so it will keep wrong hits too. Check --phase, or give the run's alkanes with --ladder FILE."
        )
    run = f"{each.run}: " if named else ""
    return [Finding("warning", code, run + message, hits["file"].iloc[0]) for code, message in doubts.items()]


def _estimates(rt_min: pd.Series, fit: AnchorFit, extrapolate: bool) -> pd.DataFrame:
    t = rt_min.to_numpy(float)
    ri, beyond = fit.predict(t), (t < fit.times.min()) | (t > fit.times.max())
    ri = np.where(~beyond | (extrapolate & fit.rises(t) & (ri > 0)), ri, np.nan)
    flags = np.select([np.isnan(t), np.isnan(ri), beyond], [NO_TIME, _BEYOND, "estimated; extrapolated"], "estimated")
    return pd.DataFrame({"ri": ri, "half_width": fit.half_width(t), "flags": flags}, index=rt_min.index)
