"""Opening a library for one transaction, after checking that it is one.

A library of an older format is read as it is. Each table that has changed since has a stand-in: a query that gives the
old table today's columns. Every SELECT starts with them, so few other queries need to know of older formats.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from rilib.files import shipped
from rilib.model.errors import StoreError
from rilib.model.message import advice, command, parameter
from rilib.store import settings
from rilib.store.db import Db
from rilib.store.location import CHECK_DB, Location

_NO_NUMBER = "CAST(NULL AS INTEGER)"
_NO_TEMPERATURE = "CAST(NULL AS FLOAT) AS temperature_c"
_UNKNOWN = "CAST(NULL AS BOOLEAN)"
_NEVER_MOVED = "SELECT *, method_id AS imported_method_id FROM {table}"
_SOURCE_OF_UNKNOWN = """SELECT CASE WHEN COUNT(l.source_id) = COUNT(*) THEN MIN(l.source_id) END
FROM analyte a JOIN label l ON l.analyte_id = a.id WHERE a.compound_id = compound.id"""

# By format: how each table is given the columns of the next format. `{table}` is the table as that format has it.
_STAND_INS: dict[str, dict[str, str]] = {
    "0001": {
        "import": f"SELECT *, {_NO_NUMBER} AS continues FROM {{table}}",
        "label": f"SELECT *, {_NO_NUMBER} AS compound_number, {_NO_NUMBER} AS analyte_number FROM {{table}}",
        "method": "SELECT *, phase_id AS imported_phase_id FROM {table}",
        **dict.fromkeys(["measurement", "run", "ladder"], _NEVER_MOVED),
        "consensus": f"SELECT *, {_NO_TEMPERATURE}, {_UNKNOWN} AS assumed FROM {{table}}",
        "candidate": f"SELECT *, {_NO_TEMPERATURE}, {_UNKNOWN} AS assumed, {_UNKNOWN} AS flagged FROM {{table}}",
        "source_value": f"SELECT *, {_NO_TEMPERATURE}, {_UNKNOWN} AS assumed FROM {{table}}",
        "source_effect": f"SELECT *, {_NO_TEMPERATURE} FROM {{table}}",
        "statement": "SELECT compound_id, kind, key, text, 0 AS decision_id FROM synonym WHERE FALSE",
        "method_value": "SELECT *, 0 AS method_id, 0 AS n_batches FROM source_value WHERE FALSE",
        "method_effect": "SELECT *, 0 AS method_id, bias AS shift, sd AS tolerance FROM source_effect WHERE FALSE",
    },
    "0002": {
        "library_record": "SELECT measurement_id, peaks AS fields FROM spectrum WHERE FALSE",
        "analyte": f"SELECT *, {_NO_NUMBER} AS peak_of FROM {{table}}",
        "compound": f"SELECT *, ({_SOURCE_OF_UNKNOWN}) AS source_id FROM {{table}}",
        **dict.fromkeys(["consensus", "candidate"], "SELECT *, FALSE AS disputed FROM {table}"),
        "run": "SELECT *, FALSE AS sample_stated, FALSE AS batch_stated FROM {table}",
        "ladder": "SELECT *, FALSE AS suspect FROM {table}",
        "flag_member": f"SELECT *, {_NO_NUMBER} AS side, FALSE AS held_back FROM {{table}}",
        "disputed_value": "SELECT *, 0 AS side FROM source_value WHERE FALSE",
        "measurement": f"SELECT *, {_NO_NUMBER} AS compiled_n, CAST(NULL AS FLOAT) AS compiled_sd, "
        "CAST(NULL AS TEXT) AS obtained_from FROM {table}",
    },
}


def known_revisions() -> list[str]:
    """The schema's revisions, oldest first, from their file names: loading Alembic takes too long for a search."""
    return sorted(file.name.split("_")[0] for file in (shipped("schema") / "versions").glob("[0-9]*.py"))


def current_revision() -> str:
    return known_revisions()[-1]


def is_outdated(location: Location) -> bool:
    """Whether there is a working library that must be upgraded before it is written to."""
    if location.path and not location.path.exists():
        return False
    with begun(location, write=False) as db:
        return revision(db, location) not in (None, current_revision()) and not settings.get(db, "release")


def reader(connection: Any) -> Db:
    """Read a library of any format on a connection that another program has opened."""
    db = Db(connection)
    _read_as(db, db.value("SELECT version_num FROM alembic_version"))
    return db


