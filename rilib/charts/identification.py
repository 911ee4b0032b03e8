"""The charts of `rilib annotate` and `rilib filter`."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rilib.charts.figure import ACCENT, ALERT, BAND, INK, MUTED, legend_entries, new_figure, shortened
from rilib.chemistry.spectra import CONFIDENT, RI_ONLY
from rilib.retention.anchors import AnchorFit
from rilib.retention.calibration import Calibration

_MOST_NAMED = 45
_LONGEST_NAME = 24  # characters
_NAME_WIDTH = 0.021  # of the axis: the room that an upright name needs
_MOST_CLOSE, _CLOSE = 4, 3 * _NAME_WIDTH  # a peak is not named if so many named ones stand this close
_TALLEST, _BEND, _NAMES, _TOP = 100.0, 104, 115, 215  # heights: a peak, its leader's bend, the names' row, the panel

_STYLES = {"rejected": ("x", ALERT), "outside_calibration": ("s", MUTED), "kept": ("o", ACCENT)}
_LEAST_REACH = 5.0  # index units
_MARGIN = 2.5  # the close-up shows so many times the reach of what was kept, to take in the near misses


def draw_candidates(table: pd.DataFrame, title: str) -> Figure:
    """Draw each peak's best candidate: how far the peak lies from it, within what window, and how sure it is.

    `table` has annotate's rows, best first within each `peak_number`.
    """
    figure, (sticks, deltas) = new_figure(2, size=(10, 7), title=title, sharex=True, height_ratios=[3, 2])
    peaks = table.drop_duplicates("peak_number").dropna(subset="ri")
    has_areas = bool((peaks["area"] > 0).any())
    peaks = peaks.assign(
        height=_TALLEST * peaks["area"].fillna(0) / peaks["area"].max() if has_areas else _TALLEST,
        sure=peaks["confidence"].isin(CONFIDENT),
    )
    best, without_candidate = peaks[peaks["rank"] == 1], peaks[peaks["rank"].isna()]
    _draw_sticks(sticks, best, without_candidate, has_areas)
    _draw_deltas(deltas, best, without_candidate)
    _draw_names(sticks, _worth_naming(best, np.ptp(sticks.get_xlim())))
    return figure


def _draw_sticks(axes: Axes, best: pd.DataFrame, without_candidate: pd.DataFrame, has_areas: bool) -> None:
    axes.vlines(best["ri"], 0, best["height"], color=ACCENT, linewidth=1.4)
    axes.vlines(without_candidate["ri"], 0, without_candidate["height"], color=MUTED, linewidth=1.2, linestyles=":")
    axes.set(ylim=(0, _TOP), yticks=[])
    if has_areas:
        axes.set(yticks=[0, 50, 100], ylabel="Area, % of largest")
    axes.yaxis.label.set_y(0.25)
    axes.spines["left"].set_bounds(0, _TALLEST)
    axes.grid(False)


def _draw_deltas(axes: Axes, best: pd.DataFrame, without_candidate: pd.DataFrame) -> None:
    axes.vlines(best["ri"], -best["tolerance"], best["tolerance"], color=BAND, linewidth=5, label="its tolerance")
    axes.axhline(0, color=MUTED, linewidth=0.8)
    sure, by_ri_only = best["sure"], best["confidence"].isin([RI_ONLY, "marker"])
    by_ms_only = best["delta"].isna()
    for label, peaks, marker, colour, fill in (
        ("spectrum and RI agree", best[sure], "o", ACCENT, ACCENT),
        (RI_ONLY, best[by_ri_only], "o", ACCENT, "white"),
        ("its own hit only", best[by_ms_only].assign(delta=0.0), "s", MUTED, "white"),
        ("low", best[~sure & ~by_ri_only & ~by_ms_only], "^", ALERT, ALERT),
        ("none, or all rejected", without_candidate.assign(delta=0.0), "x", MUTED, MUTED),
    ):
        if len(peaks):
            axes.plot(peaks["ri"], peaks["delta"], marker, color=colour, markerfacecolor=fill, ms=5, label=label)
    axes.set(xlabel="Retention index", ylabel="Peak minus best candidate")
    axes.legend(frameon=False, loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=6)


def _worth_naming(best: pd.DataFrame, span: float) -> pd.DataFrame:
    """Choose the peaks to name: the surest and then the largest, as long as their names can stand near them."""
    peaks = best.sort_values(["sure", "height"], ascending=False).drop_duplicates("name").head(10 * _MOST_NAMED)
    ri, chosen = peaks["ri"].to_numpy(float), list[int]()
    for position in range(len(ri)):
        if (abs(ri[chosen] - ri[position]) < _CLOSE * span).sum() < _MOST_CLOSE:
            chosen.append(position)
    return peaks.iloc[chosen[:_MOST_NAMED]]


def _draw_names(axes: Axes, peaks: pd.DataFrame) -> None:
    """Write the names upright, in a row above the peaks. A name has a "?" unless a spectrum confirms it."""
    peaks = peaks.sort_values("ri")
    positions = _pushed_apart(peaks["ri"].to_numpy(float), *axes.get_xlim())
    rows = peaks[["name", "sure", "ri", "height"]].itertuples(index=False)
    for (name, sure, ri, height), x in zip(rows, positions, strict=True):
        short = shortened(name, _LONGEST_NAME)
        axes.plot([ri, ri, x], [height + 2, _BEND, _NAMES - 2], color=MUTED, linewidth=0.4, alpha=0.6, scalex=False)
        axes.text(
            x, _NAMES, short if sure else f"{short}?", rotation=90, ha="center", va="bottom", fontsize=8, color=INK
        )


def _pushed_apart(ri: np.ndarray, left: float, right: float) -> np.ndarray:
    """Place names near these rising RIs, a name's width apart: midway between pushing them right and left."""
    if not len(ri):
        return ri
    room_before = _NAME_WIDTH * (right - left) * np.arange(len(ri))  # what the names to its left take up
    free = ri - room_before
    pushed_right, pushed_left = np.maximum.accumulate(free), np.minimum.accumulate(free[::-1])[::-1]
    margin = room_before[1] / 2 if len(ri) > 1 else 0.0
    return np.asarray(((pushed_right + pushed_left) / 2).clip(left + margin, right - room_before[-1]) + room_before)


