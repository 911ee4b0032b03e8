"""The CSV tables that lie beside this package's modules."""

import csv
from pathlib import Path


def shipped_rows(name: str) -> list[dict[str, str]]:
    """The rows of one table, such as "phases.csv", keyed by its headers."""
    with Path(__file__).with_name(name).open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))
