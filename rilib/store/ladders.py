"""Ladders and calibrations, to and from their tables."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from rilib.model.report import Row
from rilib.retention.calibration import Calibration
from rilib.retention.ladder import Ladder, Marker
from rilib.store.db import Db


def load_ladders(db: Db, ids: Iterable[int], *, as_imported: bool = False) -> dict[int, Ladder]:
    """Ladders by id, with curators' corrections unless asked for `as_imported`."""
    ids, prefix = list(ids), "imported_" if as_imported else ""
    markers: dict[tuple[int, bool], list[Marker]] = defaultdict(list)
    for row in db.rows("SELECT * FROM marker WHERE ladder_id IN :ids ORDER BY id", ids=ids):
        marker = Marker(row["name"], row[f"{prefix}ri"], row[f"{prefix}rt_min"], row["line"])
        markers[row["ladder_id"], bool(row[f"{prefix}dropped"])].append(marker)
    return {
        row["id"]: Ladder(
            row["scale"],
            tuple(markers[row["id"], False]),
            row["name"],
            row["acquired_at"],
            row["position"],
            tuple(markers[row["id"], True]),
        )
        for row in db.rows("SELECT * FROM ladder WHERE id IN :ids ORDER BY id", ids=ids)
    }


def store_ladder(db: Db, ladder: Ladder, *, import_id: int, source_id: int, method_id: int) -> int:
    ladder_id = db.insert(
        "ladder",
        import_id=import_id,
        source_id=source_id,
        method_id=method_id,
        name=ladder.name,
        scale=ladder.scale,
        acquired_at=ladder.acquired_at,
        position=ladder.position,
    )
    for marker in (*ladder.markers, *ladder.dropped):
        values = {"ri": marker.index, "rt_min": marker.rt_min, "dropped": marker in ladder.dropped}
        imported = {f"imported_{name}": value for name, value in values.items()}
        db.insert("marker", ladder_id=ladder_id, line=marker.line, name=marker.name, **values, **imported)
    return ladder_id


def calibration_of(run: Row, ladders: Mapping[int, Ladder]) -> Calibration:
    """A row of `run` as the calibration that indexes it."""
    return Calibration(
        ladders[run["ladder_id"]],
        ladders.get(run["ladder_after_id"]),
        run["ladder_weight"] or 0.0,
        run["formula"],
        run["dead_time_min"],
        bool(run["extrapolate"]),
        bool(run["dead_time_estimated"]),
    )
