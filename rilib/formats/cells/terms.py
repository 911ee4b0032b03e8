"""The words in which cells state a scale, an oven's regime or a value's origin."""

import re
from functools import lru_cache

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


@lru_cache(maxsize=4096)
def stated(field: str, cell: str) -> str | None:
    """What a cell says of the scale, regime or origin; None if it is no term for that."""
    spelling = headers.key(cell[:60])
    return next((meaning for meaning, term in _TERMS[field].items() if re.fullmatch(term, spelling)), None)
