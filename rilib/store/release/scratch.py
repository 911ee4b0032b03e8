"""Opening the copy, counting what is in it, and saving it as the release's file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from rilib.store import flags
from rilib.store.db import Db
from rilib.store.exports import add_views
from rilib.store.location import Location


class Counts(NamedTuple):
    analytes: int
    measurements: int
    sources: int
    open_flags: int


@contextmanager
def opened(location: Location) -> Iterator[Db]:
    """Open a scratch file. It needs no journal, and checking foreign keys row by row would make deleting slow."""
    with location.connect() as connection:
        db = Db(connection)
        for statement in ("PRAGMA foreign_keys = OFF", "PRAGMA journal_mode = OFF", "PRAGMA synchronous = OFF"):
            db.execute(statement)
        db.execute("BEGIN")
        yield db
        if connection.in_transaction:
            db.execute("COMMIT")


def counts(db: Db) -> Counts:
    return Counts(
        analytes=db.value("SELECT COUNT(DISTINCT analyte_id) FROM candidate"),
        measurements=db.value("SELECT COUNT(*) FROM measurement"),
        sources=db.value("SELECT COUNT(*) FROM source"),
        open_flags=flags.count_open(db),
    )


def open_flags_by_rule(db: Db) -> dict[str, int]:
    """How many open flags each rule has raised, the commonest first."""
    return db.mapping("SELECT rule, COUNT(*) FROM flag WHERE status = 'open' GROUP BY 1 ORDER BY 2 DESC, 1")


def save_as(db: Db, file: Path) -> None:
    """End the transaction and write the release's file, with its views and without the pages of deleted rows."""
    db.execute("COMMIT")
    db.execute("VACUUM INTO :file", file=str(file))
    with opened(Location(file)) as published:
        add_views(published)
