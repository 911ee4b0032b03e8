"""Finding the n-alkanes or FAMEs in a raw run by their fragment ions, and giving them their carbon numbers.

The numbers come from their molecular ions and, where those are missing, from their neighbours' spacing. Throughout,
`chain` maps carbon numbers to peaks, and a step is the minutes per carbon from one member to the next.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

import numpy as np

from rilib.signal import traces
from rilib.signal.scans import Floats, Scans

CH2 = 14
_FIRST_COMPARED = 50  # m/z; below it lie air and water, and many labs do not scan
_HEAVIEST_TRUSTED = 600  # m/z; beyond it, the mass defect carries hydrocarbon ions into the next nominal mass
_MOST_PEAKS = 400
_WIDEST = 500  # scans on either side of an apex
_DWARFS = 100  # times the height of the median marker
_CLEAR = 2  # a molecular ion is this many times any ion just below it, and its own background
_SURE = 3  # and, to number a peak by itself, this many times any heavier ion

FEWEST_IONS = 3  # markers with sure molecular ions: it takes two steps to show how the steps grow
TRACE = 0.1  # of its neighbours' height: a lower peak is an impurity
_LAST_TRACE = 0.03  # the same at either end, where markers fade
_SOLVENT = 30  # times the height of the markers after it
_BROAD = 4  # or, since the detector cuts it off, times the width of the next
_ISOMER = 0.3  # of the highest peak with the same molecular ion
# How far a step may be from the expected one, as |ln(step / expected)|. One carbon for two makes that 0.7.
_SAME_STRIDE, _OTHER_STRIDE, _WITH_ION = 0.3, 0.1, 0.35
_BY_WIDTHS = 0.25  # the same for the resolution
_NARROWER = 0.3  # |ln| of two neighbours' widths: a faster ramp has begun, after which no spacing is certain
_BETWEEN = 0.15  # carbons: how near to a whole number a peak between two markers must lie


@dataclass(frozen=True)
class Series:
    """A homologous series and its typical `ions`. The member with n carbons has its molecular ion at 14n + `offset`."""

    name: str
    ions: tuple[int, ...]
    offset: int
    fewest_carbons: int
    resembles: Callable[[Floats], bool]

    def molecular_ion(self, carbons: int) -> int:
        return CH2 * carbons + self.offset


@dataclass(frozen=True)
class Homologue:
    """A peak of a series. `carbons` is what its molecular ion says; unless `sure`, that is barely above the noise."""

    rt_min: float
    height: float
    width: float  # scans, at half its height
    carbons: int | None
    sure: bool


Chain = dict[int, Homologue]


def _like_alkane(spectrum: Floats) -> bool:
    """Whether the ions CnH2n+1 (57, 71, 85...) dominate and fall off steadily. A branch makes one stand out."""
    alkyl, compared = spectrum[57::CH2], spectrum[_FIRST_COMPARED:]
    base = alkyl[:3].max()
    branched = (alkyl[4:] > 1.5 * alkyl[3:-1] + 0.02 * base).any()
    return bool(
        base >= compared.max() and alkyl[1] > 0.2 * base and alkyl.sum() > 0.4 * compared.sum() and not branched
    )


def _like_fame(spectrum: Floats) -> bool:
    """Whether m/z 74 or 87 is the base peak and the other is strong.

    In an unsaturated ester, 55, 67 or 79 is larger.
    """
    weaker, stronger = sorted(spectrum[[74, 87]])
    return bool(stronger >= spectrum[_FIRST_COMPARED:].max() and weaker > 0.2 * stronger)


ALKANES = Series("alkane", (57, 71, 85), 2, 7, _like_alkane)
FAMES = Series("fame", (74, 87), 46, 6, _like_fame)


def find_homologues(scans: Scans, series: Series) -> list[Homologue]:
    """The peaks whose spectra are those of the series, in order of time."""
    if scans.mass_range[1] < max(series.ions):
        return []
    y = scans.trace(series.ions)
    found = []
    for peak in traces.clear_peaks(y, _MOST_PEAKS):
        left, right = max(peak.left, peak.apex - _WIDEST), min(peak.right, peak.apex + _WIDEST)
        block = scans.block(left, right + 1)
        top = block[peak.apex - left - 1 : peak.apex - left + 2]
        background = np.maximum(block[0], block[-1])
        spectrum = (top.mean(axis=0) - background).clip(0)
        if not (resembles := series.resembles(spectrum)):  # the higher foot may lie on a neighbour, and have its ions
            spectrum = (top.mean(axis=0) - np.minimum(block[0], block[-1])).clip(0)
        if resembles or series.resembles(spectrum):
            rt_min = float(
                np.interp(traces.centre(y, peak.apex), range(left, right + 1), scans.times[left : right + 1])
            )
            carbons, sure = _by_molecular_ion(spectrum, top, background, series)
            found.append(Homologue(rt_min, peak.height, traces.width(y, peak), carbons, sure))
    return found


def _by_molecular_ion(spectrum: Floats, top: Floats, background: Floats, series: Series) -> tuple[int | None, bool]:
    """The carbon number, and whether it is sure. `top` has the three scans at the apex.

    A fragment's 13C isotope has the mass of a smaller member's molecular ion, but lies just above a larger ion. The
    true one has nothing of its size in the 15 masses below it (M - 2 aside), and only its isotopes above it.
    """
    masses = np.arange(series.molecular_ion(series.fewest_carbons), min(len(spectrum), _HEAVIEST_TRUSTED), CH2)
    below = spectrum[masses[:, None] - np.array([1, *range(3, 16)])].max(axis=1, initial=0)
    masses = masses[spectrum[masses] > _CLEAR * below]
    if not len(masses):
        return None, False
    mass = int(masses[spectrum[masses].argmax()])
    size, heavier = spectrum[mass], spectrum[mass + 4 :].max(initial=0)
    if size < heavier:
        return None, False
    sure = size > _SURE * heavier and size > _CLEAR * background[mass] and np.count_nonzero(top[:, mass]) >= 2
    return (mass - series.offset) // CH2, bool(sure)


def stand_out(scans: Scans, markers: Sequence[Homologue]) -> bool:
    """Whether these peaks are what the run is about, as in a ladder; petrol, too, has a chain of n-alkanes.

    In the total ion current, no more other peaks than there are markers may be higher than the median marker, and none
    among the markers may dwarf it.
    """
    y, times = scans.total, [marker.rt_min for marker in markers]
    at = np.searchsorted(scans.times, times).clip(1, len(y) - 1)
    usual = float(np.median(np.maximum(y[at - 1], y[at]) - np.percentile(y, 10)))
    others = [
        peak for peak in traces.peaks(y, usual, _MOST_PEAKS) if not ((peak.left <= at) & (at <= peak.right)).any()
    ]
    dwarfed = any(at[0] < peak.apex < at[-1] and peak.height > _DWARFS * usual for peak in others)
    return len(others) <= len(markers) and not dwarfed


def numbered(peaks: Sequence[Homologue]) -> Chain:
    """The markers in order of carbon number; empty if too few have a sure molecular ion."""
    chain = _longest_sure_chain(peaks)
    if len(chain) < FEWEST_IONS:
        return {}
    for direction in (1, -1):
        while found := _next_outside(chain, peaks, direction):
            chain = dict(sorted((chain | found).items()))
    while len(chain) < len(peaks) and (found := _next_inside(chain, peaks)):
        chain = dict(sorted((chain | found).items()))
    return chain


def _longest_sure_chain(peaks: Sequence[Homologue]) -> Chain:
    """The longest chain whose sure numbers rise with time. Of isomers, the straight chain elutes last."""
    isomers: dict[int, list[Homologue]] = {}
    for peak in peaks:
        if peak.sure and peak.carbons:
            isomers.setdefault(peak.carbons, []).append(peak)
    chains: list[Chain] = []
    for carbons, alike in sorted(isomers.items()):
        highest = max(each.height for each in alike)
        peak = [each for each in alike if each.height >= _ISOMER * highest][-1]
        earlier = [chain for chain in chains if chain[next(reversed(chain))].rt_min < peak.rt_min]
        longest = max(map(len, earlier), default=0)
        chains.append(
            max((each for each in earlier if len(each) == longest), key=_weight, default={}) | {carbons: peak}
        )
    return _without_strays(max(chains, key=_weight, default={}))


def _weight(chain: Chain) -> tuple[int, float]:
    return len(chain), sum(peak.height for peak in chain.values())


def _without_strays(chain: Chain) -> Chain:
    """The chain without an alkane that is the solvent, and without traces of members that are not in the mixture."""
    while len(chain) > 2:
        numbers, h = list(chain), [peak.height for peak in chain.values()]
        least = [_LAST_TRACE * h[1], *(TRACE * min(a, b) for a, b in zip(h, h[2:], strict=False)), _LAST_TRACE * h[-2]]
        strays = [n for n, height, limit in zip(numbers, h, least, strict=True) if height < limit]
        first, second, *_ = chain.values()
        if first.height > _SOLVENT * max(h[1:]) or (first.height > max(h[1:]) and first.width > _BROAD * second.width):
            strays = numbers[:1]
        if not strays:
            break
        chain = {n: peak for n, peak in chain.items() if n not in strays}
    return chain


def _next_outside(chain: Chain, peaks: Sequence[Homologue], direction: int) -> Chain:
    """The member after the last (direction 1) or before the first (-1), if just one peak lies where it is expected.

    With s1 and s2 the last two steps, and g = ln(s2 / s1) / (carbons between their middles), the step over the next k
    carbons is expected to be s2 exp(g (stride + k) / 2), where the stride is the carbons that s2 spans.

    A change of ramp can look like a member that is skipped. But it changes the peaks' widths with their steps, so the
    resolution, which is a step over the widths, must show k carbons too.
    """
    a, b, c = list(chain)[::direction][-3:]
    end, stride = chain[c], abs(c - b)
    s1, s2 = (chain[b].rt_min - chain[a].rt_min) / (b - a), (end.rt_min - chain[b].rt_min) / (c - b)
    g = math.log(s2 / s1) / (abs(c - a) / 2)
    beyond = [
        p for p in peaks[::direction] if direction * (p.rt_min - end.rt_min) > 0 and p.height > TRACE * end.height
    ]

    def fits(peak: Homologue, k: int) -> bool:
        off = abs(math.log(abs(peak.rt_min - end.rt_min) / k / s2) - g * (stride + k) / 2)
        if peak.carbons == c + direction * k:
            return off < _WITH_ION
        if (
            peak.sure
            or k > 2
            or k < min(stride, abs(b - a))
            or direction * math.log(end.width / peak.width) > _NARROWER
        ):
            return False
        by_widths = stride * _resolution(end, peak) / _resolution(chain[b], end)
        return abs(math.log(by_widths / k)) < _BY_WIDTHS and off < (_SAME_STRIDE if k == stride else _OTHER_STRIDE)

    for k in range(1, min(4, c - 1 if direction < 0 else 4) + 1):
        if fitting := [peak for peak in beyond if fits(peak, k)]:
            peak = _outstanding(fitting)
            passed = beyond[: beyond.index(peak)] if peak else []
            in_doubt = peak is None or any(each.height > peak.height / 2 and not each.sure for each in passed)
            return {c + direction * k: peak} if peak and (peak.carbons == c + direction * k or not in_doubt) else {}
    return {}


def _resolution(one: Homologue, other: Homologue) -> float:
    return abs(other.rt_min - one.rt_min) / (one.width + other.width)


def _next_inside(chain: Chain, peaks: Sequence[Homologue]) -> Chain:
    """A member in a gap, if just one peak lies at a whole carbon number on the curve through the markers around it."""
    numbers = list(chain)
    for place, (low, high) in enumerate(pairwise(numbers)):
        first, last = chain[low], chain[high]
        least = TRACE * min(first.height, last.height)
        inside = (
            [p for p in peaks if first.rt_min < p.rt_min < last.rt_min and p.height > least] if high - low > 1 else []
        )
        around = {n: chain[n].rt_min for n in numbers[max(place - 1, 0) : place + 3]}
        for n in range(low + 1, high) if inside else ():
            expected, step = _through(around, n), (last.rt_min - first.rt_min) / (high - low)
            fitting = [
                peak
                for peak in inside
                if abs(peak.rt_min - expected) < step * (2 * _BETWEEN if peak.carbons == n else _BETWEEN)
                and (peak.carbons == n or not peak.sure)
            ]
            if fitting and (peak := _outstanding(fitting)):
                return {n: peak}
    return {}


def _through(times: dict[int, float], n: int) -> float:
    """The time at n carbons on the polynomial through these markers, in Lagrange's form."""
    return sum(t * math.prod((n - j) / (i - j) for j in times if j != i) for i, t in times.items())


