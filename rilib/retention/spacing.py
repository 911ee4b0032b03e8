"""Find markers that are out of line, from a ladder's own spacing.

The time per carbon changes smoothly along a sound ladder, even through holds and changes of ramp, because each
compound's time depends on the whole programme before it. A wrong peak puts a zigzag into it, and a wrong number a
spike. A marker is suspect when one repair (leave it out, or renumber from it on) takes nearly all the local bend away.
"""

from dataclasses import dataclass

import numpy as np

from rilib.retention.formulas import Floats
from rilib.retention.ladder import Ladder, Marker
from rilib.retention.scales import carbons_of


@dataclass(frozen=True)
class Suspect:
    """Either a wrong peak, which belongs near `expected_rt`, or the first of markers whose numbers are all off."""

    marker: Marker
    expected_rt: float | None = None
    renumber: int = 0  # carbons to add to this marker and to those after it


def suspects(ladder: Ladder) -> list[Suspect]:
    """The markers that the spacing speaks against, worst first."""
    numbers = [carbons_of(ladder.scale, marker.index) for marker in ladder.markers]
    if None in numbers or len(numbers) < 5:
        return []
    c, t = np.array(numbers, float), ladder.times
    gains = [_bend(c, t) - _bend(np.delete(c, i), np.delete(t, i)) for i in range(1, len(c) - 1)]
    i = int(np.argmax(gains)) + 1
    expected = float(np.interp(c[i], np.delete(c, i), np.delete(t, i)))
    return [Suspect(ladder.markers[i], expected)] if max(gains) > 1.5 else []


def _bend(c: Floats, t: Floats) -> float:
    slope = np.diff(np.log(np.diff(t) / np.diff(c))) / ((c[2:] - c[:-2]) / 2)
    return float(np.abs(np.diff(slope)).sum())
