"""Reading markers' names, such as `Tridecane (C13)`, `KW 800`, `FAME_12` or `C16:0`, for their series and number."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from rilib.model.doubts import Choice, Doubt, doubt
from rilib.retention.scales import LEE, SERIES, index_of

Series = Literal["alkane", "fame", "pah"]
MOST_CARBONS = 120

# Reading a name is slow, so only those are read that could be a marker's. None has a locant, as in 3-methyldecane.
_MAYBE_MARKER = {
    "alkane": re.compile(r"an[eo]?\b|c-?\d{1,3}(?!\d)", re.IGNORECASE),
    "fame": re.compile(r"meth?[iy]l|fame|\d:0", re.IGNORECASE),
    "pah": re.compile(r"ene?\b", re.IGNORECASE),
}
_LOCANT = re.compile(r"(?:^|yl-|[ae]n-)\d[\d,]*-[a-z]{2}", re.IGNORECASE)
_MEANINGS = {
    "fame": "On the fame scale, an RI is 100 x the acid's carbons, and about 320 lower than on the alkane scale.",
    "lee": "On the lee scale, naphthalene is 200 and phenanthrene 300.",
}


@dataclass(frozen=True)
class Naming:
    """What a name says. `C10` has a number but no series; `1-Butanol (C4)` has a number and is another compound."""

    series: Series | None = None
    number: int | None = None  # carbons (of the acid, for an ester); rings, for an aromatic
    label: int | None = None  # the carbon number written in the name, which may contradict the rest of it
    other_compound: bool = False


def _stems() -> dict[str, int]:
    """The numerical stems of chemical names, with the variants that people use: `hexadec` is 16."""
    first = ["meth", "eth", "prop", "but", "pent", "hex", "hept", "oct", "non"]
    units = ["", "hen un", "do", "tri", "tetra", "penta", "hexa", "hepta", "octa", "nona"]
    tens = ["dec", "cos eicos icos", "triacont tricont", "tetracont", "pentacont", "hexacont", "heptacont", "octacont"]
    stems = {stem: carbons for carbons, stem in enumerate(first, 1)}
    for ten, endings in enumerate(tens, 1):
        for unit, beginnings in enumerate(units):
            stems |= {b + e: 10 * ten + unit for b in beginnings.split(" ") for e in endings.split()}
    del stems["cos"]
    return stems


def _levelled(word: str) -> str:
    """Level the spellings of English, German, French, Spanish and Portuguese: Oktan, octane, octano."""
    return word.replace("k", "c").replace("z", "c").replace("th", "t").replace("y", "i").replace("ph", "f")


_STEMS = {_levelled(stem): carbons for stem, carbons in _stems().items()}
# Each saturated acid's common name, without its -ate or -ic.
_ACIDS = {
    "butyr": 4, "valer": 5, "capro": 6, "capron": 6, "enanth": 7, "capryl": 8, "pelargon": 9, "capr": 10,
    "caprin": 10, "laur": 12, "myrist": 14, "palmit": 16, "margar": 17, "stear": 18, "arachid": 20, "behen": 22,
    "lignocer": 24, "linocer": 24, "cerot": 26, "montan": 28, "meliss": 30,
}  # fmt: skip
_ACID_STEMS = {_levelled(stem): carbons for stem, carbons in _ACIDS.items()} | {
    stem + ending: carbons for stem, carbons in _STEMS.items() for ending in ("an", "ano")
}
_RINGS = {_levelled(name.removesuffix("e")): index // 100 for name, index in LEE.items()} | {
    "bencol": 1,
    "naftalin": 2,
    "fenantren": 3,
    "crisen": 4,
}

_REFERENCE = re.compile(r"\[[\d.,\s]+\]|\((?:is|istd|std|ri|marker|standard)\)")
_ALKANE_LABEL = re.compile(r"(?<![a-z\d])n[-_ ]?c[-_ ]?(\d{1,3})(?![a-z\d])")
_FAME_LABEL = re.compile(r"(?<![a-z\d])c?[-_ ]?(\d{1,2}):0+(?![a-z\d])")
_CARBON_LABEL = re.compile(r"(?<![a-z\d])c[-_ ]?(\d{1,3})(?:h(\d{1,3}))?(?![a-z\d:])")
_CARBONS_FIRST = re.compile(r"^(\d{1,3}) ?c$")
_INDEX_AFTER_NAME = re.compile(r"(?<=ane)[ _(]+(?:[rk]i[ _=]?)?(\d{1,2})00\)?$")
_NUMBERED = re.compile(r"(fames?|al[ck]an[eo]?s?|alk|kw|hc|paraffin|ri|ki)(\d{1,4})")
_FILLER = {"n", "normal", "std", "standard", "marker", "internal", "is", "istd", "z", "de", "acid", "acido", "acide"}
_ALKANE = re.compile(r"([a-z]+)an[eo]?")
_ESTER = re.compile(r"metil([a-z]+)at[eo]?|([a-z]+)at[eo]?metil[aeo]?|([a-z]+?)(?:ic|(?:in)?sa?e?ure)metilester")
_OTHER_COMPOUND = re.compile(
    r"[a-z]{3}(ol|one?|al|ene?|ate?|ine?|ide)\b|acid|ester|ether|yl|cyclo|\biso|chlor|brom|fluor|iod|silox"
    r"|pristan|phytan|squalan|\bd\d+\b|\d:[1-9]"
)


@lru_cache(maxsize=4096)
def read_name(name: str) -> Naming:
    """What a marker's name, as someone typed it, says about its series and its place in it."""
    text = unicodedata.normalize("NFKD", name.casefold())
    text = "".join("-" if unicodedata.category(c) == "Pd" else c for c in text if not unicodedata.combining(c))
    text = _CARBONS_FIRST.sub(r"c\1", _REFERENCE.sub(" ", text).strip())
    series, label, rest = _take_label(_INDEX_AFTER_NAME.sub(r" c\1", text))
    words = "".join(word for word in re.findall(r"[a-z\d]+", rest) if word not in _FILLER)
    if member := _spelled_out(_levelled(words)):
        return Naming(*member, label)
    if label is None and (numbered := _NUMBERED.fullmatch(words)):
        words, number = numbered[1], int(numbered[2])
        label = number // 100 if number % 100 == 0 else number
    if label is None or not 0 < label <= MOST_CARBONS:
        return Naming(other_compound=bool(_OTHER_COMPOUND.search(rest)))
    if re.fullmatch(r"fames?|me|methyl(ester)?|fattymethylester", words):
        return Naming("fame", label, label)
    if re.fullmatch(r"n?al[ck]an[eo]?s?|alk|kw|hc|paraffin|hydrocarbon", words):
        return Naming("alkane", label, label)
    if not words:
        return Naming(series, label, label)
    return Naming(label=label, other_compound=bool(_OTHER_COMPOUND.search(rest)))


