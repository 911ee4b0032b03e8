"""Putting the same compound's peaks from many runs into one row of a table.

A peak of run r that belongs to row k lies at

    ri = centre_k + drift_r(ri) + slope_k * load + spread_k * t

where t follows Student's distribution, and `load` grows with the area of the peak and of those just before it: an
overloaded peak runs late, and so does one on its tail. Two steps alternate. `_fit` learns these terms from the rows as
they stand. `_match` then gives each run's peaks to the rows afresh, in order of elution, by the odds that the RI, the
area, the hit and the spectrum give. All runs are treated at once and alike. RIs are in alkane units.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rilib import progress
from rilib.stats.groups import Bools, Floats, Ints, in_order, medians, renumbered, starts, sums
from rilib.stats.study_peaks import NO_HIT, NO_ROW, NU, PRIOR_PEAKS, StudyPeaks, by_area, by_identity, log_t

_FIRST_SPREAD = 2.5  # while the drift is not yet known
_NARROWING = (1.0, 0.6, 0.4)  # the shares of it that the first rounds keep
_ROUNDS = 9
_DIVIDING = (3, 5)  # after these rounds rows may be divided, and after the others joined
_LEAST_SPREAD = 0.4
_WIDEST = 3  # times the spread that is assumed of a row
_NEAREST_ROWS = 14  # those that are tried for a peak
_FARTHEST = 40  # no run is shifted further, and no peak lies further from its row
_SUREST = 10  # the highest odds that a run has a row's compound
_DRIFT_REACH = 120.0  # a run's drift at an RI is judged by its peaks within about this distance
_DELAY_ERROR = 0.2  # the share of an expected delay by which it may be wrong
_FIRST_DELAY = 15.0  # the delay that is allowed for in the largest peak, until the runs show it
_HOPELESS = -4.0  # log odds by the RI, below which nothing else is compared
_STAYING = 1e-6  # the gain of a peak that stays in a row of its own
_CLOSE_CALL = np.log(10)  # a peak is doubtful unless its row is so much likelier than any other place


class Grouping(NamedTuple):
    """Each field has a value for each peak."""

    row: Ints  # numbered from 0, in order of elution
    drift: Floats  # of its run, at its RI
    is_doubtful: Bools  # whether another row, or one of its own, would suit it nearly as well


@dataclass(frozen=True)
class _Model:
    """What the rows and runs are like."""

    row: Ints  # by peak, as are the next four
    drift: Floats
    position: Floats  # the RI without the drift
    size: Floats  # the log area without its run's level
    residual: Floats
    count: Floats  # by row, as are the next four
    centre: Floats
    load: Floats  # at which the row lies at its centre
    slope: Floats
    spread: Floats
    usual_spread: float
    strays: float  # how many peaks of a run belong to none of the rows


def group_peaks(peaks: StudyPeaks) -> Grouping:
    """Find the rows. Each has at most one peak of a run, and every run passes through them in its order of elution."""
    fullest = peaks.run == peaks.per_run.argmax()
    drift = _rough_drifts(peaks, fullest)
    model = _start(peaks, fullest, drift)
    least_spreads = [share * model.usual_spread for share in _NARROWING] + [0.0] * _ROUNDS
    for number in progress.each(range(_ROUNDS), "Grouping the peaks, round by round"):
        row, margin = _match(peaks, model)
        row = _with_new_rows(peaks, model, row)
        least = max(least_spreads[number], _LEAST_SPREAD)
        model = _fit(peaks, row, model.drift, least)
        if number < _ROUNDS - 1:
            changed = _divided(peaks, model) if number in _DIVIDING else _joined(peaks, model)
            model = _fit(peaks, changed, model.drift, least)
    drift = model.drift - np.median(model.drift)
    return Grouping(row, drift, margin < _CLOSE_CALL)


def _rough_drifts(peaks: StudyPeaks, is_reference: Bools) -> Floats:
    """For each peak, the shift that lays its run's peaks best on those of the reference run.

    Each stretch of a run votes on every shift: each peak for those that lay it on another, and a large peak again for
    those that lay it on a large one. The path through the stretches with the most votes wins, where a large shift costs
    some, and so does a change of shift from one stretch to the next.
    """
    runs, shifts = len(peaks.per_run), np.arange(-_FARTHEST, _FARTHEST + 1.0)
    whole, which = np.unique(peaks.ri.round(), return_inverse=True)
    along = (peaks.ri - whole[0]) / max(2 * _DRIFT_REACH, np.ptp(whole) / 20)
    stretch = along.round().astype(int)
    stretches = stretch.max() + 1
    rank = np.argsort(np.lexsort((-np.nan_to_num(peaks.area), peaks.run))) - starts(peaks.per_run)[peaks.run]
    is_large = (rank < peaks.per_run[peaks.run] / 4) & (peaks.area > 0)
    votes, moved = np.zeros((stretches * runs, len(shifts))), whole[:, None] - shifts
    for voting, width in ((np.ones(len(rank), bool), 1.5), (is_large, 3.0)):
        if len(reference := peaks.ri[voting & is_reference]):
            cell, at = (stretch * runs + peaks.run)[voting], which[voting]
            for column, nearness in enumerate(np.exp(-(((moved - _nearest(reference, moved)) / width) ** 2) / 2).T):
                votes[:, column] += sums(cell, nearness[at], stretches * runs)
    votes = votes.reshape(stretches, runs, -1) - 1.5 * np.log1p((shifts / 2) ** 2) / stretches
    cost = (shifts[:, None] - shifts) ** 2 / 24
    for number in range(1, stretches):
        votes[number] += np.array([(before - cost).max(axis=1) for before in votes[number - 1]])
    path = [votes[-1].argmax(axis=1)]
    for before in votes[-2::-1]:
        path.append((before - cost[path[-1]]).argmax(axis=1))
    by_run = zip(np.split(along, starts(peaks.per_run)[1:]), shifts[np.array(path[::-1]).T], strict=True)
    return np.concatenate([np.interp(places, np.arange(stretches), shift) for places, shift in by_run])


def _start(peaks: StudyPeaks, fullest: Bools, drift: Floats) -> _Model:
    """Take the peaks of the fullest run for the first rows.

    Where the runs are alike, a peak that lies some way off is still likely to be a row's compound, so the rows begin
    wide. Where they share few peaks, it is more likely another compound, so they begin narrow.
    """
    position, centre, load = peaks.ri - drift, peaks.ri[fullest], peaks.load[fullest]
    others = position[~fullest]
    alike = ((abs(others - _nearest(centre, others)) < 3).sum() + 1) / (len(others) + 2)
    width = float(np.interp(alike, [0.5, 0.8], [0.4, 1]))
    total_area = sums(peaks.run, np.nan_to_num(peaks.area).clip(0))
    return _Model(
        row=np.where(fullest, peaks.place, NO_ROW),
        drift=drift,
        position=position,
        size=peaks.size - np.log(np.where(total_area > 0, total_area, 1))[peaks.run],
        residual=np.zeros(len(drift)),
        count=np.full(len(centre), len(peaks.per_run) / 2 + 1),
        centre=centre,
        load=load,
        slope=np.zeros(len(centre)),
        spread=width * np.hypot(_FIRST_SPREAD, _FIRST_DELAY * load / 2),
        usual_spread=width * _FIRST_SPREAD,
        strays=len(others) * (1 - alike) ** 3 / len(peaks.per_run),
    )


def _fit(peaks: StudyPeaks, row: Ints, drift: Floats, least_spread: float) -> _Model:
    """Learn the terms of the equation from these rows, which are numbered afresh by their centres."""
    count = np.bincount(row).astype(float)
    shared = count[row] > 1
    residual = peaks.ri - drift - medians(row, peaks.ri - drift)[row]
    scale = np.hypot(max(least_spread, _robust_sd(residual[shared])), _FIRST_DELAY * peaks.load / 2)
    for _ in range(3):
        weight = (NU + 1) / (NU + (residual / scale) ** 2)
        centre, load = (sums(row, weight * each) / sums(row, weight) for each in (peaks.ri - drift, peaks.load))
        more_load = peaks.load - load[row]
        slope = _slopes(row, more_load, peaks.ri - drift - centre[row], weight)
        delay = slope[row] * more_load
        drift = _drifts(peaks, peaks.ri - centre[row] - delay, weight / scale**2 * (1 - 1 / count[row]))
        residual = peaks.ri - drift - centre[row] - delay
        usual = max(least_spread, _robust_sd((residual * np.sqrt(count / np.maximum(count - 1, 1))[row])[shared]))
        assumed = usual**2 + (_DELAY_ERROR * slope * load) ** 2
        spread = np.sqrt((PRIOR_PEAKS * assumed + sums(row, weight * residual**2)) / (PRIOR_PEAKS + count - 1))
        spread = spread.clip(least_spread, _WIDEST * np.sqrt(assumed)) * np.sqrt(1 + 1 / count)
        scale = np.hypot(spread[row], _DELAY_ERROR * delay)
    against_row = np.where(shared, peaks.size - _medians(row, peaks.size)[row], np.nan)
    size = peaks.size - np.nan_to_num(_medians(peaks.run, against_row))[peaks.run]
    order = np.argsort(centre, kind="stable")
    return _Model(
        row=np.argsort(order)[row],
        drift=drift,
        position=peaks.ri - drift,
        size=size,
        residual=residual,
        count=count[order],
        centre=centre[order],
        load=load[order],
        slope=slope[order],
        spread=spread[order],
        usual_spread=usual,
        strays=(count == 1).sum() / len(peaks.per_run),
    )


def _slopes(row: Ints, load: Floats, offset: Floats, weight: Floats) -> Floats:
    """Each row's delay per unit of load, drawn towards that of all rows. No peak runs early for being large."""
    products, squares = sums(row, weight * load * offset), sums(row, weight * load**2)
    common = products.sum() / (squares.sum() + 1e-3)
    return np.asarray(((products + 0.01 * common) / (squares + 0.01)).clip(0, 2 * max(common, 0) + 2))


