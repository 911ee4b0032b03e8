"""JCAMP-DX libraries: `##KEY=value`, from `##TITLE=` to `##END=`. A value may run over several lines."""

import re
from collections.abc import Iterator

from rilib.formats.cells import headers, spectra
from rilib.formats.document import Document
from rilib.formats.libraries import record_fields
from rilib.formats.libraries.record_fields import Field, Record
from rilib.formats.reading import Reading
from rilib.model.options import ReadOptions

_FIELD = re.compile(r"^##([^=\n]*)=(.*(?:\n(?!##).*)*)", re.MULTILINE)


def recognises(document: Document) -> bool:
    return bool(document.line_with("^##TITLE="))


def read(document: Document, options: ReadOptions) -> Reading:
    return record_fields.read(document, _split(document.text), options, format="JCAMP-DX")


def _split(text: str) -> Iterator[Record]:
    line = 1
    for entry in re.split(r"(?im)^(?=##TITLE=)", text):
        record = Record(line, line + entry.rstrip().count("\n"))
        for found in _FIELD.finditer(entry):
            key, value = headers.key(found[1]), re.sub(r"\$\$.*", "", found[2]).strip()  # $$ begins a remark
            if key in ("xydata", "peaktable"):
                record.known["spectrum"] = spectra.from_text(value.partition("\n")[2]) or ""
            else:
                value = (
                    value.replace(" ", "") if key == "molform" else value if key == "names" else " ".join(value.split())
                )
                name = {"title": "name", "casname": "name"}.get(key, found[1])
                record.fields.append(Field(name, value, line + entry.count("\n", 0, found.start())))
        if record.fields:
            yield record
        line += entry.count("\n")
