"""`flags` lists what a curator should look at, the worst first. `review` shows one flag with its evidence."""

import json
from collections import Counter

from rilib.curation.flags.rule_names import require_rule
from rilib.model.errors import InputError
from rilib.model.message import parameter
from rilib.model.record_types import Flag, Measurement, Source
from rilib.model.report import Report, Row
from rilib.model.requests import FlagsRequest
from rilib.store import consensus, flags, measurements, records, settings
from rilib.store.db import Db
from rilib.store.flags import ListedFlag, members, worst_first
from rilib.store.methods import resolve_phase

_SHOWN = ("measurement_id", "name_as_typed", "source", "phase", "ri", "status", "run_id", "ladder_id", "file", "line")


def list_flags(db: Db, request: FlagsRequest) -> Report:
    """List the open flags, or with `accepted` all. A row shows one value, and `measurement_ids` has them all.

    `answers` is how many answers a decision on the flag would change; see stakes.py. An older format lacks it.
    """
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
    return Report(summary, [_flag_row(flag, covered[flag.flag_id]) for flag in shown], settings.staleness(db))


def _flag_row(flag: ListedFlag, measurement_ids: list[int]) -> Row:
    evidence = json.loads(flag.evidence)
    return flag._asdict() | {
        "answers": evidence.pop("answers", None),
        "ri": flag.ri and round(flag.ri, 2),
        "evidence": evidence,
        "n": len(measurement_ids),
        "measurement_ids": measurement_ids,
    }


def review(db: Db, flag_id: int) -> Report:
    """List a flag's values beside their consensus and, if it is about one analyte, that analyte's other values."""
    flag = records.numbered(db, Flag, flag_id)
    flagged = set(flags.members(db, [flag_id])[flag_id])
    values = _with_peers(db, measurements.with_ids(db, flagged))
    values.sort(key=lambda value: (value.ri or 0, value.measurement_id))
    centres = consensus.indices_of(db, {value.analyte_id for value in values})
    sides = flags.sides_among(db, [flag_id]).get(flag_id, {})
    rows = [
        _value_row(value, value.measurement_id in flagged, centres.get((value.analyte_id, value.conditions)))
        | {"side": sides.get(value.measurement_id)}
        for value in values
    ]
    summary = {
        "flag_id": flag_id,
        "values": len(flagged),
        "rule": flag.rule,
        "status": flag.status,
        "message": flag.message,
        "sides": flag.sides,
    }
    return Report(summary, rows, settings.staleness(db))


def _with_peers(db: Db, values: list[Measurement]) -> list[Measurement]:
    """Add the other values of the same consensus, if these all belong to one."""
    subjects = {(value.analyte_id, value.conditions) for value in values}
    if len(subjects) != 1:
        return values
    analyte_id, conditions = subjects.pop()
    peers = measurements.of_analytes(db, [analyte_id])
    return [value for value in peers if value.conditions == conditions and value.status != "withdrawn"]


def _value_row(value: Measurement, flagged: bool, consensus_ri: float | None) -> Row:
    delta = None if consensus_ri is None or value.ri is None else round(value.ri - consensus_ri, 2)
    shown = {name: getattr(value, name) for name in _SHOWN}
    return {"flagged": flagged, **shown, "consensus_ri": consensus_ri, "delta": delta}
