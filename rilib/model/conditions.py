"""The conditions that two retention indices must share before they are compared or pooled."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from rilib.model.errors import InputError
from rilib.model.message import parameter
from rilib.model.options import Regime

if TYPE_CHECKING:
    import pandas as pd

_COLDEST, _HOTTEST = -100, 500  # °C: of any oven


class Conditions(NamedTuple):
    """A phase family, a scale and a kind of oven. The fields are named as the columns of tables and reports."""

    phase_family: str
    scale: str
    regime: Regime
    temperature_c: float | None = None  # of an isothermal oven, where it is known

    @classmethod
    def of(cls, row: Mapping[Any, Any]) -> "Conditions":
        stated = row.get("temperature_c")
        temperature = None if stated is None or math.isnan(stated) else float(stated)
        return cls(row["phase_family"], row["scale"], row["regime"], temperature)

    def as_row(self) -> dict[str, Any]:
        return self._asdict()

    @property
    def oven(self) -> str:
        """The oven in words, such as "programmed" or "isothermal at 100 °C"."""
        return self.regime if self.temperature_c is None else f"{self.regime} at {self.temperature_c:g} °C"

    def sort_key(self) -> tuple[str, str, str, float]:
        """Sort by the fields in order, with an unknown temperature last."""
        return (*self[:3], math.inf if self.temperature_c is None else self.temperature_c)

    def rows_in(self, table: "pd.DataFrame") -> "pd.DataFrame":
        """The table's rows under these conditions."""
        for name, value in self.as_row().items():
            table = table[table[name].isna() if value is None else table[name] == value]
        return table

    def __str__(self) -> str:
        """Such as wax/alkane/isothermal/120. It must not change: libraries store it in their flags and models."""
        at = "" if self.temperature_c is None else f"/{self.temperature_c:g}"
        return f"{self.phase_family}/{self.scale}/{self.regime}{at}"


CONDITION_COLUMNS = list(Conditions._fields)
CONDITION_TYPES = {"phase_family": "str", "scale": "str", "regime": "str", "temperature_c": "float64"}  # in a frame


class ConditionsFilter(NamedTuple):
    """Chooses among conditions. A field that is None accepts any value."""

    phase_family: str | None = None
    scale: str | None = None
    regime: Regime | None = None
    temperature_c: float | None = None

    def takes(self, conditions: Conditions) -> bool:
        return all(wanted in (None, "", has) for wanted, has in zip(self, conditions, strict=True))


def require_temperature(temperature: float | None) -> None:
    """Refuse a temperature that no oven has."""
    if temperature is not None and not _COLDEST <= temperature <= _HOTTEST:
        raise InputError(parameter("temperature") + f" is that of the oven in °C, such as 120; not {temperature:g}.")
