"""`flags`: what a curator should look at, the worst first."""

import json
from collections import Counter

from rilib.curation.flags.rules.names import require_rule
from rilib.model.errors import InputError
from rilib.model.message import parameter
from rilib.model.records import Source
from rilib.model.report import Report, Row
from rilib.model.requests import FlagsRequest
from rilib.store import records, settings
from rilib.store.db import Db
from rilib.store.flags import ListedFlag, members, worst_first
from rilib.store.methods import resolve_phase


def flags(db: Db, request: FlagsRequest) -> Report:
    """The open flags, or with `accepted` all. Each is shown by one value; `measurement_ids` has all that it covers."""
    require_rule(request.rule)
    if request.limit is not None and request.limit < 1:
        raise InputError(parameter("limit") + " must be 1 or more.")
    found = worst_first(
        db,
        status=None if request.accepted else "open",
        rule=request.rule,
        source_id=records.find_by_name(db, Source, request.source).id if request.source else None,
        phase_family=resolve_phase(db, request.phase).family if request.phase else None,
    )
    shown = found[: request.limit]
    covered = members(db, [flag.flag_id for flag in shown])
    summary = {"flags": len(found), "by_rule": dict(Counter(flag.rule for flag in found).most_common())}
    return Report(summary, [_row(flag, covered[flag.flag_id]) for flag in shown], settings.staleness(db))


def _row(flag: ListedFlag, measurement_ids: list[int]) -> Row:
    return flag._asdict() | {
        "ri": flag.ri and round(flag.ri, 2),
        "evidence": json.loads(flag.evidence),
        "n": len(measurement_ids),
        "measurement_ids": measurement_ids,
    }
