"""NIST's way of writing indices: `SemiStdNP=1404/7/125 StdPolar=1750/12/40`, a value for each class of phase."""

import re

from rilib.chemistry.phases.catalogue import find_phase

CLASSES = {
    "semistdnp": "semi-standard non-polar",
    "s": "semi-standard non-polar",
    "stdnp": "standard non-polar",
    "n": "standard non-polar",
    "stdpolar": "standard polar",
    "polar": "standard polar",
    "p": "standard polar",
}
_BY_CLASS = re.compile(r'(?i)(?<!\w)(SemiStdNP|StdNP|StdPolar|Polar|Any|User|Unspecified|[snpa])=([^\s/"|;]+)')
_TRIPLE = re.compile(r"([\d.]+)/\d{1,2}/\d+")  # value, spread and count


def indices_by_class(value: str) -> list[tuple[str | None, str]]:
    """The values in `SemiStdNP=1404/7/125 StdPolar=1750/12/40`, each with its class of phase, or in `1404/7/125`."""
    if triple := _TRIPLE.fullmatch(value):
        return [(None, triple[1])]
    return [(CLASSES.get(prefix.lower()), ri) for prefix, ri in _BY_CLASS.findall(value)] if "=" in value else []


def narrowest(phase: str, phase_class: str | None) -> str:
    """The phase, unless the class is another's."""
    known = find_phase(phase) if phase and phase_class else None
    return phase if not phase_class or (known and known.phase_class == phase_class) else phase_class
