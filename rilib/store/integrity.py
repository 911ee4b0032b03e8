"""What the database itself can say of its soundness. PostgreSQL keeps its own pages and keys in order."""

from rilib.store.db import Db


def damaged_pages(db: Db) -> list[str]:
    """In SQLite's words."""
    return [said for said in db.column("PRAGMA integrity_check") if said != "ok"] if db.is_sqlite else []


def broken_references(db: Db) -> list[tuple[str, str]]:
    """Each table that refers to missing rows, with the table that lacks them."""
    rows = db.rows("PRAGMA foreign_key_check") if db.is_sqlite else []
    return sorted({(row["table"], row["parent"]) for row in rows})
