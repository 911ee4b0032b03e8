"""Finding rows' compounds in the library without storing anything."""

from collections import defaultdict

import pandas as pd

from rilib.chemistry.compounds import derive
from rilib.chemistry.labels import Label
from rilib.importing.labels import distinct, is_local, merges, new_labels, relatives
from rilib.store.db import Db

_STORED = "SELECT l.id, a.compound_id, a.id, a.pool_id FROM label l JOIN analyte a ON a.id = l.analyte_id"


def match_rows(db: Db, rows: pd.DataFrame, *, chiral: bool = False) -> pd.DataFrame:
    """For each row, the `compound_id` and `analyte_id` that importing it would give; NA where that would be a new one.

    On an achiral phase an enantiomer matches its mirror image. A new derivative has a compound but no analyte.
    """
    found = distinct(rows if "name" in rows else rows.assign(name=None))
    where = "WHERE l.digest IN :digests AND NOT l.withdrawn"
    by_digest = {
        digest: ids
        for digest, *ids in db.execute(f"{_STORED.replace('l.id', 'l.digest', 1)} {where}", digests=found.digests)
    }
    answers = {
        place: (ids[0], ids[1 if chiral else 2])
        for place, digest in enumerate(found.digests)
        if (ids := by_digest.get(digest))
    }
    unseen = [place for place in range(len(found.typed)) if place not in answers]
    labels = dict(zip(unseen, new_labels([found.typed[place] for place in unseen]), strict=True))
    asked = {place: label for place, label in labels.items() if not is_local(label)}
    answers |= dict(zip(asked, _match(db, list(asked.values()), chiral), strict=True))
    table = [answers.get(place, (None, None)) for place in range(len(found.typed))]
    frame = pd.DataFrame(table, columns=["compound_id", "analyte_id"], dtype=object).astype("Int64")
    return frame.iloc[found.codes].set_axis(rows.index)


def _match(db: Db, labels: list[Label], chiral: bool) -> list[tuple[int | None, int | None]]:
    """Derive identities as an import would, and see which stored labels each new one lands beside."""
    for number, label in enumerate(labels, db.next_id("label")):
        label.id = number
    stored = relatives(db, labels)
    found = derive([*stored, *labels], merges(db))
    pool_of = {compound.id: compound.pool_id for compound in found.compounds}
    compounds, analytes = defaultdict(list), defaultdict(list)
    rows = db.execute(f"{_STORED} WHERE l.id IN :ids AND NOT l.withdrawn", ids=[label.id for label in stored])
    now = {number: rest for number, *rest in rows}

    def homes(label: Label) -> tuple[int, int]:
        analyte = found.analyte_of[label.id]
        return (analyte.compound_id, analyte.id) if chiral else (pool_of[analyte.compound_id], analyte.pool_id)

    for label in stored:
        if label.id in now:
            compounds[homes(label)[0]].append(label)
            analytes[homes(label)[1]].append(label)

    def nearest(label: Label, others: list[Label], column: int) -> int | None:
        """A new label may join what are still two stored compounds; then the one with its own name comes first."""
        compound = found.analyte_of[label.id].compound_id
        ranked = (
            (found.analyte_of[each.id].compound_id != compound, each.name.key != label.name.key, each.id)
            for each in others
        )
        return int(now[min(ranked)[2]][column]) if others else None

    return [
        (nearest(label, compounds[homes(label)[0]], 0), nearest(label, analytes[homes(label)[1]], 1 if chiral else 2))
        for label in labels
    ]
