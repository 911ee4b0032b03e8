"""Control charts, and the report of `rilib qc`."""

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rilib.charts.figure import ACCENT, ALERT, BAND, INK, MUTED, new_figure, save, shortened, write_page
from rilib.model.options import PathLike
from rilib.stats.control import FEWEST_POINTS, ControlChart

_MOST_METHODS = 6  # in one figure
_MOST_PANELS = 12  # small charts in one figure
_PANELS_ACROSS = 3


class Chart(Protocol):
    """A chart as studies/qc makes it. `points` has `value`, and `time`: days since 1970 if dated, or else a count."""

    @property
    def name(self) -> str: ...
    @property
    def unit(self) -> str: ...
    @property
    def dated(self) -> bool: ...
    @property
    def kinds(self) -> list[str]: ...
    @property
    def points(self) -> pd.DataFrame: ...
    @property
    def fit(self) -> ControlChart: ...


def plot(methods: Sequence[tuple[str, Sequence[Chart], Sequence[Chart]]], path: PathLike) -> None:
    """Draw two charts for each method, given as its title, marker charts and control charts.

    Of each kind, it draws the first chart that shows a fault, or else the first.
    """
    shown = methods[:_MOST_METHODS]
    title = "Control charts" + (f": {len(shown)} of {len(methods)} methods" if len(methods) > len(shown) else "")
    figure, axes = new_figure(len(shown), 2, size=(11, 0.6 + 2.6 * len(shown)), title=title)
    for (method, *both), pair in zip(shown, zip(axes[::2], axes[1::2], strict=True), strict=True):
        for panel, charts in zip(pair, both, strict=True):
            panel.set_visible(bool(charts))
            if charts:
                chart = next((each for each in charts if each.kinds), charts[0])
                _draw(panel, chart, f"{shortened(method, 40)}: {shortened(chart.name)}", small=False)
    save(figure, path)


def report(methods: Sequence[object], path: PathLike) -> None:
    """Write the HTML report. Each of `methods` is a `Health` of studies/qc, which the template reads."""
    write_page(path, "qc.html", title="Instrument and column health", methods=methods, large=_large, small=_small)


def _large(chart: Chart) -> Figure:
    figure, (axes,) = new_figure(size=(9.5, 2.7))
    _draw(axes, chart, chart.name, small=False)
    return figure


def _small(charts: Sequence[Chart]) -> Figure:
    """Draw a small panel for each chart. If they are too many, those with faults or outliers come first."""
    spread = set(np.linspace(0, len(charts) - 1, _MOST_PANELS).round().astype(int).tolist())
    telling = sorted(
        range(len(charts)), key=lambda at: (not charts[at].kinds, not charts[at].fit.outliers, at not in spread)
    )
    shown = [charts[at] for at in sorted(telling[:_MOST_PANELS])]
    rows = math.ceil(len(shown) / _PANELS_ACROSS)
    figure, axes = new_figure(rows, _PANELS_ACROSS, size=(9.5, 0.2 + 1.45 * rows), sharex=True)
    for at, panel in enumerate(axes):
        panel.set_visible(at < len(shown))
        if at < len(shown):
            _draw(panel, shown[at], shortened(shown[at].name, 26), small=True)
            panel.tick_params(labelbottom=at >= len(shown) - _PANELS_ACROSS)
    return figure


def _draw(axes: Axes, chart: Chart, title: str, *, small: bool) -> None:
    fit, time, values = chart.fit, chart.points["time"].to_numpy(), chart.points["value"].to_numpy()
    if len(values) >= FEWEST_POINTS:
        axes.axhspan(fit.centre - 3 * fit.sd, fit.centre + 3 * fit.sd, color=BAND, alpha=0.6, linewidth=0)
    axes.axhline(fit.centre, color=MUTED, linewidth=0.7)
    size = 2.5 if small or len(values) > 100 else 4
    axes.plot(time, values, "o-", color=ACCENT, markersize=size, markeredgewidth=0, linewidth=0.5)
    if fit.patterns:
        axes.plot(time, fit.fitted, "--", color=ALERT, linewidth=1.2)
    far = list(fit.outliers)
    axes.plot(time[far], values[far], "D", color=ALERT, markersize=size + 2, markeredgewidth=0)
    axes.set_title(title, loc="left", fontsize=9, color=INK, fontweight="bold")
    axes.set_title(", ".join(chart.kinds), loc="right", fontsize=9, color=ALERT)
    axes.yaxis.set_major_locator(MaxNLocator(4 if small else 6, steps=(1, 2, 5, 10)))
    axes.tick_params(labelsize=8)
    axes.margins(y=0.15)
    _label_time(axes, chart.dated, small=small)
    if np.ptp(time) == 0 and not small:
        axes.set_xlim(time[0] - 2, time[0] + 2)
    if not small:
        axes.set(ylabel=chart.unit, xlabel="" if chart.dated else "order of injection")


def _label_time(axes: Axes, dated: bool, *, small: bool) -> None:
    if dated:
        dates = AutoDateLocator(minticks=2, maxticks=5 if small else 9)  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_locator(dates)
        axes.xaxis.set_major_formatter(ConciseDateFormatter(dates, show_offset=not small))  # type: ignore[no-untyped-call]
    else:
        axes.xaxis.set_major_locator(MaxNLocator(5 if small else 10, integer=True, min_n_ticks=1))
