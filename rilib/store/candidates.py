"""Where the library expects each analyte. Every answer and every export reads it here.

The first of these that exists is the answer, and its `basis` says which it is:

1. the lab's own value: that of its method, or else of its other methods;
2. the consensus on the phase family or, where the values fall into groups with no majority, each of these *sides*;
3. the same two on the family's NIST class, in a window that allows for the other columns of the class.
"""

import math
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple

from rilib.chemistry.phases.catalogue import class_allowance
from rilib.model.conditions import CONDITION_COLUMNS, Conditions
from rilib.model.options import Regime
from rilib.model.report import Row
from rilib.retention.scales import units_per_alkane_unit
from rilib.stats.plausibility import EDGE
from rilib.stats.temperature import Point, at_temperature
from rilib.store.comparison import Comparison, comparison_under
from rilib.store.conditions import (
    at_any_temperature,
    columns_of,
    obtained_from,
    only,
    same_conditions,
    temperature_for,
    under_conditions,
)
from rilib.store.db import Db

if TYPE_CHECKING:
    import pandas as pd

LITERATURE = "literature"  # the `basis` of a consensus, for a lab that has no value of its own
_MANY = 5_000  # analytes: from so many on, it is quicker to read all values than to look up theirs
_REACHES = (10.0, 100.0, 1e8)  # index units: how far `nearest` looks, in turn

_ABOUT = f"""c.analyte_id, c.name, c.n, c.n_sources, {columns_of("c")},
             c.compound_id, c.derivative, c.formula, c.exact_mass, c.cas, c.inchikey"""
_FOR_NEW_SOURCE = f"""(SELECT {_ABOUT}, c.ri, c.tolerance, c.grade, c.assumed, c.flagged, c.disputed,
                              'consensus' AS ri_from, FALSE AS own FROM candidate c)"""
# A lab has its method's value (m), or else one from its other methods (v), which this method's effect (me) shifts.
_OF_SOURCE = "{0}.source_id = :source_id AND " + same_conditions("{0}", "c")
_BORROWS = "(me.method_id IS NOT NULL OR :method_named)"
_IS_OWN = "COALESCE(m.ri, v.ri) IS NOT NULL"
_STANDS_APART = "ABS(COALESCE(m.ri, v.ri, c.ri) - c.ri) > c.tolerance"  # then the others' agreement is no support
_IS_FLAGGED = """EXISTS (SELECT 1 FROM measurement x JOIN phase p ON p.id = x.phase_id
    JOIN flag_member fm ON fm.measurement_id = x.id JOIN flag f ON f.id = fm.flag_id
    WHERE x.analyte_id = c.analyte_id AND x.source_id = :source_id AND p.family = c.phase_family
      AND f.status = 'open')"""
_FOR_SOURCE = f"""(
SELECT {_ABOUT},
       COALESCE(m.ri, v.expected_ri + CASE WHEN :as_measured THEN 0 ELSE COALESCE(me.shift, 0) END, c.ri) AS ri,
       CASE WHEN m.ri IS NOT NULL THEN m.tolerance
            WHEN v.ri IS NULL OR (:method_named AND me.method_id IS NULL) THEN c.tolerance
            WHEN me.tolerance > v.tolerance THEN me.tolerance ELSE v.tolerance END AS tolerance,
       CASE WHEN {_STANDS_APART} THEN 'D' ELSE c.grade END AS grade,
       CASE WHEN m.ri IS NOT NULL THEN m.assumed WHEN v.ri IS NULL THEN c.assumed
            ELSE v.assumed OR {_BORROWS} END AS assumed,
       CASE WHEN {_STANDS_APART} THEN {_IS_FLAGGED} ELSE c.flagged END AS flagged,
       c.disputed AND NOT {_IS_OWN} AS disputed,
       CASE WHEN m.ri IS NOT NULL THEN 'method' WHEN v.ri IS NULL THEN 'consensus'
            WHEN {_BORROWS} THEN 'other methods' ELSE 'source' END AS ri_from,
       {_IS_OWN} AS own
FROM candidate c
LEFT JOIN source_value v ON v.analyte_id = c.analyte_id AND {_OF_SOURCE.format("v")}
LEFT JOIN method_effect me ON me.method_id IN :methods AND {_OF_SOURCE.format("me")}
LEFT JOIN method_value m ON m.analyte_id = c.analyte_id AND m.method_id = me.method_id AND {_OF_SOURCE.format("m")}
)"""
_NOT_ON_FAMILY = """NOT EXISTS (SELECT 1 FROM candidate o WHERE o.analyte_id = c.analyte_id
                    AND o.phase_family = :family AND o.scale = c.scale AND o.regime = c.regime)"""
