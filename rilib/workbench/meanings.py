"""What a column can be taken for, in the words and the order of the list above it."""

from rilib.formats.reading import NUMBER_FIELDS, TEXT_FIELDS

_USUAL_MEANINGS = {
    "name": "Compound",
    "ri": "RI",
    "rt_min": "Retention time",
    "cas": "CAS number",
    "phase": "Phase",
    "source": "Source",
    "method": "Method",
    "run": "Run",
    "acquired_at": "Date",
    "library_ri": "Quoted RI",
    "smiles": "SMILES",
    "inchi": "InChI",
    "inchikey": "InChIKey",
    "doi": "DOI",
    "rt2_s": "Second time",
    "scan": "Peak number",
    "mz": "Accurate mass",
    "temperature_c": "Temperature",
}
MEANINGS = _USUAL_MEANINGS | {
    name: name.replace("_", " ").capitalize()
    for name in sorted({*TEXT_FIELDS, *NUMBER_FIELDS} - {*_USUAL_MEANINGS, "problem"})
}
