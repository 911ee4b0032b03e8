"""Gathering a study's peaks into clusters, one for each compound, and pooling what their runs say of each.

A cluster becomes a row of the table unless it is left out, as bleed is.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rilib.chemistry import spectra
from rilib.chemistry.names.parsing import read_name
from rilib.identify.hits import NO_CANDIDATE
from rilib.identify.paper_table import BLEED
from rilib.model.doubts import doubt
from rilib.model.errors import Finding
from rilib.model.wording import first_few
from rilib.stats.groups import Bools, Floats
from rilib.stats.peak_rows import group_peaks
from rilib.stats.study_peaks import NO_HIT, StudyPeaks

_FOLDED = 127  # spectra are compared with their m/z taken modulo this, which keeps them small
# A spectrum is that of bleed if it has hardly any ions but a polysiloxane's, and two of the main ones. Silyl ethers
# may have one. The shares are those of its squared weights.
_MAIN_IONS = [207, 221, 267, 281, 341, 355, 429]
_OTHER_IONS = [73, 96, 133, 147, 177, 191, 193, 249, 251, 253, 265, 325, 327, 399, 401, 415, 503]
_SILOXANE_IONS = [mz + isotope for mz in _MAIN_IONS + _OTHER_IONS for isotope in range(3)]
_OF_SILOXANE, _OF_MAIN_ION = 0.9, 0.08
_WEAK_VOTE = 0.25  # what a run's weak hit counts, against 1 for a strong one
_FEWEST_VOTES = 0.25  # of the commonest hit's: a cluster's rarer hits are passed over
_PER_E_FOLD = 50.0  # a hit's match factor falls by this much for each factor e by which it is rarer
_MUCH_DRIFT = 10.0  # alkane units
_FEWEST_SHARED = 5  # peaks; fewer say nothing of a run's ladder


class Spectra(NamedTuple):
    """A vector of length 1 for each peak, or of zeros; and whether it is that of a siloxane."""

    vectors: NDArray[np.float32] | None
    is_siloxane: Bools


def clustered(peaks: pd.DataFrame, hits: pd.DataFrame, unit: float) -> pd.DataFrame:
    """The peaks with `cluster`, `drift`, `doubtful`, `is_bleed` and `unlikeness`, by which the most typical is found.

    `hits` are those of `hits_of`. A peak without an RI is in no cluster.
    """
    own = peaks[peaks["ri"].notna()]
    best = hits.drop_duplicates("peak").set_index("peak").reindex(own.index)
    is_strong = (best["hit"].notna() & ~(best["match"] < spectra.GOOD)).to_numpy()
    seen = _spectra(own["spectrum"])
    is_bleed = best["hit"].isin([name for name in hits["hit"].unique() if BLEED.search(name)]).to_numpy()
    study = StudyPeaks(
        run=pd.factorize(own["run_number"])[0],
        ri=own["ri"].to_numpy() / unit,
        area=own["area"].to_numpy(float),
        hit=np.where(is_strong, pd.factorize(identities(best))[0], NO_HIT),
        bleed=np.select([is_strong & is_bleed, is_strong, seen.is_siloxane], [1, -1, 1], 0),
        spectra=seen.vectors,
    )
    grouping = group_peaks(study)
    position = pd.Series(study.ri - grouping.drift, own.index)
    # A name without a match factor is likely the analyst's own, so it is not outvoted in silence.
    alike = pd.Series(is_strong, own.index).groupby([grouping.row, study.hit]).transform("sum")
    is_outvoted = is_strong & best["match"].isna() & (alike < alike.groupby(grouping.row).transform("max"))
    is_doubtful = grouping.is_doubtful | is_outvoted
    unlikeness = (position - position.groupby(grouping.row).transform("median")).abs() / 100 + is_doubtful
    if seen.vectors is not None:
        means = pd.DataFrame(seen.vectors).groupby(grouping.row).mean().to_numpy()
        unlikeness += 2 - 2 * np.einsum("ij,ij->i", seen.vectors, means[grouping.row])
    found = {
        "cluster": grouping.row,
        "drift": grouping.drift * unit,
        "doubtful": is_doubtful,
        "is_bleed": np.select(
            [study.bleed != 0, is_bleed, best["hit"].notna()], [study.bleed, _WEAK_VOTE, -_WEAK_VOTE]
        ),
        "unlikeness": unlikeness.round(6),
    }
    return peaks.join(pd.DataFrame(found, own.index))


def _spectra(texts: pd.Series) -> Spectra:
    is_siloxane = np.zeros(len(texts), bool)
    if texts.isna().all():
        return Spectra(None, is_siloxane)
    vectors = np.zeros((len(texts), _FOLDED), np.float32)
    of_siloxane = np.isin(np.arange(max(_SILOXANE_IONS) + 2), _SILOXANE_IONS)
    for place, text in enumerate(texts.tolist()):
        masses, weights = spectra.weighted(text if isinstance(text, str) else "")
        if len(masses):
            squares = weights**2 / (weights @ weights)
            vectors[place] = np.sqrt(np.bincount(masses % _FOLDED, squares, _FOLDED))
            if squares[of_siloxane.take(masses, mode="clip")].sum() > _OF_SILOXANE:
                is_siloxane[place] = np.isin(masses[squares > _OF_MAIN_ION], _MAIN_IONS).sum() > 1
    return Spectra(vectors, is_siloxane)


def identities(hits: pd.DataFrame) -> pd.Series:
    """The same text for hits of one compound: by the library's word where it has one, or else by name."""
    by_name = hits["hit"].map({name: read_name(name).key for name in hits["hit"].dropna().unique()}).astype("str")
    return by_name.where(hits["candidate"].fillna(NO_CANDIDATE) == NO_CANDIDATE, "#" + hits["candidate"].astype("str"))


