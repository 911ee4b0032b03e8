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
        **entry.conditions,
        "placeholder_peak": None if entry.spectrum else "yes",
        "SYNON": " ; ".join(entry.own.synonyms) or None,
        "COMMENT": entry.own.comment,
    }
    others = {key.replace(" ", "_"): " ; ".join(values) for key, values in entry.own.beside(fields).items()}
    lines = [in_ascii(f"{key.upper()}={value}") for key, value in pairs(fields | others)]
    peaks = [peak.replace(":", " ") for peak in entry.peaks]
    return "\n".join(["BEGIN IONS", *lines, *peaks, "END IONS"]) + "\n\n"
