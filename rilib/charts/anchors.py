"""The fit of index on time to a few known peaks, and how far each of them lies from it."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rilib.charts.figure import ACCENT, BAND, INK, MUTED, new_figure
from rilib.retention.anchors import AnchorFit
from rilib.retention.formulas import Floats

MOST_NAMED = 12  # anchors; more names would overlap


def draw(fit: AnchorFit, names: Sequence[str], peak_times: Floats) -> Figure:
    """The line is dashed where it is extrapolated."""
    title = f"RI estimated from {len(names)} anchors" + (f", S = {fit.s:.2f}" if fit.freedom else "")
    figure, (curve, residuals) = new_figure(2, size=(8.5, 6), title=title, sharex=True, height_ratios=[2, 1])
    every = np.concatenate([fit.times, peak_times[peak_times > 0]])
    whole, span = np.linspace(every.min(), every.max(), 200), np.linspace(fit.times.min(), fit.times.max(), 200)
    curve.plot(whole, fit.predict(whole), "--", color=ACCENT, linewidth=1)
    curve.plot(span, fit.predict(span), color=ACCENT, linewidth=1.2, label="fit")
    curve.plot(peak_times, fit.predict(peak_times), "|", color=MUTED, markersize=9, label="peak")
    curve.plot(fit.times, fit.indices, "o", color=INK, markersize=5, label="anchor")
    if len(names) <= MOST_NAMED:
        _name_anchors(curve, fit, names, middle=whole.mean())
    curve.set_ylabel("Retention index")
    curve.margins(y=0.08)
    curve.legend(frameon=False, loc="upper left")
    _residuals(residuals, fit, whole)
    return figure


def _name_anchors(axes: Axes, fit: AnchorFit, names: Sequence[str], middle: float) -> None:
    """Each name points towards the middle, so that it stays inside the chart."""
    for name, t, ri in zip(names, fit.times, fit.indices, strict=True):
        offset, side = ((-7, 5), "right") if t > middle else ((7, -9), "left")
        axes.annotate(name[:30], (t, ri), offset, textcoords="offset points", ha=side, fontsize=8, color=INK)


def _residuals(axes: Axes, fit: AnchorFit, times: Floats) -> None:
    if fit.freedom:
        band = fit.half_width(times)
        axes.fill_between(times, -band, band, color=BAND, label="95% prediction interval")
        axes.legend(frameon=False, loc="lower left", bbox_to_anchor=(0, 0.97))
    axes.axhline(0, color=ACCENT, linewidth=1)
    axes.plot(fit.times, fit.indices - fit.predict(fit.times), "o", color=INK, markersize=5)
    axes.set(xlabel="Retention time (min)", ylabel="Anchor minus fit")
