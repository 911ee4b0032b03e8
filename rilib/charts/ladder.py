"""A ladder: index against time, the spacing that shows its faults, and the peaks that it was picked from."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rilib.charts.chromatogram import Chromatogram, draw_on
from rilib.charts.figure import ACCENT, ALERT, COLOURS, INK, LINES, MARKERS, MUTED, new_figure
from rilib.retention.formulas import Floats
from rilib.retention.ladder import Ladder
from rilib.retention.scales import carbons_of
from rilib.retention.spacing import Suspect

MOST_NAMED = 6  # ladders that get a legend entry
MOST_LABELS = 25  # of more markers than this, only some are labelled
MOST_VECTOR_PEAKS = 5000  # more are drawn as an image, to keep a PDF or SVG small


def draw(
    ladders: Mapping[Ladder, Sequence[Suspect]], peaks: Floats, chromatogram: Chromatogram | None = None
) -> Figure:
    """Each ladder with its suspect markers. `peaks` has a row of time and size for each peak of the raw list.

    A raw run's chromatogram takes their place.
    """
    first = next(iter(ladders))
    title = f"{first.span}: {first.name}"[:90] if len(ladders) == 1 else f"{len(ladders)} ladders"
    panels = 3 if len(peaks) else 2
    heights = [2, 1, 2 if chromatogram else 1][:panels]
    figure, axes = new_figure(panels, size=(8.5, 2.2 + 1.8 * panels), title=title, sharex=True, height_ratios=heights)
    _curves(axes[0], list(ladders))
    for number, (ladder, suspects) in enumerate(ladders.items()):
        _spacing(axes[1], ladder, number)
        _mark_doubts(axes[0], ladder, suspects)
    if chromatogram:
        draw_on(axes[2], first, chromatogram)
    elif len(peaks):
        _sticks(axes[2], first, peaks)
    axes[-1].set_xlabel("Retention time (min)")
    _legend(axes[0])
    return figure


def draw_peaks(ladders: Sequence[Ladder], times: Floats, indices: Floats) -> Figure:
    """Where a run's peaks fall on its ladder."""
    figure, [axes] = new_figure(size=(8.5, 5), title="Peaks on the ladder")
    _curves(axes, ladders)
    no_ri, many = np.isnan(indices), len(times) > MOST_VECTOR_PEAKS
    axes.plot(times[~no_ri], indices[~no_ri], "|", color=INK, markersize=9, label="peak", rasterized=many)
    if (no_ri & (times > 0)).any():
        along = axes.get_xaxis_transform()
        near_bottom = np.full(no_ri.sum(), 0.03)
        axes.plot(times[no_ri], near_bottom, "x", color=ALERT, transform=along, label="peak without an RI")
    axes.set_xlabel("Retention time (min)")
    _legend(axes)
    return figure


def _style(number: int) -> dict[str, Any]:
    colours = [colour for colour in COLOURS if colour != ALERT]
    return {
        "color": colours[number % len(colours)],
        "marker": MARKERS[number % len(MARKERS)],
        "linestyle": LINES[number % len(LINES)],
    }


def _curves(axes: Axes, ladders: Sequence[Ladder]) -> None:
    for number, ladder in enumerate(ladders):
        label = ladder.name if 1 < len(ladders) <= MOST_NAMED else None
        axes.plot(ladder.times, ladder.indices, **_style(number), markersize=4, linewidth=1, label=label)
    fullest = max(ladders, key=lambda ladder: len(ladder.markers))
    for marker in fullest.markers[:: 1 + len(fullest.markers) // MOST_LABELS]:
        at = (marker.rt_min, marker.index)
        axes.annotate(
            fullest.label(marker), at, (-4, 4), textcoords="offset points", ha="right", fontsize=7.5, color=INK
        )
    axes.set_ylabel(f"Index ({ladders[0].scale} scale)")
    axes.margins(0.06, 0.08)


def _spacing(axes: Axes, ladder: Ladder, number: int) -> None:
    carbons = [carbons_of(ladder.scale, marker.index) for marker in ladder.markers]
    steps = np.diff(ladder.indices) / 100 if None in carbons else np.diff(np.array(carbons))
    middles = (ladder.times[1:] + ladder.times[:-1]) / 2
    axes.plot(middles, np.diff(ladder.times) / steps, **_style(number), markersize=3, linewidth=1)
    axes.set_ylabel("Minutes per 100 units" if None in carbons else "Minutes per carbon")
    axes.set_ylim(0, 1.12 * axes.dataLim.ymax)


def _mark_doubts(axes: Axes, ladder: Ladder, suspects: Sequence[Suspect]) -> None:
    for suspect in suspects:
        at = (suspect.marker.rt_min, suspect.marker.index)
        axes.plot(*at, "o", markersize=11, markerfacecolor="none", color=ALERT, label="suspect marker")
        if suspect.expected_rt is not None:
            axes.plot(suspect.expected_rt, at[1], "+", markersize=8, color=ALERT, label="where it is expected")
    for marker in ladder.dropped:
        axes.plot(marker.rt_min, marker.index, "x", color=MUTED, label="dropped")


def _sticks(axes: Axes, ladder: Ladder, peaks: Floats) -> None:
    times, sizes = peaks.T
    used, floor = np.isin(times, ladder.times), sizes.min() / 2
    axes.set_yscale("log")
    axes.vlines(times[~used], floor, sizes[~used], color=MUTED, linewidth=0.7)
    axes.vlines(times[used], floor, sizes[used], color=ACCENT, linewidth=1.5)
    axes.plot(times[used], sizes[used], "o", color=ACCENT, markersize=4)
    axes.yaxis.set_major_formatter("{x:.0e}")
    axes.yaxis.set_minor_formatter("")
    axes.set_ylim(bottom=floor)
    axes.set_ylabel("Peak size\n(dots: markers)")


def _legend(axes: Axes) -> None:
    handles, labels = axes.get_legend_handles_labels()
    if entries := dict(zip(labels, handles, strict=True)):
        axes.legend(entries.values(), entries.keys(), frameon=False, loc="upper left")
