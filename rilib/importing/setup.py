"""Sources, methods and phases: described by a curator, or made on the fly by an import."""

from dataclasses import replace
from typing import Any

from rilib.chemistry.phases.catalogue import CLASSES, Phase, families, find_phase, phase_key
from rilib.model.decisions import SourceChange
from rilib.model.errors import InputError
from rilib.model.options import Regime, SourceKind, require_choice
from rilib.model.records import Method, Source
from rilib.model.report import Row
from rilib.store import decisions, named, settings
from rilib.store.db import Db
from rilib.store.phases import known_phase, own_phases, resolve_phase, store_phase


def source_ids(db: Db, details: dict[str, Row]) -> dict[str, int]:
    """The id of each named source; a new one is made with its details (citation, doi, licence, kind, private)."""
    known = {key: each.id for key, each in named.by_name(db, Source).items()}
    for name, values in details.items():
        if not name.strip():
            raise InputError("A source needs a name. Give the lab or publication with --source.", code="no_source")
        if named.name_key(name) not in known:
            values = {"kind": "lab", "private": False} | _given(values)
            known[named.name_key(name)] = db.insert("source", name=" ".join(name.split()), **values)
    return {name: known[named.name_key(name)] for name in details}


def describe_source(db: Db, name: str, reason: str, **details: Any) -> Source:
    """Make a source, or change what is said of one. A change goes into the log, since it can move a consensus."""
    require_choice("kind", details.get("kind"), SourceKind)
    source_ids(db, {name: details})
    source = named.find(db, Source, name)
    if changes := {key: value for key, value in _given(details).items() if getattr(source, key) != value}:
        db.execute(
            f"UPDATE source SET {', '.join(f'{key} = :{key}' for key in changes)} WHERE id = :id",
            id=source.id,
            **changes,
        )
        said = ", ".join(f"{key} to {value}" for key, value in changes.items())
        decisions.record(db, SourceChange(source.id, changes), f"Set {source.name}'s {said}", reason)
        if "kind" in changes:
            settings.mark_stale(db)
    return source._replace(**changes)


def describe_method(db: Db, name: str, phase: str, regime: Regime | None = None, **details: Any) -> Method:
    """Make a method, or add to what is known of one. What is known already never changes: runs rest on it."""
    details = _given(details)
    if not name.strip():
        raise InputError("A method needs a name, such as GC 1.", code="no_method")
    if regime == "programmed" and "isothermal_c" in details:
        raise InputError(f'The method "{name}" cannot be both programmed and isothermal. Remove one of the two.')
    stated = _given({"regime": "isothermal" if "isothermal_c" in details else regime})
    details |= stated | {"phase_id": store_phase(db, resolve_phase(db, phase), phase)}
    method = named.by_name(db, Method).get(named.name_key(name))
    if method is None:
        db.insert("method", name=" ".join(name.split()), **{"regime": "programmed"} | details)
        return named.find(db, Method, name)
    for key, value in details.items():
        if getattr(method, key) is None:
            db.execute(f"UPDATE method SET {key} = :value WHERE id = :id", value=value, id=method.id)
        elif getattr(method, key) != value:
            was = (
                db.value("SELECT name FROM phase WHERE id = :id", id=getattr(method, key))
                if key == "phase_id"
                else getattr(method, key)
            )
            raise InputError(
                f'The method "{method.name}" is in the library with {key.removesuffix("_id")} {was}, not '
                f"{phase if key == 'phase_id' else value}. Other conditions make another method: give it another name.",
                code="method_differs",
            )
    return method._replace(**details)


def usual_method(db: Db, source: str, phase: str, regime: Regime) -> Method:
    """The method of a source's runs on a phase, where none is named."""
    source = named.find(db, Source, source).name
    name = f"{source} on {resolve_phase(db, phase).name}{', isothermal' if regime == 'isothermal' else ''}"
    return describe_method(db, name, phase, regime)


def define_phase(
    db: Db,
    name: str,
    *,
    like: str | None = None,
    family: str | None = None,
    phase_class: str | None = None,
    chiral: bool = False,
) -> Phase:
    """Add a phase of the lab's own: one `like` a known phase, or the first of a new `family`."""
    own, name = own_phases(db), " ".join(name.split())
    if not name or bool(like) == bool(family):
        raise InputError("To define a phase, give its name and either --like KNOWN_PHASE or --family NEW_FAMILY.")
    if phase_class not in (None, *CLASSES):
        raise InputError(f"The class cannot be {phase_class!r}. Use one of: {', '.join(CLASSES)}.")
    kin = {each.family.casefold(): each for each in (*own.values(), *families().values())}
    model = known_phase(like, own) if like else kin.get(str(family).casefold())
    if model and ((phase_class or model.phase_class) != model.phase_class or chiral > model.chiral):
        kind = f"{'chiral' if model.chiral else 'achiral'}, of class {model.phase_class}"
        raise InputError(
            f"The family {model.family} is {kind}. Leave out --class and --chiral, or name a new --family."
        )
    phase = replace(model, name=name) if model else Phase(name, str(family), phase_class or "other", chiral=chiral)
    known = find_phase(name, own)
    if known and known.family == phase.family:
        phase = known
    elif known and (phase_key(name) in own or phase_key(name) == phase_key(known.name)):
        raise InputError(
            f'"{name}" already means {known.name}, of the family {known.family}. Define your column under another '
            "name; `rilib correct --phase` moves stored values to it.",
            code="phase_defined",
        )
    store_phase(db, phase, name)
    return phase


def _given(values: Row) -> Row:
    return {key: value for key, value in values.items() if value is not None}
