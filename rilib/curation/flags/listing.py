"""`flags`: what a curator should look at, the worst first."""

import json
from collections import Counter
from typing import Any

from rilib.model.errors import InputError
from rilib.model.records import Source
from rilib.model.report import Report, Row
from rilib.model.requests import FlagsRequest
from rilib.store import named, settings
from rilib.store.db import Db
from rilib.store.measurements import PROVENANCE
from rilib.store.phases import resolve_phase

RULES = (
    "identity_conflict",
    "shifted_source",
    "shifted_batch",
    "shifted_run",
    "elution_order",
    "marker_index",
    "replicate_outlier",
    "erratic_source",
    "source_outlier",
    "two_clusters",
    "homologous_series",
    "extrapolated",
    "poor_peak",
)
_FLAGS = f"""
SELECT f.id AS flag_id, f.rule, f.status, f.score, e.measurement_id, e.name, e.source, e.ri, f.message, f.evidence,
       e.analyte_id, e.phase_family, e.scale, e.regime, f.run_id, e.file, e.line
FROM flag f JOIN ({PROVENANCE}) e ON e.measurement_id = f.measurement_id
"""


def flags(db: Db, request: FlagsRequest) -> Report:
    """The open flags, or with `accepted` all. Each is shown by one value; `measurement_ids` has all that it covers."""
    if request.rule not in (None, *RULES):
        raise InputError(f'There is no rule "{request.rule}". Use one of: {", ".join(RULES)}.', code="unknown_rule")
    if request.limit is not None and request.limit < 1:
        raise InputError("--limit must be 1 or more.")
    wanted: dict[str, Any] = {
        "f.status": None if request.accepted else "open",
        "f.rule": request.rule,
        "e.source_id": request.source and named.find(db, Source, request.source).id,
        "e.phase_family": request.phase and resolve_phase(db, request.phase).family,
    }
    given = {column: value for column, value in wanted.items() if value}
    where = " AND ".join(["TRUE", *(f"{column} = :{column[2:]}" for column in given)])
    found = db.rows(
        f"{_FLAGS} WHERE {where} ORDER BY f.score DESC, f.id", **{column[2:]: value for column, value in given.items()}
    )
    summary = {"flags": len(found), "by_rule": dict(Counter(row["rule"] for row in found).most_common())}
    return Report(summary, _with_members(db, found[: request.limit]), settings.staleness(db))


def _with_members(db: Db, rows: list[Row]) -> list[Row]:
    members: dict[int, list[int]] = {row["flag_id"]: [] for row in rows}
    sql = "SELECT flag_id, measurement_id FROM flag_member WHERE flag_id IN :ids ORDER BY measurement_id"
    for flag, measurement in db.execute(sql, ids=members):
        members[flag].append(measurement)
    return [
        row
        | {
            "ri": row["ri"] and round(row["ri"], 2),
            "evidence": json.loads(row["evidence"]),
            "n": len(ids),
            "measurement_ids": ids,
        }
        for row, ids in zip(rows, members.values(), strict=True)
    ]
