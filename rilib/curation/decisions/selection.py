"""Which measurements a decision is about."""

from rilib.model.errors import InputError, NotFoundError
from rilib.model.options import Selection
from rilib.model.report import Row
from rilib.store import named
from rilib.store.db import Db
from rilib.store.evidence import EVIDENCE
from rilib.store.lookup import one_compound

_SEE = {
    "measurement": "show NAME",
    "flag": "flags",
    "run": "list runs",
    "import": "list imports",
    "ladder": "list ladders",
    "decision": "log",
}


def require(db: Db, table: str, record_id: int) -> Row:
    """The record that a user has given by its number."""
    row = db.row(f"SELECT * FROM {table} WHERE id = :id", id=record_id) if 0 < record_id < 2**31 else None
    if row is None:
        raise NotFoundError(f"There is no {table} {record_id}. `rilib {_SEE[table]}` gives the numbers.")
    return row


def selected(db: Db, which: Selection) -> tuple[list[Row], str]:
    """Rows of EVIDENCE that meet every condition given, and how to speak of them."""
    conditions, words = [], []
    if which.measurements:
        conditions.append("measurement_id IN :measurements")
        for each in which.measurements:
            require(db, "measurement", each)
    if which.compound:
        compound = one_compound(db, which.compound)
        conditions.append(
            "label_id IN (SELECT l.id FROM label l JOIN analyte a ON a.id = l.analyte_id WHERE a.compound_id = "
            f"{compound['id']})"
        )
        words.append(f"of {compound['name']}")
    if which.source:
        source = named.find(db, "source", which.source)
        conditions.append(f"source_id = {source['id']}")
        words.append(f"from {source['name']}")
    if which.run is not None:
        run = require(db, "run", which.run)
        conditions.append(f"run_id = {run['id']}")
        words.append(f"in run {run['id']} ({run['sample']})")
    if which.import_id is not None:
        imported = require(db, "import", which.import_id)
        conditions.append(f"import_id = {imported['id']}")
        words.append(f"in import {imported['id']} ({imported['file_name']})")
    if which.flag is not None:
        flag = require(db, "flag", which.flag)
        conditions.append(f"measurement_id IN (SELECT measurement_id FROM flag_member WHERE flag_id = {flag['id']})")
        words.append(f"under flag {flag['id']} ({flag['rule']})")
    if not conditions:
        raise InputError("Say which values: give their numbers, or --flag, --run, --import, --source or --compound.")
    sql = f"SELECT * FROM ({EVIDENCE}) e WHERE status <> 'withdrawn' AND {' AND '.join(conditions)} ORDER BY 1"
    rows = db.rows(sql, measurements=which.measurements)
    if not rows:
        raise NotFoundError(f"No value in force is {' and '.join(words) or 'among these: their import was undone'}.")
    return rows, " ".join(words)


def in_words(rows: list[Row], conditions: str) -> str:
    if len(rows) > 1:
        return f"{len(rows):,} values {conditions}".strip()
    (row,) = rows
    ri = "" if row["ri"] is None else f" at {row['ri']:.1f}"
    return f"value {row['measurement_id']} ({row['name_as_typed']}{ri}, {row['source']})"
