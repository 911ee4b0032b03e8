"""A copy of somebody's MSP, MSL or MGF file with RIs put in, and every other byte as it is."""

import codecs
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from rilib.files import whole
from rilib.formats.cells import headers
from rilib.formats.cells.classes import CLASSES
from rilib.formats.libraries import mgf, msp
from rilib.formats.libraries.records import Field
from rilib.formats.reading import Reading
from rilib.formats.text import read_bytes
from rilib.formats.writers.entry import number
from rilib.formats.writers.mgf import INDEX_KEY
from rilib.formats.writers.msp import NIST_CLASSES, index_field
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
_BY_CLASS = re.compile(r"(?<!\w)(SemiStdNP|StdNP|StdPolar|Polar|Any|[snpa])=[^\s\"|;]+", re.IGNORECASE)
_IN_COMMENT = re.compile(r"(\|RI: ?|retention[ _]?index=)\d+(?:\.\d+)?", re.IGNORECASE)
_IN_SYNONYM = re.compile(r"^(RI: *)[\d.,]+$")
_GOES_WITHOUT_SAYING = ("alkane", "programmed", "measured")


class Index(NamedTuple):
    """The RI that a record is given. `about` has further keys that say what it means, such as RI_scale."""

    ri: float
    phase_class: str | None = None  # only for one on the alkane scale
    about: Mapping[str, str] = {}


def write_copy(original: Path, reading: Reading, copy: Path, indices: Mapping[int, Index], format: str) -> None:
    """`indices` go by the first line of their records. A record without an RI field gets one, as `format` spells it."""
    if copy.exists() and copy.samefile(original):
        message = "Your own file is never changed. Give " + parameter("o") + " another name for the copy."
        raise InputError(message, file=str(copy))
    with whole(copy) as scratch:
        scratch.write_bytes(_with_indices(read_bytes(original), reading.encoding or "utf-8", indices, format))


def _with_indices(content: bytes, encoding: str, indices: Mapping[int, Index], format: str) -> bytes:
    # Latin-1 gives each byte back, and any narrow encoding agrees with it on keys, digits and line ends.
    codec = next((name for mark, name in _WIDE.items() if content.startswith(mark)), encoding)
    lines = _LINE.findall(content.decode(codec := codec if codec.startswith(("utf-16", "utf-32")) else "latin-1"))
    text = "\n".join(line.rstrip("\r\n") for line in _LINE.findall(content.decode(encoding))) + "\n"
    split, separator = (mgf.split, "=") if format == "mgf" else (msp.split, ": ")
    records = [(record.line, record.fields) for record in split(text.replace("\xa0", " "))]
    usual = next((field.key for _, fields in records for field in fields if _is_index(field.key)), None)
    usual = usual if usual and usual.isascii() and format in ("msp", "mgf") else None
    newline = lines[0].removeprefix(lines[0].rstrip("\r\n")) or "\n"
    for start, fields in records:
        if index := indices.get(start):
            for field in fields:
                lines[field.line - 1] = _updated(lines[field.line - 1], field.key, index)
            if lacking := _lacking(fields, index, format, usual):
                _insert(lines, fields[-1], newline.join(map(separator.join, lacking.items())), newline)
    return "".join(lines).encode(codec)


def _is_index(key: str) -> bool:
    """A key that names a phase or a scale of its own is another RI, and is left alone."""
    is_ri = any(each.field == "ri" and each.rank == 1 for each in headers.meanings(key))
    return is_ri and headers.scale_of(key) in (None, "alkane")


def _lacking(fields: Sequence[Field], index: Index, format: str, usual_key: str | None) -> dict[str, str]:
    """The fields that the record must be given."""
    lacking = {}
    if not any(_is_index(field.key) for field in fields):
        key, value = index_field(index.ri, index.phase_class, format)
        lacking[usual_key or (INDEX_KEY if format == "mgf" else key)] = value
    for key, value in index.about.items():
        if value not in _GOES_WITHOUT_SAYING and not any(_is_key(field.key, key) for field in fields):
            lacking[key.upper() if format != "msp" else key] = value
    return lacking


def _is_key(typed: str, key: str) -> bool:
    """RI_scale may be just `scale`. A bare `origin` may be the sample's."""
    return headers.key(typed) == headers.key(key) or (headers.key(typed), key) == ("scale", "RI_scale")


def _updated(line: str, key: str, index: Index) -> str:
    """Wherever a line states the RI, so that no program finds the old one beside the new."""
    parts = _VALUE.fullmatch(line)
    if not parts:
        return line
    start, value, end = parts.groups()
    ri = number(index.ri)
    if _is_index(key):
        value = _of_class(value, index, in_comment=False) if _BY_CLASS.search(value) else ri
    elif key.lower().startswith("comment"):
        value = _of_class(_IN_COMMENT.sub(rf"\g<1>{ri}", value), index, in_comment=True)
    elif key.lower().startswith("synon"):
        value = _IN_SYNONYM.sub(rf"\g<1>{ri}", value)
    else:
        value = next((said for own, said in index.about.items() if _is_key(key, own)), value)
    return start + value + end


def _of_class(text: str, index: Index, *, in_comment: bool) -> str:
    """In `SemiStdNP=1404/7/125 StdPolar=1750/12/40`, only the index's own class changes, and that for any phase."""

    def is_own(prefix: str) -> bool:
        is_count = in_comment and len(prefix) == 1  # n=3 is no RI
        return not is_count and CLASSES.get(prefix.lower()) in (None, index.phase_class)

    ri = number(index.ri)
    if in_comment or any(map(is_own, _BY_CLASS.findall(text))):
        return _BY_CLASS.sub(lambda found: f"{found[1]}={ri}" if is_own(found[1]) else found[0], text)
    return f"{text} {NIST_CLASSES.get(index.phase_class or '', 'Any')}={ri}"


def _insert(lines: list[str], last: Field, field: str, newline: str) -> None:
    """Before the count of peaks, or after the last field. No line changes its place in the list."""
    line = lines[last.line - 1]
    if msp.is_peak_count(last.key) or last.key.lower().startswith("comment"):  # a comment may run on
        lines[last.line - 1] = field + newline + line
    else:
        lines[last.line - 1] = line + (field + newline if line.endswith(("\r", "\n")) else newline + field)
