"""AMDIS MSL: ASCII, with whole masses and a base peak of 999."""

from rilib.formats.writers.entry import Entry, in_ascii, number, pairs

_PAIRS_ON_A_LINE = 5
_AMDIS_KEYS = ("RW", "RF", "RSN", "SOURCE")  # of a record's own fields; the others go into the comment


def record(entry: Entry) -> str:
    """Write one record. AMDIS tells compounds apart by CASNO, so a derivative or second peak gets an id there."""
    own = entry.own
    others: dict[str, object] = {"QI": own.quantifier, "Synon": list(own.synonyms), **own.beside({})}
    identifiers = {"cas": None if entry.own_cas else entry.cas, "inchikey": entry.inchikey, "smiles": entry.smiles}
    fields = {
        "NAME": entry.name,
        "FORM": entry.own_formula,
        "CASNO": entry.own_cas or f"RILIB-N{entry.analyte_id:04}",
        "RI": number(entry.ri),
        "RT": own.minutes,
        **{key: others.pop(key, None) for key in _AMDIS_KEYS},
        "COMMENT": entry.comment(identifiers, others),
    }
    peaks = _nominal(entry.peak_lines(" "))
    lines = list(map(":".join, pairs(fields)))
    lines.append(f"NUM PEAKS:{len(peaks):>4}")
    lines += [" ".join(peaks[at : at + _PAIRS_ON_A_LINE]) for at in range(0, len(peaks), _PAIRS_ON_A_LINE)]
    return in_ascii("\n".join(lines)) + "\n\n"


def _nominal(peaks: str) -> list[str]:
    """Round masses and scale to 999. As in GC-MS software, x.7 rounds up: hydrogen puts large ions above x.5."""
    summed: dict[int, float] = {}
    numbers = map(float, peaks.split())
    for exact, height in zip(numbers, numbers, strict=True):
        mass = int(exact + 0.3)
        summed[mass] = summed.get(mass, 0) + height
    base = max(summed.values())
    scaled = [(mass, round(999 * summed[mass] / base) if base else 0) for mass in sorted(summed)]
    return ["(%3d %4d)" % pair for pair in scaled if pair[1] or not base]  # noqa: UP031 (twice as quick)
