"""The published cases of the `statistics` data folder."""

import json

import pandas as pd


def case(data, name):
    """A case's table, its published answers, and the answers that other programs computed."""
    folder = data / "statistics" / name
    expected = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    table = pd.read_csv(next(iter(sorted(folder.glob("*.csv")))))
    return table, expected["published"]["values"], expected["computed"]["values"]
