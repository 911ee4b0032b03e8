"""`export` writes the consensus or the measurements, as a table or as another program's library."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from rilib import progress
from rilib.files import whole
from rilib.formats import workbook
from rilib.formats.output import write_rows, write_workbook
from rilib.formats.writers import gnps, mgf, msl, msp, sdf
from rilib.formats.writers.entry import Entry
from rilib.formats.writers.ladders import write_ladder
from rilib.identify.expected_times import TIMES, with_times
from rilib.memory import garbage_collection_paused
from rilib.model.doubts import Choice as DoubtChoice
from rilib.model.doubts import DoubtError, doubt, settle
from rilib.model.errors import Finding, InputError
from rilib.model.message import Message, parameter
from rilib.model.options import PathLike, require_choice, scale_name
from rilib.model.record_types import Source
from rilib.model.report import Report
from rilib.model.requests import ExportRequest, Private
from rilib.publishing.export.choice import choose, consensus_table, entries, remarks, stated_conditions
from rilib.publishing.export.extra_fields import OwnRecords, properties_by_analyte, with_properties
from rilib.store import exports, records, session, settings
from rilib.store.comparison import Comparison
from rilib.store.db import Db
from rilib.store.exports import Choice
from rilib.store.ladders import stored_ladder
from rilib.store.location import Location
from rilib.version import __version__

if TYPE_CHECKING:
    from rilib.publishing.private_names import PrivateNames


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
    "mgf": _RecordFormat(mgf.record),
}
_TABLES = ("csv", "tsv", "xlsx")
FORMATS = (*_TABLES, *_RECORD_FORMATS, "gnps")
_SUFFIXES = {"txt": "tsv", "sd": "sdf", "mspec": "msp"} | {name: name for name in FORMATS if name != "gnps"}
_LEVELS = ("consensus", "measurements")
_TARGET_LIST = [
    *("analyte_id", "name", "ri", "tolerance", *TIMES, "basis", "ri_from", "assumed", "flagged", "disputed"),
    *("n", "n_sources", "grade", "compiled_n", "compiled_sd"),
    *("source", "method", "phase_family", "phase_class", "scale", "regime", "temperature_c", "derivative"),
    *("peak_label", "cas", "formula", "exact_mass", "inchikey", "inchi", "smiles", "compound_id"),
]
_SQLITE_HEADER = b"SQLite format 3"


def export_library(library: Location, request: ExportRequest) -> Report:
    """Export from the library, or from a copy without its private sources. If it has any, the user must choose."""
    require_choice(parameter("private"), request.private, Private)
    with session.transaction(library) as db:
        private = [source.name for source in records.every(db, Source) if source.private]
        if not private or request.private == "with":
            return export(db, request)
        if not request.private:
            evidence = f"The library has private sources ({', '.join(private)}). Is this file for the lab alone?"
            choices = (
                DoubtChoice.of("Include them", private="with"),
                DoubtChoice.of("Leave them out", private="without"),
            )
            raise DoubtError([doubt("private_sources", evidence, *choices, as_read=None)])
        from rilib.publishing.private_names import PrivateNames  # these load pandas
        from rilib.publishing.without_private import without_private_sources

        names = PrivateNames(db)
    with without_private_sources(library) as db:
        return export(db, request, names)


def export(db: Db, request: ExportRequest, names: "PrivateNames | None" = None) -> Report:
    """Write the library's values, or its RIs `into` a copy of a spectral library, or a stored `ladder`.

    Text that names one of the private sources in `names` is a doubt.
    """
    file = Path(request.file)
    _refuse_database(file)
    if request.ladder is not None and not request.method:
        return _export_ladder(db, request, request.ladder)
    if request.ladder is not None and (
        request.into or request.level != "consensus" or _format_of(file, request.format) not in _TABLES
    ):
        raise InputError("Expected times, on a " + parameter("ladder") + ", go into a consensus as csv, tsv or xlsx.")
    stale = [_as_doubt(each) if each.severity == "warning" else each for each in settings.staleness(db)]
    if not request.into:
        return _export_values(db, request, stale, names)
    if request.level != "consensus":
        message = parameter("into") + " writes one RI into each record: the consensus."
        raise InputError(message + " Leave out " + parameter("level") + ".")
    from rilib.publishing.export.into import export_into  # loads pandas

    dialect = _format_of(file, request.format or "msp")
    return export_into(db, request, Path(request.into), dialect if request.format else None, stale)


def _as_doubt(stale: Finding) -> Finding:
    return doubt(stale.code, stale.message, as_read="Write the values of the last fit")


@garbage_collection_paused()
@progress.stages("Exporting", 1, 5)
def _export_values(db: Db, request: ExportRequest, stale: list[Finding], names: "PrivateNames | None") -> Report:
    """Write a table, which may mix conditions since each row names its own, or a format that holds only one set."""
    file, level = Path(request.file), request.level
    format = _format_of(file, request.format)
    if level not in _LEVELS:
        raise InputError(parameter("level") + f" cannot be {level!r}. Use one of: {', '.join(_LEVELS)}.")
    if level != "consensus" and format not in _TABLES:
        raise InputError(f"{format} holds one RI per analyte. Write the measurements as csv, tsv or xlsx.")
    progress.stage("Choosing the values")
    choice = choose(db, request, may_mix=format in _TABLES, labels_temperatures=format in _RECORD_FORMATS)
    progress.stage(f"Writing {file.name}")
    with whole(file) as scratch:
        if format in _TABLES:
            outcome = _write_table(db, scratch, format, request, choice)
        elif format == "gnps":
            written, findings = gnps.write_library(scratch, entries(db, choice, spectra=False))
            outcome = Report({"written": written}, findings=findings)
        else:
            outcome = _write_records(scratch, format, OwnRecords(db, choice).added_to(entries(db, choice)))
        remarked = remarks(db, choice, one_ri=format not in _TABLES) if level == "consensus" else Report()
        if not outcome.summary["written"]:
            raise _nothing_to_write(request, choice, remarked.findings)
        findings = [*(stale if level == "consensus" else []), *outcome.findings]
        if names:
            findings += [each for each in names.doubts(_lines(scratch, format)) if each.code == "private_name"]
        findings = settle(findings, request.confirm)
    summary = {"output": str(file), "format": format, "level": level, **stated_conditions(choice), **outcome.summary}
    return Report(summary | remarked.summary, findings=findings + remarked.findings)


def _nothing_to_write(request: ExportRequest, choice: Choice, findings: list[Finding]) -> InputError:
    if any(each.code == "disputed" for each in findings):
        remedy = Message("Settle the disputes, or export a table, which has every side.")
    elif choice.comparison and request.min_sources == 1 and not request.with_spectrum:
        remedy = Message("Check ", parameter("method" if request.method else "temperature"), ".")
    else:
        remedy = Message("Loosen ", parameter("min_sources"), " or ", parameter("with_spectrum"), ".")
    return InputError("No value meets these conditions. " + remedy, code="empty", findings=findings)


def _lines(written: Path, format: str) -> Iterator[tuple[str, str]]:
    """Yield each line of a written export, with its place in words."""
    content = written.read_bytes()
    texts = [sheet.text for sheet in workbook.sheets(content, written.name)] if format == "xlsx" else [content.decode()]
    return ((f"line {number}", line) for text in texts for number, line in enumerate(text.splitlines(), 1))


def _export_ladder(db: Db, request: ExportRequest, number: int | PathLike) -> Report:
    """Write a stored ladder, with its corrections."""
    conditions = (request.phase, scale_name(request.scale), request.regime, request.temperature)
    is_narrowed = request.level != "consensus" or request.min_sources != 1 or request.with_spectrum
    if request.into or is_narrowed or any(each is not None for each in conditions):
        only = Message("Give it only with ", parameter("format"), " and ", parameter("o"), ".")
        raise InputError(parameter("ladder") + " writes one stored ladder, whole. " + only)
    ladder = stored_ladder(db, number)
    file = Path(request.file)
    format = request.format or ("amdis" if file.suffix.lower() == ".cal" else None)
    if format is None:
        raise InputError("Say how to write the ladder: " + parameter("format") + " amdis, msdial or gnps.")
    findings = write_ladder(ladder, format, file)
    summary = {"output": str(file), "format": format, "ladder": ladder.name, "written": len(ladder.markers)}
    return Report(summary, findings=findings)


def _format_of(file: Path, format: str | None) -> str:
    """Return the format asked for, or else the one that the file's suffix names."""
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


