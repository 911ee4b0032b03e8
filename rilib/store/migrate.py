"""Bringing a database to the current schema with Alembic, and an older library's sources to today's rules."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from alembic import command
from alembic.config import Config
from sqlalchemy import Connection, StaticPool, create_engine
from sqlalchemy.exc import DBAPIError

from rilib.files import shipped
from rilib.model.errors import StoreError
from rilib.model.record_types import Source
from rilib.store import checksums, records, settings
from rilib.store.db import Db
from rilib.store.location import CHECK_DB, Location

_OF_AN_IMPORT = ("measurement", "run", "ladder")


@dataclass(frozen=True)
class Migration:
    """A writing transaction in which the schema may change."""

    db: Db
    connection: Connection

    def run(self, revision: str = "head") -> None:
        # PostgreSQL does not alter a table that has checks still waiting.
        self._check_references("IMMEDIATE")
        config = Config()
        config.set_main_option("script_location", str(shipped("schema")).replace("%", "%%"))
        config.attributes["connection"] = self.connection
        command.upgrade(config, revision)
        self._check_references("DEFERRED")

    def _check_references(self, when: str) -> None:
        if not self.db.is_sqlite:
            self.db.execute(f"SET CONSTRAINTS ALL {when}")


def migrate(location: Location, revision: str = "head") -> None:
    """Make the tables of a new library."""
    with migrating(location) as migration:
        migration.run(revision)


@contextmanager
def migrating(location: Location) -> Iterator[Migration]:
    """Run the block as one transaction. On SQLite, deleting a row in it does not cascade."""
    if location.path:
        try:
            location.path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise StoreError(f"Cannot make its folder: {error.strerror}." + CHECK_DB, file=str(location)) from error
    with location.connect(create=True) as raw:
        if location.path:
            raw.execute("PRAGMA foreign_keys = OFF")  # SQLite alters a table by replacing it, which must not cascade
        dialect = "sqlite://" if location.path else "postgresql+psycopg://"
        engine = create_engine(dialect, creator=lambda: raw, poolclass=StaticPool)
        try:
            with engine.begin() as connection:
                for statement in location.begin(write=True):
                    connection.exec_driver_sql(statement)
                yield Migration(Db(raw), connection)
        except DBAPIError as error:
            raise error.orig or error from None


def join_twin_sources(db: Db) -> list[tuple[str, str]]:
    """Join sources whose names differ only in punctuation or spaces, which older formats kept apart.

    The oldest takes the others' values. Returns pairs of the name that went and the name that was kept.
    """
    oldest: dict[str, Source] = {}
    joined = []
    for each in records.every(db, Source):
        key = records.source_key(each.name)
        if (kept := oldest.setdefault(key, each)) is not each:
            _move_values(db, each.id, kept.id)
            described = {name: getattr(kept, name) or getattr(each, name) for name in ("citation", "doi", "licence")}
            oldest[key] = records.update_named(db, kept, described | {"private": bool(kept.private or each.private)})
            db.execute("DELETE FROM source WHERE id = :id", id=each.id)
            if settings.get(db, "lab") == each.name:
                settings.put(db, "lab", kept.name)
            joined.append((each.name, kept.name))
    return joined


def _move_values(db: Db, twin: int, kept: int) -> None:
    """Move one source's values to another, and renew their imports' checksums unless those were wrong already."""
    ids = " UNION ".join(f"SELECT import_id FROM {table} WHERE source_id = :twin" for table in _OF_AN_IMPORT)
    stored = db.mapping(f"SELECT id, digest FROM import WHERE id IN ({ids})", twin=twin)
    intact = [number for number, digest in stored.items() if digest == checksums.import_digest(db, number)]
    for table in (*_OF_AN_IMPORT, "label"):
        db.execute(f"UPDATE {table} SET source_id = :kept WHERE source_id = :twin", kept=kept, twin=twin)
    for number in intact:
        digest = checksums.import_digest(db, number)
        db.execute("UPDATE import SET digest = :digest WHERE id = :id", digest=digest, id=number)
        checksums.exchange_in_seal(db, "import", stored[number], digest)
