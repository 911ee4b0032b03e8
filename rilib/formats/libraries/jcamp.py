"""JCAMP-DX libraries: `##KEY=value`, from `##TITLE=` to `##END=`. A value may run over several lines.

MassFinder has one title for the whole file, and begins each record with `##NAME=`.
"""

import re
from collections.abc import Iterator

from rilib.formats.cells import headers, spectra
from rilib.formats.document import Document
from rilib.formats.libraries import record_fields
from rilib.formats.libraries.record_fields import Field, Record
from rilib.formats.reading import Reading
from rilib.model.options import ReadOptions

_FIELD = re.compile(r"^[ \t]*##([^=\n]*)=(.*(?:\n(?![ \t]*##).*)*)", re.MULTILINE)
_TITLE, _NAME = r"^[ \t]*##TITLE *=", r"^[ \t]*##NAME *="
_DATA = ("xydata", "xypoints", "peaktable", "datatable")
_NAMES = ("title", "casname")


def recognises(document: Document) -> bool:
    return bool(document.line_with(_TITLE) or document.line_with(_NAME))


def read(document: Document, options: ReadOptions) -> Reading:
    return record_fields.read(document, _split(document), options, format="JCAMP-DX")


def _split(document: Document) -> Iterator[Record]:
    by_name = len(re.findall(f"(?im){_NAME}", document.text)) > len(re.findall(f"(?im){_TITLE}", document.text))
    line = 1
    for entry in re.split(f"(?im)(?={_NAME if by_name else _TITLE})", document.text):
        record = _record(document, entry, line)
        keys = {headers.key(each.key) for each in record.fields}
        if keys and "blocks" not in keys and (re.match(f"(?i){_NAME}", entry) or not by_name):  # else a file's header
            yield record
        line += entry.count("\n")


def _record(document: Document, entry: str, line: int) -> Record:
    record = Record(line, line + entry.rstrip().count("\n"))
    stated: dict[str, str] = {}
    for found in _FIELD.finditer(entry):
        key, value = headers.key(found[1]), re.sub(r"\$\$.*", "", found[2]).strip()  # $$ begins a remark
        if key in _DATA and key in stated:
            message = "This is a raw run, with a spectrum for each scan, and rilib integrates no peaks. "
            raise document.refusal("raw_run", message + "Integrate it, and export its peak table.")
        stated[key] = value
        if key not in _DATA:
            value = value.replace(" ", "") if key == "molform" else value if key == "names" else " ".join(value.split())
            at = line + entry.count("\n", 0, found.start())
            record.fields.append(Field("name" if key in _NAMES else found[1], value, at))
    if spectrum := _mass_spectrum(stated):
        record.known["spectrum"] = spectrum
    return record


def _mass_spectrum(stated: dict[str, str]) -> str | None:
    """A record's pairs of m/z and intensity. An infrared spectrum is none, nor is a profile, `(X++(Y..Y))`."""
    layout, _, pairs = next((stated[key] for key in _DATA if key in stated), "").partition("\n")
    if "++" in layout or re.search("(?i)infrared|raman|nmr|uv|chromatogram", stated.get("datatype", "")):
        return None
    spectrum = spectra.from_text(pairs)
    factor = re.fullmatch(r"\d*\.?\d+(?:[eE][+-]?\d\d?)?", stated.get("xfactor", ""))
    if spectrum and factor and float(factor[0]) not in (0, 1):
        return re.sub(r"[^ :]+(?=:)", lambda mz: f"{float(mz[0]) * float(factor[0]):.10g}", spectrum)
    return spectrum
