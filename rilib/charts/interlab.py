"""The charts and the report of an inter-laboratory study."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from rilib.charts.figure import ACCENT, ALERT, BAND, INK, MUTED, new_figure, save, shortened, write_page
from rilib.model.conditions import CONDITION_COLUMNS, Conditions
from rilib.model.options import PathLike

_MOST_NAMED = 30  # sources along an axis
_MOST_PLOTTED = 6  # sections in one figure
_MOST_WITH_STEMS = 600  # results; more are drawn as small dots alone
_MOSTLY = 0.8  # limits that this share of the analytes have in common are drawn as lines
_REACH = 5  # scores beyond this are drawn at the edge


@dataclass(frozen=True)
class Section:
    """The study under one set of conditions, as its three tables."""

    conditions: Conditions
    analytes: pd.DataFrame
    sources: pd.DataFrame
    results: pd.DataFrame

    @property
    def scale_and_regime(self) -> str:
        return f"{self.conditions.scale} scale, {self.conditions.oven}"


def sections(analytes: pd.DataFrame, sources: pd.DataFrame, results: pd.DataFrame) -> list[Section]:
    """Split the study's tables by their conditions, the largest section first."""
    found = []
    for _, own in analytes.groupby(CONDITION_COLUMNS, dropna=False):
        conditions = Conditions.of(own.iloc[0].to_dict())
        found.append(Section(conditions, own, conditions.rows_in(sources), conditions.rows_in(results)))
    return sorted(found, key=lambda section: -len(section.results))


def plot(sections: list[Section], path: PathLike) -> None:
    """Draw precision and scores side by side, for each of the largest sections."""
    shown = sections[:_MOST_PLOTTED]
    title = "Inter-laboratory study" + (
        f": {len(shown)} of {len(sections)} phases" if len(sections) > len(shown) else ""
    )
    figure, axes = new_figure(len(shown), 2, size=(11, 0.4 + 3.4 * len(shown)), title=title)
    for section, left, right in zip(shown, axes[::2], axes[1::2], strict=True):
        _draw_precision(left, section)
        _draw_scores(right, section)
        left.set_title(
            f"{section.conditions.phase_family}, {section.scale_and_regime}", loc="left", fontsize=10, pad=20
        )
    save(figure, path)


def report(sections: list[Section], path: PathLike, title: str, sigma: float | None) -> None:
    write_page(
        path,
        "interlab.html",
        title=title,
        sections=sections,
        sigma=sigma,
        n_sources=len({source for section in sections for source in section.sources["source"]}),
        reach=_REACH,
        precision_figure=_precision_figure,
        mandel_figure=_mandel_figure,
    )


def _precision_figure(section: Section) -> Figure:
    figure, (axes,) = new_figure(size=(9.5, 3.2))
    _draw_precision(axes, section)
    return figure


def _draw_precision(axes: Axes, section: Section) -> None:
    analytes = section.analytes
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
                linewidths=0.7 if marker == "+" else 0,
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


def _draw_scores(axes: Axes, section: Section) -> None:
    place, score = _by_source(axes, section), section.results["score"].clip(-_REACH, _REACH)
    axes.axhspan(-2, 2, color=BAND, zorder=0)
    for limit in (-3, 3):
        axes.axhline(limit, color=MUTED, linewidth=0.8, linestyle="--")
    _draw_points(axes, place, score, section.results["signal"] == "action")
    axes.set(ylabel=f"z-score (beyond ±{_REACH}: at the edge)", ylim=(-_REACH - 0.4, _REACH + 0.4))


def _mandel_figure(section: Section) -> Figure:
    """Draw Mandel's h above k. Their limits depend on the number of sources, and are drawn if most analytes agree."""
    statistics = ["h", "k"] if section.results["k_verdict"].notna().any() else ["h"]
    figure, panels = new_figure(len(statistics), size=(9.5, 0.8 + 2 * len(statistics)), sharex=True)
    for axes, name in zip(panels, statistics, strict=True):
        place = _by_source(axes, section)
        value = section.results[name].where(section.results[f"{name}_verdict"].notna())
        axes.axhline(0, color=INK, linewidth=0.6)
        if len(section.results) <= _MOST_WITH_STEMS:
            axes.vlines(place, 0, value, color=ACCENT, linewidth=0.6, alpha=0.5)
        _draw_points(axes, place, value, section.results[f"{name}_verdict"] == "outlier")
        limits = section.analytes[[f"{name}_5", f"{name}_1"]].dropna().value_counts(normalize=True)
        if len(limits) and limits.iloc[0] >= _MOSTLY:
            for limit, line in zip(limits.index[0], (":", "--"), strict=True):
                for side in (-1, 1) if name == "h" else (1,):
                    axes.axhline(side * limit, color=MUTED, linewidth=0.8, linestyle=line)
        axes.set_ylabel("h: the mean" if name == "h" else "k: the spread")
        axes.label_outer()
    return figure


def _by_source(axes: Axes, section: Section) -> pd.Series:
    """Lay the sources along the axis, and return each result's place: by index, within its source's stretch."""
    names = (
        section.sources.sort_values("bias")["source"]
        if len(section.sources) > _MOST_NAMED
        else section.sources["source"]
    )
    within = section.results.groupby("source")["assigned"]
    place = section.results["source"].map({name: at for at, name in enumerate(names)})
    axes.grid(False, axis="x")
    axes.set_xlim(-0.6, len(names) - 0.4)
    if len(names) > _MOST_NAMED:
        axes.set(xticks=[], xlabel=f"{len(names)} sources, from the lowest bias to the highest")
    else:
        slant = len(names) * max(map(len, names)) > 60
        labels = [shortened(name, 20) for name in names]
        axes.set_xticks(np.arange(len(names)), labels, rotation=45 if slant else 0, ha="right" if slant else "center")
    return place + 0.75 * ((within.rank(method="first") - 0.5) / within.transform("size") - 0.5)


def _draw_points(axes: Axes, place: pd.Series, value: pd.Series, marked: pd.Series) -> None:
    size = 3.5 if len(place) <= _MOST_WITH_STEMS else 1.8
    axes.plot(place[~marked], value[~marked], "o", color=ACCENT, markersize=size, markeredgewidth=0)
    axes.plot(place[marked], value[marked], "D", color=ALERT, markersize=1.3 * size, markeredgewidth=0)
