"""MGF: `KEY=value` lines and then the spectrum, from `BEGIN IONS` to `END IONS`."""

import re
from collections.abc import Iterator
from dataclasses import replace

from rilib.formats.cells import headers, spectra
from rilib.formats.document import Document
from rilib.formats.libraries import record_fields
from rilib.formats.libraries.record import Field, Record
from rilib.formats.reading import Reading
from rilib.model.options import ReadOptions

FORMAT = "MGF"
_FIELD = re.compile(r"([A-Za-z_][^=]{0,60})=(.*)")
_REMARK = ("#", ";", "!", "/")
_ADDUCT = re.compile(r" (?:\[?\d?M[+\]-]\S*|M)$")  # GNPS ends every name with one, such as M+H or [M]+
_FOR_ALL_RECORDS = {"phase", "scale", "regime", "temperature_c", "derivative", "licence"}


def recognises(document: Document) -> bool:
    return bool(document.line_with(r"^\s*BEGIN IONS\b"))


def read(document: Document, options: ReadOptions) -> Reading:
    found = list(split(document.text))
    numbering = _number(found)
    defaults = _defaults(document.text)
    reading = record_fields.read(document, (_completed(each, defaults) for each in found), options, format=FORMAT)
    if not numbering or "scan" not in reading.rows:
        return reading
    unused = tuple(key for key in reading.unused if key.upper() != numbering)
    return replace(reading, columns={**reading.columns, "scan": numbering}, unused=unused)


def split(text: str) -> Iterator[Record]:
    """The records of text whose lines end in a line feed. What stands between records is passed over."""
    record: Record | None = None
    peaks: list[str] = []
    after = 1  # the line after the last record
    for at, typed in enumerate(text.split("\n"), 1):
        line = typed.strip(" \t,\ufeff")
        if line.upper() == "BEGIN IONS":
            if record:
                yield _unfinished(record, "END IONS")
            record, peaks = Record(at, at), []
        elif line.upper() == "END IONS":
            yield _finished(record, peaks, at) if record else _unfinished(Record(after, at), "BEGIN IONS")
            record, after = None, at + 1
        elif not record or not line or line.startswith(_REMARK):
            continue
        elif field := _FIELD.match(typed.strip()):
            record.fields.append(Field(field[1].rstrip(), field[2].strip(), at))
        else:
            peaks.append(line)
    if record:
        yield _unfinished(record, "END IONS")


def _finished(record: Record, peaks: list[str], last_line: int) -> Record:
    """Add the spectrum to its record. A peak's line may go on with its charge or a remark."""
    record.last_line = last_line
    spectrum = spectra.from_annotated("\n".join(peaks))
    if peaks and spectrum is None:
        record.known["problem"] = "Its spectrum is not pairs of m/z and intensity. Correct the peak lines."
    elif spectrum:
        record.known["spectrum"] = spectrum
    return record


def _unfinished(record: Record, mark: str) -> Record:
    record.cut_short(mark)
    return record


def _defaults(text: str) -> list[Field]:
    """The conditions that are stated above the first record, and so hold for every record that has none of its own."""
    head = re.split("(?i)BEGIN IONS|END IONS", text, maxsplit=1)[0].split("\n")
    found = ((_FIELD.match(line.strip()), at) for at, line in enumerate(head, 1))
    fields = (Field(field[1].rstrip(), field[2].strip(), at) for field, at in found if field)
    return [each for each in fields if headers.fields_of(each.key, 1) & _FOR_ALL_RECORDS]


def _completed(record: Record, defaults: list[Field]) -> Record:
    """Add the file's conditions to a record, and find its compound's name."""
    if any(each.value.startswith("CCMSLIB") for each in record.fields):
        record.fields = [
            each._replace(value=_ADDUCT.sub("", each.value)) if each.key == "NAME" else each for each in record.fields
        ]
    record.fields += [each for each in defaults if all(own.key.upper() != each.key.upper() for own in record.fields)]
    record.fall_back_on(*(each for each in record.fields if each.key.upper() == "TITLE"))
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
