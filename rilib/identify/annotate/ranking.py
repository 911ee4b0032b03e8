"""Putting each peak's candidates in order, from the RI and whatever other evidence the peak has.

A pair is a peak and one of its candidates: the columns `peak` and `candidate` are positions in `peaks` and `expected`.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Protocol

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rilib import progress
from rilib.chemistry import spectra
from rilib.chemistry.names.parsing import read_name
from rilib.chemistry.names.spelling import is_identity
from rilib.identify.annotate.other_evidence import OtherEvidence
from rilib.identify.annotate.windows import count_holding, in_windows
from rilib.identify.hits import NO_CANDIDATE
from rilib.stats.groups import Bools, Floats, Ints
from rilib.stats.plausibility import EDGE, plausibility

# Unless the user says, a list ends where the rest have this share of the score together, within these lengths.
_SHARE_LEFT_OUT = 0.05
_SHORTEST_LIST, _LONGEST_LIST = 10, 100

# Match factors, of 1000. The score is multiplied by exp((match - _NEUTRAL_MATCH) / _MATCH_PER_E_FOLD).
_NEUTRAL_MATCH = 700.0
_MATCH_PER_E_FOLD = 50.0
_UNSCORED_HIT = 850.0  # what a hit without a match factor counts as
_ISOMER_OF_HIT = 800.0  # and an isomer of a hit that lies far off
_AGREEMENT = 50.0  # a mass or a second time that agrees multiplies the score by this; one that does not divides it

BY_RI_ALONE = len(spectra.CONFIDENT) + 1  # the tier of a candidate that is neither confident nor a hit

_PAIRS_AT_ONCE = 25_000  # each takes about a kilobyte while it is ranked

_PAIR = ["peak", "candidate"]
_OF_PEAK = ["file", "run", "run_number", "rt_min", "rt2_s", "ri", "correction", "flags", "area", "candidates"]


@dataclass(frozen=True)
class Evidence:
    """All that a ranking rests on."""

    peaks: pd.DataFrame  # a row per peak, with the columns of `Peaks.rows`
    hits: pd.DataFrame  # from `hits_of`
    other: OtherEvidence
    expected: pd.DataFrame  # from `match_hits`, with each analyte's `window`
    unit: float  # an alkane unit on the scale of the RIs

    def between(self, start: int, stop: int) -> "Evidence":
        """The evidence for the peaks at these positions alone. They keep their names."""
        peaks, other = (each.iloc[start:stop].reset_index(drop=True) for each in (self.peaks, self.other.peaks))
        peaks["scan"] = _names(peaks["scan"], pd.Series(range(start, stop)))
        hits = self.hits[self.hits["peak"].between(start, stop - 1)]
        hits = hits.assign(peak=hits["peak"] - start)
        return replace(self, peaks=peaks, hits=hits, other=replace(self.other, peaks=other))


class _Ranking(Protocol):
    def __call__(
        self, evidence: Evidence, correction: pd.Series, *, top: int | None, fixed_window: bool
    ) -> pd.DataFrame: ...


def in_batches(
    rank: _Ranking, evidence: Evidence, correction: pd.Series, *, top: int | None, fixed_window: bool = False
) -> Iterator[pd.DataFrame]:
    """Yield the table of `ranked` or `named` for a few whole runs at a time. No run's names depend on another's."""
    peaks = evidence.peaks
    holding = count_holding((peaks["ri"] - correction).to_numpy(float), evidence.expected)
    pairs_so_far = np.cumsum(1 + np.minimum(holding, _most_kept(evidence, top, fixed_window)))
    position = pd.Series(range(len(peaks)), peaks.index)
    last_of_run = position.groupby(peaks["run_number"]).transform("max")
    ends = np.flatnonzero(last_of_run.cummax() == position)  # a table may mingle its runs' peaks
    ends = ends[np.diff(pairs_so_far[ends] // _PAIRS_AT_ONCE, append=np.inf) > 0]
    batches = list(pairwise([0, *(ends + 1).tolist()]))
    for start, stop in progress.each(batches, "Ranking the peaks' candidates", size=lambda each: each[1] - each[0]):
        own = correction.iloc[start:stop].reset_index(drop=True)
        table = rank(evidence.between(start, stop), own, top=top, fixed_window=fixed_window)
        yield table.assign(peak_number=table["peak_number"] + start)


def hits_of(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows that name a compound, best first, and each pair of `peak` and `candidate` once.

    `rows` are those of `Peaks`, with what `match_hits` found. None of these is `stated`, as an analyst's name is.
    """
    identities = [name for name in rows["name"].dropna().unique() if is_identity(read_name(name).text)]
    hits = rows[rows["name"].isin(identities) | rows["matched_by"].notna()]
    hits = hits.rename(columns={"peak_number": "peak", "name": "hit"})
    for identifier in ("cas", "inchikey", "inchi", "smiles"):
        hits["hit"] = hits["hit"].fillna(hits[identifier])
    hits = hits.sort_values("match", ascending=False, kind="stable")
    repeated = hits.duplicated(_PAIR) & (hits["candidate"] != NO_CANDIDATE)
    return hits.loc[~repeated, [*_PAIR, "hit", "match", "matched_by", "line"]].assign(stated=False)


