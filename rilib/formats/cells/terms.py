"""Read the terms in which a cell states a scale, an oven's regime, a value's origin, or a class of phase.

NIST gives a value for each class in one cell: `SemiStdNP=1404/7/125 StdPolar=1750/12/40`.
"""

import re
from functools import lru_cache

from rilib.chemistry.phases.catalogue import find_phase
from rilib.formats.cells import headers

MEASURED = "measured"
_TERMS = {  # patterns for a cell without case, spaces and punctuation
    "scale": {
        "alkane": r"(?:kovats?|linear|arithmetic|(?:normal|n)?alkanes?|vandendool(?:(?:and)?kratz)?)(?:ri|index)?",
        "fame": r"fames?(?:ri|index)?",
        "fiehn": r"fiehn(?:ri|index)?",
        "lee": r"lees?(?:ri|index)?",
    },
    "regime": {
        "isothermal": r"iso(?:therm\w*)?",
        "programmed": r"(?:temp(?:erature)?)?(?:prog(?:ram\w*)?|ramp\w{0,3}|gradient)|custom\w*|complex|nonisotherm\w*",
    },
    "origin": {
        MEASURED: r"given|calc(?:ulated)?|exp(?:eriment(?:al)?)?|meas(?:ured)?|obs(?:erved)?|determined",
        "estimated": r"est(?:imated?|imation)?|pred(?:icted|iction)?|insilico|qsrr|model(?:l?ed)?",
        "extrapolated": r"extrapolat(?:ed|ion)",
        "converted": r"converted",
        "transferred": r"transferred",
    },
}

CLASSES = {
    "semistdnp": "semi-standard non-polar",
    "s": "semi-standard non-polar",
    "stdnp": "standard non-polar",
    "n": "standard non-polar",
    "stdpolar": "standard polar",
    "polar": "standard polar",
    "p": "standard polar",
}
_BY_CLASS = re.compile(r'(?i)(?<!\w)(SemiStdNP|StdNP|StdPolar|Polar|Any|User|Unspecified|[snpa])=([^\s"|;]+)')
_CLASS_IN_COMMENT = re.compile(r"(?<!\w)(?:SemiStdNP|StdNP|StdPolar|Any)=\d[\d./]*")
_COMPILED = re.compile(r"([\d.,]+)(?:/([\d.,]*)/(\d*)| ?± ?([\d.,]+) ?\((\d+)\))")


@lru_cache(maxsize=4096)
def stated(field: str, cell: str) -> str | None:
    """What a cell says of the scale, regime or origin; None if it is no term for that."""
    spelling = headers.key(cell[:60])
    return next((meaning for meaning, term in _TERMS[field].items() if re.fullmatch(term, spelling)), None)


def indices_by_class(value: str) -> list[tuple[str | None, str]]:
    """The values in `SemiStdNP=1404/7/125 StdPolar=1750/12/40` as typed, each with its class of phase."""
    if compiled(value):
        return [(None, value)]
    found = _BY_CLASS.findall(value) if "=" in value else []
    return [(CLASSES.get(prefix.lower()), ri if compiled(ri) else ri.partition("/")[0]) for prefix, ri in found]


def classes_in_comment(comment: str) -> str:
    """The values by class in a comment, without its other words."""
    return " ".join(_CLASS_IN_COMMENT.findall(comment))


def compiled(cell: str) -> tuple[str, str, str] | None:
    """Split a compilation's `1404/7/125` or `1404 ± 7 (125)` into the RI, its deviation and its count.

    Three RIs, as in `1404/1407/1410`, are none.
    """
    if not (found := _COMPILED.fullmatch(cell.strip())):
        return None
    ri, deviation, count = (each for each in found.groups() if each is not None)
    return (ri, deviation, count) if _digits(deviation) < _digits(ri) else None


def _digits(number: str) -> int:
    return len(re.split("[.,]", number)[0])


def narrowest(phase: str, phase_class: str | None) -> str:
    """Choose a row's own phase if it belongs to the value's class or there is no class, and otherwise the class."""
    known = find_phase(phase) if phase and phase_class else None
    return phase if not phase_class or (known and known.phase_class == phase_class) else phase_class
