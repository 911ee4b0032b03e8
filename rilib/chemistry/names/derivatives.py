"""Read derivatives and peak labels, from a column of their own or from the end of a name."""

import re

_GROUPS = {
    "MEOX": "meox|mox|meto|methoxim(?:e|ated)|methoxyamine|(?:o-)?methyl ?oxime",
    "PFBO": "pfbo|pfbha",
    "TBDMS": "tbdms|tbs|t(?:ert)?\\.?-butyldimethylsilyl",
    "TMS": "tms|trimethylsilyl",
    "TFA": "tfa",
    "PFP": "pfp",
    "HFB": "hfb",
}
# What one group adds to a molecule, net of the hydrogen or oxygen that it replaces.
ADDED_ATOMS = {
    "TMS": {"C": 3, "H": 8, "Si": 1},
    "TBDMS": {"C": 6, "H": 14, "Si": 1},
    "MEOX": {"C": 1, "H": 3, "N": 1},
    "PFBO": {"C": 7, "H": 2, "F": 5, "N": 1},
    "TFA": {"C": 2, "F": 3, "O": 1, "H": -1},
    "PFP": {"C": 3, "F": 5, "O": 1, "H": -1},
    "HFB": {"C": 4, "F": 7, "O": 1, "H": -1},
}
_COUNTED_GROUP = re.compile(rf"(\d+) ({'|'.join(_GROUPS)})\b")
_MULTIPLIERS = {"mono": 1, "di": 2, "bis": 2, "tri": 3, "tris": 3, "tetra": 4, "tetrakis": 4, "penta": 5, "pentakis": 5}
_MULTIPLIERS |= {"hexa": 6, "hexakis": 6, "hepta": 7, "heptakis": 7, "octa": 8, "octakis": 8}
_ANY_GROUP = "|".join(_GROUPS.values())
_COUNT = rf"\d\d?(?!-\(?[a-z.-]+silyl)|[nx?]|{'|'.join(_MULTIPLIERS)}"
_TERM = re.compile(
    r"(?P<atoms>\b(?-i:[NOS]'*(?:,[NOS]'*)*)-)?"
    rf"(?:(?P<count>{_COUNT})[ x×-]{{0,3}})?\(?(?P<group>{_ANY_GROUP})(?![a-z])\)?"
    rf"(?:(?P<after>\d)(?! ?(?:{_ANY_GROUP})))?(?P<word> (?:derivative|deriv\.?|esters?|ethers?))*",
    re.IGNORECASE,
)
# For speed, the two _MAY_BE patterns spare most names the slower ones.
_MAY_BE_DERIVATIVE = re.compile(r"tms|ox(?:im|yam|\b)|meto\b|tbs|tbdms|silyl|tfa|pf[pb]|hfb")
_SEPARATORS = " ,;:+_/()[]-"
_NONE = re.compile(r"none|no|n/?a|-+|0|free|native|parent|(?:un|non-?|not )derivati[sz]ed", re.IGNORECASE)

_PEAK_WORDS = {"m": "major", "mp": "major", "main": "major", "bp": "minor"}  # Golm's main product and by-product
_PEAK = re.compile(
    r"[ ,_]+[(\[]?((?i:major|minor|syn|anti)(?: ?\d)?|MP|BP)[)\]]?$|[ ,]*[(\[](?i:(major|minor|syn|anti|peak \d))[)\]]$"
    r"|,? (?i:peak) ?(\d)$"
)
_MAY_BE_PEAK = re.compile("major|minor|syn|anti|mp|bp|peak")
_NUMBERED_PEAK = re.compile(r" (\d) ?(?:[(\[](M)[)\]])?$")
_PEAK_AFTER_DERIVATIVE = re.compile(r"(?<=[SX)])(?:[ _]| ?\()(\d)\)?$")
_RI_TAG = re.compile(r" \[RI (\d+)(?: [a-z]+)?\]")  # by which rilib tells peaks of one name apart
_RECORD_TITLE = re.compile(r"(.+?); *(?:GC(?:xGC)?-)?(?:EI|CI|FI|APCI)(?:-\w+)*; *MS\d?\b(.*)")
_LIBRARY_ENTRY = re.compile(r"\[(?:\d+|[A-Z]+\d+)\] (?:IS )?(.+?)(?: \[ ?\d+\.\d+\])?|(?:IS )?(.+) \[\d+\.\d+\]")


def split_name(name: str) -> tuple[str, str | None, str | None]:
    """Split a name into compound, derivative and peak label: "Glucose (1MEOX) (5TMS) MP" has all three."""
    if "[RI " in name:
        name = _RI_TAG.sub("", name)
    if ";" in name and (title := _RECORD_TITLE.fullmatch(name)):  # MassBank's: "Glycine; GC-EI-TOF; MS; 3 TMS; BP:174"
        compound, derivative, peak = split_name(title[1])
        return compound, _counted(" ".join(filter(_counted, title[2].split(";")))) or derivative, peak
    peak = None
    if "[" in name:
        name, peak = _without_library_marks(name)
    if not peak:
        name, peak = _without_peak(name)
    if not _MAY_BE_DERIVATIVE.search(name.lower()):
        return name, None, peak
    numbered = None if peak else _PEAK_AFTER_DERIVATIVE.search(name)
    split = _split_derivative(name[: numbered.start()] if numbered else name)
    if not split:
        return name, None, peak
    compound, derivative = split
    if not peak:
        compound, peak = _without_peak(compound)
    return compound, derivative or None, numbered[1] if numbered else peak


