"""JCAMP-DX libraries: `##KEY=value`, from `##TITLE=` to `##END=`. A value may run over several lines.

MassFinder has one title for the whole file, and begins each record with `##NAME=`.
"""

import re
from collections.abc import Iterator

from rilib.formats.cells import headers
from rilib.formats.document import Document
from rilib.formats.libraries import record_fields
from rilib.formats.libraries.record import Field, Record
from rilib.formats.reading import Reading
from rilib.model.options import ReadOptions

_FIELD = re.compile(r"^[ \t]*##([^=\n]*)=(.*(?:\n(?![ \t]*##).*)*)", re.MULTILINE)
_TITLE, _NAME = r"^[ \t]*##TITLE *=", r"^[ \t]*##NAME *="
_DATA = ("xydata", "xypoints", "peaktable", "datatable")
_OF_THE_COMPOUND = ("casname", "casregistryno", "molform")
_LAYOUT = re.compile(r"\(([^()]*(?:\([^()]*\))?)\)(?:.*?(?=\d+[ ,]+\d)|.*)")  # (XY..XY), which pairs may follow


def recognises(document: Document) -> bool:
    return bool(document.line_with(_TITLE) or document.line_with(_NAME))


def read(document: Document, options: ReadOptions) -> Reading:
    return record_fields.read(document, _split(document), options, format="JCAMP-DX")


def _split(document: Document) -> Iterator[Record]:
    by_name = len(re.findall(f"(?im){_NAME}", document.text)) > len(re.findall(f"(?im){_TITLE}", document.text))
    entries = re.split(f"(?im)(?={_NAME if by_name else _TITLE})", document.text)
    line, linked, blocks_left = 1, list[Field](), 0
    for entry in entries:
        record = _record(document, entry, line)
        stated = {headers.key(each.key): each for each in record.fields}
        if "blocks" in stated:  # a link block, which says what the next so many have in common
            linked = [stated[key] for key in _OF_THE_COMPOUND if key in stated]
            blocks_left = int(found[0]) if (found := re.match(r"\d{1,9}", stated["blocks"].value)) else 0
        elif stated and (re.match(f"(?i){_NAME}", entry) or not by_name):  # else a file's header
            record.fields += linked if blocks_left > 0 and not stated.keys() & set(_OF_THE_COMPOUND) else []
            blocks_left -= 1
            if entry is entries[-1] and not (by_name or "end" in stated or "spectrum" in record.known):
                record.cut_short("##END=")
            yield _named(record)
        line += entry.count("\n")


def _record(document: Document, entry: str, line: int) -> Record:
    record = Record(line, line + entry.rstrip().count("\n"))
    stated: dict[str, Field] = {}
    for found in _FIELD.finditer(entry):
        key, value = headers.key(found[1]), re.sub(r"\$\$.*", "", found[2]).strip()  # $$ begins a remark
        if key in _DATA and key in stated:
            message = "This is a raw run, with a spectrum for each scan, and rilib integrates no peaks. "
            raise document.refusal("raw_run", message + "Integrate it, and export its peak table.")
        if key not in (*_DATA, "names"):
            value = value.replace(" ", "") if key == "molform" else " ".join(value.split())
        stated[key] = Field(found[1].strip(), value, line + entry.count("\n", 0, found.start()))
        record.fields += [] if key in _DATA else [stated[key]]
    _add_mass_spectrum(record, stated)
    return record


def _named(record: Record) -> Record:
    """Name a record by its CAS NAME. The TITLE only describes the spectrum, and is often its number."""
    record.fields = [
        each._replace(key="name") if headers.key(each.key) == "casname" else each for each in record.fields
    ]
    others = (each for each in record.fields if headers.key(each.key) in ("title", "names"))
    record.fall_back_on(*(each._replace(value=each.value.partition("\n")[0]) for each in others))
    return record


def _add_mass_spectrum(record: Record, stated: dict[str, Field]) -> None:
    """Add a record's pairs of m/z and intensity. An infrared spectrum is none, nor is a profile, `(X++(Y..Y))`."""
    values = {key: each.value for key, each in stated.items()}
    data = next((values[key] for key in _DATA if key in values), "")
    layout = _LAYOUT.match(data)
    letters, points = (layout[1].partition(".")[0], data[layout.end() :].strip()) if layout else ("", data)
    if not points or "++" in letters or re.search("(?i)infrared|raman|nmr|uv|chromatogram", values.get("datatype", "")):
        return
    if (size := sum(map(str.isalpha, letters))) > 2:  # with each peak's width or multiplicity
        numbers = re.split(r"[\s,;]+", points)
        points = " ".join(each for place, each in enumerate(numbers) if place % size < 2)
    record.add_spectrum(points, stated["npoints"] if values.get("npoints", "").isdecimal() else None)
    factor = re.fullmatch(r"\d*\.?\d+(?:[eE][+-]?0?\d\d?)?", values.get("xfactor", ""))
    if (spectrum := record.known.get("spectrum")) and factor and float(factor[0]) not in (0, 1):
        record.known["spectrum"] = re.sub(
            r"[^ :]+(?=:)", lambda mz: f"{float(mz[0]) * float(factor[0]):.10g}", spectrum
        )