def ranked(
    evidence: Evidence, correction: pd.Series, *, top: int | None = None, fixed_window: bool = False
) -> pd.DataFrame:
    """A row per peak and candidate or hit, with the columns of all three; at least one row for every peak.

    `correction` is subtracted from each peak's RI first. `score` is the candidate's share of its peak's plausibility,
    and `candidates` the number whose window holds the RI. With a `fixed_window`, nothing beyond it is admitted and,
    short of `top`, nothing within it is left out. A rejected candidate has no `rank` or `score`; `top` lists one only
    if it is a hit, or the peak has nothing better.
    """
    peaks, hits, expected = evidence.peaks, evidence.hits, evidence.expected
    ri = (peaks["ri"] - correction).to_numpy(float)
    found = in_windows(ri, expected, most=_most_kept(evidence, top, fixed_window))
    testable = (hits["candidate"] != NO_CANDIDATE) & ~np.isnan(ri[hits["peak"]])

    pairs = _with_hits(found.pairs, hits[testable], ri, evidence)
    pairs = pairs.join(evidence.other.compare(pairs, expected))
    pairs = _judged(pairs, evidence, fixed_window)
    pairs = _in_order(pairs.assign(score=_scores(pairs, expected), tier=_tiers(pairs)), found.score_left_out)
    if top:
        pairs = pairs[pairs["hit"].notna() | (pairs["place"] <= top) & (pairs["rank"].notna() | (pairs["place"] == 1))]
    elif not fixed_window:
        pairs = pairs[pairs["hit"].notna() | _likely(pairs)]
    return _table(pairs, hits[~testable], peaks.assign(correction=correction, candidates=found.counts), expected)


def _most_kept(evidence: Evidence, top: int | None, fixed_window: bool) -> Ints:
    """How many candidates each peak starts with. Other evidence can lift any to the top, so then it keeps them all."""
    every = len(evidence.expected)
    return np.where(evidence.other.present, every, top or (every if fixed_window else _LONGEST_LIST))


def _with_hits(pairs: pd.DataFrame, hits: pd.DataFrame, ri: Floats, evidence: Evidence) -> pd.DataFrame:
    """The pairs with the hits, wherever these lie, and with the isomers of those that lie far off.

    Adds `delta`, `isomer` (the candidate is such an isomer) and `isomers` (on the hit: their names).
    """
    expected = evidence.expected
    limit = np.minimum(expected["window"].to_numpy()[hits["candidate"]], spectra.FAR * evidence.unit)
    isomers = _isomers(hits[abs(_deltas(hits, ri, expected)) > limit + EDGE], ri, expected)
    names = isomers.groupby(["peak", "isomer_of"])["name"].agg(list).rename("isomers")
    pairs = pairs.merge(isomers[_PAIR].drop_duplicates().assign(isomer=True), on=_PAIR, how="outer")
    pairs = pairs.merge(hits.join(names, on=_PAIR), on=_PAIR, how="outer")
    return pairs.assign(delta=_deltas(pairs, ri, expected), isomer=pairs["isomer"].notna())


