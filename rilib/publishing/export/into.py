"""`export --into`: the library's RIs, written into a copy of a user's own spectral library."""

from pathlib import Path

from rilib import progress
from rilib.chemistry.phases.catalogue import find_phase
from rilib.compounds.matching import match_rows
from rilib.files import whole
from rilib.formats.registry import read
from rilib.formats.text import read_bytes
from rilib.formats.writers.entry import Entry
from rilib.formats.writers.msp_edit import with_indices
from rilib.model.errors import Finding, InputError
from rilib.model.options import DETECT
from rilib.model.report import Report, Row, rows_of
from rilib.publishing.export.choice import Filter, entries, part_of
from rilib.store.db import Db
from rilib.store.phases import own_phases

_NOTES = {
    "kept": "Records for which the library has no RI keep their own, which may be on another phase or scale",
    "unreadable": "Records that cannot be read were left as they are; `rilib inspect` says why",
    "other_conditions": "Records name another column or scale than that of the RI which they were given",
}


def export_into(db: Db, existing: Path, file: Path, format: str | None, only: Filter) -> Report:
    """A row per record. Records are matched as an import would match them: never by likeness."""
    if file.exists() and existing.exists() and file.samefile(existing):
        raise InputError("Your own file is never changed. Give -o another name for the copy.", file=str(file))
    reading = read(existing, DETECT)
    own_format = {"MSP": "msp", "AMDIS MSL": "msl"}.get(reading.format)
    if not own_format or existing.is_dir():
        raise InputError(f"--into takes one MSP or MSL file, and this is read as {reading.format}.", file=reading.file)
    format = format or own_format
    if not format.startswith(own_format):
        raise InputError(f"The copy stays {reading.format}; it cannot become {format}. Leave out --format.")
    part = part_of(db, "candidate", only, single=True)
    library = {entry.analyte_id: entry for entry in entries(db, part, spectra=False)}
    chiral = db.value("SELECT 1 FROM phase WHERE chiral AND family = :family", family=part.shelf["phase_family"])
    progress.step(f"Finding the compounds of {reading.file}")
    records = reading.rows.drop_duplicates("line")
    found = records.assign(analyte_id=match_rows(db, records, chiral=bool(chiral))["analyte_id"])
    records_read = rows_of(found.reindex(columns=["line", "name", "ri", "phase", "scale", "problem", "analyte_id"]))
    chosen = {
        row["line"]: library[row["analyte_id"]]
        for row in records_read
        if row["analyte_id"] in library and not row["problem"]
    }
    with whole(file) as scratch:
        scratch.write_bytes(with_indices(read_bytes(existing), reading.encoding or "utf-8", chosen, format))
    rows = [_row(row, chosen.get(row["line"])) for row in records_read]
    summary = {"output": str(file), **part.shelf, "records": len(rows), "written": len(chosen)}
    lines = {action: [row["line"] for row in rows if row["action"] == action] for action in ("kept", "unreadable")}
    lines["other_conditions"] = _on_other_conditions(db, records_read, chosen)
    findings = [_note(code, at, reading.file) for code, at in lines.items() if at]
    if not chosen:
        message = "None of its compounds has a consensus here, so the copy is unchanged."
        findings.append(Finding("warning", "nothing_written", message, reading.file))
    return Report(summary, rows, findings)


def _row(record: Row, entry: Entry | None) -> Row:
    if entry:
        action = "replaced" if record["ri"] else "added"
    else:
        action = "unreadable" if record["problem"] else "kept" if record["ri"] else "not_in_library"
    return {
        "line": record["line"],
        "name": record["name"],
        "action": action,
        "ri_before": record["ri"],
        "ri": entry and entry.ri,
        "library_name": entry and entry.name,
    }


def _on_other_conditions(db: Db, records: list[Row], chosen: dict[int, Entry]) -> list[int]:
    """A class of phase is no contradiction: a record can hold an RI for each."""
    own = own_phases(db)
    phases = {typed: find_phase(typed, own) for typed in {record["phase"] for record in records} - {None}}
    families = {typed: phase.family for typed, phase in phases.items() if phase and phase.family != phase.phase_class}
    return [
        record["line"]
        for record in records
        if (entry := chosen.get(record["line"]))
        and (
            families.get(record["phase"]) not in (None, entry.phase_family)
            or record["scale"] not in (None, entry.scale)
        )
    ]


def _note(code: str, lines: list[int], file: str) -> Finding:
    return Finding("warning", code, f"{_NOTES[code]} ({len(lines):,} in all; this is the first).", file, lines[0])
