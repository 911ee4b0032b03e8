"""`phase`: what a column's name means, and defining one of the lab's own."""

from collections.abc import Sequence
from dataclasses import replace

from rilib.chemistry.phases.catalogue import CLASSES, Phase, families, find_phase, phase_key
from rilib.model.errors import InputError, NotFoundError
from rilib.model.message import advice, command, parameter
from rilib.model.options import as_list
from rilib.model.report import Report, Row
from rilib.model.requests import DefinePhaseRequest
from rilib.store.db import Db
from rilib.store.methods import known_phase, own_phases, store_phase


def phases(db: Db | None, names: str | Sequence[str]) -> Report:
    """Say what each column name means. An unknown one gets an empty row, and an error among the findings."""
    own, report = own_phases(db) if db else {}, Report()
    for name in as_list(names):
        row: Row = {"name": name} | dict.fromkeys(("phase", "family", "class", "usp_code", "mcreynolds", "chiral"))
        try:
            phase = known_phase(name, own)
        except NotFoundError as unknown:
            report.findings += unknown.findings
        else:
            row |= {
                "phase": phase.name,
                "family": phase.family,
                "class": phase.phase_class,
                "usp_code": phase.usp_code,
                "mcreynolds": phase.mcreynolds and list(phase.mcreynolds),
                "chiral": phase.chiral,
            }
        report.rows.append(row)
    return report


def define_phases(db: Db, request: DefinePhaseRequest) -> Report:
    """Define the lab's own column names. Each is `like` a known phase, or in a `family`, which may be new."""
    for name in as_list(request.names):
        _define(db, " ".join(name.split()), request)
    return phases(db, request.names)


def _define(db: Db, name: str, request: DefinePhaseRequest) -> None:
    own = own_phases(db)
    phase = _as_requested(name, request, own)
    known = find_phase(name, own)
    if known and known.family == phase.family:
        phase = known
    elif known and (phase_key(name) in own or phase_key(name) == phase_key(known.name)):
        raise InputError(
            f'"{name}" already means {known.name}, of the family {known.family}. Define your column under another name'
            + advice("; ", command("correct phase"), " moves stored values to it")
            + ".",
            code="phase_defined",
        )
    store_phase(db, phase, name)


def _as_requested(name: str, request: DefinePhaseRequest, own: dict[str, Phase]) -> Phase:
    """The phase that the request describes. A known family's class and chirality cannot be changed."""
    if not name or bool(request.like) == bool(request.family):
        either = parameter("like", "KNOWN_PHASE") + " or " + parameter("family", "NEW_FAMILY")
        raise InputError("To define a phase, give its name and either " + either + ".")
    if request.phase_class not in (None, *CLASSES):
        raise InputError(f"The class cannot be {request.phase_class!r}. Use one of: {', '.join(CLASSES)}.")
    by_family = {each.family.casefold(): each for each in (*own.values(), *families().values())}
    model = known_phase(request.like, own) if request.like else by_family.get(str(request.family).casefold())
    if model is None:
        return Phase(name, str(request.family), request.phase_class or "other", chiral=request.chiral)
    if request.phase_class not in (None, model.phase_class) or (request.chiral and not model.chiral):
        kind = f"{'chiral' if model.chiral else 'achiral'}, of class {model.phase_class}"
        leave_out = "Leave out " + parameter("class") + " and " + parameter("chiral")
        raise InputError(
            f"The family {model.family} is {kind}. " + leave_out + ", or name a new " + parameter("family") + "."
        )
    return replace(model, name=name)