def _deltas(pairs: pd.DataFrame, ri: Floats, expected: pd.DataFrame) -> Floats:
    return np.asarray(ri[pairs["peak"]] - expected["library_ri"].to_numpy()[pairs["candidate"]])


def _isomers(hits: pd.DataFrame, ri: Floats, expected: pd.DataFrame) -> pd.DataFrame:
    """The isomers of these hits whose windows hold the peak's RI, nearest first. `isomer_of` is the hit's candidate."""
    same = ["formula", "derivative"]
    formulas = expected["formula"].iloc[hits["candidate"]].dropna()
    analytes = expected[expected["formula"].isin(formulas) & (expected["n_sources"] > 0)]
    analytes = analytes[[*same, "name", "library_ri", "window"]].assign(candidate=analytes.index)
    asked = hits[_PAIR].rename(columns={"candidate": "isomer_of"}).join(expected[same], on="isomer_of")
    found = asked.merge(analytes, on=same)
    found["distance"] = abs(ri[found["peak"]] - found["library_ri"])
    fits = (found["distance"] <= found["window"] + EDGE) & (found["candidate"] != found["isomer_of"])
    return found[fits].sort_values(["distance", "name"])


def _judged(pairs: pd.DataFrame, evidence: Evidence, fixed_window: bool) -> pd.DataFrame:
    """Add `is_marker`, `within` (the window), `confidence` and `admitted` (to the ranking)."""
    is_marker = evidence.peaks["is_marker"].to_numpy(bool)[pairs["peak"]]
    delta = pairs["delta"].to_numpy()
    within = abs(delta) <= evidence.expected["window"].to_numpy(float)[pairs["candidate"]] + EDGE
    if "cosine" in pairs:
        pairs = pairs.assign(cosine=pairs["cosine"].where(within))
    match = _match_factors(pairs)
    confidence = spectra.confidence(match, delta / evidence.unit)
    confidence[(pairs["disagree"].to_numpy() > 0) | (~within & np.isnan(match))] = spectra.REJECT
    confidence[is_marker & pairs["hit"].notna().to_numpy() & within] = "marker"  # its RI is given, and confirms nothing
    in_confidence_table = (match >= spectra.GOOD) & (abs(delta) <= spectra.FAR * evidence.unit + EDGE)
    admitted = within if fixed_window else within | in_confidence_table
    return pairs.assign(is_marker=is_marker, within=within, confidence=confidence, admitted=admitted)


def _match_factors(pairs: pd.DataFrame) -> Floats:
    """Each pair's match factor: the file's own, or else the cosine with the library's spectra, or else NaN."""
    return pairs["match"].fillna(pairs.get("cosine", np.nan)).to_numpy(float)


def _scores(pairs: pd.DataFrame, expected: pd.DataFrame) -> pd.Series:
    """The plausibility by RI, times the support of the other evidence. 0 for a pair that is not admitted."""
    tolerance, n_sources = expected[["tolerance", "n_sources"]].to_numpy(float)[pairs["candidate"]].T
    by_ri = plausibility(pairs["delta"].to_numpy(), tolerance, np.maximum(n_sources, 1))  # an n-alkane may have none
    match = _match_factors(pairs)
    match = np.where(
        np.isnan(match) & pairs["hit"].isna(), np.where(pairs["isomer"], _ISOMER_OF_HIT, _NEUTRAL_MATCH), match
    )
    scores: pd.Series = by_ri * support(match) * _AGREEMENT ** (pairs["agree"] - pairs["disagree"])
    return scores.where(pairs["admitted"], 0.0)


