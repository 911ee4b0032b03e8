"""The descriptors that tell enantiomers apart: (+) and (-), D and L, R and S.

A configuration is a text of such descriptors, one character each: "+R" for (R)-(+)-, and "" where none is stated.
"""

import re

OPPOSITE = dict(zip("+-DLRS01", "-+LDSR10", strict=True))  # 0 and 1: the two mirror images of an InChI
RACEMIC = "±"

_RACEMATE = re.compile(r"(?i)\(\.?(?:±|\+/?-|rs|d,?l)\.?\)-?|(?<![\w,])(?:d,?l|rac|±|\+/-)[- ]")
_DESCRIPTORS = [
    re.compile(r"\(\.?(\+|-)\.?\)-?"),
    re.compile(r"(?i)(?<![\w,'])(?:\(([dl])\)-?|([dl])[- ](?!\d+$|\d+-(?:ol|one?|al|yl)\b))"),  # not germacrene D-4-ol
    # A far locant, as in (13R)-, usually marks an epimer. A bare S- may be sulfur, as in S-methyl.
    re.compile(r"(?i)^(?:[1-4]-?)?\([1-4]?([rs])\)-?|^[1-4]?(r)-|^[1-4]?(s)-(?!.*(?:yl|thio|cyste|nitroso))"),
]
_CENTRES = re.compile(r"\((?:\d+[a-c]?[RSrs],)+\d+[a-c]?[RSrs]\)")
_MIRROR = str.maketrans("RSrs", "SRsr")


def split_configuration(name: str) -> tuple[str, str]:
    """A name as both enantiomers share it, and the descriptors that were taken from it."""
    name, racemic = _RACEMATE.subn("", name)
    configuration = RACEMIC if racemic else ""
    for pattern in _DESCRIPTORS:
        found = list(pattern.finditer(name))
        if len(found) == 1:  # two, as in D-alanyl-L-alanine, name a diastereomer
            configuration += found[0][found[0].lastindex or 0].upper()
            name = name[: found[0].start()] + name[found[0].end() :]
    if centres := _CENTRES.match(name):  # (1S,4S)- is the mirror image of (1R,4R)-
        mirror_image = centres[0].translate(_MIRROR)
        configuration += "S" if mirror_image < centres[0] else "R"
        name = min(centres[0], mirror_image) + name[centres.end() :]
    return name, configuration


def without_configuration(name: str) -> str:
    return split_configuration(name)[0]


def mirrored(configuration: str) -> str:
    return "".join(OPPOSITE[descriptor] for descriptor in configuration)


def enantiomer_descriptors(configuration: str) -> set[str]:
    """The descriptors, if they mean a single enantiomer; none for a racemate."""
    return set() if RACEMIC in configuration else set(configuration)
