"""Markers as the user types them in options, such as `C9` or `C19=24.5`, and the peaks that are meant."""

from collections.abc import Sequence

import numpy as np

from rilib.model.doubts import doubt
from rilib.model.errors import Finding, InputError
from rilib.model.message import parameter
from rilib.model.options import IndexOptions
from rilib.retention.formulas import Floats
from rilib.retention.ladder import Ladder, Marker, matching

# A typed time is rounded, so it finds a peak within the wider of these.
NEAR_SHARE = 0.01
NEAR_MIN = 0.05


def timed_marker(typed: str, option: str) -> tuple[str, float]:
    """The marker's name and its time in minutes. `option` is the parameter that it was given for."""
    name, _, time = typed.rpartition("=")
    try:
        return name.strip(), float(time.replace(",", ".").removesuffix("min"))
    except ValueError:
        raise not_a_timed_marker(typed, option) from None


def not_a_timed_marker(typed: str, option: str) -> InputError:
    return InputError(parameter(option) + f" takes a marker and its time in minutes, as in C19=24.5, not {typed!r}.")


def nearest_time(times: Floats, minutes: float) -> int | None:
    """The place of the time that the user means by this rounded one, or None if no time is near."""
    distance = np.abs(times - minutes)
    return int(distance.argmin()) if len(times) and distance.min() <= max(NEAR_MIN, NEAR_SHARE * minutes) else None


def to_drop(typed: str, markers: Sequence[Marker], scale: str) -> list[Marker]:
    """The markers that the user's text drops: for `C9` all of that name, and for `C9=8.6` the one near that time."""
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
