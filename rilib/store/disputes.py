"""The sides of disputed analytes: where values fall into groups with no majority, what each group says."""

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

from rilib.model.conditions import Conditions
from rilib.store.conditions import columns_of
from rilib.store.db import Db


class Side(NamedTuple):
    """One of the values that a disputed analyte may have."""

    side: int  # from 1, in order of RI
    ri: float
    tolerance: float  # for a new source, if this side is right
    n: int  # values
    sources: tuple[str, ...]  # by name; a source whose own values are divided is on several sides


def sides_of(db: Db, analytes: Iterable[int] | None = None) -> dict[tuple[int, Conditions], list[Side]]:
    """The sides of those of these analytes that are disputed, or of all, by analyte and conditions."""
    sql = f"""SELECT d.analyte_id, {columns_of("d")}, d.side, d.ri, d.tolerance, d.n, s.name
              FROM disputed_value d JOIN source s ON s.id = d.source_id
              {"" if analytes is None else "WHERE d.analyte_id IN :analytes"} ORDER BY 1, 2, 3, 4, 5, 6"""
    found: dict[tuple[int, Conditions], list[Side]] = {}
    for (analyte, *conditions, side, ri, tolerance), rows in groupby(
        db.execute(sql, analytes=analytes), key=lambda row: row[:-2]
    ):
        counts = {source: n for *_, n, source in rows}
        own = Side(side, ri, tolerance, sum(counts.values()), tuple(sorted(counts)))
        found.setdefault((analyte, Conditions(*conditions)), []).append(own)
    return found
