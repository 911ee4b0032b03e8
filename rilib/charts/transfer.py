"""The charts of `rilib transfer`."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from rilib.charts.figure import ACCENT, ALERT, BAND, INK, MUTED, new_figure, save, shortened
from rilib.model.options import PathLike
from rilib.stats.mapping import Mapping

_MOST_NAMED = 6


def plot_mapping(pairs: pd.DataFrame, mapping: Mapping, old: str, new: str, path: PathLike) -> None:
    """Draw the shift from the old method to the new. `pairs` has `name before measured miss used`."""
    title = f"From {shortened(old, 36)} to {shortened(new, 36)}"
    figure, (top, bottom) = new_figure(2, size=(7.5, 5.2), title=title, sharex=True, height_ratios=(5, 2))
    grid = np.linspace(pairs["before"].min(), pairs["before"].max(), 200)
    fitted, width = mapping.predict(grid) - grid, mapping.half_width(grid)
    shift = pairs["measured"] - pairs["before"]
    used, misfits = pairs[pairs["used"]], pairs[~pairs["used"]]
    top.fill_between(grid, fitted - width, fitted + width, color=BAND, label="95% prediction band")
    top.plot(grid, fitted, color=INK, linewidth=1, label="mapping")
    top.plot(used["before"], shift[used.index], "o", color=ACCENT, markersize=4, label="shared compound")
    if len(misfits):
        top.plot(misfits["before"], shift[misfits.index], "D", color=ALERT, markersize=5, label="misfit, left out")
    for _, row in misfits.sort_values("miss", key=abs).tail(_MOST_NAMED).iterrows():
        side = 1 if row["before"] < grid.mean() else -1
        place, align = (row["before"], row["measured"] - row["before"]), "left" if side > 0 else "right"
        top.annotate(
            shortened(row["name"]), place, (6 * side, -3), textcoords="offset points", ha=align, size=8, color=ALERT
        )
    top.set_ylabel("new RI − old RI")
    top.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4, frameon=False, borderpad=0)
    _draw_misses(bottom, used, "old RI")
    save(figure, path)


def plot_conversion(markers: pd.DataFrame, scale: str, path: PathLike) -> None:
    """Draw each FAME's alkane RI (`ri`) against its own index (`before`). `markers` also has `name` and `miss`."""
    title = f"From the {scale} scale to the alkane scale"
    figure, (top, bottom) = new_figure(2, size=(7.5, 5.2), title=title, sharex=True, height_ratios=(5, 2))
    top.plot(markers["before"], markers["ri"], "o-", color=ACCENT, markersize=4, linewidth=1)
    for name, before, ri in markers[["name", "before", "ri"]].to_numpy():
        top.annotate(name, (before, ri), (-4, 4), textcoords="offset points", ha="right", size=8, color=INK)
    top.margins(0.07)
    top.set_ylabel("the FAME's alkane RI")
    _draw_misses(bottom, markers, f"{scale} index")
    save(figure, path)


def _draw_misses(axes: Axes, points: pd.DataFrame, label: str) -> None:
    axes.axhline(0, color=MUTED, linewidth=0.7)
    axes.vlines(points["before"], 0, points["miss"], color=ACCENT, linewidth=0.7)
    axes.plot(points["before"], points["miss"], "o", color=ACCENT, markersize=3)
    axes.set(xlabel=label, ylabel="miss when left out")
    axes.set_title(f"leave-one-out error {np.sqrt((points['miss'] ** 2).mean()):.2f}", loc="right", size=9, color=MUTED)
