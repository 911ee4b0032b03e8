"""The entry that every writer of records is given, and the helpers that keep its text within one field.

An entry is one consensus with its compound. If the compound came from a spectral library, the entry also has that
record's own fields, which are written back.
"""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cache, lru_cache
from itertools import repeat
from operator import attrgetter
from typing import Any, NamedTuple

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

# The fields of an entry that say what its RI means and how sure it is. The first is written as "phase".
_CONDITIONS = (
    *("phase_family", "scale", "regime", "temperature_c", "derivative", "peak_label", "tolerance", "n", "n_sources"),
    *("basis", "compiled_n", "compiled_sd", "assumed", "flagged"),
)
_conditions_of = attrgetter(*_CONDITIONS)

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
        if not self.others:
            return {}
        taken = {_folded(key) for key, value in written.items() if value is not None}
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
        """The peaks as "mz:intensity", or the placeholder."""
        return self.peak_lines(":").split()

    def peak_lines(self, separator: str) -> str:
        """A line for each peak, or for the placeholder. No exponents: MS-DIAL would read 1.2e+06 as 1.2."""
        spectrum = self.spectrum or PLACEHOLDER
        if "e" in spectrum or "E" in spectrum:
            spectrum = _WITH_EXPONENT.sub(lambda found: f"{Decimal(found[0]):f}", spectrum)
        return spectrum.replace(" ", "\n").replace(":", separator)

    @property
    def conditions(self) -> "Worded":
        """The fields that say what the RI means and how sure it is, and then those that a curator added."""
        return _worded(_conditions_of(self), tuple(self.stated.items()) if self.stated else ())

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
        return [*self.conditions.fields, "placeholder_peak", "cas", "inchikey", "smiles", "minutes_as_recorded"]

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
        own = self.own.comment or ""
        first = [self.conditions.quoted, *_quoted(more)] if more else [self.conditions.quoted]
        rest = [pair for pair in _quoted(last) if pair.strip('"') not in own] if last else ()
        placeholder = "" if self.spectrum else '"placeholder_peak=yes"'
        return one_line(" ".join(filter(None, [*first, placeholder, own, *rest])))


def entries_of(columns: Mapping[str, Iterable[Any]]) -> Iterator[Entry]:
    """Make entries from columns that are named as their fields. A field that has no column gets its default."""
    filled = (columns[name] if name in columns else repeat(Entry._field_defaults[name]) for name in Entry._fields)
    return map(Entry._make, zip(*filled, strict=False))


class Worded(NamedTuple):
    """An entry's conditions, in the two ways in which formats write them."""

    fields: Mapping[str, object]
    quoted: str  # for a comment


@lru_cache(maxsize=4096)  # most entries share theirs with many others
def _worded(values: tuple[Any, ...], stated: tuple[Pair, ...]) -> Worded:
    fields = dict(zip(("phase", *_CONDITIONS[1:]), values, strict=True))
    for key in ("temperature_c", "tolerance", "compiled_sd"):
        fields[key] = None if fields[key] is None else number(fields[key])
    for key in ("assumed", "flagged"):
        fields[key] = "yes" if fields[key] else None
    for key, text in (("basis", fields["basis"]), *stated):
        fields[key] = text and _LIKE_A_KEY.sub(" ", text)
    return Worded(fields, " ".join(_quoted(fields)))


def pairs(fields: Mapping[str, object]) -> list[Pair]:
    """Each key with its value on one line. A list repeats its key, and None leaves it out."""
    found = []
    for key, value in fields.items():
        if value is None:
            continue
        if type(value) is not list:
            found.append((key, one_line(value)))
        elif value:
            found += [(key, one_line(each)) for each in value]
    return found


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
