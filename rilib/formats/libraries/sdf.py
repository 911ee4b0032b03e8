"""SD files: a structure drawing, then `> <KEY>` fields, up to `$$$$`.

NIST's programs write drawings of the oldest kind, with no version and no `M  END`.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from rilib.formats.cells import headers, words
from rilib.formats.document import Document
from rilib.formats.libraries import msp, record_fields
from rilib.formats.libraries.record import Field, Record
from rilib.formats.reading import Reading
from rilib.model.errors import Finding
from rilib.model.options import ReadOptions

_TAG = re.compile(r"^>[^<\n]*<([^>\n]+)>.*\n((?:(?!>[^<\n]*<[^>\n]+>).*\S.*\n?)*)", re.MULTILINE)
_END = re.compile(r"^\$\$\$\$.*\n?", re.MULTILINE)
_COUNTS = re.compile(r"[ \d]{2}\d[ \d]{2}\d[ \d]*(?:V[23]000\s*)?")  # of atoms and bonds, below three lines of header
_ATOM = r"^(?: *-?\d+\.\d{4}){3} [A-Z][a-z ]{2} 0  \d"
_OTHER_NAME = re.compile("(?:common|generic|preferred|trivial|(iupac))name$")
_FULL_LINE = (80, 200)  # characters, at which programs break a long value


def recognises(document: Document) -> bool:
    """Whether it has a structure drawing, and is not a JCAMP-DX record that holds one."""
    drawing = document.line_with(rf"V[23]000\s*$|^M  END|^\$\$\$\$|{_ATOM}")
    return bool(drawing) and not 0 < document.line_with("^##TITLE=") < drawing


def read(document: Document, options: ReadOptions) -> Reading:
    unread: list[Finding] = []
    reading = record_fields.read(document, _split(document, unread), options, format="SDF")
    return replace(reading, findings=(*reading.findings, *unread))


def _split(document: Document, unread: list[Finding]) -> Iterator[Record]:
    """Yield the records, and add a finding to `unread` for each drawing that gives no structure."""
    line, entries = 1, _END.split(document.text)
    for number, entry in enumerate(entries, 1):
        if entry.strip():
            record = Record(line, line + entry.count("\n"))
            title, drawing = _title_and_drawing(entry)
            given = _add_fields(record, entry)
            _add_name(record, title)
            if drawing and not given.keys() & {"inchi", "smiles"}:
                if (smiles := _smiles(drawing, given.get("inchikey"))) is None:
                    message = "This drawing is no valid structure, and was left out. The rest of the record was read."
                    unread.append(document.finding("warning", "no_structure", message, line))
                record.known |= {"smiles": smiles} if smiles else {}
            if number == len(entries) and record.fields and not entry.endswith("\n\n"):
                record.cut_short("$$$$")
            yield record
        line += entry.count("\n") + 1


def _title_and_drawing(entry: str) -> tuple[str, str]:
    """Find the drawing by its line of counts, since editors add and remove empty lines above it."""
    first_tag = _TAG.search(entry)
    lines = ["", "", "", *entry[: first_tag.start() if first_tag else None].partition("M  END")[0].rstrip().split("\n")]
    found = [at for at, line in enumerate(lines[:12]) if _COUNTS.fullmatch(line)]
    start = 3 if 6 in found or not found else found[0] - 3
    return lines[start].strip(), "\n".join([*lines[start:], "M  END\n"]) if lines[start + 3 :] else ""


def _add_fields(record: Record, entry: str) -> dict[str, str]:
    """Add the fields and the spectrum to a record, and return the values of those whose meaning is sure."""
    given: dict[str, str] = {}
    peaks, count = "", None
    for tag in _TAG.finditer(entry):
        key, value, line = tag[1], tag[2].strip(), record.line + entry.count("\n", 0, tag.start())
        sure = {each.field for each in headers.meanings(key) if each.rank == 1}
        given |= dict.fromkeys(sure, value) if words.plain(value) else {}
        if msp.is_peak_count(key):
            count = Field(key, value, line + 1)
        elif "spectrum" in sure and value[:5].lower() == "name:":  # NIST's programs can put a whole MSP record here
            inner = next(msp.split(value))
            record.fields += [each._replace(line=line + each.line) for each in inner.fields]
            record.known |= inner.known
        elif "spectrum" in sure:
            peaks = value if words.plain(value) else ""
        else:
            record.fields += [Field(key, each, line) for each in (_names(value) if "name" in sure else [value])]
    if peaks:
        record.add_spectrum(peaks, count)
    return given


def _names(value: str) -> list[str]:
    """Split a value into a name for each line. After a full line, the name goes on."""
    return "".join(line if len(line) in _FULL_LINE else line + "\n" for line in value.split("\n")).splitlines()


def _add_name(record: Record, title: str) -> None:
    """Choose a name for a record without a NAME: a common name, or else the title, or else the systematic name."""
    others = [(each, found) for each in record.fields if (found := _OTHER_NAME.search(headers.key(each.key)))]
    common, systematic = ([each for each, found in others if bool(found[1]) == iupac] for iupac in (False, True))
    record.fall_back_on(*common, Field("title", title, record.line), *systematic)


def _smiles(drawing: str, inchikey: str | None) -> str | None:
    """The drawn structure; None if it is not valid, and "" if there is none to use.

    Every double bond is drawn one way or the other. The record's InChIKey, if any, says whether that was meant.
    """
    from rdkit import Chem, rdBase

    with rdBase.BlockLogs():
        try:
            if not (molecule := Chem.MolFromMolBlock(drawing)):
                return None
            stated = inchikey and words.identifier(inchikey)
            drawn = Chem.MolToInchiKey(molecule) if stated else ""
            if stated and drawn != stated and drawn[:14] == stated[:14]:
                Chem.RemoveStereochemistry(molecule)
                molecule.RemoveAllConformers()
                if Chem.MolToInchiKey(molecule) != stated:
                    return ""
            return str(Chem.MolToSmiles(molecule))
        except (RuntimeError, ValueError):
            return None
