"""MGF, in ASCII, with the keys that matchms and GNPS's libraries use."""

from rilib.formats.writers.entry import Entry, in_ascii, number, pairs

INDEX_KEY = "RETENTION_INDEX"


def record(entry: Entry) -> str:
    """Write one record. Readers expect a PEPMASS, which EI spectra lack: it is the molecule's mass, or else 0."""
    fields = {
        "TITLE": entry.name,
        "NAME": entry.name,
        "PEPMASS": dict(entry.own.others).get("PEPMASS") or entry.own_mass or 0,
        "SCANS": entry.analyte_id,
        INDEX_KEY: number(entry.ri),
        "RTINSECONDS": entry.own.seconds,
        "QUANTMASS": entry.own.quantifier,
        "FORMULA": entry.own_formula,
        "CAS": entry.cas,
        "INCHIKEY": entry.inchikey,
        "INCHI": entry.inchi,
        "SMILES": entry.smiles,
        **entry.conditions.fields,
        "placeholder_peak": None if entry.spectrum else "yes",
        "SYNON": " ; ".join(entry.own.synonyms) or None,
        "COMMENT": entry.own.comment,
    }
    for key, values in entry.own.beside(fields).items():
        fields[key.replace(" ", "_")] = " ; ".join(values)
    lines = in_ascii("".join([f"{key.upper()}={value}\n" for key, value in pairs(fields)]))
    return f"BEGIN IONS\n{lines}{entry.peak_lines(' ')}\nEND IONS\n\n"