_OF_OTHERS = "EXISTS (SELECT 1 FROM compound k WHERE k.id = c.compound_id AND k.source_id <> :nameless_of)"
_ROWS_AT_ONCE = 500
_CONVERTED: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(["phase_family", "scale", "regime", "ri_from"], sys.intern),  # so that all rows share these texts
    **dict.fromkeys(["assumed", "flagged"], {0: False, 1: True}.get),
    **dict.fromkeys(["disputed", "own"], bool),
}
_IN_A_FRAME = {
    **dict.fromkeys(["analyte_id", "compound_id"], "Int64"),
    **dict.fromkeys(["ri", "tolerance", "exact_mass", "temperature_c"], "float"),
    "n_sources": "int",
    **dict.fromkeys(["name", "grade", "formula", "cas", "derivative", "ri_from", "basis"], "str"),
    **dict.fromkeys(["assumed", "flagged", "disputed", "own"], "boolean"),
}


class Candidate(NamedTuple):
    """An analyte with one RI at which it is expected, in the order of a search's columns.

    `n` and `n_sources` count all its values on the phase family, or those of its side in a dispute.
    """

    analyte_id: int
    name: str
    ri: float
    tolerance: float
    n: int
    n_sources: int
    grade: str
    phase_family: str  # or the class, where that stands in
    scale: str
    regime: Regime
    compound_id: int
    derivative: str | None
    formula: str | None
    exact_mass: float | None
    cas: str | None
    inchikey: str | None
    temperature_c: float | None
    ri_from: str  # method, source, other methods, consensus, side, class, interpolated or extrapolated
    assumed: bool | None  # None here and below: an older format does not say
    flagged: bool | None
    disputed: bool
    own: bool  # whether it is the lab's own value
    basis: str | None  # whose value it is: the lab, LITERATURE, a side's sources or a class. None if no lab is set

    @property
    def conditions(self) -> Conditions:
        return Conditions(self.phase_family, self.scale, self.regime, self.temperature_c)


class Side(NamedTuple):
    """One of the values that a disputed analyte may have."""

    side: int  # from 1, in order of RI
    ri: float
    tolerance: float  # for a new source, if this side is right
    n: int  # values
    sources: tuple[str, ...]  # by name; a source whose own values are divided is on several sides


def as_rows(db: Db, found: Sequence[Candidate]) -> Iterator[Row]:
    """Candidates as rows of a report or file. One that rests on a compilation gets `compiled_n` and `compiled_sd`."""
    for each, (compiled_n, compiled_sd) in zip(found, compiled(db, found), strict=True):
        row = each._asdict() | {"compiled_n": compiled_n, "compiled_sd": compiled_sd}
        del row["own"]
        yield row


def compiled(db: Db, found: Sequence[Candidate]) -> list[tuple[int | None, float | None]]:
    """For each candidate, the count and SD of the largest compilation that it rests on; None if there is none."""
    known, none = _compilations(db, {each.analyte_id for each in found} if len(found) < _MANY else None), (None, None)
    return [
        known.get((each.analyte_id, each.conditions), none)
        if known and not each.disputed and (not each.own or each.n == 1)
        else none
        for each in found
    ]


def scales_on(db: Db, *families: str) -> list[str]:
    """The scales that sources have used on these phase families, as of the last fit."""
    return db.column("SELECT DISTINCT scale FROM source_effect WHERE phase_family IN :families", families=families)


