"""Reading the candidate table: where each analyte is expected, for a new source or under a known one's method."""

from collections import defaultdict
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from rilib.model.conditions import CONDITION_COLUMNS, Conditions
from rilib.model.options import Regime
from rilib.retention.scales import units_per_alkane_unit
from rilib.stats.plausibility import EDGE
from rilib.stats.temperature import Point, at_temperature
from rilib.store.comparison import Comparison, comparison_for
from rilib.store.conditions import at_any_temperature, columns_of, same_conditions, under_conditions
from rilib.store.db import Db

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Candidate", "Comparison", "comparison_for"]

# The candidate table as a new source sees it.
FOR_NEW_SOURCE = "(SELECT *, 'consensus' AS ri_from FROM candidate)"
# As a known source does: its method's value (m), else its other methods' (v) shifted, else the consensus offset.
_OF_SOURCE = "{0}.source_id = :source_id AND " + same_conditions("{0}", "c")
_BORROWS = "(me.method_id IS NOT NULL OR :method_named)"
_FOR_SOURCE = f"""(
SELECT c.analyte_id, c.name, c.n, c.n_sources, c.grade, c.flagged, {columns_of("c")},
       c.compound_id, c.derivative, c.formula, c.exact_mass, c.cas, c.inchikey,
       COALESCE(m.ri, v.expected_ri + COALESCE(me.shift, 0), c.ri + COALESCE(me.bias, e.bias, 0)) AS ri,
       CASE WHEN m.ri IS NOT NULL THEN m.tolerance
            WHEN v.ri IS NULL OR (:method_named AND me.method_id IS NULL) THEN c.tolerance
            WHEN me.tolerance > v.tolerance THEN me.tolerance ELSE v.tolerance END AS tolerance,
       CASE WHEN m.ri IS NOT NULL THEN m.assumed WHEN v.ri IS NULL THEN c.assumed
            ELSE v.assumed OR {_BORROWS} END AS assumed,
       CASE WHEN m.ri IS NOT NULL THEN 'method' WHEN v.ri IS NULL THEN 'consensus'
            WHEN {_BORROWS} THEN 'other methods' ELSE 'source' END AS ri_from
FROM candidate c
LEFT JOIN source_value v ON v.analyte_id = c.analyte_id AND {_OF_SOURCE.format("v")}
LEFT JOIN source_effect e ON {_OF_SOURCE.format("e")}
LEFT JOIN method_effect me ON me.method_id IN :methods AND {_OF_SOURCE.format("me")}
LEFT JOIN method_value m ON m.analyte_id = c.analyte_id AND m.method_id = me.method_id AND {_OF_SOURCE.format("m")}
)"""
_IN_A_FRAME = {
    "analyte_id": "Int64",
    "ri": "float",
    "tolerance": "float",
    "n_sources": "int",
    "exact_mass": "float",
    **dict.fromkeys(["name", "grade", "formula", "cas", "derivative", "ri_from"], "str"),
    "temperature_c": "float",
    "assumed": "boolean",
    "flagged": "boolean",
}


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
    temperature_c: float | None
    assumed: bool | None  # None here and below: an older format does not say
    flagged: bool | None
    ri_from: str  # consensus, source, method, other methods, interpolated or extrapolated

    @property
    def conditions(self) -> Conditions:
        return Conditions.of(self._asdict())


def scales_on(db: Db, phase_family: str) -> list[str]:
    """Those that sources have used on it, as of the last fit."""
    return db.column("SELECT DISTINCT scale FROM source_effect WHERE phase_family = :family", family=phase_family)


def held_conditions(db: Db) -> list[Conditions]:
    """Those under which the library has a consensus, sorted."""
    held = db.records(Conditions, f"SELECT DISTINCT {', '.join(CONDITION_COLUMNS)} FROM candidate")
    return sorted(held, key=Conditions.sort_key)


def of_analytes(db: Db, analytes: Iterable[int]) -> list[Candidate]:
    """Under all conditions, with the windows for a new source."""
    sql = f"SELECT {', '.join(Candidate._fields)} FROM {FOR_NEW_SOURCE} c WHERE analyte_id IN :analytes"
    return _read(db, sql, analytes=analytes)


