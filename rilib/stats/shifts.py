"""Step 3: find a source, batch or run, or a stretch of one, that lies to one side of its peers. In alkane units.

The functions take values as a frame numbered from 0, with `analyte`, `source`, `batch`, `run` (0 for none), `ri` and
`is_marker`. z is a value's distance from its peers, to the side in question, in limits; one that is NaN takes no part.
"""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from rilib.stats.constants import FEWEST, GROSS
from rilib.stats.groups import Bools, Floats, Ints, in_order, medians, number_pairs, sums

Level = Literal["source", "batch", "run"]
LEVELS: tuple[Level, ...] = ("source", "batch", "run")

_LEANING = 0.5  # a value is beyond the limit if z > 1, and leans that way if z is over this
_SHARE_LEANING = 0.8  # of the values of what is shifted as a whole
_IN_PLACE = -2  # in a stretch, a compound beyond the limit scores 1, one that leans 0, and any other this
_LEAST_SCORE = 4


class Peers(NamedTuple):
    """What the other runs of a batch, batches of a method, or sources say. Arrays have an entry per value."""

    level: Level
    ri: Floats
    n: Ints  # how many voted on it; 0 if they had no majority
    limit: Floats | float


class Shift(NamedTuple):
    """A systematic offset of a source, batch or run. `shown_by` and `covered` hold the positions of values."""

    level: Level
    is_whole: bool  # or else a stretch
    shown_by: Ints
    delta: Floats  # of those
    size: float  # the median of their compounds' median deltas
    covered: Ints  # they, and the values that share their cause though nothing could be compared with them


class Tie(NamedTuple):
    """Sources, batches or runs that lie apart on many compounds, with no majority to tell which are off."""

    level: Level
    is_whole: bool
    gaps: Floats  # for each compound that shows it, from the lowest side to the highest
    sides: list[Ints]  # the positions of each one's values, from the lowest side to the highest


def shifts(values: pd.DataFrame, peers: Sequence[Peers], explained: Bools, *, gross: bool) -> Iterator[Shift]:
    """Find the shifts that a majority shows: of whole sources, batches and runs, and then of stretches of them.

    If `gross`, only those of over 50 are found, and otherwise only the others. A value is compared with the first
    `peers` of its level or above that are three or more. Each shift is added to `explained`, whose values take no part.
    """
    ri = values["ri"].to_numpy()
    groups = {level: units(values, level) for level in LEVELS}
    levels = {level: _compared(values, peers, level, group) for level, group in groups.items() if (group >= 0).any()}
    for is_whole in (True, False):
        for level, rows in levels.items():
            for side in (1, -1) if (rows["z"].abs() > 1).sum() >= FEWEST else ():
                facing = rows.assign(z=(side * rows["z"]).mask(explained[rows.index]))
                for found in shifted_groups(facing) if is_whole else shifted_stretches(facing):
                    own = facing[facing["group"] == facing["group"].iloc[found[0]]]
                    shown = facing.iloc[found[facing["z"].to_numpy()[found] > _LEANING]]
                    size = shown.groupby("analyte")["delta"].median().median()
                    if (abs(size).round(6) > GROSS) != gross or (is_whole and _has_part_in_place(values, own, level)):
                        continue
                    covered = own.index if is_whole else shown.index.union(_uncompared_within(own, shown, ri))
                    covered = covered[~explained[covered]].to_numpy()
                    explained[covered] = True
                    yield Shift(level, is_whole, shown.index.to_numpy(), shown["delta"].to_numpy(), size, covered)


