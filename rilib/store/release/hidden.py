"""Removing hidden values, which are private, undone or replaced, and what only they refer to."""

from collections.abc import Iterable

from rilib.store.db import Db

_PRIVATE = "source_id IN (SELECT id FROM source WHERE private)"
# In this order, each table loses the rows that nothing left refers to.
_USED_BY = {
    "run": [("measurement", "run_id")],
    "ladder": [("run", "ladder_id"), ("run", "ladder_after_id")],
    "import": [("measurement", "import_id"), ("run", "import_id"), ("ladder", "import_id")],
    "label": [("measurement", "label_id"), ("measurement", "imported_label_id")],
    "source": [("measurement", "source_id"), ("ladder", "source_id")],
    "method": [
        (table, column) for table in ("measurement", "run", "ladder") for column in ("method_id", "imported_method_id")
    ],
    "phase": [
        ("measurement", "phase_id"),
        ("measurement", "imported_phase_id"),
        ("method", "phase_id"),
        ("method", "imported_phase_id"),
    ],
}


def count_private_values(db: Db) -> int:
    """Those of undone imports do not count."""
    return int(db.value(f"SELECT COUNT(*) FROM measurement WHERE {_PRIVATE} AND status <> 'withdrawn'"))


def private_files(db: Db) -> list[str]:
    """The checksums of the files that a private source has anything in."""
    imports = f"SELECT import_id FROM measurement WHERE {_PRIVATE} UNION SELECT import_id FROM ladder WHERE {_PRIVATE}"
    return db.column(f"SELECT sha256 FROM import WHERE id IN ({imports})")


def any_withdrawn_label(db: Db) -> bool:
    return db.exists("SELECT 1 FROM label WHERE withdrawn")


def carried_labels(db: Db) -> set[int]:
    """Those that a measurement carries, after corrections."""
    return set(db.column("SELECT DISTINCT label_id FROM measurement"))


def remove_values(db: Db) -> int:
    """Returns how many there were."""
    return int(db.execute(f"DELETE FROM measurement WHERE {_PRIVATE} OR status = 'withdrawn'").rowcount)


def remove_unused_records(db: Db) -> None:
    for table, users in _USED_BY.items():
        used = " UNION ".join(f"SELECT {column} FROM {user} WHERE {column} IS NOT NULL" for user, column in users)
        db.execute(f"DELETE FROM {table} WHERE id NOT IN ({used})")
    db.execute("DELETE FROM marker WHERE ladder_id NOT IN (SELECT id FROM ladder)")
    db.execute("DELETE FROM spectrum WHERE measurement_id NOT IN (SELECT id FROM measurement)")
    db.execute("DELETE FROM library_record")
    db.execute("DELETE FROM phase_spelling WHERE spelling NOT IN (SELECT name FROM phase)")


def withdraw_uncarried_labels(db: Db) -> None:
    db.execute("UPDATE label SET withdrawn = id NOT IN (SELECT label_id FROM measurement)")


def remove_unlabelled_identities(db: Db) -> None:
    db.execute("DELETE FROM analyte WHERE id NOT IN (SELECT analyte_id FROM label) AND peak_of IS NULL")
    db.execute("DELETE FROM compound WHERE id NOT IN (SELECT compound_id FROM analyte)")
    for table in ("synonym", "statement"):
        db.execute(f"DELETE FROM {table} WHERE compound_id NOT IN (SELECT id FROM compound)")


def remove_settings(db: Db, *, but: Iterable[str]) -> None:
    db.execute("DELETE FROM setting WHERE key NOT IN :kept", kept=but)
