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
]
_CENTRE = re.compile(r"(?i)(?<=[(,])((?:\d+[a-c]?'*)?)([rs])(?=(?:,[\w']+)*\))")
# A far locant, as in (13R)-, usually marks an epimer. A bare S- may be sulfur, as in S-methyl.
_ONLY_CENTRE = re.compile(
    r"(?i)^(?:[1-4]-?)?\([1-4]?([rs])\)-?|^[1-4]?(r)-|^[1-4]?(s)-(?!.*(?:yl|thio|cyste|nitroso))"
    r"|(?<=^\()[1-4]?([rs]),(?=\d*[ez][,)])|(?<=[ez]),[1-4]?([rs])(?=[,)])"  # beside a double bond's: (3S,6E)-
)
_MIRROR = str.maketrans("RSrs", "SRsr")


def split_configuration(name: str) -> tuple[str, str]:
    """A name as both enantiomers share it, and the descriptors that were taken from it."""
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
