"""Turn a spectral library's records of `key: value` fields into rows, whatever the file's format.

A record may keep its RI in a field of its own, or inside a comment, a synonym, a sub-tag or a composite name. A field
that is found inside another is called an *aside*, and counts only where the record says nothing better.
"""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

import pandas as pd

from rilib import progress
from rilib.chemistry.phases.catalogue import find_phase
from rilib.formats import field_values, size_limits
from rilib.formats.cells import headers, terms, words
from rilib.formats.document import Document
from rilib.formats.libraries.record import Record
from rilib.formats.reading import Reading
from rilib.formats.tables import columns
from rilib.model.errors import Finding
from rilib.model.message import parameter
from rilib.model.options import ReadOptions, Unit
from rilib.model.wording import counted, first_few

COMMENTS = ("comment", "comments")

_PAIR_IN_COMMENT = re.compile(r'"([^"=]+)=([^"]*)"|\b(\w+)=(?:"([^"]*)"|(.*?)(?=[;,]?\s+\w+=|; |[|"\n]|;?$))')
_PAIR_ON_A_LINE = re.compile(r"^([\w ]+)=(.*)$", re.MULTILINE)
_WORD_BEFORE_RI = re.compile(r"(?i)(?<![^\s;,|(])([a-z]+)\.? ([LK]?RI|KI|index)=")
_RI_IN_COMMENT = re.compile(r"(?:^|\||[;,] )(?:RI|Retention[ _]index): ?(\d+(?:[.,]\d+)?)", re.IGNORECASE)
_DERIVATIVE_IN_COMMENT = re.compile(r"\|\[(\d[^\]]*(?:TMS|MEOX)[^\]]*)\]", re.IGNORECASE)
_BESIDE_CAS = re.compile(r"((?<=\[)(?!CAS)\w+|NIST#)[\]:] *([^\s[;]+)")  # [KEGG] C00198, or NIST#: 7
_WITH_SUBTAG = ("AC$CHROMATOGRAPHY", "AC$ANALYTICAL_CONDITION", "AC$MASS_SPECTROMETRY", "CH$LINK", "MS$FOCUSED_ION")
_MASSBANK_GROUP = re.compile(r"^(?:[A-Z]{2}\$\w+:|CH\$(?!IUPAC))")  # as other programs put it before a key
_GOLM_TAG = re.compile(r"((?:RI|MST|METB|GMD)\b[A-Za-z0-9 ]*): *(.*)")
_GOLM_NAME = re.compile(r"(?:M\d{6}|NA)_A\d{6}\S*?_(?:NA_)?([\d.,]+|NA)_([A-Z]+)_([A-Z0-9]+)_([A-Z]+)_(.+)")
_GOLM_FLAG = re.compile(r"RI ([A-Z0-9]+) ([A-Z]+)")
_GOLM_PHASES = {"VAR5": "VF-5ms", "MDN35": "MDN-35"}

Pair = tuple[str, str, bool]  # key, value, and whether it was only an aside

_TEXT = frozenset(
    {"name", "synonyms", "cas", "inchi", "inchikey", "smiles", "formula", "derivative", "peak_label", "citation"}
    | {"doi", "licence", "phase", "scale", "regime", "origin", "compiled_n", "compiled_sd"}
)
# Fields that are kept as typed too, since an export would not otherwise have them. None stands for any unknown key.
_KEPT = frozenset({None, "phase", "citation", "doi", "licence", "library_ri"})
_SHAPE = re.compile(r"(?i)num(?:ber of)?[ _.]*peak|npeaks|PK\$|npoints|end$")  # keys that only lay a record out
# Keys that give one of these fields only if their value is a term for it. An "origin" may be the sample's.
_BY_TERM = {
    "origin": ("origin",),
    **dict.fromkeys(("ritype", "ridatatype", "retentionindextype"), ("scale", "origin", "regime")),
    **dict.fromkeys(("programtype", "gradientprogramtype"), ("regime",)),
}
_IONISATION_KEY = re.compile(r"(?i)\W?(?:AC\$)?(?:ioni[sz]ation(?:[ _]?(?:mode|type))?|instrument[ _]?type):?")
_EI = re.compile(r"(?i)(?<![a-z])EI(?![a-z])|electron[ -](?:impact|ioni)")
_OTHER_IONISATION = re.compile(r"(?i)(?<![a-z])(?:[PN]I?CI|CI|APCI|APPI|ESI|FI)(?![a-z])|chemical ioni")
_PREDICTED = re.compile(r"(?i)pred|estim")
_LEADING_NUMBER = re.compile(r"\d+(?:[.,]\d+)?(?: *(?:min|sec|s)\b)?")
_as_json = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode

Row = dict[str, str]


class _Index(NamedTuple):
    """One RI that a record states. The lowest rank wins."""

    rank: int
    about: Row


