"""Find the stationary phase that a column's name means. phases.csv has trade names, families.csv their families."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from types import MappingProxyType

from rilib.chemistry.shipped import shipped_rows

CLASSES = ("standard non-polar", "semi-standard non-polar", "standard polar", "other")


@dataclass(frozen=True)
class Phase:
    """A stationary phase. Values pool within a `family`; `phase_class` is NIST's wider class, one of CLASSES."""

    name: str
    family: str
    phase_class: str
    usp_code: str | None = None
    mcreynolds: tuple[float, ...] | None = None  # benzene, butanol, 2-pentanone, nitropropane, pyridine
    chiral: bool = False


NO_PHASES: Mapping[str, Phase] = MappingProxyType({})

_LETTERS = str.maketrans({"α": "alpha", "β": "beta", "ß": "beta", "γ": "gamma", "μ": "u", "×": "x", "™": " ", "®": " "})
_LONGEST_NAME = 10  # words
_LONGEST_MENTION = 4  # words between spaces
_LEAST_LIKENESS = 55  # of 100, for a name to be suggested
_MOST_SUGGESTIONS = 5
_SPELLINGS_COMPARED = 12  # more than that, since several may be of one phase
_WORD = re.compile(r"\d+(?:\.\d+)?%?|[^\W\d_]+")
_LENGTH = r"(?<![\d.])\d+(?:[.,]\d+)?[ -]?(?:mm|um|m|microns?|met(?:er|re)s?|ft)(?=x|i\.?d|\b)"
_SIZE = re.compile(rf"\b\d\d+ ?x ?0[.,]\d+(?: ?x ?\d[.,]\d+)?(?: ?[mu]m)?|{_LENGTH}|(?<![\d.])0[.,]\d+")
_NOT_A_SIZE = re.compile(r"(?<=[a-z])(\W*20) ?m\b(?! ?x)")  # the 20M of Carbowax 20M
_CLAUSE_BREAK = re.compile(r"[()\[\];:]|,(?!\d)|(?<!\d),")
_PART_NUMBER = re.compile(r"\b(?:1909\d[a-z]|1[1-3]\d)-\d{3,4}[a-z]*\b|\bcp\d{4}\b|\((?:r|tm)\)")
_POLARITY = re.compile(r"(a|non|un)?polar(?:e|columns?|phase)?")
_CHIRAL_WORD = re.compile(r"(?<!a)chiral|dextrin")
_SILICONE = r"(?:poly|di|methyl|siloxane|silicone|silox|arylene|silphenylene)"
_GROUP = r"(?:phenyl|cyanopropyl|biscyanopropyl|trifluoropropyl)"
_COMPOSITION = re.compile(rf"(?:\(?(?<![\d.])\d+ ?%\W*|\b)(?:(?:{_SILICONE}|{_GROUP}|\d+ ?%)\W*)+(?<![a-z](?=[a-z]))")
# Words that say nothing about the phase: makers, grades of bleed and inertness, and the wording around sizes.
_FILLER = re.compile(
    r"agilent|technologies|j|w|scientific|hewlett|packard|varian|chrompack|factorfour|factor|four|restek|sh|shimadzu"
    r"|supelco|sigma|aldrich|merck|phenomenex|zebron|thermo|fisher|trace|tracegold|gold|sge|trajan|perkin|elmer"
    r"|perkinelmer|macherey|nagel|gl|sciences|alltech|heliflex|quadrex|bruker|teknokroma|frontier|astec|mega"
    r"|inc|ltd|usa|corp|corporation|co|gmbh"
    r"|(?:ms|ht|ui|plus|lb|cb|sil)+|sqc|ultra|inert|inferno|accent|low|bleed|lowbleed|dg|duraguard|integra|guard|ez"
    r"|columns?|capillary|cap|fused|silica|fsc|fsot|wcot|gc|bonded|crossbond|cross|linked|crosslinked|stationary|phase"
    r"|non|nonpolar|apolar|polar|type|like|or|equivalent|similar|usp|on|with|and|of|made"
    r"|x|i|d|id|df|ft|film|thickness|length|long|inner|internal|diameter"
)


def phase_key(text: str) -> str:
    """One text for all spellings of a name: without case, punctuation, trade marks or column sizes."""
    return _joined(_WORD.findall(_plain(text)))


def find_phase(text: str, own: Mapping[str, Phase] = NO_PHASES) -> Phase | None:
    """The phase that a column's name or description means, or None unless that is certain.

    `own` holds a library's own phases by their `phase_key`; they come before the shipped ones.
    """
    known = {**shipped_phases(), **own}
    if exact := known.get(phase_key(text)):
        return exact
    plain = _PART_NUMBER.sub(" ", _plain(text))
    described = [
        family for composition in _COMPOSITION.findall(plain) if (family := _composition_key(composition)) is not None
    ]
    named: list[Phase] = []
    for clause in _CLAUSE_BREAK.split(_COMPOSITION.sub(",", plain)):
        phases, unexplained = _phases_among(_WORD.findall(clause), known)
        if unexplained and not named:  # once the name is read, an aside may hold anything, such as the maker's address
            return None
        named += phases
    if any(key not in known for key in described):
        return None
    found = named + [known[key] for key in described]
    if len({phase.family for phase in found}) != 1:
        return None
    if _CHIRAL_WORD.search(plain) and not found[0].chiral:  # such as a cyclodextrin that is dissolved in this phase
        return None
    return found[0]


