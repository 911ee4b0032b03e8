"""Putting RIs into somebody's MSP or MSL file, leaving every other byte as it is."""

import codecs
import re
from collections.abc import Mapping

from rilib.formats.cells import headers
from rilib.formats.libraries import msp
from rilib.formats.libraries.dialects import CLASSES
from rilib.formats.libraries.records import Field
from rilib.formats.writers.entry import Entry, number
from rilib.formats.writers.msp import NIST_CLASSES, index_field

_WIDE = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_VALUE = re.compile(r"([^:]*:[ \t]*)(.*?)([ \t]*[\r\n]*)")
_BY_CLASS = re.compile(r"(?<!\w)(SemiStdNP|StdNP|StdPolar|Polar|Any|[snpa])=[^\s\"|;]+", re.IGNORECASE)
_IN_COMMENT = re.compile(r"(\|RI: ?|retention[ _]?index=)\d+(?:\.\d+)?", re.IGNORECASE)
_IN_SYNONYM = re.compile(r"^(RI: *)[\d.,]+$")


def with_indices(content: bytes, encoding: str, entries: Mapping[int, Entry], format: str) -> bytes:
    """`entries` go by the first line of their records. A record without an RI field gets one, as `format` spells it."""
    # Latin-1 gives each byte back, and any narrow encoding agrees with it on keys, digits and line ends.
    codec = next((name for mark, name in _WIDE.items() if content.startswith(mark)), encoding)
    lines = _LINE.findall(content.decode(codec := codec if codec.startswith(("utf-16", "utf-32")) else "latin-1"))
    text = "\n".join(line.rstrip("\r\n") for line in _LINE.findall(content.decode(encoding))) + "\n"
    records = [(record.line, record.fields) for record in msp.split(text)]
    usual = next((field.key for _, fields in records for field in fields if _is_index(field.key)), None)
    newline = lines[0].removeprefix(lines[0].rstrip("\r\n")) or "\n"
    for start, fields in records:
        if entry := entries.get(start):
            for field in fields:
                lines[field.line - 1] = _updated(lines[field.line - 1], field.key, entry)
            if not any(_is_index(field.key) for field in fields):
                key, value = index_field(entry, format)
                key = usual if usual and usual.isascii() and format == "msp" else key
                _insert(lines, fields[-1], f"{key}: {value}", newline)
    return "".join(lines).encode(codec)


def _is_index(key: str) -> bool:
    """A key that names a phase or a scale of its own is another RI, and is left alone."""
    return any(each.field == "ri" and each.rank == 1 for each in headers.meanings(key)) and headers.scale_of(key) in (
        None,
        "alkane",
    )


def _updated(line: str, key: str, entry: Entry) -> str:
    """Wherever a line states the RI, so that no program finds the old one beside the new."""
    parts = _VALUE.fullmatch(line)
    if not parts:
        return line
    start, value, end = parts.groups()
    ri = number(entry.ri)
    if _is_index(key):
        value = _of_class(value, entry, add=True) if _BY_CLASS.search(value) else ri
    elif key.lower().startswith("comment"):
        value = _of_class(_IN_COMMENT.sub(rf"\g<1>{ri}", value), entry, add=False)
    elif key.lower().startswith("synon"):
        value = _IN_SYNONYM.sub(rf"\g<1>{ri}", value)
    return start + value + end


def _of_class(text: str, entry: Entry, *, add: bool) -> str:
    """In `SemiStdNP=1404/7/125 StdPolar=1750/12/40`, only the entry's own class changes."""
    own = entry.phase_class if entry.phase_class in NIST_CLASSES and entry.scale == "alkane" else None
    for found in _BY_CLASS.finditer(text):
        if CLASSES.get(found[1].lower()) == own and (add or len(found[1]) > 1):  # in a comment, n=3 is no RI
            return f"{text[: found.start()]}{found[1]}={number(entry.ri)}{text[found.end() :]}"
    return f"{text} {NIST_CLASSES.get(own or '', 'Any')}={number(entry.ri)}" if add else text


def _insert(lines: list[str], last: Field, field: str, newline: str) -> None:
    """Before the count of peaks, or after the last field. No line changes its place in the list."""
    line = lines[last.line - 1]
    if msp.is_peak_count(last.key) or last.key.lower().startswith("comment"):  # a comment may run on
        lines[last.line - 1] = field + newline + line
    else:
        lines[last.line - 1] = line + (field + newline if line.endswith(("\r", "\n")) else newline + field)
