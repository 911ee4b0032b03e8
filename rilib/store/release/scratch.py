"""Opening the copy, counting what is in it, and saving it as the release's file."""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from rilib.model.errors import StoreError
from rilib.store import checksums, flags, measurements, settings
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


def snapshot(db: Db) -> Path:
    """Copy the scratch file as it is now, for another process to read. The copy lies beside it, and goes with it."""
    db.execute("COMMIT")
    file = Path(db.value("SELECT file FROM pragma_database_list WHERE name = 'main'"))
    try:
        copy = shutil.copyfile(file, file.with_name("snapshot.db"))
    except OSError as error:
        raise StoreError(f"Cannot copy it: {error.strerror}.", code="cannot_write", file=str(file)) from error
    db.execute("BEGIN")
    return copy


def counts(db: Db) -> Counts:
    return Counts(
        analytes=db.value("SELECT COUNT(DISTINCT analyte_id) FROM candidate"),
        measurements=measurements.count(db),
        sources=db.value("SELECT COUNT(*) FROM source"),
        open_flags=flags.count_open(db),
    )


def open_flags_by_rule(db: Db) -> dict[str, int]:
    """How many open flags each rule has raised, the commonest first."""
    return db.mapping("SELECT rule, COUNT(*) FROM flag WHERE status = 'open' GROUP BY 1 ORDER BY 2 DESC, 1")


def seal(db: Db, digests: Mapping[int, str]) -> None:
    """Record the checksums by which `verify` knows the release. `digests` are those of its imports."""
    db.update_rows("import", ["id", "digest"], digests.items())
    for digest in digests.values():
        checksums.add_to_seal(db, "import", digest)
    settings.put(db, checksums.AS_DECIDED, checksums.decided_digest(db))


def save_as(db: Db, file: Path) -> None:
    """End the transaction and write the release's file, with its views and without the pages of deleted rows."""
    db.execute("COMMIT")
    db.execute("VACUUM INTO :file", file=str(file))
    with opened(Location(file)) as published:
        add_views(published)
