"""`export --into`: writes the library's RIs into a copy of a user's own spectral library."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from rilib import progress
from rilib.formats.reading import Reading
from rilib.formats.registry import read
from rilib.formats.writers.entry import Entry
from rilib.formats.writers.indices import SAME_RI, Index
from rilib.formats.writers.library_copy import EDITABLE, write_copy
from rilib.formats.writers.msp import reader_notes
from rilib.identify.cautions import flagged
from rilib.model.conditions import Conditions
from rilib.model.doubts import Choice, doubt, settle
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, command, parameter
from rilib.model.options import DETECT, scale_name
from rilib.model.report import Report, Row
from rilib.model.requests import ExportRequest
from rilib.model.wording import first_few, lines_in_words
from rilib.publishing.export.choice import choose, entries, stated_conditions
from rilib.publishing.export.file_records import FileRecord, FileRecords
from rilib.retention.scales import units_per_alkane_unit
from rilib.store import candidates, measurements, methods
from rilib.store.db import Db

_SAME_PEAK = 10  # alkane units between two records of one name that are replicates
_CLEARLY_FARTHER = 3  # times as far from the library's RI as the closest record
_LARGE_CHANGE = 100  # alkane units: more than any lab's error, so the record may be of another column or derivative
_LARGEST_SHOWN = 5

# Why a record is left as it is, by its action.
_REASONS = {
    "kept": "The library has no RI for them",
    "other_conditions": "They are on another column, scale or oven",
    "other_peak": "They match a compound whose RI may be that of another record or peak",
    "disputed": "The library's values for them are disputed; see " + command("flags"),
    "large_change": "They would change by more than " + parameter("max_change") + " allows",
    "unreadable": "They cannot be read; " + command("inspect") + " says why",
}


@progress.stages("Exporting", 1, 4, 2)
def export_into(db: Db, request: ExportRequest, existing: Path, dialect: str | None, stale: list[Finding]) -> Report:
    """Write the copy, and report a row for each record. Without a `dialect`, it takes the `existing` file's."""
    progress.stage("Reading")
    reading = read(existing, DETECT, scale_name(request.scale), needs="ri")
    format = _format_of_copy(existing, reading, dialect)
    progress.stage("Matching the records")
    file = FileRecords(db, reading)
    choice = choose(db, _with_conditions_of_file(db, request, file.usual_conditions), may_mix=False)
    conditions = Conditions.of(choice.conditions._asdict())
    library = {entry.analyte_id: entry for entry in entries(db, choice, spectra=False)}
    unit = units_per_alkane_unit(conditions.scale)

    records = file.under(conditions)
    _leave_other_peaks(records, library, _SAME_PEAK * unit)
    _give_values(records, library, {each.analyte_id for answers in choice.answers for each in answers if each.disputed})
    if not request.method:  # a method's RIs are those to expect on it, also of compounds that it has not measured
        _keep_own_values(db, records, conditions, file.imports)
    for record in records:
        if request.max_change is not None and abs(_change(record)) > request.max_change:
            record.leave("large_change")
    large = _large_changes(records, _LARGE_CHANGE * unit, reading.file) if request.max_change is None else []
    findings = settle([*stale, *large, *_unknown_columns(records, conditions, reading.file)], request.confirm)

    indices = {record.line: _index(record, library) for record in records if _differs(record)}
    progress.stage("Writing the copy")
    changed = write_copy(existing, reading, Path(request.file), indices, format)
    for record in records:
        if record.line in indices and record.line not in changed:  # it has room only for another phase's RI
            record.leave("other_conditions")
    if changed:
        given = [library[record.analyte_id or 0] for record in records if record.line in changed]
        findings += reader_notes(given[0], format) + flagged(entry._asdict() | {"disputed": False} for entry in given)
    findings += choice.notes
    if any(record.imported for record in _by_change(records)) and not choice.comparisons[0].source:
        findings += _mixed_with_others(db, conditions)
    report = _report(records, library, reading.file)
    summary = {"output": str(request.file), **stated_conditions(choice), **report.summary}
    return Report(summary, report.rows, findings + report.findings)


