"""MGF: `KEY=value` lines and then the spectrum, from `BEGIN IONS` to `END IONS`."""

import re
from collections.abc import Iterator
from dataclasses import replace

from rilib.formats.cells import headers, spectra
from rilib.formats.document import Document
from rilib.formats.libraries import record_fields
from rilib.formats.libraries.record_fields import Field, Record
from rilib.formats.reading import Reading
from rilib.model.options import ReadOptions

FORMAT = "MGF"
_FIELD = re.compile(r"([A-Za-z_][^=]{0,60})=(.*)")
_REMARK = ("#", ";", "!", "/")
# Converters fill TITLE with where the spectrum came from: "run.12.12.1 File:...", "scan=12", "Feature 7".
_NAMES_A_SCAN = re.compile(
    r"(?i)[=|\\]|\.\d+\.\d+\.|\bfile:|\.(raw|d|cdf|mzx?ml)\b|(?<![a-z])(scans?|spectrum|feature|cmpd|id)[\W_]*\d"
)


def recognises(document: Document) -> bool:
    return bool(document.line_with(r"^\s*BEGIN IONS\b"))


def read(document: Document, options: ReadOptions) -> Reading:
    found = list(split(document.text))
    numbering = _number(found)
    reading = record_fields.read(document, map(_named, found), options, format=FORMAT)
    if not numbering or "scan" not in reading.rows:
        return reading
    unused = tuple(key for key in reading.unused if key.upper() != numbering)
    return replace(reading, columns={**reading.columns, "scan": numbering}, unused=unused)


def split(text: str) -> Iterator[Record]:
    """The records of text whose lines end in a line feed. What stands between records is passed over."""
    record: Record | None = None
    peaks: list[str] = []
    for at, typed in enumerate(text.split("\n"), 1):
        line = typed.strip(" \t,\ufeff")
        if line.upper() == "BEGIN IONS":
            if record:
                yield _unfinished(record)
            record, peaks = Record(at, at), []
        elif not record or not line or line.startswith(_REMARK):
            continue
        elif line.upper() == "END IONS":
            record.last_line = at
            yield _finished(record, peaks)
            record = None
        elif field := _FIELD.match(typed.strip()):
            record.fields.append(Field(field[1].rstrip(), field[2].strip(), at))
        else:
            peaks.append(line)
    if record:
        yield _unfinished(record)


def _finished(record: Record, peaks: list[str]) -> Record:
    """Add the spectrum to its record. A peak's line may go on with its charge or a remark."""
    spectrum = spectra.from_annotated("\n".join(peaks))
    if peaks and spectrum is None:
        record.known["problem"] = "Its spectrum is not pairs of m/z and intensity. Correct the peak lines."
    elif spectrum:
        record.known["spectrum"] = spectrum
    return record


def _unfinished(record: Record) -> Record:
    record.known["problem"] = "This record has no END IONS, and may have been cut short. Complete it, or remove it."
    return record


def _named(record: Record) -> Record:
    """Let the title serve as the compound's name where no other key gives one, unless it names a scan."""
    title = next((each for each in record.fields if headers.key(each.key) == "title"), None)
    if title and not _NAMES_A_SCAN.search(title.value):
        record.fallback_name = title
    return record


def _number(found: list[Record]) -> str | None:
    """Number the records by the first key that differs in all of them, and return that key."""
    for key in ("FEATURE_ID", "SCANS"):
        numbers = [next((each.value for each in record.fields if each.key.upper() == key), "") for record in found]
        if all(numbers) and len(set(numbers)) == len(found):
            for record, number in zip(found, numbers, strict=True):
                record.known["scan"] = number
            return key
    return None
