"""Conditions in SQL, for the other modules of the store."""

from rilib.model.conditions import CONDITION_COLUMNS


def under_conditions(table: str) -> str:
    """A test for the table's rows. Its parameters are `Conditions.as_row()`."""
    return " AND ".join(f"{table}.{name} = :{name}" for name in CONDITION_COLUMNS)


def taken_by_filter(table: str) -> str:
    """A test for the table's rows. Its parameters are `ConditionsFilter._asdict()`."""
    return " AND ".join(f"{table}.{name} = COALESCE(:{name}, {table}.{name})" for name in CONDITION_COLUMNS)


def same_conditions(table: str, other: str) -> str:
    return " AND ".join(f"{table}.{name} = {other}.{name}" for name in CONDITION_COLUMNS)
