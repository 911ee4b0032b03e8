"""Fields that libraries tuck inside other fields: in comments, synonyms, sub-tags and composite names."""

import re
from collections.abc import Iterable, Iterator

COMMENTS = ("comment", "comments")

_CLASS_IN_COMMENT = re.compile(r"(?<!\w)(?:SemiStdNP|StdNP|StdPolar|Any)=\d[\d./]*")
_PAIR_IN_COMMENT = re.compile(r'"([^"=]+)=([^"]*)"|\b(\w+)=(?:"([^"]*)"|(.*?)(?=[;,]?\s+\w+=|; |[|"\n]|;?$))')
_PAIR_ON_A_LINE = re.compile(r"^([\w ]+)=(.*)$", re.MULTILINE)
_RI_IN_COMMENT = re.compile(r"(?:^|\||[;,] )(?:RI|Retention[ _]index): ?(\d+(?:[.,]\d+)?)", re.IGNORECASE)
_DERIVATIVE_IN_COMMENT = re.compile(r"\|\[(\d[^\]]*(?:TMS|MEOX)[^\]]*)\]", re.IGNORECASE)
_BESIDE_CAS = re.compile(r"((?<=\[)(?!CAS)\w+|NIST#)[\]:] *([^\s[;]+)")  # [KEGG] C00198, or NIST#: 7
_WITH_SUBTAG = ("AC$CHROMATOGRAPHY", "AC$ANALYTICAL_CONDITION", "AC$MASS_SPECTROMETRY", "CH$LINK", "MS$FOCUSED_ION")
_GOLM_TAG = re.compile(r"((?:RI|MST|METB|GMD)\b[A-Za-z0-9 ]*): *(.*)")
_GOLM_NAME = re.compile(r"(?:M\d{6}|NA)_A\d{6}\S*?_(?:NA_)?([\d.,]+|NA)_([A-Z]+)_([A-Z0-9]+)_([A-Z]+)_(.+)")
_GOLM_FLAG = re.compile(r"RI ([A-Z0-9]+) ([A-Z]+)")
_GOLM_PHASES = {"VAR5": "VF-5ms", "MDN35": "MDN-35"}

Pair = tuple[str, str, bool]  # key, value, and whether it was only an aside


def pairs(fields: Iterable[tuple[str, str]]) -> Iterator[Pair]:
    """A record's own fields, and then its asides, which count only where the record says nothing better."""
    asides: list[tuple[str, str]] = []
    for key, value in fields:
        upper = key.upper()
        if key.lower() in COMMENTS:
            asides += _in_comment(value)
        elif upper in _WITH_SUBTAG:
            key, _, value = value.partition(" ")
        elif upper.startswith("SYNON") and (tagged := _GOLM_TAG.fullmatch(value)):
            key, value = tagged.groups()
        elif upper.startswith("SYNON") and value.startswith("$:"):  # NIST's numbered tags
            key, value = ("InChIKey", value[4:]) if value.startswith("$:28") else ("NIST tag", value)
        elif upper.startswith("CAS"):
            yield from ((tag, number, False) for tag, number in _BESIDE_CAS.findall(value))
            value = value.partition("NIST#")[0].rstrip("; ")
        elif upper == "NAME" and (golm := _GOLM_NAME.fullmatch(value)):
            value = golm[5]
            asides += [("RI", golm[1]), *_golm_method(golm[3], golm[4], golm[2])]
        if flag := _GOLM_FLAG.fullmatch(key) if value in ("PRED", "TRUE") else None:
            asides += _golm_method(flag[1], flag[2], value)
        else:
            yield "Synon" if key in ("MST N", "METB N") else key, value.strip(), False
    for key, value in asides:
        yield key, value.strip(), True


def _in_comment(comment: str) -> list[tuple[str, str]]:
    found = [("RI", ri) for ri in _RI_IN_COMMENT.findall(comment)[:1]]
    found += [("derivative", derivative) for derivative in _DERIVATIVE_IN_COMMENT.findall(comment)]
    if by_class := _CLASS_IN_COMMENT.findall(comment):
        found.append(("RI", " ".join(by_class)))
    if "\n" in comment:
        return found + _PAIR_ON_A_LINE.findall(comment)
    return found + [(each[0] or each[2], each[1] or each[3] or each[4]) for each in _PAIR_IN_COMMENT.findall(comment)]


def _golm_method(column: str, markers: str, flag: str) -> list[tuple[str, str]]:
    return [
        ("phase", _GOLM_PHASES.get(column, "")),
        ("scale", "alkane" if markers == "ALK" else ""),
        ("origin", "estimated" if flag == "PRED" else ""),
    ]
