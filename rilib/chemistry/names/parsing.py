"""Read a compound's name: what it names, which enantiomer, and as which derivative.

The compounds of synonyms.csv are called *well-known*: all their synonyms get one key.
"""

import re
from dataclasses import dataclass, replace
from functools import cache

from rilib.chemistry.names.derivatives import split_name
from rilib.chemistry.names.isomers import geometry_of, mirrored, stem, without_geometry
from rilib.chemistry.names.keys import name_key
from rilib.chemistry.names.spelling import plain, shown, tidy
from rilib.chemistry.shipped import shipped_rows

_ISOTOPES = re.compile(
    r"(?<=[-(\[ ,])(?<!itamin )(?:d\d\d?|2H\d+|13C\d*|15N\d*|18O\d*)\b"
    r"|(?<!itamin-)(?<=[-(])D\d\d?(?=\)?$)|^(?:[dD]\d\d?|13C\d*)(?=[- ][a-zA-Z]{4})|[dD]euter"
)
_MAY_HAVE_ASIDE = re.compile(r"[/=;)\]]| [a-e]$")  # for speed: it spares most names the next two
_FOOTNOTED = re.compile(r"(.+?)(?: ?[(\[][a-e][)\]]| [a-e])")
_ASIDE = re.compile(r"(.{4,}?) ?(?:[(\[](=|syn\w*[.:]? )?(.{4,})[)\]]|[/=;] ?(.{4,}))")
_PEAK_WORD = re.compile(
    r"(.{3,}?(?:[a-zA-Z][a-z]|[A-Z)](?=[ _,])))[ _,]*[(\[]?"
    r"(\d|(?<= )(?:I{1,3}|IV)|(?<![a-z])(?i:dehydrated|dehydration product|- ?(?:H2O|NH3|CO2)|art[ei]fact|by-?product"
    r"|(?:breakdown|degradation|decomposition) product)(?: ?\d)?)[)\]]?"
)
_ROMAN = {"I": "1", "II": "2", "III": "3", "IV": "4"}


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
    smiles: str  # with its E/Z geometry; with stereocentres only to tell it from its diastereomers, as `configuration`


def read_name(typed: str) -> Name:
    """Read a name as it was typed, such as "(R)-(+)-Limonene" or "Glucose (1MEOX) (5TMS) MP"."""
    compound, derivative, peak_label = split_name(plain(typed))
    name = _compound_name(compound)
    if _MAY_HAVE_ASIDE.search(compound) and name.key not in well_known():
        name = _without_aside(compound) or name
    if name.configuration and (known := well_known().get(name.key)):
        name.configuration = _all_descriptors(name.configuration, known.configuration)
    name.derivative, name.peak_label = derivative, peak_label
    return name


def without_peak_word(name: Name) -> tuple[Name, str | None]:
    """The name without a last word that may tell one compound's peaks apart, and that word.

    "glucose 2", "melatonin2" and "asparagine dehydrated" have one. Only a shared identifier shows that it is meant so.
    """
    if not (found := _PEAK_WORD.fullmatch(name.text)):
        return name, None
    return replace(_compound_name(found[1]), derivative=name.derivative), _ROMAN.get(found[2], found[2].lower())


def isotopes_in(name: Name) -> str:
    """The isotopic labels in a name, such as "d8" for toluene-d8."""
    return " ".join(_ISOTOPES.findall(name.text)).lower()


@cache
def well_known() -> dict[str, WellKnown]:
    """The shipped compounds, by the key of their preferred name."""
    return {
        name_key(row["name"])[0]: WellKnown(
            row["name"], row["formula"], tuple(row["cas"].split()), row["configuration"], row["smiles"]
        )
        for row in shipped_rows("names/synonyms.csv")
    }


@cache
def well_known_cas() -> dict[str, str]:
    """The key of the shipped compound that has each CAS number."""
    return {number: key for key, known in well_known().items() for number in known.cas}


@cache
def well_known_stems() -> set[str]:
    """The shipped names without their prefixes. Such a name, as "terpineol" is, leaves open which isomer is meant."""
    keys = [*well_known(), *(key for key, _ in _synonyms())]
    return {*map(stem, keys), *(key.partition(":")[2] for key in keys)}


@cache
def general_names() -> dict[str, list[str]]:
    """Map each name that leaves E/Z or cis/trans open to the shipped isomers that it may mean, all as keys."""
    isomers: dict[str, list[str]] = {}
    for key in well_known():
        if geometry_of(key):
            isomers.setdefault(without_geometry(key), []).append(key)
    return isomers


@cache
def _synonyms() -> dict[tuple[str, str], str]:
    """Map each shipped synonym's key and configuration to its compound's key.

    The configuration is part of the synonym, since the D of "D-germacrene" names no enantiomer: that is germacrene D.
    """
    return {
        name_key(synonym): key
        for key, row in zip(well_known(), shipped_rows("names/synonyms.csv"), strict=True)
        for synonym in row["synonyms"].split("|")
        if synonym
    }


def _compound_name(compound: str) -> Name:
    """Read a name that has no derivative or peak label."""
    tidied = tidy(compound)
    key, configuration = name_key(tidied)
    if configuration and (key, configuration) in _synonyms():
        return Name(_synonyms()[key, configuration], "", tidied)
    return Name(_synonyms().get((key, ""), key), configuration, shown(compound, tidied))


def _without_aside(compound: str) -> Name | None:
    """Read "eucalyptol (1,8-cineole)" as its first name, if the two are known or said to be one compound."""
    if found := _FOOTNOTED.fullmatch(compound):
        bare = _compound_name(found[1])
        if bare.key in well_known():  # after any other name, the letter may be part of it
            return bare
    if found := _ASIDE.fullmatch(compound):
        first, second = _compound_name(found[1]), _compound_name((found[3] or found[4]).strip())
        said_to_agree = found[2] and second.key not in well_known()
        return first if first.key == second.key or said_to_agree else None
    before, bracket, rest = compound.partition("(")  # it may close early, as in "eucalyptol (1,8) cineole"
    if not before.strip():
        return None
    first = _compound_name(before)
    return first if first.key == _compound_name(bracket + rest).key else None


def _all_descriptors(configuration: str, equivalent: str) -> str:
    """Complete a configuration from descriptors known to be `equivalent`: for limonene, "R" gives "+RD"."""
    for descriptors in (equivalent, mirrored(equivalent)):
        if set(configuration) <= set(descriptors):
            return descriptors
    return configuration
