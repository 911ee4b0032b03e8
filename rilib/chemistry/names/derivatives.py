"""Derivatives and peak labels, from a column of their own or from the end of a name."""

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
_COUNTS = {"mono": 1, "di": 2, "bis": 2, "tri": 3, "tris": 3, "tetra": 4, "tetrakis": 4, "penta": 5, "pentakis": 5}
_COUNTS |= {"hexa": 6, "hexakis": 6, "hepta": 7, "heptakis": 7, "octa": 8, "octakis": 8}
_ANY_GROUP = "|".join(_GROUPS.values())
_COUNT = rf"\d\d?(?!-\(?[a-z.-]+silyl)|[nx?]|{'|'.join(_COUNTS)}"
_TERM = re.compile(
    r"(?P<atoms>\b(?-i:[NOS]'*(?:,[NOS]'*)*)-)?"
    rf"(?:(?P<count>{_COUNT})[ x×-]{{0,3}})?\(?(?P<group>{_ANY_GROUP})(?![a-z])\)?"
    rf"(?:(?P<after>\d)(?! ?(?:{_ANY_GROUP})))?(?P<word> (?:derivative|deriv\.?|esters?|ethers?))*",
    re.IGNORECASE,
)
_MENTION = re.compile(r"tms|ox(?:im|yam|\b)|meto\b|tbs|tbdms|silyl|tfa|pf[pb]|hfb")
_BETWEEN = " ,;:+_/()[]-"
_NONE = re.compile(r"none|no|n/?a|-+|0|free|native|parent|(?:un|non-?|not )derivati[sz]ed", re.IGNORECASE)

_PEAK_WORDS = {"m": "major", "mp": "major", "main": "major", "bp": "minor"}  # Golm's main product and by-product
_PEAK = re.compile(
    r"[ ,_]+[(\[]?((?i:major|minor|syn|anti)(?: ?\d)?|MP|BP)[)\]]?$|[ ,]*[(\[](?i:(major|minor|syn|anti|peak \d))[)\]]$"
    r"|,? (?i:peak) ?(\d)$"
)
_MAY_BE_PEAK = re.compile("major|minor|syn|anti|mp|bp|peak")
_NUMBERED_PEAK = re.compile(r" (\d) ?(?:[(\[](M)[)\]])?$")
_PEAK_AFTER_DERIVATIVE = re.compile(r"(?<=[SX)])(?:[ _]| ?\()(\d)\)?$")
_LIBRARY_ENTRY = re.compile(r"\[(?:\d+|[A-Z]+\d+)\] (?:IS )?(.+?)(?: \[\d+\.\d+\])?|(?:IS )?(.+) \[\d+\.\d+\]")


def split_name(name: str) -> tuple[str, str | None, str | None]:
    """A plain name as compound, derivative and peak label: "Glucose (1MEOX) (5TMS) MP" has all three."""
    peak = None
    if "[" in name and (entry := _LIBRARY_ENTRY.fullmatch(name)):  # Fiehn's style: [id] name 2 [time]
        name = entry[1] or entry[2]
        if numbered := _NUMBERED_PEAK.search(name):
            name, peak = name[: numbered.start()], numbered[1]
    if not peak:
        name, peak = _without_peak(name)
    if not _MENTION.search(name.lower()):
        return name, None, peak
    numbered = None if peak else _PEAK_AFTER_DERIVATIVE.search(name)
    whole = name[: numbered.start()] if numbered else name
    for term in _TERM.finditer(whole):
        compound = whole[: term.start()].rstrip(" ,;:_([-")
        apart = len(compound) < term.start() or term[0][0] in "0123456789("
        derivative = _counted(whole[term.start() :]) if apart and len(compound) > 2 else None
        # In "Phenol, 2-(trimethylsilyl)-" the group is part of the compound, and the name must stay whole.
        if derivative is not None and not re.search(r"sil(?:yl|ox|an)|TMS|, ?\d+'?$", compound):
            compound, peak = (compound, peak) if peak else _without_peak(compound)
            return compound, derivative or None, numbered[1] if numbered else peak
    return name, None, peak


def derivative_of(text: str) -> str | None:
    """A derivative in one spelling, such as "1 MEOX 5 TMS"; "n TMS" where the count is not known."""
    text = " ".join(text.split())
    if _NONE.fullmatch(text):
        return None
    counted = _counted(text)
    return (text.lower() if counted is None else counted) or None


def peak_label_of(text: str) -> str | None:
    """A peak label in one spelling: "[Minor2]" gives "minor 2"."""
    words = [word for word in re.findall(r"[^\W\d_]+|\d+", text.lower().removesuffix(".0")) if word != "peak"]
    return " ".join(_PEAK_WORDS.get(word, word) for word in words) or None


def _without_peak(name: str) -> tuple[str, str | None]:
    found = _MAY_BE_PEAK.search(name[-10:].lower()) and _PEAK.search(name, max(1, len(name) - 12))
    return (name[: found.start()], peak_label_of(found[0])) if found else (name, None)


def _counted(text: str) -> str | None:
    """The groups and their counts; "" for none, as in "0 TMS"; None if the text says anything else as well."""
    if _TERM.sub("", text).strip(_BETWEEN):
        return None
    counts: dict[str, int | None] = {}
    for term in _TERM.finditer(text):
        group = next(name for name, spellings in _GROUPS.items() if re.fullmatch(spellings, term["group"], re.I))
        given = (term["count"] or term["after"] or "").lower()
        # NIST writes "TMS derivative" for one group; a bare "TMS" says nothing of how many.
        implied = 1 if not given and (term["word"] or term["atoms"] or group in ("MEOX", "PFBO")) else None
        count, before = int(given) if given.isdigit() else _COUNTS.get(given, implied), counts.get(group, 0)
        counts[group] = None if count is None or before is None else before + count
    return " ".join(f"{counts[group] or 'n'} {group}" for group in _GROUPS if counts.get(group, 0) != 0)
