"""Split a reading into its injections."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import PurePath
from typing import Any

import pandas as pd

from rilib.formats.cells.dates import date_in_name
from rilib.formats.reading import Reading
from rilib.retention.formulas import Floats

_SECONDS_A_DAY = 86400
_RUN_FIELDS = ("batch", "run", "acquired_at", "position")  # what tells one injection from another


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
        """Where to find it, for messages."""
        one_of_several = self.label and len(self.rows) < len(self.reading.rows)
        return f"{self.reading.file} ({self.label})" if one_of_several else self.reading.file


def day_of(acquired_at: str | None) -> float | None:
    """A date and time as a count of days, by the lab's own clock."""
    if not acquired_at:
        return None
    return (datetime.fromisoformat(acquired_at).replace(tzinfo=None) - datetime.min).total_seconds() / _SECONDS_A_DAY


def injections(reading: Reading) -> list[Injection]:
    """In the file's order. Rows belong together when they agree on batch, run, date and position."""
    rows = reading.rows
    differing = [field for field in _RUN_FIELDS if field in rows and rows[field].nunique() > 1]
    if not differing:
        return [_injection(reading, rows, differing)]
    return [_injection(reading, run, differing) for _, run in rows.groupby(differing, sort=False, dropna=False)]


def _injection(reading: Reading, rows: pd.DataFrame, differing: list[str]) -> Injection:
    """A run that has no name is labelled by the fields that differ from run to run."""

    def first(field: str) -> Any:
        return next((each for each in rows[field].array if not pd.isna(each)), None) if field in rows else None

    batch, run, acquired_at, position = (first(field) for field in _RUN_FIELDS)
    position = None if position is None else float(position)
    others = {"batch": batch, "acquired_at": acquired_at, "position": position and f"position {position:g}"}
    label = run or ", ".join(text for field, text in others.items() if text and field in differing) or None
    return Injection(reading, rows, label, batch, acquired_at or _date_in_name(reading), position, first("operator"))


def _date_in_name(reading: Reading) -> str | None:
    """The date in the file's name, or in that of the instrument's .D folder that holds it."""
    folder = reading.path.parent.name if reading.path else ""
    return date_in_name(reading.file) or (date_in_name(folder) if folder.upper().endswith(".D") else None)
