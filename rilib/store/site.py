"""What the site's pages list: the library's holdings, its compounds, and where its values come from.

The site always reads SQLite, on a connection that gives true and false as 1 and 0.
"""

import sqlite3
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Literal, NamedTuple

from rilib.chemistry.identity.deriving import Compound
from rilib.chemistry.names.parsing import read_name
from rilib.model.conditions import Conditions
from rilib.store import candidates, records, session
from rilib.store.candidates import Candidate
from rilib.store.conditions import columns_of, same_conditions, temperature_for, with_conditions
from rilib.store.db import Db

_MOST_FOUND = 1000
_LISTED = "NOT withdrawn AND id = pool_id"  # one of two enantiomers stands for both
_NAME_HOLDS_TEXT = """id IN (SELECT compound_id FROM synonym
WHERE kind IN ('name', 'synonym') AND instr(key, :key) OR instr(lower(text), :text) = 1)"""
_MOST_SOURCES = (
    "(SELECT MAX(n_sources) FROM analyte a JOIN candidate k ON k.analyte_id = a.pool_id WHERE a.compound_id = c.id)"
)

_RUNS = """FROM run r JOIN source s ON s.id = r.source_id JOIN import i ON i.id = r.import_id
LEFT JOIN ladder l ON l.id = r.ladder_id WHERE r.method_id = :method_id
AND EXISTS (SELECT 1 FROM measurement WHERE run_id = r.id AND status <> 'withdrawn')"""


@contextmanager
def borrowed(connection: sqlite3.Connection) -> Iterator[Db]:
    """Read one consistent state of the library on Datasette's connection, and give that back as it was."""
    factories = connection.row_factory, connection.text_factory
    connection.row_factory, connection.text_factory = None, str  # Datasette's cost a Python call for every cell
    connection.execute("BEGIN")
    try:
        yield session.reader(connection)
    finally:
        connection.rollback()
        connection.row_factory, connection.text_factory = factories


class Holding(NamedTuple):
    conditions: Conditions
    analytes: int
    n: int
    low: float  # RI
    high: float
    trade_names: list[str]  # the one with the most values first


class Example(NamedTuple):
    name: str
    compound_id: int
    ri: float
    phase: str | None  # the trade name with most of its values
    conditions: Conditions


def all_holdings(db: Db) -> list[Holding]:
    """What the library holds under each of the conditions that have a consensus, the fullest first."""
    trade_names = defaultdict(list)
    for name, *conditions in db.execute(
        f"""SELECT p.name, p.family, m.scale, m.regime, m.temperature_c FROM phase p JOIN
            (SELECT phase_id, scale, regime, {temperature_for(db, "v")} AS temperature_c, COUNT(*) AS n
             FROM measurement v WHERE status = 'used' GROUP BY 1, 2, 3, 4) m
            ON m.phase_id = p.id ORDER BY m.n DESC, p.name"""
    ):
        trade_names[Conditions(*conditions)].append(name)
    sql = """SELECT phase_family, scale, regime, temperature_c, COUNT(*), SUM(n), MIN(ri), MAX(ri)
             FROM candidate GROUP BY 1, 2, 3, 4 ORDER BY 5 DESC, 6 DESC, 1, 2, 3, 4"""
    return [
        Holding(Conditions(*conditions), analytes, n, low, high, trade_names[Conditions(*conditions)])
        for *conditions, analytes, n, low, high in db.execute(sql)
    ]


def held_scales(db: Db) -> list[str]:
    return db.column("SELECT DISTINCT scale FROM candidate")


def best_attested(db: Db) -> Example | None:
    """The consensus on the alkane scale that has the most sources."""
    rows = db.rows(
        """SELECT c.*, (SELECT p.name FROM measurement m JOIN phase p ON p.id = m.phase_id
                        WHERE m.analyte_id = c.analyte_id AND p.family = c.phase_family
                        GROUP BY 1 ORDER BY COUNT(*) DESC LIMIT 1) AS phase
           FROM (SELECT * FROM candidate WHERE scale = 'alkane' AND NOT disputed
                 ORDER BY n_sources DESC, n DESC, name LIMIT 1) c"""
    )
    examples = (Example(row["name"], row["compound_id"], row["ri"], row["phase"], Conditions.of(row)) for row in rows)
    return next(examples, None)