@dataclass
class _Keys:
    """What the user has said of a file's keys, and what has become of them so far."""

    chosen: Row  # key -> field
    settled: set[str]  # the fields that no other key gives
    used: Row = field(default_factory=dict)  # field -> its first key
    met: dict[str, bool] = field(default_factory=dict)  # key -> whether any record's was used
    not_ei: list[str] = field(default_factory=list)  # the ionisation of each record whose spectrum was left out

    def use(self, name: str, key: str) -> None:
        self.used.setdefault(name, key)
        self.met[key] = True


def read(
    document: Document, records: Iterable[Record], options: ReadOptions, *, format: str, unit: Unit | None = None
) -> Reading:
    """Make a Reading with a row for each record, or for each phase that a record has an RI on."""
    wanted = columns.wanted(options)
    keys = _Keys({headers.key(key): name for name, key in wanted.items()}, {*wanted, *columns.declined(options)})
    lines, rows = [], []
    with progress.counting("Reading the lines", document.text.count("\n")) as count:
        for record in records:
            for row in _rows(record, keys):
                lines.append(record.line)
                rows.append(row)
            size_limits.require_within(len(rows), size_limits.ROWS, "records", document.file)
            count.reach(record.line)
    for name, key in wanted.items():
        if name not in keys.used:
            message = f"No record has the key {key!r} that " + parameter("column") + " names."
            raise document.refusal("no_column", message)
    typed = pd.DataFrame(rows, index=pd.Index(lines, dtype=int), dtype="str")
    typed = typed.drop(columns=list(columns.declined(options)), errors="ignore")
    if "ri" not in typed:
        typed["ri"] = pd.Series("", index=typed.index, dtype="str")
    files = typed.pop("file") if "file" in typed else None
    kept = typed.pop("kept").reset_index(drop=True) if "kept" in typed else None
    reading = field_values.interpret(
        document, typed, options, format=format, kind="values", unit=unit, columns=keys.used
    )
    unused = tuple(key for key, is_used in keys.met.items() if not is_used and key.lower() not in COMMENTS)
    findings = (*reading.findings, *_spectra_left(document, keys.not_ei))
    reading = replace(reading, unused=unused, record_fields=kept, findings=findings)
    return reading if files is None else replace(reading, rows=reading.rows.assign(file=files.array))


def _spectra_left(document: Document, not_ei: list[str]) -> list[Finding]:
    marks = first_few(map(repr, dict.fromkeys(not_ei)), 3)
    message = f"rilib uses only electron-ionisation spectra. Of {counted(len(not_ei), 'record')} marked {marks}, "
    message += "all but the spectrum was read."
    return [document.finding("warning", "not_ei", message)] if not_ei else []


def _rows(record: Record, keys: _Keys) -> Iterator[Row]:
    row = dict(record.known)
    indices: list[_Index] = []
    synonyms: list[str] = []
    kept: list[tuple[str, str]] = []
    for key, value, aside in pairs((each.key, each.value) for each in record.fields):
        name, rank, about = _meaning(key)
        if keys.chosen and headers.key(key) in keys.chosen:
            name, rank = keys.chosen[headers.key(key)], -1
        elif name == "by term":
            name, value = _term(key, value)
        elif name == "ionisation":
            name = None
            if _OTHER_IONISATION.search(value) and not _EI.search(value):
                keys.not_ei += [value] if row.get("spectrum") else []
                row["spectrum"] = ""
                continue
        if rank >= 0 and name in keys.settled:
            name = None
        if (name is None and aside) or not words.plain(value) or _lays_out(key):
            continue
        if not aside and (name in _KEPT or (name == "ri" and rank > 1)):  # such an RI is predicted, or on another scale
            kept.append((key, value))
        if name is None:
            keys.met.setdefault(key, False)
            continue
        keys.use(name, key)
        if name == "ri":
            indices += _indices(value, rank + 2 if aside else rank, dict(about), aside=aside)
        elif name == "synonyms" or (name == "name" and "name" in row and not aside):
            synonyms.append(value)
        elif name == "rt_min":
            time = _LEADING_NUMBER.match(value) if aside else None
            if time or not aside:
                row.setdefault(name, (time[0] if time else value) + dict(about).get("unit", ""))
        elif name == "origin" and headers.key(key) == "riorigin":  # a bare "origin" may be the sample's
            row[name] = value
        elif name != "name" or not aside:
            row.setdefault(name, value)
    if record.fallback_name and "name" not in row and "name" not in keys.settled:
        row["name"] = record.fallback_name.value
        keys.use("name", record.fallback_name.key)
    if synonyms:
        row["synonyms"] = "\n".join(each for each in dict.fromkeys(synonyms) if each != row.get("name"))
    row["kept"] = _as_json(kept)
    yield from _row_per_index(row, indices)


def pairs(fields: Iterable[tuple[str, str]]) -> Iterator[Pair]:
    """Yield a record's own fields, and then the asides that are found inside them."""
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
    if by_class := terms.classes_in_comment(comment):
        found.append(("RI", by_class))
    if "I=" in comment or "ndex=" in comment:
        comment = _WORD_BEFORE_RI.sub(_as_one_key, comment)
    if "\n" in comment:
        return found + _PAIR_ON_A_LINE.findall(comment)
    return found + [(each[0] or each[2], each[1] or each[3] or each[4]) for each in _PAIR_IN_COMMENT.findall(comment)]


