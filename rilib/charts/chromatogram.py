"""A raw ladder's chromatogram, with its markers."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from rilib.charts.figure import ACCENT, INK, MUTED
from rilib.retention.formulas import Floats
from rilib.retention.ladder import Ladder

_MOST_POINTS = 6000  # of a longer trace, the highest of every few is drawn


class Chromatogram(NamedTuple):
    times: Floats
    current: Floats  # of all ions
    has_ion: NDArray[np.bool_]  # for each marker: whether its molecular ion numbered it


def draw_on(axes: Axes, ladder: Ladder, chromatogram: Chromatogram) -> None:
    """The scale suits the markers, so a solvent's peak runs off the top."""
    times, current, has_ion = chromatogram
    starts = np.arange(0, len(times), 1 + len(times) // _MOST_POINTS)
    axes.plot(times[starts], np.maximum.reduceat(current, starts), color=MUTED, linewidth=0.6)
    at = np.searchsorted(times, ladder.times).clip(1, len(times) - 1)
    heights = np.maximum(current[at - 1], current[at])
    for which, fill, label in ((has_ion, ACCENT, "numbered by molecular ion"), (~has_ion, "white", "by spacing")):
        if which.any():
            axes.plot(ladder.times[which], heights[which], "o", color=ACCENT, mfc=fill, markersize=4, label=label)
    for marker, height in zip(ladder.markers, heights, strict=True):
        place = (marker.rt_min, height)
        axes.annotate(
            ladder.label(marker), place, (0, 5), textcoords="offset points", ha="center", rotation=90, size=7, color=INK
        )
    axes.set_ylim(0, 1.45 * heights.max())
    axes.yaxis.set_major_formatter("{x:.2g}")
    axes.set_ylabel("Total ion current")
    axes.legend(frameon=False, loc="upper right", ncols=2, fontsize=8, borderaxespad=0)