class MirrorImage(NamedTuple):
    id: int
    name: str


def count_compounds(db: Db) -> int:
    return int(db.value(f"SELECT COUNT(*) FROM compound WHERE {_LISTED}"))


def compounds_by_name(db: Db, limit: int, offset: int) -> list[Compound]:
    """One page of the compounds, sorted by name. Only their ids are sorted, which is quicker than whole records."""
    sql = f"SELECT id FROM compound WHERE {_LISTED} ORDER BY name COLLATE NOCASE, id LIMIT :limit OFFSET :offset"
    return compounds_with_ids(db, db.column(sql, limit=limit, offset=offset))


def compounds_with_ids(db: Db, ids: Sequence[int]) -> list[Compound]:
    """These compounds, each once and in the order given, without those that only undone imports name."""
    found = records.by_id(db, Compound, ids)
    return [found[each] for each in dict.fromkeys(ids) if each in found and not found[each].withdrawn]


def compounds_named(db: Db, names: Sequence[str]) -> list[int]:
    """The ids of the compounds that have these preferred names, in the order given."""
    found = db.execute("SELECT id, name FROM compound WHERE name IN :names AND id = pool_id", names=names)
    return [compound_id for compound_id, _ in sorted(found, key=lambda row: names.index(row[1]))]


def compounds_with_formula(db: Db, formula: str) -> list[int]:
    return _best_known_first(db, "formula = :text COLLATE NOCASE", formula)


def compounds_with_name_holding(db: Db, text: str, *, structure_known: bool = False) -> list[int]:
    """The ids of the compounds whose name holds the text, or whose CAS number or InChIKey begins with it."""
    test = f"COALESCE(inchikey, smiles) IS NOT NULL AND {_NAME_HOLDS_TEXT}" if structure_known else _NAME_HOLDS_TEXT
    return _best_known_first(db, test, text)


def indices_of_compounds(db: Db, ids: Iterable[int]) -> dict[int, list[Candidate]]:
    """Each compound's answers, the best attested first."""
    compounds = db.groups("SELECT DISTINCT pool_id, compound_id FROM analyte WHERE compound_id IN :ids", ids=ids)
    found = defaultdict(list)
    for each in sorted(candidates.of_analytes(db, list(compounds)), key=lambda each: (-each.n_sources, -each.n)):
        for compound_id in compounds[each.analyte_id]:
            found[compound_id].append(each)
    return dict(found)


def mirror_images(db: Db, compound_id: int) -> list[MirrorImage]:
    """A compound's other enantiomers, with which it shares a consensus on achiral phases."""
    sql = """SELECT DISTINCT c.id, c.name FROM analyte a JOIN analyte b ON b.pool_id = a.pool_id
             JOIN compound c ON c.id = b.compound_id WHERE a.compound_id = :id AND c.id <> :id AND NOT c.withdrawn"""
    return db.records(MirrorImage, sql, id=compound_id)


def compound_of_each_analyte(db: Db, analytes: Iterable[int]) -> dict[int, int]:
    return db.mapping("SELECT id, compound_id FROM analyte WHERE id IN :ids", ids=analytes)


def _best_known_first(db: Db, test: str, text: str) -> list[int]:
    sql = f"SELECT pool_id FROM compound c WHERE {test} ORDER BY {_MOST_SOURCES} DESC, length(name), name LIMIT :most"
    return db.column(sql, text=text.lower(), key=read_name(text).key or None, most=_MOST_FOUND)


class Origin(NamedTuple):
    """The values in force that share a source, method, file and phase."""

    source_id: int
    method_id: int | None
    import_id: int
    phase_id: int
    n: int
    excluded: int


class TradeName(NamedTuple):
    id: int
    name: str
    family: str


class SourceEffect(NamedTuple):
    source_id: int
    bias: float
    sd: float
    conditions: Conditions


class SourceValue(NamedTuple):
    """What a source says of an analyte, beside the consensus."""

    name: str
    compound_id: int
    own_ri: float
    n: int
    ri: float
    tolerance: float
    n_sources: int
    disputed: bool  # then there is no consensus, whatever `ri` says
    conditions: Conditions

    @property
    def delta(self) -> float:
        return self.own_ri - self.ri


