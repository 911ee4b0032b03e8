"""Read any file that rilib knows, telling its format by its content."""

import hashlib
import unicodedata
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path
from typing import Protocol

from rilib import progress
from rilib.formats import lookalikes, size_limits, text, workbook
from rilib.formats.cells import numbers
from rilib.formats.document import Document, Need, with_line_feeds
from rilib.formats.ladders import amdis_cal, wide
from rilib.formats.ladders import msdial as msdial_dictionary
from rilib.formats.libraries import folder, jcamp, massbank, mgf, msp, sdf
from rilib.formats.peaks import (
    amdis_elu,
    amdis_report,
    chemstation_csv,
    chemstation_hits,
    chemstation_report,
    chemstation_results,
    chromatof,
    chromeleon,
    gnps,
    masshunter,
    masshunter_quant,
    msdial,
    mzmine,
    shimadzu,
)
from rilib.formats.raw.runs import is_raw, name_of
from rilib.formats.reading import IDENTITY_FIELDS, Reading
from rilib.formats.tables import calculated, cell_checks, column_content, columns, header, headless, table
from rilib.formats.workbook import Sheet
from rilib.model.doubts import Choice, Doubt, doubt
from rilib.model.errors import InputError
from rilib.model.message import advice, parameter
from rilib.model.options import DETECT, PathLike, ReadOptions

_ROWS_SEEN, _FEWEST_ROWS = 50, 2  # of a sheet that may hold a table
_SHEETS_OFFERED = 4


class Format(Protocol):
    """A module that reads one format."""

    def recognises(self, document: Document) -> bool: ...

    def read(self, document: Document, options: ReadOptions) -> Reading: ...


# By the names that `read_as` takes. The first to recognise a file reads it.
RECORDS: dict[str, Format] = {
    "sdf": sdf,
    "jcamp": jcamp,
    "massbank": massbank,
    "amdis-elu": amdis_elu,
    "mgf": mgf,
    "msp": msp,
}
TABLES: dict[str, Format] = {
    "calc": calculated,
    "": lookalikes,  # no format to ask for
    "shimadzu": shimadzu,
    "chemstation-results": chemstation_results,
    "chemstation-report": chemstation_report,
    "chemstation-csv": chemstation_csv,
    "chemstation-hits": chemstation_hits,
    "masshunter": masshunter,
    "masshunter-quant": masshunter_quant,
    "chromatof": chromatof,
    "amdis-report": amdis_report,
    "msdial-alignment": msdial,
    "mzmine-features": mzmine,
    "gnps": gnps,
    "chromeleon": chromeleon,
    "amdis-cal": amdis_cal,
    "msdial-dictionary": msdial_dictionary,
    "wide-ladder": wide,
    "headless": headless,
    "table": table,
}


def read(path: PathLike, options: ReadOptions = DETECT, scale: str | None = None, needs: Need | None = None) -> Reading:
    """Read a ladder, peak table, values table or library: a text file, a workbook, or a folder of records.

    A job that `needs` only the indices, or only the times, is not held up by what is wrong or unclear in the others.
    """
    path = Path(path)
    if is_raw(path):
        message = "This is a raw run, and rilib integrates no peaks: a table is needed here. A short list of names and "
        remedy = advice(" Give the run beside it with ", parameter("raw"), ", or as the ", parameter("ladder"), ".")
        raise InputError(message + "times will do." + remedy, code="raw_run", file=name_of(path))
    progress.step(f"Reading {path.name}")
    reading = folder.read(path, options) if path.is_dir() else _read_file(path, options, scale, needs)
    return replace(reading, path=path)


def _read_file(path: Path, options: ReadOptions, scale: str | None, needs: Need | None) -> Reading:
    raw = text.read_bytes(path)
    blank = Document(path.name, hashlib.sha256(raw).hexdigest(), "", scale=scale, needs=needs)
    if workbook.recognises(raw):
        return _read_workbook(workbook.sheets(raw, path.name), blank, options)
    decoded, encoding = text.decode(raw, path.name, options.encoding)
    del raw
    document = replace(blank, text=with_line_feeds(decoded), encoding=encoding)
    del decoded
    reading = _read_document(document, options)
    assumed = () if options.encoding else text.code_page_findings(document.text, encoding, path.name)
    return replace(reading, findings=(*assumed, *reading.findings))


def read_pasted(text: str, name: str, options: ReadOptions = DETECT) -> Reading:
    """Read text that was typed or pasted; `name` stands for the file in messages."""
    raw = text.encode(errors="replace")
    size_limits.require_within(len(raw), size_limits.FILE_BYTES, "bytes", name)
    size_limits.require_short_lines(text, name)
    tidy = with_line_feeds(raw.decode().replace("\0", " ").removeprefix("\ufeff"))
    return _read_document(Document(name, hashlib.sha256(raw).hexdigest(), tidy), options)


def _read_document(document: Document, options: ReadOptions) -> Reading:
    if not document.text or document.text.isspace():
        raise document.refusal("empty", "It is empty. Check that it is the right file, and that it was saved.")
    document = replace(document, text=unicodedata.normalize("NFC", document.text.replace("\xa0", " ")))
    if options.header_line:
        document = _from_header(document, options.header_line)
    reading = _format_of(document, options).read(document, options)
    if reading.rows.empty:
        raise document.refusal("empty", "It has a header but no rows. Check that it is the right file.")
    cell_checks.require_sense(document, reading, options, {*columns.wanted(options), *columns.declined(options)})
    return reading


