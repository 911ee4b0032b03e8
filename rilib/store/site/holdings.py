"""What the library holds under each of its conditions."""

from collections import defaultdict
from typing import NamedTuple

from rilib.model.conditions import Conditions
from rilib.store.conditions import temperature_for
from rilib.store.db import Db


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


def holdings(db: Db) -> list[Holding]:
    """For all conditions that have a consensus, the fullest first."""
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


def scales(db: Db) -> list[str]:
    return db.column("SELECT DISTINCT scale FROM candidate")


def best_attested(db: Db) -> Example | None:
    """The consensus on the alkane scale that has the most sources."""
    row = db.row(
        """SELECT c.*, (SELECT p.name FROM measurement m JOIN phase p ON p.id = m.phase_id
                        WHERE m.analyte_id = c.analyte_id AND p.family = c.phase_family
                        GROUP BY 1 ORDER BY COUNT(*) DESC LIMIT 1) AS phase
           FROM (SELECT * FROM candidate WHERE scale = 'alkane' AND NOT disputed
                 ORDER BY n_sources DESC, n DESC, name LIMIT 1) c"""
    )
    return Example(row["name"], row["compound_id"], row["ri"], row["phase"], Conditions.of(row)) if row else None
