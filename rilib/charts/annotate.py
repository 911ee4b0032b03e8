"""Each peak's best candidate: how far the peak lies from it, within what window, and how sure it is."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rilib.charts.figure import ACCENT, ALERT, BAND, INK, MUTED, new_figure
from rilib.chemistry.spectra import CONFIDENT, RI_ONLY

MOST_NAMED = 45
_CROWDED = 0.021  # of the axis: the room that an upright name needs


def draw(table: pd.DataFrame, title: str) -> Figure:
    """`table` has annotate's rows, best first within each `peak_number`."""
    figure, (sticks, deltas) = new_figure(2, size=(10, 7), title=title, sharex=True, height_ratios=[3, 2])
    peaks = table.drop_duplicates("peak_number").dropna(subset="ri")
    has_areas = bool((peaks["area"] > 0).any())
    peaks = peaks.assign(height=100 * peaks["area"].fillna(0) / peaks["area"].max() if has_areas else 100.0)
    best, bare = peaks[peaks["rank"] == 1], peaks[peaks["rank"].isna()]
    sticks.vlines(best["ri"], 0, best["height"], color=ACCENT, linewidth=1.4)
    sticks.vlines(bare["ri"], 0, bare["height"], color=MUTED, linewidth=1.2, linestyles=":")
    sticks.set(
        ylim=(0, 215), yticks=[0, 50, 100] if has_areas else [], ylabel="Area, % of largest" if has_areas else ""
    )
    sticks.yaxis.label.set_y(0.25)
    sticks.spines["left"].set_bounds(0, 100)
    sticks.grid(False)

    deltas.vlines(best["ri"], -best["window"], best["window"], color=BAND, linewidth=5, label="its window")
    deltas.axhline(0, color=MUTED, linewidth=0.8)
    sure, plain = best["confidence"].isin(CONFIDENT), best["confidence"].isin([RI_ONLY, "marker"])
    for label, part, marker, colour, fill in (
        ("spectrum and RI agree", best[sure], "o", ACCENT, ACCENT),
        (RI_ONLY, best[plain], "o", ACCENT, "white"),
        ("low or rejected", best[~sure & ~plain], "^", ALERT, ALERT),
        ("no candidate", bare.assign(delta=0.0), "x", MUTED, MUTED),
    ):
        if len(part):
            deltas.plot(part["ri"], part["delta"], marker, color=colour, markerfacecolor=fill, ms=5, label=label)
    deltas.set(xlabel="Retention index", ylabel="Peak minus best candidate")
    deltas.legend(frameon=False, loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=5)
    _name(sticks, _worth_naming(best.assign(sure=sure), np.ptp(sticks.get_xlim())))
    return figure


def _worth_naming(best: pd.DataFrame, span: float) -> pd.DataFrame:
    """The surest and then the largest peaks, as long as their names can stand near them."""
    peaks = best.sort_values(["sure", "height"], ascending=False).drop_duplicates("name").head(10 * MOST_NAMED)
    ri, chosen = peaks["ri"].to_numpy(float), list[int]()
    for place in range(len(ri)):
        if (abs(ri[chosen] - ri[place]) < 3 * _CROWDED * span).sum() < 4:
            chosen.append(place)
    return peaks.iloc[chosen[:MOST_NAMED]]


def _name(axes: Axes, peaks: pd.DataFrame) -> None:
    """Upright names in a row above the peaks, pushed apart where they crowd. Only a spectrum removes the "?"."""
    peaks, (left, right) = peaks.sort_values("ri"), axes.get_xlim()
    room = _CROWDED * (right - left) * np.arange(len(peaks))
    free = peaks["ri"].to_numpy(float) - room
    places = (np.maximum.accumulate(free) + np.minimum.accumulate(free[::-1])[::-1]) / 2
    places = places.clip(left + room[1:2].sum() / 2, right - room[-1:].sum()) + room
    names = [name if len(name) <= 24 else name[:23] + "…" for name in peaks["name"]]
    names = [name if sure else f"{name}?" for name, sure in zip(names, peaks["sure"], strict=True)]
    for name, ri, height, place in zip(names, peaks["ri"], peaks["height"], places, strict=True):
        axes.plot([ri, ri, place], [height + 2, 104, 113], color=MUTED, linewidth=0.4, alpha=0.6, scalex=False)
        axes.text(place, 115, name, rotation=90, ha="center", va="bottom", fontsize=8, color=INK)
