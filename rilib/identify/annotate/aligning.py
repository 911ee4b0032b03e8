"""`annotate --align`: a run's own offset and slope against the library, from its confident peaks."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rilib import progress
from rilib.chemistry.spectra import CONFIDENT, GOOD
from rilib.identify.annotate.other_evidence import Clues
from rilib.identify.annotate.ranking import ranked
from rilib.identify.annotate.windows import crowding
from rilib.model.errors import Finding
from rilib.model.report import Row
from rilib.stats import alignment
from rilib.stats.consensus import GROSS

_SHIFTS = np.arange(-30.0, 31.0)  # alkane units
_USUAL_SHIFT = 10.0
_UNEXPLAINED = 0.1  # a peak that is not in the library counts as this share of a usual one
_CLEAR = 0.5  # the share of the score at which a best candidate is trusted without a spectrum


def align_runs(
    peaks: pd.DataFrame, known: pd.DataFrame, hits: pd.DataFrame, clues: Clues, unit: float, findings: list[Finding]
) -> tuple[pd.Series, list[Row]]:
    """What to subtract from each peak's RI, and a row for each run that was aligned. No peak corrects itself.

    The confident peaks are those with a good hit. A run with too few is first moved to where the library explains it
    best; those that then have a matching spectrum, or one clear candidate, stand in.
    """
    progress.step("Aligning")
    named, start = _good_hits(peaks, known, hits), pd.Series(0.0, index=peaks.index)
    for _, run in _runs(peaks):
        own = named[named.index.isin(run.index)]
        start[run.index] = own["delta"].median() if _enough(own) else _best_shift(run["ri"].to_numpy(), known, unit)
    best = ranked(peaks.assign(correction=start), known, hits, clues, unit, top=1).query("rank == 1")
    best = best[best["confidence"].isin(CONFIDENT) | ((best["score"] > _CLEAR) & (best["disagree"] == 0))]
    best = best[~best["is_marker"].astype(bool)]
    clear = best.assign(delta=best["ri"] - best["library_ri"]).set_index("peak_number")

    correction, lines = pd.Series(0.0, index=peaks.index), []
    for title, run in _runs(peaks):
        own = named[named.index.isin(run.index)]
        sure = own if _enough(own) else clear[clear.index.isin(run.index)]
        line = alignment.align(sure["library_ri"], sure["delta"], sure["tolerance"], unit)
        if line is None:
            message = f"{title}: not aligned, because it has fewer than {alignment.FEWEST} confident peaks."
            findings.append(Finding("warning", "not_aligned", message))
            continue
        span = sure["library_ri"].min(), sure["library_ri"].max()
        correction[run.index] = line.at((run["ri"] - line.offset).clip(*span))
        correction[sure.index] = line.correction
        correction[run.index[run["is_marker"]]] = 0.0
        if abs(line.offset) > max(sure["tolerance"].median(), _USUAL_SHIFT * unit):
            message = (
                f"{title}: an offset of {line.offset:+.0f} was taken out. That is large: check the ladder and phase."
            )
            findings.append(Finding("warning", "shifted_run", message))
        numbers = {"at_ri": round(line.centre), "offset": round(line.offset, 2), "slope": round(line.slope, 4)}
        lines.append({"run": title, "by": "hits" if sure is own else "best candidates", "peaks": len(sure)} | numbers)
    return correction, lines


def shifted_runs(peaks: pd.DataFrame, known: pd.DataFrame, hits: pd.DataFrame) -> list[Finding]:
    """Warn of a run whose good hits lie to one side of the library, all by about the same amount."""
    named, findings = _good_hits(peaks, known, hits), []
    for title, run in _runs(peaks) if len(named) else ():
        own = named[named.index.isin(run.index)]
        if _enough(own) and abs(shift := own["delta"].median()) > own["tolerance"].median():
            message = (
                f"{title}: its hits lie about {abs(shift):.0f} {'above' if shift > 0 else 'below'} the library as a "
                "whole. Check the ladder, phase and scale; --align takes the shift out."
            )
            findings.append(Finding("warning", "shifted_run", message))
    return findings


def _runs(peaks: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """A table of several sources' values is several runs."""
    for _, run in peaks.dropna(subset="ri").groupby(["run_number", "source"], dropna=False, sort=False):
        yield ", ".join(run[["source", "run"]].iloc[0].dropna()), run


def _good_hits(peaks: pd.DataFrame, known: pd.DataFrame, hits: pd.DataFrame) -> pd.DataFrame:
    """By peak: `library_ri`, `tolerance` and `delta` of its best hit that the library knows."""
    good = hits[(hits["place"] >= 0) & ~(hits["match"] < GOOD) & ~peaks["is_marker"].to_numpy()[hits["peak"]]]
    good = good.drop_duplicates("peak")
    good = good.join(known[["library_ri", "tolerance"]], on="place").set_index("peak")
    return good.assign(delta=peaks["ri"].reindex(good.index) - good["library_ri"]).dropna(subset="delta")


def _enough(named: pd.DataFrame) -> bool:
    """Whether enough compounds, and most of the hits, agree on one shift."""
    if len(named) < alignment.FEWEST:
        return False
    agree = (named["delta"] - named["delta"].median()).abs() <= max(GROSS, named["tolerance"].max())
    return bool(agree.mean() > 0.5 and named["library_ri"][agree].nunique() >= alignment.FEWEST)


def _best_shift(ri: np.ndarray, known: pd.DataFrame, unit: float) -> float:
    """The offset at which the run's peaks, as a pattern, fall on the library's compounds."""
    places, where = np.unique(np.round(ri[:, None] / unit - _SHIFTS), return_inverse=True)
    explained = crowding(places * unit, known)[where].reshape(len(ri), -1)
    if not explained.any():
        return 0.0
    fit = np.log(explained + _UNEXPLAINED * explained.mean()).sum(axis=0) - (_SHIFTS / _USUAL_SHIFT) ** 2 / 2
    return float(_SHIFTS[fit.argmax()] * unit)
