"""The library table of GNPS's Kovats filter, which looks hits up by InChI among the rows called non-polar."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from rilib.formats.output import write_rows
from rilib.formats.writers.entry import Entry, in_ascii, one_line
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, command

_COLUMNS = ("name", "CAS", "INCHI", "ki_nonpolar_average", "polarity", "phase", "regime", "tolerance", "n_sources")


def write_library(path: Path, entries: Iterable[Entry]) -> tuple[int, list[Finding]]:
    """Write entries of one phase family and scale. Return how many were written, and what the user must be told.

    An entry is written only if its InChI means it alone. GNPS would take a derivative's RI for its parent's, and give
    that of a row without an InChI to every hit without one.
    """
    entries = list(entries)
    if other := next((entry.scale for entry in entries if entry.scale != "alkane"), None):
        raise InputError(f"GNPS takes every RI for one on the alkane scale, and these are on the {other} scale.")
    uses = Counter(entry.inchi for entry in entries if not entry.derivative)
    found = [entry for entry in entries if entry.inchi and not entry.derivative and uses[entry.inchi] == 1]
    if entries and not found:
        message = "GNPS finds an RI by its InChI, and none of these analytes has one of its own."
        raise InputError(message + advice(" ", command("filter"), " also matches by name."), code="no_inchi")
    written, findings = write_rows(path, _COLUMNS, map(_row, found), ","), []
    if lacking := len(entries) - written:
        message = (
            f"{lacking:,} of {len(entries):,} analytes were left out: GNPS finds an RI by its InChI, and they have "
            "none of their own."
        )
        findings.append(Finding("warning", "no_inchi", message))
    if entries and "non-polar" not in entries[0].phase_class:
        message = f"GNPS reads only rows whose polarity says non-polar, and these are on {entries[0].phase_family}."
        message += advice(" ", command("filter"), " works on any phase.")
        findings.append(Finding("warning", "not_non_polar", message))
    return written, findings


def _row(entry: Entry) -> tuple[object, ...]:
    identity = (in_ascii(one_line(entry.name)), entry.cas, entry.inchi)
    return (*identity, entry.ri, entry.phase_class, entry.phase_family, entry.regime, entry.tolerance, entry.n_sources)
