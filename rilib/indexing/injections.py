"""The injections in a file, and the unit of their times.

Where a file states no unit, minutes and seconds are told apart by whether the peaks then fall inside the ladder.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from rilib.formats.arrays import Arrays
from rilib.formats.cells.dates import date_in_name
from rilib.formats.reading import Reading
from rilib.model.doubts import Choice, doubt
from rilib.model.errors import Finding, InputError
from rilib.model.message import parameter
from rilib.retention.formulas import Floats
from rilib.retention.ladder import Ladder

_SECONDS_A_DAY = 86400
_RUN_FIELDS = ("batch", "run", "acquired_at", "position")  # what tells one injection from another

_UNIT_NAMES = {"min": "minutes", "s": "seconds"}

# Shares of the peaks that lie inside the ladder.
MISSING = 0.1  # with no more than this, the peaks miss it
FITTING = 0.5  # with this many, they fit it


@dataclass(frozen=True, eq=False)
class Injection:
    """One run's rows of a reading. `label` is the run's name in the file, if it has one. Equal only to itself."""

    reading: Reading
    rows: pd.DataFrame
    label: str | None = None
    batch: str | None = None
    acquired_at: str | None = None
    position: float | None = None
    operator: str | None = None

    @property
    def name(self) -> str:
        """Its name in the file, or else the file's own, without the ending."""
        return self.label or PurePath(self.reading.file).stem

    @property
    def date(self) -> str | None:
        """`acquired_at` without the time of day."""
        return self.acquired_at.partition("T")[0] if self.acquired_at else None

    @property
    def times(self) -> Floats:
        return self.rows["rt_min"].to_numpy(float)

    @property
    def place(self) -> str:
        """Its file, and its name if the file has several runs, for messages."""
        one_of_several = self.label and len(self.rows) < len(self.reading.rows)
        return f"{self.reading.file} ({self.label})" if one_of_several else self.reading.file


def day_of(acquired_at: str | None) -> float | None:
    """A date and time as a count of days, by the lab's own clock."""
    if not acquired_at:
        return None
    return (datetime.fromisoformat(acquired_at).replace(tzinfo=None) - datetime.min).total_seconds() / _SECONDS_A_DAY


def split_injections(reading: Reading) -> list[Injection]:
    """Split a file into its injections, in order.

    Rows belong together if they agree on batch, run, date and position.
    """
    rows = reading.rows
    differing = [field for field in _RUN_FIELDS if len(reading.arrays.distinct(field)) > 1]
    if not differing:
        return [_injection(reading, rows, differing)]
    return [_injection(reading, run, differing) for _, run in rows.groupby(differing, sort=False, dropna=False)]


def _injection(reading: Reading, rows: pd.DataFrame, differing: list[str]) -> Injection:
    """Make an injection of some rows. One without a name is labelled by the fields that differ from run to run."""
    arrays = reading.arrays if rows is reading.rows else Arrays.of(rows)

    def first(field: str) -> Any:
        return next(iter(arrays.distinct(field)), None)

    batch, run, acquired_at, position = (first(field) for field in _RUN_FIELDS)
    position = None if position is None else float(position)
    others = {"batch": batch, "acquired_at": acquired_at, "position": position and f"position {position:g}"}
    label = run or ", ".join(text for field, text in others.items() if text and field in differing) or None
    return Injection(reading, rows, label, batch, acquired_at or _date_in_name(reading), position, first("operator"))


def _date_in_name(reading: Reading) -> str | None:
    """The date in the file's name, or in that of the instrument's .D folder that holds it."""
    folder = reading.path.parent.name if reading.path else ""
    return date_in_name(reading.file) or (date_in_name(folder) if folder.upper().endswith(".D") else None)


def reconcile(
    peaks: Sequence[Reading], ladders: Sequence[Reading]
) -> tuple[list[Reading], list[Reading], list[Finding]]:
    """Return the peak tables and ladders with their times in true minutes.

    If the peaks fit the ladder only when multiplied or divided by 60, a unit that was merely assumed is changed.
    """
    peaks, ladders = list(peaks), list(ladders)
    findings, markers = [], _span(ladders)
    for number, reading in enumerate(peaks):
        factor = _factor_to_fit(_times(reading), markers)
        if factor is None:
            continue
        unlike = [each for each in ladders if each.unit != reading.unit]
        if unlike and _may_be_other_unit(reading, factor):
            peaks[number] = _in_other_unit(reading, factor)
        elif unlike == ladders and number == 0 and all(_may_be_other_unit(each, 1 / factor) for each in ladders):
            ladders = [_in_other_unit(each, 1 / factor) for each in ladders]
            markers = _span(ladders)
        else:
            findings.append(_mix_up(reading, ladders, markers, factor))
    return peaks, ladders, findings


