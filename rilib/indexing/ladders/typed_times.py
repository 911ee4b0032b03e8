"""A marker and its time as the user types them, `C19=24.5`, and the peak that is meant."""

import numpy as np

from rilib.model.errors import InputError
from rilib.model.message import parameter
from rilib.retention.formulas import Floats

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
    """Which of the times a user means by this one."""
    distance = np.abs(times - minutes)
    return int(distance.argmin()) if len(times) and distance.min() <= max(NEAR_MIN, NEAR_SHARE * minutes) else None
