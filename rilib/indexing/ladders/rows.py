"""The rows of an injection that may be markers, with what each one's name says."""

from dataclasses import dataclass

import pandas as pd

from rilib.retention.series import Naming, read_name


@dataclass(frozen=True)
class NamedRow:
    """`carbon` and `ri` are as the file's columns state them."""

    name: str
    naming: Naming
    rt_min: float
    line: int
    carbon: float | None
    ri: float | None


def named_rows(rows: pd.DataFrame) -> list[NamedRow]:
    """The rows that have a time; of rival hits for one peak, the best."""
    if "rt_min" not in rows:
        return []
    rows = rows[rows["rt_min"] > 0]
    if "scan" in rows and "match" in rows:
        ranked = rows.sort_values("match", ascending=False, kind="stable")
        rows = ranked[ranked["scan"].isna() | ~ranked.duplicated(["scan", "rt_min"])].sort_index()
    table = rows.reindex(columns=["name", "rt_min", "line", "carbon", "ri"]).astype(object)
    return [
        NamedRow(name or "", read_name(name or ""), rt_min, line, carbon, ri)
        for name, rt_min, line, carbon, ri in table.where(table.notna(), None).itertuples(index=False)
    ]
