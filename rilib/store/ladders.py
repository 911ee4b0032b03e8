"""Storing and reading ladders with their markers, and the calibrations that index runs by them."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING

from rilib.model.errors import InputError
from rilib.model.message import command
from rilib.model.record_types import Run
from rilib.retention.calibration import Calibration
from rilib.retention.ladder import Ladder, Marker
from rilib.store.conditions import only
from rilib.store.db import HIGHEST_INTEGER, Db

if TYPE_CHECKING:
    import pandas as pd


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


def stored_ladder(db: Db, number: object) -> Ladder:
    """The ladder that a user has given by its number. An unknown number is refused."""
    ladder_id = int(str(number)) if str(number).isdecimal() else 0
    ladder = load_ladders(db, [ladder_id]).get(ladder_id) if ladder_id <= HIGHEST_INTEGER else None
    if ladder is None:
        message = f"There is no ladder {number}. " + command("list ladders") + " gives the numbers."
        raise InputError(message, code="not_found")
    return ladder


def store_ladder(db: Db, ladder: Ladder, *, import_id: int, source_id: int, method_id: int) -> int:
    ladder_id = db.insert(
        "ladder",
        import_id=import_id,
        source_id=source_id,
        method_id=method_id,
        imported_method_id=method_id,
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


def ladder_ids(db: Db, source_id: int | None, method_id: int | None) -> list[int]:
    """The ladders of a source and a method. None stands for any source, or any method."""
    sql = """SELECT id FROM ladder
             WHERE source_id = COALESCE(:source, source_id) AND method_id = COALESCE(:method, method_id)"""
    return db.column(sql, source=source_id, method=method_id)


def ladders_in_use(db: Db, source_id: int, method_id: int) -> set[int]:
    """The ladders that index the values in force of a source and a method."""
    sql = """SELECT DISTINCT ladder_id, ladder_after_id FROM run r WHERE source_id = :source AND method_id = :method
             AND EXISTS (SELECT 1 FROM measurement WHERE run_id = r.id AND status <> 'withdrawn')"""
    return {each for pair in db.execute(sql, source=source_id, method=method_id) for each in pair if each}


def marker_ids(db: Db, ladder_id: int) -> dict[float, int]:
    """The ids of a ladder's markers that are not dropped, by their RI after corrections."""
    return db.mapping("SELECT ri, id FROM marker WHERE ladder_id = :id AND NOT dropped", id=ladder_id)


def twin_markers(db: Db, ladder_id: int, twin_id: int) -> dict[int, int]:
    """Pair the marker ids of two ladders, where both markers were imported with the same RI and time."""
    sql = """SELECT a.id, b.id FROM marker a
             JOIN marker b ON b.imported_ri = a.imported_ri AND b.imported_rt_min = a.imported_rt_min
             WHERE a.ladder_id = :ladder AND b.ladder_id = :twin"""
    return db.mapping(sql, ladder=ladder_id, twin=twin_id)


def runs_on(db: Db, ladders: Iterable[int]) -> list[int]:
    return db.column("SELECT id FROM run WHERE ladder_id IN :ids OR ladder_after_id IN :ids", ids=ladders)


def any_indexed(db: Db, imports: Iterable[int]) -> bool:
    """Whether a value of these imports is of a run that has a ladder. The run may be an earlier import's."""
    sql = "SELECT 1 FROM measurement m JOIN run r ON r.id = m.run_id WHERE m.import_id IN :ids AND r.ladder_id > 0"
    return db.exists("SELECT 1 FROM ladder") and db.exists(sql, ids=imports)


def calibrations(db: Db, runs: Collection[Run], *, as_imported: bool = False) -> dict[int, Calibration]:
    """The calibration of each of the runs that has a ladder, by run id; corrected unless `as_imported`."""
    ids = {each for run in runs for each in (run.ladder_id, run.ladder_after_id) if each}
    ladders = load_ladders(db, ids, as_imported=as_imported)
    return {
        run.id: Calibration(
            ladders[run.ladder_id],
            ladders[run.ladder_after_id] if run.ladder_after_id else None,
            run.ladder_weight or 0.0,
            run.formula,
            run.dead_time_min,
            run.extrapolate,
            run.dead_time_estimated,
        )
        for run in runs
        if run.ladder_id and run.formula
    }


def by_method(db: Db) -> dict[int, list[int]]:
    """The ids of each method's ladders, oldest first."""
    return db.groups("SELECT method_id, id FROM ladder ORDER BY id")


def nearest_of_method(db: Db, ladder_id: int, most: int) -> list[int]:
    """This ladder, and at `most` so many others of its method that were imported nearest to it."""
    sql = """SELECT id FROM ladder WHERE method_id = (SELECT method_id FROM ladder WHERE id = :id)
             ORDER BY ABS(id - :id), id LIMIT :most"""
    return db.column(sql, id=ladder_id, most=most + 1)


def mark_suspect(db: Db, ids: Iterable[int]) -> None:
    db.execute("UPDATE ladder SET suspect = TRUE WHERE id IN :ids", ids=ids)


def times_on_suspect_ladders(db: Db, analytes: Collection[int] | None) -> "pd.DataFrame":
    """`ladder_id`, `id` and `rt_min` of the values in use on suspect ladders, unless their import confirmed them."""
    sql = f"""SELECT l.id AS ladder_id, m.id, m.rt_min FROM ladder l
              JOIN run r ON l.id IN (r.ladder_id, r.ladder_after_id) JOIN import i ON i.id = r.import_id
              JOIN measurement m ON m.run_id = r.id
              WHERE l.suspect AND i.options NOT LIKE '%"suspect_marker"%' AND m.status = 'used'
              AND {only(analytes, "m.analyte_id")}"""
    return db.frame(sql, analytes=analytes)
