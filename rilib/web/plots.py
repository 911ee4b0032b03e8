"""The geometry of the site's charts; templates/charts.html draws them.

Places across a chart are percentages, so that it fits any screen while its text and marks keep their size.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import median

from rilib.model.report import Row
from rilib.retention.scales import units_per_alkane_unit

_LABELLED_PEAKS = 10
_MOST_PEAKS = 600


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
    """One source's measurements in a chart: one of each value and kind."""

    source: str
    source_id: int
    middle: float
    n: int
    marks: list[tuple[float, str]]  # RI, and: used, beyond (the window), left or right (off scale), excluded, estimated


@dataclass(frozen=True)
class Spectrum:
    axis: Axis
    peaks: list[tuple[float, float]]  # m/z, and per cent of the base peak
    labelled: list[tuple[float, float]]

    def is_crowded(self, place: int) -> bool:
        """Whether, on a phone, this label would run into a stronger peak's."""
        *stronger, here = (self.axis.at(mz) for mz, _ in self.labelled[: place + 1])
        return any(abs(here - other) < 15 for other in stronger)


def around(ri: float, candidates: Iterable[Row]) -> Axis:
    """The query in the middle, and room for every candidate's window."""
    reach = max((abs(row["ri"] - ri) + row["tolerance"] for row in candidates), default=1.0) * 1.01
    return Axis(ri - reach, ri + reach, 2, 98)


def by_source(values: Sequence[Row], consensus: Row | None) -> tuple[Axis, list[Line]]:
    """A line for each source, lowest first. One wild value must not squeeze all the others into a dot."""
    ris = [row["ri"] for row in values]
    centre = consensus["ri"] if consensus else median(ris)
    width = consensus["tolerance"] if consensus else 10 * units_per_alkane_unit(values[0]["scale"])
    reach = 1.1 * max([1.3 * width, *(abs(ri - centre) for ri in ris if abs(ri - centre) <= 4 * width)])
    axis = Axis(centre - reach, centre + reach, 5, 95)
    grouped: dict[int, list[Row]] = {}
    for row in values:
        grouped.setdefault(row["source_id"], []).append(row)
    lines = [
        Line(
            rows[0]["source"],
            source_id,
            median(row["ri"] for row in rows),
            len(rows),
            sorted({(round(row["ri"], 1), _kind(row, consensus, axis)) for row in rows}),
        )
        for source_id, rows in grouped.items()
    ]
    return axis, sorted(lines, key=lambda line: (line.middle, line.source))


def _kind(row: Row, consensus: Row | None, axis: Axis) -> str:
    if row["status"] != "used":
        return "excluded" if row["status"] == "excluded" else "estimated"
    if not axis.holds(row["ri"]):
        return "left" if row["ri"] < axis.low else "right"
    return "beyond" if consensus and abs(row["ri"] - consensus["ri"]) > consensus["tolerance"] else "used"


def offsets(points: Sequence[Row]) -> tuple[Axis, Axis]:
    """The axes of a source's `delta` against `ri`. The second holds zero and nine in ten of the points."""
    ris = [row["ri"] for row in points]
    sizes = sorted(abs(row["delta"]) for row in points)
    margin = 0.03 * (max(ris) - min(ris)) or 10.0
    usual = sizes[int(0.9 * (len(sizes) - 1))]
    reach = 1.15 * max([min(row["tolerance"] for row in points) / 2, *(size for size in sizes if size <= 2.5 * usual)])
    return Axis(min(ris) - margin, max(ris) + margin, 0, 100), Axis(-reach, reach, 7, 93)


def spectrum(text: str) -> Spectrum | None:
    """The strongest peaks, with a label on those that stand clear of a stronger one."""
    pairs = [(float(mz), float(height)) for mz, _, height in (pair.partition(":") for pair in text.split())]
    pairs = sorted((pair for pair in pairs if 0 < pair[1] < math.inf), key=lambda pair: -pair[1])[:_MOST_PEAKS]
    if not pairs:
        return None
    peaks = [(mz, round(100 * height / pairs[0][1], 1)) for mz, height in pairs]
    visible = [mz for mz, height in peaks if height >= 0.1]
    axis = Axis(max(0, min(visible) - 8), max(visible) + 8, 0, 100)
    labelled: list[tuple[float, float]] = []
    for place, (mz, height) in enumerate(peaks[:100]):
        clear = all(abs(axis.at(mz) - axis.at(other)) > 4 for other, _ in labelled)
        if clear and height >= 2 and all(abs(axis.at(mz) - axis.at(other)) > 1.5 for other, _ in peaks[:place]):
            labelled.append((mz, height))
    return Spectrum(axis, [peak for peak in peaks if peak[1] >= 0.1], labelled[:_LABELLED_PEAKS])