def _format_of_copy(existing: Path, reading: Reading, dialect: str | None) -> str:
    own_format = EDITABLE.get(reading.format)
    if not own_format or existing.is_dir():
        message = parameter("into") + f" takes one MSP or MSL file, or an MGF, and this is read as {reading.format}."
        raise InputError(message, file=reading.file)
    if dialect and not dialect.startswith(own_format):
        remedy = "Leave out " + parameter("format") + "."
        raise InputError(f"The copy stays {reading.format}; it cannot become {dialect}. " + remedy)
    return dialect or own_format


def _with_conditions_of_file(db: Db, request: ExportRequest, usual: Conditions | None) -> ExportRequest:
    """Fill in the conditions that the file was imported under, so that the user need not give them again."""
    if not usual or request.method or usual not in candidates.held_conditions(db):
        return request
    regime = request.regime or (usual.regime if request.temperature is None else None)
    request = replace(request, phase=request.phase or usual.phase_family, scale=request.scale or usual.scale)
    return replace(request, regime=regime)


def _leave_other_peaks(records: Sequence[FileRecord], library: Mapping[int, Entry], near: float) -> None:
    """Where several records match one analyte, leave alone all but the replicates of the library's peak."""
    rivals = defaultdict(list)
    for record in records:
        if not record.action and record.analyte_id and record.analyte_id in library:
            rivals[record.analyte_id].append(record)
    for analyte_id, some in rivals.items():
        if len(some) > 1:
            peak = _peak_among(some, library[analyte_id], near)
            for record in some:
                if record.line not in peak:
                    record.leave("other_peak")


def _peak_among(rivals: Sequence[FileRecord], entry: Entry, near: float) -> set[int]:
    """Return the lines of the records that are the library's peak, or none if that cannot be told.

    That is the record whose RI is clearly the closest, with its replicates. Records without an RI go by their names.
    """

    def distance(record: FileRecord) -> float:
        return abs((record.ri or 0) - entry.ri)

    indexed = [each for each in rivals if each.ri]
    if not indexed:
        names = {_name_key(each.name) for each in rivals}
        return {each.line for each in rivals if len(names) == 1 or _name_key(each.name) == _name_key(entry.name)}
    imported = [each for each in indexed if each.imported]
    closest = min(imported or indexed, key=distance)
    peak = {each.line for each in rivals if _is_replicate(each, closest, near)}
    others = [each for each in imported or indexed if each.line not in peak]
    return peak if all(distance(each) > _CLEARLY_FARTHER * distance(closest) for each in others) else set()


def _is_replicate(record: FileRecord, other: FileRecord, near: float) -> bool:
    """Tell whether two records are one peak. With different names, they are only if an import found them to be."""
    is_named_alike = _name_key(record.name) == _name_key(other.name) or bool(record.imported and other.imported)
    return is_named_alike and (not record.ri or abs(record.ri - (other.ri or 0)) <= near)


def _name_key(name: str | None) -> str:
    return " ".join((name or "").casefold().split())


def _give_values(records: Sequence[FileRecord], library: Mapping[int, Entry], disputed: set[int]) -> None:
    """Give each record the library's RI. A value for a whole class of columns fills a gap, but replaces no RI."""
    for record in records:
        entry = library.get(record.analyte_id or 0)
        if record.action:
            continue
        if record.analyte_id in disputed:
            record.leave("disputed")
        elif entry and not (record.ri and entry.ri_from == "class"):
            record.new_ri = entry.ri
        else:
            record.leave("kept" if record.ri or record.has_others else "not_in_library")


def _keep_own_values(db: Db, records: Sequence[FileRecord], conditions: Conditions, imports: set[int]) -> None:
    """Let records keep their own RI where the library knows no more of the compound than this file told it.

    Replicates are then not averaged, no digit is rounded, and a record that gave no value gets no other record's.
    Other sources do not count beside the lab's own. `imports` are those of the file.
    """
    told: dict[int | None, set[int]] = defaultdict(set)
    for record in records:
        told[record.analyte_id].update(value.import_id for value in record.imported)
    open_records = [each for each in records if each.action in (None, "other_peak")]
    behind = measurements.contributions(db, {each.analyte_id or 0 for each in open_records}, conditions)
    lab = methods.own_lab(db)
    for record in open_records:
        every = behind[record.analyte_id or 0]
        ours = [each for each in every if lab and each.source_id == lab.id]
        if every and {each.import_id for each in ours or every} <= imports | told[record.analyte_id]:
            if own := [value for value in record.imported if value.status == "used"]:
                record.new_ri, record.action = own[0].imported_ri, None
            elif not record.imported:
                record.leave("other_peak")


