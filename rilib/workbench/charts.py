"""The workbench's charts: the one that explains a flag, and those that a job draws to a file."""

import base64
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple, TypeVar

from rilib.model.record_types import Measurement
from rilib.model.report import Row
from rilib.store import consensus, measurements
from rilib.store.consensus import statistics_of
from rilib.store.db import Db
from rilib.web import plots

T = TypeVar("T")

# These rules doubt the consensus itself, so their chart shows the expected value in its place.
_AGAINST_EXPECTED = ("marker_index", "homologous_series", "implausible_structure", "unlike_class")
_MOST_POINTS = 1500


@dataclass(frozen=True)
class BySource:
    """A compound's values by source, as the site draws them on its page."""

    first: Measurement
    consensus: plots.Window | None
    axis: plots.Axis
    lines: list[plots.Line]
    is_expected: bool


class Point(NamedTuple):
    x: float
    y: float
    name: str
    flagged: bool


@dataclass(frozen=True)
class Scatter:
    points: list[Point]
    across: plots.Axis
    up: plots.Axis
    x_name: str
    caption: str


def flag_chart(db: Db, flag: Row, values: Sequence[Measurement]) -> BySource | Scatter | None:
    """Choose a flag's chart: a run's elution order, one compound by source, or a source against the consensus."""
    if not (values := [each for each in values if each.ri]):
        return None
    if flag["rule"] == "elution_order" and values[0].run_id:
        return _elution_order(db, values)
    if len({(each.analyte_id, each.conditions) for each in values}) == 1:
        return _by_source(db, flag, values)
    return _offsets(db, values)


def _by_source(db: Db, flag: Row, flagged: Sequence[Measurement]) -> BySource:
    first = flagged[0]
    is_expected = flag["rule"] in _AGAINST_EXPECTED and "expected" in flag["evidence"]
    own = [each for each in statistics_of(db, [first.analyte_id]) if each.conditions == first.conditions]
    is_settled = (first.analyte_id, first.conditions) in consensus.indices_of(db, [first.analyte_id])
    window = plots.Window(own[0].ri, own[0].tolerance) if is_settled else None
    in_view = window
    if is_expected:
        expected = flag["evidence"]["expected"]
        window = plots.Window(expected, flag["evidence"].get("high", expected) - expected)
        in_view = plots.Window(expected, max(window.tolerance, abs((first.ri or 0) - expected), 1))
    values = [
        plots.Value(each.source_id, each.source, each.ri, each.status, each.scale)
        for each in measurements.of_analytes(db, [first.analyte_id])
        if each.ri and each.conditions == first.conditions and each.status != "withdrawn"
    ]
    if not in_view:  # a dispute, whose sides must all be on the axis
        low, high = (end(each.ri or 0 for each in flagged) for end in (min, max))
        in_view = plots.Window((low + high) / 2, max((high - low) / 2, 1))
    axis, lines = plots.by_source(values, in_view)
    doubted = {(each.source_id, round(each.ri or 0, 1)) for each in flagged}
    for line in lines:
        line.marks[:] = [(ri, "flagged" if (line.source_id, ri) in doubted else kind) for ri, kind in line.marks]
    return BySource(first, window, axis, lines, is_expected)


def _elution_order(db: Db, flagged: Sequence[Measurement]) -> Scatter | None:
    run = measurements.in_force(db, run_id=flagged[0].run_id)
    points = [Point(each.rt_min, each.ri, each.name, each in flagged) for each in run if each.ri and each.rt_min]
    return _scatter(points, [], "min", "The run's RIs against their retention times. They should rise together.")


def _offsets(db: Db, flagged: Sequence[Measurement]) -> Scatter | None:
    first, ids = flagged[0], {each.measurement_id for each in flagged}
    values = measurements.in_force(db, source_id=first.source_id, phase_family=first.phase_family)
    centres = consensus.indices_of(db, {each.analyte_id for each in values})
    points = [
        Point(each.ri, each.ri - centre, each.name, each.measurement_id in ids)
        for each in values
        if each.ri
        and each.conditions == first.conditions
        and (centre := centres.get((each.analyte_id, each.conditions)))
    ]
    caption = f"Each value of {first.source} on {first.phase_family}, minus its consensus."
    return _scatter(points, [0.0], "RI", caption)


def _scatter(points: list[Point], also_on_y: list[float], x_name: str, caption: str) -> Scatter | None:
    """Lay out the points, or an even sample if there are too many. The flagged ones are drawn last."""
    if not points:
        return None
    groups = [[each for each in points if each.flagged == flagged] for flagged in (False, True)]
    shown = [each for group in groups for each in group[:: len(group) // _MOST_POINTS + 1]]
    return Scatter(
        shown, _axis([each.x for each in shown]), _axis([each.y for each in shown] + also_on_y), x_name, caption
    )


def _axis(values: Sequence[float]) -> plots.Axis:
    margin = 0.06 * (max(values) - min(values)) or 1.0
    return plots.Axis(min(values) - margin, max(values) + margin, 0, 100)


def with_chart(job: Callable[[Path], T]) -> tuple[T, str | None]:
    """Run a job that draws to the SVG file that it is given. Return its result, and the chart as an image's address.

    No script can run in an image, whatever names the chart holds.
    """
    with TemporaryDirectory(prefix="rilib-") as folder:
        result = job(file := Path(folder, "chart.svg"))
        image = "data:image/svg+xml;base64," + base64.b64encode(file.read_bytes()).decode() if file.exists() else None
        return result, image
