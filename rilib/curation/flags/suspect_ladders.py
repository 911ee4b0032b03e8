"""Values that rest on a suspect marker which nobody has confirmed. Only a library of an older format can hold them."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from rilib.indexing.ladders.suspect_markers import MOST_TRIED, SuspectMarker, check_ladders
from rilib.store import ladders
from rilib.store.db import Db


class OnSuspectMarker(NamedTuple):
    ladder_id: int
    marker: SuspectMarker
    measurements: list[int]  # those whose RI it moves


def mark_suspect_ladders(db: Db) -> None:
    """Check every ladder as it was imported, and note those that have a suspect marker. Refits look only at these."""
    for ids in ladders.by_method(db).values():
        imported = ladders.load_ladders(db, ids, as_imported=True)
        suspects = check_ladders(list(imported.values()), list(imported.values()))
        ladders.mark_suspect(db, [number for number, ladder in imported.items() if suspects[ladder]])


def on_suspect_markers(db: Db, analytes: Collection[int] | None) -> Iterator[OnSuspectMarker]:
    """Check the marked ladders again, with their corrections. `analytes` limits this to the ladders of their values."""
    times = ladders.times_on_suspect_ladders(db, analytes)
    for number, values in times.groupby("ladder_id"):
        ladder_id = int(str(number))
        nearest = ladders.load_ladders(db, ladders.nearest_of_method(db, ladder_id, MOST_TRIED))
        ladder = nearest[ladder_id]
        for marker in check_ladders([ladder], list(nearest.values()))[ladder]:
            if moved := values["id"][marker.moves(values["rt_min"].to_numpy(float))].tolist():
                yield OnSuspectMarker(ladder_id, marker, moved)