def _as_one_key(found: re.Match[str]) -> str:
    """Join a word to the key after it if that changes its meaning, as in "predicted RI=", "Lee RI=" or "delta RI="."""
    word, key = found.groups()
    name, _, about = meaning = _meaning(f"{word} {key}")
    differs = name and meaning != _meaning(key) and "phase" not in dict(about)
    return f"{word}_{key}=" if differs or headers.says(word, "difference") else found[0]


def _golm_method(column: str, markers: str, flag: str) -> list[tuple[str, str]]:
    return [
        ("phase", _GOLM_PHASES.get(column, "")),
        ("scale", "alkane" if markers == "ALK" else ""),
        ("origin", "estimated" if flag == "PRED" else ""),
    ]


def _term(key: str, value: str) -> tuple[str | None, str]:
    """Find the field that the value is a term for. A scale may be one of its words, as in "based on 9 n-alkanes"."""
    fields = _BY_TERM[headers.key(_MASSBANK_GROUP.sub("", key))]
    readings = [(name, value) for name in fields] + [("scale", word) for word in value.split() if "scale" in fields]
    return next(((name, term) for name, term in readings if terms.stated(name, term)), (None, value))


@lru_cache(maxsize=4096)
def _lays_out(key: str) -> bool:
    return not key or bool(_SHAPE.match(key))


@lru_cache(maxsize=4096)
def _meaning(key: str) -> tuple[str | None, int, tuple[tuple[str, str], ...]]:
    """The field that a key gives, its rank, and what else the key says: a unit, a phase, a scale.

    For "by term" and "ionisation", it takes the value to tell.
    """
    key = _MASSBANK_GROUP.sub("", key)
    if headers.key(key) in _BY_TERM:
        return "by term", 1, ()
    if _IONISATION_KEY.fullmatch(key):
        return "ionisation", 1, ()
    for each in headers.meanings(key):
        if each.field in _TEXT and (each.rank == 1 or each.field != "name"):
            return each.field, each.rank, ()
        if each.field == "rt_min" and each.rank == 1:
            return each.field, 1, (("unit", headers.unit_of(key) or ""),)
        if each.field == "temperature_c" and each.rank == 1:  # a bare "temperature" may be the ion source's
            return each.field, 1, ()
        if each.field == "library_ri":
            return ("ri", 9, (("origin", "estimated"),)) if _PREDICTED.search(key) else ("library_ri", 1, ())
        if each.field == "ri" and each.rank == 1:
            return ("ri", 2, (("scale", scale),)) if (scale := headers.scale_of(key)) else ("ri", 1, ())
        if each.field == "ri" and each.qualifier:
            phase = terms.CLASSES.get(each.qualifier.lower()) or (find_phase(each.qualifier) and each.qualifier)
            return ("ri", 1, (("phase", phase),)) if phase else (None, 0, ())
    return None, 0, ()


def _indices(value: str, rank: int, about: Row, *, aside: bool) -> list[_Index]:
    if by_class := terms.indices_by_class(value):
        return [_Index(rank, about | {"ri": ri} | ({"class": phase} if phase else {})) for phase, ri in by_class]
    number = _LEADING_NUMBER.match(value)
    if (aside and not number) or re.fullmatch(r"(?:-1|0)(?:[.,]0*)?", value):
        return []
    if not (aside and number):
        return [_Index(rank, about | {"ri": value})]
    is_predicted = _PREDICTED.match(value[number.end() :].lstrip(" ([,"))
    return [_Index(rank, about | {"ri": number[0]} | ({"origin": "estimated"} if is_predicted else {}))]


def _row_per_index(row: Row, indices: list[_Index]) -> Iterator[Row]:
    """Yield a row for each phase, with its best-ranked RI. A record's own column outranks its only RI's class."""
    if not indices:
        yield row
        return
    rank = min(each.rank for each in indices)
    best = [each.about for each in indices if each.rank == rank]
    by_class = [each.about for each in indices if "class" in each.about]
    if len(best) == 1 and any(_same(each["ri"], best[0]["ri"]) for each in by_class):
        best = by_class  # the plain RI repeats one of them
    by_phase: dict[str, Row] = {}
    for about in best:
        first = by_phase.setdefault(about.get("phase") or about.get("class", ""), about)
        if not _same(first["ri"], about["ri"]):
            first["problem"] = f"This record has two RIs, {first['ri']} and {about['ri']}. Remove one."
    for phase, about in by_phase.items():
        own = {name: value for name, value in about.items() if name != "class"}
        if phase and (len(by_phase) > 1 or "phase" not in row):
            own["phase"] = phase
        yield row | own


def _same(first: str, second: str) -> bool:
    first, second = ((terms.compiled(each) or [each])[0] for each in (first, second))
    try:
        return abs(float(first.replace(",", ".")) - float(second.replace(",", "."))) <= 0.5
    except ValueError:
        return first == second
