"""Where values come from: sources, methods, phases, runs and ladders."""

from collections import Counter
from collections.abc import Iterable
from typing import Literal, NamedTuple

from rilib.model.conditions import Conditions
from rilib.store.conditions import columns_of, same_conditions
from rilib.store.db import Db

_RUNS = """FROM run r JOIN source s ON s.id = r.source_id JOIN import i ON i.id = r.import_id
LEFT JOIN ladder l ON l.id = r.ladder_id WHERE r.method_id = :method_id
AND EXISTS (SELECT 1 FROM measurement WHERE run_id = r.id AND status <> 'withdrawn')"""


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


def every(db: Db) -> list[Origin]:
    sql = """SELECT source_id, method_id, import_id, phase_id, COUNT(*), SUM(status = 'excluded')
             FROM measurement WHERE status <> 'withdrawn' GROUP BY 1, 2, 3, 4"""
    return db.records(Origin, sql)


def count_values(db: Db, per: Literal["source", "method", "phase"]) -> Counter[int]:
    """Those in force, by the id of their source, method or phase."""
    return Counter(
        dict(db.execute(f"SELECT {per}_id, COUNT(*) FROM measurement WHERE status <> 'withdrawn' GROUP BY 1"))
    )


def trade_names(db: Db) -> dict[int, TradeName]:
    """By id, in the order of family and name."""
    return {each.id: each for each in db.records(TradeName, "SELECT id, name, family FROM phase ORDER BY family, name")}


def effects_of(db: Db, source_id: int) -> list[SourceEffect]:
    """First the one that rests on the most analytes."""
    return _effects(db, "WHERE source_id = :id ORDER BY n_analytes DESC", id=source_id)


def main_effects(db: Db) -> dict[int, SourceEffect]:
    """For each source, the one that rests on the most analytes."""
    return {each.source_id: each for each in _effects(db, "ORDER BY n_analytes, phase_family DESC")}


def values_of(db: Db, source_id: int) -> list[SourceValue]:
    """By conditions, then in the order of elution."""
    sql = f"""SELECT c.name, c.compound_id, v.ri, v.n, c.ri, c.tolerance, c.n_sources, c.disputed, {columns_of("c")}
             FROM source_value v CROSS JOIN candidate c ON c.analyte_id = v.analyte_id AND {same_conditions("c", "v")}
             WHERE v.source_id = :id ORDER BY {columns_of("c")}, c.ri"""
    return [
        SourceValue(name, compound_id, own_ri, n, ri, tolerance, n_sources, bool(disputed), Conditions(*conditions))
        for name, compound_id, own_ri, n, ri, tolerance, n_sources, disputed, *conditions in db.execute(
            sql, id=source_id
        )
    ]


def count_runs(db: Db, method_id: int) -> int:
    return int(db.value(f"SELECT COUNT(*) {_RUNS}", method_id=method_id))


def runs(db: Db, method_id: int, limit: int, offset: int) -> list[ListedRun]:
    """In the order of injection, without those of undone imports."""
    sql = f"""SELECT r.id, r.sample, r.acquired_at, r.formula, r.ladder_id, r.ladder_after_id, s.name, l.name,
                     i.file_name, (SELECT COUNT(*) FROM measurement WHERE run_id = r.id)
              {_RUNS} ORDER BY r.acquired_at, r.id LIMIT :limit OFFSET :offset"""
    return db.records(ListedRun, sql, method_id=method_id, limit=limit, offset=offset)


def ladders_of(db: Db, listed: Iterable[ListedRun]) -> list[ListedLadder]:
    """In the order of injection."""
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
    return [SourceEffect(source_id, bias, sd, Conditions(*conditions)) for source_id, bias, sd, *conditions in rows]
