"""Headers as they are printed, with footnote marks: "RI a", "Compoundsa", "aRI", "RIexpb", "KI†"."""

import re
import unicodedata
from dataclasses import replace
from functools import lru_cache

from rilib.chemistry.phases.catalogue import find_phase
from rilib.formats.cells import headers
from rilib.formats.cells.headers import QUALIFIED, Meaning

SYMBOLS = "*†‡§¶¥#"
_SUPERSCRIPTS = re.compile("[ª¹²³\u02b0-\u02b8\u02e1-\u02e3\u1d2c-\u1dbf\u2070-\u2079]+")
_ABBREVIATION = re.compile(r"\b([a-h]?)([LKR]?RI|KI|IR|IK|AI|RT|Rt|tR|TR)([A-Za-z]*\d?)\b")
_MARK = re.compile(rf"(?<=[ ,])(?<![:=] )\(?([A-Za-z]|\d)\)?(?=[ ,]|$)|(?<=\.)([a-h])$|(?<=.)([{SYMBOLS}]+)")
_REPEAT = re.compile(r" \(\d+\)$")  # as grid.unique numbers them
_SHORT_INDEX = re.compile(r"\b(?:AI|IR)\b")  # also words for other things, so the cells have to bear them out
_MARKED_FIELDS = ("name", "cas", "ri", "library_ri", "rt_min", "area", "formula")
_LONGEST = 200  # characters


def lowered(text: str) -> str:
    """Superscripts as plain marks that stand apart."""
    return _SUPERSCRIPTS.sub(lambda found: f" {unicodedata.normalize('NFKC', found[0])} ", text).strip()


@lru_cache(maxsize=4096)
def split(header: str) -> tuple[str, tuple[str, ...]]:
    """A header without what may be footnote marks, and those marks."""
    text = _ABBREVIATION.sub(_unglued, lowered(_REPEAT.sub("", header[:_LONGEST])))
    text = re.sub(r"[^\W\d_]{3,}\d?", lambda word: _apart(word[0]), text)
    marks = tuple("".join(found) for found in _MARK.findall(text))
    return " ".join(_MARK.sub(" ", text).split()).strip(" ,"), marks


@lru_cache(maxsize=4096)
def meanings(header: str) -> tuple[Meaning, ...]:
    """The fields that a table's header may stand for, whatever marks it has."""
    as_typed = headers.meanings(_REPEAT.sub("", header))
    if as_typed and (as_typed[0].rank == 1 or find_phase(as_typed[0].qualifier)):
        return as_typed
    bare = split(header)[0]
    found = tuple(each for each in headers.meanings(bare) if each.field in _MARKED_FIELDS)
    if not found and not as_typed and _SHORT_INDEX.search(bare):
        return tuple(replace(each, rank=max(each.rank, 2)) for each in headers.meanings(_SHORT_INDEX.sub("RI", bare)))
    if found and as_typed and found[0].rank == QUALIFIED and not find_phase(found[0].qualifier):
        return as_typed  # the 3 of "RI Homebrew 3" may belong to the phase
    return found if found and (not as_typed or found[0].rank < as_typed[0].rank or as_typed[0].qualifier) else as_typed


def _unglued(found: re.Match[str]) -> str:
    """An abbreviation apart from what is run together with it, unless that makes another word, such as RIC."""
    before, abbreviation, after = found.groups()
    if after.isupper() and not (len(after) > 2 and headers.is_word(after)):
        return found[0]
    return " ".join(filter(None, [abbreviation, after, before]))


def _apart(word: str) -> str:
    """A known word apart from a mark at its end."""
    marked = word[-1] in "abcdefgh123456789" and not headers.is_word(word) and headers.is_word(word[:-1])
    return f"{word[:-1]} {word[-1]}" if marked else word
