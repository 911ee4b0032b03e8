"""`phase` and `source`: saying what a name means, and describing one."""

from collections.abc import Sequence
from typing import Any

from rilib.importing import setup
from rilib.model.errors import NotFoundError
from rilib.model.report import Report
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


def define_phases(db: Db, names: str | Sequence[str], **definition: Any) -> Report:
    for name in _each(names):
        setup.define_phase(db, name, **definition)
    return phases(db, names)


def source(db: Db, name: str, reason: str, **details: Any) -> Report:
    """Only one that is there: a slip in the name must not make a new source private and leave the real one public."""
    described = setup.describe_source(db, named.find(db, "source", name)["name"], reason, **details)
    return Report(rows=[{"source_id": described.pop("id")} | described])


def _each(names: str | Sequence[str]) -> Sequence[str]:
    return [names] if isinstance(names, str) else names
