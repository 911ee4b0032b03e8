"""What every reader returns, whatever the file's format."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal

import pandas as pd

from rilib.formats.arrays import Arrays
from rilib.model.errors import Finding
from rilib.model.options import Unit

Kind = Literal["ladder", "peaks", "values"]

TEXT_FIELDS = {
    "problem": "why the row is bad, with the remedy; an import refuses such rows",
    "name": "compound or marker name, as typed",
    "synonyms": "other names, one a line",
    "cas": "CAS number(s), as typed; rilib.chemistry parses them",
    "inchi": "InChI",
    "inchikey": "InChIKey",
    "smiles": "SMILES",
    "formula": "molecular formula",
    "derivative": "derivative, as typed",
    "peak_label": "which of a compound's peaks, such as major or syn",
    "source": "lab or publication",
    "citation": "the source's authors or citation",
    "doi": "the source's DOI",
    "licence": "the source's licence",
    "phase": "column, as typed, or one of NIST's three classes",
    "method": "name of the method",
    "scale": "alkane, fame, fiehn or lee, where the file states it or the values' size proves it",
    "regime": "programmed or isothermal, where the file says",
    "origin": "estimated, extrapolated, converted or transferred, where the file marks the RI as not measured",
    "obtained_from": "standard, sample or literature, as rilib's own exports say",
    "status": "in lower case; rilib's own exports mark values as excluded here",
    "run": "which injection (or detector signal) the row belongs to, in a file that holds several",
    "batch": "which batch or sequence the run belongs to",
    "acquired_at": "when the run was injected, ISO 8601",
    "operator": "who ran it",
    "scan": "scan or peak number; rows of a run that share it are rival hits for one peak",
    "spectrum": "mass spectrum, as 'mz:intensity mz:intensity'",
}
IDENTITY_FIELDS = ("name", "cas", "inchi", "inchikey", "smiles")  # any one says which compound a row is
NUMBER_FIELDS = {
    "position": "the run's place in its sequence",
    "rt_min": "retention time (first dimension), minutes",
    "rt2_s": "second-dimension time, seconds",
    "ri": "the measured or stated RI; for a marker, its index",
    "library_ri": "the RI that a vendor's library gives for the hit; never a measurement",
    "compiled_n": "in a compilation, the number of values that the RI sums up",
    "compiled_sd": "the deviation of those values",
    "carbon": "a marker's carbon number, where a column gives it",
    "temperature_c": "temperature of an isothermal oven, °C",
    "area": "peak area",
    "height": "peak height",
    "match": "spectral match factor, 0-1000",
    "mz": "accurate mass of the molecular ion",
    "asymmetry": "peak asymmetry",
    "tailing": "USP tailing factor",
    "resolution": "resolution from the nearest peak",
    "purity": "spectral purity, per cent",
}


@dataclass(frozen=True, eq=False)
class Reading:
    """A file's content, a row per peak, marker or value, in the file's order.

    `rows` has a RangeIndex, the integer column `line` (from 1), and those of TEXT_FIELDS (dtype str) and
    NUMBER_FIELDS (float) that the file has. Missing is NaN. `rt_min` is always in minutes: where neither the file, its
    format nor the user states the unit, `unit` is the reader's judgement from the numbers' size and `unit_assumed` is
    true. A folder of records also has the column `file`. `problem` has the dtype object, since a column of str may keep
    only the text of a Message.

    A reading is equal only to itself, and can serve as a key.
    """

    file: str  # the name, without its folder
    sha256: str
    format: str
    kind: Kind
    rows: pd.DataFrame
    encoding: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # field -> the header that it was read from
    later_blocks: tuple[Mapping[str, str], ...] = ()  # the same for each further block of a table side by side
    unused: tuple[str, ...] = ()  # the headers of the filled columns that became nothing
    unit: Unit | None = None
    unit_assumed: bool = False
    cells: pd.DataFrame | None = None  # a table's own columns as text, row for row beside `rows`
    record_fields: pd.Series | None = None  # of a library, row for row: the other keys and values, as JSON pairs
    findings: tuple[Finding, ...] = ()
    sheet: str | None = None  # of a workbook
    path: Path | None = None  # as it was given; None for pasted text

    @cached_property
    def arrays(self) -> Arrays:
        return Arrays.of(self.rows)

    def column(self, name: str) -> pd.Series:
        """One field of every row; all missing if the file does not have it."""
        if name in self.rows:
            return self.rows[name]
        text = object if name == "problem" else "str"
        return pd.Series(index=self.rows.index, dtype=float if name in NUMBER_FIELDS else text, name=name)
