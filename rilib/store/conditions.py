"""Conditions in SQL, for the other modules of the store."""

from rilib.model.conditions import CONDITION_COLUMNS
from rilib.store.db import Db

_NEVER_NULL = [name for name in CONDITION_COLUMNS if name != "temperature_c"]
_NONE = -1000  # °C: stands for NULL in a comparison, as older SQLites lack IS NOT DISTINCT FROM


def temperature_for(db: Db, measurement: str) -> str:
    """`temperature_of`, as the library's consensus has it: an older format pooled all temperatures."""
    return "CAST(NULL AS FLOAT)" if db.is_format_0001 else temperature_of(measurement)


def columns_of(table: str) -> str:
    return ", ".join(f"{table}.{name}" for name in CONDITION_COLUMNS)


def temperature_of(measurement: str) -> str:
    """A value's `temperature_c`, which is that of its method."""
    of_method = f"SELECT isothermal_c FROM method WHERE method.id = {measurement}.method_id"
    return f"CASE WHEN {measurement}.regime = 'isothermal' THEN ({of_method}) END"


def under_conditions(table: str) -> str:
    """A test for the table's rows. Its parameters are `Conditions.as_row()`."""
    return _same(f"{table}.", ":")


def same_conditions(table: str, other: str) -> str:
    return _same(f"{table}.", f"{other}.")


def taken_by_filter(table: str) -> str:
    """A test for the table's rows. Its parameters are `ConditionsFilter._asdict()`."""
    tests = [f"{table}.{name} = COALESCE(:{name}, {table}.{name})" for name in _NEVER_NULL]
    return " AND ".join([*tests, _taken_temperature(table)])


def at_any_temperature(table: str) -> str:
    """`under_conditions`, but for the temperature."""
    return " AND ".join(f"{table}.{name} = :{name}" for name in _NEVER_NULL)


def at_temperature(table: str) -> str:
    """The rest of `under_conditions`."""
    return f"COALESCE({table}.temperature_c, {_NONE}) = COALESCE(:temperature_c, {_NONE})"


def _taken_temperature(table: str) -> str:
    return f"COALESCE({table}.temperature_c, {_NONE}) = COALESCE(:temperature_c, {table}.temperature_c, {_NONE})"


def _same(one: str, other: str) -> str:
    tests = [f"{one}{name} = {other}{name}" for name in _NEVER_NULL]
    return " AND ".join([*tests, f"COALESCE({one}temperature_c, {_NONE}) = COALESCE({other}temperature_c, {_NONE})"])
