"""Pieces of SQL with which the store's other modules select rows by their conditions and analytes.

An argument called `table` or `measurement` is the name that the query gives to that table.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from rilib.model.conditions import CONDITION_COLUMNS, Conditions
from rilib.store.db import Db, Record

_NEVER_NULL = [name for name in CONDITION_COLUMNS if name != "temperature_c"]
_NONE = -1000  # °C: stands for NULL in a comparison, as older SQLites lack IS NOT DISTINCT FROM


def columns_of(table: str) -> str:
    return ", ".join(f"{table}.{name}" for name in CONDITION_COLUMNS)


def temperature_of(measurement: str) -> str:
    """The oven temperature of an isothermal value, which is that of its method; otherwise NULL."""
    of_method = f"SELECT isothermal_c FROM method WHERE method.id = {measurement}.method_id"
    return f"CASE WHEN {measurement}.regime = 'isothermal' THEN ({of_method}) END"


def temperature_for(db: Db, measurement: str) -> str:
    """The temperature under which the consensus lists a value. Format 0001 pooled all temperatures."""
    return "CAST(NULL AS FLOAT)" if db.is_format_0001 else temperature_of(measurement)


def obtained_from(measurement: str) -> str:
    """Whether a value is that of a standard, of a sample or of the literature: as imported, or else as is usual."""
    m = measurement
    published = f"""{m}.compiled_n IS NOT NULL OR EXISTS (SELECT 1 FROM source its WHERE its.id = {m}.source_id
        AND (its.kind = 'literature' OR {m}.origin <> 'calculated' AND its.doi IS NOT NULL))"""
    return f"COALESCE({m}.obtained_from, CASE WHEN {published} THEN 'literature' ELSE 'standard' END)"


def gives_way(measurement: str) -> str:
    """A test that a value is a sample's and counts for nothing, since a better one is in use under its conditions.

    A standard's is better, whoever measured it, and so is any other of the same source that is not a sample's.
    """
    m, family = measurement, "(SELECT family FROM phase WHERE phase.id = {}.phase_id)"
    return f"""(COALESCE({m}.obtained_from, '') = 'sample' AND EXISTS (
        SELECT 1 FROM measurement b WHERE b.analyte_id = {m}.analyte_id AND b.status = 'used'
        AND {obtained_from("b")} IN ('standard', CASE WHEN b.source_id = {m}.source_id THEN 'literature' END)
        AND b.scale = {m}.scale AND b.regime = {m}.regime AND {family.format("b")} = {family.format(m)}
        AND COALESCE({temperature_of("b")}, {_NONE}) = COALESCE({temperature_of(m)}, {_NONE})))"""


def under_conditions(table: str) -> str:
    """A test that a row has the given conditions. Its parameters are `Conditions.as_row()`."""
    return f"{at_any_temperature(table)} AND {at_temperature(table)}"


def same_conditions(table: str, other: str) -> str:
    tests = [f"{table}.{name} = {other}.{name}" for name in _NEVER_NULL]
    temperature = f"COALESCE({table}.temperature_c, {_NONE}) = COALESCE({other}.temperature_c, {_NONE})"
    return " AND ".join([*tests, temperature])


def taken_by_filter(table: str) -> str:
    """A test that a row has those conditions that are given. Its parameters are `ConditionsFilter._asdict()`."""
    tests = [f"{table}.{name} = COALESCE(:{name}, {table}.{name})" for name in _NEVER_NULL]
    temperature = f"COALESCE({table}.temperature_c, {_NONE}) = COALESCE(:temperature_c, {table}.temperature_c, {_NONE})"
    return " AND ".join([*tests, temperature])


def at_any_temperature(table: str) -> str:
    """A test that a row has the given phase family, scale and regime."""
    return " AND ".join(f"{table}.{name} = :{name}" for name in _NEVER_NULL)


def at_temperature(table: str) -> str:
    """A test that a row has the given temperature, or none if none is given."""
    return f"COALESCE({table}.temperature_c, {_NONE}) = COALESCE(:temperature_c, {_NONE})"


def only(analytes: Iterable[int] | None, column: str = "analyte_id") -> str:
    """A test that the column holds one of the parameter `analytes`. If that is None, every row passes."""
    return "TRUE" if analytes is None else f"{column} IN :analytes"


def with_conditions(kind: Callable[..., Record], rows: Iterable[Sequence[Any]]) -> list[Record]:
    """Each row as a `kind`, whose last field takes the row's last four columns as `Conditions`."""
    return [kind(*row[:-4], Conditions(*row[-4:])) for row in rows]
