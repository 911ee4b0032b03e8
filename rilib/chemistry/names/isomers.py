"""Read from a name which isomer it means.

Enantiomers differ by the descriptors (+) and (-), D and L, or R and S. A *configuration* is a text of those, one
character each: "+R" for (R)-(+)-, and "" where none is stated. They are taken off a name before its key is made. All
other isomers have different keys (keys.py), and the functions that take a `key` say how.
"""

import re

OPPOSITE = dict(zip("+-DLRS01", "-+LDSR10", strict=True))  # 0 and 1: the two mirror images of an InChI
RACEMIC = "±"

_RACEMATE = re.compile(r"(?i)\(\.?(?:±|\+/?-|rs|d,?l)\.?\)-?|(?<![\w,])(?:d,?l|rac|±|\+/-)[- ]")
_DESCRIPTORS = [
    re.compile(r"\(\.?(\+|-)\.?\)-?"),
    re.compile(r"(?i)(?<![\w,'])(?:\(([dl])\)-?|([dl])[- ](?!\d+$|\d+-(?:ol|one?|al|yl)\b))"),  # not germacrene D-4-ol
]
_CENTRE = re.compile(r"(?i)(?<=[(,])((?:\d+[a-c]?'*)?)([rs])(?=(?:,[\w']+)*\))")
# A far locant, as in (13R)-, usually marks an epimer. A bare S- may be sulfur, as in S-methyl.
_ONLY_CENTRE = re.compile(
    r"(?i)^(?:[1-4]-?)?\([1-4]?([rs])\)-?|^[1-4]?(r)-|^[1-4]?(s)-(?!.*(?:yl|thio|cyste|nitroso))"
    r"|(?<=^\()[1-4]?([rs]),(?=\d*[ez][,)])|(?<=[ez]),[1-4]?([rs])(?=[,)])"  # beside a double bond's: (3S,6E)-
)
_MIRROR = str.maketrans("RSrs", "SRsr")

_DIASTEREOMER_WORDS = re.compile(r"(?:(?:[\d,]+,)?(?:di)?epi|neo|iso|allo|endo|exo),?")
_SINGLE_LETTER = re.compile(r"(?<![a-z])[a-z](?![a-z])")
_NOT_A_WORD = re.compile(rf"{_SINGLE_LETTER.pattern}|[^a-z]")


def split_configuration(name: str) -> tuple[str, str]:
    """Split a name into the part that both enantiomers share and its configuration."""
    name, racemic = _RACEMATE.subn("", name)
    configuration = RACEMIC if racemic else ""
    for pattern in _DESCRIPTORS:
        name, descriptor = _without_single(pattern, name)
        configuration += descriptor
    centres = _CENTRE.findall(name)
    if len(centres) > 1:  # only with every one of them turned over is it the mirror image
        first = centres[0][1].upper()
        mirror_image = _CENTRE.sub(lambda found: found[1] + found[2].translate(_MIRROR), name)
        return mirror_image if first == "S" else name, configuration + first
    bare, descriptor = _without_single(_ONLY_CENTRE, name)
    return (name, configuration) if _CENTRE.search(bare) else (bare, configuration + descriptor)


def _without_single(pattern: re.Pattern[str], name: str) -> tuple[str, str]:
    """The name without a descriptor, and that. Two, as in D-alanyl-L-alanine, name a diastereomer and stay."""
    found = list(pattern.finditer(name))
    if len(found) != 1:
        return name, ""
    return name[: found[0].start()] + name[found[0].end() :], found[0][found[0].lastindex or 0].upper()


def without_configuration(name: str) -> str:
    return split_configuration(name)[0]


def mirrored(configuration: str) -> str:
    return "".join(OPPOSITE[descriptor] for descriptor in configuration)


def enantiomer_descriptors(configuration: str) -> set[str]:
    """The descriptors, if they mean a single enantiomer; none for a racemate."""
    return set() if RACEMIC in configuration else set(configuration)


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
