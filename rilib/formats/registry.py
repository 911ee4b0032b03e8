"""Read any file that rilib knows, telling its format by its content."""

import hashlib
from dataclasses import replace
from pathlib import Path
from typing import Protocol

from rilib import progress
from rilib.errors import InputError
from rilib.files import PathLike
from rilib.formats import limits, text, workbook
from rilib.formats.document import Document, with_line_feeds
from rilib.formats.ladders import amdis_cal, targetsearch, wide
from rilib.formats.ladders import msdial as msdial_dictionary
from rilib.formats.ladders import mzmine as mzmine_ladder
from rilib.formats.libraries import folder, jcamp, massbank, msp, sdf
from rilib.formats.peaks import (
    amdis_elu,
    amdis_report,
    chemstation_report,
    chemstation_results,
    chromatof,
    chromeleon,
    gnps,
    masshunter,
    msdial,
    mzmine,
    shimadzu,
)
from rilib.formats.reading import Reading
from rilib.formats.tables import columns, headless, table
from rilib.options import DETECT, ReadOptions


class Format(Protocol):
    """A module that reads one format."""

    def recognises(self, document: Document) -> bool: ...

    def read(self, document: Document, options: ReadOptions) -> Reading: ...


FORMATS: tuple[Format, ...] = (  # the first to recognise a file reads it
    sdf,
    jcamp,
    massbank,
    amdis_elu,
    msp,
    shimadzu,
    chemstation_results,
    chemstation_report,
    masshunter,
    chromatof,
    amdis_report,
    msdial,
    mzmine,
    gnps,
    chromeleon,
    targetsearch,
    mzmine_ladder,
    amdis_cal,
    msdial_dictionary,
    wide,
    headless,
    table,
)
_NO_TABLE = ("empty", "unknown_format", "no_column")


def read(path: PathLike, options: ReadOptions = DETECT) -> Reading:
    """Read a ladder, peak table, values table or library: a text file, a workbook, or a folder of records."""
    path = Path(path)
    progress.step(f"Reading {path.name}")
    if path.is_dir():
        return folder.read(path, options)
    content = text.read_bytes(path)
    sha256 = hashlib.sha256(content).hexdigest()
    if workbook.recognises(content):
        return _read_workbook(workbook.sheets(content, path.name), path.name, sha256, options)
    decoded, encoding = text.decode(content, path.name, options.encoding)
    del content
    document = Document(path.name, sha256, with_line_feeds(decoded), encoding)
    del decoded
    reading = _read_document(document, options)
    assumed = () if options.encoding else text.code_page_findings(document.text, encoding, path.name)
    return replace(reading, findings=(*assumed, *reading.findings))


def read_pasted(text: str, name: str, options: ReadOptions = DETECT) -> Reading:
    """Read text that was typed or pasted; `name` stands for the file in messages."""
    content = text.encode(errors="replace")
    limits.require_within(len(content), limits.FILE_BYTES, "bytes", name)
    limits.require_short_lines(text, name)
    tidy = with_line_feeds(content.decode().replace("\0", " ").removeprefix("\ufeff"))
    return _read_document(Document(name, hashlib.sha256(content).hexdigest(), tidy), options)


def _read_document(document: Document, options: ReadOptions) -> Reading:
    if not document.text or document.text.isspace():
        raise document.refusal("empty", "It is empty. Check that it is the right file, and that it was saved.")
    reading = next(each for each in FORMATS if each.recognises(document)).read(document, options)
    if reading.rows.empty:
        raise document.refusal("empty", "It has a header but no rows. Check that it is the right file.")
    return reading


def _read_workbook(sheets: dict[str, str], file: str, sha256: str, options: ReadOptions) -> Reading:
    """Read the sheet asked for, or the only one that holds a table."""
    names = list(sheets) if options.sheet is None else [_sheet_named(options.sheet, list(sheets), file)]
    readings, refusals = {}, {}
    for name in names:
        try:
            readings[name] = _read_document(Document(file, sha256, sheets[name], sheet=name), options)
        except InputError as refusal:
            refusals[name] = refusal
    unsettled = [name for name, refusal in refusals.items() if refusal.code not in _NO_TABLE]
    with_tables = [name for name in names if name in readings or name in unsettled]
    if len(with_tables) > 1:
        message = f'Several sheets hold a table: {columns.listed(with_tables)}. Choose one: --sheet "{with_tables[0]}".'
        raise InputError(message, code="ambiguous_sheet", file=file)
    if readings:
        return readings[with_tables[0]]
    if not refusals:
        raise InputError("The workbook has no sheets. Check that it is the right file.", code="empty", file=file)
    raise refusals[unsettled[0] if unsettled else max(names, key=lambda name: len(sheets[name]))]


def _sheet_named(wanted: str, names: list[str], file: str) -> str:
    by_number = {str(number): name for number, name in enumerate(names, 1)}
    by_name = {name.strip().casefold(): name for name in names}
    if found := (by_number | by_name).get(wanted.strip().casefold()):
        return found
    message = f"It has no sheet {wanted!r}. Give --sheet one of: {columns.listed(names)}."
    raise InputError(message, code="no_sheet", file=file)
