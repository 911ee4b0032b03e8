"""Reading the candidate table: where each analyte is expected, for a new source or for a known one."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from rilib.model.conditions import CONDITION_COLUMNS, Conditions
from rilib.model.errors import Finding
from rilib.model.options import Regime, require_choice, scale_name
from rilib.model.records import Source
from rilib.stats.plausibility import EDGE
from rilib.store import named
from rilib.store.conditions import same_conditions, under_conditions
from rilib.store.db import Db
from rilib.store.phases import resolve_phase

if TYPE_CHECKING:
    import pandas as pd

# The candidate table as one source sees it: its own value if it has one, or else the consensus plus its offset.
_FOR_SOURCE = f"""
SELECT c.analyte_id, c.name, COALESCE(v.expected_ri, c.ri + COALESCE(e.bias, 0)) AS ri,
       COALESCE(v.tolerance, c.tolerance) AS tolerance, c.n, c.n_sources, c.grade,
       {", ".join(f"c.{name}" for name in CONDITION_COLUMNS)},
       c.compound_id, c.derivative, c.formula, c.exact_mass, c.cas, c.inchikey
FROM candidate c
LEFT JOIN source_value v ON v.analyte_id = c.analyte_id AND v.source_id = :source_id AND {same_conditions("v", "c")}
LEFT JOIN source_effect e ON e.source_id = :source_id AND {same_conditions("e", "c")}
"""


class Candidate(NamedTuple):
    """A row of the table `candidate`, in the order of a search's columns."""

    analyte_id: int
    name: str
    ri: float
    tolerance: float
    n: int
    n_sources: int
    grade: str
    phase_family: str
    scale: str
    regime: Regime
    compound_id: int
    derivative: str | None
    formula: str | None
    exact_mass: float | None
    cas: str | None
    inchikey: str | None

    @property
    def conditions(self) -> Conditions:
        return Conditions.of(self._asdict())


class Comparison(NamedTuple):
    """What an RI is compared with."""

    conditions: Conditions
    chiral: bool  # whether the phase tells enantiomers apart
    source_id: int | None = None  # whose windows apply; None for those of a new source

    @property
    def phase_family(self) -> str:
        return self.conditions.phase_family


def comparison_for(
    db: Db, phase: str, scale: str | None = None, regime: Regime | None = None, source: str | None = None
) -> tuple[Comparison, list[Finding]]:
    """Unless the user says: the alkane scale, and programmed values unless there are only isothermal ones."""
    require_choice("regime", regime, Regime)
    known = resolve_phase(db, phase)
    source_id = named.find(db, Source, source).id if source else None
    conditions, findings = Conditions(known.family, scale_name(scale) or "alkane", regime or "programmed"), []
    isothermal = conditions._replace(regime="isothermal")
    if not regime and not any_under(db, conditions) and any_under(db, isothermal):
        conditions = isothermal
        message = f"The library has only isothermal values on {known.family}: these are they."
        findings.append(Finding("warning", "isothermal_only", message))
    return Comparison(conditions, known.chiral, source_id), findings


def any_under(db: Db, conditions: Conditions) -> bool:
    return bool(db.value(f"SELECT 1 FROM candidate c WHERE {under_conditions('c')} LIMIT 1", **conditions.as_row()))


def scales_on(db: Db, phase_family: str) -> list[str]:
    """Those that sources have used on it, as of the last fit."""
    return db.column("SELECT DISTINCT scale FROM source_effect WHERE phase_family = :family", family=phase_family)


def held_conditions(db: Db) -> list[Conditions]:
    """Those under which the library has a consensus, sorted."""
    columns = ", ".join(CONDITION_COLUMNS)
    return db.records(Conditions, f"SELECT DISTINCT {columns} FROM candidate ORDER BY {columns}")


def of_analytes(db: Db, analytes: Iterable[int]) -> list[Candidate]:
    """Under all conditions, with the windows for a new source."""
    sql = f"SELECT {', '.join(Candidate._fields)} FROM candidate WHERE analyte_id IN :analytes"
    return db.records(Candidate, sql, analytes=analytes)


def fitting(db: Db, comparison: Comparison, ri: float, window: float | None = None) -> list[Candidate]:
    """The candidates whose own tolerance, or else the given window, holds the RI."""
    sql = f"{_select(comparison)} AND ABS(ri - :ri) <= {'tolerance' if window is None else ':reach'} + {EDGE}"
    if not comparison.source_id:
        sql += " AND ri BETWEEN :ri - :reach - 1 AND :ri + :reach + 1"  # lets the index do the work
    reach = _widest_tolerance(db, comparison.conditions) if window is None else window
    return db.records(Candidate, sql, **_parameters(comparison), ri=float(ri), reach=float(reach))


def nearest(db: Db, comparison: Comparison, ri: float) -> Candidate | None:
    neighbours = []
    for side in ("ri <= :ri ORDER BY ri DESC", "ri > :ri ORDER BY ri"):
        sql = f"{_select(comparison)} AND {side} LIMIT 1"
        neighbours += db.records(Candidate, sql, **_parameters(comparison), ri=float(ri))
    return min(neighbours, key=lambda candidate: abs(candidate.ri - ri), default=None)


def among(db: Db, comparison: Comparison, analytes: Iterable[int]) -> list[Candidate]:
    """Those of the analytes that have a value to compare with."""
    sql = f"{_select(comparison)} AND analyte_id IN :analytes"
    return db.records(Candidate, sql, **_parameters(comparison), analytes=analytes)


def frame(db: Db, comparison: Comparison, analytes: Iterable[int] | None = None) -> "pd.DataFrame":
    """A row for each of these analytes that has a value to compare with, or for all that have one.

    Columns, as in a `Candidate`: `analyte_id ri tolerance n_sources exact_mass name grade formula cas derivative`.
    """
    numbers = {"analyte_id": "Int64", "ri": "float", "tolerance": "float", "n_sources": "int", "exact_mass": "float"}
    columns = [*numbers, "name", "grade", "formula", "cas", "derivative"]
    only = "" if analytes is None else "AND analyte_id IN :analytes"
    found = db.frame(f"{_select(comparison, columns)} {only}", **_parameters(comparison), analytes=analytes)
    return found.astype(numbers)


def _widest_tolerance(db: Db, conditions: Conditions) -> float:
    sql = f"SELECT MAX(tolerance) FROM candidate c WHERE {under_conditions('c')}"
    return float(db.value(sql, **conditions.as_row()) or 0)


def _select(comparison: Comparison, columns: Iterable[str] = Candidate._fields) -> str:
    """More tests can follow with AND."""
    table = f"({_FOR_SOURCE})" if comparison.source_id else "candidate"
    return f"SELECT {', '.join(columns)} FROM {table} c WHERE {under_conditions('c')}"


def _parameters(comparison: Comparison) -> dict[str, Any]:
    return comparison.conditions.as_row() | {"source_id": comparison.source_id}
