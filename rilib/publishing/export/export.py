"""`export`: the consensus or the measurements, as a table or as another program's library."""

from collections.abc import Callable, Iterator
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
from rilib.model.options import scale_name
from rilib.model.report import Report, Row
from rilib.model.requests import ExportRequest
from rilib.publishing.export.choice import Filter, Part, entries, part_of
from rilib.store import settings
from rilib.store.db import Db
from rilib.store.ladders import load_ladders
from rilib.store.views import CONSENSUS, MEASUREMENTS
from rilib.version import __version__


@dataclass(frozen=True)
class _Records:
    """A format with a record per analyte."""

    write: Callable[[Entry], str]
    newline: str = "\n"
    needs_peaks: bool = True


_RECORDS = {
    "sdf": _Records(sdf.record, needs_peaks=False),
    "msp": _Records(msp.plain),
    "msp-nist": _Records(msp.nist, "\r\n"),
    "msp-msdial": _Records(msp.msdial, "\r\n"),
    "msp-mzmine": _Records(msp.mzmine),
    "msp-matchms": _Records(msp.matchms),
    "msl": _Records(msl.record, "\r\n"),
}
_TABLES = ("csv", "tsv", "xlsx")
FORMATS = (*_TABLES, *_RECORDS, "gnps")
_SUFFIXES = {"txt": "tsv", "sd": "sdf", "mspec": "msp"} | {name: name for name in (*_TABLES, "sdf", "msp", "msl")}
_LEVELS = {"consensus": ("candidate", CONSENSUS), "measurements": ("measurement", MEASUREMENTS)}


def export(db: Db, request: ExportRequest) -> Report:
    """The library's values; or its RIs `into` a copy of a spectral library; or a stored `ladder`."""
    target, only = (
        Path(request.file),
        Filter(request.phase, scale_name(request.scale), request.regime, request.min_sources, request.with_spectrum),
    )
    _spare_library(target)
    if request.ladder is not None:
        if request.into or request.level != "consensus" or only != Filter():
            raise InputError("--ladder writes one stored ladder, whole. Give it only with --format and -o.")
        return _export_ladder(db, request.ladder, target, request.format)
    if not request.into:
        return _export_values(db, target, _format_of(target, request.format), request.level, only)
    if request.level != "consensus":
        raise InputError("--into writes one RI into each record: the consensus. Leave out --level.")
    from rilib.publishing.export.into import export_into

    dialect = _format_of(target, request.format or "msp")
    report = export_into(db, Path(request.into), target, dialect if request.format else None, only)
    report.findings += _cautions(db)
    return report


def _export_values(db: Db, file: Path, format: str, level: str, only: Filter) -> Report:
    """Tables may hold any mixture of phases, since each row names its own; other formats hold one."""
    if level not in _LEVELS:
        raise InputError(f"--level cannot be {level!r}. Use one of: {', '.join(_LEVELS)}.")
    if level != "consensus" and format not in _TABLES:
        raise InputError(f"{format} holds one RI per analyte. Write the measurements as csv, tsv or xlsx.")
    part = part_of(db, _LEVELS[level][0], only, single=format not in _TABLES)
    report = Report({"output": str(file), "format": format, "level": level, **part.shelf}, findings=_cautions(db))
    progress.step(f"Writing {file.name}")
    with whole(file) as scratch:
        if format in _TABLES:
            report.summary["written"] = _write_table(db, scratch, format, level, part, report.summary)
        elif format == "gnps":
            written, findings = gnps.write_library(scratch, entries(db, part, spectra=False))
            report.summary["written"] = written
            report.findings += findings
        else:
            _write_records(scratch, _RECORDS[format], entries(db, part), report)
        if not report.summary["written"]:
            raise InputError("No value meets these conditions. Loosen --min-sources or --with-spectrum.", code="empty")
    if format == "msp-nist" and report.summary["written"] > msp.NIST_RECORDS:
        message = f"Lib2NIST takes at most {msp.NIST_RECORDS:,} spectra. Narrow the export, with --min-sources."
        report.findings.append(Finding("warning", "too_many_for_nist", message, file.name))
    return report


