"""MassBank records. Of their indices only RETENTION_INDEX, KOVATS_RTI and LEE_RTI come from gas chromatography."""

import re
from collections.abc import Iterator

from rilib.chemistry.names.derivatives import split_name
from rilib.formats.document import Document
from rilib.formats.libraries import record_fields
from rilib.formats.libraries.record import Field, Record
from rilib.formats.reading import Reading
from rilib.model.options import ReadOptions

FORMAT = "MassBank"
_FIELD = re.compile(r"([A-Z][A-Z_$]*): ?(.*)")
_ONE_TEMPERATURE = re.compile(r"COLUMN_TEMPERATURE (\d+(?:\.\d+)?) ?°?C")
_ABOUT_THE_OVEN = re.compile(r"^(?:COLUMN_TEMPERATURE|OVEN_TEMPERATURE|\w*PROGRAM)|(?<![A-Za-z])[CK℃] ?/ ?min")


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
                yield _finished(record, peaks, is_closed=True)
            record, peaks = Record(at, at), []
        if record and (found := _FIELD.match(line)):
            record.fields.append(Field(found[1], found[2].strip(), at))
            record.last_line = at
        elif record and line.startswith(" ") and record.fields[-1].key == "PK$PEAK":
            peaks.append(" ".join(line.split()[:2]))  # the third number is the relative intensity
            record.last_line = at
    if record:
        yield _finished(record, peaks, is_closed="\n//" in text[text.rindex("ACCESSION:") :])


def _finished(record: Record, peaks: list[str], *, is_closed: bool) -> Record:
    stated = {each.key: each.value for each in record.fields}
    if contributor := re.fullmatch(r"MSBNK-(\w+)-\w+", stated["ACCESSION"]):
        record.known["source"] = contributor[1]
    if "DEPRECATED" in stated:  # its content need not be valid any more
        record.known["status"] = "withdrawn"
        record.fields = [each for each in record.fields if each.key in ("ACCESSION", "DEPRECATED", "CH$NAME")]
        return record
    if derivative := split_name(stated.get("RECORD_TITLE", ""))[1] or _derivative_formula(record, stated):
        record.fields.append(Field("derivative", derivative, record.line))
    if static := _static_temperature(record):
        record.fields += [Field("regime", "isothermal", record.line), Field("temperature C", static, record.line)]
    count = next((each for each in record.fields if each.key == "PK$NUM_PEAK" and each.value.isdecimal()), None)
    record.add_spectrum("\n".join(peaks), count)
    if not (is_closed or count):
        record.cut_short("// at its end")
    return record


def _static_temperature(record: Record) -> str | None:
    """The column's temperature, if that is all that the record says of its oven. Else it may be a programme's first."""
    said = {each.value for each in record.fields if _ABOUT_THE_OVEN.search(each.value)}
    only = _ONE_TEMPERATURE.fullmatch(said.pop()) if len(said) == 1 else None
    return only[1] if only else None


def _derivative_formula(record: Record, stated: dict[str, str]) -> str | None:
    """The formula of a derivative, which tells it from its compound where the record does not name its type."""
    forms = (each.value.split()[-1] for each in record.fields if each.value.startswith("DERIVATIVE_FORM C"))
    return next((form for form in forms if form != stated.get("CH$FORMULA")), None)
