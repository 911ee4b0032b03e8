"""Charts of how times become indices: a ladder and its spacing, a run's peaks on it, and a fit to anchors."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from rilib.charts.figure import ACCENT, ALERT, BAND, COLOURS, INK, LINES, MARKERS, MUTED, legend_entries, new_figure
from rilib.retention.anchors import AnchorFit
from rilib.retention.formulas import Floats
from rilib.retention.ladder import Ladder
from rilib.retention.scales import carbons_of
from rilib.retention.spacing import Suspect

_MOST_POINTS = 6000  # of a longer trace, the highest of every few is drawn
_MOST_NAMED = 6  # ladders that get a legend entry
_MOST_LABELS = 25  # of more markers than this, only some are labelled
_MOST_VECTOR_PEAKS = 5000  # more are drawn as an image, to keep a PDF or SVG small
_MOST_ANCHORS_NAMED = 12  # more names would overlap


class Chromatogram(NamedTuple):
    times: Floats
    current: Floats  # of all ions
    has_ion: NDArray[np.bool_]  # for each marker: whether its molecular ion numbered it


def draw(
    ladders: Mapping[Ladder, Sequence[Suspect]], peaks: Floats, chromatogram: Chromatogram | None = None
) -> Figure:
    """Draw each ladder's index against time, with its suspect markers, above the spacing of its markers.

    A third panel shows what the markers were picked from: a raw run's chromatogram, or else `peaks`, which has a row of
    time and size for each peak.
    """
    first = next(iter(ladders))
    title = f"{first.span}: {first.name}"[:90] if len(ladders) == 1 else f"{len(ladders)} ladders"
    panels = 3 if len(peaks) else 2
    heights = [2, 1, 2 if chromatogram else 1][:panels]
    figure, axes = new_figure(panels, size=(8.5, 2.2 + 1.8 * panels), title=title, sharex=True, height_ratios=heights)
    _draw_curves(axes[0], list(ladders))
    for number, (ladder, suspects) in enumerate(ladders.items()):
        _draw_spacing(axes[1], ladder, number)
        _mark_doubts(axes[0], ladder, suspects)
    if chromatogram:
        _draw_chromatogram(axes[2], first, chromatogram)
    elif len(peaks):
        _draw_sticks(axes[2], first, peaks)
    axes[-1].set_xlabel("Retention time (min)")
    _draw_legend(axes[0])
    return figure


def draw_peaks(ladders: Sequence[Ladder], times: Floats, indices: Floats) -> Figure:
    """Draw where a run's peaks fall on its ladder."""
    figure, [axes] = new_figure(size=(8.5, 5), title="Peaks on the ladder")
    _draw_curves(axes, ladders)
    no_ri, many = np.isnan(indices), len(times) > _MOST_VECTOR_PEAKS
    axes.plot(times[~no_ri], indices[~no_ri], "|", color=INK, markersize=9, label="peak", rasterized=many)
    if (no_ri & (times > 0)).any():
        along = axes.get_xaxis_transform()
        near_bottom = np.full(no_ri.sum(), 0.03)
        axes.plot(times[no_ri], near_bottom, "x", color=ALERT, transform=along, label="peak without an RI")
    axes.set_xlabel("Retention time (min)")
    _draw_legend(axes)
    return figure


def _style(number: int) -> dict[str, Any]:
    colours = [colour for colour in COLOURS if colour != ALERT]
    return {
        "color": colours[number % len(colours)],
        "marker": MARKERS[number % len(MARKERS)],
        "linestyle": LINES[number % len(LINES)],
    }


