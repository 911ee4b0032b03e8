"""The consensus of some analytes, with all its statistics."""

from collections.abc import Iterable
from typing import NamedTuple

from rilib.model.conditions import Conditions
from rilib.model.options import Regime
from rilib.store.conditions import same_conditions
from rilib.store.db import Db


class ConsensusRow(NamedTuple):
    """A row of the table `consensus`, after the analyte's name."""

    name: str
    analyte_id: int
    phase_family: str
    scale: str
    regime: Regime
    ri: float
    tolerance: float
    n: int
    n_sources: int
    median: float
    mad: float | None
    mean: float
    sd: float | None
    minimum: float
    maximum: float
    uncertainty: float
    sd_within: float | None
    sd_between: float | None
    grade: str

    @property
    def conditions(self) -> Conditions:
        return Conditions.of(self._asdict())


def of_analytes(db: Db, analytes: Iterable[int]) -> list[ConsensusRow]:
    """Under all conditions. By name, and then those with the most sources first."""
    sql = f"""SELECT c.name, {", ".join(f"k.{field}" for field in ConsensusRow._fields[1:])}
              FROM consensus k JOIN candidate c ON c.analyte_id = k.analyte_id AND {same_conditions("c", "k")}
              WHERE k.analyte_id IN :analytes ORDER BY c.name, k.n_sources DESC, k.phase_family, k.scale, k.regime"""
    return db.records(ConsensusRow, sql, analytes=analytes)
