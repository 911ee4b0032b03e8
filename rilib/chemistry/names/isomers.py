"""What a name's key says about which isomer is meant."""

import re

_DIASTEREOMER_WORDS = re.compile(r"(?:(?:[\d,]+,)?(?:di)?epi|neo|iso|allo|endo|exo),?")
_SINGLE_LETTER = re.compile(r"(?<![a-z])[a-z](?![a-z])")
_NOT_A_WORD = re.compile(rf"{_SINGLE_LETTER.pattern}|[^a-z]")


def stem(key: str) -> str:
    """What is left of a key without locants and stereo prefixes: isomers such as α- and β-pinene share it."""
    return _NOT_A_WORD.sub("", _DIASTEREOMER_WORDS.sub("", without_geometry(key)))


def geometry_of(key: str) -> str:
    """The E/Z and cis/trans descriptors in a key."""
    return key.rpartition(":")[0]


def prefixes_of(key: str) -> str:
    """The Greek letters, endo and exo in a key."""
    return "".join(re.findall("[α-ω]|endo|exo", key))


def nerol_or_geraniol(key: str) -> str:
    """Which of the two an ester is made from: these E/Z isomers are told apart by the word alone."""
    return " ".join(re.findall("neryl|geranyl", key))


def terpene_alcohol(key: str) -> str:
    """Which of the isomeric terpene alcohols an ester is named after."""
    return " ".join(re.findall("(?:ner|geran|linal|lavandul|myrcen|terpin|born|fench|menth|carv)yl", key))


def stereo_words(key: str) -> str:
    """The prefixes in a key that name a diastereomer, such as epi and neo."""
    return "".join(word for word in _DIASTEREOMER_WORDS.findall(key) if not word.startswith(("endo", "exo")))


def name_isomers(one: str, other: str) -> bool:
    """Whether two keys say outright that they are different isomers: (E)- and (Z)-, α- and β-, o- and p-, neo-."""
    if stereo_words(one) != stereo_words(other):
        return True
    descriptors = [(read(one), read(other)) for read in (geometry_of, prefixes_of, _single_letters, nerol_or_geraniol)]
    return any(mine and theirs and mine != theirs for mine, theirs in descriptors)


def less_specific(one: str, other: str) -> bool:
    """Whether just one of two keys has a descriptor, as (E)-nerolidol has beside nerolidol."""
    return any(bool(read(one)) != bool(read(other)) for read in (geometry_of, prefixes_of, _single_letters))


def _single_letters(key: str) -> str:
    """Such as the p of p-cymene, or the D of germacrene D."""
    return "".join(_SINGLE_LETTER.findall(without_geometry(key)))


def without_geometry(key: str) -> str:
    return key.rpartition(":")[2]