def phase_in_title(title: str, own: Mapping[str, Phase]) -> Phase | None:
    """The phase that a title is, or the trade name that it holds: "RIs on DB-Wax" has one, and "Leaf wax" has none."""
    words = title.replace("_", " ").split()
    spans = (" ".join(words[start : start + count]).strip("()") for count in (2, 1) for start in range(len(words)))
    trade_names = (phase for span in spans if (phase := find_phase(span, own)) and phase.name != phase.family)
    return find_phase(title, own) or next(trade_names, None)


def is_unlike(phase: Phase | None, meant: Phase) -> bool:
    """Whether a phase is known, and is neither of the family that is meant nor the name of its class."""
    return phase is not None and phase.family != meant.family and phase.name != meant.phase_class


def suggest_phases(text: str, own: Mapping[str, Phase] = NO_PHASES) -> list[str]:
    """Up to five known names that look like the text, the closest first."""
    from rapidfuzz import fuzz, process

    known = {**shipped_phases(), **own}
    key = phase_key(text)
    if polarity := _POLARITY.fullmatch(key):
        return list(CLASSES[:2] if polarity[1] else CLASSES[2:3])
    near = process.extract(key, list(known), scorer=fuzz.ratio, limit=_SPELLINGS_COMPARED, score_cutoff=_LEAST_LIKENESS)
    inside = _phases_among(_WORD.findall(_plain(text)), known)[0]
    phases = inside + [known[each] for each, _, _ in near]
    return list(dict.fromkeys(phase.name for phase in phases))[:_MOST_SUGGESTIONS]


def phases_mentioned(text: str) -> list[Phase]:
    """The shipped phases that a sentence names in full, with a capital as trade names have."""
    known, words, found, start = shipped_phases(), re.findall(r"[^\s,;:()]+", text), [], 0
    while start < len(words):
        ends = range(min(start + _LONGEST_MENTION, len(words)), start, -1) if words[start][0].isupper() else ()
        end = next((end for end in ends if phase_key(" ".join(words[start:end])) in known), None)
        if end and not "".join(words[end : end + 1]).isdecimal():
            found.append(known[phase_key(" ".join(words[start:end]))])
        start = end or start + 1
    return found


def class_allowance(family: str) -> float:
    """How far a column of this family may lie from a value that names only its class: a 95% half-width, alkane units.

    Most values of the non-polar classes were measured on one family, whose brands lie close together. The brands of
    wax differ as much as neighbouring families do. `benchmarks/candidates.py classes` measures both figures.
    """
    return 8.0 if family in ("dimethyl", "5% phenyl") else 30.0


def standing_in_for(family: str, phase_class: str) -> str | None:
    """The class whose values serve this family where it has none. None for a class itself, and for "other"."""
    return phase_class if phase_class not in (family, "other") else None


def families() -> dict[str, Phase]:
    """A generic phase for each shipped family, by the family's name."""
    return {phase.name: phase for phase in shipped_phases().values() if phase.name == phase.family}


@cache
def shipped_phases() -> dict[str, Phase]:
    """Every shipped phase, under the key of each of its spellings."""
    generic: dict[str, Phase] = {}
    spelled: list[tuple[Phase, str]] = []
    for row in shipped_rows("phases/families.csv"):
        constants = tuple(map(float, row["mcreynolds"].split())) or None
        name = row["family"]
        generic[name] = Phase(name, name, row["class"], row["usp_code"] or None, constants, bool(row["chiral"]))
        spelled.append((generic[name], row["spellings"]))
    for row in shipped_rows("phases/phases.csv"):
        spelled.append((replace(generic[row["family"]], name=row["name"]), row["spellings"]))
    return {phase_key(text): phase for phase, others in spelled for text in [phase.name, *others.split("|")] if text}


def _plain(text: str) -> str:
    """Lower-case text with plain letters and dashes, and without the column's sizes."""
    text = unicodedata.normalize("NFKC", text.translate(_LETTERS)).lower().translate(_LETTERS)
    text = re.sub(r"[‐-―−_]", "-", " ".join(text.split())).replace(" %", "%")
    if re.search(r"(?:carbowax|peg|cw|hp|\bhr)\W*20 ?m\b|\bc-?20m\b", text):
        text = _NOT_A_SIZE.sub(r"\1_m", text, count=1)
    return _SIZE.sub(" ", text)


def _joined(words: list[str]) -> str:
    """Run words together, but keep two numbers apart: "DB-1 7" is not DB-17."""
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(words))


def _phases_among(words: list[str], known: Mapping[str, Phase]) -> tuple[list[Phase], bool]:
    """The phases named among the words, longest names first, and whether any other word could matter."""
    phases, unexplained, start = [], False, 0
    while start < len(words):
        end = next((end for end in range(start + _LONGEST_NAME, start, -1) if _joined(words[start:end]) in known), None)
        if end:
            phases.append(known[_joined(words[start:end])])
        elif not _FILLER.fullmatch(words[start]):
            unexplained = True
        start = end or start + 1
    return phases, unexplained


def _composition_key(composition: str) -> str | None:
    """The key of the family that a silicone's composition means; None if it gives no amounts, and says too little."""
    rest = re.sub(rf"\d+%(?:{_SILICONE})*?methyl(?!.*{_GROUP}$)|{_SILICONE}", "", phase_key(composition))
    rest = re.sub(r"\d+%$", "", rest)
    if not rest:
        return "dimethyl" if re.search(r"methyl.*sil", composition) else None
    return rest if "%" in rest else None
