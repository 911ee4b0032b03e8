"""The geometry of the site's charts; templates/charts.html draws them.

Places across a chart are percentages, so that it fits any screen while its text and marks keep their size.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple

from rilib.retention.scales import units_per_alkane_unit
from rilib.store.site import SourceValue

_MOST_PEAKS = 600
_PEAKS_TO_TRY = 100  # the strongest, for a label
_MOST_LABELS = 10
# In per cent of the base peak.
_LOWEST_DRAWN = 0.1
_LOWEST_LABELLED = 2
# In per cent of the chart's width.
_BETWEEN_LABELS = 4
_BETWEEN_LABELS_ON_PHONE = 15
_FROM_STRONGER_PEAK = 1.5
_MZ_MARGIN = 8
_USUAL_TOLERANCE = 10  # alkane units; sets the axis where there is no consensus
_WILD_TOLERANCES = 4  # a value further from the centre goes off scale
_WILD_OFFSET = 2.5  # times the ninth decile of a source's deltas; a larger one goes off scale


class Window(NamedTuple):
    ri: float
    tolerance: float


class Value(NamedTuple):
    source_id: int
    source: str
    ri: float
    status: str
    scale: str


class Peak(NamedTuple):
    mz: float
    height: float


@dataclass(frozen=True)
class Axis:
    """Maps `low` to `high` on `start` to `end`. What lies beyond goes to a margin, and is to be marked as off scale."""

    low: float
    high: float
    start: float = 3.0
    end: float = 97.0

    def at(self, value: float) -> float:
        if not self.holds(value):
            return self.start / 4 if value < self.low else 100 - (100 - self.end) / 4
        return round(self.start + (value - self.low) / (self.high - self.low) * (self.end - self.start), 2)

    def holds(self, value: float) -> bool:
        return self.low <= value <= self.high

    def ticks(self, most: int = 6) -> list[float]:
        rough = (self.high - self.low) / most
        power = 10 ** math.floor(math.log10(rough))
        step = next(power * each for each in (1, 2, 5, 10) if power * each >= rough)
        return [step * each for each in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]


@dataclass(frozen=True)
class Line:
    """One source's measurements in a chart. Equal values of one kind share a mark."""

    source: str
    source_id: int
    middle: float
    n: int
    marks: list[tuple[float, str]]  # RI, and: used, beyond (the window), left or right (off scale), excluded, estimated


@dataclass(frozen=True)
class Spectrum:
    axis: Axis
    peaks: list[Peak]  # in per cent of the base peak
    labelled: list[Peak]

    def is_crowded(self, place: int) -> bool:
        """Whether, on a phone, this label would run into a stronger peak's."""
        *stronger, here = (self.axis.at(mz) for mz, _ in self.labelled[: place + 1])
        return any(abs(here - other) < _BETWEEN_LABELS_ON_PHONE for other in stronger)


def around(ri: float, windows: Iterable[Window]) -> Axis:
    """The axis of a search: the queried RI in the middle, and room for every candidate's window."""
    reach = max((abs(each.ri - ri) + each.tolerance for each in windows), default=1.0) * 1.01
    return Axis(ri - reach, ri + reach, 2, 98)


def by_source(values: Sequence[Value], consensus: Window | None) -> tuple[Axis, list[Line]]:
    """Lay out a line for each source, lowest first. A wild value goes off scale rather than squeeze the others."""
    centre, tolerance = consensus or Window(
        median(each.ri for each in values), _USUAL_TOLERANCE * units_per_alkane_unit(values[0].scale)
    )
    distances = [abs(each.ri - centre) for each in values]
    reach = 1.1 * max([1.3 * tolerance, *(each for each in distances if each <= _WILD_TOLERANCES * tolerance)])
    axis = Axis(centre - reach, centre + reach, 5, 95)
    grouped: dict[int, list[Value]] = {}
    for each in values:
        grouped.setdefault(each.source_id, []).append(each)
    lines = [
        Line(
            source=own[0].source,
            source_id=source_id,
            middle=median(each.ri for each in own),
            n=len(own),
            marks=sorted({(round(each.ri, 1), _kind(each, consensus, axis)) for each in own}),
        )
        for source_id, own in grouped.items()
    ]
    return axis, sorted(lines, key=lambda line: (line.middle, line.source))


def _kind(value: Value, consensus: Window | None, axis: Axis) -> str:
    if value.status != "used":
        return "excluded" if value.status == "excluded" else "estimated"
    if not axis.holds(value.ri):
        return "left" if value.ri < axis.low else "right"
    return "beyond" if consensus and abs(value.ri - consensus.ri) > consensus.tolerance else "used"


def offsets(points: Sequence[SourceValue]) -> tuple[Axis, Axis]:
    """The axes of a source's `delta` against `ri`. The second holds zero and nine in ten of the points."""
    low, high = min(each.ri for each in points), max(each.ri for each in points)
    margin = 0.03 * (high - low) or 10.0
    sizes = sorted(abs(each.delta) for each in points)
    ninth_decile = sizes[int(0.9 * (len(sizes) - 1))]
    largest_shown = max(size for size in sizes if size <= _WILD_OFFSET * ninth_decile)
    reach = 1.15 * max(largest_shown, min(each.tolerance for each in points) / 2)
    return Axis(low - margin, high + margin, 0, 100), Axis(-reach, reach, 7, 93)


def spectrum(text: str) -> Spectrum | None:
    """The strongest peaks of a spectrum as it is stored; None if it has none."""
    stored = [Peak(float(mz), float(height)) for mz, _, height in (pair.partition(":") for pair in text.split())]
    strongest = sorted((peak for peak in stored if 0 < peak.height < math.inf), key=lambda peak: -peak.height)
    if not strongest:
        return None
    scaled = [Peak(mz, round(100 * height / strongest[0].height, 1)) for mz, height in strongest[:_MOST_PEAKS]]
    peaks = [peak for peak in scaled if peak.height >= _LOWEST_DRAWN]
    low, high = min(peak.mz for peak in peaks), max(peak.mz for peak in peaks)
    axis = Axis(max(0, low - _MZ_MARGIN), high + _MZ_MARGIN, 0, 100)
    return Spectrum(axis, peaks, _labelled(peaks, axis))


def _labelled(strongest_first: Sequence[Peak], axis: Axis) -> list[Peak]:
    """Choose the peaks to label: those that stand clear of the stronger peaks and their labels."""

    def is_clear(peak: Peak, others: Sequence[Peak], gap: float) -> bool:
        return all(abs(axis.at(peak.mz) - axis.at(other.mz)) > gap for other in others)

    labelled: list[Peak] = []
    for place, peak in enumerate(strongest_first[:_PEAKS_TO_TRY]):
        if (
            peak.height >= _LOWEST_LABELLED
            and is_clear(peak, labelled, _BETWEEN_LABELS)
            and is_clear(peak, strongest_first[:place], _FROM_STRONGER_PEAK)
        ):
            labelled.append(peak)
    return labelled[:_MOST_LABELS]
