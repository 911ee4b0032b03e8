"""Trying an import or an identification on a draft, and gathering all that its page shows, even after a refusal."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Generic, NamedTuple, Protocol, TypeVar

from rilib.chemistry.identity.deriving import Compound
from rilib.formats.tables.columns import field_named
from rilib.model.conditions import Conditions
from rilib.model.errors import Finding, RilibError
from rilib.model.message import Message
from rilib.model.options import USUAL, IndexOptions, ReadOptions
from rilib.model.record_types import Measurement
from rilib.model.report import Report, rows_of
from rilib.store import consensus, flags, measurements, records
from rilib.store.db import Db
from rilib.web.plots import Window
from rilib.workbench.bench import Bench, Job, WatchedLibrary
from rilib.workbench.calls import Call
from rilib.workbench.drafts import grid, markers
from rilib.workbench.drafts.draft import Draft
from rilib.workbench.forms import MEANINGS

_COMPOUND_MEANINGS = {
    "compound": "Compound",
    "preferred_name": "Preferred name",
    **{name: MEANINGS[name] for name in ("cas", "smiles", "inchi", "inchikey", "formula", "synonyms")},
    "property": "Property",
    "note": "Note, not stored",
}
_NOT_FILLED_IN = ("no_source", "no_phase", "no_ladder")  # no fault, until the user has had the form


class Result(Protocol):
    @property
    def report(self) -> Report: ...


R = TypeVar("R", bound=Result)


@dataclass(frozen=True)
class Inputs:
    """A draft's files and options, in the form in which a job takes them."""

    tables: list[Path]
    ladders: list[Path]
    read: ReadOptions
    index: IndexOptions
    raws: list[Path] = field(default_factory=list)


@dataclass
class Trial(Generic[R]):
    """What a draft's page shows. `result` is None if the job refused."""

    table: grid.Grid = field(default_factory=grid.Grid)
    ladder: markers.Listing = field(default_factory=markers.Listing)
    ladder_chart: str | None = None
    suspects: set[float] = field(default_factory=set)
    result: R | None = None
    findings: list[Finding] = field(default_factory=list)
    meanings: dict[str, str] = field(default_factory=lambda: MEANINGS)  # that the list above a column offers


def try_draft(draft: Draft, job: Callable[[Inputs], R]) -> Trial[R]:
    """Read a draft's table and ladder, and run `job` on them. What was gathered before a refusal is kept."""
    trial: Trial[R] = Trial()
    try:
        first = draft.paths(draft.tables)[0]
        if draft.is_compounds:
            trial.table, trial.meanings = grid.of_compounds(first, draft.read), _COMPOUND_MEANINGS
        else:
            trial.table = grid.of(first, draft.read, draft.needs, draft.fields.text("scale"))
        if trial.table.needs_sheet:  # the page asks for it
            return trial
        if draft.is_run:
            trial.ladder = markers.listing(draft, _index(draft))
        inputs = inputs_of(draft)
        if inputs.ladders:
            trial.ladder_chart, trial.suspects = markers.chart(inputs.ladders, inputs.read, inputs.index)
        trial.result = job(inputs)
        trial.findings = [each for each in trial.result.report.findings if each.code != "dry_run"]
    except RilibError as refusal:
        trial.findings = _without_needless_total(refusal.findings)
        if draft.is_untouched:
            trial.findings = [each for each in trial.findings if each.code not in _NOT_FILLED_IN]
        asked = _fields_asked_about(refusal.findings) - draft.columns.keys()
        meanings = {header: name for header, name in trial.table.meanings.items() if name not in asked}
        trial.table = replace(trial.table, meanings=meanings)
    return trial


def inputs_of(draft: Draft) -> Inputs:
    """Turn a draft's form into options, with the ladder as the user has corrected it."""
    if not draft.is_run:
        return Inputs(draft.paths(draft.tables), [], draft.read, replace(USUAL, scale=draft.fields.text("scale")))
    index = _index(draft)
    ladders, index = markers.corrected(draft, markers.listing(draft, index), index)
    return Inputs(draft.paths(draft.tables), ladders, draft.read, index, draft.paths(draft.raws))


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
    """Drop the advice to skip bad rows if all that they lack is a source or a phase, which the form can give."""
    lack_a_field = all(each.code in ("no_source", "no_phase", "unknown_phase") for each in findings[:-1])
    return findings[:-1] if findings[-1].code == "bad_rows" and lack_a_field and findings[:-1] else findings


def _fields_asked_about(findings: list[Finding]) -> set[str]:
    """The fields for which a refusal asks the column. The grid leaves these open, so that any answer is a change."""
    messages = [each.message for each in findings if each.severity == "error" and isinstance(each.message, Message)]
    named = [each.value.strip('"') for message in messages for each in message.parameters() if each.name == "column"]
    return {field_named(name) for each in named if (name := each.partition("=")[0]) in ("ri", "rt", "phase")}


class Previewed(NamedTuple):
    """One value as an import would store it."""

    value: Measurement
    smiles: str | None
    is_new: bool  # the library does not have its compound yet
    known: Window | None  # the library's consensus before the import
    doubts: list[str]

    @property
    def delta(self) -> float | None:
        return self.value.ri - self.known.ri if self.known and self.value.ri else None

    @property
    def is_outside(self) -> bool:
        return bool(self.known and abs(self.delta or 0) > self.known.tolerance)

    @property
    def is_doubtful(self) -> bool:
        return self.is_outside or bool(self.doubts)


class Preview(NamedTuple):
    report: Report
    command: str
    values: list[Previewed]  # the doubtful ones first, the furthest off first among them; then as in the file


def preview_import(bench: Bench, call: Call) -> Preview:
    """Show every row as it would be stored. The import is really made, looked at, and rolled back."""
    values: list[Previewed] = []

    def watch(db: Db, job: Job) -> Report:
        compounds = {each.id for each in records.every(db, Compound) if not each.withdrawn}
        windows = {
            (row["analyte_id"], Conditions.of(row)): Window(row["ri"], row["tolerance"])
            for row in rows_of(consensus.undisputed_indices(db))
        }
        report = job(db)
        values.extend(_stored(db, report, compounds, windows))
        return report

    report = call.also(dry_run=True).run(WatchedLibrary(bench.db, watch))
    values.sort(key=lambda each: (not each.is_doubtful, -abs(each.delta or 0) if each.is_doubtful else 0))
    return Preview(report, call.command(bench.location), values)


def _stored(db: Db, report: Report, known: set[int], windows: dict[tuple[int, Conditions], Window]) -> list[Previewed]:
    imports = [row["import_id"] for row in report.rows if row.get("import_id")]
    values = [value for each in imports for value in measurements.in_force(db, import_id=each)]
    compounds = records.by_id(db, Compound, {value.compound_id for value in values})
    doubts = _flagged(db, values)
    return [
        Previewed(
            value,
            compounds[value.compound_id].smiles,
            value.compound_id not in known,
            windows.get((value.analyte_id, value.conditions)),
            doubts[value.measurement_id],
        )
        for value in values
    ]


def _flagged(db: Db, values: list[Measurement]) -> dict[int, list[str]]:
    """The messages of the flags that the import would raise, by value."""
    raised = [flag for flag in flags.flags_on(db, [value.measurement_id for value in values]) if flag.status == "open"]
    members, doubts = flags.members(db, [flag.id for flag in raised]), defaultdict(list)
    for flag in raised:
        for measurement_id in members[flag.id]:
            doubts[measurement_id].append(flag.message)
    return doubts