def _export_ladder(db: Db, ladder_id: int, file: Path, format: str | None) -> Report:
    """A stored ladder, with its corrections."""
    ladder = load_ladders(db, [ladder_id]).get(ladder_id) if 0 < ladder_id < 2**31 else None
    if ladder is None:
        raise InputError(f"There is no ladder {ladder_id}. `rilib list ladders` gives the numbers.", code="not_found")
    format = format or ("amdis" if file.suffix.lower() == ".cal" else None)
    if format is None:
        raise InputError("Say how to write the ladder: --format amdis, msdial or gnps.")
    findings = write_ladder(ladder, format, file)
    summary = {"output": str(file), "format": format, "ladder": ladder.name, "written": len(ladder.markers)}
    return Report(summary, findings=findings)


def _format_of(file: Path, format: str | None) -> str:
    """The format asked for, or else the one that the file's suffix names."""
    implied = _SUFFIXES.get(file.suffix.lower().removeprefix("."))
    chosen = format.lower() if format else implied
    if chosen not in FORMATS:
        what = f"There is no format {format!r}" if format else "The file's name does not tell the format"
        raise InputError(f"{what}. Give --format with one of: {', '.join(FORMATS)}.", code="unknown_format")
    if (chosen == "xlsx") != (implied == "xlsx"):
        raise InputError("For a workbook, both --format and the name must be xlsx; otherwise neither.", file=str(file))
    return str(chosen)


def _cautions(db: Db) -> list[Finding]:
    """What anyone who passes an export on should know."""
    message = "The library has private sources, and an export includes them. To leave them out, export from a release."
    private = db.value("SELECT 1 FROM source WHERE private")
    return [*settings.staleness(db), *([Finding("warning", "private_included", message)] if private else [])]


def _spare_library(file: Path) -> None:
    try:
        with file.open("rb") as stream:
            is_database = stream.read(15) == b"SQLite format 3"
    except OSError:
        return
    if is_database:
        raise InputError("This file is a database, and is never overwritten. Give -o another name.", file=str(file))


def _write_table(db: Db, path: Path, format: str, level: str, part: Part, summary: Row) -> int:
    order = "phase_family, scale, regime, ri, name" if level == "consensus" else "measurement_id"
    sql = f"SELECT * FROM ({_LEVELS[level][1]}) x WHERE {part.condition} ORDER BY {order}"
    cursor = db.execute(sql, **part.parameters)
    columns = [column[0] for column in cursor.description]
    if format != "xlsx":
        return write_rows(path, columns, cursor, "," if format == "csv" else "\t")
    rows = (dict(zip(columns, row, strict=True)) for row in cursor)
    about = settings.get(db, "about", {}) | {"version": settings.get(db, "release", {}).get("version")}
    about |= {key: value for key, value in summary.items() if key not in ("output", "format")} | {"rilib": __version__}
    about["warning"] = " ".join(each.message for each in settings.staleness(db) if each.severity == "warning")
    return write_workbook(path, columns, rows, {key: value for key, value in about.items() if value})


def _write_records(path: Path, format: _Records, chosen: Iterator[Entry], report: Report) -> None:
    written = bare = 0
    with path.open("w", encoding="utf-8", newline=format.newline) as stream:
        for entry in chosen:
            stream.write(format.write(entry))
            written, bare = written + 1, bare + (not entry.spectrum)
    report.summary |= {"written": written, "without_spectrum": bare}
    if bare and format.needs_peaks:
        message = (
            f"{bare:,} of {written:,} analytes have no spectrum. Each was given one placeholder peak, at m/z 1, since "
            "some programs misread a record with none. --with-spectrum leaves them out."
        )
        report.findings.append(Finding("warning", "placeholder_peak", message))
