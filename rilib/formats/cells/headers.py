"""Work out which field a column's header stands for.

headers.csv lists the spellings. Case, accents, spaces and punctuation do not count. Rank 1 is sure; rank 2 is used when
there is nothing better and the cells suit it. Fields that begin with `+` are words that may stand beside RT or RI.

Printed headers may also carry footnote marks, as in "RI a", "Compoundsa", "aRI", "RIexpb" and "KI†". `printed_meanings`
looks past those.
"""

import csv
import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path

from rilib.chemistry.phases.catalogue import find_phase
from rilib.model.options import Unit

QUALIFIED = 3  # the rank of RT or RI beside words that rilib does not know, such as "RI (polar)"
_LONGEST = 120
_ASIDE = re.compile(r"(?i)(?<=.)[(\[].*|(?<=area) \S+\*\S+$|(?<=\w{4})(?: [a-d]|[ᵃᵇᶜᵈ])$")  # a unit or a footnote
_NAMING = re.compile(r"[a-z](?<!of)[ _.:]+(?:compound|constituent|metabolite)s?(?:[ _.]?name)?$")  # "Library compound"
_GLUED = re.compile(r"\b(?:L?RI|KI|RT)(?=[a-z]+\b)|^Δ|[a-z](?=RI\b)")  # RIexp, ΔRI, calcRI
_UNITS: tuple[Unit, ...] = ("min", "s")

SYMBOLS = "*†‡§¶¥#"
_SUPERSCRIPTS = re.compile("[ª¹²³\u02b0-\u02b8\u02e1-\u02e3\u1d2c-\u1dbf\u2070-\u2079]+")
_ABBREVIATION = re.compile(r"\b([a-h]?)([LKR]?RI|KI|IR|IK|AI|RT|Rt|tR|TR)([A-Za-z]*\d?)\b")
_MARK = re.compile(
    rf"(?<=[ ,])(?<![:=] )\(?([A-Za-z]|\d)\)?(?=[ ,]|$)|(?<=\.)([a-h]|(?<=[a-zS]\.)\d)$|(?<=.)([{SYMBOLS}]+)"
)
_REPEAT = re.compile(r" \(\d+\)$")  # as grid.unique numbers them
_SHORT_INDEX = re.compile(r"\b(?:AI|IR)\b")  # also words for other things, so the cells have to bear them out
_MARKED_FIELDS = ("name", "cas", "ri", "library_ri", "rt_min", "area", "height", "formula", "match")
_LONGEST_MARKED = 200  # characters


@dataclass(frozen=True)
class Meaning:
    """A field that a header may stand for. `qualifier` is what else it says, perhaps a phase."""

    field: str
    rank: int
    qualifier: str = ""


def folded(text: str) -> str:
    """Lower case without accents; µ, μ and u are one letter."""
    letters = unicodedata.normalize("NFKD", text).casefold().replace("μ", "u")
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def key(header: str) -> str:
    """Reduce a header to what all its spellings share: no case, accents, spaces or punctuation."""
    return "".join(_words(header))


def is_word(word: str) -> bool:
    """Whether it is a word of any listed spelling."""
    return key(word) in _vocabulary()


def says(text: str, kind: str) -> bool:
    """Whether the text has one of the words listed for `+kind`."""
    return not _beside(kind).isdisjoint(_words(text))


def is_listed(header: str, kind: str) -> bool:
    """Whether the whole header is one of those listed for `+kind`."""
    return key(header) in _beside(kind)


def in_milliseconds(header: str) -> bool:
    return bool(re.search(r"(?<![A-Za-z])(?:ms|(?i:msecs?|millisec\w*))(?![A-Za-z])", header))


def scale_of(header: str) -> str | None:
    """The scale that an RI's header names, unless it is the usual one."""
    found = re.search(r"(?<![a-z])(lee|fiehn|fame)(?![a-qs-z])", folded(header))
    return found[1] if found else None


def unit_of_word(word: str) -> Unit | None:
    return next((unit for unit in _UNITS if word in _beside(unit)), None)


def unit_of(header: str) -> Unit | None:
    """The time unit in a header such as "RT [min]" or "rt_s"."""
    found = _words(re.sub("['’]s", "", header))
    glued = re.fullmatch("(?:rt|retentiontime|rettime)(?:in)?([a-z]{3,})", "".join(found))
    return next(filter(None, map(unit_of_word, [*found[-1:], *found[1:], *(glued.groups() if glued else ())])), None)


@lru_cache(maxsize=4096)
def meanings(header: str) -> tuple[Meaning, ...]:
    """The fields that a header may stand for."""
    if len(header) > _LONGEST:
        return ()
    header = re.sub(r"(?i)[(\[/] ?min\b", " minutes", header)  # "RT (min)" is sure; "rtmin" may be a peak's start
    if exact := _aliases().get(key(header)):
        return exact
    if qualified := _qualified(header):
        return (qualified,)
    bare = _ASIDE.sub("", header)
    unbracketed = _aliases().get(key(bare), ()) or ((Meaning("name", 2),) if _NAMING.search(folded(bare)) else ())
    if "%" in header:
        return tuple(each for each in unbracketed if each.field == "purity")
    return tuple(Meaning(each.field, 2) for each in unbracketed if each.field not in ("rt_min", "ri", "rt2_s"))