def _drifts(peaks: StudyPeaks, offset: Floats, weight: Floats) -> Floats:
    """Each run's drift at each of its peaks: a straight line through the offsets, bent by those near the peak."""
    steps, step = np.unique((peaks.ri * 4 / _DRIFT_REACH).round(), return_inverse=True)
    cell, shape = peaks.run * len(steps) + step, (len(peaks.per_run), len(steps))
    total, weights = (sums(cell, each, shape[0] * shape[1]).reshape(shape) for each in (weight * offset, weight))
    one_peak = weight.mean() + 1e-9  # so much weight draws the line towards 0, and the bends towards the line
    whole = weights.sum(axis=1) + one_peak / 4
    along = (steps - (weights @ steps / (weights.sum(axis=1) + 1e-9))[:, None]) / 4
    tilt = (total * along).sum(axis=1) / ((weights * along**2).sum(axis=1) + 10 * one_peak)
    line = (total.sum(axis=1) / whole)[:, None] + tilt[:, None] * along
    kernel = np.exp(-(((steps[:, None] - steps) / 4) ** 2) / 2)
    drift = line + (total - weights * line) @ kernel / (weights @ kernel + one_peak)
    return np.asarray((drift - np.median(drift, axis=0))[peaks.run, step])


def _match(peaks: StudyPeaks, model: _Model) -> tuple[Ints, Floats]:
    """Each peak's row, or NO_ROW; and the log odds by which that beats the peak's next best place."""
    rows, runs, width = len(model.centre), len(peaks.per_run), min(_NEAREST_ROWS, len(model.centre))
    first = (np.searchsorted(model.centre, model.position) - width // 2).clip(0, rows - width)
    first = np.maximum.accumulate(first + peaks.run * rows) - peaks.run * rows
    tried = (first[:, None] + np.arange(width)).astype(np.int32)

    gain = _gains(peaks, model, tried)
    row = _best_in_order(peaks, first, gain)
    chosen = tried == row[:, None]
    # A row that another peak of the run has taken is no rival.
    taken = np.zeros((runs, rows + 1), bool)
    taken[peaks.run, row] = True
    rival = np.where(taken[peaks.run[:, None], tried], -np.inf, gain).max(axis=1)
    won = np.where(chosen & (gain > _STAYING), gain, 0).sum(axis=1)
    return row, np.where(won > 0, won - rival.clip(0), -rival)


def _gains(peaks: StudyPeaks, model: _Model, tried: Ints) -> Floats:
    """The log odds that each peak belongs to each of the rows that are tried for it, rather than to a new one."""
    gain: Any = np.empty(tried.shape, np.float32)  # half the memory
    for place, row in enumerate(tried.T):
        gain[:, place] = _by_position(peaks, model, row)
    peak, column = np.nonzero(gain > _HOPELESS)
    pairs = model.row, peak, tried[peak, column].astype(int)
    gain[peak, column] += by_area(model.size, *pairs) + by_identity(peaks, *pairs)
    # Of two peaks that are both alone, only the later may join the other, or they would swap places for ever.
    alone = np.flatnonzero((model.count[model.row] == 1) & (model.row != NO_ROW))
    own, rows = model.row[alone, None], tried[alone]
    gain[alone] = np.select([rows == own, (rows > own) & (model.count[rows] == 1)], [_STAYING, -np.inf], gain[alone])
    return np.asarray(gain)


def _by_position(peaks: StudyPeaks, model: _Model, row: Ints) -> Floats:
    """Those log odds for one row a peak, from the RI and from how many other runs have the row."""
    others = model.count[row] - (row == model.row)
    present = np.minimum(np.maximum(others, 0.5) / np.maximum(len(peaks.per_run) - others, 1), _SUREST)
    strays = (model.strays + 0.5) / (np.ptp(peaks.ri) + 200)  # in each run and unit of RI
    offset, delay = model.position - model.centre[row], model.slope[row] * (peaks.load - model.load[row])
    density = log_t(offset - delay, np.hypot(model.spread[row], _DELAY_ERROR * delay))
    return np.where(abs(offset) > _FARTHEST, -np.inf, np.log(present / strays) + density)


def _best_in_order(peaks: StudyPeaks, first: Ints, gain: Floats) -> Ints:
    """The rows that give each run the highest sum of gains, where a later peak must have a later row.

    `gain[i, j]` is that of peak i in row `first[i] + j`. This is dynamic programming, for all runs at once:
    `best[r, j]` is the highest sum that run r's peaks so far reach in the rows before `first[i] + j`.
    """
    runs, width = len(peaks.per_run), gain.shape[1]
    columns, start = np.arange(width + 1), starts(peaks.per_run)
    advance = np.where(peaks.place > 0, np.diff(first, prepend=0), 0)
    best, last_used = np.zeros((runs, width + 1)), np.zeros((len(first), width + 1), np.int8)
    steps = [np.flatnonzero(peaks.per_run > place) for place in range(peaks.per_run.max())]
    for place, run in enumerate(steps):
        peak = start[run] + place
        without = best[run[:, None], np.minimum(columns + advance[peak, None], width)]
        with_peak = without.copy()
        with_peak[:, 1:] = without[:, :-1] + gain[peak]
        best[run] = reached = np.maximum(without, np.maximum.accumulate(with_peak, axis=1))
        last_used[peak] = np.maximum.accumulate(columns * (with_peak == reached), axis=1) * (reached > without)

    row, column = np.full(len(first), NO_ROW), np.full(runs, width)
    for place, run in reversed(list(enumerate(steps))):
        peak = start[run] + place
        used = last_used[peak, column[run]].astype(int)
        row[peak] = np.where(used > 0, first[peak] + used - 1, NO_ROW)
        column[run] = np.minimum(np.where(used > 0, used - 1, column[run]) + advance[peak], width)
    return row


def _with_new_rows(peaks: StudyPeaks, model: _Model, row: Ints) -> Ints:
    """Give rows to the peaks that have none: neighbours from different runs share one. All are numbered in order."""
    rows = len(model.centre)
    lift = peaks.run * (rows + 1)
    after = np.maximum.accumulate(row + lift) - lift  # the row of the last peak before it that has one
    before = np.minimum.accumulate((np.where(row == NO_ROW, rows, row) + lift)[::-1])[::-1] - lift
    gap = np.searchsorted(model.centre, model.position).clip(after + 1, before)  # gap k lies just before row k
    position = np.maximum.accumulate(model.position + peaks.run * 1e6) - peaks.run * 1e6
    loose = np.flatnonzero(row == NO_ROW)
    loose = loose[np.lexsort((position[loose].round(6), gap[loose]))]
    new, number = np.zeros(len(row), int), 0
    runs, kind, start = set[int](), (-1, False), 0.0  # of the row that is being filled
    columns = (loose, peaks.run[loose], position[loose], gap[loose], peaks.bleed[loose] > 0)
    for peak, run, ri, where, is_bleed in zip(*(each.tolist() for each in columns), strict=True):
        if run in runs or (where, is_bleed) != kind or ri - start > model.usual_spread:
            number, runs, kind, start = number + 1, set(), (where, is_bleed), ri
        runs.add(run)
        new[peak] = number
    key = np.where(row == NO_ROW, gap * (number + 2) + new, row * (number + 2) + number + 1)
    return np.asarray(np.unique(key, return_inverse=True)[1])


def _joined(peaks: StudyPeaks, model: _Model) -> Ints:
    """Join neighbouring rows that are one compound: they lie close, look alike, and hardly any run has both."""
    row, count, rows = model.row, model.count, len(model.count)
    held = np.zeros((len(peaks.per_run), rows), bool)
    held[peaks.run, row] = True
    fewer = np.minimum(count[1:], count[:-1])
    is_apart = (held[:, 1:] & held[:, :-1]).sum(axis=0) > 0.1 * fewer
    delay = (model.slope[1:] + model.slope[:-1]) / 2 * np.diff(model.load)
    distance = np.minimum(np.diff(model.centre), abs(np.diff(model.centre) - delay))
    reach = np.maximum(peaks.resolution * 0.75, 2 * np.hypot(model.spread[1:], model.spread[:-1]))
    is_near = ~is_apart & (distance < reach)

    earlier = np.flatnonzero(np.append(is_near, False)[row])
    later = np.flatnonzero(np.append(False, is_near)[row])
    peak, pair = np.append(earlier, later), np.append(row[earlier], row[later] - 1)
    likeness = by_identity(peaks, row, peak, np.append(row[earlier] + 1, row[later] - 1))
    is_near &= sums(pair, likeness, rows - 1) > -(count[1:] + count[:-1])
    ratio = np.concatenate([[np.inf], np.where(is_near, distance / reach, np.inf), [np.inf]])
    is_joined = is_near & (ratio[1:-1] < ratio[:-2]) & (ratio[1:-1] <= ratio[2:])  # a row joins one neighbour a round
    return renumbered((np.arange(rows) - np.append(False, is_joined))[row])


def _divided(peaks: StudyPeaks, model: _Model) -> Ints:
    """Divide the rows that hold two compounds, of which no run has both.

    Their peaks fall into two clusters, further apart than two peaks of a run can be. Less is enough if the hits differ.
    """
    row, residual = model.row, model.residual
    order = in_order(row, residual)
    start = starts(np.bincount(row))[row[order]]
    below = np.arange(1, len(row) + 1) - start  # how many lie below a cut just after each peak
    running = np.cumsum(residual[order])
    excess = running - np.append(0, running)[start] - below * (sums(row, residual) / model.count)[row[order]]
    above = model.count[row[order]] - below
    explained = np.where(np.minimum(below, above) > 1, excess**2 / np.maximum(below * above, 1), -1)
    cut = order[_highest(row[order], explained)]
    is_late = residual > residual[cut][row]

    has_hit = peaks.hit != NO_HIT
    alike = np.unique(row * (peaks.hit.max() + 2) + peaks.hit + 1, return_inverse=True)[1]
    commonest = peaks.hit[_highest(row, np.bincount(alike)[alike] * has_hit)]
    is_other = has_hit & (peaks.hit != commonest[row])
    by_ri, by_hit = _lie_apart(model, is_late, peaks.resolution, 5), _lie_apart(model, is_other, 1, 3)
    return renumbered(2 * row + np.where(by_hit[row], is_other, by_ri[row] & is_late))


def _lie_apart(model: _Model, is_second: Bools, least: float, spreads: float) -> Bools:
    """For each row, whether its two parts lie further apart than `least`, and than so many of their spreads."""
    part, rows = 2 * model.row + is_second, len(model.count)
    middle = medians(part, model.residual, 2 * rows)
    squares = sums(model.row, (model.residual - middle[part]) ** 2)
    spread = np.sqrt((PRIOR_PEAKS * model.usual_spread**2 + squares) / (PRIOR_PEAKS + np.maximum(model.count - 2, 0)))
    return np.asarray(abs(middle[1::2] - middle[::2]) > np.maximum(least, spreads * spread))


def _highest(group: Ints, values: Floats | Ints) -> Ints:
    """For each group, the position of its highest value."""
    return np.asarray(np.lexsort((values, group))[np.cumsum(np.bincount(group)) - 1])


def _nearest(ordered: Floats, to: Floats) -> Floats:
    return np.asarray(ordered[np.searchsorted((ordered[1:] + ordered[:-1]) / 2, to)])


def _robust_sd(residuals: Floats) -> float:
    return 1.48 * float(np.median(abs(residuals))) if len(residuals) else 0.0


def _medians(group: Ints, values: Floats) -> Floats:
    """Each group's median of the values that are not NaN."""
    known = ~np.isnan(values)
    return medians(group[known], values[known], group.max() + 1)
