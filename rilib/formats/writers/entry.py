"""The entry that every writer of records is given, and the helpers that keep its text within one field.

An entry is one consensus with its compound. If the compound came from a spectral library, the entry also has that
record's own fields, which are written back.
"""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from functools import cache, lru_cache
from typing import NamedTuple

from rilib.formats.cells import headers
from rilib.formats.cells.spectra import PLACEHOLDER

Pair = tuple[str, str]

# By `headers.key`: the one spelling under which a field is written, where programs have several.
_SPELLINGS = {
    **dict.fromkeys(["comment", "comments"], "Comments"),
    **dict.fromkeys(["quantmass", "quantmasses", "quantion", "quantions", "quantmz", "quantifier"], "QuantMass"),
    **dict.fromkeys(["quantifierion", "quantifiermz", "quantificationion", "quantitationion", "qi"], "QuantMass"),
    **dict.fromkeys(["kegg", "keggid", "metbkegg"], "KEGG"),
    "accession": "DB#",
    "recordtitle": "Title",
}
_QUANTIFIER_IN_COMMENT = re.compile(r"\b(?:QI|QuantMass)= *(\d+(?:\.\d+)?)")
_MASSBANK_GROUP = re.compile(r"^[A-Z]{2}\$")
_NOT_IN_A_KEY = re.compile(r"[^A-Za-z0-9 #./%+'_-]+")
_LONGEST_KEY = 60
_WRITTEN_BY_RILIB = re.compile(r'(?:\|RI:[\d.]+\| )?"phase=[^"]*" "scale=')
_folded = lru_cache(maxsize=4096)(headers.key)

_BREAKS = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")
_WITH_EXPONENT = re.compile(r"[\d.]+[eE][+-]?\d+")
# Some programs take RI: or RI= anywhere in a line for the record's own. This finds where to put a space.
_LIKE_A_KEY = re.compile(r"(?:(?<=RI|RT|NP)|(?<=time)|(?<=index|peaks|polar))(?=[:=])", re.IGNORECASE)
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (?:FINAL )?(\w+)")
_LOOKALIKES = {"±": "+/-", "ß": "beta", "ɑ": "alpha", "×": "x", "→": "->", "′": "'", "’": "'", "‘": "'", "″": "''"}


class OwnFields(NamedTuple):
    """What a record says beyond its compound, its RI and its spectrum."""

    rt_min: float | None = None
    quantifier: str | None = None  # the m/z of the quantifier ion, as typed
    comment: str | None = None
    synonyms: Sequence[str] = ()
    formula: str | None = None  # as typed, which for a derivative may be its own
    others: Sequence[Pair] = ()

    @property
    def minutes(self) -> str | None:
        return f"{self.rt_min:.10g}" if self.rt_min else None

    @property
    def seconds(self) -> str | None:
        return f"{60 * self.rt_min:.10g}" if self.rt_min else None

    def beside(self, written: Mapping[str, object]) -> dict[str, list[str]]:
        """Group the other fields by key, leaving out those that the writer has `written` a value for."""
        taken = {_folded(key) for key, value in written.items() if value is not None} if self.others else ()
        fields: dict[str, list[str]] = {}
        for key, value in self.others:
            if _folded(key) not in taken:
                fields.setdefault(key, []).append(value)
        return fields


def own_fields_of(pairs: Iterable[Pair], rilibs_keys: Collection[str]) -> OwnFields:
    """Sort a record's typed fields into comment, quantifier and others. Outdated `rilibs_keys` are left out."""
    comments, quantifiers, others = [], [], []
    for typed, value in pairs:
        key = _spelled(typed)
        if key == "Comments":
            comments.append(_without_own_pairs(value, rilibs_keys))
        elif key == "QuantMass":
            quantifiers.append(value)
        elif key.lower() not in rilibs_keys:
            others.append((key, value))
    comment = "; ".join(filter(None, comments))
    quantifiers += _QUANTIFIER_IN_COMMENT.findall(comment)
    quantifier = next((each for each in quantifiers if each not in ("-1", "0")), None)
    return OwnFields(quantifier=quantifier, comment=comment or None, others=others)


@lru_cache(maxsize=4096)
def _spelled(typed: str) -> str:
    """The key in a spelling that every format can hold."""
    if usual := _SPELLINGS.get(_folded(typed)):
        return usual
    key = " ".join(_NOT_IN_A_KEY.sub(" ", _MASSBANK_GROUP.sub("", typed)).split())
    return (key if key[:1].isalpha() else f"Field {key}".strip())[:_LONGEST_KEY]


def _without_own_pairs(comment: str, keys: Collection[str]) -> str:
    """Remove from a comment what an earlier export of rilib's wrote into it."""
    if not _WRITTEN_BY_RILIB.match(comment):
        return comment
    own = rf'^\|RI:[\d.]+\| |"(?:{"|".join(map(re.escape, keys))})=[^"]*" ?'
    return re.sub(own, "", comment).strip()


