"""`review`: a flag with the evidence around it."""

from rilib.model.records import Flag, Measurement
from rilib.model.report import Report, Row
from rilib.store import consensus, flags, measurements, records, settings
from rilib.store.db import Db

_SHOWN = ("measurement_id", "name_as_typed", "source", "phase", "ri", "status", "run_id", "ladder_id", "file", "line")


def review(db: Db, flag_id: int) -> Report:
    """The flag's values beside their consensus and, if it is about one analyte, that analyte's other values."""
    flag = records.numbered(db, Flag, flag_id)
    flagged = set(flags.members(db, [flag_id])[flag_id])
    values = _with_peers(db, measurements.with_ids(db, flagged))
    values.sort(key=lambda value: (value.ri or 0, value.measurement_id))
    centres = consensus.indices_of(db, {value.analyte_id for value in values})
    sides = flags.sides_among(db, [flag_id]).get(flag_id, {})
    rows = [
        _row(value, value.measurement_id in flagged, centres.get((value.analyte_id, value.conditions)))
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
    """If they all belong to one consensus, all of its values; otherwise just themselves."""
    subjects = {(value.analyte_id, value.conditions) for value in values}
    if len(subjects) != 1:
        return values
    analyte_id, conditions = subjects.pop()
    peers = measurements.of_analytes(db, [analyte_id])
    return [value for value in peers if value.conditions == conditions and value.status != "withdrawn"]


def _row(value: Measurement, flagged: bool, consensus_ri: float | None) -> Row:
    delta = None if consensus_ri is None or value.ri is None else round(value.ri - consensus_ri, 2)
    shown = {name: getattr(value, name) for name in _SHOWN}
    return {"flagged": flagged, **shown, "consensus_ri": consensus_ri, "delta": delta}