def _compared(values: pd.DataFrame, peers: Sequence[Peers], level: Level, group: Ints) -> pd.DataFrame:
    """The values of each source, batch or run as a `group`, in order of elution, with `analyte`, `delta` and `z`."""
    ri = values["ri"].to_numpy()
    serving = [each for each in peers if LEVELS.index(each.level) <= LEVELS.index(level)]
    telling = [each.n >= FEWEST for each in serving]
    delta = np.select(telling, [ri - each.ri for each in serving], np.nan)
    z = delta / np.select(telling, [each.limit for each in serving], 1.0)
    # Two cannot tell which is off; but where they agree, that speaks against a shift.
    borne_out = np.any([(each.n == 2) & (2 * abs(ri - each.ri) <= _LEANING * each.limit) for each in serving], axis=0)
    z = np.where(np.isnan(z) & borne_out, 0, z).round(6)
    z[values["is_marker"].to_numpy() & (abs(z) <= 1)] = np.nan  # a marker is in place on any column
    suspect = np.flatnonzero((group >= 0) & np.isin(group, group[abs(z) > 1]))
    rows = suspect[in_order(group[suspect], (ri - np.nan_to_num(delta))[suspect])]
    columns = {"analyte": values["analyte"].to_numpy(), "group": group, "delta": delta, "z": z}
    return pd.DataFrame({name: column[rows] for name, column in columns.items()}, values.index[rows])


def units(values: pd.DataFrame, level: Level) -> Ints:
    """A number for each value's source, batch or run. It is -1 for a source's only batch, and a batch's only run."""
    unit = values["source"].to_numpy()
    if level == "run" and not values["run"].any():
        return np.full(len(unit), -1)
    for part in LEVELS[1 : LEVELS.index(level) + 1]:
        whole, (unit, one_each) = unit, number_pairs(unit, values[part].to_numpy())
    if level == "source":
        return unit
    is_part = np.bincount(whole[one_each])[whole] > 1
    return np.where(is_part & ((level == "batch") | (values["run"] > 0)), unit, -1)


def _has_part_in_place(values: pd.DataFrame, own: pd.DataFrame, level: Level) -> bool:
    """Whether one of its batches or runs is not shifted, so that only the others, not the whole, are at fault."""
    own = own[own["z"].notna()]
    for part in LEVELS[LEVELS.index(level) + 1 :]:
        number = pd.factorize(values[part].to_numpy()[own.index])[0]
        compounds = np.bincount(number[number_pairs(number, own["analyte"].to_numpy())[1]])
        if ((abs(medians(number, own["z"].to_numpy())) <= _LEANING) & (compounds >= FEWEST)).any():
            return True
    return False


def _uncompared_within(own: pd.DataFrame, shown: pd.DataFrame, ri: Floats) -> pd.Index:
    """The values without peers that elute within a stretch, or beyond it where no compared value does."""
    compared, low, high = ri[own.index[own["z"] <= _LEANING]], ri[shown.index].min(), ri[shown.index].max()
    low, high = (low if (compared < low).any() else -np.inf), (high if (compared > high).any() else np.inf)
    return own.index[own["z"].isna() & (ri[own.index] >= low) & (ri[own.index] <= high)]


def ties(values: pd.DataFrame, level: Level, contests: pd.DataFrame, alone: Bools) -> Iterator[Tie]:
    """Find systematic offsets between sides of which none has a majority, so that either may be the wrong one.

    `contests` has some of the values, under their positions: the `contest` that each is in, such as an analyte with two
    sources; its `side` in that; that side's `ri`; and the `limit` for a gap. `alone` are the values without any peers.
    """
    unit = units(values, level)
    contests = contests[unit[contests.index] >= 0]
    if contests.empty:
        return
    contests = contests.assign(unit=unit[contests.index], analyte=values["analyte"])
    # A party is a set of sources, batches or runs, and a group a set of parties. Sums of hashes stand for the sets.
    contests = contests.assign(party=_set_of(contests, "side", "unit"))
    contests = contests.assign(group=pd.factorize(_set_of(contests, "contest", "party"))[0])
    by_contest = contests.sort_values("ri").groupby("contest")
    lowest, highest = by_contest.first(), by_contest.last()
    direction = (highest["party"] > lowest["party"]).astype(int) - (highest["party"] < lowest["party"])
    rows = lowest[["group", "analyte"]].assign(gap=highest["ri"] - lowest["ri"], ri=highest["ri"] + lowest["ri"])
    rows = rows.assign(z=(direction * rows["gap"] / lowest["limit"]).round(6)).sort_values(["group", "ri"])
    for is_whole in (True, False):
        for side in (1, -1):
            facing = rows.assign(z=side * rows["z"])
            for found in shifted_groups(facing) if is_whole else shifted_stretches(facing):
                shown = facing.iloc[found]
                own = contests[contests["contest"].isin(shown.index)]
                parties = own["ri"].sub(own["contest"].map(shown["ri"]) / 2).groupby(own["party"]).median()
                sides = [own.index[own["party"] == party].to_numpy() for party in parties.sort_values().index]
                wider = [_with_those_alone(each, unit, alone, values["ri"].to_numpy(), is_whole) for each in sides]
                if not is_whole or any(each is not None for each in wider):
                    rows.loc[shown.index, "z"] = np.nan
                    sides = [each if more is None else more for each, more in zip(sides, wider, strict=True)]
                    yield Tie(level, is_whole, shown["gap"].to_numpy(), sides)


