"""Finding rows' compounds in the library without storing anything."""

from collections import defaultdict

import pandas as pd

from rilib.chemistry.identity.compounds import derive
from rilib.chemistry.identity.labels import Label
from rilib.compounds.labels import distinct, is_local, merges, new_labels, relatives
from rilib.store.db import Db

_STORED = """
SELECT l.id, l.digest, a.compound_id, CASE WHEN :chiral THEN a.id ELSE a.pool_id END
FROM label l JOIN analyte a ON a.id = l.analyte_id WHERE NOT l.withdrawn
"""

Match = tuple[int | None, int | None]  # compound and analyte


def match_rows(db: Db, rows: pd.DataFrame, *, chiral: bool = False) -> pd.DataFrame:
    """For each row, the `compound_id` and `analyte_id` that importing it would give; NA where that would be a new one.

    On an achiral phase an enantiomer matches its mirror image. A new derivative has a compound but no analyte.
    """
    found = distinct(rows if "name" in rows else rows.assign(name=None))
    stored = db.execute(f"{_STORED} AND l.digest IN :digests", digests=found.digests, chiral=chiral)
    matches: dict[str, Match] = {digest: (compound, analyte) for _, digest, compound, analyte in stored}
    unseen = {digest: typed for digest, typed in zip(found.digests, found.typed, strict=True) if digest not in matches}
    labels = zip(unseen, new_labels(list(unseen.values())), strict=True)
    if asked := {digest: label for digest, label in labels if not is_local(label)}:
        matches.update(zip(asked, _matches(db, list(asked.values()), chiral), strict=True))
    table = [matches.get(digest, (None, None)) for digest in found.digests]
    frame = pd.DataFrame(table, columns=["compound_id", "analyte_id"], dtype=object).astype("Int64")
    return frame.iloc[found.codes].set_axis(rows.index)


def _matches(db: Db, labels: list[Label], chiral: bool) -> list[Match]:
    """Derive identities as an import would, and see which stored labels each new one lands beside."""
    for number, label in enumerate(labels, db.next_id("label")):
        label.id = number
    stored = relatives(db, labels)
    found = derive([*stored, *labels], merges(db))
    pool_of = {compound.id: compound.pool_id for compound in found.compounds}
    rows = db.execute(f"{_STORED} AND l.id IN :ids", ids=[label.id for label in stored], chiral=chiral)
    today: dict[int, Match] = {number: (compound, analyte) for number, _, compound, analyte in rows}

    def homes(label: Label) -> list[tuple[int, int]]:
        """Where it would land, beside the place in a Match that each stands for."""
        analyte = found.analyte_of[label.id]
        return list(
            enumerate((analyte.compound_id, analyte.id) if chiral else (pool_of[analyte.compound_id], analyte.pool_id))
        )

    neighbours = defaultdict(list)
    for label in stored:
        for home in homes(label) if label.id in today else ():
            neighbours[home].append(label)

    def nearest(label: Label, home: tuple[int, int]) -> int | None:
        """A new label may join what are still two stored compounds; then the one with its own name comes first."""
        compound = found.analyte_of[label.id].compound_id
        ranked = [
            (found.analyte_of[each.id].compound_id != compound, each.name.key != label.name.key, each.id)
            for each in neighbours[home]
        ]
        return today[min(ranked)[2]][home[0]] if ranked else None

    return [(nearest(label, homes(label)[0]), nearest(label, homes(label)[1])) for label in labels]