def _differs(record: FileRecord) -> bool:
    return record.new_ri is not None and (not record.ri or abs(_change(record)) > SAME_RI)


def _change(record: FileRecord) -> float:
    return record.new_ri - record.ri if record.new_ri and record.ri else 0.0


def _index(record: FileRecord, library: Mapping[int, Entry]) -> Index:
    entry = library.get(record.analyte_id or 0)
    return Index(record.new_ri or 0, entry and entry.alkane_class, before=record.ri, has_others=record.has_others)


def _unknown_columns(records: Sequence[FileRecord], conditions: Conditions, file: str) -> list[Finding]:
    unknown = [record for record in records if record.unknown_phase and _differs(record)]
    if not unknown:
        return []
    evidence = f'Records that would get an RI on {conditions.phase_family} name the column "{unknown[0].unknown_phase}"'
    evidence += f", which is not known ({lines_in_words(record.line for record in unknown)})."
    return [doubt("unknown_column", evidence, as_read=f"That column is {conditions.phase_family}", file=file)]


def _large_changes(records: Sequence[FileRecord], limit: float, file: str) -> list[Finding]:
    """Raise a doubt about large changes, except those that a curator caused by excluding the record's value."""
    large = [
        record
        for record in _by_change(records)
        if abs(_change(record)) > limit and all(value.status == "used" for value in record.imported)
    ]
    if not large:
        return []
    some = first_few(f"{each.name} (line {each.line}) from {each.ri:g} to {each.new_ri:g}" for each in large)
    evidence = (
        f"{len(large):,} of the {len(records):,} records would change by more than {limit:.0f}: {some}. "
        "They may be of another column, scale or derivative than the library's values."
    )
    leave = Choice.of("Leave these records as they are", max_change=round(limit))
    return [doubt("large_change", evidence, leave, as_read="I have checked; change them", file=file)]


def _mixed_with_others(db: Db, conditions: Conditions) -> list[Finding]:
    own_first = advice(" ", command("init " + parameter("lab", "NAME")), " puts your own values first.")
    note = Finding("info", "no_lab", "The new RIs are the consensus of all sources, since no lab is set." + own_first)
    return [note] if len(methods.sources_under(db, conditions)) > 1 else []


def _by_change(records: Sequence[FileRecord]) -> list[FileRecord]:
    """List the records whose RI is replaced by another, the largest change first."""
    return sorted((each for each in records if each.ri and _differs(each)), key=lambda each: -abs(_change(each)))


def _action(record: FileRecord) -> str:
    if record.action:
        return record.action
    return "unchanged" if not _differs(record) else "replaced" if record.ri else "added"


def _row(record: FileRecord, library: Mapping[int, Entry]) -> Row:
    entry = library.get(record.analyte_id or 0) if record.new_ri else None
    return {
        "line": record.line,
        "name": record.name,
        "action": _action(record),
        "ri_before": record.ri,
        "ri": record.new_ri,
        "change": round(_change(record), 2) if record.ri and _differs(record) else None,
        "library_name": entry and entry.name,
    }


def _report(records: Sequence[FileRecord], library: Mapping[int, Entry], file: str) -> Report:
    counts = Counter(map(_action, records))
    largest = [_row(record, library) for record in _by_change(records)[:_LARGEST_SHOWN]]
    summary = {
        "records": len(records),
        "written": counts["replaced"] + counts["added"] + counts["unchanged"],
        "changed": counts["replaced"],
        "added": counts["added"],
        "largest_changes": [
            {key: row[key] for key in ("line", "name", "ri_before", "ri", "change")} for row in largest
        ],
    }
    findings = []
    for action, reason in _REASONS.items():
        if lines := [record.line for record in records if record.action == action]:
            message = f"Left as they are: {len(lines):,} of the records ({lines_in_words(lines)}). " + reason + "."
            findings.append(Finding("info" if action == "kept" else "warning", action, message, file))
    if not summary["written"]:
        message = "No record got an RI, so the copy is the same as the file."
        findings.append(Finding("warning", "nothing_written", message, file))
    return Report(summary, [_row(record, library) for record in records], findings)
