"""The CSV tables that ship inside this package."""

import csv
from pathlib import Path


def shipped_rows(name: str) -> list[dict[str, str]]:
    """The rows of one table, such as "phases/families.csv", keyed by its headers."""
    with (Path(__file__).parent / name).open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))
