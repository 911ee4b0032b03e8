"""Read CAS numbers and InChIKeys from text, without RDKit.

An InChIKey's first block stands for how the atoms are connected, and its second for stereochemistry and isotopes.
"""

import re
from typing import NamedTuple

_DASH = re.compile(r"\s*[-‐-―−]\s*")
_NOTHING = re.compile(r"[-0?.]*|n/?a|n\.[ad]\.|none|null|nan|unknown|cas(?:rn|no)?|no\.?", re.IGNORECASE)
_DATE = re.compile(r"\d+[/.]\d+[/.]\d+|\d{4}-\d\d-\d\d(?:T.*)?|\d\d?-[A-Za-z]{3}-\d+")
_TIME_OF_DAY = re.compile(r"[ T]\d\d:\d\d\S*")  # which a spreadsheet adds to what it took for a date
_SEPARATOR = re.compile(r"[\s,;|#:()\[\]\"']+|/(?=\d+-)")

CONNECTIVITY_LENGTH = 14  # letters
NO_STEREO = "UHFFFAOYSA-N"  # how the key of a neutral, unlabelled structure ends if it states no stereochemistry

_INCHIKEY = re.compile(r"\b[A-Z]{14}-[A-Z]{10}-[A-Z]\b")


class ParsedCas(NamedTuple):
    numbers: list[str]  # the valid ones, such as "1333-74-0" for "1333740"
    faults: list[str]  # a sentence on each one that is not


def parse_cas(text: str) -> ParsedCas:
    """Read the CAS numbers in a cell, which may hold several, and check their check digits."""
    numbers, faults, others = [], [], []
    for word in _SEPARATOR.split(_DASH.sub("-", _TIME_OF_DAY.sub("", text))):
        if _NOTHING.fullmatch(word):
            continue
        digits = _digits(word)
        if digits and _check_digit(digits[:-1]) == int(digits[-1]):
            numbers.append(f"{digits[:-3]}-{digits[-3:-1]}-{digits[-1]}")
        elif _DATE.fullmatch(word):
            faults.append(f"The CAS number {word} looks like a date. Format that column as text and type it again.")
        elif digits:
            faults.append(f"The CAS number {word} has a wrong check digit. Correct it.")
        else:
            others.append(word)
    if others:
        faults.append(f"The CAS number {' '.join(others)} is not one. Correct it.")
    return ParsedCas(list(dict.fromkeys(numbers)), faults)


def _check_digit(digits: str) -> int:
    """The last digit of the sum of each digit times its place, counted from the right."""
    return sum(place * int(digit) for place, digit in enumerate(reversed(digits), 1)) % 10


def _digits(word: str) -> str | None:
    if parts := re.fullmatch(r"0*([1-9][0-9]{1,6})-([0-9]{1,2})-([0-9])", word):
        return parts[1] + parts[2].zfill(2) + parts[3]
    bare = re.fullmatch(r"0*([1-9][0-9]{4,9})(?:\.0)?", word)
    return bare[1] if bare else None


def find_inchikey(text: str) -> str | None:
    """Find the first InChIKey in a text."""
    found = _INCHIKEY.search(text)
    return found[0] if found else None


def connectivity(inchikey: str) -> str:
    """The first block of an InChIKey, which all stereoisomers share."""
    return inchikey[:CONNECTIVITY_LENGTH]


def stereo_free(inchikey: str) -> str:
    return f"{connectivity(inchikey)}-{NO_STEREO}"
