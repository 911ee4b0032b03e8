"""The quality limits: the usual ones, unless the lab has set its own."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from rilib.model.decisions import SettingChange
from rilib.model.errors import InputError
from rilib.model.report import Report
from rilib.store import decisions, settings
from rilib.store.db import Db


def _limit(default: float, unit: str, meaning: str) -> Any:
    return field(default=default, metadata={"unit": unit, "meaning": meaning})


@dataclass(frozen=True)
class Limits:
    """Limits on indices are in alkane units, and are scaled for other scales where they are used."""

    within_day: float = _limit(1.0, "RI", "95% of replicates lie this close to their day's mean")
    across_days: float = _limit(2.0, "RI", "95% of the days' means lie this close to their own mean")
    control: float = _limit(10.0, "RI", "a control compound lies this close to the library")
    drift: float = _limit(2.0, "RI/month", "the fastest steady drift of a control compound")
    marker_rsd: float = _limit(0.5, "%", "the highest RSD of a marker's time across ladders")
    asymmetry_min: float = _limit(0.8, "", "the lowest peak asymmetry")
    asymmetry_max: float = _limit(1.3, "", "the highest peak asymmetry")
    tailing_min: float = _limit(0.9, "", "the lowest USP tailing factor")
    tailing_max: float = _limit(1.5, "", "the highest USP tailing factor")
    resolution_min: float = _limit(1.0, "", "the lowest resolution from the nearest peak")
    purity_min: float = _limit(90.0, "%", "the lowest spectral purity")


def limits_of(db: Db) -> Limits:
    return Limits(**settings.get(db, "limits", {}))


def limits(db: Db, changes: Mapping[str, float | None], reason: str | None = None) -> Report:
    """List the limits, after making any changes. None restores a limit's default."""
    own = _with_changes(settings.get(db, "limits", {}), changes)
    before, after = asdict(limits_of(db)), asdict(Limits(**own))
    moved = {name: value for name, value in after.items() if value != before[name]}
    if moved:
        moves = ", ".join(f"{name} from {before[name]:g} to {value:g}" for name, value in moved.items())
        decisions.record(db, SettingChange("limits", moved), f"Set the limit {moves}", reason or "not stated")
        settings.put(db, "limits", own)
        if any(name.endswith(("_min", "_max")) for name in moved):  # the flags on peak shape rest on these
            settings.mark_stale(db)
    rows = [
        {"limit": each.name, "value": after[each.name], "default": each.default, **each.metadata}
        for each in fields(Limits)
    ]
    return Report({"changed": len(moved)}, rows, settings.staleness(db) if moved else [])


def _with_changes(stored: Mapping[str, float], changes: Mapping[str, float | None]) -> dict[str, float]:
    """The limits that the lab has set itself, after these changes."""
    own, names = dict(stored), [each.name for each in fields(Limits)]
    for typed, value in changes.items():
        name = typed.strip().lower().replace("-", "_")
        if name not in names:
            raise InputError(f"There is no limit {typed!r}. Use one of: {', '.join(names)}.", code="unknown_limit")
        if value is None:
            own.pop(name, None)
        elif 0 < value < math.inf:
            own[name] = float(value)
        else:
            raise InputError(f"The limit {name} must be a number above zero, not {value:g}.")
    after = Limits(**own)
    if after.asymmetry_min >= after.asymmetry_max or after.tailing_min >= after.tailing_max:
        raise InputError("A lowest limit must lie below its highest. Change both in one command.")
    return own
