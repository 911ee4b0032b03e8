"""`init`, `backup` and `copy`: work on a library as a whole."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from rilib import progress
from rilib.files import whole
from rilib.model.errors import Finding, StoreError
from rilib.model.records import Source
from rilib.model.report import Report
from rilib.store import named, session, settings
from rilib.store.db import Db
from rilib.store.location import FILE_NAME, Location
from rilib.store.methods import NO_LAB, own_lab


def init(db: Db, location: Location, *, existed: bool, lab: str | None, **about: str | None) -> Report:
    """A library that was there keeps its content; only what is said about it changes. An empty text removes."""
    said = settings.get(db, "about", {}) | {key: value for key, value in about.items() if value is not None}
    settings.put(db, "about", {key: value for key, value in said.items() if value.strip()})
    summary = {"library": str(location), "created": not existed} | settings.get(db, "about", {})
    note = Finding("info", "exists", "This library exists already; its content was left as it is.", str(location))
    findings = [note] if existed else []
    if lab and lab.strip():
        before = own_lab(db)
        findings += _set_lab(db, " ".join(lab.split()))
        if own_lab(db) != before:  # the library's own lab settles ties
            settings.mark_stale(db)
    return Report(summary | {"lab": settings.get(db, "lab")}, findings=findings)


def _set_lab(db: Db, name: str) -> list[Finding]:
    """It is kept apart from what the library says about itself, which goes into every release."""
    sources = named.by_name(db, Source)
    source = named.known(db, Source, name)
    if not source and named.name_key(name) == NO_LAB:
        settings.remove(db, "lab")
        return []
    settings.put(db, "lab", source.name if source else name)
    message = f'The library has no source "{name}". Until values are imported under that name, the consensus applies.'
    return [Finding("warning", "new_source", message)] if sources and not source else []


def backup(location: Location, file: Path | None, label: str = "backup") -> Report:
    """One consistent state as a SQLite file, even while others write."""
    beside = location.path or Path(FILE_NAME)
    stem = f"{beside.stem}-{label}-{datetime.now():%Y%m%d-%H%M%S}"
    names = (beside.with_name(f"{stem}.db" if number == 1 else f"{stem}-{number}.db") for number in count(1))
    file = file or next(name for name in names if not name.exists())
    report = copy(location, Location(file))
    return Report({"library": str(location), "backup": str(file)}, report.rows)


def copy(source: Location, target: Location) -> Report:
    """The whole library, in the format that it has, to a place where there is none."""
    revision = session.revision_of(source)
    if revision is None:
        raise session.no_library(source)
    if target.path and target.path.exists():
        raise StoreError(
            "This file exists, and is never overwritten. Give a new name.", code="exists", file=str(target)
        )
    progress.step(f"Copying to {target}")
    with session.begun(source, write=False) as db:
        counts = {table: db.value(f"SELECT COUNT(*) FROM {table}") for table in session.tables(db)}
        if target.path is None:
            _copy_rows(db, target, revision)
        else:
            with whole(target.path) as scratch:
                if db.is_sqlite:
                    with Location(scratch).connect(create=True) as connection:
                        db.connection.backup(connection)
                else:
                    _copy_rows(db, Location(scratch), revision)
    rows = [{"table": table, "rows": size} for table, size in sorted(counts.items()) if table != "alembic_version"]
    return Report({"from": str(source), "to": str(target)}, rows)


@contextmanager
def scratch_copy(location: Location) -> Iterator[Location]:
    """In the system's temporary folder, for as long as the block lasts."""
    with TemporaryDirectory(prefix="rilib-") as folder:
        scratch = Location(Path(folder, FILE_NAME))
        copy(location, scratch)
        yield scratch


def _copy_rows(source: Db, target: Location, revision: str) -> None:
    from rilib.store.migrate import migrate
    from rilib.store.tables import metadata

    if session.revision_of(target) is None:
        migrate(target, revision)
    with session.begun(target, write=True) as db:
        parents_first = [table.name for table in metadata.sorted_tables]
        tables = sorted(
            set(session.tables(db)) - {"alembic_version"}, key=lambda name: [*parents_first, name].index(name)
        )
        if session.revision_of(target) != revision or any(db.value(f"SELECT 1 FROM {name} LIMIT 1") for name in tables):
            message = "There is a library here, and it is never overwritten. Copy to an empty database."
            raise StoreError(message, code="exists", file=str(target))
        for table in tables:
            progress.step(f"Copying the table {table}")
            cursor = source.execute(f"SELECT * FROM {table}")
            db.insert_rows(table, [column[0] for column in cursor.description], cursor)
        db.execute("COMMIT")
