"""The rows of the two flat tables that an export takes."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from rilib.model.conditions import Conditions, ConditionsFilter
from rilib.model.errors import Finding
from rilib.store.candidates import Candidate
from rilib.store.comparison import Comparison
from rilib.store.conditions import same_conditions, taken_by_filter, temperature_of
from rilib.store.db import HIGHEST_INTEGER, Db
from rilib.store.views import CONSENSUS, MEASUREMENTS


class Choice(NamedTuple):
    """The values under some conditions, of the analytes that have enough sources there and, if asked, a spectrum."""

    conditions: ConditionsFilter
    min_sources: int
    with_spectrum: bool
    comparison: Comparison | None = None  # for the values of a method, or at a temperature
    notes: Sequence[Finding] = ()  # on that comparison
    comparisons: Sequence[Comparison] = ()  # whose values it takes under each of the conditions
    answers: Sequence[Sequence[Candidate]] = ()  # for each of those, in the order of elution


class Table(NamedTuple):
    """The rows come as they are read: once, and only while the transaction lasts."""

    columns: list[str]
    rows: Iterable[tuple[Any, ...]]


def conditions_with_values(db: Db) -> list[Conditions]:
    sql = f"""SELECT DISTINCT p.family, m.scale, m.regime, {temperature_of("m")} FROM phase p JOIN
             (SELECT DISTINCT phase_id, scale, regime, method_id FROM measurement WHERE status <> 'withdrawn') m
             ON m.phase_id = p.id"""
    return db.records(Conditions, sql)


def compounds_of_analytes(db: Db, compound_ids: Iterable[int]) -> dict[int, int]:
    """Each analyte of these compounds, with its compound."""
    return dict(
        db.execute("SELECT id, compound_id FROM analyte WHERE compound_id IN :ids", ids=compound_ids).fetchall()
    )


def is_chiral(db: Db, phase_family: str | None) -> bool:
    return db.exists("SELECT 1 FROM phase WHERE chiral AND family = :family", family=phase_family)


def consensus(db: Db, conditions: ConditionsFilter, *, with_spectrum: bool) -> Table:
    """The columns of `views.CONSENSUS`. Which RI an export gets is for `publishing/export/choice.py` to say."""
    return _chosen(db, f"SELECT * FROM ({CONSENSUS}) x", Choice(conditions, 1, with_spectrum), order="analyte_id")


def measurements(db: Db, choice: Choice) -> Table:
    """Oldest first, with the columns of `views.MEASUREMENTS`."""
    method = choice.comparison.method if choice.comparison else None
    select = f"SELECT * FROM ({MEASUREMENTS}) x"
    return _chosen(db, select, choice, order="measurement_id", method=method.name if method else None)


def _chosen(db: Db, select: str, choice: Choice, order: str, method: str | None = None) -> Table:
    tests = [taken_by_filter("x")]
    if choice.min_sources > 1:
        sources = f"SELECT n_sources FROM consensus o WHERE o.analyte_id = x.analyte_id AND {same_conditions('o', 'x')}"
        tests.append(f"({sources}) >= :min_sources")
    if choice.with_spectrum:
        tests.append(
            """x.analyte_id IN (SELECT m.analyte_id FROM measurement m
               JOIN spectrum sp ON sp.measurement_id = m.id WHERE m.status = 'used')"""
        )
    if method:
        tests.append("x.method = :method")
    cursor = db.execute(
        f"{select} WHERE {' AND '.join(tests)} ORDER BY {order}",
        **choice.conditions._asdict(),
        method=method,
        min_sources=min(choice.min_sources, HIGHEST_INTEGER),
    )
    return Table([column[0] for column in cursor.description], cursor)
