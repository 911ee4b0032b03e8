"""MSP, in a dialect for each program that reads it."""

import re
from collections.abc import Iterable
from functools import lru_cache

from rilib.formats.writers.entry import Entry, Pair, in_ascii, number, pairs
from rilib.formats.writers.indices import NIST_CLASSES
from rilib.model.errors import Finding
from rilib.model.message import parameter

Fields = dict[str, object]

NIST_RECORDS = 65_535
_NIST_PEAKS, _NIST_NAME, _NIST_COMMENT, _NIST_FORMULA = 800, 511, 1023, 23
_CLASSES = {"msp-nist": NIST_CLASSES, "msp-mzmine": NIST_CLASSES | {"standard polar": "Polar"}}
_KEYS = {"msp-msdial": "RETENTIONINDEX", "msl": "RI"}
_NIST_KEYS = ("MW", "NIST#", "DB#")  # of a record's own fields; the others go into the comment
# MS-DIAL 4 takes these, anywhere in a line, for its keys. This finds where to put a space.
_LIKE_A_KEY = re.compile(r"(RI|RT|index|time|peaks|name|formula|smiles|inchi|inchikey):", re.IGNORECASE)
_OWN_KEY = re.compile(r"(?i)name|retention_?(?:index|time)|formula|smiles|inchi|inchikey")
_COMMENT = re.compile(r"(?i)comments?")
_BELOW_ONE = re.compile(r"\n(?:0[\t.]|\.).*")


def plain(entry: Entry) -> str:
    """Write a record in the spelling that MS-DIAL, MZmine and matchms all accept."""
    return _record(map(_for_msdial, _with_own(_fields(entry, "msp"), entry)), entry.peak_lines("\t"))


def nist(entry: Entry) -> str:
    """Write a record within the limits of Lib2NIST, which takes the RI from between bars in the comment.

    NIST draws the structure that a record's identifiers name, so a derivative has its parent's only in the comment.
    """
    fields = _fields(entry, "msp-nist")
    others = {key: fields.pop(key) for key in ("RetentionTime", "QuantMass")} | entry.own.beside(fields)
    fields |= {key: others.pop(key) for key in _NIST_KEYS if key in others}
    comment = entry.comment({"inchikey": entry.inchikey if entry.derivative else None}, others)
    fields |= {
        "Name": in_ascii(entry.name)[:_NIST_NAME],
        "Formula": entry.own_formula if len(entry.own_formula or "") <= _NIST_FORMULA else None,
        "CAS#": entry.own_cas,
        **(dict.fromkeys(["InChIKey", "InChI", "SMILES"]) if entry.derivative else {}),
        "Comments": f"|RI:{number(entry.ri)}| {in_ascii(comment)}"[:_NIST_COMMENT],
    }
    return in_ascii(_record(pairs(fields), _strongest(entry.peak_lines("\t"), _NIST_PEAKS)))


def msdial(entry: Entry) -> str:
    fields = _fields(entry, "msp-msdial")
    fields = dict(zip(map(_in_capitals, fields), fields.values(), strict=True))
    return _record(map(_for_msdial, _with_own(fields, entry)), entry.peak_lines("\t"))


def mzmine(entry: Entry) -> str:
    spelled = {"CAS#": "CAS", "RetentionTime": "RT"}
    fields = {spelled.get(key, key): value for key, value in _fields(entry, "msp-mzmine").items()}
    return _record(_with_own(fields, entry), entry.peak_lines("\t"))


def matchms(entry: Entry) -> str:
    """Write a record in which every fact has a key of its own, and so becomes matchms's metadata."""
    said = {"Comments": entry.own.comment, "placeholder_peak": None if entry.spectrum else "yes"}
    fields = {**_fields(entry, "msp-matchms"), **entry.conditions.fields, **said}
    return _record(_with_own(fields, entry), entry.peak_lines("\t"))


def reader_notes(entry: Entry, format: str) -> list[Finding]:
    """What must be set in the program that reads entries like this one, or none will match."""
    if format == "msp-msdial" and entry.scale == "fame":
        message = (
            "These RIs are 100 times the FAMEs' carbon numbers, so in MS-DIAL load the FAME dictionary with the index "
            "type Alkanes. With the type FAMEs it computes Fiehn values (262320 and up), which match only values that "
            "were imported and exported with "
        )
        return [Finding("warning", "fame_dictionary", message + parameter("scale", "fiehn") + ".")]
    if format == "msp-msdial" and entry.scale == "fiehn":
        return [Finding("info", "fame_dictionary", "In MS-DIAL, load the FAME dictionary with the index type FAMEs.")]
    if format == "msp-mzmine" and entry.alkane_class in ("standard polar", "standard non-polar"):
        kind = "polar" if entry.alkane_class == "standard polar" else "non-polar"
        message = f"In MZmine's library search, set the RI column type to {kind}, or it will not find these RIs."
        return [Finding("info", "column_type", message)]
    return []


def index_field(ri: float, phase_class: str | None, format: str) -> tuple[str, str]:
    """The key and value by which a format states an RI."""
    prefix = _CLASSES.get(format, {}).get(phase_class or "")
    return _KEYS.get(format, "Retention_index"), f"{prefix}={number(ri)}" if prefix else number(ri)


def _fields(entry: Entry, format: str) -> Fields:
    key, ri = index_field(entry.ri, entry.alkane_class, format)
    return {
        "Name": entry.name,
        "Synon": list(entry.own.synonyms),
        key: ri,
        "RetentionTime": entry.own.minutes,
        "QuantMass": entry.own.quantifier,
        "Formula": entry.own_formula,
        "ExactMass": entry.own_mass,
        "CAS#": entry.cas,
        "InChIKey": entry.inchikey,
        "InChI": entry.inchi,
        "SMILES": entry.smiles,
        "Comments": entry.comment(),
    }


def _with_own(fields: Fields, entry: Entry) -> list[Pair]:
    """The fields, and then the record's own."""
    return pairs(fields | entry.own.beside(fields) if entry.own.others else fields)


@lru_cache
def _in_capitals(key: str) -> str:
    return key.upper().replace("COMMENTS", "COMMENT")


def _for_msdial(pair: Pair) -> Pair:
    """Make a line safe for MS-DIAL: in ASCII, and with nothing that looks like a key but the line's own."""
    key, value = _key_for_msdial(pair[0]), in_ascii(pair[1])
    return key, _LIKE_A_KEY.sub(r"\1 :", value) if ":" in value and not _COMMENT.fullmatch(key) else value


@lru_cache(maxsize=4096)
def _key_for_msdial(key: str) -> str:
    key = in_ascii(key)
    return key if _OWN_KEY.fullmatch(key) else _LIKE_A_KEY.sub(r"\1 :", f"{key}:").removesuffix(":")


def _strongest(lines: str, most: int) -> str:
    """Keep the lines of the `most` intense peaks, and none below m/z 1, at which Lib2NIST stops."""
    peaks = _BELOW_ONE.sub("", f"\n{lines}")[1:] or lines
    if peaks.count("\n") < most:
        return peaks
    listed = peaks.split("\n")
    by_height = sorted(range(len(listed)), key=lambda place: -float(listed[place].split()[1]))
    return "\n".join(listed[place] for place in sorted(by_height[:most]))


def _record(fields: Iterable[Pair], peaks: str) -> str:
    count = peaks.count("\n") + 1
    return "\n".join([*map(": ".join, fields), f"Num Peaks: {count}", peaks, "\n"])