def alkane_carbons(name: str) -> int | None:
    """The carbons of the n-alkane that this name surely means: `n-Dodecane` and `n-C12`, but not a bare `C12`."""
    naming = read_name(name)
    return naming.number if naming.series == "alkane" and naming.label in (None, naming.number) else None


def alkane_name(carbons: int) -> str:
    """`Decane` for 10."""
    stem = next((stem for stem, number in _stems().items() if number == carbons), None)
    stem = {11: "undec", 21: "heneicos"}.get(carbons, stem)
    return f"{stem.capitalize()}ane" if stem else f"n-C{carbons}"


def _take_label(text: str) -> tuple[Series | None, int | None, str]:
    """Split off a written carbon number: the series that its form implies, the number, and the remaining text."""
    forms: list[tuple[Series | None, re.Pattern[str]]] = [
        ("fame", _FAME_LABEL),
        ("alkane", _ALKANE_LABEL),
        (None, _CARBON_LABEL),
    ]
    for series, form in forms:
        if found := form.search(text):
            carbons, hydrogens = int(found[1]), found.groups()[1:]
            if any(hydrogens) and int(hydrogens[0]) != 2 * carbons + 2:
                continue
            isomers = "formula" if any(hydrogens) and text.strip() == found[0] else ""  # C10H22 may be branched
            return series, carbons, f"{text[: found.start()]} {isomers} {text[found.end() :]}"
    return None, None, text


def _spelled_out(words: str) -> tuple[Series, int] | None:
    if (alkane := _ALKANE.fullmatch(words)) and alkane[1] in _STEMS:
        return "alkane", _STEMS[alkane[1]]
    if (ester := _ESTER.fullmatch(words)) and (acid := ester[1] or ester[2] or ester[3]) in _ACID_STEMS:
        return "fame", _ACID_STEMS[acid]
    if rings := _RINGS.get(words.rstrip("eo")):
        return "pah", rings
    return None


def other_scale(scale: str, evidence: str, file: str) -> Doubt:
    """The doubt about values that state no scale, and seem to be on the fame or lee scale."""
    choice = Choice.of(f"They are on the {scale} scale", scale=scale)
    as_read = "They are on the alkane scale"
    return doubt(f"likely_{scale}_scale", f"{evidence} {_MEANINGS[scale]}", choice, as_read=as_read, file=file)


def defined_indices(names: Mapping[int, str], scale: str) -> dict[int, float]:
    """The index that a scale defines for each of the `names` that is one of its markers, under the same key."""
    if scale not in SERIES:
        return {}
    series, defined = SERIES[scale], {}
    for key, name in names.items():
        if not _LOCANT.search(name) and _MAYBE_MARKER[series].search(name):
            naming = read_name(name)
            if naming.number and naming.series == series and (index := index_of(scale, naming.number)):
                defined[key] = index
    return defined
