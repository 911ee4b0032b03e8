"""Spectral hits at their library RIs, around the ladder or the fit that judged them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rilib.charts.figure import ACCENT, ALERT, BAND, INK, MUTED, new_figure
from rilib.retention.anchors import AnchorFit
from rilib.retention.calibration import Calibration

_STYLES = {"rejected": ("x", ALERT), "outside_calibration": ("s", MUTED), "kept": ("o", ACCENT)}
_LEAST_REACH = 5.0  # index units
_MARGIN = 2.5  # the close-up shows so many times the reach of what was kept, to take in the near misses


def draw(hits: pd.DataFrame, fits: Sequence[AnchorFit], calibrations: Sequence[Calibration]) -> Figure:
    """`hits` has `rt_min ri library_ri delta window verdict`. The lower panel is a close-up of the upper."""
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

    entries = {name: handle for handle, name in zip(*whole.get_legend_handles_labels(), strict=True)}  # each name once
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
