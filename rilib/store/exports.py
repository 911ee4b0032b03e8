"""The library as two flat tables, of consensus values and of measurements, and what `diff` compares of each.

Exports write the two tables, and a release holds them as views, with full-text search.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from rilib import progress
from rilib.model.conditions import CONDITION_TYPES, Conditions, ConditionsFilter
from rilib.model.errors import Finding
from rilib.store.candidates import Candidate
from rilib.store.comparison import Comparison
from rilib.store.conditions import same_conditions, taken_by_filter, temperature_for, temperature_of
from rilib.store.db import HIGHEST_INTEGER, Db
from rilib.store.measurements import PROVENANCE

if TYPE_CHECKING:
    import pandas as pd

# A disputed analyte has no one RI: the table disputed_value has its sides.
CONSENSUS = f"""
SELECT k.analyte_id, k.name, CASE WHEN NOT k.disputed THEN k.ri END AS ri,
       CASE WHEN NOT k.disputed THEN k.tolerance END AS tolerance, k.n, k.n_sources, k.grade, k.phase_family,
       (SELECT MIN(phase_class) FROM phase WHERE family = k.phase_family) AS phase_class, k.scale, k.regime,
       k.derivative, a.peak_label, k.cas, k.formula, k.exact_mass, k.inchikey, c.inchi, c.smiles,
       v.median, v.mad, v.mean, v.sd, v.minimum, v.maximum, v.uncertainty, v.sd_within, v.sd_between, k.compound_id,
       k.temperature_c, k.assumed, k.flagged, k.disputed
FROM candidate k
JOIN consensus v ON v.analyte_id = k.analyte_id AND {same_conditions("v", "k")}
JOIN analyte a ON a.id = k.analyte_id
JOIN compound c ON c.id = k.compound_id
"""
MEASUREMENTS = f"""
SELECT e.measurement_id, e.analyte_id, e.name, e.source, e.phase, e.phase_family, e.scale, e.ri, e.status, e.regime,
       e.origin, e.extrapolated, e.derivative, e.peak_label, c.cas, c.inchikey, e.name_as_typed, e.rt_min, e.rt2_s,
       e.method, e.run, e.acquired_at, e.ladder, e.ri_formula, e.file, e.line, e.temperature_c,
       e.compiled_n, e.compiled_sd, e.obtained_from
FROM ({PROVENANCE}) e JOIN compound c ON c.id = e.compound_id
WHERE e.status <> 'withdrawn'
"""
VIEWS = {"retention_indices": CONSENSUS, "measured_values": MEASUREMENTS}
DESCRIPTION = ("peak_label", "inchi", "smiles")  # what an export says of an analyte, and a search does not
STATISTICS = ("median", "mad", "mean", "sd", "minimum", "maximum", "uncertainty", "sd_within", "sd_between")
# With `|| ''`, SQLite reads the table in its own order, which is much quicker than in that of an index on the RIs.
_COMPARED = "x.phase_family || '' IN :families AND x.scale = :scale AND x.regime = :regime"
_HAS_SPECTRUM = """x.analyte_id IN (SELECT m.analyte_id FROM measurement m
                   JOIN spectrum sp ON sp.measurement_id = m.id WHERE m.status = 'used')"""
_SEARCHED = {"candidate": "name, cas, inchikey, formula", "compound": "name, cas, inchikey, formula", "synonym": "text"}

_COMPARED_CONSENSUS = """
SELECT k.analyte_id, k.compound_id, k.name, k.phase_family, k.scale, k.regime, k.temperature_c,
       k.ri, k.tolerance, k.n, k.n_sources, k.cas, k.inchikey, k.derivative, a.peak_label
FROM candidate k JOIN analyte a ON a.id = k.analyte_id WHERE NOT k.disputed"""
_CONSENSUS_TYPES = {
    **dict.fromkeys(["analyte_id", "compound_id"], "int"),
    **dict.fromkeys(["ri", "tolerance", "n", "n_sources"], "float"),
    **dict.fromkeys(["name", "cas", "inchikey", "derivative", "peak_label"], "str"),
    **CONDITION_TYPES,
}
_COMPARED_VALUES = """
SELECT id, run_id, analyte_id, source_id, phase_id, scale, regime, ri, status, decision_id, imported_label_id,
       imported_phase_id, imported_ri, {temperature} AS temperature_c
