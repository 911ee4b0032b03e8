"""The markers that the user asks to leave out of a ladder."""

from collections.abc import Sequence

import numpy as np

from rilib.indexing.ladders.typed_times import nearest_time, timed_marker
from rilib.model.doubts import doubt
from rilib.model.errors import Finding
from rilib.model.options import IndexOptions
from rilib.retention.ladder import Ladder, Marker, matching


def to_drop(typed: str, markers: Sequence[Marker], scale: str) -> list[Marker]:
    """`C9` is every marker of that name; `C9=8.6` is the one near that time."""
    if "=" not in typed:
        return matching(typed, markers, scale)
    name, minutes = timed_marker(typed, "drop_marker")
    named = matching(name, markers, scale)
    nearest = nearest_time(np.array([marker.rt_min for marker in named]), minutes)
    return [] if nearest is None else [named[nearest]]


def unused_drops(ladders: Sequence[Ladder], index: IndexOptions) -> list[Finding]:
    """A doubt for each of `drop_markers` that dropped nothing."""
    findings: list[Finding] = []
    for typed in index.drop_markers:
        if not any(to_drop(typed, ladder.dropped, ladder.scale) for ladder in ladders):
            findings.append(doubt("unused_option", f"{typed} was to be left out, but no ladder has that marker."))
    return findings