def pooled_hits(hits: pd.DataFrame, cluster: pd.Series) -> pd.DataFrame:
    """The hits of each cluster, as if it were one peak. `cluster` is that of each peak that has a say.

    A hit's match factor is the upper quartile of its runs', since small peaks give poor spectra. It is lowered if
    another hit is commoner.
    """
    hits = hits.assign(peak=hits["peak"].map(cluster), identity=identities(hits)).dropna(subset="peak")
    hits = hits.assign(peak=hits["peak"].astype(int), vote=np.where(hits["match"] < spectra.GOOD, _WEAK_VOTE, 1))
    alike = hits.groupby(["peak", "identity"])
    pooled = alike[["candidate", "hit", "matched_by", "line"]].first()
    votes = alike["vote"].sum()
    share = votes / votes.groupby("peak").transform("max")
    pooled["match"] = alike["match"].quantile(0.75) + _PER_E_FOLD * np.log(share)
    pooled = pooled[(share >= _FEWEST_VOTES) & (pooled["match"].notna() | (share == 1))]
    return pooled.reset_index().sort_values("match", ascending=False, kind="stable")


def drift_findings(peaks: pd.DataFrame, unit: float) -> list[Finding]:
    """Name the runs that lie far from the others. One that lies a whole carbon off is in doubt."""
    peaks = peaks.dropna(subset="cluster")
    drift = peaks.groupby("sample", sort=False)["drift"].median()
    findings = []
    if far := [f"{sample} ({shift:+.0f})" for sample, shift in drift[drift.abs() > _MUCH_DRIFT * unit].items()]:
        message = f"These lie far from the other runs, which was allowed for; check their ladders: {first_few(far)}."
        findings.append(Finding("warning", "drifted_run", message))

    size = peaks.groupby("cluster")["cluster"].transform("size")
    typical = str((size - 1).groupby(peaks["sample"], sort=False).sum().idxmax())
    by_sample = {str(sample): ri.to_numpy() / unit for sample, ri in peaks.groupby("sample", sort=False)["ri"]}
    for sample, ri in by_sample.items():
        low, level, high = _coinciding(ri, by_sample[typical])
        if max(low, high) >= max(_FEWEST_SHARED, 0.6 * min(len(ri), len(by_sample[typical])), 1.5 * level):
            evidence = (
                f'The peaks of "{sample}" lie one carbon {"above" if high > low else "below"} those of "{typical}". '
                "The ladder of one of the two may be misnumbered."
            )
            findings.append(doubt("large_shift", evidence, as_read="I have checked; go on"))
    return findings


def _coinciding(ri: Floats, reference: Floats) -> list[int]:
    """How many peaks of two runs coincide, at the best shift within 10 units of -100, of 0 and of 100."""
    gaps = np.histogram(ri[:, None] - reference, 240, (-120, 120))[0]
    within_three = np.convolve(gaps, [1, 1, 1], "same")
    return [int(within_three[middle - 10 : middle + 10].max()) for middle in (20, 120, 220)]
