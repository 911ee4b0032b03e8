"""Raising flags and keeping their numbers. A flag tells a curator where to look; it never removes a value."""

import json
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from rilib.curation.pools import Pool
from rilib.curation.rules import order, outliers, recorded, series, shifts
from rilib.curation.rules.scene import Flag, Scene, scene_of
from rilib.stats.model import Fit
from rilib.store import decisions, settings
from rilib.store.db import Db

# One cause gives one flag: a value that one of these accounts for is not shown to those after it.
CAUSES = (
    recorded.identity_conflicts,
    shifts.shifts,
    order.elution_order,
    series.markers,
    outliers.stray_replicates,
    outliers.stray_batches,
    outliers.erratic_sources,
    outliers.source_outliers,
    series.homologues,
)
# These say that a value is less sure, not that it is wrong, and hide nothing.
DOUBTS = (recorded.extrapolations, recorded.poor_peaks)
_DOUBT_RULES = ("extrapolated", "poor_peak")
_COLUMNS = ("id", "key", "rule", "score", "message", "evidence", "status", "measurement_id", "source_id", "run_id")


@dataclass(frozen=True)
class _Raised:
    key: str
    flag: Flag
    measurements: list[int]
    source_id: int
    run_id: int | None


def reflag(db: Db, fits: list[tuple[Pool, Fit]], analytes: Collection[int] | None) -> None:
    """Replace the flags; or, given the analytes that were fitted, those flags that concern no other."""
    if analytes is None:
        numbers = dict(db.execute("SELECT key, id FROM flag").fetchall())
        db.execute("DELETE FROM flag_member")
        db.execute("DELETE FROM flag")
        explained = []
    else:
        numbers, explained = _clear(db, analytes)
    raised = [each for pool, fit in fits for each in _apply_rules(scene_of(db, pool, fit, analytes, explained))]
    kept = set(db.column("SELECT key FROM flag WHERE key IN :keys", keys=[each.key for each in raised]))
    _insert(db, [each for each in raised if each.key not in kept], numbers)
    accepted = [each.details["flag"] for each in decisions.in_force(db, "accept")]
    db.execute("UPDATE flag SET status = 'open' WHERE status = 'accepted'")
    db.execute("UPDATE flag SET status = 'accepted' WHERE key IN :keys", keys=accepted)


def _clear(db: Db, analytes: Collection[int]) -> tuple[dict[str, int], list[int]]:
    """Delete the flags that these analytes can settle. Returns their numbers, and the values that the rest explain."""
    members = "flag_member f JOIN measurement m ON m.id = f.measurement_id"
    touched = db.rows(f"SELECT f.flag_id, m.id, m.status FROM {members} WHERE m.analyte_id IN :ids", ids=analytes)
    flags = {row["flag_id"] for row in touched}
    wider = set(
        db.column(
            f"SELECT f.flag_id FROM {members} WHERE f.flag_id IN :flags AND m.analyte_id + 0 NOT IN :ids",
            flags=flags,
            ids=analytes,
        )
    )
    numbers = dict(db.execute("SELECT key, id FROM flag WHERE id IN :ids", ids=flags - wider).fetchall())
    db.execute("DELETE FROM flag WHERE id IN :ids", ids=flags - wider)
    db.execute(
        "DELETE FROM flag_member WHERE measurement_id IN :ids",
        ids=[row["id"] for row in touched if row["status"] != "used"],
    )
    first = "SELECT MIN(measurement_id) FROM flag_member WHERE flag_id = flag.id"
    db.execute(
        f"UPDATE flag SET measurement_id = ({first}) WHERE id IN :ids AND measurement_id NOT IN (SELECT measurement_id FROM flag_member WHERE flag_id = flag.id)",
        ids=wider,
    )
    causes = set(
        db.column("SELECT id FROM flag WHERE id IN :ids AND rule NOT IN :doubts", ids=wider, doubts=_DOUBT_RULES)
    )
    return numbers, [row["id"] for row in touched if row["flag_id"] in causes]


def _apply_rules(scene: Scene) -> Iterator[_Raised]:
    ids, sources, runs = (scene.values[name].to_numpy() for name in ("id", "source", "run"))
    pool = str(scene.pool)
    for rule in (*CAUSES, *DOUBTS):
        for flag in rule(scene):
            scene.explained[flag.rows] = True
            run = set(runs[flag.rows].tolist())
            key = f"{flag.rule} {flag.subject} on {pool}"
            yield _Raised(
                key,
                flag,
                ids[flag.rows].tolist(),
                int(sources[flag.rows[0]]),
                run.pop() or None if len(run) == 1 else None,
            )


def _insert(db: Db, raised: list[_Raised], numbers: dict[str, int]) -> None:
    """A new flag gets a number that no flag has had, so that an old list can never point at the wrong one."""
    last = settings.get(db, "last_flag", 0)
    raised.sort(key=lambda each: (-round(each.flag.score, 1), each.flag.message))
    for each in raised:
        if each.key not in numbers:
            numbers[each.key] = last = last + 1
    settings.put(db, "last_flag", last)
    db.insert_rows(
        "flag",
        _COLUMNS,
        (
            (
                numbers[each.key],
                each.key,
                each.flag.rule,
                round(float(each.flag.score), 1),
                each.flag.message,
                json.dumps(each.flag.evidence),
                "open",
                each.measurements[0],
                each.source_id,
                each.run_id,
            )
            for each in raised
        ),
    )
    db.insert_rows(
        "flag_member",
        ("flag_id", "measurement_id"),
        ((numbers[each.key], member) for each in raised for member in each.measurements),
    )
