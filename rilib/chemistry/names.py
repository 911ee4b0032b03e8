"""Reading a compound's name: what it names, in which hand, as which derivative, and whether it names anything."""

import re
from dataclasses import dataclass
from functools import cache

from rilib.chemistry.derivatives import split_name
from rilib.chemistry.name_keys import name_key
from rilib.chemistry.shipped import shipped_rows
from rilib.chemistry.spelling import plain, shown, tidy

OPPOSITE = dict(zip("+-DLRS01", "-+LDSR10", strict=True))  # 0 and 1: the two mirror images of an InChI
INCHIKEY = re.compile(r"\b[A-Z]{14}-[A-Z]{10}-[A-Z]\b")

_CLASS = (
    r"(?:(?:oxygenated|oxygen|branched|aliphatic|aromatic|long|chain|cyclic|fatty|an?|other"
    r"|(?:mono|sesqui|di|tri)?terpen(?:e|oid|ol|ic)|hydrocarbon|alkane|alkene|alcohol|aldehyde|ketone|ester|acid|oxide"
    r"|acetate|sugar|carbohydrate|(?:mono|di|tri)saccharide|sterol|siloxane|phthalate|impurity|artefact|artifact)s?\W*)+"
)
_UNKNOWN = re.compile(
    r"(?<![a-z])(?:unk(?:n|now|own|nowns?)?|un-?(?:identified|determined|assigned|named)|no[nt]?[- ]identifi\w+"
    r"|not (?:determined|known)|no (?:match|hit|id)\w*|unbekannt\w*|inconnue?|desconocido|desconhecido|n.o identificado"
    r"|isomer|derivative|similar to)(?![a-z])"
)
_NO_IDENTITY = re.compile(
    rf"(?:{_CLASS})?(?:c\d+ ?h\d+(?: ?(?:[nosp]|cl|br|si)\d*)*|n\W?[ida]|u\.?i|nn|mw|m\+|m/z|ri|ki|rt|peak|pico?|feature"
    rf"|scan|{_CLASS})(?:[\W\d_]|\b(?:[a-z]|i+|iv|mw|no|ri)\b)*(?:\({_CLASS})?|[\W\d_]*"
)
_MAY_BE_NO_IDENTITY = re.compile(r"un[-kidanb]|no[nt]?[- ]|incon|descon|identif|isomer|deriv|similar")
_ISOTOPES = re.compile(
    r"(?<=[-(\[ ,])(?<!itamin )(?:d\d\d?|D\d\d?(?=\)?$)(?<=[-(]D\d)|2H\d+|13C\d*|15N\d*|18O\d*)\b|^(?:[dD]\d\d?|13C\d*)(?=[- ][a-zA-Z]{4})"
    r"|[dD]euter"
)
_ASIDE = re.compile(r"(.{4,}?) ?(?:[(\[](=|syn\w*[.:]? )?(.{4,})[)\]]|[/=;] ?(.{4,}))")


@dataclass(slots=True)
class Name:
    key: str  # the same for every spelling and well-known synonym, and for both enantiomers
    hand: str  # descriptors among + - D L R S; ± for a racemate
    text: str  # the compound's name, fit to print
    derivative: str | None = None
    peak_label: str | None = None


@dataclass(frozen=True)
class WellKnown:
    """A row of synonyms.csv. No two of them are ever the same compound."""

    name: str
    cas: tuple[str, ...]  # with no stated hand first
    hand: str  # descriptors that mean the same enantiomer, such as "+RD" for limonene


def read_name(typed: str) -> Name:
    compound, derivative, peak_label = split_name(plain(typed))
    key, hand, text = _spelled(compound)
    if key not in well_known() and compound.endswith((")", "]")) | ("/" in compound) | ("=" in compound):
        key, hand, text = _without_aside(compound) or (key, hand, text)
    if hand and (known := well_known().get(key)):
        hand = _all_descriptors(hand, known.hand)
    return Name(key, hand, text, derivative, peak_label)


def is_identity(name: Name) -> bool:
    """False for "unknown", "Peak 12", "C15H24", "thymol isomer" and the like."""
    text = name.text.lower()
    if _MAY_BE_NO_IDENTITY.search(text) and _UNKNOWN.search(text):
        return False
    return len(text) > 60 or not _NO_IDENTITY.fullmatch(text)


def is_numbered(name: Name) -> bool:
    """Whether a non-identity has a number of its own, as "Unknown 7" has and "unknown (MW 204)" has not."""
    text = name.text.lower()
    return bool(re.search(r"(?:\d|\b[a-z]|\bi+|\biv)\)?$", text)) and not re.search(
        r"c\d+ ?h\d|\bm[w+/ =]|^n\W[id]$", text
    )


def isotopes_in(name: Name) -> str:
    """The isotopic labels in a name, such as "d8" for toluene-d8."""
    return " ".join(_ISOTOPES.findall(name.text)).lower()


@cache
def well_known() -> dict[str, WellKnown]:
    """The shipped compounds, by the key of their preferred name."""
    return {
        name_key(row["name"])[0]: WellKnown(row["name"], tuple(row["cas"].split()), row["hand"])
        for row in shipped_rows("synonyms.csv")
    }


@cache
def well_known_cas() -> dict[str, str]:
    """The key of the shipped compound that has each CAS number."""
    return {number: key for key, known in well_known().items() for number in known.cas}


@cache
def _synonyms() -> dict[tuple[str, str], str]:
    """A synonym's key and hand, to its compound's key. The hand matters in D-germacrene, which is germacrene D."""
    return {
        name_key(synonym): key
        for key, row in zip(well_known(), shipped_rows("synonyms.csv"), strict=True)
        for synonym in row["synonyms"].split("|")
        if synonym
    }


def _spelled(compound: str) -> tuple[str, str, str]:
    tidied = tidy(compound)
    key, hand = name_key(tidied)
    if hand and (key, hand) in _synonyms():
        return _synonyms()[key, hand], "", tidied
    return _synonyms().get((key, ""), key), hand, shown(compound, tidied)


def _without_aside(compound: str) -> tuple[str, str, str] | None:
    """ "Eucalyptol (1,8-cineole)" is eucalyptol, if both names are known to agree or the aside says that they do."""
    if not (found := _ASIDE.fullmatch(compound)):
        return None
    first, second = _spelled(found[1]), _spelled((found[3] or found[4]).strip())
    return first if first[0] == second[0] or (found[2] and second[0] not in well_known()) else None


def _all_descriptors(hand: str, together: str) -> str:
    for descriptors in (together, "".join(map(OPPOSITE.__getitem__, together))):
        if set(hand) <= set(descriptors):
            return descriptors
    return hand
