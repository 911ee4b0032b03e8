"""Aligning runs for `annotate`: taking a run's own offset and slope against the library out of its RIs.

They are fitted to its confident peaks, which are a frame with a row for each, under its position among all peaks, and
the columns `library_ri`, `tolerance`, `own` and `delta`.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from rilib import progress
from rilib.chemistry.spectra import GOOD
from rilib.identify.annotate.ranking import Evidence, in_batches, ranked
from rilib.identify.annotate.windows import total_plausibility
from rilib.identify.hits import NO_CANDIDATE, lies, likely_cause, line_as_row
from rilib.model.doubts import Choice, doubt
from rilib.model.errors import Finding
from rilib.model.message import advice, parameter
from rilib.model.report import Row
from rilib.stats import alignment
from rilib.stats.groups import Floats

AS_MEASURED = Choice.of("Compare the RIs as measured", no_align=True)

# The odds from which a pattern of bare RIs is worth a word, and from which it is trusted.
_LIKELY, _SURE = np.log(20), np.log(10_000)
_CLEAR = 0.5  # the share of the score above which a best candidate is trusted without a spectrum
_OF_CANDIDATE = ["library_ri", "tolerance", "own"]

_USUAL_SHIFT = 10.0  # alkane units: the SD that is assumed of a run's shift
_SHIFTS = np.arange(-30.0, 31.0)  # alkane units: those tried, up to three times the usual shift
_UNEXPLAINED = 0.1  # the share of a run's peaks that are taken not to be in the library


class _Run(NamedTuple):
    """One run's peaks, the `confident` ones among them, and `by` what those were identified."""

    title: str
    peaks: pd.DataFrame
    by: Literal["hits", "spectra", "best candidates"]
    confident: pd.DataFrame
    witnesses: pd.DataFrame  # other confident peaks, too few to show a shift, which can still contradict one
    is_sure: bool = True  # whether `confident` can be trusted unasked

    def shift(self, unit: float) -> float | None:
        """The shift that the confident peaks show, unless most of the witnesses lie nearer to no shift at all."""
        peaks, others = self.confident, self.witnesses["delta"]
        others = others[~alignment.is_gross(others, unit)]  # a wrong hit is no witness
        shift = alignment.shown_shift(peaks["library_ri"], peaks["delta"], peaks["tolerance"], unit)
        return None if shift is None or (others.abs() < (others - shift).abs()).mean() > 0.5 else shift


def align_runs(evidence: Evidence, align: bool | None) -> tuple[pd.Series, list[Row], list[Finding]]:
    """What to subtract from each peak's RI, and a row for each run that was aligned. No peak corrects itself.

    `align` is True for every run, False for none, and None for those that their confident peaks show to be shifted.
    """
    correction, rows, findings = pd.Series(0.0, index=evidence.peaks.index), [], []
    hits = _good_hits(evidence)
    for run in progress.each(_runs(evidence, hits, by_any_pattern=bool(align)), "Aligning the runs"):
        shift = run.shift(evidence.unit)
        if shift is None and align is not False:
            findings += _far_off(run, hits[hits.index.isin(run.peaks.index)], evidence.unit)
        if not align and (shift is None or not run.is_sure or align is False):
            findings += [] if shift is None else [_left_shifted(run, shift)]
            continue
        used = run.confident[alignment.agreeing(run.confident["library_ri"], run.confident["delta"], evidence.unit)]
        line = alignment.align(used["library_ri"], used["delta"], used["tolerance"], evidence.unit)
        if line is None:
            message = f"{run.title}: not aligned, because it has fewer than {alignment.FEWEST} confident peaks."
            findings.append(Finding("warning", "not_aligned", message))
            continue
        span = used["library_ri"].min(), used["library_ri"].max()  # the line is not extrapolated
        correction[run.peaks.index] = line.at((run.peaks["ri"] - line.offset).clip(*span))
        correction[used.index] = line.correction
        correction[run.peaks.index[run.peaks["is_marker"]]] = 0.0
        rows.append({"run": run.title, "by": run.by, "peaks": len(used), **line_as_row(line)})
        if shift is not None or alignment.is_gross(line.offset, evidence.unit):
            findings.append(_taken_out(run, len(used), line.offset, evidence.unit))
    return correction, rows, findings


