"""SD files: a drawing of the compound, without its derivative, and then the fields."""

from rilib.formats.writers.entry import Entry, in_ascii, number, pairs

_NO_ATOMS = "\n     rilib          2D\n\n  0  0  0  0  0  0  0  0  0  0999 V2000\nM  END\n"
_MARKUP = ("$$$$", ">", "M  ")  # a value that begins so would end the record or start a field, and gets a space first
_TITLE = 80


def record(entry: Entry) -> str:
    fields = {
        "name": entry.name,
        "ri": number(entry.ri),
        **entry.conditions.fields,
        "cas": entry.cas,
        "formula": entry.formula,
        "inchikey": entry.inchikey,
        "inchi": entry.inchi,
        "smiles": entry.smiles,
        "retention_time": entry.own.minutes,
        "quantmass": entry.own.quantifier,
        "synon": list(entry.own.synonyms),
        "comment": entry.own.comment,
    }
    texts: dict[str, str] = {}
    for key, value in pairs(fields | entry.own.beside(fields)):  # a repeated key gives further lines
        key, line = key.upper(), f" {value}" if value.startswith(_MARKUP) else value
        texts[key] = "\n".join(filter(None, [texts[key], line])) if key in texts else line
    if entry.spectrum:
        texts["MASS SPECTRAL PEAKS"] = entry.peak_lines(" ")
    data = "".join([f"> <{key}>\n{text}\n\n" for key, text in texts.items()])
    return f"{in_ascii(texts['NAME'])[:_TITLE]}{_drawing(entry.smiles)}{data}$$$$\n"


def _drawing(smiles: str | None) -> str:
    """A mol block whose first line, the title, is empty."""
    if not smiles:
        return _NO_ATOMS
    from rdkit import Chem, rdBase

    with rdBase.BlockLogs():
        molecule = Chem.MolFromSmiles(smiles)
        return str(Chem.MolToMolBlock(molecule)) if molecule else _NO_ATOMS