def held_conditions(db: Db, analytes: Iterable[int] | None = None) -> list[Conditions]:
    """The conditions under which the library has a consensus, of these analytes or of any, sorted."""
    sql = f"SELECT DISTINCT {', '.join(CONDITION_COLUMNS)} FROM candidate WHERE {only(analytes)}"
    return sorted(db.records(Conditions, sql, analytes=analytes), key=Conditions.sort_key)


def of_analytes(db: Db, analytes: list[int]) -> list[Candidate]:
    """The answers for these analytes, under all the conditions under which they have values."""
    found = []
    for conditions in held_conditions(db, analytes):
        comparison = comparison_under(db, conditions)._replace(phase_class=None)
        found += _answers(db, comparison, f"{under_conditions('c')} AND {only(analytes)}", analytes=analytes)
    return found


def among(db: Db, comparison: Comparison, analytes: Iterable[int] | None = None) -> list[Candidate]:
    """The answers for these analytes, or for all. One has several if it is disputed, or `at_every_temperature`."""
    found = _answers(db, comparison, only(analytes), analytes=None if analytes is None else list(analytes))
    if (temperature := comparison.conditions.temperature_c) is None:
        return found
    by_analyte = defaultdict(list)
    for each in found:
        by_analyte[each.analyte_id].append(each)
    return [there for measured in by_analyte.values() for there in _at_temperature(measured, temperature)]


def frame(db: Db, comparison: Comparison, analytes: Iterable[int] | None = None) -> "pd.DataFrame":
    """The answers of `among` as a frame, with the columns of `_IN_A_FRAME`.

    `standard` is added: whether the RI is the lab's own, and that of a standard.
    """
    import pandas as pd

    answers = among(db, comparison, analytes)
    columns = {name: pd.Series(map(attrgetter(name), answers), dtype=kind) for name, kind in _IN_A_FRAME.items()}
    found = pd.DataFrame(columns, copy=False)
    own = found["analyte_id"][found["own"]].tolist()
    sql = f"""SELECT DISTINCT m.analyte_id FROM measurement m JOIN phase p ON p.id = m.phase_id
              WHERE m.analyte_id IN :own AND m.source_id = :source_id AND m.status = 'used' AND m.scale = :scale
              AND m.regime = :regime AND p.family IN :families AND {obtained_from("m")} = 'standard'"""
    of_standards = db.column(sql, own=own, families=comparison.families, **_parameters(comparison)) if own else []
    return found.assign(standard=found["own"] & found["analyte_id"].isin(of_standards))


def fitting(db: Db, comparison: Comparison, ri: float, window: float | None = None) -> list[Candidate]:
    """The candidates whose own tolerance, or else the given window, holds the RI."""
    if comparison.conditions.temperature_c is not None:
        near = among(db, comparison)
    else:
        more = float(_allowance(comparison) if window is None else window) + 1
        reach = "tolerance" if window is None else "CASE WHEN disputed THEN tolerance ELSE 0 END"
        test = f"ABS(ri - :ri) <= {reach} + :more"
        if not comparison.source:
            test += " AND ri BETWEEN :ri - :widest AND :ri + :widest"  # lets the index do the work
        near = _answers(db, comparison, test, ri=float(ri), more=more, widest=_widest_tolerance(db, comparison) + more)
    return [each for each in near if abs(each.ri - ri) <= (each.tolerance if window is None else window) + EDGE]


def nearest(db: Db, comparison: Comparison, ri: float, most: int = 1, but: int | None = None) -> list[Candidate]:
    """The candidates that lie nearest to the RI, other than the analyte `but`; in their order of elution."""
    for reach in _REACHES:
        found = [each for each in fitting(db, comparison, ri, reach) if each.analyte_id != but]
        if len(found) >= most:
            break
    return sorted(sorted(found, key=lambda each: abs(each.ri - ri))[:most], key=lambda each: each.ri)


