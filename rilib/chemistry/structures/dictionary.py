"""The offline dictionary of the `chemicals` package, scanned for just the wanted names and numbers."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from rilib.chemistry.names.spelling import GREEK
from rilib.chemistry.structures.registry_numbers import connectivity

_FILES = "chemical identifiers *.tsv"
_CAS, _INCHI, _INCHIKEY, _NAMES = 1, 5, 6, 7  # columns
_MOST_NAMES = 24  # a record lists its best names first; far down come trade names, mixtures and mistakes
_PUNCTUATION = b" -,.()[]{}'+/\r"


@dataclass(frozen=True)
class Record:
    cas: str
    inchi: str
    inchikey: str
    names: tuple[str, ...]  # the systematic name, the common name, then synonyms


_found: dict[bytes, list[Record]] = {}  # by squashed text


def look_up(texts: Iterable[str]) -> dict[str, list[Record]]:
    """The records that may hold each name, CAS number or InChIKey; punctuation is ignored, so check the match."""
    fields = {text: squashed(text) for text in texts}
    _scan_for(set(fields.values()) - _found.keys() - {b""})
    return {text: _found[field] for text, field in fields.items() if _found.get(field)}


def has_connectivity(inchikey: str) -> bool:
    """Whether any record has its atoms connected so."""
    return connectivity(inchikey) in _connectivities()


@cache
def _connectivities() -> set[str]:
    return {connectivity(line.split(b"\t", _NAMES)[_INCHIKEY].decode()) for line in _lines()}


def _scan_for(wanted: set[bytes]) -> None:
    """Scan the dictionary for these texts, and cache the answers, since a scan takes a third of a second."""
    if not wanted:
        return
    found: dict[bytes, list[Record]] = {field: [] for field in wanted}
    for line, squashed_line in zip(_lines(), _squashed_lines(), strict=True):
        if not wanted.isdisjoint(fields := squashed_line.split(b"\t")):
            for field in wanted.intersection(fields):
                found[field].append(_record(line))
    _found.update(found)


def squashed(text: str) -> bytes:
    """Reduce a text to lower-case letters and digits, with Greek letters spelled out, for comparison."""
    if not text.isascii():
        for word, letter in GREEK.items():
            text = text.replace(letter, word)
    return text.encode("utf-8").lower().translate(None, _PUNCTUATION)


def _record(line: bytes) -> Record:
    cells = line.decode("utf-8").split("\t")
    return Record(cells[_CAS], f"InChI=1S/{cells[_INCHI]}", cells[_INCHIKEY], tuple(cells[_NAMES:]))


@cache
def _lines() -> list[bytes]:
    """Each record's line. For speed the files are read as bytes: importing the package and its look-up take seconds."""
    spec = find_spec("chemicals")
    assert spec is not None and spec.origin is not None
    columns = _NAMES + _MOST_NAMES
    lines: list[bytes] = []
    for path in sorted(Path(spec.origin).with_name("Identifiers").glob(_FILES)):
        with path.open("rb") as stream:
            lines += (b"\t".join(line.rstrip().split(b"\t", columns)[:columns]) for line in stream)
    return lines


@cache
def _squashed_lines() -> list[bytes]:
    """Each record's line, squashed. For speed, only the few lines that are not ASCII are decoded."""
    return [
        line.lower().translate(None, _PUNCTUATION) if line.isascii() else squashed(line.decode("utf-8"))
        for line in _lines()
    ]
