"""InChIKeys as text. The first block stands for how the atoms are connected, the second for stereo and isotopes."""

import re

CONNECTIVITY_LENGTH = 14  # letters
NO_STEREO = "UHFFFAOYSA-N"  # how the key of a neutral, unlabelled structure ends if it states no stereochemistry

_INCHIKEY = re.compile(r"\b[A-Z]{14}-[A-Z]{10}-[A-Z]\b")


def find_inchikey(text: str) -> str | None:
    """The first one in the text."""
    found = _INCHIKEY.search(text)
    return found[0] if found else None


def connectivity(inchikey: str) -> str:
    """The first block, which all stereoisomers share."""
    return inchikey[:CONNECTIVITY_LENGTH]


def stereo_free(inchikey: str) -> str:
    return f"{connectivity(inchikey)}-{NO_STEREO}"
