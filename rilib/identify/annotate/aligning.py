"""Aligning for `annotate`: a run's own offset and slope against the library, from its confident peaks.

Confident peaks are a frame with a row per peak, indexed by its position: `library_ri`, `tolerance` and `delta`.
"""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from rilib import progress
from rilib.chemistry.spectra import CONFIDENT, GOOD
from rilib.identify import run_shift
from rilib.identify.annotate.pattern import Pattern
from rilib.identify.annotate.ranking import Evidence, ranked
from rilib.identify.hits import NO_CANDIDATE
from rilib.model.errors import Finding
from rilib.model.message import advice, parameter
from rilib.model.report import Row
from rilib.stats import alignment
from rilib.stats.alignment import Alignment
from rilib.stats.constants import GROSS

_SURE = np.log(20)  # a pattern is called shifted at these odds against no shift
_CLEAR = 0.5  # the share of the score above which a best candidate is trusted without a spectrum


class AlignedRun(NamedTuple):
    run: str
    by: Literal["hits", "best candidates"]
    peaks: int
    line: Alignment

    def as_row(self) -> Row:
        return {"run": self.run, "by": self.by, "peaks": self.peaks, **run_shift.line_as_row(self.line)}


def align_runs(evidence: Evidence) -> tuple[pd.Series, list[AlignedRun], list[Finding]]:
    """What to subtract from each peak's RI, and the runs that were aligned. No peak corrects itself.

    The confident peaks are those with a good hit. A run with too few is first moved to where the library explains it
    best; those that then have a matching spectrum, or one clear candidate, stand in.
    """
    progress.step("Aligning")
    good_hits = _good_hits(evidence)
    clear_candidates = _clear_candidates(evidence, _rough_shifts(evidence, good_hits))
    correction, aligned, findings = pd.Series(0.0, index=evidence.peaks.index), [], []
    for title, run in _runs(evidence.peaks):
        by_hits = _agree(_of_run(good_hits, run))
        confident = _of_run(good_hits if by_hits else clear_candidates, run)
        line = alignment.align(confident["library_ri"], confident["delta"], confident["tolerance"], evidence.unit)
        if line is None:
            message = f"{title}: not aligned, because it has fewer than {alignment.FEWEST} confident peaks."
            findings.append(Finding("warning", "not_aligned", message))
            continue
        span = confident["library_ri"].min(), confident["library_ri"].max()  # the line is not extrapolated
        correction[run.index] = line.at((run["ri"] - line.offset).clip(*span))
        correction[confident.index] = line.correction
        correction[run.index[run["is_marker"]]] = 0.0
        if run_shift.is_large(line.offset, confident["tolerance"].median(), evidence.unit):
            findings.append(run_shift.large_offset(title, line, "the ladder and phase"))
        aligned.append(AlignedRun(title, "hits" if by_hits else "best candidates", len(confident), line))
    return correction, aligned, findings


def shifted_runs(evidence: Evidence) -> list[Finding]:
    """Warn once of each run that lies to one side of the library: by its good hits, or else by its peaks' pattern."""
    good_hits, findings = _good_hits(evidence), []
    remedy = advice(" Check the ladder, phase and scale; ", parameter("align"), " takes the shift out.")
    pattern = _pattern(evidence)
    for title, run in _runs(evidence.peaks):
        hits = _of_run(good_hits, run)
        if _agree(hits):
            shift = hits["delta"].median()
            loses_its_hits = abs(shift) > hits["tolerance"].median()
            if loses_its_hits or run_shift.is_shifted(hits["delta"], hits["tolerance"], evidence.unit):
                findings.append(run_shift.shifted(f"{title}: its hits", shift, remedy))
        elif len(run) >= alignment.FEWEST:
            shift, log_odds = pattern.likeliest_shift(run["ri"].to_numpy())
            if log_odds > _SURE and abs(shift) > pattern.least_shift:
                findings.append(run_shift.shifted(f"{title}: its peaks seem to", shift, remedy))
    return findings


def _runs(peaks: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """The title and peaks of each. A table of several sources' values is several runs."""
    for _, run in peaks.dropna(subset="ri").groupby(["run_number", "source"], dropna=False, sort=False):
        yield ", ".join(run[["source", "run"]].iloc[0].dropna()), run


def _pattern(evidence: Evidence) -> Pattern:
    return Pattern(evidence.peaks["ri"].dropna().to_numpy(), evidence.expected, evidence.unit)


def _of_run(confident: pd.DataFrame, run: pd.DataFrame) -> pd.DataFrame:
    return confident[confident.index.isin(run.index)]


def _good_hits(evidence: Evidence) -> pd.DataFrame:
    """Confident peaks, by the best of their hits that the library knows. A hit without a match factor is good."""
    peaks, hits = evidence.peaks, evidence.hits
    on_marker = peaks["is_marker"].to_numpy()[hits["peak"]]
    good = hits[(hits["candidate"] != NO_CANDIDATE) & ~(hits["match"] < GOOD) & ~on_marker].drop_duplicates("peak")
    good = good.join(evidence.expected[["library_ri", "tolerance"]], on="candidate").set_index("peak")
    return good.assign(delta=peaks["ri"].reindex(good.index) - good["library_ri"]).dropna(subset="delta")


def _clear_candidates(evidence: Evidence, shifts: pd.Series) -> pd.DataFrame:
    """Confident peaks, by their best candidate once the rough shifts are taken out."""
    best = ranked(evidence, shifts, top=1).query("rank == 1")
    stands_out = (best["score"] > _CLEAR) & (best["disagree"] == 0)
    clear = best[(best["confidence"].isin(CONFIDENT) | stands_out) & ~best["is_marker"].astype(bool)]
    return clear.assign(delta=clear["ri"] - clear["library_ri"]).set_index("peak_number")


def _agree(hits: pd.DataFrame) -> bool:
    """Whether enough compounds, and most of the hits, agree on one shift."""
    if len(hits) < alignment.FEWEST:
        return False
    agreeing = (hits["delta"] - hits["delta"].median()).abs() <= max(GROSS, hits["tolerance"].max())
    return bool(agreeing.mean() > 0.5 and hits["library_ri"][agreeing].nunique() >= alignment.FEWEST)


def _rough_shifts(evidence: Evidence, good_hits: pd.DataFrame) -> pd.Series:
    """For each peak, its run's."""
    shifts, pattern = pd.Series(0.0, index=evidence.peaks.index), _pattern(evidence)
    for _, run in _runs(evidence.peaks):
        hits = _of_run(good_hits, run)
        if _agree(hits):
            shifts[run.index] = hits["delta"].median()
        else:
            shifts[run.index] = pattern.likeliest_shift(run["ri"].to_numpy())[0]
    return shifts
