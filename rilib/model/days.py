"""A day that a user gives."""

import datetime as dt

from rilib.model.errors import InputError
from rilib.model.message import parameter


def iso_day(name: str, typed: str | dt.date | None) -> str | None:
    """Such as 2025-03-31. `name` is the parameter's."""
    try:
        day = dt.date.fromisoformat(typed) if typed and isinstance(typed, str) else typed
    except ValueError:
        raise InputError(parameter(name, typed) + " is not a date. Write it as 2025-03-31.") from None
    return day.strftime("%Y-%m-%d") if isinstance(day, dt.date) else None
