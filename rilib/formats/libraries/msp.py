"""MSP in its many dialects, and AMDIS MSL and CSL: `Key: value` lines, `Num Peaks`, and then the spectrum."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from rilib.formats.cells import headers, spectra
from rilib.formats.document import Document
from rilib.formats.libraries import record_fields
from rilib.formats.libraries.record import Field, Record
from rilib.formats.reading import Reading
from rilib.model.errors import Finding
from rilib.model.options import ReadOptions
from rilib.retention.series import other_scale

_PIECE = re.compile(
    r"[ \t]*(?:(?P<key>[A-Za-z][\w #$./%+'-]{0,60}(?:[(\[][^:()\n]{0,30}[)\]] ?)?):(?P<value>.*)"
    r"|(?P<numbers>[(\[{]? *\d.*(?:\n[ \t(\[{]*\d.*)*+)|(?P<other>.*))\n?"
)
_AMDIS = r"^(CASNO|FORM|RW|RF|RSN|CALIB) ?:"
# To AMDIS, RSN is a ratio of signal to noise. Libraries that grew out of Agilent's Fiehn library keep their QI there.
_QUANTIFIER_AS_RSN = re.compile(r"\bQI=(\d+\.\d+);.*\n(?:[A-Z]+:.*\n){0,8}RSN: *\1\s")


def recognises(document: Document) -> bool:
    name = document.line_with(r"^\s*(compound_?|CH\$)?name *:")
    keyed = sum(bool(re.match(r"[A-Za-z][^:,;\t]*:|\s*$", line)) for line in document.head)
    if document.line_with(r"^\s*Num[ _.]*Peaks *:") or (name and keyed > 0.8 * len(document.head)):
        return True
    records = split("\n".join(document.head)) if name else ()  # their peaks may have no count
    keys = (each.key for record in records if record.known.keys() == {"spectrum"} for each in record.fields)
    return any(headers.fields_of(key) & {"ri", "rt_min"} for key in keys)


def read(document: Document, options: ReadOptions) -> Reading:
    amdis = document.line_with(r"^\(\s*\d+ +\d+\)") or (document.line_with(_AMDIS) and document.line_with("^RT:"))
    rsn_is_quantifier = amdis and _QUANTIFIER_AS_RSN.search(document.text)
    empty: list[Finding] = []

    def noted() -> Iterator[Record]:
        for record in split(document.text):
            if (count := _peak_count(record)) and count.value == "0":
                message = "This record has no spectrum; the rest of it was read."
                empty.append(document.finding("info", "no_spectrum", message, count.line))
            if rsn_is_quantifier:
                record.fields += [each._replace(key="QuantMass") for each in record.fields if each.key == "RSN"]
            yield record

    format = "AMDIS MSL" if amdis else "MSP"
    reading = record_fields.read(document, noted(), options, format=format, unit="min" if amdis else None)
    findings = (*reading.findings, *empty)
    if reading.kind == "values" and not document.scale and "scale" not in reading.rows and "FiehnRI=" in document.text:
        evidence = "Libraries with FiehnRI= in their comments count RI from FAMEs."
        findings += (other_scale("fame", evidence, document.file),)
    return replace(reading, findings=findings)


def split(text: str) -> Iterator[Record]:
    """The records of text whose lines end in a line feed, each with its span and the line of every field.

    A record ends at an empty line, at a second name, or after its peaks; nothing carries over into the next. Keys
    may stand between its count of peaks and the peaks.
    """
    record: Record | None = None
    peaks: list[str] = []
    line = 1
    count: str | None = None
    named = paused = False
    for key, value, numbers, other in (piece.groups() for piece in _PIECE.finditer(text)):
        is_name = bool(key) and _is_name(key)
        if key and record and (paused or peaks or count == "0" or (is_name and named)):
            yield _finished(record, peaks)
            record, peaks, named, count = None, [], False, None
        if key:
            record = record or Record(line, line)
            record.fields.append(Field(key.rstrip(), value.strip(), line))
            named, count, paused = named or is_name, value.strip() if is_peak_count(key) else count, False
        elif numbers and record and (count is not None or peaks or spectra.from_text(numbers)):
            peaks.append(numbers)
        elif (stray := numbers or other.strip("\t ,;")) and not stray.startswith(("#", "//")):
            record = record or Record(line, line)
            _take_stray(record, stray, line, continues=not (paused or peaks))
        elif not stray:
            paused = True
        line += 1 + (numbers.count("\n") if numbers else 0)
        if record and (key or numbers or not paused):
            record.last_line = line - 1
    if record:
        yield _finished(record, peaks)


@lru_cache(maxsize=1024)
def is_peak_count(key: str) -> bool:
    return headers.key(key) in ("numpeaks", "numpeak", "numberofpeaks", "npeaks", "pknumpeak")


@lru_cache(maxsize=1024)
def _is_name(key: str) -> bool:
    return headers.key(key) in ("name", "compoundname")


def _take_stray(record: Record, text: str, line: int, *, continues: bool) -> None:
    """Take a line that is not `Key: value` as the rest of a comment, or else mark its record as bad."""
    if continues and record.fields and record.fields[-1].key.lower().startswith("comment"):
        record.fields[-1] = record.fields[-1]._replace(value=f"{record.fields[-1].value} {text}")
    else:
        message = f"Line {line} ({text[:40]!r}) is not 'Key: value'. If it continues the line above, join the two."
        record.known.setdefault("problem", message)


def _peak_count(record: Record) -> Field | None:
    return next((each for each in reversed(record.fields) if is_peak_count(each.key)), None)


def _finished(record: Record, peaks: list[str]) -> Record:
    record.add_spectrum("\n".join(peaks), _peak_count(record))
    return record