def count(db: Db, comparison: Comparison) -> int:
    """How many analytes `in_elution_order` has."""
    sql = f"SELECT COUNT(*) FROM candidate c WHERE {under_conditions('c')} AND NOT {_OF_OTHERS}"
    return int(db.value(sql, **_parameters(comparison)))


def in_elution_order(db: Db, comparison: Comparison, limit: int, offset: int) -> list[Candidate]:
    """One page of the analytes that have values under exactly these conditions, sorted by RI."""
    test = f"{under_conditions('c')} ORDER BY ri LIMIT :limit OFFSET :offset"
    found = _answers(db, comparison._replace(phase_class=None), test, limit=limit, offset=offset)
    return sorted(found, key=lambda each: each.ri)


def count_nameless_of_others(db: Db, comparison: Comparison) -> int:
    """How many unknown peaks are left out of the answers because they belong to other sources."""
    parameters = _parameters(comparison)
    nameless = db.column("SELECT id FROM compound WHERE source_id <> :nameless_of", **parameters)
    sql = f"SELECT COUNT(*) FROM candidate c WHERE {_under(comparison)} AND compound_id IN :nameless"
    return int(db.value(sql, nameless=nameless, **parameters)) if nameless else 0


def sides_of(db: Db, analytes: Iterable[int] | None = None) -> dict[tuple[int, Conditions], list[Side]]:
    """The sides of those of these analytes that are disputed, or of all, by analyte and conditions."""
    sql = f"""SELECT d.analyte_id, {columns_of("d")}, d.side, d.ri, d.tolerance, d.n, s.name
              FROM disputed_value d JOIN source s ON s.id = d.source_id
              WHERE {only(analytes, "d.analyte_id")} ORDER BY 1, 2, 3, 4, 5, 6"""
    found: dict[tuple[int, Conditions], list[Side]] = {}
    for (analyte, *conditions, side, ri, tolerance), rows in groupby(
        db.execute(sql, analytes=analytes), key=lambda row: row[:-2]
    ):
        counts = {source: n for *_, n, source in rows}
        own = Side(side, ri, tolerance, sum(counts.values()), tuple(sorted(counts)))
        found.setdefault((analyte, Conditions(*conditions)), []).append(own)
    return found


def _answers(db: Db, comparison: Comparison, test: str, **parameters: Any) -> list[Candidate]:
    """The answers whose stored row passes the test, at the temperatures at which they were measured."""
    parameters |= _parameters(comparison)
    found = _read(db, comparison, test, parameters)
    if phase_class := comparison.phase_class:
        parameters |= {"phase_family": phase_class, "family": comparison.phase_family}
        allowance = _allowance(comparison)
        for each in _read(db, comparison, f"{_NOT_ON_FAMILY} AND {test}", parameters):
            whose = f"{each.basis}, " if each.own or each.disputed else ""
            tolerance = round(math.hypot(each.tolerance, allowance), 2)
            found.append(each._replace(tolerance=tolerance, ri_from="class", basis=f"{whose}{phase_class} class"))
    return found


def _read(db: Db, comparison: Comparison, test: str, parameters: dict[str, Any]) -> list[Candidate]:
    """The answers on one phase family or class, with each disputed one replaced by its sides."""
    lab, others = (comparison.source.name, LITERATURE) if comparison.source else (None, None)
    sql = f"""SELECT {", ".join(Candidate._fields[:-1])} FROM {_FOR_SOURCE if lab else _FOR_NEW_SOURCE} c
              WHERE {_under(comparison)} AND NOT {_OF_OTHERS} AND {test}"""
    cursor, found = db.execute(sql, **parameters), list[Candidate]()
    while rows := cursor.fetchmany(_ROWS_AT_ONCE):
        columns: dict[str, Any] = dict(zip(Candidate._fields[:-1], zip(*rows, strict=True), strict=True))
        columns |= {name: list(map(convert, columns[name])) for name, convert in _CONVERTED.items()}
        basis = [lab if own else others for own in columns["own"]]
        found += map(Candidate._make, zip(*columns.values(), basis, strict=True))
    if not (in_dispute := [each for each in found if each.disputed]):
        return found
    sides = sides_of(db, [each.analyte_id for each in in_dispute])
    return [each for each in found if not each.disputed] + [
        each._replace(
            ri=side.ri,
            tolerance=side.tolerance,
            n=side.n,
            n_sources=len(side.sources),
            ri_from="side",
            basis="; ".join(side.sources),
        )
        for each in in_dispute
        for side in sides[each.analyte_id, each.conditions]
    ]


