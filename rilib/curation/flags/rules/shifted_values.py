"""Flag rules for a source, batch or run that lies too high or too low, wholly or over a stretch of the index.

stats/ finds the shifts. This module words them, and suggests their cause.
"""

from collections import defaultdict
from collections.abc import Iterator
from statistics import median
from typing import Any

import numpy as np
import pandas as pd

from rilib.curation.flags.fitted_values import MANY, FittedValues, Suspicion, score, undecided
from rilib.curation.flags.rule_names import SHIFTS
from rilib.model.wording import counted, first_few
from rilib.stats.groups import Bools
from rilib.stats.shifts import LEVELS, Level, Peers, Shift, Tie, shifts, ties, units

_WITHIN_A_LAB = 10.0  # no run may lie farther than this from its lab's others, however much they scatter
# By level, the column that counts the sources, batches or runs that a value is compared with.
_VOTERS = {"source": "n_sources", "batch": "n_batches", "run": "n_in_batch"}
# A contest is a vote on one RI that has no majority, being tied or between a pair.
# By level: the columns that identify a contest, the column for a value's side in it, and that for the side's RI.
_TIED = {
    "source": (["analyte"], "group", "group_ri"),
    "batch": (["analyte", "source"], "source_value_row", "source_ri"),
    "run": (["analyte", "source", "method", "batch"], "batch_row", "batch_ri"),
}
_PAIRS = {
    "source": (["analyte"], "original", "source_ri"),
    "batch": (["peers_row"], "batch_row", "batch_ri"),
    "run": (["batch_row"], "value", "ri"),
}
_USUAL_CAUSES = "Check the ladder, the column and the oven programme."

# What a shift suggests of its cause. In alkane units; a MAD is that of the compounds' shifts.
_CARBON = 100
_CARBON_DISTANCE = _CARBON_MAD = 15  # a misnumbered ladder shifts all compounds alike, by whole carbons
_FROM_OTHER_SCALE = {"alkane": -320, "fame": 320}  # what a value from the other of these scales is off by
_SCALE_DISTANCE = 40
_SCALE_PREFERENCE = 10  # the other scale is blamed even if whole carbons fit this much better
_SAME_PHASE_MAD = 25  # another phase shifts each compound differently
_ELSEWHERE_SHARE, _ELSEWHERE_DISTANCE = 1 / 3, 30  # values fit elsewhere within this share of the shift, and this


def gross(fitted: FittedValues) -> Iterator[Suspicion]:
    """Flag the shifts of over 50 that the fit found. Unlike any other rule's, its rows are of `every_value`."""
    for shift in fitted.fit.gross_shifts:
        is_held = fitted.fit.is_held[shift.covered].any()
        more = " They give no answers until this flag is accepted." if is_held else ""
        yield _shift_flag(fitted, fitted.every_value, shift, more)


def shifted(fitted: FittedValues) -> Iterator[Suspicion]:
    """Flag the smaller shifts that a majority shows. A value is compared with its own lab before other sources."""
    values = fitted.values
    peers = []
    for level, says in zip(reversed(LEVELS), ("batch_ri", "own_ri", "consensus"), strict=True):
        n = values[_VOTERS[level]].to_numpy() * ~_is_divided(fitted, level)
        peers.append(Peers(level, values[says].to_numpy(), n, _limit(fitted, level).to_numpy()))
    for shift in shifts(values, peers, fitted.explained.copy(), gross=False):
        yield _shift_flag(fitted, values, shift)


def tied(fitted: FittedValues) -> Iterator[Suspicion]:
    """Flag two sources, batches or runs, or two equal groups of them, that are shifted against each other."""
    values = fitted.values
    alone = np.ones(len(values), bool)
    for level in LEVELS:
        alone &= values[_VOTERS[level]].to_numpy() == 1
        if (units(values, level) < 0).all():  # no source has two batches, or no batch two runs
            continue
        contests = _contests(fitted, level).join(_limit(fitted, level).rename("limit"))
        contests = contests[~contests["contest"].isin(contests["contest"][fitted.explained[contests.index]])]
        for tie in ties(values, level, contests, alone & ~fitted.explained):
            yield _tie_flag(fitted, tie)


