"""A copy of somebody's MSP, MSL or MGF file with RIs put in, and every other byte as it is."""

import codecs
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from rilib.files import whole
from rilib.formats.cells import headers
from rilib.formats.libraries import mgf, msp
from rilib.formats.libraries.record import Field, Record
from rilib.formats.reading import Reading
from rilib.formats.text import read_bytes
from rilib.formats.writers.indices import Index, in_field, in_text
from rilib.formats.writers.mgf import INDEX_KEY
from rilib.formats.writers.msp import index_field
from rilib.model.errors import InputError
from rilib.model.message import parameter

EDITABLE = {"MSP": "msp", "AMDIS MSL": "msl", mgf.FORMAT: "mgf"}  # a format as it is read, and as it is written
SUFFIXES = {".msp": "msp", ".mspec": "msp", ".msl": "msl", ".csl": "msl", ".mgf": "mgf"}

_WIDE = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_LINE = re.compile(r"[^\r\n]*(?:\r\r\n|\r\n?|\n)|[^\r\n]+")
_VALUE = re.compile(r"([^:=]*[:=][ \t]*)(.*?)([ \t]*[\r\n]*)")
_MAY_HOLD_AN_INDEX = ("comment", "synon", "ac$chromatography")  # how such keys begin
_GOES_WITHOUT_SAYING = ("alkane", "programmed", "measured")


class _Style(NamedTuple):
    """How a file writes its RIs, and so how a new one is written."""

    format: str
    key: str | None  # of its first RI field
    decimal: str
    newline: str


def write_copy(original: Path, reading: Reading, copy: Path, indices: Mapping[int, Index], format: str) -> set[int]:
    """Write the copy, and return which records changed. Records, as in `indices`, go by their first line.

    A record without an RI field gets one, as the file's others or else as `format` spells it.
    """
    if copy.exists() and copy.samefile(original):
        message = "Your own file is never changed. Give " + parameter("o") + " another name for the copy."
        raise InputError(message, file=str(copy))
    content, encoding = read_bytes(original), reading.encoding or "utf-8"
    # Latin-1 gives each byte back, and any narrow encoding agrees with it on keys, digits and line ends.
    codec = next((name for mark, name in _WIDE.items() if content.startswith(mark)), encoding)
    codec = codec if codec.startswith(("utf-16", "utf-32")) else "latin-1"
    lines = _LINE.findall(content.decode(codec))
    text = "\n".join(line.rstrip("\r\n") for line in _LINE.findall(content.decode(encoding))) + "\n"
    records = list((mgf.split if format == "mgf" else msp.split)(text.replace("\xa0", " ")))
    style = _style_of(records, lines[0], format)
    stated = reading.rows.assign(ri=reading.column("ri")).dropna(subset="ri").groupby("line")["ri"].first().to_dict()
    changed = set()
    for record in records:
        if index := indices.get(record.line):
            before = index.before if index.has_others else stated.get(record.line)
            if _edit(lines, record, index._replace(before=before, decimal=style.decimal), style):
                changed.add(record.line)
    with whole(copy) as scratch:
        scratch.write_bytes("".join(lines).encode(codec))
    return changed


def _style_of(records: Sequence[Record], first_line: str, format: str) -> _Style:
    """Find how a file writes RIs. Its decimal mark matters: a program that reads 986,12 may take 986.12 for 98612."""
    fields = [field for record in records for field in record.fields]
    key = next((field.key for field in fields if _is_index(field.key)), None)
    stated = [field.value for field in fields if _is_index(field.key) or field.value.startswith("RI:")]
    marks = re.findall(r"\d([.,])(?!\d{3}\b)\d", " ".join(stated))  # 1,028 may have a thousands mark
    newline = first_line.removeprefix(first_line.rstrip("\r\n")) or "\n"
    return _Style(format, key, "," if marks.count(",") > marks.count(".") else ".", newline)


def _edit(lines: list[str], record: Record, index: Index, style: _Style) -> bool:
    """Change each line that states the RI, so that no program finds the old one beside the new. False if none did."""
    span = slice(record.line - 1, record.last_line)
    before = lines[span]
    ends = [field.line for field in record.fields[1:]] + [record.last_line + 1]
    for field, end in zip(record.fields, ends, strict=True):
        lines[field.line - 1] = _updated(lines[field.line - 1], field.key, index)
        if field.key.lower().startswith("comment"):  # it may run on
            lines[field.line : end - 1] = [in_text(line, index) for line in lines[field.line : end - 1]]
    lacking = _lacking_about(record.fields, index, style.format)
    needs_no_field = lines[span] != before and index.before and not (style.key or index.about)  # as in the comments
    if not (needs_no_field or index.has_others or any(_is_index(field.key) for field in record.fields)):
        lacking = _new_index_field(index, style) | lacking
    if lacking:
        separator = "=" if style.format == "mgf" else ": "
        _insert(lines, record.fields[-1], style.newline.join(map(separator.join, lacking.items())), style.newline)
    return lines[span] != before


def _updated(line: str, key: str, index: Index) -> str:
    parts = _VALUE.fullmatch(line)
    if not parts:
        return line
    start, value, end = parts.groups()
    if _is_index(key):
        value = in_field(value, index)
    elif key.lower().startswith(_MAY_HOLD_AN_INDEX):
        value = in_text(value, index)
    elif any(each.field == "ri" for each in headers.meanings(key)):  # such as RI (DB-5), or FAME RI
        value = index.text if index.replaces(value) else value
    else:
        value = next((said for own, said in index.about.items() if _is_key(key, own)), value)
    return start + value + end


def _is_index(key: str) -> bool:
    """Whether it is a plain RI field, which names no phase or scale of its own."""
    is_ri = any(each.field == "ri" and each.rank == 1 for each in headers.meanings(key))
    return is_ri and headers.scale_of(key) in (None, "alkane")


def _new_index_field(index: Index, style: _Style) -> dict[str, str]:
    key, value = index_field(index.ri, index.phase_class, style.format)
    if style.key and style.key.isascii() and style.format in ("msp", "mgf"):
        key = style.key
    elif style.format == "mgf":
        key = INDEX_KEY
    return {key: value.replace(".", index.decimal)}


def _lacking_about(fields: Sequence[Field], index: Index, format: str) -> dict[str, str]:
    """The fields that say what the RI means, and that the record does not have."""
    return {
        key if format == "msp" else key.upper(): value
        for key, value in index.about.items()
        if value not in _GOES_WITHOUT_SAYING and not any(_is_key(field.key, key) for field in fields)
    }


def _is_key(typed: str, key: str) -> bool:
    """RI_scale may be just `scale`. A bare `origin` may be the sample's."""
    return headers.key(typed) == headers.key(key) or (headers.key(typed), key) == ("scale", "RI_scale")


def _insert(lines: list[str], last: Field, field: str, newline: str) -> None:
    """Insert a field before the count of peaks, or after the last field, without moving any line in the list."""
    line = lines[last.line - 1]
    if msp.is_peak_count(last.key) or last.key.lower().startswith("comment"):  # a comment may run on
        lines[last.line - 1] = field + newline + line
    else:
        lines[last.line - 1] = line + (field + newline if line.endswith(("\r", "\n")) else newline + field)
