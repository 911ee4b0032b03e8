"""SD files: a structure drawing, then `> <KEY>` fields, up to `$$$$`."""

import re
from collections.abc import Iterator

from rilib.formats.cells import headers, spectra
from rilib.formats.document import Document
from rilib.formats.libraries import record_fields
from rilib.formats.libraries.record_fields import Field, Record
from rilib.formats.reading import Reading
from rilib.model.options import ReadOptions

_TAG = re.compile(r"^>[^<\n]*<([^>\n]+)>.*\n((?:.*\S.*\n?)*)", re.MULTILINE)
_END = re.compile(r"^\$\$\$\$.*\n?", re.MULTILINE)


def recognises(document: Document) -> bool:
    """Whether it has a structure drawing, and is not a JCAMP-DX record that holds one."""
    drawing = document.line_with(r"V[23]000\s*$|^M  END|^\$\$\$\$")
    return bool(drawing) and not 0 < document.line_with("^##TITLE=") < drawing


def read(document: Document, options: ReadOptions) -> Reading:
    return record_fields.read(document, _split(document.text), options, format="SDF")


def _split(text: str) -> Iterator[Record]:
    line = 1
    for entry in _END.split(text):
        if entry.strip():
            yield _record(entry, line)
        line += entry.count("\n") + 1


def _record(entry: str, line: int) -> Record:
    record = Record(line, line + entry.count("\n"))
    given = set()
    for tag in _TAG.finditer(entry):
        sure = {each.field for each in headers.meanings(tag[1]) if each.rank == 1}
        given |= sure if tag[2].strip() else set()
        if "spectrum" not in sure:
            record.fields.append(Field(tag[1], tag[2].strip(), line + entry.count("\n", 0, tag.start())))
        elif spectrum := spectra.from_text(tag[2]) or spectra.from_annotated(tag[2]):
            record.known["spectrum"] = spectrum
    title = entry.partition("\n")[0].strip()
    if title and "name" not in given:
        record.known["name"] = title
    if not given & {"inchi", "smiles"} and (smiles := _smiles(entry.partition("M  END")[0] + "M  END\n")):
        record.known["smiles"] = smiles
    return record


def _smiles(drawing: str) -> str | None:
    from rdkit import Chem, rdBase

    with rdBase.BlockLogs():
        try:
            molecule = Chem.MolFromMolBlock(drawing)
            return str(Chem.MolToSmiles(molecule)) if molecule else None
        except (RuntimeError, ValueError):
            return None