def _taken_out(run: _Run, peaks: int, offset: float, unit: float) -> Finding:
    """Say that a shift was taken out. A gross one is a doubt."""
    shifted = f"{lies(run.title, offset)}, by the {run.by} of {peaks} peaks."
    if alignment.is_gross(offset, unit):
        evidence = f"{shifted} {likely_cause(offset, unit)}"
        return doubt("large_shift", evidence, AS_MEASURED, as_read="Take the shift out")
    declining = advice(" ", parameter("no_align"), " leaves it in.")
    return Finding("info", "aligned", f"{shifted} That was taken out before its peaks were compared." + declining)


def _far_off(run: _Run, hits: pd.DataFrame, unit: float) -> list[Finding]:
    """A doubt if a run's hits lie far from the library without agreeing on one shift."""
    if (shift := alignment.scattered_shift(hits["library_ri"], hits["delta"], unit)) is None:
        return []
    evidence = f"{lies(run.title, shift)}, and its hits agree on no one shift. The phase may be wrong."
    return [doubt("large_shift", evidence, AS_MEASURED, as_read="I have checked; go on")]


def _left_shifted(run: _Run, shift: float) -> Finding:
    """Say that a run is shifted and was not aligned."""
    shifted = lies(run.title, shift)
    if run.is_sure:
        return Finding("warning", "shifted_run", f"{shifted}, and was not aligned, as you asked.")
    message = f"{shifted}, if the pattern of its RIs can be trusted. It was not aligned."
    return Finding("info", "maybe_shifted", message + advice(" ", parameter("align"), " takes that out."))


def _runs(evidence: Evidence, hits: pd.DataFrame, *, by_any_pattern: bool) -> list[_Run]:
    """Split the peaks into runs, each with its confident peaks. A table of several sources' values is several runs."""
    runs = []
    for _, peaks in evidence.peaks.dropna(subset="ri").groupby(["run_number", "source"], dropna=False, sort=False):
        title = ", ".join(peaks[["source", "run"]].iloc[0].dropna())
        runs.append(_judged_by(_Run(title, peaks, "hits", hits[:0], hits[:0]), hits, evidence.unit))
    lacking = [number for number, run in enumerate(runs) if run.confident.empty and len(run.peaks) >= alignment.FEWEST]
    for number, run in zip(lacking, _by_library(evidence, [runs[n] for n in lacking], by_any_pattern), strict=True):
        runs[number] = run
    return runs


def _judged_by(run: _Run, confident: pd.DataFrame, unit: float) -> _Run:
    """Give a run those of the `confident` peaks that are its own, if they agree with each other.

    Peaks with a value of the lab's own decide alone if there are enough of them. A lab may always lie to one side of
    the literature, and that is no shift of its runs.
    """
    peaks = confident[confident.index.isin(run.peaks.index)]
    own = peaks[peaks["own"].eq(True).fillna(False)]
    for some, others in ((own, own[:0]), (peaks, own)):
        if alignment.agreeing(some["library_ri"], some["delta"], unit).any():
            return run._replace(confident=some, witnesses=pd.concat([run.witnesses, others]))
    return run._replace(witnesses=pd.concat([run.witnesses, peaks]))


