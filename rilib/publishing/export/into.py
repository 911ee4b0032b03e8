"""Writing the library's RIs into a copy of a user's own spectral library."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from rilib import progress
from rilib.chemistry.phases.catalogue import find_phase
from rilib.compounds.matching import match_rows
from rilib.formats.reading import Reading
from rilib.formats.registry import read
from rilib.formats.writers.entry import Entry
from rilib.formats.writers.indices import Index
from rilib.formats.writers.library_copy import EDITABLE, write_copy
from rilib.formats.writers.msp import reader_notes
from rilib.model.errors import Finding, InputError
from rilib.model.message import command, parameter
from rilib.model.options import DETECT
from rilib.model.report import Report, Row, rows_of
from rilib.model.requests import ExportRequest
from rilib.publishing.export.choice import choose, entries, stated_conditions
from rilib.store import exports
from rilib.store.db import Db
from rilib.store.exports import Choice
from rilib.store.phases import own_phases

_WARNINGS = {
    "kept": "Records for which the library has no RI keep their own, which may be on another phase or scale",
    "unreadable": "Records that cannot be read were left as they are; " + command("inspect") + " says why",
    "other_conditions": "Records name another column or scale than that of the RI which they were given",
}


class _Record(NamedTuple):
    """One of the user's records, and the consensus that it is given, if any."""

    line: int
    name: str | None
    ri: float | None
    phase: str | None
    scale: str | None
    problem: str | None
    entry: Entry | None

    @property
    def action(self) -> str:
        if self.entry:
            return "replaced" if self.ri else "added"
        if self.problem:
            return "unreadable"
        return "kept" if self.ri else "not_in_library"

    def as_row(self) -> Row:
        return {
            "line": self.line,
            "name": self.name,
            "action": self.action,
            "ri_before": self.ri,
            "ri": self.entry and self.entry.ri,
            "library_name": self.entry and self.entry.name,
        }


def export_into(db: Db, request: ExportRequest, existing: Path, dialect: str | None) -> Report:
    """A row per record. Without a `dialect`, the copy is in that of the `existing` file's format."""
    file = Path(request.file)
    reading = read(existing, DETECT)
    format = _format_of_copy(existing, reading, dialect)
    choice = choose(db, request, may_mix=False)
    records = _matched_records(db, reading, choice)
    by_line = {record.line: record.entry for record in records if record.entry}
    indices = {line: Index(entry.ri, entry.alkane_class) for line, entry in by_line.items()}
    write_copy(existing, reading, file, indices, format)
    notes = reader_notes(next(iter(by_line.values())), format) if by_line else []
    summary = {"output": str(file), **stated_conditions(choice), "records": len(records), "written": len(by_line)}
    return Report(summary, [record.as_row() for record in records], _warnings(db, records, reading.file) + notes)


def _format_of_copy(existing: Path, reading: Reading, dialect: str | None) -> str:
    own_format = EDITABLE.get(reading.format)
    if not own_format or existing.is_dir():
        message = parameter("into") + f" takes one MSP or MSL file, or an MGF, and this is read as {reading.format}."
        raise InputError(message, file=reading.file)
    if dialect and not dialect.startswith(own_format):
        remedy = "Leave out " + parameter("format") + "."
        raise InputError(f"The copy stays {reading.format}; it cannot become {dialect}. " + remedy)
    return dialect or own_format


def _matched_records(db: Db, reading: Reading, choice: Choice) -> list[_Record]:
    """Records are matched as an import would match them: never by likeness."""
    library = {entry.analyte_id: entry for entry in entries(db, choice, spectra=False)}
    progress.step(f"Finding the compounds of {reading.file}")
    rows = reading.rows.drop_duplicates("line")
    matches = match_rows(db, rows, chiral=exports.is_chiral(db, choice.conditions.phase_family))
    columns = ["line", "name", "ri", "phase", "scale", "problem", "analyte_id"]
    records = []
    for row in rows_of(rows.assign(analyte_id=matches["analyte_id"]).reindex(columns=columns)):
        entry = library.get(row.pop("analyte_id"))
        records.append(_Record(**row, entry=None if row["problem"] else entry))
    return records


def _warnings(db: Db, records: Sequence[_Record], file: str) -> list[Finding]:
    concerned = {
        "kept": [record for record in records if record.action == "kept"],
        "unreadable": [record for record in records if record.action == "unreadable"],
        "other_conditions": _under_other_conditions(db, records),
    }
    findings = [
        Finding("warning", code, _WARNINGS[code] + f" ({len(some):,} in all; this is the first).", file, some[0].line)
        for code, some in concerned.items()
        if some
    ]
    if not any(record.entry for record in records):
        message = "None of its compounds has a consensus here, so the copy is unchanged."
        findings.append(Finding("warning", "nothing_written", message, file))
    return findings


def _under_other_conditions(db: Db, records: Sequence[_Record]) -> list[_Record]:
    """A class of phase is no contradiction: a record can hold an RI for each."""
    own = own_phases(db)
    families: dict[str | None, str] = {}
    for typed in {record.phase for record in records if record.phase is not None}:
        phase = find_phase(typed, own)
        if phase and phase.family != phase.phase_class:
            families[typed] = phase.family

    def contradicts(record: _Record, entry: Entry) -> bool:
        return families.get(record.phase) not in (None, entry.phase_family) or record.scale not in (None, entry.scale)

    return [record for record in records if record.entry and contradicts(record, record.entry)]
