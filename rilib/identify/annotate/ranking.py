"""Putting each peak's candidates in order, from the RI and whatever else the peak has."""

import numpy as np
import pandas as pd

from rilib.chemistry import spectra
from rilib.identify.annotate.other_evidence import Clues
from rilib.identify.annotate.windows import in_windows
from rilib.store.candidates import plausibility

_FEWEST, _MOST, _LEFT_OUT = 10, 100, 0.05  # unasked, a list ends where the rest have this share of the score together
_NEUTRAL_MATCH, _MATCH_PER_FOLD = 700.0, 50.0  # so many points of match factor multiply the score by e
_UNSCORED_HIT, _ISOMER_OF_HIT = 850.0, 800.0  # the match factors that these count as
_AGREEING = 50.0  # what a mass or a second time multiplies the score by, or divides it by
_NAMED, _PLAIN, _RULED_OUT = range(len(spectra.CONFIDENT), len(spectra.CONFIDENT) + 3)  # after the confident ones
_OF_PEAK = ["file", "run", "run_number", "rt_min", "rt2_s", "ri", "correction", "flags", "area"]


def ranked(
    peaks: pd.DataFrame,
    known: pd.DataFrame,
    hits: pd.DataFrame,
    clues: Clues,
    unit: float,
    *,
    top: int | None = None,
    fixed: bool = False,
) -> pd.DataFrame:
    """A row per peak and candidate or hit, with the columns of all three; at least one row for every peak.

    `score` is the candidate's share of its peak's plausibility. With a `fixed` window, nothing beyond it is admitted
    and, short of `top`, nothing within it is left out.
    """
    ri = (peaks["ri"] - peaks["correction"]).to_numpy(float)
    most = np.where(clues.present, len(known), top or (len(known) if fixed else _MOST))
    pairs, tails = in_windows(ri, known, most)
    testable = (hits["place"] >= 0) & ~np.isnan(ri[hits["peak"]])
    pairs = _with_hits(pairs.drop(columns="score"), hits[testable], ri, known, unit)
    pairs = pairs.join(clues.compare(pairs, known))
    pairs["is_marker"] = peaks["is_marker"].to_numpy(bool)[pairs["peak"]]
    pairs = _in_order(_weighed(pairs, known, unit, fixed), tails["rest"].to_numpy())
    if top or not fixed:
        likely = (pairs["before"] < 1 - _LEFT_OUT) | (pairs["rank"] <= _FEWEST) | (pairs["agree"] > 0)
        pairs = pairs[pairs["hit"].notna() | (pairs["rank"] <= top if top else likely & (pairs["rank"] <= _MOST))]

    bare = np.setdiff1d(peaks.index, np.r_[pairs["peak"], hits["peak"]])
    table = pd.concat([pairs, hits[~testable], pd.DataFrame({"peak": bare, "place": -1})], ignore_index=True)
    table = table.sort_values("peak", kind="stable", ignore_index=True).rename(columns={"peak": "peak_number"})
    of_peak = peaks.assign(candidates=tails["fit"]).iloc[table["peak_number"]].reset_index(drop=True)
    of_analyte = known.reindex(table["place"]).reset_index(drop=True)
    return table.join([of_peak[[*_OF_PEAK, "candidates"]], of_analyte]).assign(
        peak=of_peak["scan"].fillna((table["peak_number"] + 1).astype("str")),
        line=table["line"].fillna(of_peak["line"]).astype(int),
    )


def _with_hits(
    pairs: pd.DataFrame, hits: pd.DataFrame, ri: np.ndarray, known: pd.DataFrame, unit: float
) -> pd.DataFrame:
    """The pairs with the hits, wherever these lie, and with the isomers of those that lie far off. Adds `delta`."""

    def delta(rows: pd.DataFrame) -> np.ndarray:
        return np.asarray(ri[rows["peak"]] - known["library_ri"].to_numpy()[rows["place"]])

    limit = np.minimum(known["window"].to_numpy()[hits["place"]], spectra.FAR * unit)
    isomers = _isomers(hits[abs(delta(hits)) > limit + 1e-9], ri, known)
    pairs = pairs.merge(isomers[["peak", "place"]].drop_duplicates().assign(isomer=True), how="outer")
    named = isomers.groupby(["peak", "hit_place"])["name"].agg(list).rename("isomers")
    pairs = pairs.merge(hits.join(named, on=["peak", "place"]), on=["peak", "place"], how="outer")
    return pairs.assign(delta=delta(pairs), isomer=pairs["isomer"].notna())


