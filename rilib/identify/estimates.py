"""Where its structure says that a compound would elute, on the phases on which it has no value."""

from collections.abc import Collection

from rilib.model.report import Row
from rilib.store.consensus import estimates_from_structure
from rilib.store.db import Db


def estimated_ranges(db: Db, analytes: Collection[int]) -> list[Row]:
    """For one compound's analytes, as stored at the last full fit. There is no middle, which could pass for a value."""
    return [
        {
            "name": each.name,
            **each.conditions.as_row(),
            "low": each.low,
            "high": each.high,
            "basis": f"structure and RI on {each.helped_by}" if each.helped_by else "structure",
            "most_alike": each.alike,
        }
        for each in estimates_from_structure(db, analytes)
    ]
