"""Convert mass spectra in any notation to 'mz:intensity mz:intensity'."""

import re

PLACEHOLDER = "1:999"  # written for an analyte that has no spectrum, since some programs lose a record without peaks
_SEPARATORS = str.maketrans(dict.fromkeys(",;:()[]{}", " "))
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?0?[0-9]{1,2})?"
_ONE_NUMBER = re.compile(_NUMBER)
_DECIMAL_COMMA = re.compile(r"\d,\d+(?::|[ \t]+\d+(?![\d,]))|(?<![\d,])\d+[ \t:]+\d+,\d|\d,\d+\t\d")
_PAIR = re.compile(r"\s*[\d.]+[,:][\d.]+(?:\s+\D|\s*$)")
_DIGITS = b"0123456789"


def from_text(text: str) -> str | None:
    """Read pairs separated by spaces, tabs, commas, semicolons, colons or brackets. None if not all are pairs."""
    if "," in text and "." not in text and _DECIMAL_COMMA.search(text):
        text = text.replace(",", ".")
    found = text.translate(_SEPARATORS).split()
    if not found or len(found) % 2:
        return None
    spectrum = " ".join(map(":".join, zip(found[::2], found[1::2], strict=True)))
    return spectrum if _plainly_numbers(spectrum) or all(map(_ONE_NUMBER.fullmatch, found)) else None


def from_annotated(text: str) -> str | None:
    """Read pairs that may each be followed by a remark or a third number."""
    unquoted = re.sub(r'"[^"\n]*"', "", text)
    entries = (
        re.findall(r"\(([^()]*)\)", unquoted) if unquoted.lstrip().startswith("(") else re.split("[;\n]", unquoted)
    )
    return from_text("\n".join(" ".join(entry.split()[: 1 if _PAIR.match(entry) else 2]) for entry in entries))


def size(spectrum: str | None) -> int:
    return spectrum.count(":") if spectrum else 0


def _plainly_numbers(spectrum: str) -> bool:
    """A quick test for the usual case: digits, with at most one point inside each number."""
    marks = spectrum.encode(errors="replace").translate(None, _DIGITS)
    lone_point = ".:" in spectrum or ". " in spectrum or spectrum.endswith(".")
    return not marks.translate(None, b".: ") and b".." not in marks and not lone_point
