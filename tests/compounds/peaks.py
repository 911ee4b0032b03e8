"""What the tests of peaks share."""

from collections import defaultdict

from rilib.store import measurements, session

US = {"source": "Us", "phase": "DB-5"}
WHY = {"reason": "Checked"}


def msp(*records):
    """A spectral library from (name, RI, InChIKey, the ion that tells its spectrum)."""
    return "".join(
        f"Name: {name}\n{f'InChIKey: {key}' if key else 'Comment: none'}\nRI: {ri}\nNum Peaks: 2\n73 99\n{ion} 999\n\n"
        for name, ri, key, ion in records
    )


def stored_values(library):
    with session.transaction(library._location) as db:
        return measurements.in_force(db)


def analytes(library):
    """The RIs of each analyte, by its name, which no other may have."""
    found = defaultdict(list)
    for value in stored_values(library):
        found[value.name, value.analyte_id].append(value.ri)
    assert len({name for name, _ in found}) == len(found)
    return {name: sorted(own) for (name, _), own in found.items()}
