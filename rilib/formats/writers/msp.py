"""MSP, in a dialect for each program that reads it."""

import re

from rilib.formats.writers.entry import Entry, in_ascii, number, one_line
from rilib.model.errors import Finding
from rilib.model.message import parameter

Fields = dict[str, object]

NIST_RECORDS = 65_535
NIST_CLASSES = {"semi-standard non-polar": "SemiStdNP", "standard non-polar": "StdNP", "standard polar": "StdPolar"}
_NIST_PEAKS, _NIST_NAME, _NIST_COMMENT, _NIST_FORMULA = 800, 511, 1023, 23
_CLASSES = {"msp-nist": NIST_CLASSES, "msp-mzmine": NIST_CLASSES | {"standard polar": "Polar"}}
_KEYS = {"msp-msdial": "RETENTIONINDEX", "msl": "RI"}
_LIKE_A_KEY = re.compile(r"(RI|RT|index|time|peaks):", re.IGNORECASE)


def plain(entry: Entry) -> str:
    """The spelling that MS-DIAL, MZmine and matchms all accept."""
    return in_ascii(_record(_fields(entry, "msp") | {"Name": _keyless(entry.name)}, entry.peaks))


def nist(entry: Entry) -> str:
    """Within Lib2NIST's limits. It takes the RI from between bars in the comment.

    NIST draws the structure that a record's identifiers name, so a derivative has its parent's only in the comment.
    """
    parents = dict.fromkeys(["InChIKey", "InChI", "SMILES"]) if entry.derivative else {}
    comment = entry.comment(inchikey=entry.inchikey if entry.derivative else None)
    fields = _fields(entry, "msp-nist") | {
        "Name": in_ascii(entry.name)[:_NIST_NAME],
        "Formula": entry.own_formula if len(entry.formula or "") <= _NIST_FORMULA else None,
        "CAS#": entry.own_cas,
        **parents,
        "Comments": f"|RI:{number(entry.ri)}| {in_ascii(comment)}"[:_NIST_COMMENT],
    }
    return in_ascii(_record(fields, _strongest(entry.peaks, _NIST_PEAKS)))


def msdial(entry: Entry) -> str:
    fields = _fields(entry, "msp-msdial") | {"Name": _keyless(entry.name)}
    return in_ascii(_record({key.upper().replace("COMMENTS", "COMMENT"): fields[key] for key in fields}, entry.peaks))


def mzmine(entry: Entry) -> str:
    return _record(
        {key.replace("CAS#", "CAS"): value for key, value in _fields(entry, "msp-mzmine").items()}, entry.peaks
    )


def matchms(entry: Entry) -> str:
    """Every fact has a key of its own, and so becomes metadata."""
    said = entry.conditions | {"Comments": None, "placeholder_peak": None if entry.spectrum else "yes"}
    return _record(_fields(entry, "msp-matchms") | said, entry.peaks)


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
        key: ri,
        "Formula": entry.own_formula,
        "ExactMass": number(entry.exact_mass) if entry.exact_mass and entry.own_formula else None,
        "CAS#": entry.cas,
        "InChIKey": entry.inchikey,
        "InChI": entry.inchi,
        "SMILES": entry.smiles,
        "Comments": entry.comment(),
    }


def _keyless(name: str) -> str:
    """MS-DIAL 4 takes `RI:` or `RT:` anywhere in a line for a key."""
    return _LIKE_A_KEY.sub(r"\1 :", in_ascii(name))


def _strongest(peaks: list[str], most: int) -> list[str]:
    """Lib2NIST also stops at an m/z below 1."""
    peaks = [peak for peak in peaks if not peak.startswith(("0:", "0.", "."))] or peaks
    if len(peaks) <= most:
        return peaks
    by_height = sorted(range(len(peaks)), key=lambda place: -float(peaks[place].partition(":")[2]))
    return [peaks[place] for place in sorted(by_height[:most])]


def _record(fields: Fields, peaks: list[str]) -> str:
    lines = "".join([f"{key}: {one_line(value)}\n" for key, value in fields.items() if value is not None])
    pairs = "\n".join(peaks).replace(":", "\t")
    return f"{lines}Num Peaks: {len(peaks)}\n{pairs}\n\n"
