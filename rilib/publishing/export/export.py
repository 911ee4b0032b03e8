"""`export`: the consensus or the measurements, as a table or as another program's library."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from rilib import progress
from rilib.files import whole
from rilib.formats.output import write_workbook
from rilib.formats.writers import gnps, msl, msp, sdf
from rilib.formats.writers.entry import Entry
from rilib.formats.writers.ladders import write_ladder
from rilib.formats.writers.table import write_rows
from rilib.model.errors import Finding, InputError
from rilib.model.message import Message, command, parameter
from rilib.model.options import scale_name
from rilib.model.records import Source
from rilib.model.report import Report
from rilib.model.requests import ExportRequest
from rilib.publishing.export.choice import choose, entries, stated_conditions
from rilib.store import exports, records, settings
from rilib.store.db import HIGHEST_INTEGER, Db
from rilib.store.exports import Choice
from rilib.store.ladders import load_ladders
from rilib.version import __version__


@dataclass(frozen=True)
class _RecordFormat:
    """A format with a record per analyte."""

    write: Callable[[Entry], str]
    newline: str = "\n"
    needs_peaks: bool = True


_RECORD_FORMATS = {
    "sdf": _RecordFormat(sdf.record, needs_peaks=False),
    "msp": _RecordFormat(msp.plain),
    "msp-nist": _RecordFormat(msp.nist, "\r\n"),
    "msp-msdial": _RecordFormat(msp.msdial, "\r\n"),
    "msp-mzmine": _RecordFormat(msp.mzmine),
    "msp-matchms": _RecordFormat(msp.matchms),
    "msl": _RecordFormat(msl.record, "\r\n"),
}
_TABLES = ("csv", "tsv", "xlsx")
FORMATS = (*_TABLES, *_RECORD_FORMATS, "gnps")
_SUFFIXES = {"txt": "tsv", "sd": "sdf", "mspec": "msp"} | {name: name for name in (*_TABLES, "sdf", "msp", "msl")}
_LEVELS = ("consensus", "measurements")
_SQLITE_HEADER = b"SQLite format 3"


def export(db: Db, request: ExportRequest) -> Report:
    """The library's values; or its RIs `into` a copy of a spectral library; or a stored `ladder`."""
    file = Path(request.file)
    _refuse_database(file)
    if request.ladder is not None:
        return _export_ladder(db, request, request.ladder)
    if not request.into:
        return _export_values(db, request)
    if request.level != "consensus":
        message = parameter("into") + " writes one RI into each record: the consensus."
        raise InputError(message + " Leave out " + parameter("level") + ".")
    from rilib.publishing.export.into import export_into  # loads pandas

    dialect = _format_of(file, request.format or "msp")
    report = export_into(db, request, Path(request.into), dialect if request.format else None)
    report.findings += _cautions(db)
    return report


def _export_values(db: Db, request: ExportRequest) -> Report:
    """Tables may hold any mixture of conditions, since each row names its own; other formats hold one."""
    file, level = Path(request.file), request.level
    format = _format_of(file, request.format)
    if level not in _LEVELS:
        raise InputError(parameter("level") + f" cannot be {level!r}. Use one of: {', '.join(_LEVELS)}.")
    if level != "consensus" and format not in _TABLES:
        raise InputError(f"{format} holds one RI per analyte. Write the measurements as csv, tsv or xlsx.")
    choice = choose(db, request, may_mix=format in _TABLES)
    progress.step(f"Writing {file.name}")
    with whole(file) as scratch:
        if format in _TABLES:
            outcome = _write_table(db, scratch, format, level, choice)
        elif format == "gnps":
            written, findings = gnps.write_library(scratch, entries(db, choice, spectra=False))
            outcome = Report({"written": written}, findings=findings)
        else:
            outcome = _write_records(scratch, _RECORD_FORMATS[format], entries(db, choice))
        if not outcome.summary["written"]:
            loosen = Message("Loosen ", parameter("min_sources"), " or ", parameter("with_spectrum"), ".")
            raise InputError("No value meets these conditions. " + loosen, code="empty")
    summary = {"output": str(file), "format": format, "level": level, **stated_conditions(choice), **outcome.summary}
    report = Report(summary, findings=[*_cautions(db), *outcome.findings])
    if format == "msp-nist" and summary["written"] > msp.NIST_RECORDS:
        narrow = "Narrow the export, with " + parameter("min_sources") + "."
        message = f"Lib2NIST takes at most {msp.NIST_RECORDS:,} spectra. " + narrow
        report.findings.append(Finding("warning", "too_many_for_nist", message, file.name))
    return report


