"""Reading the candidate table: where each analyte is expected, for a new source or for a known one."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from rilib.chemistry.phases.catalogue import Phase
from rilib.model.conditions import CONDITION_COLUMNS, Conditions
from rilib.model.errors import Finding
from rilib.model.options import Regime, require_choice, scale_name
from rilib.model.records import Source
from rilib.model.report import Row
from rilib.store import named
from rilib.store.db import Db
from rilib.store.phases import resolve_phase

_ON_SHELF = "phase_family = :family AND scale = :scale AND regime = :regime"
_ABOUT = """c.n, c.n_sources, c.grade, c.phase_family, c.scale, c.regime,
       c.compound_id, c.derivative, c.formula, c.exact_mass, c.cas, c.inchikey"""
_FOR_ANYONE = f"SELECT c.analyte_id, c.name, c.ri, c.tolerance, {_ABOUT} FROM candidate c"
_FOR_SOURCE = f"""
SELECT c.analyte_id, c.name, COALESCE(v.expected_ri, c.ri + COALESCE(e.bias, 0)) AS ri,
       COALESCE(v.tolerance, c.tolerance) AS tolerance, {_ABOUT}
FROM candidate c
LEFT JOIN source_value v ON v.analyte_id = c.analyte_id AND v.source_id = :source_id
     AND v.phase_family = c.phase_family AND v.scale = c.scale AND v.regime = c.regime
LEFT JOIN source_effect e ON e.source_id = :source_id
     AND e.phase_family = c.phase_family AND e.scale = c.scale AND e.regime = c.regime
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


def held_conditions(db: Db) -> list[Conditions]:
    """Those under which the library has a consensus, sorted."""
    columns = ", ".join(CONDITION_COLUMNS)
    return db.records(Conditions, f"SELECT DISTINCT {columns} FROM candidate ORDER BY {columns}")


def of_analytes(db: Db, analytes: Iterable[int]) -> list[Candidate]:
    """Under all conditions, with the windows for a new source."""
    sql = f"SELECT {', '.join(Candidate._fields)} FROM candidate WHERE analyte_id IN :analytes"
    return db.records(Candidate, sql, analytes=analytes)


@dataclass(frozen=True)
class Shelf:
    """What an RI can be compared with: one phase family, scale and regime, as a source sees them."""

    phase: Phase
    scale: str
    regime: str
    source_id: int | None = None
    findings: tuple[Finding, ...] = ()

    @property
    def sql(self) -> str:
        """Selects the shelf's candidates, given `parameters`; more conditions can follow with AND."""
        return f"SELECT * FROM ({_FOR_SOURCE if self.source_id else _FOR_ANYONE}) c WHERE {_ON_SHELF}"

    @property
    def parameters(self) -> dict[str, Any]:
        return {"family": self.phase.family, "scale": self.scale, "regime": self.regime, "source_id": self.source_id}


def shelf(
    db: Db, phase: str, scale: str | None = None, regime: Regime | None = None, source: str | None = None
) -> Shelf:
    """The shelf that a user means: the alkane scale, and programmed values unless there are only isothermal ones."""
    require_choice("regime", regime, Regime)
    known = resolve_phase(db, phase)
    source_id = named.find(db, Source, source).id if source else None
    usual = Shelf(known, scale_name(scale) or "alkane", regime or "programmed", source_id)
    if regime or widest(db, usual):
        return usual
    note = Finding(
        "warning", "isothermal_only", f"The library has only isothermal values on {known.family}: these are they."
    )
    isothermal = Shelf(known, usual.scale, "isothermal", source_id, (note,))
    return isothermal if widest(db, isothermal) else usual


def widest(db: Db, on: Shelf) -> float | None:
    """The widest tolerance for a new source; None if the shelf is empty."""
    found: float | None = db.value(f"SELECT MAX(tolerance) FROM candidate WHERE {_ON_SHELF}", **on.parameters)
    return found


def fitting(db: Db, on: Shelf, ri: float, window: float | None = None) -> list[Row]:
    """The candidates whose own tolerance, or else the given window, holds the RI."""
    sql = f"{on.sql} AND ABS(ri - :ri) <= {'tolerance' if window is None else ':reach'} + 1e-9"
    if not on.source_id:
        sql += " AND ri BETWEEN :ri - :reach - 1 AND :ri + :reach + 1"  # lets the index do the work
    reach = (widest(db, on) or 0.0) if window is None else window
    return db.rows(sql, **on.parameters, ri=float(ri), reach=float(reach))


def nearest(db: Db, on: Shelf, ri: float) -> Row | None:
    sides = ("ri <= :ri ORDER BY ri DESC", "ri > :ri ORDER BY ri")
    neighbours = [
        row for side in sides for row in db.rows(f"{on.sql} AND {side} LIMIT 1", **on.parameters, ri=float(ri))
    ]
    return min(neighbours, key=lambda row: abs(row["ri"] - ri), default=None)


def plausibility(delta: Any, tolerance: Any, n_sources: Any) -> Any:
    """Ranks candidates, as numbers or arrays: how often each is reported, times how likely its delta is.

    The likelihood is Student's t with 4 degrees of freedom, scaled so that 95% of it lies within the tolerance.
    """
    return n_sources / tolerance * (1 + (2.776 * delta / tolerance) ** 2 / 4) ** -2.5