def fitting(db: Db, comparison: Comparison, ri: float, window: float | None = None) -> list[Candidate]:
    """The candidates whose own tolerance, or else the given window, holds the RI."""
    if _is_interpolated(comparison):
        every = among(db, comparison)
        return [each for each in every if abs(each.ri - ri) <= (each.tolerance if window is None else window) + EDGE]
    sql = f"{_select(comparison)} AND ABS(ri - :ri) <= {'tolerance' if window is None else ':reach'} + {EDGE}"
    if not comparison.source_id:
        sql += " AND ri BETWEEN :ri - :reach - 1 AND :ri + :reach + 1"  # lets the index do the work
    reach = _widest_tolerance(db, comparison.conditions) if window is None else window
    return _read(db, sql, **_parameters(comparison), ri=float(ri), reach=float(reach))


def nearest(db: Db, comparison: Comparison, ri: float) -> Candidate | None:
    neighbours = []
    if _is_interpolated(comparison):
        neighbours = among(db, comparison)
    else:
        for side in ("ri <= :ri ORDER BY ri DESC", "ri > :ri ORDER BY ri"):
            neighbours += _read(
                db, f"{_select(comparison)} AND {side} LIMIT 1", **_parameters(comparison), ri=float(ri)
            )
    return min(neighbours, key=lambda candidate: abs(candidate.ri - ri), default=None)


def among(db: Db, comparison: Comparison, analytes: Iterable[int] | None = None) -> list[Candidate]:
    """What there is to compare with, for these analytes or for all."""
    found = _read(db, f"{_select(comparison)} {_only(analytes)}", **_parameters(comparison), analytes=analytes)
    if (temperature := comparison.conditions.temperature_c) is None:
        return found
    by_analyte = defaultdict(list)
    for each in found:
        by_analyte[each.analyte_id].append(each)
    return [there for own in by_analyte.values() if (there := _at_temperature(own, temperature))]


def frame(db: Db, comparison: Comparison, analytes: Iterable[int] | None = None) -> "pd.DataFrame":
    """`among`, with the columns of `_IN_A_FRAME`. An analyte has several rows only `at_every_temperature`."""
    import pandas as pd

    if _is_interpolated(comparison):
        found = pd.DataFrame(among(db, comparison, analytes), columns=Candidate._fields)
    else:
        sql = f"{_select(comparison, _IN_A_FRAME)} {_only(analytes)}"
        found = db.frame(sql, **_parameters(comparison), analytes=analytes)
    return found[list(_IN_A_FRAME)].astype(_IN_A_FRAME)


def _is_interpolated(comparison: Comparison) -> bool:
    return comparison.conditions.temperature_c is not None


def _at_temperature(measured: list[Candidate], temperature: float) -> Candidate | None:
    """From one analyte's values. It is as sure as the less sure of those that it rests on."""
    points = {
        Point(each.temperature_c, each.ri, each.tolerance): each for each in measured if each.temperature_c is not None
    }
    estimate = at_temperature(list(points), temperature, units_per_alkane_unit(measured[0].scale)) if points else None
    if estimate is None:
        return None
    used = [points[each] for each in estimate.used]
    if not estimate.how:
        return used[0]
    return used[0]._replace(
        ri=round(estimate.ri, 2),
        tolerance=round(estimate.tolerance, 2),
        n=sum(each.n for each in used),
        n_sources=min(each.n_sources for each in used),
        grade=max(each.grade for each in used),
        temperature_c=temperature,
        assumed=True,
        flagged=any(each.flagged for each in used),
        ri_from=estimate.how,
    )


def _read(db: Db, sql: str, **parameters: Any) -> list[Candidate]:
    """SQLite gives a truth that it has worked out as 1 or 0."""
    return [
        each if each.flagged is None else each._replace(assumed=bool(each.assumed), flagged=bool(each.flagged))
        for each in db.records(Candidate, sql, **parameters)
    ]


def _widest_tolerance(db: Db, conditions: Conditions) -> float:
    sql = f"SELECT MAX(tolerance) FROM candidate c WHERE {at_any_temperature('c')}"
    return float(db.value(sql, **conditions.as_row()) or 0)


def _select(comparison: Comparison, columns: Iterable[str] = Candidate._fields) -> str:
    """More tests can follow with AND."""
    table = _FOR_SOURCE if comparison.source_id else FOR_NEW_SOURCE
    under = at_any_temperature if comparison.at_every_temperature or _is_interpolated(comparison) else under_conditions
    return f"SELECT {', '.join(columns)} FROM {table} c WHERE {under('c')}"


def _only(analytes: Iterable[int] | None) -> str:
    return "" if analytes is None else "AND analyte_id IN :analytes"


def _parameters(comparison: Comparison) -> dict[str, Any]:
    return comparison.conditions.as_row() | {
        "source_id": comparison.source_id,
        "methods": [each.id for each in comparison.own_methods],
        "method_named": comparison.method is not None,
    }