def _outstanding(rivals: Sequence[Homologue]) -> Homologue | None:
    """The highest, unless another is half as high."""
    highest, *others = sorted(rivals, key=lambda peak: -peak.height)
    return None if others and others[0].height > highest.height / 2 else highest


def is_evenly_resolved(chain: Chain) -> bool:
    """Whether the resolution per carbon changes as little along it as it does where the numbers are right."""
    per_carbon = [_resolution(chain[low], chain[high]) / (high - low) for low, high in pairwise(chain)]
    return all(abs(math.log(after / before)) < 2 * _BY_WIDTHS for before, after in pairwise(per_carbon))


def left_out(chain: Chain, peaks: Sequence[Homologue]) -> list[Homologue]:
    """The peaks that are large enough to be markers and got no number. What comes long before is the solvent's."""
    markers = list(chain.values())
    least = 3 * TRACE * median(peak.height for peak in markers)
    return [p for p in peaks if p not in markers and least < p.height < _SOLVENT * markers[0].height]


def without_traces(peaks: Sequence[Homologue]) -> list[Homologue]:
    """The peaks that could be markers by their height alone. The highest may be the solvent."""
    heights = sorted((peak.height for peak in peaks), reverse=True)
    usual = heights[min(2, len(heights) - 1)] if heights else 0
    return [peak for peak in peaks if _LAST_TRACE * usual < peak.height < _SOLVENT * usual]
