"""Bringing a database to the current schema with Alembic."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from alembic import command
from alembic.config import Config
from sqlalchemy import Connection, StaticPool, create_engine
from sqlalchemy.exc import DBAPIError

from rilib.files import shipped
from rilib.model.errors import StoreError
from rilib.store.db import Db
from rilib.store.location import CHECK_DB, Location


def alembic_config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(shipped("schema")).replace("%", "%%"))
    return config


@dataclass(frozen=True)
class Migration:
    """A writing transaction in which the schema may change."""

    db: Db
    connection: Connection

    def run(self, revision: str = "head") -> None:
        # PostgreSQL does not alter a table that has checks still waiting.
        self._check_references("IMMEDIATE")
        config = alembic_config()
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
    """All that the block does is one transaction. On SQLite, deleting a row there does not cascade."""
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