def _export_ladder(db: Db, request: ExportRequest, ladder_id: int) -> Report:
    """A stored ladder, with its corrections."""
    if request.into or _chooses_values(request):
        only = Message("Give it only with ", parameter("format"), " and ", parameter("o"), ".")
        raise InputError(parameter("ladder") + " writes one stored ladder, whole. " + only)
    ladder = load_ladders(db, [ladder_id]).get(ladder_id) if 0 < ladder_id <= HIGHEST_INTEGER else None
    if ladder is None:
        message = f"There is no ladder {ladder_id}. " + command("list ladders") + " gives the numbers."
        raise InputError(message, code="not_found")
    file = Path(request.file)
    format = request.format or ("amdis" if file.suffix.lower() == ".cal" else None)
    if format is None:
        raise InputError("Say how to write the ladder: " + parameter("format") + " amdis, msdial or gnps.")
    findings = write_ladder(ladder, format, file)
    summary = {"output": str(file), "format": format, "ladder": ladder.name, "written": len(ladder.markers)}
    return Report(summary, findings=findings)


def _chooses_values(request: ExportRequest) -> bool:
    conditions = (request.phase, scale_name(request.scale), request.regime)
    return (
        any(each is not None for each in conditions)
        or request.level != "consensus"
        or request.min_sources != 1
        or request.with_spectrum
    )


def _format_of(file: Path, format: str | None) -> str:
    """The format asked for, or else the one that the file's suffix names."""
    implied = _SUFFIXES.get(file.suffix.lower().removeprefix("."))
    chosen = format.lower() if format else implied
    if chosen is None or chosen not in FORMATS:
        what = f"There is no format {format!r}" if format else "The file's name does not tell the format"
        message = f"{what}. Give " + parameter("format") + f" with one of: {', '.join(FORMATS)}."
        raise InputError(message, code="unknown_format")
    if (chosen == "xlsx") != (implied == "xlsx"):
        message = "For a workbook, both " + parameter("format") + " and the name must be xlsx; otherwise neither."
        raise InputError(message, file=str(file))
    return chosen


def _cautions(db: Db) -> list[Finding]:
    """What anyone who passes an export on should know."""
    findings = settings.staleness(db)
    if any(source.private for source in records.every(db, Source)):
        message = (
            "The library has private sources, and an export includes them. To leave them out, export from a release."
        )
        findings.append(Finding("warning", "private_included", message))
    return findings


def _refuse_database(file: Path) -> None:
    try:
        with file.open("rb") as stream:
            is_database = stream.read(len(_SQLITE_HEADER)) == _SQLITE_HEADER
    except OSError:
        return
    if is_database:
        message = "This file is a database, and is never overwritten. Give " + parameter("o") + " another name."
        raise InputError(message, file=str(file))


def _write_table(db: Db, path: Path, format: str, level: str, choice: Choice) -> Report:
    table = exports.consensus(db, choice) if level == "consensus" else exports.measurements(db, choice)
    if format != "xlsx":
        return Report({"written": write_rows(path, table.columns, table.rows, "," if format == "csv" else "\t")})
    about = {
        **settings.get(db, "about", {}),
        "version": settings.get(db, "release", {}).get("version"),
        "level": level,
        **stated_conditions(choice),
        "rilib": __version__,
        "warning": " ".join(each.message for each in settings.staleness(db) if each.severity == "warning"),
    }
    rows = (dict(zip(table.columns, row, strict=True)) for row in table.rows)
    written = write_workbook(path, table.columns, rows, {key: value for key, value in about.items() if value})
    return Report({"written": written})


def _write_records(path: Path, format: _RecordFormat, chosen: Iterable[Entry]) -> Report:
    written = without_spectrum = 0
    with path.open("w", encoding="utf-8", newline=format.newline) as stream:
        for entry in chosen:
            stream.write(format.write(entry))
            written += 1
            if not entry.spectrum:
                without_spectrum += 1
    report = Report({"written": written, "without_spectrum": without_spectrum})
    if without_spectrum and format.needs_peaks:
        message = Message(
            f"{without_spectrum:,} of {written:,} analytes have no spectrum. Each was given one placeholder peak, at "
            "m/z 1, since some programs misread a record with none. ",
            parameter("with_spectrum"),
            " leaves them out.",
        )
        report.findings.append(Finding("warning", "placeholder_peak", message))
    return report
