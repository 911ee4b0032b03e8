"""Find markers that are out of line, from a ladder's own spacing.

The time per carbon changes smoothly along a sound ladder, even through holds and changes of ramp, because each
compound's time depends on the whole programme before it. A wrong peak puts a zigzag into it, and a wrong number a
spike. A marker is suspect when one repair (leave it out, renumber from it on, or both) takes away far more bend than it
leaves.

Throughout, `c` holds the markers' carbon numbers, `t` their times, and `step` the usual carbons from one to the next.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rilib.retention.formulas import Floats
from rilib.retention.ladder import Ladder, Marker
from rilib.retention.scales import carbons_of


@dataclass(frozen=True)
class Suspect:
    """A wrong peak, a marker from which on all numbers are off, or a stray peak that was counted, which is both."""

    marker: Marker
    expected_rt: float | None = None  # for a wrong peak: when the right one should elute
    renumber: int = 0  # carbons to add to the numbers from here on


@dataclass(frozen=True)
class _Threshold:
    """What a repair must achieve."""

    gain: float  # the bend that it takes away
    per_left: float  # and this much more for each unit of bend left around it
    zigzag: float = 0.0  # beforehand, the bends that it touches alternate in sign, and each is this large
    enough: float = np.inf  # a gain that no oven explains, however much is left


# Set on simulated oven programmes (tests/retention/ovens.py), by how many markers lie beyond the one in question. Near
# either end there is less evidence, and an oven can do more of what a fault does.
_WRONG_PEAK = {
    "first": _Threshold(0.3, 4.0),
    "outer": _Threshold(0.5, 3.5, 0.1, 2.6),
    "inner": _Threshold(0.45, 0.7, 0.04, 1.8),
}
_WRONG_NUMBER = {
    "first": _Threshold(0.38, 1.0),
    "outer": _Threshold(0.7, 0.8, 0.2),
    "inner": _Threshold(0.7, 0.6, 0.15, 1.9),
}
_LAST_PEAK, _LAST_NUMBER = _Threshold(0.7, 3.0), _Threshold(0.42, 1.0)
_FALSE_GAP = _Threshold(0.15, 0.4)  # the numbers skip a carbon and the times do not: more likely a slip than an oven
_STRAY_PEAK = _Threshold(1.0, 1.0, 0.0, 2.5)
_SPIKE = _Threshold(0.3, 0.0)  # one step far wider than both its neighbours, however uneven the rest is


@dataclass(frozen=True)
class _Repair:
    """A change that might mend a ladder: dropping the marker at `place`, renumbering from it on, or both."""

    place: int
    drop: bool
    renumber: int
    threshold: _Threshold

    def head_start(self, step: int) -> float:
        """A bonus that decides close calls.

        That a whole carbon fits is evidence; dropping the first marker always fits.
        """
        if self.drop:
            return -0.1 if self.place == 0 else 0.0
        return 0.1 if self.renumber <= step else -0.3  # two markers are seldom missed in a row

    def apply(self, c: Floats, t: Floats) -> tuple[Floats, Floats]:
        c = c.copy()
        c[self.place :] += self.renumber
        return (np.delete(c, self.place), np.delete(t, self.place)) if self.drop else (c, t)


def suspects(ladder: Ladder) -> list[Suspect]:
    """The markers that the spacing speaks against. It takes five markers of a homologous series to tell."""
    numbers = [carbons_of(ladder.scale, marker.index) for marker in ladder.markers]
    if None in numbers:
        return []
    markers, c, t = list(ladder.markers), np.array(numbers, float), ladder.times
    step, rounding = int(np.median(np.diff(c))), _rounding(t)
    found: list[Suspect] = []
    while len(c) >= 5 and len(found) < len(numbers) / 3:
        best = _best_repair(c, t, step, rounding)
        if best is None:
            break
        marker = markers.pop(best.place) if best.drop else markers[best.place]
        found.append(Suspect(marker, _expected_time(c, t, best) if best.drop else None, best.renumber))
        c, t = best.apply(c, t)
    return sorted(found, key=lambda suspect: suspect.marker.index)


def _best_repair(c: Floats, t: Floats, step: int, rounding: float) -> _Repair | None:
    """The repair that best explains the bends, or None if none clears its threshold.

    Once one does, dropping a peak beside it competes too, without having to clear its own.
    """
    bends = _bends(c, t, step)
    tried = {repair: _gain(repair, c, t, bends, step, rounding) for repair in _repairs(c, step)}
    sure = [repair for repair, (gain, needed) in tried.items() if gain > needed]
    places = [repair.place for repair in sure if repair.threshold is not _FALSE_GAP]
    beside = [
        repair
        for repair in tried
        if repair.drop and repair.threshold.zigzag and any(abs(repair.place - place) <= 1 for place in places)
    ]
    return max(sure + beside, key=lambda repair: tried[repair][0] + repair.head_start(step), default=None)


def _expected_time(c: Floats, t: Floats, repair: _Repair) -> float:
    """When the marker of this number should elute, going by its neighbours once they are repaired."""
    number = c[repair.place]
    c, t = repair.apply(c, t)
    near = np.argsort(np.abs(c - number), kind="stable")[: 4 if c[0] < number < c[-1] else 3]
    return float(np.polyfit(c[near] - number, t[near], len(near) - 1)[-1])


def _repairs(c: Floats, step: int) -> Iterator[_Repair]:
    """Every repair that is worth trying, each with its threshold."""
    last = len(c) - 1
    yield _Repair(0, True, 0, _WRONG_PEAK["first"])
    yield _Repair(last, True, 0, _LAST_PEAK)
    for place in range(1, last):
        yield _Repair(place, True, 0, _WRONG_PEAK["outer" if place in (1, last - 1) else "inner"])
        if c[place + 1] - c[place] == step:
            yield _Repair(place, True, -step, _STRAY_PEAK)
    for place in range(1, last + 1):
        gap = int(c[place] - c[place - 1])
        for renumber in sorted({step, 2 * step, min(gap, step), -step}):
            if gap + renumber > 0:
                closes_gap = gap + renumber == step < gap
                yield _Repair(place, False, renumber, _FALSE_GAP if closes_gap else _to_renumber(place, last))


def _to_renumber(place: int, last: int) -> _Threshold:
    if place == last:
        return _LAST_NUMBER
    if place == 1:
        return _WRONG_NUMBER["first"]
    return _WRONG_NUMBER["outer" if place in (2, last - 1) else "inner"]


def _gain(repair: _Repair, c: Floats, t: Floats, bends: Floats, step: int, rounding: float) -> tuple[float, float]:
    """The bend that a repair takes away, and how much it would have to."""
    place = repair.place
    threshold = _SPIKE if repair.renumber == 1 and not repair.drop and _is_spike(c, t, place) else repair.threshold
    touched = bends[max(place - 3, 0) : place + 1 if repair.drop else place]
    if threshold.zigzag and (np.abs(touched).min() < threshold.zigzag or (touched[1:] * touched[:-1] > 0).any()):
        return -np.inf, np.inf
    c, t = repair.apply(c, t)
    left = np.abs(_bends(c, t, step))
    gain = float(np.abs(bends).sum() - left.sum())
    if gain < threshold.gain:
        return gain, threshold.gain
    near = np.argsort(np.abs(np.arange(len(left)) + 2 - place), kind="stable")[:4]
    blur = 2 * rounding / np.diff(t)[near + 1].min()  # the bend that rounded times alone can make
    return gain, float(min(threshold.gain + threshold.per_left * 4 * left[near].mean(), threshold.enough) + blur)


def _is_spike(c: Floats, t: Floats, place: int) -> bool:
    """Whether the step up to this marker stands out among three single-carbon steps, as no oven makes one do."""
    if not 2 <= place <= len(c) - 2 or c[place + 1] - c[place - 2] != 3:
        return False
    before, own, after = np.diff(t[place - 2 : place + 2])
    return bool(own > 1.3 * max(before, after) and own > 1.6 * np.sqrt(before * after))


def _bends(c: Floats, t: Floats, step: int) -> Floats:
    """How the growth of the time per carbon changes from each inner marker to the next: about 0 in a ramp or a hold."""
    growth = np.diff(np.log(np.diff(t) / np.diff(c))) / ((c[2:] - c[:-2]) / (2 * step))
    return np.diff(growth)


def _rounding(t: Floats) -> float:
    """The step that the times were rounded to, in minutes: a modulation period, a second, a hundredth."""
    gaps = np.diff(t)
    steps = (*(seconds / 60 for seconds in (10, 8, 6, 5, 4, 3, 2, 1)), 0.01)
    return next((step for step in steps if np.abs(gaps / step - np.round(gaps / step)).max() < 0.03), 0.001)
