"""The chart of `rilib tabulate`: each run's peaks against their RI, joined into the table's rows."""

import math
from itertools import pairwise

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from rilib.charts.figure import ACCENT, ALERT, COLOURS, MUTED, new_figure, shortened

_ROWS_A_PANEL, _MOST_PANELS = 50, 8
_MOST_RUNS_NAMED = 25
_NAME_WIDTH = 0.011  # of the axis: the room that an upright name needs
_MANY_PEAKS = 20_000  # from so many on, a vector file holds them as a picture
_COLOURS = np.array([each for each in COLOURS if each not in (ALERT, MUTED)])


def draw_study(peaks: pd.DataFrame, table: pd.DataFrame, title: str) -> Figure:
    """Draw the runs one below another. A dot's size shows its area, and a line joins the peaks of a row.

    `peaks` has `sample run_number ri area row doubtful`, and `table` has `row name ri mean_percent`.
    """
    names = peaks.drop_duplicates("run_number").set_index("run_number")["sample"]
    peaks, table = peaks.dropna(subset="ri"), table.dropna(subset="row")
    share = peaks["area"].clip(lower=0) / peaks.groupby("run_number")["area"].transform("max")
    peaks = peaks.assign(size=(3 + 70 * np.sqrt(share)).fillna(12) * min(1, 25 / len(names)))
    panels = min(math.ceil(len(table) / _ROWS_A_PANEL) or 1, _MOST_PANELS)
    height = 1.6 + 0.13 * min(len(names), _MOST_RUNS_NAMED)
    figure, every = new_figure(panels, size=(12, 0.9 + panels * height), title=title)
    parts = np.array_split(np.sort(table["ri"].to_numpy()), panels)
    inner = [(before[-1] + after[0]) / 2 for before, after in pairwise(parts)]
    edges = [peaks["ri"].min() - 5, *inner, peaks["ri"].max() + 5]
    for axes, low, high in zip(every, edges, edges[1:], strict=False):
        margin = (high - low) / 100
        axes.set(xlim=(low - margin, high + margin), ylim=(len(names) - 0.3, -0.7))
        shown = names[:: math.ceil(len(names) / _MOST_RUNS_NAMED)]
        axes.set_yticks(shown.index, [shortened(name, 20) for name in shown], fontsize=7)
        axes.grid(False)
        _draw_peaks(axes, peaks[peaks["ri"].between(low - margin, high + margin)], len(peaks) > _MANY_PEAKS)
        _draw_names(axes, table[table["ri"].between(low, high)], (high - low) * _NAME_WIDTH)
    every[-1].set_xlabel("Retention index, as measured")
    figure.legend(*every[0].get_legend_handles_labels(), frameon=False, loc="outside lower center", ncols=3)
    return figure


def _draw_peaks(axes: Axes, peaks: pd.DataFrame, as_picture: bool) -> None:
    in_rows, left_out = peaks[peaks["row"].notna()], peaks[peaks["row"].isna()]
    row, points = in_rows["row"].to_numpy(int), in_rows[["ri", "run_number"]].to_numpy(float)
    lines = [points[row == each] for each in np.unique(row)]
    colours = _COLOURS[np.unique(row) % len(_COLOURS)]
    axes.add_collection(LineCollection(lines, colors=colours, linewidths=0.6, alpha=0.6, rasterized=as_picture))
    axes.scatter(
        in_rows["ri"],
        in_rows["run_number"],
        in_rows["size"],
        _COLOURS[row % len(_COLOURS)],
        lw=0,
        rasterized=as_picture,
    )
    axes.plot([], [], "o-", color=ACCENT, linewidth=0.6, ms=4, label="the peaks of one row")
    doubtful = in_rows[in_rows["doubtful"]]
    axes.plot(
        doubtful["ri"], doubtful["run_number"], "o", color=ALERT, mfc="none", mew=0.7, label="may belong elsewhere"
    )
    axes.plot(left_out["ri"], left_out["run_number"], "x", color=MUTED, ms=3, markeredgewidth=0.6, label="left out")


def _draw_names(axes: Axes, rows: pd.DataFrame, room: float) -> None:
    """Write each row's number and name above it: the named and the large first, as long as there is room."""
    labels: dict[float, str] = {}
    rows = rows.assign(is_named=rows["name"].notna()).sort_values(["is_named", "mean_percent"], ascending=False)
    for number, name, ri in rows[["row", "name", "ri"]].itertuples(index=False):
        nearby = (ri + step * room for step in (0, -0.3, 0.3, -0.6, 0.6))
        if free := [place for place in nearby if all(abs(place - other) >= room for other in labels)]:
            labels[free[0]] = f"{number}: {shortened(name, 20)}" if isinstance(name, str) else str(number)
    above = axes.secondary_xaxis("top")
    above.set_xticks(list(labels), list(labels.values()), rotation=90, fontsize=7)
    above.spines["top"].set_visible(False)
