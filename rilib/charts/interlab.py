"""The charts and the report of an inter-laboratory study."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from rilib.charts.figure import ACCENT, ALERT, BAND, INK, MUTED, new_figure, save
from rilib.charts.page import shortened, write_page
from rilib.model.options import PathLike

_SYSTEM = ["phase_family", "scale", "regime"]
_MOST_NAMED = 30  # sources along an axis
_MOST_PLOTTED = 6  # parts in one figure
_REACH = 5  # scores beyond this are drawn at the edge


@dataclass(frozen=True)
class Part:
    """The study on one phase family, scale and regime, as the three tables of `rilib interlab --by`."""

    family: str
    conditions: str
    analytes: pd.DataFrame
    sources: pd.DataFrame
    results: pd.DataFrame


def parts(analytes: pd.DataFrame, sources: pd.DataFrame, results: pd.DataFrame) -> list[Part]:
    """The largest first."""
    found = []
    for (family, scale, regime), own in analytes.groupby(_SYSTEM):
        others = (table[(table[_SYSTEM] == [family, scale, regime]).all(axis=1)] for table in (sources, results))
        found.append(Part(str(family), f"{scale} scale, {regime}", own, *others))
    return sorted(found, key=lambda part: -len(part.results))


def plot(parts: list[Part], path: PathLike) -> None:
    """Precision and scores side by side, for each of the largest parts."""
    shown = parts[:_MOST_PLOTTED]
    title = "Inter-laboratory study" + (f": {len(shown)} of {len(parts)} phases" if len(parts) > len(shown) else "")
    figure, axes = new_figure(len(shown), 2, size=(11, 0.4 + 3.4 * len(shown)), title=title)
    for part, left, right in zip(shown, axes[::2], axes[1::2], strict=True):
        _draw_precision(left, part)
        _draw_scores(right, part)
        left.set_title(f"{part.family}, {part.conditions}", loc="left", fontsize=10, pad=20)
    save(figure, path)


def report(parts: list[Part], path: PathLike, title: str, sigma: float | None) -> None:
    write_page(
        path,
        "interlab.html",
        title=title,
        parts=parts,
        sigma=sigma,
        n_sources=len({source for part in parts for source in part.sources["source"]}),
        reach=_REACH,
        precision_figure=_precision_figure,
        mandel_figure=_mandel_figure,
    )


def _precision_figure(part: Part) -> Figure:
    figure, (axes,) = new_figure(size=(9.5, 3.2))
    _draw_precision(axes, part)
    return figure


def _draw_precision(axes: Axes, part: Part) -> None:
    analytes = part.analytes
    inflated = analytes["outliers"] + analytes["actions"] > 0
    for rows, column, label, marker, colour in (
        (analytes, "s_r", "repeatability SD", "+", MUTED),
        (analytes[~inflated], "s_R", "reproducibility SD", "o", ACCENT),
        (analytes[inflated], "s_R", "the same, with an outlier", "D", ALERT),
    ):
        if len(known := rows[rows[column] > 0]):
            size = (22 if len(analytes) < 100 else 11) * (1.4 if marker == "+" else 1)
            axes.scatter(
                known["assigned"],
                known[column],
                size,
                colour,
                marker=marker,
                label=label,
                linewidths=0.7 * (marker == "+"),
            )
    axes.set(xlabel="retention index", ylabel="index units")
    if axes.collections:
        axes.set_yscale("log")
        low, high = axes.get_ylim()
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 1000 * low else (1,)))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
        axes.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=3,
            frameon=False,
            borderpad=0,
            handletextpad=0,
            columnspacing=1,
        )


def _draw_scores(axes: Axes, part: Part) -> None:
    place, score = _by_source(axes, part), part.results["score"].clip(-_REACH, _REACH)
    axes.axhspan(-2, 2, color=BAND, zorder=0)
    for limit in (-3, 3):
        axes.axhline(limit, color=MUTED, linewidth=0.8, linestyle="--")
    _draw_points(axes, place, score, part.results["signal"] == "action")
    axes.set(ylabel=f"z-score (beyond ±{_REACH}: at the edge)", ylim=(-_REACH - 0.4, _REACH + 0.4))


def _mandel_figure(part: Part) -> Figure:
    """Mandel's h above k. The limits depend on the number of sources, so lines are drawn only where that is common."""
    statistics = ["h", "k"] if part.results["k_verdict"].notna().any() else ["h"]
    figure, panels = new_figure(len(statistics), size=(9.5, 0.8 + 2 * len(statistics)), sharex=True)
    for axes, name in zip(panels, statistics, strict=True):
        place = _by_source(axes, part)
        value = part.results[name].where(part.results[f"{name}_verdict"].notna())
        axes.axhline(0, color=INK, linewidth=0.6)
        if len(part.results) <= 600:
            axes.vlines(place, 0, value, color=ACCENT, linewidth=0.6, alpha=0.5)
        _draw_points(axes, place, value, part.results[f"{name}_verdict"] == "outlier")
        limits = part.analytes[[f"{name}_5", f"{name}_1"]].dropna().value_counts(normalize=True)
        if len(limits) and limits.iloc[0] >= 0.8:
            for limit, line in zip(limits.index[0], (":", "--"), strict=True):
                for side in (-1, 1) if name == "h" else (1,):
                    axes.axhline(side * limit, color=MUTED, linewidth=0.8, linestyle=line)
        axes.set_ylabel("h: the mean" if name == "h" else "k: the spread")
        axes.label_outer()
    return figure


def _by_source(axes: Axes, part: Part) -> pd.Series:
    """Lay the sources along the axis, and return each result's place: by index, within its source's stretch."""
    names = part.sources.sort_values("bias")["source"] if len(part.sources) > _MOST_NAMED else part.sources["source"]
    within = part.results.groupby("source")["assigned"]
    place = part.results["source"].map({name: at for at, name in enumerate(names)})
    axes.grid(False, axis="x")
    axes.set_xlim(-0.6, len(names) - 0.4)
    if len(names) > _MOST_NAMED:
        axes.set(xticks=[], xlabel=f"{len(names)} sources, from the lowest bias to the highest")
    else:
        slant = len(names) * max(map(len, names)) > 60
        labels = [shortened(name, 20) for name in names]
        axes.set_xticks(np.arange(len(names)), labels, rotation=45 * slant, ha="right" if slant else "center")
    return place + 0.75 * ((within.rank(method="first") - 0.5) / within.transform("size") - 0.5)


def _draw_points(axes: Axes, place: pd.Series, value: pd.Series, marked: pd.Series) -> None:
    size = 3.5 if len(place) <= 600 else 1.8
    axes.plot(place[~marked], value[~marked], "o", color=ACCENT, markersize=size, markeredgewidth=0)
    axes.plot(place[marked], value[marked], "D", color=ALERT, markersize=1.3 * size, markeredgewidth=0)
