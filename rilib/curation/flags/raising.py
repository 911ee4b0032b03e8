"""Raising flags and keeping their numbers. A flag tells a curator where to look; it never removes a value."""

import json
from collections.abc import Collection, Iterator
from typing import NamedTuple

from rilib.curation.consensus.pools import Pool
from rilib.curation.flags.rules import order, recorded, replicates, series, shifts, sources
from rilib.curation.flags.rules.fitted_values import Scene, scene_of
from rilib.stats.model import Fit
from rilib.store import settings
from rilib.store.db import Db
from rilib.store.flags import mark_accepted

# One cause gives one flag: a value that one of these accounts for is not shown to those after it.
CAUSES = (
    recorded.identity_conflicts,
    shifts.shifts,
    order.elution_order,
    series.markers,
    replicates.stray_replicates,
    replicates.stray_batches,
    sources.erratic_sources,
    series.homologues,
    sources.source_outliers,
)
# These say that a value is less sure, not that it is wrong, and hide nothing.
DOUBTS = (recorded.extrapolations, recorded.poor_peaks)
_DOUBT_RULES = ("extrapolated", "poor_peak")
_MEMBERS = "flag_member JOIN measurement m ON m.id = measurement_id"
_FIRST = "SELECT MIN(measurement_id) FROM flag_member WHERE flag_id = flag.id"


class _Raised(NamedTuple):
    """Columns of the table `flag`, and then its members."""

    key: str
    rule: str
    score: float
    message: str
    evidence: str
    source_id: int
    run_id: int | None
    measurements: list[int]


def reflag(db: Db, fits: list[tuple[Pool, Fit]], analytes: Collection[int] | None) -> None:
    """Replace the flags; or, given the analytes that were fitted, those flags that concern no other."""
    explained: list[int] = []
    if analytes is None:
        numbers = dict(db.execute("SELECT key, id FROM flag").fetchall())
        db.execute("DELETE FROM flag_member")
        db.execute("DELETE FROM flag")
    else:
        numbers, explained = _clear(db, analytes)
    raised = [each for pool, fit in fits for each in _apply_rules(scene_of(db, pool, fit, analytes, explained))]
    kept = set(db.column("SELECT key FROM flag WHERE key IN :keys", keys=[each.key for each in raised]))
    _insert(db, [each for each in raised if each.key not in kept], numbers)
    mark_accepted(db)


def _clear(db: Db, analytes: Collection[int]) -> tuple[dict[str, int], list[int]]:
    """Delete the flags that these analytes can settle. Returns their numbers, and the values that the rest explain."""
    touched = db.rows(f"SELECT flag_id, m.id, status FROM {_MEMBERS} WHERE analyte_id IN :ids", ids=analytes)
    flags, fitted = {row["flag_id"] for row in touched}, set(analytes)
    members = db.execute(f"SELECT DISTINCT flag_id, analyte_id FROM {_MEMBERS} WHERE flag_id IN :ids", ids=flags)
    wider = {flag for flag, analyte in members if analyte not in fitted}
    numbers = dict(db.execute("SELECT key, id FROM flag WHERE id IN :ids", ids=flags - wider).fetchall())
    db.execute("DELETE FROM flag WHERE id IN :ids", ids=flags - wider)

    gone = [row["id"] for row in touched if row["status"] != "used"]
    db.execute("DELETE FROM flag_member WHERE measurement_id IN :gone", gone=gone)
    db.execute(
        f"UPDATE flag SET measurement_id = ({_FIRST}) WHERE id IN :ids AND measurement_id IN :gone",
        ids=wider,
        gone=gone,
    )
    causes = db.column("SELECT id FROM flag WHERE id IN :ids AND rule NOT IN :doubts", ids=wider, doubts=_DOUBT_RULES)
    return numbers, [row["id"] for row in touched if row["flag_id"] in causes]


def _apply_rules(scene: Scene) -> Iterator[_Raised]:
    ids, source_ids, run_ids = (scene.values[name].to_numpy() for name in ("id", "source", "run"))
    pool = str(scene.pool)
    for rule in (*CAUSES, *DOUBTS):
        for flag in rule(scene):
            scene.explained[flag.rows] = True
            run, *other_runs = set(run_ids[flag.rows].tolist())
            yield _Raised(
                key=f"{flag.rule} {flag.subject} on {pool}",
                rule=flag.rule,
                score=round(flag.score, 1),
                message=flag.message,
                evidence=json.dumps(flag.evidence),
                source_id=int(source_ids[flag.rows[0]]),
                run_id=None if other_runs or not run else run,
                measurements=ids[flag.rows].tolist(),
            )


def _insert(db: Db, raised: list[_Raised], numbers: dict[str, int]) -> None:
    """A new flag gets a number that no flag has had, so that an old list can never point at the wrong one."""
    last = settings.get(db, "last_flag", 0)
    raised.sort(key=lambda each: (-each.score, each.message))
    for each in raised:
        if each.key not in numbers:
            numbers[each.key] = last = last + 1
    settings.put(db, "last_flag", last)
    rows = ((numbers[each.key], "open", each.measurements[0], *each[:-1]) for each in raised)
    db.insert_rows("flag", ("id", "status", "measurement_id", *_Raised._fields[:-1]), rows)
    members = ((numbers[each.key], member) for each in raised for member in each.measurements)
    db.insert_rows("flag_member", ("flag_id", "measurement_id"), members)