FROM measurement m ORDER BY id"""


def add_views(db: Db) -> None:
    """Add the views and the search index to a SQLite file that will not change again: nothing keeps them current."""
    for name, sql in VIEWS.items():
        db.execute(f"CREATE VIEW {name} AS {sql}")
    for table, columns in _SEARCHED.items():
        db.execute(f'CREATE VIRTUAL TABLE {table}_fts USING FTS5 ({columns}, content="{table}")')
        db.execute(f"INSERT INTO {table}_fts ({table}_fts) VALUES ('rebuild')")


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
    """Rows that are read as they are needed: only once, and only while the transaction lasts."""

    columns: list[str]
    rows: Iterable[tuple[Any, ...]]


def conditions_with_values(db: Db) -> list[Conditions]:
    sql = f"""SELECT DISTINCT p.family, m.scale, m.regime, {temperature_of("m")} FROM phase p JOIN
             (SELECT DISTINCT phase_id, scale, regime, method_id FROM measurement WHERE status <> 'withdrawn') m
             ON m.phase_id = p.id"""
    return db.records(Conditions, sql)


def compounds_of_analytes(db: Db, compound_ids: Iterable[int]) -> dict[int, int]:
    """The analytes of these compounds, each with the id of its compound."""
    return db.mapping("SELECT id, compound_id FROM analyte WHERE compound_id IN :ids", ids=compound_ids)


def descriptions(db: Db, comparison: Comparison, *, with_spectrum: bool) -> dict[int, tuple[Any, ...]]:
    """The `DESCRIPTION` of each analyte that has a consensus to compare with and, if asked, a spectrum."""
    sql = f"""SELECT x.analyte_id, a.peak_label, c.inchi, c.smiles FROM candidate x
              JOIN analyte a ON a.id = x.analyte_id JOIN compound c ON c.id = x.compound_id
              WHERE {_COMPARED} AND {_HAS_SPECTRUM if with_spectrum else "TRUE"}"""
    return {row[0]: row[1:] for row in _compared(db, sql, comparison)}


def statistics(db: Db, comparison: Comparison) -> dict[tuple[Any, ...], tuple[Any, ...]]:
    """The consensus RI, unless it is disputed, and the `STATISTICS`, by analyte, phase family and temperature."""
    sql = f"""SELECT analyte_id, phase_family, temperature_c, CASE WHEN NOT disputed THEN ri END,
                     {", ".join(STATISTICS)} FROM consensus x WHERE {_COMPARED}"""
    return {row[:3]: row[3:] for row in _compared(db, sql, comparison)}


def classes_of_families(db: Db) -> dict[str, str]:
    return db.mapping("SELECT family, MIN(phase_class) FROM phase GROUP BY 1")


def _compared(db: Db, sql: str, comparison: Comparison) -> Any:
    return db.execute(sql, families=comparison.families, **comparison.conditions.as_row())


def measurements_table(db: Db, choice: Choice) -> Table:
    """The rows of `MEASUREMENTS` that fit the choice, oldest first."""
    method = choice.comparison.method if choice.comparison else None
    tests = [taken_by_filter("x")]
    if choice.min_sources > 1:
        sources = f"SELECT n_sources FROM consensus o WHERE o.analyte_id = x.analyte_id AND {same_conditions('o', 'x')}"
        tests.append(f"({sources}) >= :min_sources")
    if choice.with_spectrum:
        tests.append(_HAS_SPECTRUM)
    if method:
        tests.append("x.method = :method")
    cursor = db.execute(
        f"SELECT * FROM ({MEASUREMENTS}) x WHERE {' AND '.join(tests)} ORDER BY measurement_id",
        **choice.conditions._asdict(),
        method=method.name if method else None,
        min_sources=min(choice.min_sources, HIGHEST_INTEGER),
    )
    return Table([column[0] for column in cursor.description], _counted(cursor, db.next_id("measurement") - 1))


def _counted(cursor: Any, last_id: int) -> Iterator[tuple[Any, ...]]:
    """Yield measurements, whose rising ids tell how far through all of them the query has come."""
    with progress.counting("Going through the values", last_id) as count:
        while rows := cursor.fetchmany(1000):
            yield from rows
            count.reach(rows[-1][0])


def consensus_to_compare(db: Db) -> "pd.DataFrame":
    """A row per undisputed consensus, with the columns of `_CONSENSUS_TYPES`, even for an empty library."""
    return db.frame(_COMPARED_CONSENSUS).astype(_CONSENSUS_TYPES)


def values_to_compare(db: Db) -> Iterator["pd.DataFrame"]:
    """Every measurement, oldest first, in one or more frames.

    The columns are those of `_COMPARED_VALUES`, with `phase_family` and the names `source`, `imported_label` and
    `imported_phase`. These are looked up here, so that a million rows share a few thousand strings.
    """
    import pandas as pd

    sources, labels, phases = (
        pd.Series(db.mapping(f"SELECT id, name FROM {table}"), dtype=object) for table in ("source", "label", "phase")
    )
    family_of = families_of_phases(db)
    for piece in db.frames(_COMPARED_VALUES.format(temperature=temperature_for(db, "m"))):
        yield piece.assign(
            phase_family=piece["phase_id"].map(family_of),
            temperature_c=piece["temperature_c"].astype(float),
            source=piece["source_id"].map(sources),
            imported_label=piece["imported_label_id"].map(labels),
            imported_phase=piece["imported_phase_id"].map(phases),
        )


def families_of_phases(db: Db) -> dict[int, str]:
    """Each phase's family, by the phase's id."""
    return db.mapping("SELECT id, family FROM phase")


def compound_of_label(db: Db, label_id: int) -> int:
    sql = "SELECT a.compound_id FROM label l JOIN analyte a ON a.id = l.analyte_id WHERE l.id = :id"
    return int(db.value(sql, id=label_id))
