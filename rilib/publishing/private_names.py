"""Notices the name of a private source or of a person in text that is about to leave the lab.

A name is known by its distinctive words: "Zorbex" of "Zorbex Ltd". One that has none, such as "Client X", is known
only as a whole. The words that are not distinctive stand in common_words.txt.
"""

import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from rilib.chemistry.names.parsing import read_name, well_known
from rilib.chemistry.structures.dictionary import look_up
from rilib.model.doubts import Doubt, doubt
from rilib.model.record_types import Source
from rilib.model.wording import first_few
from rilib.store import records
from rilib.store.db import Db
from rilib.store.release import outgoing

_SHORTEST_WORD = 3  # letters
_SHORTEST_NAME = 4  # letters; initials would be found in "GC-MS"
_SHORTEST_INSIDE = 6  # letters of a word that is also looked for inside other words
_TEXTS_SHOWN, _CHARACTERS_SHOWN = 5, 80
_WORD = re.compile(r"[^\W\d_]+")
_PREFIX = re.compile(r"[^\W\d_]+(?=\d{5})")  # of an accession number, such as PMC2900066
_UNSPACED = re.compile(r"[\u3040-\ud7af]{2}")  # Chinese, Japanese and Korean
_CAPITAL_INSIDE = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")
_WORDING = {
    "private_name": ("the private source", "This text may go out"),
    "persons_name": ("the person", "This name may go out"),
}


class PrivateNames:
    """The names of a library's private sources and people. Make it before they are removed from a copy."""

    def __init__(self, db: Db) -> None:
        common = set(Path(__file__).with_name("common_words.txt").read_text(encoding="utf-8").split())
        sources = records.every(db, Source)
        common |= {word for each in sources if not each.private for word in _PREFIX.findall(_folded(each.name))}
        names = dict.fromkeys(sorted(outgoing.people(db)), "persons_name")
        names |= dict.fromkeys((source.name for source in sources if source.private), "private_name")
        self._patterns = [(name, code, pattern) for name, code in names.items() if (pattern := _pattern(name, common))]

    def doubts(self, texts: Iterable[tuple[str, str]]) -> list[Doubt]:
        """Return a doubt for each name that the texts give away. Each comes as its place, in words, and its text."""
        if not self._patterns:
            return []
        any_name = re.compile("|".join(pattern for _, _, pattern in self._patterns))
        suspects = {text: where for where, text in texts if any_name.search(_folded(text))}
        chemicals = {*look_up(suspects), *(text for text in suspects if read_name(text).key in well_known())}
        doubts = []
        for name, code, pattern in self._patterns:
            found = [text for text in suspects if text not in chemicals and re.search(pattern, _folded(text))]
            if found:
                shown = first_few((f'{suspects[text]} "{_excerpt(text, pattern)}"' for text in found), _TEXTS_SHOWN)
                whose, as_read = _WORDING[code]
                evidence = f'Text that would go out may name {whose} "{name}": {shown}.'
                doubts.append(doubt(code, evidence + " Change or remove it if it must stay in.", as_read=as_read))
        return doubts


def _pattern(name: str, common: set[str]) -> str:
    """Build a regular expression that finds the name in folded text. It is empty if nothing is distinctive."""
    as_typed, folded = _WORD.findall(_folded(name.lower())), _folded(name)
    words = {*as_typed, *_WORD.findall(folded)} - common
    patterns = [
        word if len(word) >= _SHORTEST_INSIDE or _UNSPACED.search(word) else rf"(?<![^\W\d_]){word}(?![^\W\d_])"
        for word in sorted(words)
        if len(word) >= _SHORTEST_WORD or _UNSPACED.search(word)
    ]
    parts = re.findall(r"[^\W\d_]+|\d+", folded)
    is_telling = len("".join(parts)) >= _SHORTEST_NAME or (as_typed and re.search(r"\d", folded))  # such as 3M
    if len(parts) > 1 and is_telling and not common.issuperset(parts):
        patterns.append(r"(?<![^\W_])" + r"[\W_]*".join(parts) + r"(?![^\W_])")
    return "|".join(patterns)


def _folded(text: str) -> str:
    """Put text in lower case without accents, and part words that were run together, as in JaneOkafor."""
    if not text.isascii():
        text = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
        text = unicodedata.normalize("NFC", text)
    return _CAPITAL_INSIDE.sub(" ", text).casefold()


def _excerpt(text: str, pattern: str) -> str:
    """Cut a long text down to the stretch around the name."""
    found = re.search(pattern, _folded(text))
    start = max(found.start() - _CHARACTERS_SHOWN // 2, 0) if found and len(text) > _CHARACTERS_SHOWN else 0
    end = start + _CHARACTERS_SHOWN
    return ("..." if start else "") + text[start:end] + ("..." if end < len(text) else "")