class Entry(NamedTuple):
    """One consensus. The identifiers, formula and mass are those of the compound, without its derivative."""

    analyte_id: int
    name: str
    ri: float
    tolerance: float
    n: int
    n_sources: int
    phase_family: str
    phase_class: str
    scale: str
    regime: str
    derivative: str | None = None
    peak_label: str | None = None
    cas: str | None = None
    formula: str | None = None
    exact_mass: float | None = None
    inchikey: str | None = None
    inchi: str | None = None
    smiles: str | None = None
    temperature_c: float | None = None
    assumed: bool | None = None
    flagged: bool | None = None
    basis: str | None = None  # whose value it is, in a library that has a lab
    ri_from: str | None = None
    compiled_n: int | None = None
    compiled_sd: float | None = None
    spectrum: str | None = None  # as stored: "mz:intensity mz:intensity"
    stated: Mapping[str, str] | None = None  # a curator's synonyms and properties
    own: OwnFields = OwnFields()  # those of the library record that it was imported from

    @property
    def peaks(self) -> list[str]:
        """The peaks as "mz:intensity", or the placeholder. No exponents: MS-DIAL would read 1.2e+06 as 1.2."""
        spectrum = self.spectrum or PLACEHOLDER
        if "e" in spectrum.lower():
            spectrum = _WITH_EXPONENT.sub(lambda found: f"{Decimal(found[0]):f}", spectrum)
        return spectrum.split()

    @property
    def conditions(self) -> dict[str, object]:
        """The fields that say what the RI means and how sure it is, and then those that a curator added."""
        return {
            "phase": self.phase_family,
            "scale": self.scale,
            "regime": self.regime,
            "temperature_c": None if self.temperature_c is None else number(self.temperature_c),
            "derivative": self.derivative,
            "peak_label": self.peak_label,
            "tolerance": number(self.tolerance),
            "n": self.n,
            "n_sources": self.n_sources,
            "basis": self.basis and _LIKE_A_KEY.sub(" ", self.basis),
            "compiled_n": self.compiled_n,
            "compiled_sd": None if self.compiled_sd is None else number(self.compiled_sd),
            "assumed": "yes" if self.assumed else None,
            "flagged": "yes" if self.flagged else None,
            **{key: _LIKE_A_KEY.sub(" ", text) for key, text in (self.stated or {}).items()},
        }

    @property
    def own_formula(self) -> str | None:
        """The analyte's formula. A derivative has only its record's, never its parent compound's."""
        return self.own.formula if self.derivative else self.formula or self.own.formula

    @property
    def own_mass(self) -> str | None:
        return number(self.exact_mass) if self.exact_mass and not self.derivative else None

    @property
    def own_keys(self) -> list[str]:
        """The keys that an export fills from the library, and never copies from a record."""
        return [*self.conditions, "placeholder_peak", "cas", "inchikey", "smiles", "minutes_as_recorded"]

    @property
    def own_cas(self) -> str | None:
        """The CAS number, but not for a derivative or second peak, which AMDIS and NIST would take for its parent."""
        return None if self.derivative or self.peak_label else self.cas

    @property
    def alkane_class(self) -> str | None:
        """The class of phase, but only on the alkane scale, which readers assume when they see a class."""
        return self.phase_class if self.scale == "alkane" else None

    def comment(self, more: Mapping[str, object] = {}, last: Mapping[str, object] = {}) -> str:
        """The conditions as `"key=value" "key=value"`, the record's own comment, and then what has no other place."""
        first = {**self.conditions, **more, "placeholder_peak": None if self.spectrum else "yes"}
        own = self.own.comment or ""
        rest = [pair for pair in _quoted(last) if pair.strip('"') not in own]
        return one_line(" ".join(filter(None, [*_quoted(first), own, *rest])))


def pairs(fields: Mapping[str, object]) -> list[tuple[str, str]]:
    """Each key with its value on one line. A list repeats its key, and None leaves it out."""
    return [
        (key, one_line(value))
        for key, values in fields.items()
        if values is not None
        for value in (values if isinstance(values, list) else [values])
    ]


def _quoted(fields: Mapping[str, object]) -> list[str]:
    return ['"' + f"{key}={value}".replace('"', "'") + '"' for key, value in pairs(fields)]


def number(value: float) -> str:
    """Write a number with every stored digit, and never an exponent."""
    return f"{value:.6f}".rstrip("0").rstrip(".")


def one_line(value: object) -> str:
    text = str(value)
    return text if text.isprintable() else _BREAKS.sub(" ", text).strip()


def in_ascii(text: str) -> str:
    """Spell out Greek letters, drop accents, and write other letters by their codes, so that names stay distinct."""
    return text if text.isascii() else "".join(map(_ascii_letter, text))


@cache
def _ascii_letter(letter: str) -> str:
    if letter in _LOOKALIKES:
        return _LOOKALIKES[letter]
    if letter == "−" or unicodedata.category(letter) == "Pd":
        return "-"
    spelled = ""
    for part in unicodedata.normalize("NFKD", letter):
        if greek := _GREEK.fullmatch(unicodedata.name(part, "")):
            word = greek[2].lower().replace("lamda", "lambda")
            spelled += word if greek[1] == "SMALL" else word.capitalize()
        elif not unicodedata.combining(part):
            spelled += part if part.isascii() else f"U+{ord(part):04X}"
    return spelled
