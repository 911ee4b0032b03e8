"""MassBank records. Of their indices only RETENTION_INDEX, KOVATS_RTI and LEE_RTI come from gas chromatography."""

import re
from collections.abc import Iterator

from rilib.formats.cells import spectra
from rilib.formats.document import Document
from rilib.formats.libraries import record_fields
from rilib.formats.libraries.record_fields import Field, Record
from rilib.formats.reading import Reading
from rilib.model.options import ReadOptions

FORMAT = "MassBank"
_FIELD = re.compile(r"([A-Z][A-Z_$]*): ?(.*)")
_DERIVATIVE_IN_TITLE = re.compile(r"; *((?:\w ?MEOX[ ;,]*)?\w ?(?:TMS|TBDMS))\b")


def recognises(document: Document) -> bool:
    return bool(document.line_with("^ACCESSION: ") and document.line_with(r"^(CH\$NAME|RECORD_TITLE): "))


def read(document: Document, options: ReadOptions) -> Reading:
    return record_fields.read(document, split(document.text), options, format=FORMAT)


def split(text: str) -> Iterator[Record]:
    """Yield the records, each of which runs from its ACCESSION to `//`."""
    record: Record | None = None
    peaks: list[str] = []
    for at, line in enumerate(text.split("\n"), 1):
        if line.startswith("ACCESSION:"):
            if record:
                yield _finished(record, peaks)
            record, peaks = Record(at, at), []
        if record and (found := _FIELD.match(line)):
            record.fields.append(Field(found[1], found[2].strip(), at))
            record.last_line = at
        elif record and line.startswith(" ") and record.fields[-1].key == "PK$PEAK":
            peaks.append(line)
            record.last_line = at
    if record:
        yield _finished(record, peaks)


def _finished(record: Record, peaks: list[str]) -> Record:
    stated = {each.key: each.value for each in record.fields}
    if contributor := re.fullmatch(r"MSBNK-(\w+)-\w+", stated["ACCESSION"]):
        record.known["source"] = contributor[1]
    if derivative := _DERIVATIVE_IN_TITLE.search(stated.get("RECORD_TITLE", "")):
        record.fields.append(Field("derivative", derivative[1], record.line))
    spectrum = spectra.from_annotated("\n".join(peaks))
    count = stated.get("PK$NUM_PEAK", "")
    if count.isdecimal() and count.lstrip("0") != str(spectra.size(spectrum) or ""):
        record.known["problem"] = f"PK$NUM_PEAK is {count}, and {spectra.size(spectrum)} peaks can be read. Correct it."
    elif spectrum:
        record.known["spectrum"] = spectrum
    return record
