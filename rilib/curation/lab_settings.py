"""`limits` and `properties`: the lab's quality limits, and which kinds of property go into its releases."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from rilib.compounds.statements import property_key
from rilib.model.decisions import Description, SettingChange
from rilib.model.errors import InputError, NotFoundError
from rilib.model.message import advice, command
from rilib.model.report import Report
from rilib.model.requests import LimitsRequest, PropertiesRequest
from rilib.store import compounds, decisions, settings
from rilib.store.db import Db

_PUBLIC_PROPERTIES = "public_properties"


def _limit(default: float, unit: str, meaning: str) -> Any:
    return field(default=default, metadata={"unit": unit, "meaning": meaning})


@dataclass(frozen=True)
class Limits:
    """The quality limits, with their usual values. Those on indices are in alkane units."""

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


def limits(db: Db, request: LimitsRequest) -> Report:
    """List the limits, after making any changes. None restores a limit's default."""
    own = _with_changes(settings.get(db, "limits", {}), request.changes or {})
    before, after = asdict(limits_of(db)), asdict(Limits(**own))
    moved = {name: value for name, value in after.items() if value != before[name]}
    if moved:
        moves = ", ".join(f"{_in_words(name)} from {before[name]:g} to {value:g}" for name, value in moved.items())
        decisions.record(db, SettingChange("limits", moved), f"Set the limit {moves}", request.reason or "not stated")
        settings.put(db, "limits", own)
        if any(name.endswith(("_min", "_max")) for name in moved):  # the flags on peak shape rest on these
            settings.mark_stale(db)
    rows = [
        {"limit": each.name, "value": after[each.name], "default": each.default, **each.metadata}
        for each in fields(Limits)
    ]
    return Report({"changed": len(moved)}, rows, settings.staleness(db) if moved else [])


def _in_words(limit: str) -> str:
    return limit.replace("_rsd", " RSD").replace("_min", " minimum").replace("_max", " maximum").replace("_", " ")


def _with_changes(stored: Mapping[str, float], changes: Mapping[str, float | None]) -> dict[str, float]:
    """Return the limits that the lab has set itself, with these changes checked and applied."""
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


def public_kinds(db: Db) -> list[str]:
    """List the kinds of property, such as odour, that go into releases."""
    return [kind for kind, public in settings.get(db, _PUBLIC_PROPERTIES, {}).items() if public]


def property_spellings(db: Db) -> dict[str, str]:
    """Map each kind of property, in lower case, to the spelling with which it came into the library."""
    entries = [entry for each in decisions.changes_in_force(db, Description) for entry in each.entries]
    stated = [each.key for entry in entries for each in entry.statements if each.kind == "property"]
    return {kind.lower(): kind for kind in (*stated, *public_kinds(db))}


def properties(db: Db, request: PropertiesRequest) -> Report:
    """List the kinds of property, or only the one named, which `private` first makes private or public."""
    name, private = request.name, request.private
    counts = Counter(each.key for each in compounds.all_statements(db) if each.kind == "property" and each.text)
    kinds = sorted({*counts, *public_kinds(db)})
    if name is not None:
        if (kind := property_spellings(db).get(property_key(name), "")) not in kinds:
            see = advice(" ", command("properties"), " lists them.")
            raise NotFoundError(f'No compound has a property "{name}".' + see, code="unknown_property")
        kinds = [kind]
        if private is not None and private == (kind in public_kinds(db)):
            description = f"Made the property {kind} {'private' if private else 'public'}"
            decisions.record(db, SettingChange(_PUBLIC_PROPERTIES, {kind: not private}), description, request.reason)
            settings.update(db, _PUBLIC_PROPERTIES, {kind: not private})
    elif private is not None:
        raise InputError("Name the property, such as odour.")
    public = public_kinds(db)
    return Report(rows=[{"property": each, "compounds": counts[each], "private": each not in public} for each in kinds])
