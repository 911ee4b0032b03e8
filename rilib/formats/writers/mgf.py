"""MGF, in ASCII, with the keys that matchms and GNPS's libraries use."""

from rilib.formats.writers.entry import Entry, in_ascii, number, one_line

INDEX_KEY = "RETENTION_INDEX"


def record(entry: Entry) -> str:
    """Readers expect a PEPMASS, which an EI spectrum does not have: it is the molecule's mass, or 0 if not known."""
    fields = {
        "TITLE": entry.name,
        "NAME": entry.name,
        "PEPMASS": number(entry.exact_mass) if entry.exact_mass and entry.own_formula else 0,
        "SCANS": entry.analyte_id,
        INDEX_KEY: number(entry.ri),
        "FORMULA": entry.own_formula,
        "CAS": entry.cas,
        "INCHIKEY": entry.inchikey,
        "INCHI": entry.inchi,
        "SMILES": entry.smiles,
        **entry.conditions,
        "placeholder_peak": None if entry.spectrum else "yes",
    }
    lines = [f"{key.upper()}={in_ascii(one_line(value))}" for key, value in fields.items() if value is not None]
    peaks = [peak.replace(":", " ") for peak in entry.peaks]
    return "\n".join(["BEGIN IONS", *lines, *peaks, "END IONS"]) + "\n\n"
