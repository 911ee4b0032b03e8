"""Conditions: what two retention indices must share before they are compared or pooled."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from rilib.model.options import Regime


class Conditions(NamedTuple):
    """Values under different conditions never mix. The fields are named as the columns of tables and reports."""

    phase_family: str
    scale: str
    regime: Regime

    @classmethod
    def of(cls, row: Mapping[Any, Any]) -> "Conditions":
        return cls._make(row[name] for name in cls._fields)

    def as_row(self) -> dict[str, Any]:
        return self._asdict()

    def __str__(self) -> str:
        """Libraries store this, in the keys of their flags and models."""
        return f"{self.phase_family}/{self.scale}/{self.regime}"


CONDITION_COLUMNS = list(Conditions._fields)


class ConditionsFilter(NamedTuple):
    """A choice among conditions. None takes any."""

    phase_family: str | None = None
    scale: str | None = None
    regime: Regime | None = None

    def takes(self, conditions: Conditions) -> bool:
        return all(not wanted or wanted == has for wanted, has in zip(self, conditions, strict=True))
