"""Where names, paths and free text stand, outside the decisions."""

import json
from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from rilib.store import settings
from rilib.store.db import Db

_NAMES = {"source": "name", "label": "name", "import": "file_name", "method": "name", "run": "sample", "phase": "name"}
_FREE_TEXT = {
    "import": ["file_name"],
    "measurement": ["file_in_folder"],
    "run": ["sample", "batch"],
    "ladder": ["name"],
    "method": ["name", "column_lot", "programme", "instrument"],
}
# Everything else that is text counts as free text, so that a column that is added later is listed too.
_MADE_BY_RILIB = {
    *("alembic_version", "analyte", "candidate", "compound", "consensus", "flag", "source_effect", "source_value"),
    *("disputed_value", "method_effect", "method_value"),
    *("spectrum", "synonym", "import.format", "import.kind", "import.sha256", "import.digest", "import.imported_at"),
    *("import.rilib_version", "label.digest", "label.evidence", "label.conflict", "measurement.regime", "source.kind"),
    *("measurement.status", "measurement.origin", "method.regime", "run.formula", "run.acquired_at", "setting"),
    *("ladder.acquired_at", "phase.phase_class", "phase.usp_code", "phase.mcreynolds", "decision.decided_at"),
    *("decision.action", "decision.target_kind", "decision.details", "decision.digest"),
    *("structure_descriptors", "structure_range", "statement.kind"),
}


class FreeText(NamedTuple):
    table: str
    column: str
    text: str
    n: int  # of the records that have it


def free_text(db: Db) -> list[FreeText]:
    """Each distinct text that someone typed, by table and column."""
    sql = """SELECT t.name, c.name FROM sqlite_master t, pragma_table_info(t.name) c
             WHERE t.type = 'table' AND c.type LIKE '%CHAR%' ORDER BY t.name, c.cid"""
    about = [FreeText("setting", name, text, 1) for name, text in settings.get(db, "about", {}).items()]
    return about + [
        FreeText(table, column, text, count)
        for table, column in db.execute(sql).fetchall()
        if _MADE_BY_RILIB.isdisjoint([table, f"{table}.{column}"])
        for text, count in db.execute(f"SELECT {column}, COUNT(*) FROM {table} GROUP BY 1 ORDER BY 1")
        if text and (table == "statement" or any(map(str.isalpha, text)))  # a lot number has no letters
    ]


def people(db: Db) -> set[str]:
    """Everyone who ran, imported or decided anything."""
    sql = "SELECT operator FROM run UNION SELECT imported_by FROM import UNION SELECT decided_by FROM decision"
    return {name for name in db.column(sql) if name}


def record_names(db: Db) -> set[str]:
    """What sources, labels, compounds, files, methods, runs and phases are called, casefolded."""
    queries = [f"SELECT {column} FROM {table}" for table, column in _NAMES.items()]
    queries.append("SELECT text FROM statement WHERE (kind = 'name' OR kind = 'synonym') AND text IS NOT NULL")
    return {name.casefold() for sql in queries for name in db.column(sql)}


def remove_people_and_paths(db: Db) -> None:
    db.execute("UPDATE import SET path = NULL, imported_by = NULL")
    db.execute("UPDATE run SET operator = NULL")


def remove_import_options(db: Db, *, but: Collection[str]) -> None:
    for import_id, options in db.execute("SELECT id, options FROM import").fetchall():
        kept = {key: value for key, value in json.loads(options).items() if key in but}
        db.execute("UPDATE import SET options = :options WHERE id = :id", id=import_id, options=json.dumps(kept))


def withhold_files(db: Db, checksums: Iterable[str], placeholder: str) -> None:
    """These files lose their checksum and their name, also in the runs and ladders that are named after them."""
    for file in db.rows("SELECT id, file_name AS name FROM import WHERE sha256 IN :sums", sums=checksums):
        for statement in (
            "UPDATE run SET sample = replace(sample, :name, :placeholder) WHERE import_id = :id",
            "UPDATE ladder SET name = replace(name, :name, :placeholder) WHERE import_id = :id",
            "UPDATE import SET file_name = :placeholder, sha256 = '' WHERE id = :id",
        ):
            db.execute(statement, **file, placeholder=placeholder)


def redact_free_text(db: Db, redact: Callable[[str], str]) -> None:
    db.connection.create_function("redact", 1, redact)
    for table, columns in _FREE_TEXT.items():
        for column in columns:
            db.execute(f"UPDATE {table} SET {column} = redact({column}) WHERE {column} <> ''")
