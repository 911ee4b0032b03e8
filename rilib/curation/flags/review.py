"""`review`: a flag with the evidence around it."""

from rilib.model.records import Flag
from rilib.model.report import Report
from rilib.store import records, settings
from rilib.store.db import Db
from rilib.store.measurements import PROVENANCE

_SHELF = ("analyte_id", "phase_family", "scale", "regime")
_SHOWN = ("measurement_id", "name_as_typed", "source", "phase", "ri", "status", "run_id", "ladder_id", "file", "line")


def review(db: Db, flag_id: int) -> Report:
    """The flag's values beside their consensus and, if it is about one analyte, that analyte's other values."""
    flag = records.numbered(db, Flag, flag_id)
    members = set(db.column("SELECT measurement_id FROM flag_member WHERE flag_id = :id", id=flag_id))
    rows = db.rows(f"SELECT * FROM ({PROVENANCE}) e WHERE measurement_id IN :ids", ids=members)
    shelves = {tuple(row[key] for key in _SHELF) for row in rows}
    analytes = [shelf[0] for shelf in shelves]
    if len(shelves) == 1:
        others = db.rows(
            f"SELECT * FROM ({PROVENANCE}) e WHERE analyte_id IN :ids AND status <> 'withdrawn'", ids=analytes
        )
        rows = [row for row in others if tuple(row[key] for key in _SHELF) in shelves]
    consensus = {
        tuple(row[key] for key in _SHELF): row["ri"]
        for row in db.rows("SELECT * FROM candidate WHERE analyte_id IN :ids", ids=analytes)
    }
    evidence = []
    for row in sorted(rows, key=lambda row: (row["ri"] or 0, row["measurement_id"])):
        centre = consensus.get(tuple(row[key] for key in _SHELF))
        delta = None if centre is None or row["ri"] is None else round(row["ri"] - centre, 2)
        evidence.append(
            {"flagged": row["measurement_id"] in members}
            | {key: row[key] for key in _SHOWN}
            | {"consensus_ri": centre, "delta": delta}
        )
    summary = {"flag_id": flag_id, "values": len(members)} | {
        key: getattr(flag, key) for key in ("rule", "status", "message")
    }
    return Report(summary, evidence, settings.staleness(db))