def _limit(fitted: FittedValues, level: Level) -> pd.Series:
    if level == "source":
        return pd.Series(fitted.fit.model.shift_limit, fitted.values.index)
    return fitted.values["batch_limit" if level == "batch" else "replicate_limit"].clip(upper=_WITHIN_A_LAB)


def _is_divided(fitted: FittedValues, level: Level) -> Bools:
    """Tell for each value whether the vote is tied among its sources, its source's batches or its batch's runs."""
    fit, values = fitted.fit, fitted.values
    if level == "source":
        return ~values["has_majority"].to_numpy()
    rows, key = (fit.source_values, "source_value_row") if level == "batch" else (fit.levels.batches, "batch_row")
    return np.asarray(rows["share"].to_numpy()[values[key]] < 1)


def _contests(fitted: FittedValues, level: Level) -> pd.DataFrame:
    """Select the values that are in a contest at this level, as the columns `contest`, `side` and `ri`."""
    own = fitted.fit.source_values[["group", "group_ri", "original", "ri"]].rename(columns={"ri": "source_ri"})
    values = fitted.values.assign(value=fitted.values.index).join(own, on="source_value_row")
    is_tied = _is_divided(fitted, level)
    is_pair = (values[_VOTERS[level]] == 2) & ~is_tied
    parts = []
    for sign, chosen, (contest, side, ri) in ((1, is_tied, _TIED[level]), (-1, is_pair, _PAIRS[level])):
        rows = values[chosen]  # the sign keeps the numbers of the two kinds apart
        numbers = {"contest": rows.groupby(contest).ngroup() + 1, "side": rows[side] + 1}
        parts.append((sign * pd.DataFrame(numbers)).assign(ri=rows[ri]))
    return pd.concat(parts)