class ListedRun(NamedTuple):
    id: int
    sample: str
    acquired_at: str | None
    formula: str | None
    ladder_id: int | None
    ladder_after_id: int | None
    source: str
    ladder: str | None
    file: str
    n: int


class ListedMarker(NamedTuple):
    ladder_id: int
    name: str
    ri: float
    rt_min: float
    dropped: bool
    corrected: bool


class ListedLadder(NamedTuple):
    id: int
    name: str
    scale: str
    markers: list[ListedMarker]  # in their order of elution


def value_origins(db: Db) -> list[Origin]:
    sql = """SELECT source_id, method_id, import_id, phase_id, COUNT(*), SUM(status = 'excluded')
             FROM measurement WHERE status <> 'withdrawn' GROUP BY 1, 2, 3, 4"""
    return db.records(Origin, sql)


def count_values(db: Db, per: Literal["source", "method", "phase"]) -> Counter[int]:
    """How many values in force each source, method or phase has, by its id."""
    return Counter(db.mapping(f"SELECT {per}_id, COUNT(*) FROM measurement WHERE status <> 'withdrawn' GROUP BY 1"))


def trade_names(db: Db) -> dict[int, TradeName]:
    """The library's phases by id, sorted by family and name."""
    return {each.id: each for each in db.records(TradeName, "SELECT id, name, family FROM phase ORDER BY family, name")}


def effects_of_source(db: Db, source_id: int) -> list[SourceEffect]:
    """A source's offsets from the consensus, with the one that rests on the most analytes first."""
    return _effects(db, "WHERE source_id = :id ORDER BY n_analytes DESC", id=source_id)


def main_effects(db: Db) -> dict[int, SourceEffect]:
    """For each source, the offset that rests on the most analytes."""
    return {each.source_id: each for each in _effects(db, "ORDER BY n_analytes, phase_family DESC")}


def values_of_source(db: Db, source_id: int) -> list[SourceValue]:
    """What a source says of each analyte, sorted by conditions and then by RI."""
    sql = f"""SELECT c.name, c.compound_id, v.ri, v.n, c.ri, c.tolerance, c.n_sources, c.disputed, {columns_of("c")}
             FROM source_value v CROSS JOIN candidate c ON c.analyte_id = v.analyte_id AND {same_conditions("c", "v")}
             WHERE v.source_id = :id ORDER BY {columns_of("c")}, c.ri"""
    return with_conditions(SourceValue, db.execute(sql, id=source_id))


def count_runs(db: Db, method_id: int) -> int:
    return int(db.value(f"SELECT COUNT(*) {_RUNS}", method_id=method_id))


def listed_runs(db: Db, method_id: int, limit: int, offset: int) -> list[ListedRun]:
    """One page of a method's runs in the order of injection, without those of undone imports."""
    sql = f"""SELECT r.id, r.sample, r.acquired_at, r.formula, r.ladder_id, r.ladder_after_id, s.name, l.name,
                     i.file_name, (SELECT COUNT(*) FROM measurement WHERE run_id = r.id)
              {_RUNS} ORDER BY r.acquired_at, r.id LIMIT :limit OFFSET :offset"""
    return db.records(ListedRun, sql, method_id=method_id, limit=limit, offset=offset)


def ladders_of(db: Db, listed: Iterable[ListedRun]) -> list[ListedLadder]:
    """The ladders that index these runs, in the order of injection."""
    ids = {each for run in listed for each in (run.ladder_id, run.ladder_after_id) if each}
    sql = """SELECT ladder_id, name, ri, rt_min, dropped, ri <> imported_ri OR rt_min <> imported_rt_min
             FROM marker WHERE ladder_id IN :ids ORDER BY rt_min"""
    markers = db.records(ListedMarker, sql, ids=ids)
    ladders = db.execute("SELECT id, name, scale FROM ladder WHERE id IN :ids ORDER BY acquired_at, id", ids=ids)
    return [
        ListedLadder(ladder_id, name, scale, [each for each in markers if each.ladder_id == ladder_id])
        for ladder_id, name, scale in ladders
    ]


def _effects(db: Db, which: str, **parameters: int) -> list[SourceEffect]:
    rows = db.execute(f"SELECT source_id, bias, sd, {columns_of('e')} FROM source_effect e {which}", **parameters)
    return with_conditions(SourceEffect, rows)