def draw_verdicts(hits: pd.DataFrame, fits: Sequence[AnchorFit], calibrations: Sequence[Calibration]) -> Figure:
    """Draw spectral hits at their library RIs, around the ladder or fit that judged them, above a close-up.

    `hits` has the columns `rt_min ri library_ri delta window verdict`.
    """
    kept = hits[hits["verdict"] == "kept"]
    title = f"{len(kept):,} of {len(hits):,} hits kept" + (f"; fit with S = {fits[0].s:.1f}" if len(fits) == 1 else "")
    figure, (whole, close) = new_figure(2, size=(8.5, 6.5), title=title, sharex=True, height_ratios=[3, 2])
    along, label = ("rt_min", "Retention time (min)") if hits["rt_min"].notna().any() else ("ri", "The peak's RI")
    reaches = [hits["window"].quantile(0.9), kept["delta"].abs().max(), _LEAST_REACH]
    for fit in fits:
        t = np.linspace(fit.times.min(), fit.times.max(), 200)
        ri, band = fit.predict(t), fit.half_width(t)
        whole.fill_between(t, ri - band, ri + band, color=BAND, label="95% prediction band")
        whole.plot(t, ri, color=INK, linewidth=1, label="fit")
        close.fill_between(t, -band, band, color=BAND)
        reaches.append(band.max())
    for each in dict.fromkeys(calibrations):
        whole.plot(each.at_run.times, each.at_run.indices, "|-", color=INK, linewidth=1, label="ladder")
    if not fits:
        close.vlines(kept[along], -kept["window"], kept["window"], color=BAND, linewidth=5)
        whole.plot([], [], color=BAND, linewidth=5, label="window")
    if not fits and not calibrations:
        line = hits.dropna(subset="ri").sort_values(along)
        whole.plot(line[along], line["ri"], color=INK, linewidth=1, label="the file's RI")
    _draw_hits(whole, close, hits, along)

    entries = legend_entries(whole)
    figure.legend(entries.values(), entries, frameon=False, loc="outside lower center", ncols=len(entries))
    whole.set_ylabel("Library RI of the hit")
    close.axhline(0, color=INK, linewidth=1)
    limit = _MARGIN * np.nanmax(np.array(reaches, float))
    close.set(xlabel=label, ylabel="Peak minus library", ylim=(-limit, limit))
    return figure


def _draw_hits(whole: Axes, close: Axes, hits: pd.DataFrame, along: str) -> None:
    for verdict, (marker, colour) in _STYLES.items():
        alike = hits[(hits["verdict"] == verdict) & hits["library_ri"].notna()]
        if len(alike):
            name = f"{verdict.replace('_', ' ')} ({len(alike):,})"
            whole.plot(alike[along], alike["library_ri"], marker, color=colour, markersize=4.5, label=name)
            close.plot(alike[along], alike["delta"], marker, color=colour, markersize=4.5)
