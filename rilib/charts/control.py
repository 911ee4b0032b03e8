"""Control charts, and the report of `rilib qc`."""

import math
from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rilib.charts.figure import ACCENT, ALERT, BAND, INK, MUTED, legend_entries, new_figure, save, shortened, write_page
from rilib.model.options import PathLike
from rilib.stats.control import FEWEST_POINTS, ControlChart
from rilib.stats.groups import Bools, Floats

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
    def is_shift(self) -> bool: ...
    @property
    def kinds(self) -> list[str]: ...
    @property
    def points(self) -> pd.DataFrame: ...
    @property
    def fit(self) -> ControlChart: ...


class Check(Protocol):
    """A `series` by time and its `limit`. `bounds` are the limit's lines, and `past` marks the points beyond them."""

    @property
    def title(self) -> str: ...
    @property
    def series(self) -> pd.Series: ...
    @property
    def limit(self) -> float: ...
    @property
    def unit(self) -> str: ...
    @property
    def bounds(self) -> list[Floats]: ...
    @property
    def past(self) -> Bools: ...


class Panel(Protocol):
    @property
    def chart(self) -> Chart: ...
    @property
    def check(self) -> Check | None: ...


def plot(methods: Sequence[tuple[str, Sequence[Panel]]], path: PathLike) -> None:
    """Draw each method, given as its title and its panels, the most telling first. The fewer methods, the more each."""
    shown = methods[:_MOST_METHODS]
    title = "Control charts" + (f": {len(shown)} of {len(methods)} methods" if len(methods) > len(shown) else "")
    rows = [
        (method, panels[first : first + 2])
        for method, panels in shown
        for first in range(0, len(panels), 2)[: _MOST_METHODS // len(shown)]
    ]
    figure, axes = new_figure(len(rows), 2, size=(11, 0.6 + 3 * len(rows)), title=title)
    for (method, panels), pair in zip(rows, zip(axes[::2], axes[1::2], strict=True), strict=True):
        pair[1].set_visible(len(panels) > 1)
        for each, panel in zip(pair, panels, strict=False):
            _draw_large(each, panel.chart, panel.check, f"{shortened(method, 30)}: {shortened(panel.chart.name)}")
    save(figure, path)


def alone(panel: Panel) -> Figure:
    """Draw one panel, narrow enough to be read on a phone."""
    figure, (axes,) = new_figure(size=(4.9, 3.1))
    _draw_large(axes, panel.chart, panel.check, shortened(panel.chart.name))
    return figure


def report(methods: Sequence[object], path: PathLike) -> None:
    """Write the HTML report. Each of `methods` is a `Health` of studies/qc, which the template reads."""
    write_page(path, "qc.html", title="Instrument and column health", methods=methods, large=_large, small=_small)


def _large(chart: Chart, check: Check | None = None) -> Figure:
    figure, (axes,) = new_figure(size=(9.5, 2.9))
    _draw_large(axes, chart, check, chart.name, legend_columns=5)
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
            _draw_chart(panel, shown[at], small=True)
            _frame(panel, shown[at], shortened(shown[at].name, 26), small=True)
            panel.tick_params(labelbottom=at >= len(shown) - _PANELS_ACROSS)
    return figure


def _draw_large(axes: Axes, chart: Chart, check: Check | None, title: str, legend_columns: int = 4) -> None:
    if check:
        _draw_check(axes, check)
    else:
        _draw_chart(axes, chart, small=False)
    _frame(axes, chart, title, small=False)
    if np.ptp(time := chart.points["time"].to_numpy()) == 0:
        axes.set_xlim(time[0] - 2, time[0] + 2)
    axes.set_xlabel("" if chart.dated else "order of injection")
    entries = legend_entries(axes)
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (0, -0.2), "borderpad": 0, "borderaxespad": 0}
    axes.legend(
        entries.values(),
        entries,
        ncols=legend_columns,
        frameon=False,
        fontsize=8.5,
        columnspacing=1,
        handlelength=1.5,
        **place,
    )


def _draw_chart(axes: Axes, chart: Chart, *, small: bool) -> None:
    fit, time, values = chart.fit, chart.points["time"].to_numpy(), chart.points["value"].to_numpy()
    size = 2.5 if small or len(values) > 100 else 4
    axes.plot(time, values, "o-", color=ACCENT, markersize=size, markeredgewidth=0, linewidth=0.5, label="measured")
    axes.axhline(fit.centre, color=MUTED, linewidth=0.7, label="starting level" if fit.patterns else "mean")
    if len(values) >= FEWEST_POINTS:
        low, high = fit.centre - 3 * fit.sd, fit.centre + 3 * fit.sd
        axes.axhspan(low, high, color=BAND, alpha=0.6, linewidth=0, label="± 3 SD")
    if fit.patterns:
        style = "steps-post" if chart.kinds == ["step"] else "default"
        axes.plot(time, fit.fitted, "--", color=ALERT, linewidth=1.2, drawstyle=style, label="pattern found")
    if far := list(fit.outliers):
        axes.plot(time[far], values[far], "D", color=ALERT, markersize=size + 2, label="out of line")
    axes.set_title(", ".join(chart.kinds), loc="right", fontsize=9, color=ALERT)
    if not small:
        axes.set_ylabel(f"shift from the usual, {chart.unit}" if chart.is_shift else chart.unit)


def _draw_check(axes: Axes, check: Check) -> None:
    time, values = check.series.index.to_numpy(float), check.series.to_numpy(float)
    axes.plot(time, values, "o", color=ACCENT, markersize=4, markeredgewidth=0, label="measured")
    limit = f"limit: {'± ' if len(check.bounds) > 1 else ''}{check.limit:g} {check.unit}"
    for line in check.bounds:
        style: dict[str, Any] = {"color": ALERT, "linestyle": "--", "linewidth": 1.2, "label": limit}
        if np.ptp(line):
            axes.plot(time, line, **style)
        else:
            axes.axhline(line[0], **style)
    if (past := check.past).any():
        axes.plot(time[past], values[past], "D", color=ALERT, markersize=5, label="beyond it")
    axes.set_title(check.title, loc="right", fontsize=9, color=MUTED)
    axes.set_ylabel(str(check.series.name))


def _frame(axes: Axes, chart: Chart, title: str, *, small: bool) -> None:
    axes.set_title(title, loc="left", fontsize=9, color=INK, fontweight="bold")
    axes.yaxis.set_major_locator(MaxNLocator(4 if small else 6, steps=(1, 2, 5, 10)))
    axes.tick_params(labelsize=8)
    axes.margins(y=0.15)
    _label_time(axes, chart.dated, small=small)


def _label_time(axes: Axes, dated: bool, *, small: bool) -> None:
    if dated:
        dates = AutoDateLocator(minticks=2, maxticks=5 if small else 7)  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_locator(dates)
        axes.xaxis.set_major_formatter(ConciseDateFormatter(dates, show_offset=not small))  # type: ignore[no-untyped-call]
    else:
        axes.xaxis.set_major_locator(MaxNLocator(5 if small else 10, integer=True, min_n_ticks=1))
