"""The library table of GNPS's Kovats filter, which looks hits up by InChI among the rows called non-polar."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from rilib.formats.writers.entry import Entry, in_ascii, one_line
from rilib.formats.writers.table import write_rows
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, command

_COLUMNS = ("name", "CAS", "INCHI", "ki_nonpolar_average", "polarity", "phase", "regime", "tolerance", "n_sources")


def write_library(path: Path, entries: Iterable[Entry]) -> tuple[int, list[Finding]]:
    """Entries of one phase family and scale. Returns how many were written, and what the user must be told.

    An InChI is given only where it means one row: otherwise GNPS would take a derivative's RI for its parent's.
    """
    entries = list(entries)
    if other := next((entry.scale for entry in entries if entry.scale != "alkane"), None):
        raise InputError(f"GNPS takes every RI for one on the alkane scale, and these are on the {other} scale.")
    uses = Counter(entry.inchi for entry in entries if not entry.derivative)
    inchis = [entry.inchi if not entry.derivative and uses[entry.inchi] == 1 else None for entry in entries]
    rows = (
        (
            in_ascii(one_line(e.name)),
            e.cas,
            inchi,
            e.ri,
            e.phase_class,
            e.phase_family,
            e.regime,
            e.tolerance,
            e.n_sources,
        )
        for e, inchi in zip(entries, inchis, strict=True)
    )
    written, findings = write_rows(path, _COLUMNS, rows, ","), []
    if lacking := inchis.count(None):
        message = f"GNPS will not find {lacking:,} of {written:,} analytes: they have no InChI of their own."
        findings.append(Finding("warning", "no_inchi", message))
    if entries and "non-polar" not in entries[0].phase_class:
        message = f"GNPS reads only rows whose polarity says non-polar, and these are on {entries[0].phase_family}."
        message += advice(" ", command("filter"), " works on any phase.")
        findings.append(Finding("warning", "not_non_polar", message))
    return written, findings