def support(match: ArrayLike) -> Floats:
    """What a match factor multiplies a score by. NaN stands for a hit that has none."""
    return np.asarray(np.exp((np.nan_to_num(match, nan=_UNSCORED_HIT) - _NEUTRAL_MATCH) / _MATCH_PER_E_FOLD))


def _tiers(pairs: pd.DataFrame) -> pd.Series:
    """Each pair's tier, which outranks its score: the confident by level, other hits, the rest, and the rejected."""
    confidence = pairs["confidence"].to_numpy()
    in_order: list[Bools] = [confidence == level for level in spectra.CONFIDENT]
    in_order.append(pairs["hit"].notna().to_numpy() & (confidence != spectra.ISOMER))
    tier = np.select([confidence == spectra.REJECT, *in_order], [BY_RI_ALONE + 1, *range(BY_RI_ALONE)], BY_RI_ALONE)
    return pd.Series(tier, index=pairs.index).where(pairs["admitted"], BY_RI_ALONE + 2)


def _in_order(pairs: pd.DataFrame, score_left_out: Floats) -> pd.DataFrame:
    """Sort by peak, tier, score and match. The score becomes `weight`, and `score` its share of the peak's total.

    `place` numbers the admitted candidates, and `rank` those that are not rejected either. `share_before` sums the
    scores of the better ones.
    """
    last_key_first = (-pairs["match"].fillna(0), -pairs["score"], pairs["tier"], pairs["peak"])
    pairs = pairs.take(np.lexsort(last_key_first))
    stands = pairs["admitted"] & (pairs["confidence"] != spectra.REJECT)
    total = np.bincount(pairs["peak"], pairs["score"].where(stands, 0), len(score_left_out)) + score_left_out
    share = (pairs["score"] / total[pairs["peak"]]).where(stands)
    place = (pairs.groupby("peak").cumcount() + 1).where(pairs["admitted"])
    share_before = share.groupby(pairs["peak"]).cumsum() - share
    return pairs.assign(
        weight=pairs["score"], score=share, place=place, rank=place.where(stands), share_before=share_before
    )


def _likely(pairs: pd.DataFrame) -> pd.Series:
    """Which pairs are listed if the user does not say how many."""
    needed = (pairs["share_before"] < 1 - _SHARE_LEFT_OUT) | (pairs["place"] <= _SHORTEST_LIST) | (pairs["agree"] > 0)
    return needed & (pairs["place"] <= _LONGEST_LIST)


def _table(pairs: pd.DataFrame, other_hits: pd.DataFrame, peaks: pd.DataFrame, expected: pd.DataFrame) -> pd.DataFrame:
    """The pairs, the hits that the RI cannot test, and the peaks that have neither.

    Here `peak_number` is the peak's position, and `peak` its name.
    """
    with_neither = np.setdiff1d(peaks.index, np.concatenate([pairs["peak"], other_hits["peak"]]))
    bare = pd.DataFrame({"peak": with_neither, "candidate": NO_CANDIDATE})
    table = pd.concat([pairs, other_hits, bare], ignore_index=True)
    table = table.sort_values("peak", kind="stable", ignore_index=True).rename(columns={"peak": "peak_number"})
    of_peak = peaks.iloc[table["peak_number"]].reset_index(drop=True)
    of_analyte = expected.reindex(table["candidate"]).reset_index(drop=True)
    return table.join([of_peak[_OF_PEAK], of_analyte]).assign(
        peak=_names(peaks["scan"], peaks.index.to_series()).array.take(table["peak_number"].to_numpy()),
        line=table["line"].fillna(of_peak["line"]).astype(int),
    )


def _names(scans: pd.Series, positions: pd.Series) -> pd.Series:
    """A peak's name is its scan, or else its number from 1."""
    return scans.fillna((positions + 1).astype("str"))
