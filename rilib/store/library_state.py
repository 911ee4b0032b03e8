"""Whether the library holds anything, and when that last changed."""

from rilib.store.db import Db


def has_analytes(db: Db) -> bool:
    return db.exists("SELECT 1 FROM analyte")


def last_changed(db: Db) -> str | None:
    """The time of the latest import or decision, in UTC and as ISO 8601."""
    times = [db.value("SELECT MAX(imported_at) FROM import"), db.value("SELECT MAX(decided_at) FROM decision")]
    return max(filter(None, times), default=None)
