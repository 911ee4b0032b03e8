"""Reading the library on a connection that belongs to Datasette."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager

from rilib.store import session
from rilib.store.db import Db


@contextmanager
def borrowed(connection: sqlite3.Connection) -> Iterator[Db]:
    """One consistent state of the library. The connection is given back as it was."""
    factories = connection.row_factory, connection.text_factory
    connection.row_factory, connection.text_factory = None, str  # Datasette's cost a Python call for every cell
    connection.execute("BEGIN")
    try:
        yield session.reader(connection)
    finally:
        connection.rollback()
        connection.row_factory, connection.text_factory = factories