def is_record_name(name: str) -> bool:
    """Whether a name has a library's own code or time, as "[753] glycerol [9.941]" has, and so means one record."""
    return bool(_LIBRARY_ENTRY.fullmatch(name))


def tagged_ri(name: str) -> float | None:
    """The RI in a name that rilib gave to a peak, such as "glucose [RI 1906]"."""
    return float(found[1]) if (found := _RI_TAG.search(name)) else None


def derivative_of(text: str) -> str | None:
    """A derivative in one spelling, such as "1 MEOX 5 TMS"; "n TMS" where the count is not known."""
    text = _split_cell(text)[0]
    if not text or _NONE.fullmatch(text):
        return None
    counted = _counted(text)
    return (text.lower() if counted is None else counted) or None


def peak_label_beside(derivative: str) -> str | None:
    """The peak label that a file gives with the derivative or in its place, as in "5 TMS [major]"."""
    return _split_cell(derivative)[1]


def _split_cell(derivative: str) -> tuple[str, str | None]:
    text, peak = _without_peak("- " + " ".join(derivative.split()))  # the dash stands for a name
    return text[2:], peak


def group_counts(derivative: str) -> dict[str, int] | None:
    """Count the groups of a derivative such as "1 MEOX 5 TMS"; None if a group or its count is not known."""
    if _COUNTED_GROUP.sub("", derivative).strip():
        return None
    return {group: int(count) for count, group in _COUNTED_GROUP.findall(derivative)}


def peak_label_of(text: str) -> str | None:
    """Spell a peak label in one way: "[Minor2]" gives "minor 2". A tag such as "RI 1906" is left out."""
    text = re.sub(r"\bRI \d+(?: [a-z]+)?$", "", text)
    words = [word for word in re.findall(r"[^\W\d_]+|\d+", text.lower().removesuffix(".0")) if word != "peak"]
    return " ".join(_PEAK_WORDS.get(word, word) for word in words) or None


def _without_library_marks(name: str) -> tuple[str, str | None]:
    """Take the name and the peak number from an entry in the Fiehn library's style: "[id] name 2 [time]"."""
    entry = _LIBRARY_ENTRY.fullmatch(name)
    if not entry:
        return name, None
    name = entry[1] or entry[2]
    numbered = _NUMBERED_PEAK.search(name)
    return (name[: numbered.start()], numbered[1]) if numbered else (name, None)


def _split_derivative(name: str) -> tuple[str, str] | None:
    """The compound, and the derivative that the name ends in; None if it ends in none."""
    for term in _TERM.finditer(name):
        compound = name[: term.start()].rstrip(" ,;:_([-")
        apart = len(compound) < term.start() or term[0][0] in "0123456789("
        derivative = _counted(name[term.start() :]) if apart and len(compound) > 2 else None
        # In "Phenol, 2-(trimethylsilyl)-" the group is part of the compound, and the name must stay whole.
        if derivative is not None and not re.search(r"sil(?:yl|ox|an)|TMS|, ?\d+'?$", compound):
            return compound, derivative
    return None


def _without_peak(name: str) -> tuple[str, str | None]:
    """Split a peak label, such as "major", off the end of a name."""
    found = _MAY_BE_PEAK.search(name[-10:].lower()) and _PEAK.search(name, max(1, len(name) - 12))
    return (name[: found.start()], peak_label_of(found[0])) if found else (name, None)


def _counted(text: str) -> str | None:
    """Spell out a derivative's groups and counts. Gives "" for "0 TMS", and None if the text says anything else too."""
    if _TERM.sub("", text).strip(_SEPARATORS):
        return None
    counts: dict[str, int | None] = {}
    for term in _TERM.finditer(text):
        group = next(name for name, spellings in _GROUPS.items() if re.fullmatch(spellings, term["group"], re.I))
        count, before = _count(term, group), counts.get(group, 0)
        counts[group] = None if count is None or before is None else before + count
    return " ".join(f"{counts[group] or 'n'} {group}" for group in _GROUPS if counts.get(group, 0) != 0)


def _count(term: re.Match[str], group: str) -> int | None:
    """How many of its group a term stands for; None if it does not say."""
    given = (term["count"] or term["after"] or "").lower()
    if given:
        return int(given) if given.isdigit() else _MULTIPLIERS.get(given)
    # NIST writes "TMS derivative" for one group; a bare "TMS" says nothing of how many.
    return 1 if term["word"] or term["atoms"] or group in ("MEOX", "PFBO") else None