def revision_of(location: Location) -> str | None:
    """The library's schema revision; None where there is nothing yet. Refuses what this rilib must not touch."""
    if location.path and not location.path.exists():
        return None
    with begun(location, write=False) as db:
        return revision(db, location)


@contextmanager
def transaction(location: Location, *, write: bool = False, keep: bool = True, user: str | None = None) -> Iterator[Db]:
    """One transaction on an existing library. It is committed if the block ends well, unless `keep` is false."""
    if location.path and not location.path.exists():
        raise no_library(location)
    with begun(location, write=write, user=user) as db:
        found = revision(db, location)
        if found is None:
            raise no_library(location)
        if write and settings.get(db, "release"):
            message = "This is a release, which never changes. Work on the library that it came from."
            raise StoreError(message, code="read_only", file=str(location))
        if write and found != current_revision():
            older = "This library was made by an older rilib. Run " + command("upgrade") + ", which backs it up first."
            raise StoreError(older, code="needs_upgrade", file=str(location))
        _read_as(db, found)
        yield db
        if write and keep:
            db.execute("COMMIT")


@contextmanager
def creating(location: Location, *, keep: bool = True, user: str | None = None) -> Iterator[Db]:
    """A writing transaction that first makes the library if there is none, and leaves none behind if it is refused."""
    if revision_of(location):
        with transaction(location, write=True, keep=keep, user=user) as db:
            yield db
        return
    from rilib.store.migrate import migrate

    with TemporaryDirectory() as scratch:
        target = location if keep else Location(Path(scratch, "dry-run.db"))
        migrate(target)
        try:
            with transaction(target, write=True, user=user) as db:
                yield db
        except BaseException:
            _remove_if_unused(target)
            raise


def no_library(location: Location) -> StoreError:
    make = advice(", or make one with ", command("import"), " or ", command("demo"))
    message = "There is no library here. Name yours with " + parameter("db") + make + "."
    return StoreError(message, code="no_library", file=str(location))


@contextmanager
def begun(location: Location, *, write: bool, user: str | None = None) -> Iterator[Db]:
    """Begin a transaction without checking that there is a library. The caller commits."""
    with location.connect() as connection:
        db = Db(connection, user)
        for statement in location.begin(write=write):
            db.execute(statement)
        yield db


def tables(db: Db) -> list[str]:
    return db.column(
        "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
        if db.is_sqlite
        else "SELECT tablename FROM pg_tables WHERE schemaname = current_schema()"
    )


def revision(db: Db, location: Location) -> str | None:
    """The schema revision, or None for an empty database. Refuses a foreign database or a newer format."""
    if not (found := tables(db)):
        return None
    ours = {"alembic_version", "measurement", "setting"} <= set(found)
    number = db.value("SELECT version_num FROM alembic_version") if ours else None
    if number is None:
        raise StoreError("This database is not a rilib library." + CHECK_DB, code="not_a_library", file=str(location))
    if number not in known_revisions():
        message = f"This library was made by a newer rilib (format {number}), and was left as it is. Update rilib."
        raise StoreError(message, code="newer_library", file=str(location))
    return str(number)


def _remove_if_unused(location: Location) -> None:
    """Delete a library that was just made, unless another import has landed in it meanwhile."""
    if location.path:
        with suppress(StoreError, OSError):
            with transaction(location, write=True) as db:
                used = db.value("SELECT 1 FROM import UNION ALL SELECT 1 FROM source UNION ALL SELECT 1 FROM phase")
            if not used:
                location.path.unlink()


def _read_as(db: Db, revision: str) -> None:
    """Put the stand-ins that a library of this format needs before each of the transaction's queries."""
    schema = "main." if db.is_sqlite else ""  # else SQLite takes the name for the stand-in itself
    queries: dict[str, str] = {}
    for stand_ins in (each for since, each in _STAND_INS.items() if since >= revision):
        for table, query in stand_ins.items():
            so_far = f"({queries[table]}) AS {table}" if table in queries else schema + table
            queries[table] = query.format(table=so_far)
    clauses = [f"{table} AS NOT MATERIALIZED ({query})" for table, query in queries.items()]
    db.preamble = f"WITH {', '.join(clauses)} " if clauses else ""
    db.is_format_0001 = revision == "0001"
