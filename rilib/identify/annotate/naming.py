"""Choosing the name of each peak from its ranked candidates, and saying what that name rests on.

A compound names at most one peak of a run. A strong hit that the RI cannot test, as when the library lacks its
compound, names its peak before any candidate that has only the RI for it.
"""

import numpy as np
import pandas as pd

from rilib.chemistry.spectra import GOOD, ISOMER, MS_ONLY
from rilib.identify.annotate.ranking import BY_RI_ALONE, Evidence, ranked, support
from rilib.stats.groups import Bools, Floats, Ints, sums, sums_of_others

_RIVAL_SHARE = 0.1  # of the chance of a peak's name: a candidate with this much cannot be told from it
_CONTESTING = 0.25  # of the same: a peak without a name that has this much might be the compound instead
_MOST_RIVALS = 5  # that are named
_UNTESTED = BY_RI_ALONE - 0.5  # the tier of a strong hit that the RI cannot test
_STATED = -1  # and that of a name which the analyst gave
_CERTAIN = 1e9  # the odds of such a name
_UNEXPLAINED = (
    0.1  # how plausible it is that a peak is none of the library's, against a usual candidate that fits exactly
)
_ROUNDS = 20


def named(
    evidence: Evidence, correction: pd.Series, *, top: int | None = None, fixed_window: bool = False
) -> pd.DataFrame:
    """The table of `ranked`, with each peak's name at rank 1. No candidate of a peak that gets no name has a rank.

    Added are `identified_by`; `named_instead`, the RI of another peak that a candidate names; and, on rank 1, `rivals`
    and `contested_by`, the RI of a peak without a name that the compound fits nearly as well.
    """
    table = ranked(evidence, correction, top=top and max(top, _MOST_RIVALS + 2), fixed_window=fixed_window)
    peak = table["peak_number"].to_numpy()
    stated = table["stated"].eq(True).to_numpy()
    untested = (table["hit"].notna() & table["delta"].isna() & ~(table["match"] < GOOD)).to_numpy()
    stands = table["rank"].notna().to_numpy() | untested | stated
    usual = (evidence.expected["n_sources"].clip(lower=1) / evidence.expected["tolerance"]).median()
    odds = (table["weight"] / usual / _UNEXPLAINED).mask(untested, support(table["match"])).fillna(0).to_numpy(float)
    tier = np.select([stated, untested], [_STATED, _UNTESTED], table["tier"].to_numpy(float))

    eligible = stands & ~(np.isin(peak, peak[untested]) & (tier > _UNTESTED))
    compound = _compounds(table, evidence.peaks)
    weighed = np.where(stated, _CERTAIN, odds * _prominence(evidence.peaks)[peak] * eligible)
    chance = _chances(peak, compound, weighed)
    # A second choice by the RI alone must be likelier than that the peak is none of the library's compounds.
    rows = np.flatnonzero(eligible & ((tier < BY_RI_ALONE) | (table["rank"] == 1) | (weighed > 1)))
    chosen = _first_come(peak, compound, rows[np.lexsort((-chance[rows], tier[rows]))])

    holder, best = _row_of(compound, chosen), _row_of(peak, chosen)
    is_taken = stands & (holder >= 0) & (holder != best)
    is_open = (holder < 0) | (is_taken & (odds > odds[best]))  # one that another peak took, only if it fits better
    is_rival = eligible & (best >= 0) & is_open & (chance >= _RIVAL_SHARE * chance[best]) & ~stated[best]
    contests = is_taken & (best < 0) & (chance >= _CONTESTING * chance[holder])
    names, ri = table["name"].fillna(table["hit"]), table["ri"].to_numpy()
    table = table.assign(
        identified_by=_identified_by(table, untested, stated),
        name=table["hit"].where(stated, names.where(chosen, table["name"])),
        confidence=table["confidence"].mask(chosen & untested & table["match"].notna(), MS_ONLY),
        rivals=_listed(names[is_rival], best[is_rival]),
        named_instead=np.where(is_taken, ri[holder], np.nan),
        contested_by=pd.Series(ri[contests]).groupby(holder[contests]).first(),
    )
    return _ranked_anew(table, chosen, chosen | (stands & ~untested & (best >= 0)), odds, top)


def _prominence(peaks: pd.DataFrame) -> Floats:
    """How much each peak's claim to a name counts. A library holds the large peaks, and those that many runs have."""
    area = peaks["area"].where(peaks["area"] > 0)
    by_area = (area / area.groupby(peaks["run_number"]).transform("median")) ** 0.25
    runs = peaks["n_runs"] / peaks["n_runs"].max() if "n_runs" in peaks else 1
    return np.asarray(by_area.clip(0.25, 4).fillna(1) * runs, float)


