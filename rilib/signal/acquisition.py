"""Tell from its scans how a run was acquired: with selected ions (SIM), in profile, or through a GCxGC modulator.

Files seldom say so, or say it wrongly. Yet selected ions make no spectrum, and a modulator's slice is no peak.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rilib.signal import traces
from rilib.signal.scans import Bools, Floats, Scans

_MOST_SELECTED = 64  # ions in a scan; no quadrupole monitors more at once
_USUAL_GROUP = 12  # ions; most methods monitor no more at once
_CYCLES = (2, 3, 4)  # scans, of which one is a full scan
_STEADY = 12  # cycles with the same ions
_FEWEST_GAPS = 3
_FEWEST_ON_FLANK = 3  # scans
_BASELINE = 12  # scans beyond a foot
_SAME_MASSES = 0.85  # of those in the peak or in the baseline: the share that is in both
_VARIED = 5  # full scans that differ from the one before
_AROUND = 100  # scans beyond a foot
_SHOWS_ISOTOPE = 200  # times the threshold: one carbon atom then puts an ion at twice the threshold, one mass higher
_EMPTY_RANGE = 20  # times the threshold: a compound that has ions above this has some below it too

_PROFILE_STEPS = (0.04, 0.26)  # m/z from one point of a quadrupole's profile to the next

# In seconds.
_SLOWEST_MODULATED = 0.125  # from scan to scan
_WIDEST_SLICE = 0.75  # at half its height
_PERIODS = (1.0, 15.0)
_MOST_SLICES = 300
_FEWEST_SLICED = 3  # compounds


def selected_between(scans: Scans) -> Bools:
    """Mark the selected-ion scans of a run in which they take turns with full scans.

    They list the same few masses in each cycle, while the scans between them list many, or others each time. Where ions
    without a signal are left out, their lists never outgrow their neighbours', and on peaks they stay far shorter.
    """
    counts = np.diff(scans.starts)
    selected, is_few = np.zeros(len(counts), bool), counts <= _MOST_SELECTED
    if np.count_nonzero(is_few) < _STEADY:
        return selected
    ion_list = scans.summed(scans.masses, np.uint32) * (_MOST_SELECTED + 1) + counts  # equal for equal lists
    repeats = np.cumsum(np.diff(ion_list, prepend=-1) == 0)
    for cycle in _CYCLES:
        is_same = is_few & (ion_list == np.roll(ion_list, cycle)) & (np.arange(len(counts)) >= cycle)
        full_scans = np.cumsum(~is_same)
        for steady in _stretches(is_same & (counts > 0), cycle):
            first, last = steady[0] - cycle, steady[-1]
            if repeats[last] == repeats[first] and full_scans[last] - full_scans[first] >= _VARIED:
                selected[first : last + 1 : cycle] = True
    return selected | _far_shorter(np.where(selected, 0, counts))


def _far_shorter(counts: NDArray[np.int64]) -> Bools:
    """Mark the scans whose turn in the cycle has gaps: less than half as many ions as the scans on either side."""
    shorter = np.zeros(len(counts), bool)
    for cycle in _CYCLES:
        before, after = (np.max([np.roll(counts, side * step) for step in range(1, cycle)], axis=0) for side in (1, -1))
        is_gap = np.minimum(before, after) > np.maximum(2 * counts, _USUAL_GROUP)
        is_gap &= np.roll(is_gap, cycle)  # one alone may be chance
        for steady in _stretches(counts <= np.clip((before + after) / 2, _USUAL_GROUP, _MOST_SELECTED), cycle):
            gaps = [np.count_nonzero(is_gap[steady[0] + turn : steady[-1] + 1 : cycle]) for turn in range(cycle)]
            shorter[steady] |= gaps[0] >= _FEWEST_GAPS * (1 + min(gaps))  # the full scans' turn has hardly any
    return shorter


def _stretches(holds: Bools, cycle: int) -> Iterator[NDArray[np.int64]]:
    """Yield each long series of scans, one from every cycle, for all of which something holds."""
    for turn in range(cycle):
        edges = np.flatnonzero(np.diff(holds[turn::cycle], prepend=False, append=False)).reshape(-1, 2)
        for first, end in edges[edges[:, 1] - edges[:, 0] >= _STEADY - 1]:
            yield turn + cycle * np.arange(first, end)


def is_selected(scans: Scans, apex: int, left: int, right: int) -> bool:
    """Whether a peak was recorded with selected ions.

    Full scans lose ions as a peak falls. These list the same few down to each foot, or until another group takes over.
    Where ions without a signal are left out, the baseline beside the peak still shows just those few, now and then.
    So it does for a shoulder in full scans, but such a run has long scans elsewhere.
    """

    def listed(first: int, scans_in_all: int = 1) -> set[int]:
        start, end = scans.starts[np.clip([first, first + scans_in_all], 0, len(scans.times))]
        return set(scans.masses[start:end].tolist())

    def stays(flank: range, baseline: set[int]) -> bool:
        change = next((scan for scan in flank if listed(scan) != top), None)
        brings_no_ions = len(during & baseline) >= _SAME_MASSES * len(during | baseline)
        if change is None or (brings_no_ions and np.diff(scans.starts).max() <= _MOST_SELECTED):
            return True
        return abs(change - apex) > _FEWEST_ON_FLANK and _is_other_group(listed(change), top)

    top, during = listed(apex), listed(left, right + 1 - left)
    if _flickers(scans, left, right):
        return True
    if len(top) > _MOST_SELECTED:
        return False
    before, after = listed(left - _BASELINE, _BASELINE), listed(right + 1, _BASELINE)
    if stays(range(apex, left - 1, -1), before) and stays(range(apex, right + 1), after):
        return True
    thins_out = len(top) < max(len(listed(left)), len(listed(right)))  # under a threshold that rises with the base peak
    return not thins_out and _is_selected_without_baseline(scans, left, right)


def _flickers(scans: Scans, left: int, right: int) -> bool:
    """Whether many of a peak's strong ions drop out again and again, as when selected-ion scans are left among them."""
    x = scans.block(max(left - _BASELINE, 0), min(right + 1 + _BASELINE, len(scans.times)))  # such a scan makes a foot
    strong = x > max(_EMPTY_RANGE * x.min(initial=np.inf, where=x > 0), x.max() / 100)
    drops = np.count_nonzero(strong[:-1] & (x[1:] == 0), axis=0)
    return bool(np.count_nonzero(drops >= _FEWEST_GAPS) > max(np.count_nonzero(strong.any(axis=0)) / 4, 1))