def _set_of(rows: pd.DataFrame, owner: str, member: str) -> pd.Series:
    """For each row, a number that is the same wherever its owner has the same members."""
    members = rows[[owner, member]].drop_duplicates()
    hashes = pd.Series(pd.util.hash_array(members[member].to_numpy() + 1), members[owner].to_numpy())
    return rows[owner].map(hashes.groupby(level=0).sum())


def _with_those_alone(side: Ints, unit: Ints, alone: Bools, ri: Floats, is_whole: bool) -> Ints | None:
    """Extend a side by its units' values that have no peers. None if most of their compared values are in place."""
    own = np.isin(unit, unit[side])
    if not is_whole:
        own &= (ri >= ri[side].min()) & (ri <= ri[side].max())
    return np.union1d(side, np.flatnonzero(own & alone)) if len(side) > (own & ~alone).sum() / 2 else None


def shifted_groups(rows: pd.DataFrame) -> Iterator[Ints]:
    """The groups in which most values are beyond the limit, and nearly all lean that way.

    Here and below, `rows` has `group`, `analyte` and `z`, by group in order of elution; the result has their positions.
    """
    group, analyte, z = (rows[name].to_numpy() for name in ("group", "analyte", "z"))
    compared, beyond = ~np.isnan(z), z > 1
    n = sums(group, compared)
    for each in np.flatnonzero((sums(group, beyond) > n / 2) & (sums(group, z > _LEANING) >= _SHARE_LEANING * n)):
        members = _members(group, each)
        if len(np.unique(analyte[members[beyond[members]]])) >= FEWEST:
            yield members[compared[members]]


def shifted_stretches(rows: pd.DataFrame) -> Iterator[Ints]:
    """Find in each group the run of consecutive compounds that lies most clearly to one side, if clear enough."""
    group, z = rows["group"].to_numpy(), rows["z"].to_numpy()
    for each in np.flatnonzero(sums(group, z > 1) >= _LEAST_SCORE):
        members = _members(group, each)
        members = members[~np.isnan(z[members])]
        compound = pd.factorize(rows["analyte"].to_numpy()[members])[0]
        points = np.select([z[members] > 1, z[members] > _LEANING], [1, 0], _IN_PLACE)
        total = np.r_[0, np.cumsum(sums(compound, points) / np.bincount(compound))].round(6)
        score = (total - np.minimum.accumulate(total)).round(6)  # of the best stretch that ends at each compound
        if score.max() >= max(np.log(len(total) - 1), _LEAST_SCORE):  # a longer list has longer stretches by chance
            ends = np.flatnonzero(score == score.max())  # equally good stretches are all taken
            within = np.any([(compound >= total[:end].argmin()) & (compound < end) for end in ends], axis=0)
            yield members[within & (z[members] > _LEANING)]


def _members(group: Ints, which: int | np.integer) -> Ints:
    return np.arange(np.searchsorted(group, which), np.searchsorted(group, which, "right"))
