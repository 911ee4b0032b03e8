"""Bringing a database to the current schema with Alembic."""

from alembic import command
from alembic.config import Config
from sqlalchemy import StaticPool, create_engine
from sqlalchemy.exc import DBAPIError

from rilib.files import shipped
from rilib.model.errors import StoreError
from rilib.store.location import CHECK_DB, Location


def alembic_config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(shipped("schema")).replace("%", "%%"))
    return config


def migrate(location: Location, revision: str = "head") -> None:
    """Create or upgrade the library, in one transaction."""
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
                if not location.path:  # PostgreSQL does not alter a table that has checks still waiting
                    connection.exec_driver_sql("SET CONSTRAINTS ALL IMMEDIATE")
                config = alembic_config()
                config.attributes["connection"] = connection
                command.upgrade(config, revision)
        except DBAPIError as error:
            raise error.orig or error from None