def _compounds(table: pd.DataFrame, peaks: pd.DataFrame) -> Ints:
    """Number the compounds of each run. The sides of a dispute are one compound, and so are hits of one name."""
    run = peaks.groupby(["run_number", "source"], dropna=False).ngroup().to_numpy()[table["peak_number"]]
    by_name = table["name"].fillna(table["hit"])[table["analyte_id"].isna()].astype("str").str.casefold()
    keys = pd.DataFrame({"run": run, "analyte": table["analyte_id"], "name": by_name}, index=table.index)
    return np.asarray(keys.groupby(list(keys), dropna=False).ngroup())


def _chances(peak: Ints, compound: Ints, odds: Floats) -> Floats:
    """The chance of each pair, given that a peak is at most one compound, and a compound at most one peak.

    This is belief propagation: `claim` is a peak's odds on a compound against its other choices, and `free` is the
    chance that no other peak has the compound.
    """
    free = np.ones(len(odds))
    for _ in range(_ROUNDS):
        claim = odds / (1 + sums_of_others(peak, odds * free).clip(0))
        free = 1 / (1 + sums_of_others(compound, claim).clip(0))
    return odds * free / (1 + sums(peak, odds * free)[peak])


def _first_come(peak: Ints, compound: Ints, rows: Ints) -> Bools:
    """Choose each of these rows in turn, unless its peak or its compound has been chosen already."""
    chosen, peaks, compounds = np.zeros(len(peak), bool), set[int](), set[int]()
    for row, its_peak, its_compound in zip(rows.tolist(), peak[rows].tolist(), compound[rows].tolist(), strict=True):
        if its_peak not in peaks and its_compound not in compounds:
            chosen[row] = True
            peaks.add(its_peak)
            compounds.add(its_compound)
    return chosen


def _row_of(key: Ints, chosen: Bools) -> Ints:
    """For each row, the chosen row that has its key, or -1."""
    rows = np.full(key.max() + 1, -1)
    rows[key[chosen]] = np.flatnonzero(chosen)
    return rows[key]


def _identified_by(table: pd.DataFrame, untested: Bools, stated: Bools) -> pd.Series:
    """Such as "RI", "MS" or "RI (standard), MS"."""
    by_ri = table["rank"].notna() & (table["confidence"] != ISOMER)
    of_standard = table["standard"].eq(True).fillna(False) if "standard" in table else False
    by_ms = table["match"].fillna(table.get("cosine", np.nan)) >= GOOD
    parts = {
        "marker": by_ri & (table["confidence"] == "marker"),
        "RI (standard)": by_ri & (table["confidence"] != "marker") & of_standard,
        "RI": by_ri & (table["confidence"] != "marker") & np.logical_not(of_standard),
        "MS": by_ms,
        "as given": untested & ~by_ms & ~stated,
        "analyst": stated,
    }
    code = pd.Series(sum(np.asarray(holds, int) << bit for bit, holds in enumerate(parts.values())), table.index)
    return code.map({each: ", ".join(p for bit, p in enumerate(parts) if each >> bit & 1) for each in code.unique()})


def _listed(names: pd.Series, rows: Ints) -> pd.Series:
    """The names that belong to each row, as one text."""
    lists: dict[int, dict[str, None]] = {}
    for row, name in zip(rows.tolist(), names.tolist(), strict=True):
        lists.setdefault(row, {})[name] = None
    texts = ["; ".join(list(own)[:_MOST_RIVALS]) + " and more" * (len(own) > _MOST_RIVALS) for own in lists.values()]
    return pd.Series(texts, index=list(lists), dtype=object)


def _ranked_anew(table: pd.DataFrame, chosen: Bools, has_rank: Bools, odds: Floats, top: int | None) -> pd.DataFrame:
    """Put each peak's name first, and keep its `top` candidates, its hits, and one row in any case."""
    peak, is_new = table["peak_number"].to_numpy(), chosen & table["score"].isna().to_numpy()
    total = np.bincount(peak, odds * has_rank)[peak]
    score = table["score"].mask(np.isin(peak, peak[is_new]), odds / np.maximum(total, 1e-300))
    table = table.assign(
        rank=has_rank, score=score.where(has_rank), identified_by=table["identified_by"].where(has_rank)
    )
    table = table.take(np.lexsort((~has_rank, ~chosen, peak))).reset_index(drop=True)
    place = table.groupby("peak_number").cumcount() + 1
    table["rank"] = place.where(table["rank"])
    if top:
        table = table[table["hit"].notna() | (table["rank"] <= top) | (place == 1)].reset_index(drop=True)
    return table