def _refuse_database(file: Path) -> None:
    try:
        with file.open("rb") as stream:
            is_database = stream.read(len(_SQLITE_HEADER)) == _SQLITE_HEADER
    except OSError:
        return
    if is_database:
        message = "This file is a database, and is never overwritten. Give " + parameter("o") + " another name."
        raise InputError(message, file=str(file))


def _write_table(db: Db, path: Path, format: str, request: ExportRequest, choice: Choice) -> Report:
    """Write a csv, tsv or xlsx file. A workbook gets a second sheet, about the library and the conditions."""
    level, outcome = request.level, Report()
    if level != "consensus":
        table = exports.measurements_table(db, choice)
    elif choice.comparison:
        table, outcome = _target_list(db, choice, choice.comparison, request.ladder)
    else:
        table = consensus_table(db, choice)
    if level == "consensus":
        table = with_properties(OwnRecords(db, choice).added_to_table(table), properties_by_analyte(db))
    if format != "xlsx":
        outcome.summary["written"] = write_rows(path, table.columns, table.rows, "," if format == "csv" else "\t")
        return outcome
    about = {
        **settings.get(db, "about", {}),
        "version": settings.get(db, "release", {}).get("version"),
        "level": level,
        **stated_conditions(choice),
        **outcome.summary,
        "rilib": __version__,
        "warning": " ".join(each.message for each in settings.staleness(db) if each.severity == "warning"),
    }
    rows = (dict(zip(table.columns, row, strict=True)) for row in table.rows)
    stated = {key: value for key, value in about.items() if value not in (None, "")}
    outcome.summary["written"] = write_workbook(path, table.columns, rows, stated)
    return outcome