def _qualified(header: str) -> Meaning | None:
    """Read a header that is RT or RI with more words, such as a unit, "calc.", "lit." or a phase."""
    header = _GLUED.sub(r"\g<0> ", unicodedata.normalize("NFKC", header))
    tokens = list(re.finditer(r"[^\W_]+|%", header))
    found = [key(token[0]) for token in tokens]
    for length in range(min(len(found), 5), 0, -1):
        for start in range(len(found) - length + 1):
            for core in _aliases().get("".join(found[start : start + length]), ()):
                if core.field in ("rt_min", "rt2_s", "ri", "library_ri"):
                    return _with_words(core, [*tokens[:start], *tokens[start + length :]])
    return None


def _with_words(core: Meaning, rest: list[re.Match[str]]) -> Meaning | None:
    said = {key(word[0]) for word in rest}
    if said & (_beside("other") | _beside("difference")) or (core.field == "ri" and "min" in said) or said == {"%"}:
        return None
    if said & _beside("bound") and said <= _beside("bound") | _beside("min") | _beside("s"):  # "RT from (min)"
        return None
    if said & _beside("library") or core.field == "library_ri":
        if "ri" in said:  # a difference, such as RI-RI(lib)
            return None
        return Meaning("library_ri", 2) if core.field.endswith("ri") and core.rank == 1 else None
    neutral = _beside("measured") | _beside("neutral")
    neutral |= _beside("min") | _beside("s") if core.field != "ri" else frozenset()
    neutral |= {word for word in said if Meaning(core.field, 1) in _aliases().get(word, ())}  # "Retention time (RT)"
    unknown = [word for word in rest if key(word[0]) not in neutral]
    if not unknown:
        return core
    as_typed = unknown[0].string[unknown[0].start() : unknown[-1].end()].replace("_", " ")
    as_typed += ")" * (as_typed.count("(") - as_typed.count(")"))
    return Meaning(core.field, QUALIFIED, as_typed) if core.rank == 1 else None


@lru_cache(maxsize=4096)
def _words(header: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W_]+|%", folded(header)))


@cache
def _listed() -> list[dict[str, str]]:
    with Path(__file__).with_name("headers.csv").open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


@cache
def _aliases() -> dict[str, tuple[Meaning, ...]]:
    aliases: dict[str, tuple[Meaning, ...]] = {}
    for row in _listed():
        if not row["field"].startswith("+"):
            spelling = key(row["header"])
            aliases[spelling] = (*aliases.get(spelling, ()), Meaning(row["field"], int(row["rank"])))
    return aliases


@cache
def _vocabulary() -> frozenset[str]:
    return frozenset(word for row in _listed() for word in _words(row["header"]))


@cache
def _beside(kind: str) -> frozenset[str]:
    return frozenset(key(row["header"]) for row in _listed() if row["field"] == f"+{kind}")


def plain_superscripts(text: str) -> str:
    """Write superscripts as plain characters, set apart by spaces."""
    return _SUPERSCRIPTS.sub(lambda found: f" {unicodedata.normalize('NFKC', found[0])} ", text).strip()


@lru_cache(maxsize=4096)
def split_marks(header: str) -> tuple[str, tuple[str, ...]]:
    """Split a header from what may be its footnote marks: "RIexpb" gives "RI exp" and b."""
    text = _ABBREVIATION.sub(_unglued, plain_superscripts(_REPEAT.sub("", header[:_LONGEST_MARKED])))
    text = re.sub(r"[^\W\d_]{3,}\d?", lambda word: _apart(word[0]), text)
    marks = tuple("".join(found) for found in _MARK.findall(text))
    return " ".join(_MARK.sub(" ", text).split()).strip(" ,"), marks


@lru_cache(maxsize=4096)
def printed_meanings(header: str) -> tuple[Meaning, ...]:
    """The fields that a table's header may stand for, whatever marks it has."""
    as_typed = meanings(_REPEAT.sub("", header))
    if as_typed and (as_typed[0].rank == 1 or find_phase(as_typed[0].qualifier)):
        return as_typed
    bare = split_marks(header)[0]
    found = tuple(each for each in meanings(bare) if each.field in _MARKED_FIELDS)
    if not found and not as_typed and _SHORT_INDEX.search(bare):
        return tuple(replace(each, rank=max(each.rank, 2)) for each in meanings(_SHORT_INDEX.sub("RI", bare)))
    if found and as_typed and found[0].rank == QUALIFIED and not find_phase(found[0].qualifier):
        return as_typed  # the 3 of "RI Homebrew 3" may belong to the phase
    return found if found and (not as_typed or found[0].rank < as_typed[0].rank or as_typed[0].qualifier) else as_typed


def fields_of(header: str, rank: int = QUALIFIED) -> set[str]:
    """The fields that a printed header may stand for, at this rank or a surer one."""
    return {each.field for each in printed_meanings(header) if each.rank <= rank}


def _unglued(found: re.Match[str]) -> str:
    """Put spaces between an abbreviation and what is run together with it, unless that is a word, such as RIC."""
    before, abbreviation, after = found.groups()
    if after.isupper() and not (len(after) > 2 and is_word(after)):
        return found[0]
    return " ".join(filter(None, [abbreviation, after, before]))


def _apart(word: str) -> str:
    """Put a space between a known word and a mark at its end, as in "Compoundsa".

    Two letters are a word only in capitals: "SIa" has a mark, and "Sig" has none.
    """
    stem, mark = word[:-1], word[-1]
    marked = mark in "abcdefgh123456789" and not is_word(word) and is_word(stem) and (len(stem) > 2 or stem.isupper())
    return f"{stem} {mark}" if marked else word
