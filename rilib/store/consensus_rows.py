"""The consensus of some analytes, with all its statistics."""

from collections.abc import Iterable
from typing import NamedTuple

from rilib.model.conditions import Conditions
from rilib.model.options import Regime
from rilib.store.conditions import columns_of, same_conditions
from rilib.store.db import Db


class ConsensusRow(NamedTuple):
    """A row of the table `consensus`, between the analyte's name and its candidate's marks."""

    name: str
    analyte_id: int
    phase_family: str
    scale: str
    regime: Regime
    temperature_c: float | None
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
    assumed: bool | None
    flagged: bool | None
    disputed: bool  # then `ri` and `tolerance` only span the sides

    @property
    def conditions(self) -> Conditions:
        return Conditions.of(self._asdict())


def of_analytes(db: Db, analytes: Iterable[int]) -> list[ConsensusRow]:
    """Under all conditions. By name, and then those with the most sources first."""
    sql = f"""SELECT c.name, {", ".join(f"k.{field}" for field in ConsensusRow._fields[1:-2])}, c.flagged, c.disputed
              FROM consensus k JOIN candidate c ON c.analyte_id = k.analyte_id AND {same_conditions("c", "k")}
              WHERE k.analyte_id IN :analytes ORDER BY c.name, k.n_sources DESC, {columns_of("k")}"""
    return db.records(ConsensusRow, sql, analytes=analytes)
