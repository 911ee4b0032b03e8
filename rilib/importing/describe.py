"""`phase` and `source`: saying what a name means, and describing one."""

from collections.abc import Sequence
from dataclasses import asdict, replace

from rilib.importing import setup
from rilib.model.errors import NotFoundError
from rilib.model.records import Source
from rilib.model.report import Report
from rilib.model.requests import DefinePhaseRequest, SourceRequest
from rilib.store import named
from rilib.store.db import Db
from rilib.store.phases import known_phase, own_phases


def phases(db: Db | None, names: str | Sequence[str]) -> Report:
    """A row per name, in order; an unknown one has an empty row, and an error among the findings."""
    own, report = own_phases(db) if db else {}, Report()
    for name in _each(names):
        row = {"name": name} | dict.fromkeys(("phase", "family", "class", "usp_code", "mcreynolds", "chiral"))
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
    for name in _each(request.names):
        setup.define_phase(
            db, name, like=request.like, family=request.family, phase_class=request.phase_class, chiral=request.chiral
        )
    return phases(db, request.names)


def source(db: Db, request: SourceRequest) -> Report:
    """Only one that is there: a slip in the name must not make a new source private and leave the real one public."""
    known = replace(request, name=named.find(db, Source, request.name).name)
    described = setup.describe_source(db, **asdict(known))._asdict()
    return Report(rows=[{"source_id": described.pop("id")} | described])


def _each(names: str | Sequence[str]) -> Sequence[str]:
    return [names] if isinstance(names, str) else names
