"""Methods: described by a curator or in a manifest, or made by an import."""

import math
from dataclasses import asdict
from itertools import chain, count
from typing import Any, NamedTuple

from rilib.model.conditions import require_temperature
from rilib.model.doubts import Choice, Doubt, doubt
from rilib.model.errors import Finding, InputError
from rilib.model.message import parameter
from rilib.model.options import Regime, given, iso_day, require_choice
from rilib.model.record_types import Method, Source
from rilib.model.report import Report
from rilib.model.requests import MethodRequest
from rilib.model.wording import counted
from rilib.store import measurements, records, settings, upkeep
from rilib.store.comparison import phase_or_that_of
from rilib.store.db import Db
from rilib.store.methods import phase_names, resolve_phase, store_phase

_POSITIVE = ("length_m", "diameter_mm", "film_um", "flow_ml_min", "dead_time")
_REPLACED = "replaced_methods"  # the setting: by a method's number, that of its successor and the first day of that


class Successor(NamedTuple):
    """The method that took another's place when its column was changed."""

    id: int
    name: str
    since: str


def method(db: Db, request: MethodRequest) -> Report:
    """Show a method, after adding any details that are given. A new one needs its phase."""
    details = asdict(request)
    name, phase, regime, replaces, since = map(details.pop, ("name", "phase", "regime", "replaces", "since"))
    require_choice("regime", regime, Regime)
    for field in _POSITIVE:
        if details[field] is not None and not 0 < details[field] < math.inf:
            raise InputError(parameter(field) + f" must be a number above zero, not {details[field]:g}.")
    details["isothermal_c"], details["dead_time_min"] = details.pop("temperature"), details.pop("dead_time")
    existed = records.name_key(name) in records.by_name(db, Method)
    if not request.changes_anything:
        found = records.find_by_name(db, Method, name)
    elif not existed and not phase:
        raise InputError(f'"{name}" is a new method. Name its column with ' + parameter("phase") + ".", code="no_phase")
    else:
        found = describe_method(db, name, phase_or_that_of(db, phase, name), regime, **details)
    if replaces or since:
        _follow(db, found, replaces, iso_day("since", since))
    rows = [row for row in upkeep.list_records(db, "methods").rows if row["method_id"] == found.id]
    return Report({"method": found.name, "created": not existed}, rows)


def _follow(db: Db, new: Method, replaces: str | None, since: str | None) -> None:
    if not (replaces and since):
        raise InputError("Give both " + parameter("replaces") + " and " + parameter("since") + ", or neither.")
    old = records.find_by_name(db, Method, replaces)
    if old.id == new.id or new.id in successors(db):
        raise InputError(f'"{new.name}" cannot replace itself, or a method that follows it. Name a new method.')
    settings.update(db, _REPLACED, {str(old.id): [new.id, since]})


def successors(db: Db) -> dict[int, Successor]:
    """What follows each method whose column was changed, by that method's number."""
    replaced = settings.get(db, _REPLACED, {})
    methods = records.by_id(db, Method, [new for new, _ in replaced.values()])
    return {int(old): Successor(new, methods[new].name, since) for old, (new, since) in replaced.items()}


def replaced_method_doubts(db: Db, import_id: int, file: str) -> list[Doubt]:
    """The doubts if an import has stored values under a method whose column may have been changed before their run."""
    doubts = []
    for old, new in successors(db).items():
        values = measurements.in_force(db, import_id=import_id, method_id=old)
        if late := [each for each in values if (each.acquired_at or new.since) >= new.since]:
            evidence = (
                f'The column of the method "{late[0].method}" was changed on {new.since}, and nothing dates '
                f"{counted(len(late), 'value')} of this file before that."
            )
            choice = Choice.of(f"Take {new.name}", method=new.name)
            doubts.append(doubt("replaced_method", evidence, choice, as_read="They are of the old column", file=file))
    return doubts


def describe_method(db: Db, name: str, phase: str, regime: Regime | None = None, **details: Any) -> Method:
    """Make a method, or add to what is known of one. What is known already never changes: runs rest on it."""
    stated = given(**details)
    if not name.strip():
        raise InputError("A method needs a name, such as GC 1.", code="no_method")
    require_temperature(stated.get("isothermal_c"))
    if regime == "programmed" and "isothermal_c" in stated:
        raise InputError(f'The method "{name}" cannot be both programmed and isothermal. Remove one of the two.')
    stated |= given(regime="isothermal" if "isothermal_c" in stated else regime)
    stated["phase_id"] = store_phase(db, resolve_phase(db, phase), phase)
    method = records.by_name(db, Method).get(records.name_key(name))
    if method is None:
        return records.add_named(
            db, Method, name, {"regime": "programmed", "imported_phase_id": stated["phase_id"]} | stated
        )
    if stated["phase_id"] == method.imported_phase_id:  # its correction, if it has one, stands
        del stated["phase_id"]
    for column, value in stated.items():
        if (known := getattr(method, column)) not in (None, value):
            on_phase = f"phase {phase_names(db)[method.phase_id]}, not {phase}"
            difference = on_phase if column == "phase_id" else f"{column} {known}, not {value}"
            raise InputError(
                f'The method "{method.name}" is in the library with {difference}. '
                "Other conditions make another method: give it another name.",
                code="method_differs",
            )
    if "isothermal_c" in stated and method.isothermal_c is None:  # its values leave those of unknown temperature
        settings.mark_stale(db)
    return records.update_named(
        db, method, {column: stated[column] for column in stated if getattr(method, column) is None}
    )


def usual_method(db: Db, source: str, phase: str, regime: Regime, temperature: float | None = None) -> Method:
    """The method of a source's runs on a phase, where none is named."""
    right = resolve_phase(db, phase).name
    usual = (
        f"{records.find_by_name(db, Source, source).name} on {right}{', isothermal' if regime == 'isothermal' else ''}"
    )
    if temperature is not None:
        usual += f" at {temperature:g} °C"
    # One that has been corrected to another phase keeps its name, and is no longer the usual one.
    moved = {key for key, method in records.by_name(db, Method).items() if method.phase_id != method.imported_phase_id}
    names = chain([usual], (f"{usual} ({number})" for number in count(2)))
    name = next(name for name in names if records.name_key(name) not in moved)
    return describe_method(db, name, phase, regime, isothermal_c=temperature)


def correction_notes(db: Db, method: Method) -> list[Finding]:
    """Warn that new values go to another phase than was stated, if the method's phase has been corrected."""
    if method.phase_id == method.imported_phase_id:
        return []
    phases = phase_names(db)
    message = (
        f'The method "{method.name}" was corrected from {phases[method.imported_phase_id]} to '
        f"{phases[method.phase_id]}, and its new values are stored on that too."
    )
    return [Finding("warning", "corrected_method", message)]