def _is_selected_without_baseline(scans: Scans, left: int, right: int) -> bool:
    """Whether few masses were recorded near a peak, and lack weak ions.

    More than a dozen may be a sparse spectrum, unless the run has them all at other times too, and few others.
    """
    around = scans.highest(left - _AROUND, right + 1 + _AROUND)
    if np.count_nonzero(around) > _MOST_SELECTED:
        return False
    own = scans.highest(left, right + 1)
    elsewhere = np.maximum(scans.highest(0, left - _BASELINE), scans.highest(right + 1 + _BASELINE, len(scans.times)))
    is_one_list = elsewhere[own > 0].all() and np.count_nonzero(elsewhere) <= _MOST_SELECTED
    if np.count_nonzero(own) > _USUAL_GROUP and not is_one_list:
        return False
    return any(_lacks_weak_ions(each / scans.threshold) for each in (own, around, np.maximum(own, elsewhere)))


def _lacks_weak_ions(highest: Floats) -> bool:
    """Whether a few masses, each at its highest and in units of the threshold, cannot be all that full scans held.

    A threshold takes ions away from the weakest up. Selecting them leaves strong ions without their isotopes, or
    nothing between the threshold and the strong ones.
    """
    seen, strong = highest[highest > 0], np.flatnonzero(highest >= _SHOWS_ISOTOPE)
    alone = np.append(highest, 0)[strong + 1] == 0
    return bool(0 < len(seen) <= _MOST_SELECTED and (3 * alone.sum() > len(alone) or seen.min() >= _EMPTY_RANGE))


def _is_other_group(masses: set[int], before: set[int]) -> bool:
    return bool(masses - before and before - masses)


def profile_tops(mz: NDArray[Any], intensities: NDArray[Any]) -> NDArray[Any]:
    """Keep only each ion's top in a quadrupole's profile, since its flanks reach into the neighbouring masses."""
    steps = np.abs(np.diff(mz))
    if not len(steps) or not _PROFILE_STEPS[0] < np.median(steps) < _PROFILE_STEPS[1]:
        return intensities
    joined, rises = steps < _PROFILE_STEPS[1], np.diff(intensities) > 0
    on_flank = np.append(joined & rises, False) | np.append(False, joined & ~rises)
    return np.where(on_flank, 0, intensities)


def modulation_period(scans: Scans, ions: Sequence[int] = ()) -> float | None:
    """The seconds between a GCxGC run's slices, in these ions or else in all; None for a run on one column.

    Slices are narrow, and most have another just one period before or after them, which chance does not explain.
    """
    interval = 60 * scans.interval
    if interval > _SLOWEST_MODULATED:
        return None
    y = scans.trace(ions) if ions else scans.total
    peaks = traces.clear_peaks(y, _MOST_SLICES)
    width = interval * float(np.median([traces.width(y, peak) for peak in peaks])) if peaks else np.inf
    if width > _WIDEST_SLICE:
        return None
    seconds, tolerance = 60 * scans.times[[peak.apex for peak in peaks]], max(width / 2, 1.5 * interval)
    apart = seconds - seconds[:, None]
    gaps = np.sort(apart[(apart >= max(_PERIODS[0], 4 * width)) & (apart <= _PERIODS[1])])
    if not len(gaps):
        return None
    alike = np.searchsorted(gaps, gaps + tolerance) - np.searchsorted(gaps, gaps - tolerance)
    period = float(gaps[alike.argmax()])
    follows = np.abs(apart - period) <= tolerance
    has_next, has_previous = follows.any(axis=1), follows.any(axis=0)
    by_chance = len(gaps) * 2 * tolerance / np.ptp(_PERIODS)
    is_sliced = (has_next | has_previous).mean() > 0.5 and alike.max() > 3 * by_chance
    return period if is_sliced and (has_next & ~has_previous).sum() >= _FEWEST_SLICED else None
