"""A library's record as its reader finds it, and the checks that every format's records need."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from rilib.formats.cells import spectra, words

# Programs fill a title with where the spectrum came from: "run.12.12.1 File:...", "scan=12", "Feature 7", "12".
_NO_NAME = re.compile(
    r"(?i)[=|\\]|^[^(\[]*\.\d+\.\d+\.|\bfile:|\.(raw|d|qgd|cdf|mzx?ml|cdx|mol|sdf)\b|^[\W\d_]*$"
    r"|^\W*(null|untitled)\b|(?<![a-z])(scans?|spectrum|feature|cmpd|id|entry)[\W_]*\d"
)


class Field(NamedTuple):
    key: str
    value: str
    line: int


@dataclass
class Record:
    """One entry of a library, on the lines from `line` to `last_line`. `known` has fields that its format settles."""

    line: int
    last_line: int
    fields: list[Field] = field(default_factory=list)
    known: dict[str, str] = field(default_factory=dict)
    fallback_name: Field | None = None  # serves if no key gives a name

    def fall_back_on(self, *titles: Field) -> None:
        """Take the first of these that can be a compound's name, in case no key gives one."""
        names = (each for each in titles if words.plain(each.value) and not _NO_NAME.search(each.value))
        self.fallback_name = next(names, None)

    def add_spectrum(self, text: str, count: Field | None) -> None:
        """Read the peaks, or mark the record as bad if they cannot be read or are not as many as its `count` says."""
        stated = int(count.value) if count and re.fullmatch("[0-9]{1,9}", count.value) else None
        spectrum = spectra.from_text(text)
        if text and (spectrum is None or stated not in (None, spectra.size(spectrum))):
            annotated = spectra.from_annotated(text)
            spectrum = annotated if spectrum is None or spectra.size(annotated) == stated else spectrum
        if text and spectrum is None:
            self.known.setdefault("problem", "Its spectrum is not pairs of m/z and intensity. Correct the peak lines.")
        elif count and stated != spectra.size(spectrum):
            found = f"Line {count.line} says {count.value!r} peaks, and {spectra.size(spectrum)} follow."
            self.known.setdefault("problem", f"{found} Correct {count.key}.")
        elif spectrum:
            self.known["spectrum"] = spectrum

    def cut_short(self, mark: str) -> None:
        """Mark the record as bad, since it lacks its format's mark for the beginning or the end."""
        self.known["problem"] = f"This record has no {mark}, and may have been cut short. Complete it, or remove it."