def _draw_curves(axes: Axes, ladders: Sequence[Ladder]) -> None:
    for number, ladder in enumerate(ladders):
        label = ladder.name if 1 < len(ladders) <= _MOST_NAMED else None
        axes.plot(ladder.times, ladder.indices, **_style(number), markersize=4, linewidth=1, label=label)
    fullest = max(ladders, key=lambda ladder: len(ladder.markers))
    for marker in fullest.markers[:: 1 + len(fullest.markers) // _MOST_LABELS]:
        at = (marker.rt_min, marker.index)
        axes.annotate(
            fullest.label(marker), at, (-4, 4), textcoords="offset points", ha="right", fontsize=7.5, color=INK
        )
    axes.set_ylabel(f"Index ({ladders[0].scale} scale)")
    axes.margins(0.06, 0.08)


def _draw_spacing(axes: Axes, ladder: Ladder, number: int) -> None:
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


def _draw_sticks(axes: Axes, ladder: Ladder, peaks: Floats) -> None:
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


def _draw_chromatogram(axes: Axes, ladder: Ladder, chromatogram: Chromatogram) -> None:
    """Draw the trace, scaled to the markers, so that a solvent's peak runs off the top."""
    times, current, has_ion = chromatogram
    starts = np.arange(0, len(times), 1 + len(times) // _MOST_POINTS)
    axes.plot(times[starts], np.maximum.reduceat(current, starts), color=MUTED, linewidth=0.6)
    at = np.searchsorted(times, ladder.times).clip(1, len(times) - 1)
    heights = np.maximum(current[at - 1], current[at])
    for which, fill, label in ((has_ion, ACCENT, "numbered by molecular ion"), (~has_ion, "white", "by spacing")):
        if which.any():
            axes.plot(ladder.times[which], heights[which], "o", color=ACCENT, mfc=fill, markersize=4, label=label)
    for marker, height in zip(ladder.markers, heights, strict=True):
        place = (marker.rt_min, height)
        axes.annotate(
            ladder.label(marker), place, (0, 5), textcoords="offset points", ha="center", rotation=90, size=7, color=INK
        )
    axes.set_ylim(0, 1.45 * heights.max())
    axes.yaxis.set_major_formatter("{x:.2g}")
    axes.set_ylabel("Total ion current")
    axes.legend(frameon=False, loc="upper right", ncols=2, fontsize=8, borderaxespad=0)


def _draw_legend(axes: Axes) -> None:
    if entries := legend_entries(axes):
        axes.legend(entries.values(), entries.keys(), frameon=False, loc="upper left")


def draw_anchor_fit(fit: AnchorFit, names: Sequence[str], peak_times: Floats) -> Figure:
    """Draw the fit of index on time to a few known peaks, dashed where it is extrapolated, above its residuals."""
    title = f"RI estimated from {len(names)} anchors" + (f", S = {fit.s:.2f}" if fit.freedom else "")
    figure, (curve, residuals) = new_figure(2, size=(8.5, 6), title=title, sharex=True, height_ratios=[2, 1])
    every = np.concatenate([fit.times, peak_times[peak_times > 0]])
    whole, span = np.linspace(every.min(), every.max(), 200), np.linspace(fit.times.min(), fit.times.max(), 200)
    curve.plot(whole, fit.predict(whole), "--", color=ACCENT, linewidth=1)
    curve.plot(span, fit.predict(span), color=ACCENT, linewidth=1.2, label="fit")
    curve.plot(peak_times, fit.predict(peak_times), "|", color=MUTED, markersize=9, label="peak")
    curve.plot(fit.times, fit.indices, "o", color=INK, markersize=5, label="anchor")
    if len(names) <= _MOST_ANCHORS_NAMED:
        _name_anchors(curve, fit, names, middle=whole.mean())
    curve.set_ylabel("Retention index")
    curve.margins(y=0.08)
    curve.legend(frameon=False, loc="upper left")
    _draw_residuals(residuals, fit, whole)
    return figure


def _name_anchors(axes: Axes, fit: AnchorFit, names: Sequence[str], middle: float) -> None:
    """Write each name on the side towards the middle, so that it stays inside the chart."""
    for name, t, ri in zip(names, fit.times, fit.indices, strict=True):
        offset, side = ((-7, 5), "right") if t > middle else ((7, -9), "left")
        axes.annotate(name[:30], (t, ri), offset, textcoords="offset points", ha=side, fontsize=8, color=INK)


def _draw_residuals(axes: Axes, fit: AnchorFit, times: Floats) -> None:
    if fit.freedom:
        band = fit.half_width(times)
        axes.fill_between(times, -band, band, color=BAND, label="95% prediction interval")
        axes.legend(frameon=False, loc="lower left", bbox_to_anchor=(0, 0.97))
    axes.axhline(0, color=ACCENT, linewidth=1)
    axes.plot(fit.times, fit.indices - fit.predict(fit.times), "o", color=INK, markersize=5)
    axes.set(xlabel="Retention time (min)", ylabel="Anchor minus fit")