def assumed_unit(reading: Reading, option: str) -> list[Finding]:
    """A note on the unit that was assumed, if one was. `option` is the parameter that states it."""
    if not reading.unit_assumed or reading.unit is None:
        return []
    other = "s" if reading.unit == "min" else "min"
    message = f"It states no time unit, and was read as {_UNIT_NAMES[reading.unit]}."
    message += " If that is wrong, give " + parameter(option, other) + "."
    return [Finding("info", "unit_assumed", message, reading.file)]


def indices_taken_for_times(reading: Reading, ladder: Ladder) -> list[Finding]:
    """A doubt if numbers that were assumed to be seconds could all be RIs on this ladder."""
    typed = _times(reading) * 60 if reading.unit_assumed and reading.unit == "s" else np.empty(0)
    if not len(typed) or typed.min() < ladder.indices[0] or typed.max() > ladder.indices[-1]:
        return []
    evidence = (
        f"Its times ({typed.min():.6g} to {typed.max():.6g}) state no unit. They were read as seconds, "
        "but each also looks like an RI on this ladder."
    )
    return [doubt("looks_like_ri", evidence, as_read="They are times in seconds", file=reading.file)]


def _times(reading: Reading) -> Floats:
    times = reading.arrays["rt_min"]
    return times[times > 0]


def _span(ladders: Sequence[Reading]) -> Floats:
    """The first and the last time in these files, if they have any."""
    times = np.concatenate([_times(each) for each in ladders] or [np.empty(0)])
    return np.array([times.min(), times.max()]) if len(times) else times


def _factor_to_fit(times: Floats, markers: Floats) -> float | None:
    """60 or 1/60, if the peaks miss the ladder as they are and fit it when multiplied by that."""
    if not len(times) or not len(markers):
        return None

    def inside(factor: float) -> float:
        return float(np.mean((times * factor >= markers.min()) & (times * factor <= markers.max())))

    return next((each for each in (60, 1 / 60) if inside(each) >= FITTING), None) if inside(1) <= MISSING else None


def _may_be_other_unit(reading: Reading, factor: float) -> bool:
    """Whether the file may have been in the other unit, with no cell that says otherwise."""
    header = reading.columns.get("rt_min")
    cells = reading.cells[header] if reading.cells is not None and header in reading.cells else None
    in_cells = cells is not None and bool(cells.str.contains(r"\d\s*[a-zA-Z:]").to_numpy().any())
    return reading.unit_assumed and reading.unit == ("s" if factor > 1 else "min") and not in_cells


def _in_other_unit(reading: Reading, factor: float) -> Reading:
    rows = reading.rows.assign(rt_min=reading.rows["rt_min"] * factor)
    return replace(reading, rows=rows, unit="min" if factor > 1 else "s")


def _mix_up(reading: Reading, ladders: Sequence[Reading], markers: Floats, factor: float) -> Finding:
    """Report a mix-up of units that cannot be undone: as a doubt if every unit was stated, or else by refusing."""
    times = _times(reading)
    message = (
        f"Its peaks ({times.min():.4g} to {times.max():.4g} min) miss the ladder ({markers.min():.4g} to "
        f"{markers.max():.4g} min), but would fit it if they were 60 times {'later' if factor > 1 else 'earlier'}: "
        "minutes and seconds seem to be mixed up."
    )
    if any(each.unit_assumed for each in (reading, *ladders)):
        message += " State the units with " + parameter("unit") + " and " + parameter("ladder_unit") + "."
        raise InputError(message, code="unit_mix_up", file=reading.file)
    peaks_in, ladder_in = ("min", "s") if factor > 1 else ("s", "min")
    choices = []
    if reading.unit != peaks_in:
        choices.append(Choice.of(f"The peaks are in {_UNIT_NAMES[peaks_in]}", unit=peaks_in))
    if any(each.unit != ladder_in for each in ladders):
        choices.append(Choice.of(f"The ladder is in {_UNIT_NAMES[ladder_in]}", ladder_unit=ladder_in))
    return doubt("unit_mix_up", message, *choices, file=reading.file)