def _by_library(evidence: Evidence, runs: list[_Run], by_any_pattern: bool) -> list[_Run]:
    """Find confident peaks for runs with too few hits. Each run is first moved to where the library explains it best.

    Its confident peaks are then those with a matching spectrum or, failing that, with one clear candidate.
    """
    pattern = Pattern(evidence.peaks["ri"].dropna().to_numpy(), evidence.expected, evidence.unit)
    rough, log_odds = pd.Series(0.0, index=evidence.peaks.index), []
    for run in progress.each(runs, "Comparing the runs with the library"):
        rough[run.peaks.index], odds = pattern.likeliest_shift(run.peaks["ri"].to_numpy())
        log_odds.append(odds)
    has_spectra = "spectrum" in evidence.other.peaks
    if not runs or not (has_spectra or by_any_pattern or max(log_odds) > _LIKELY):
        return runs

    tables = in_batches(ranked, evidence, rough, top=None if has_spectra else 1)
    pieces = [_clear_and_matching(table) for table in tables]
    clear = pd.concat(piece[0] for piece in pieces)
    matching = pd.concat(piece[1] for piece in pieces).sort_values("cosine", ascending=False)
    matching = matching[~matching.index.duplicated()]  # by the spectrum alone, so that the RI does not judge itself
    found = []
    for run, odds in zip(runs, log_odds, strict=True):
        judged = _judged_by(run._replace(by="spectra"), matching, evidence.unit)
        if judged.confident.empty and (by_any_pattern or odds > _LIKELY):
            judged = _judged_by(judged._replace(by="best candidates", is_sure=odds > _SURE), clear, evidence.unit)
        found.append(judged)
    return found


def _clear_and_matching(table: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of `ranked` that are a peak's one clear candidate, and those whose spectra match; both by peak."""
    table = table[table["rank"].notna() & table["is_marker"].ne(True) & table["disputed"].ne(True).fillna(True)]
    table = table.assign(delta=table["ri"] - table["library_ri"]).set_index("peak_number")
    pairs = table.reindex(columns=[*_OF_CANDIDATE, "delta", "cosine"])
    return pairs[(table["rank"] == 1) & (table["score"] > _CLEAR)], pairs[pairs["cosine"] >= GOOD]


def _good_hits(evidence: Evidence) -> pd.DataFrame:
    """The peaks that a good hit identifies, each by the best of its hits that the library knows.

    A hit without a match factor counts as good. One on an n-alkane does not, since their spectra are much alike.
    """
    peaks, hits, expected = evidence.peaks, evidence.hits, evidence.expected
    on_marker = peaks["is_marker"].to_numpy()[hits["peak"]]
    is_known = (hits["candidate"] != NO_CANDIDATE) & (hits["matched_by"] != "definition")
    good = hits[is_known & ~(hits["match"] < GOOD) & ~on_marker].drop_duplicates("peak")
    good = good.join(expected[expected["disputed"].ne(True).fillna(True)][_OF_CANDIDATE], on="candidate")
    good = good.set_index("peak")
    return good.assign(delta=peaks["ri"].reindex(good.index) - good["library_ri"]).dropna(subset="delta")


@dataclass(frozen=True)
class Pattern:
    """Finds the shift at which a run's bare RIs fall best on the library's compounds.

    `ri` has the RIs of all runs. `expected` and `unit` are those of `Evidence`.
    """

    ri: Floats
    expected: pd.DataFrame
    unit: float

    def likeliest_shift(self, ri: Floats) -> tuple[float, float]:
        """The likeliest shift of one run's RIs, and the logarithm of its odds. A small shift is likelier.

        The odds are against the likelier of two rivals: that the run is not shifted, and that its peaks are not the
        library's compounds at all. Some shift always suits such peaks best.
        """
        grid, plausibility = self._at_whole_units
        explained = plausibility[np.searchsorted(grid, self._shifted(ri))]  # by peak and shift
        if not explained.any():
            return 0.0, 0.0
        over_chance = _UNEXPLAINED + (1 - _UNEXPLAINED) * explained / explained.mean()
        log_odds = np.log(over_chance).sum(axis=0) - (_SHIFTS / _USUAL_SHIFT) ** 2 / 2
        best, rival = log_odds.argmax(), max(log_odds[_SHIFTS == 0].item(), 0.0)
        return float(_SHIFTS[best] * self.unit), float(log_odds[best] - rival)

    @cached_property
    def _at_whole_units(self) -> tuple[Floats, Floats]:
        """How well the library explains a peak at each whole RI that is tried. For speed, all runs share this."""
        grid = np.unique(self._shifted(np.unique(np.round(self.ri / self.unit)) * self.unit))
        return grid, total_plausibility(grid * self.unit, self.expected)

    def _shifted(self, ri: Floats) -> Floats:
        return np.asarray(np.round(ri[:, None] / self.unit) - _SHIFTS)
