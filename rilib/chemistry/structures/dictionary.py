"""The offline dictionary of the `chemicals` package, scanned for just the wanted names and numbers."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from rilib.chemistry.names.spelling import GREEK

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


def look_up(texts: Iterable[str]) -> dict[str, list[Record]]:
    """The records that may hold each name, CAS number or InChIKey; punctuation is ignored, so check the match."""
    wanted = defaultdict(list)
    for text in set(texts):
        wanted[squashed(text)].append(text)
    wanted.pop(b"", None)
    found: dict[str, list[Record]] = defaultdict(list)
    for line, squashed_line in zip(*_lines(), strict=True) if wanted else ():
        if not wanted.keys().isdisjoint(fields := squashed_line.split(b"\t")):
            cells = line.decode("utf-8").split("\t")
            record = Record(cells[_CAS], f"InChI=1S/{cells[_INCHI]}", cells[_INCHIKEY], tuple(cells[_NAMES:]))
            for field in wanted.keys() & fields:
                for text in wanted[field]:
                    found[text].append(record)
    return found


def squashed(text: str) -> bytes:
    """Lower-case letters and digits only, with Greek letters spelled out."""
    if not text.isascii():
        for word, letter in GREEK.items():
            text = text.replace(letter, word)
    return text.encode("utf-8").lower().translate(None, _PUNCTUATION)


@cache
def _lines() -> tuple[list[bytes], list[bytes]]:
    """Each record's line, and the same line squashed. Importing the package and its own look-up take seconds."""
    spec = find_spec("chemicals")
    assert spec is not None and spec.origin is not None
    lines: list[bytes] = []
    for path in sorted(Path(spec.origin).with_name("Identifiers").glob(_FILES)):
        with path.open("rb") as stream:
            lines += (
                b"\t".join(line.rstrip().split(b"\t", _NAMES + _MOST_NAMES)[: _NAMES + _MOST_NAMES]) for line in stream
            )
    return lines, [
        line.lower().translate(None, _PUNCTUATION) if line.isascii() else squashed(line.decode("utf-8"))
        for line in lines
    ]