def _from_header(document: Document, line: int) -> Document:
    if line > document.text.count("\n") + 1 or not (rest := document.from_line(line)).head[line - 1].strip():
        message = f"Line {line} is empty." + advice(" Give ", parameter("header_line"), " the header's line.")
        raise document.refusal("no_header", message)
    return rest


def _format_of(document: Document, options: ReadOptions) -> Format:
    if options.read_as:
        return _format_named(document, options.read_as)
    if options.header_line:
        formats = [each for each in TABLES.values() if each not in (headless, amdis_cal, lookalikes)]
    else:
        formats = list((TABLES if header.opens_file(document) else RECORDS | TABLES).values())
    return next(each for each in formats if each.recognises(document))


def _format_named(document: Document, name: str) -> Format:
    """Find the format that the user named. An instrument's format is refused if the file lacks its marks."""
    formats, name = RECORDS | TABLES, name.strip().lower() or name
    if name not in formats:
        message = parameter("read_as", name) + f" names no format. The formats are: {', '.join(filter(None, formats))}."
        raise InputError(message, code="unknown_format")
    if name not in (*RECORDS, "headless") and not formats[name].recognises(document):
        remedy = advice(" Leave out ", parameter("read_as"), ", or give ", parameter("read_as", "table"), ".")
        raise document.refusal("unknown_format", f"It lacks the marks of the format {name}." + remedy)
    return formats[name]


def _read_workbook(sheets: list[Sheet], blank: Document, options: ReadOptions) -> Reading:
    """Read the sheet asked for, or the only visible one that holds a table."""
    file = blank.file
    if options.sheet is None:
        sheets = [each for each in sheets if not each.hidden]
    else:
        sheets = _named(options.sheet, sheets, file)
    results: dict[str, Reading | InputError] = {}
    for sheet in sorted(sheets, key=lambda each: -len(each.text)):
        try:
            results[sheet.name] = _read_document(replace(blank, text=sheet.text, sheet=sheet.name), options)
        except InputError as refusal:
            results[sheet.name] = refusal
    if not results:
        raise InputError("The workbook has no sheets. Check that it is the right file.", code="empty", file=file)
    likeness = {name: _table_likeness(result, blank.needs) for name, result in results.items()}
    best = max(likeness.values())
    names = [sheet.name for sheet in sheets if likeness[sheet.name] == best]
    if best and len(names) > 1:
        message = f"Several sheets hold a table: {columns.listed(names)}."
        message += advice(" Choose one: ", parameter("sheet", f'"{names[0]}"'), ".")
        raise InputError(message, code="ambiguous_sheet", file=file)
    result = results[names[0]] if best else next(iter(results.values()))
    if isinstance(result, InputError):
        raise result
    unread = [
        each for each in sheets if likeness[each.name] < best and _may_hold(each, results[each.name], blank.needs)
    ]
    return replace(result, findings=(*result.findings, *_sheets_left(result, unread)))


def _may_hold(sheet: Sheet, result: Reading | InputError, needs: Need | None) -> bool:
    """Whether a sheet whose header is not known has names, and a column of the numbers that the job needs."""
    if isinstance(result, Reading) and result.format != headless.FORMAT:
        return False
    rows = [line.split("\t") for line in sheet.text.split("\n", _ROWS_SEEN)[:_ROWS_SEEN]]
    named = [row for row in rows if any(map(str.isalpha, "".join(row))) and any(map(numbers.is_number, row))]
    if len(named) < _FEWEST_ROWS or len(named) < sum(map(any, rows)) / 2:
        return False
    filled = (list(filter(None, column)) for column in zip_longest(*named))
    return needs != "ri" or any(len(cells) >= _FEWEST_ROWS and column_content.like_indices(cells) for cells in filled)


def _sheets_left(read: Reading, unread: list[Sheet]) -> list[Doubt]:
    names = [each.name for each in unread]
    evidence = (
        f"Only the sheet {read.sheet!r} was read. There is also a table in {columns.listed(names)}, "
        "whose header was not understood. Take the sheets one at a time."
    )
    choices = [Choice.of(f"Read the sheet {name}", sheet=name) for name in [read.sheet, *names[:_SHEETS_OFFERED]]]
    return [doubt("sheet_left", evidence, *choices, file=read.file)] if unread else []


def _table_likeness(result: Reading | InputError, needs: Need | None) -> int:
    """Score a sheet: 3 if it has what the job needs, 2 for another table, 1 for bare numbers, 0 for notes."""
    if isinstance(result, InputError):
        return 0 if result.code in ("empty", "unknown_format", "no_column", "ambiguous_decimal") else 3
    if result.format == headless.FORMAT:
        return 1
    filled = [field for field in ("rt_min", "ri") if result.column(field).notna().any()]
    if not filled:
        return 1
    if needs == "ri" and result.rows.columns.intersection(list(IDENTITY_FIELDS)).empty:
        return 2
    return 3 if needs in (None, *filled) else 2


def _named(wanted: str, sheets: list[Sheet], file: str) -> list[Sheet]:
    by_number = {str(number): sheet for number, sheet in enumerate(sheets, 1)}
    by_name = {sheet.name.strip().casefold(): sheet for sheet in sheets}
    if found := (by_number | by_name).get(wanted.strip().casefold()):
        return [found]
    message = f"It has no sheet {wanted!r}."
    message += advice(" Give ", parameter("sheet"), f" one of: {columns.listed(each.name for each in sheets)}.")
    raise InputError(message, code="no_sheet", file=file)