def _compilations(db: Db, analytes: Iterable[int] | None) -> dict[tuple[int, Conditions], tuple[int, float]]:
    """`compiled_n` and `compiled_sd` of the largest compilation in use, by analyte and conditions."""
    sql = f"""SELECT m.compiled_n, m.compiled_sd, m.analyte_id, p.family, m.scale, m.regime, {temperature_for(db, "m")}
              FROM measurement m JOIN phase p ON p.id = m.phase_id
              WHERE m.status = 'used' AND COALESCE(m.compiled_n, m.compiled_sd) IS NOT NULL
              AND {only(analytes)} ORDER BY COALESCE(m.compiled_n, 0), m.id"""
    return {
        (analyte, Conditions(*conditions)): (n, sd)
        for n, sd, analyte, *conditions in db.execute(sql, analytes=analytes)
    }


def _at_temperature(measured: list[Candidate], temperature: float) -> list[Candidate]:
    """One analyte's answers at this temperature, from the lab's own values if those suffice.

    Nothing is interpolated from a disputed value.
    """
    if own := _interpolated([each for each in measured if each.own], temperature):
        return own
    there = [each for each in measured if each.temperature_c == temperature]
    return there or _interpolated([each for each in measured if not each.disputed], temperature)


def _interpolated(measured: list[Candidate], temperature: float) -> list[Candidate]:
    """The answer at this temperature, if the measured ones allow one. It is as sure as the less sure of them."""
    points = {
        Point(each.temperature_c, each.ri, each.tolerance): each for each in measured if each.temperature_c is not None
    }
    estimate = at_temperature(list(points), temperature, units_per_alkane_unit(measured[0].scale)) if points else None
    if estimate is None:
        return []
    used = [points[each] for each in estimate.used]
    if not estimate.how:
        return used[:1]
    between = used[0]._replace(
        ri=round(estimate.ri, 2),
        tolerance=round(estimate.tolerance, 2),
        n=sum(each.n for each in used),
        n_sources=min(each.n_sources for each in used),
        grade=max(each.grade for each in used),
        temperature_c=temperature,
        assumed=True,
        flagged=any(each.flagged for each in used),
        ri_from=estimate.how,
        own=all(each.own for each in used),
        basis=" and ".join(dict.fromkeys(each.basis for each in used if each.basis)) or None,
    )
    return [between]


def _allowance(comparison: Comparison) -> float:
    """What a tolerance must allow, in units of the scale, where a value of the phase's class stands in."""
    unit = units_per_alkane_unit(comparison.conditions.scale)
    return class_allowance(comparison.phase_family) * unit if comparison.phase_class else 0.0


def _widest_tolerance(db: Db, comparison: Comparison) -> float:
    sql = f"SELECT MAX(tolerance) FROM candidate c WHERE {at_any_temperature('c')}"
    conditions = (comparison.conditions._replace(phase_family=each) for each in comparison.families)
    return max(float(db.value(sql, **each.as_row()) or 0) for each in conditions)


def _under(comparison: Comparison) -> str:
    is_interpolated = comparison.conditions.temperature_c is not None
    return (at_any_temperature if comparison.at_every_temperature or is_interpolated else under_conditions)("c")


def _parameters(comparison: Comparison) -> dict[str, Any]:
    return comparison.conditions.as_row() | {
        "source_id": comparison.source_id,
        "methods": [each.id for each in comparison.own_methods],
        "method_named": comparison.method is not None,
        "as_measured": comparison.as_measured,
        "nameless_of": comparison.nameless_of or 0,
    }
