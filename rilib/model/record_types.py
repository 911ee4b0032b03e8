"""The library's records, as the store returns them. store/tables/ describes each field."""

import json
from typing import NamedTuple

from rilib.model.conditions import Conditions
from rilib.model.options import Formula, ObtainedFrom, Regime, SourceKind

PROPERTY_PREFIX = "property_"  # of the columns that exports give properties
# What the grade of a consensus means. stats/summary.py gives the grades.
GRADE_MEANINGS = {
    "A": "five or more sources agree",
    "B": "three or four sources agree, or as many values of a compilation",
    "C": "two sources agree, or one source's repeated values do",
    "D": "a single value, or no majority agrees",
}

FINGERPRINT_BITS = 1024


class Source(NamedTuple):
    id: int
    name: str
    kind: SourceKind
    citation: str | None
    doi: str | None
    licence: str | None
    private: bool


class Method(NamedTuple):
    id: int
    name: str
    phase_id: int
    regime: Regime
    length_m: float | None
    diameter_mm: float | None
    film_um: float | None
    column_lot: str | None
    carrier_gas: str | None
    flow_ml_min: float | None
    programme: str | None
    isothermal_c: float | None
    dead_time_min: float | None
    instrument: str | None
    imported_phase_id: int


class Import(NamedTuple):
    id: int
    file_name: str
    path: str | None
    sha256: str
    format: str
    kind: str
    options: str
    imported_by: str | None
    imported_at: str
    rilib_version: str
    digest: str | None
    withdrawn: bool
    continues: int | None

    @property
    def table(self) -> int:
        """The number of the table's first import, which the imports of its later versions share."""
        return self.continues or self.id


class Run(NamedTuple):
    id: int
    import_id: int
    source_id: int
    method_id: int
    sample: str
    batch: str | None
    acquired_at: str | None
    position: float | None
    operator: str | None
    ladder_id: int | None
    ladder_after_id: int | None
    ladder_weight: float | None
    formula: Formula | None
    dead_time_min: float | None
    dead_time_estimated: bool
    extrapolate: bool


class Flag(NamedTuple):
    id: int
    key: str
    rule: str
    score: float
    message: str
    evidence: str
    status: str
    measurement_id: int | None
    source_id: int | None
    run_id: int | None

    @property
    def sides(self) -> list[str]:
        """The groups of values that disagree, in words, if the flag cannot tell which group is wrong."""
        return list(json.loads(self.evidence).get("sides", []))


class Measurement(NamedTuple):
    """A value with its provenance spelled out."""

    measurement_id: int
    analyte_id: int
    compound_id: int
    name: str
    derivative: str | None
    peak_label: str | None
    source: str
    phase: str
    phase_family: str
    scale: str
    regime: Regime
    ri: float | None
    status: str
    origin: str
    extrapolated: bool
    rt_min: float | None
    rt2_s: float | None
    name_as_typed: str
    method: str | None
    run: str | None
    acquired_at: str | None
    ladder: str | None
    ri_formula: str | None
    file: str
    line: int
    source_id: int
    phase_id: int
    method_id: int | None
    run_id: int | None
    ladder_id: int | None
    import_id: int
    label_id: int
    decision_id: int | None
    temperature_c: float | None = None
    compiled_n: int | None = None  # in a compilation: the number of values that it sums up, and their deviation
    compiled_sd: float | None = None
    obtained_from: ObtainedFrom = "standard"

    @property
    def conditions(self) -> Conditions:
        return Conditions.of(self._asdict())


class Descriptors(NamedTuple):
    """A structure as numbers. chemistry/ makes them, store/ keeps them, and stats/ fits the RI to them."""

    connectivity: str  # SMILES without stereochemistry or isotopes, and any derivative: all the rest follows from it
    alkane_ri: float  # the index of the n-alkane of the same volume
    properties: list[float]  # such as polar surface and rings, scaled
    atom_types: list[int]  # how many of each
    groups: list[int]  # how many of each functional group, and of each group of a derivative
    fingerprint: str  # hexadecimal