def _target_list(
    db: Db, choice: Choice, comparison: Comparison, ladder: int | PathLike | None
) -> tuple[exports.Table, Report]:
    """Tabulate where a method, or an oven at one temperature, should give each analyte. A method adds times."""
    table, whose = consensus_table(db, choice), comparison.whose()
    rows = [dict(zip(table.columns, row, strict=True)) | whose for row in table.rows]
    columns, outcome = [name for name in _TARGET_LIST if name not in (*TIMES, "source", "method")], Report()
    if method := comparison.method:
        rows, outcome.findings = with_times(db, rows, method, comparison.source_id, comparison.conditions.scale, ladder)
        columns, outcome.summary["ladder"] = _TARGET_LIST, rows[0]["ladder"] if rows else None
    return exports.Table(columns, [tuple(row[name] for name in columns) for row in rows]), outcome


def _write_records(path: Path, name: str, chosen: Iterable[Entry]) -> Report:
    """Write a record for each analyte, and report what the program that reads them may get wrong."""
    format, notes = _RECORD_FORMATS[name], []
    written = without_spectrum = 0
    temperatures = set()
    with path.open("w", encoding="utf-8", newline=format.newline) as stream:
        for entry in chosen:
            if not written:
                notes = msp.reader_notes(entry, name)
            stream.write(format.write(entry))
            written += 1
            temperatures.add(entry.temperature_c)
            if not entry.spectrum:
                without_spectrum += 1
    report = Report({"written": written, "without_spectrum": without_spectrum}, findings=notes)
    if len(known := sorted(each for each in temperatures if each is not None)) > 1:
        evidence = "These isothermal RIs are of several temperatures, and other programs do not tell them apart."
        choices = [DoubtChoice.of(f"Write the RIs at {each:g} °C", temperature=f"{each:g}") for each in known]
        report.findings.append(doubt("several_temperatures", evidence, *choices, as_read="Write them all, labelled"))
    if name == "msp-nist" and written > msp.NIST_RECORDS:
        evidence = f"Lib2NIST takes at most {msp.NIST_RECORDS:,} spectra, and these are {written:,}."
        fewer = DoubtChoice.of("Write only compounds that have two sources", min_sources=2)
        report.findings.append(doubt("too_many_for_nist", evidence, fewer, as_read="Write them all"))
    if without_spectrum and format.needs_peaks:
        message = Message(
            f"{without_spectrum:,} of {written:,} analytes have no spectrum. Each was given one placeholder peak, at "
            "m/z 1, since some programs misread a record with none. ",
            parameter("with_spectrum"),
            " leaves them out.",
        )
        report.findings.append(Finding("warning", "placeholder_peak", message))
    return report