def _isomers(hits: pd.DataFrame, ri: np.ndarray, known: pd.DataFrame) -> pd.DataFrame:
    """`peak hit_place place name`, nearest first, of the analytes that have a hit's formula and whose window fits."""
    kinds = known[known["formula"].isin(known["formula"].iloc[hits["place"]].dropna()) & (known["n_sources"] > 0)]
    kinds = kinds.assign(place=kinds.index)[["formula", "derivative", "place", "name", "library_ri", "window"]]
    asked = hits[["peak", "place"]].rename(columns={"place": "hit_place"})
    found = asked.join(known[["formula", "derivative"]], on="hit_place").merge(kinds, on=["formula", "derivative"])
    found["distance"] = abs(ri[found["peak"]] - found["library_ri"])
    fits = (found["distance"] <= found["window"] + 1e-9) & (found["place"] != found["hit_place"])
    return found[fits].sort_values(["distance", "name"])


def _weighed(pairs: pd.DataFrame, known: pd.DataFrame, unit: float, fixed: bool) -> pd.DataFrame:
    """Adds `within` (its window), `confidence`, `admitted`, `tier` and `score`."""
    window, tolerance, sources = known[["window", "tolerance", "n_sources"]].to_numpy(float)[pairs["place"]].T
    delta, is_hit = pairs["delta"].to_numpy(), pairs["hit"].notna().to_numpy()
    within, ruled_out = abs(delta) <= window + 1e-9, pairs["disagree"].to_numpy() > 0
    if "cosine" in pairs:
        pairs["cosine"] = pairs["cosine"].where(within)
    match = pairs["match"].fillna(pairs.get("cosine", np.nan)).to_numpy(float)
    confidence = spectra.confidence(match, delta / unit)
    by_table = (not fixed) & (match >= spectra.GOOD) & (abs(delta) <= spectra.FAR * unit + 1e-9)
    confidence[ruled_out | (~within & np.isnan(match))] = spectra.REJECT
    confidence[pairs["is_marker"] & is_hit & within] = "marker"  # its RI is given, and confirms nothing
    admitted = within | by_table

    counts_as = np.select(
        [~np.isnan(match), is_hit, pairs["isomer"]], [match, _UNSCORED_HIT, _ISOMER_OF_HIT], _NEUTRAL_MATCH
    )
    support = np.exp((counts_as - _NEUTRAL_MATCH) / _MATCH_PER_FOLD) * _AGREEING ** (pairs["agree"] - pairs["disagree"])
    tiers = {_RULED_OUT: ruled_out} | {tier: confidence == name for tier, name in enumerate(spectra.CONFIDENT)}
    tiers[_NAMED] = is_hit & (confidence != spectra.ISOMER)
    return pairs.assign(
        within=within,
        confidence=confidence,
        admitted=admitted,
        tier=np.select(list(tiers.values()), list(tiers), _PLAIN),
        score=plausibility(delta, tolerance, np.maximum(sources, 1)) * support * admitted,
    )


def _in_order(pairs: pd.DataFrame, rest: np.ndarray) -> pd.DataFrame:
    """Sorted, with `rank`, `score` as a share, and the share of those `before`. `rest` is each peak's other score."""
    keys = (-pairs["match"].fillna(0), -pairs["score"], pairs["tier"] * pairs["admitted"], ~pairs["admitted"])
    pairs = pairs.take(np.lexsort((*keys, pairs["peak"])))
    total = np.bincount(pairs["peak"], pairs["score"], len(rest)) + rest
    share = (pairs["score"] / total[pairs["peak"]]).where(pairs["admitted"])
    rank = (pairs.groupby("peak").cumcount() + 1).where(pairs["admitted"])
    return pairs.assign(score=share, rank=rank, before=share.groupby(pairs["peak"]).cumsum() - share)
