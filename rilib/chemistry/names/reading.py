"""Reading a compound's name: what it names, in which configuration, as which derivative, and whether it names anything."""

import re
from dataclasses import dataclass
from functools import cache

from rilib.chemistry.names.derivatives import split_name
from rilib.chemistry.names.keys import name_key, stem
from rilib.chemistry.names.spelling import plain, shown, tidy
from rilib.chemistry.names.stereo import mirrored
from rilib.chemistry.shipped import shipped_rows

INCHIKEY = re.compile(r"\b[A-Z]{14}-[A-Z]{10}-[A-Z]\b")

_ISOTOPES = re.compile(
    r"(?<=[-(\[ ,])(?<!itamin )(?:d\d\d?|2H\d+|13C\d*|15N\d*|18O\d*)\b"
    r"|(?<!itamin-)(?<=[-(])D\d\d?(?=\)?$)|^(?:[dD]\d\d?|13C\d*)(?=[- ][a-zA-Z]{4})|[dD]euter"
)
_MAY_HAVE_ASIDE = re.compile(r"[/=;)\]]| [a-e]$")
_FOOTNOTED = re.compile(r"(.+?)(?: ?[(\[][a-e][)\]]| [a-e])")
_ASIDE = re.compile(r"(.{4,}?) ?(?:[(\[](=|syn\w*[.:]? )?(.{4,})[)\]]|[/=;] ?(.{4,}))")


@dataclass(slots=True)
class Name:
    key: str  # the same for every spelling and well-known synonym, and for both enantiomers
    configuration: str  # descriptors among + - D L R S; ± for a racemate
    text: str  # the compound's name, fit to print
    derivative: str | None = None
    peak_label: str | None = None


@dataclass(frozen=True)
class WellKnown:
    """A row of synonyms.csv. No two of them are ever the same compound."""

    name: str
    formula: str
    cas: tuple[str, ...]  # with no stated configuration first
    configuration: str  # descriptors that mean the same enantiomer, such as "+RD" for limonene


def read_name(typed: str) -> Name:
    compound, derivative, peak_label = split_name(plain(typed))
    key, configuration, text = _spelled(compound)
    if _MAY_HAVE_ASIDE.search(compound) and key not in well_known():
        key, configuration, text = _without_aside(compound) or (key, configuration, text)
    if configuration and (known := well_known().get(key)):
        configuration = _all_descriptors(configuration, known.configuration)
    return Name(key, configuration, text, derivative, peak_label)


def isotopes_in(name: Name) -> str:
    """The isotopic labels in a name, such as "d8" for toluene-d8."""
    return " ".join(_ISOTOPES.findall(name.text)).lower()


@cache
def well_known() -> dict[str, WellKnown]:
    """The shipped compounds, by the key of their preferred name."""
    return {
        name_key(row["name"])[0]: WellKnown(
            row["name"], row["formula"], tuple(row["cas"].split()), row["configuration"]
        )
        for row in shipped_rows("names/synonyms.csv")
    }


@cache
def well_known_cas() -> dict[str, str]:
    """The key of the shipped compound that has each CAS number."""
    return {number: key for key, known in well_known().items() for number in known.cas}


@cache
def well_known_stems() -> set[str]:
    """What the shipped names are without their prefixes: "terpineol" and "α-farnesene" leave open which isomer."""
    keys = [*well_known(), *(key for key, _ in _synonyms())]
    return {*map(stem, keys), *(key.partition(":")[2] for key in keys)}


@cache
def _synonyms() -> dict[tuple[str, str], str]:
    """A synonym's key and configuration, to its compound's key. The configuration matters in D-germacrene, which is germacrene D."""
    return {
        name_key(synonym): key
        for key, row in zip(well_known(), shipped_rows("names/synonyms.csv"), strict=True)
        for synonym in row["synonyms"].split("|")
        if synonym
    }


def _spelled(compound: str) -> tuple[str, str, str]:
    tidied = tidy(compound)
    key, configuration = name_key(tidied)
    if configuration and (key, configuration) in _synonyms():
        return _synonyms()[key, configuration], "", tidied
    return _synonyms().get((key, ""), key), configuration, shown(compound, tidied)


def _without_aside(compound: str) -> tuple[str, str, str] | None:
    """The first name in "eucalyptol (1,8-cineole)", if both are known to agree or the aside says that they do."""
    if (found := _FOOTNOTED.fullmatch(compound)) and (bare := _spelled(found[1]))[0] in well_known():
        return bare  # after any other name, the letter may be part of it
    if not (found := _ASIDE.fullmatch(compound)):  # the bracket may close early, as in "eucalyptol (1,8) cineole"
        before, bracket, rest = compound.partition("(")
        return first if before.strip() and (first := _spelled(before))[0] == _spelled(bracket + rest)[0] else None
    first, second = _spelled(found[1]), _spelled((found[3] or found[4]).strip())
    return first if first[0] == second[0] or (found[2] and second[0] not in well_known()) else None


def _all_descriptors(configuration: str, together: str) -> str:
    for descriptors in (together, mirrored(together)):
        if set(configuration) <= set(descriptors):
            return descriptors
    return configuration