def _shift_flag(fitted: FittedValues, values: pd.DataFrame, shift: Shift, more: str = "") -> Suspicion:
    """Word a shift that a majority shows. The value with the median shift stands for all that the flag covers."""
    shown = values.loc[shift.shown_by, ["analyte", "ri"]].assign(delta=shift.delta)
    lead = shown.sort_values(["delta", "ri"]).index[len(shown) // 2]
    first, low, high = values.loc[lead], shown["ri"].min(), shown["ri"].max()
    delta = shown.groupby("analyte")["delta"].median()
    size, mad = shift.size, (delta - shift.size).abs().median()
    which = "its values" if shift.is_whole else f"its values from {fitted.text(low)} to {fitted.text(high)}"
    return Suspicion(
        SHIFTS[shift.level],
        f"{_subject(fitted, first, shift.level)}, {'high' if size > 0 else 'low'}",
        score(size, values["analyte"][shift.covered].nunique(), doubts_consensus=True),
        f"{_who(fitted, first, shift.level)}: {which} lie about {fitted.amount(round(size))} those of other "
        f"{'sources' if shift.level == 'source' else 'runs'} ({counted(len(delta), 'compound')} compared). "
        + _cause(fitted, shown, size, mad)
        + more,
        fitted.indices(shift=size, mad=mad, lowest=low, highest=high) | {"compounds": len(delta)},
        np.r_[lead, shift.covered[shift.covered != lead]],
    )


def _tie_flag(fitted: FittedValues, tie: Tie) -> Suspicion:
    """Word a shift between sides of which none has a majority."""
    values, keys = fitted.values, list(LEVELS[: LEVELS.index(tie.level) + 1])
    parties = [list(values.loc[side].drop_duplicates(keys).itertuples()) for side in tie.sides]
    words = [first_few(sorted({_who(fitted, each, tie.level) for each in party})) for party in parties]
    size = float(np.median(tie.gaps))
    mad, lowest = float(np.median(abs(tie.gaps - size))), values.loc[tie.sides[0]]
    span = "" if tie.is_whole else f" from {fitted.text(lowest['ri'].min())} to {fitted.text(lowest['ri'].max())}"
    between = f" Those of {first_few(sorted(set(words[1:-1])))} lie between." if len(words) > 2 else ""
    causes = [_cause(fitted, values.loc[tie.sides[end]], sign * size, mad) for end, sign in ((0, -1), (-1, 1))]
    cause = causes[0] if causes[0] == causes[1] and not between else _USUAL_CAUSES
    return undecided(
        SHIFTS[tie.level],
        " and ".join(sorted(_subject(fitted, each, tie.level) for party in parties for each in party)),
        score(size, len(tie.gaps), doubts_consensus=True),
        f"The values of {words[0]}{span} lie about {fitted.amount(-round(size))} those of {words[-1]} "
        f"({counted(len(tie.gaps), 'compound')} compared).{between} No majority tells which are off. {cause}",
        fitted.indices(shift=size, mad=mad) | {"compounds": len(tie.gaps)},
        list(zip(words, tie.sides, strict=True)),
    )


def _who(fitted: FittedValues, value: Any, level: Level) -> str:
    """Name the source, batch or run of a value, for a message."""
    source = fitted.sources[int(value.source)]
    if level == "source":
        return source
    return f"{source}, {fitted.batch_name(value) if level == 'batch' else fitted.run_name(value)}"


def _subject(fitted: FittedValues, value: Any, level: Level) -> str:
    """Name the source, batch or run of a value, for a flag's key."""
    if level == "batch":
        return f"{value.source:.0f}, {fitted.batch_name(value)}"
    return f"{value.source if level == 'source' else value.run:.0f}"


def _cause(fitted: FittedValues, shifted: pd.DataFrame, shift: float, mad: float) -> str:
    """Suggest what caused a shift: another phase or scale, or a misnumbered ladder."""
    if other := _fits_elsewhere(fitted, shifted, shift):
        return f"They fit the library's values on {other}: check which column and scale they were measured on."
    scale, carbons = fitted.conditions.scale, round(abs(shift) / _CARBON)
    from_carbons = abs(abs(shift) - _CARBON * carbons)
    from_scale = abs(shift - _FROM_OTHER_SCALE.get(scale, np.inf))
    if from_scale <= min(_SCALE_DISTANCE, from_carbons + _SCALE_PREFERENCE) and mad <= _SAME_PHASE_MAD:
        return f"That fits the {'alkane' if scale == 'fame' else 'fame'} scale: check which ladder was used."
    if carbons and from_carbons <= _CARBON_DISTANCE and mad <= _CARBON_MAD:
        size = f"{_CARBON * carbons} is {counted(carbons, 'carbon')}"
        return f"A shift of about {size}: the ladder is probably misnumbered."
    if abs(shift) > _CARBON and mad > _SAME_PHASE_MAD:
        polarity = "more" if shift > 0 else "less"
        return f"The shift differs from compound to compound, as on a {polarity} polar phase: check the column's name."
    return _USUAL_CAUSES


def _fits_elsewhere(fitted: FittedValues, shifted: pd.DataFrame, shift: float) -> str | None:
    """Name another phase family or scale on which the library has these compounds at these indices, if any."""
    here = shifted.groupby("analyte")["ri"].median().to_dict()
    distances: dict[tuple[str, str], list[tuple[int, float]]] = defaultdict(list)  # by family and scale
    for other, stored in fitted.consensus.items():
        if (other.phase_family, other.scale) != (fitted.conditions.phase_family, fitted.conditions.scale):
            shared = stored[stored["analyte"].isin(here)].dropna()
            for analyte, there in zip(shared["analyte"].tolist(), shared["ri"].tolist(), strict=True):
                distances[other.phase_family, other.scale].append((analyte, abs(here[analyte] - there / fitted.unit)))
    medians = {
        where: median(distance for _, distance in pairs)
        for where, pairs in sorted(distances.items())
        if len({analyte for analyte, _ in pairs}) >= MANY
    }
    if not medians or min(medians.values()) >= min(_ELSEWHERE_SHARE * abs(shift), _ELSEWHERE_DISTANCE):
        return None
    family, scale = min(medians, key=medians.__getitem__)
    return family if scale == fitted.conditions.scale else f"{family}, {scale} scale"
