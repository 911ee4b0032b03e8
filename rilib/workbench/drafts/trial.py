"""Trying a job on a draft, and gathering all that its page shows whether or not the job refuses."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Generic, Protocol, TypeVar

from rilib.formats.document import Need
from rilib.formats.tables.columns import field_named
from rilib.model.errors import Finding, RilibError
from rilib.model.message import Message
from rilib.model.options import USUAL, IndexOptions, ReadOptions
from rilib.model.report import Report
from rilib.workbench.drafts import grid, markers
from rilib.workbench.drafts.draft import Draft
from rilib.workbench.forms import MEANINGS


class Result(Protocol):
    @property
    def report(self) -> Report: ...


R = TypeVar("R", bound=Result)


@dataclass(frozen=True)
class Inputs:
    """A draft, as a job takes it."""

    tables: list[Path]
    ladders: list[Path]
    read: ReadOptions
    index: IndexOptions


@dataclass
class Trial(Generic[R]):
    """`result` is None after a refusal."""

    table: grid.Grid = field(default_factory=grid.Grid)
    ladder: markers.Listing = field(default_factory=markers.Listing)
    ladder_chart: str | None = None
    suspects: set[float] = field(default_factory=set)
    result: R | None = None
    findings: list[Finding] = field(default_factory=list)
    meanings = MEANINGS


def tried(draft: Draft, job: Callable[[Inputs], R]) -> Trial[R]:
    trial: Trial[R] = Trial()
    try:
        needs: Need = "rt_min" if draft.is_run else "ri"
        trial.table = grid.of(draft.paths(draft.tables)[0], draft.read, needs, draft.fields.text("scale"))
        if draft.is_run:
            trial.ladder = markers.listing(draft, _index(draft))
        inputs = inputs_of(draft)
        if inputs.ladders:
            trial.ladder_chart, trial.suspects = markers.chart(inputs.ladders, inputs.read, inputs.index)
        trial.result = job(inputs)
        trial.findings = [each for each in trial.result.report.findings if each.code != "dry_run"]
    except RilibError as refusal:
        trial.findings = _without_needless_total(refusal.findings)
        asked = _fields_asked_about(refusal.findings) - draft.columns.keys()
        meanings = {header: name for header, name in trial.table.meanings.items() if name not in asked}
        trial.table = replace(trial.table, meanings=meanings)
    return trial


def inputs_of(draft: Draft) -> Inputs:
    if not draft.is_run:
        return Inputs(draft.paths(draft.tables), [], draft.read, replace(USUAL, scale=draft.fields.text("scale")))
    index = _index(draft)
    ladders, index = markers.corrected(draft, markers.listing(draft, index), index)
    return Inputs(draft.paths(draft.tables), ladders, draft.read, index)


def _index(draft: Draft) -> IndexOptions:
    typed = draft.fields
    return IndexOptions(
        scale=typed.text("scale"),
        formula=typed.choice("formula", ("linear", "kovats", "spline")),
        dead_time=typed.number("dead_time"),
        extrapolate=typed.has("extrapolate"),
        ladder_unit=typed.choice("ladder_unit", ("min", "s")),
        first_carbon=typed.counts("first_carbon"),
        known_markers=typed.all("known_marker"),
        ladder_runs=typed.all("ladder_run"),
    )


def _without_needless_total(findings: list[Finding]) -> list[Finding]:
    """Rows that lack only a source or a phase are not to be skipped, but given one."""
    lack_a_field = all(each.code in ("no_source", "no_phase", "unknown_phase") for each in findings[:-1])
    return findings[:-1] if findings[-1].code == "bad_rows" and lack_a_field and findings[:-1] else findings


def _fields_asked_about(findings: list[Finding]) -> set[str]:
    """Where a refusal asks which column holds a field, the grid leaves that open, so that any answer is a choice."""
    messages = [each.message for each in findings if each.severity == "error" and isinstance(each.message, Message)]
    named = [each.value.strip('"') for message in messages for each in message.parameters() if each.name == "column"]
    return {field_named(name) for each in named if (name := each.partition("=")[0]) in ("ri", "rt", "phase")}
