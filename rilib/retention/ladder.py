"""A ladder: markers of known index, and the times at which they eluted in one injection."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from rilib.model.errors import Finding, InputError, NotFoundError
from rilib.model.message import parameter
from rilib.retention.formulas import Floats
from rilib.retention.scales import carbons_of, index_of
from rilib.retention.series import read_name


@dataclass(frozen=True)
class Marker:
    name: str
    index: float
    rt_min: float
    line: int | None = None


@dataclass(frozen=True)
class Ladder:
    """The markers of one injection, sorted by index. Making a ladder that cannot be used raises InputError."""

    scale: str
    markers: tuple[Marker, ...]
    name: str = ""
    acquired_at: str | None = None
    position: float | None = None
    dropped: tuple[Marker, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "markers", tuple(sorted(self.markers, key=lambda each: (each.index, each.rt_min))))
        if faults := self._faults():
            *others, last = faults
            raise InputError(last.message, code=last.code, file=last.file, line=last.line, findings=others)

    @property
    def times(self) -> Floats:
        return np.array([marker.rt_min for marker in self.markers], dtype=float)

    @property
    def indices(self) -> Floats:
        return np.array([marker.index for marker in self.markers], dtype=float)

    @property
    def span(self) -> str:
        """Such as `C8 to C20`."""
        return f"{self.label(self.markers[0])} to {self.label(self.markers[-1])}"

    def label(self, marker: Marker) -> str:
        """The marker's short name in messages and charts: `C9` where it has a carbon number."""
        carbons = carbons_of(self.scale, marker.index)
        return f"C{carbons}" if carbons and not read_name(marker.name).other_compound else marker.name

    def find(self, typed: str) -> Marker:
        """The marker that a user means by `C9`, `9`, `900`, `nonane` or its name in the file."""
        if found := matching(typed, self.markers, self.scale):
            return found[0]
        labels = ", ".join(self.label(marker) for marker in self.markers)
        raise NotFoundError(f"The ladder has no marker {typed!r}. It has {labels}.", file=self.name or None)

    def without(self, *markers: Marker) -> "Ladder":
        """This ladder with some of its markers dropped."""
        kept = tuple(marker for marker in self.markers if marker not in markers)
        return replace(self, markers=kept, dropped=self.dropped + markers)

    def _faults(self) -> list[Finding]:
        faults = []

        def fault(code: str, message: str, line: int | None = None) -> None:
            faults.append(Finding("error", code, message, self.name or None, line))

        def timed(marker: Marker) -> str:
            return f"{self.label(marker)} ({marker.rt_min:.6g} min)"

        for marker in self.markers:
            if not (0 < marker.rt_min < math.inf and 0 < marker.index < math.inf):
                fault("bad_marker", f"{timed(marker)} needs a time and an index above zero.", marker.line)
        if len(self.markers) < 2:
            has = f"only {timed(self.markers[0])}" if self.markers else "none"
            fault("too_few_markers", f"A ladder needs at least two markers, and this one has {has}.")
        for first, second in pairwise(self.markers):
            if first.index == second.index:
                label = self.label(second)
                drop = parameter("drop_marker", f"{label}={second.rt_min:.6g}")
                message = f"{label} is listed twice, at {first.rt_min:.6g} and {second.rt_min:.6g} min."
                message += " Remove the wrong row, or leave it out with, for example, " + drop + "."
                fault("duplicate_marker", message, second.line)
            elif first.rt_min == second.rt_min:
                message = f"{timed(first)} and {timed(second)} have the same time."
                message += " Correct one, or use " + parameter("drop_marker") + "."
                fault("duplicate_marker", message, second.line)
            elif first.rt_min > second.rt_min:
                message = f"{timed(second)} elutes before {timed(first)}."
                message += " Swap the two labels, or leave the wrong one out with " + parameter("drop_marker") + "."
                fault("marker_order", message, second.line)
        return faults


def matching(typed: str, markers: Iterable[Marker], scale: str) -> list[Marker]:
    """The markers that answer to a name, a carbon number or an index."""
    typed = typed.strip()
    number = int(typed) if typed.isdecimal() else read_name(typed).number
    indices = [index_of(scale, number)] if number else []
    if typed.isdecimal():  # it may be the index itself
        indices.append(number)
    return [marker for marker in markers if marker.name.casefold() == typed.casefold() or marker.index in indices]
