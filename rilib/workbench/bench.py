"""What the workbench keeps for as long as it runs.

Looking into a change's transaction: is the library as the page showed it, and what did an import store?

The library's own sources, methods and phases, for a field to suggest.
"""

import hashlib
import secrets
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path

from rilib.library import Library
from rilib.model.errors import InputError, StoreError
from rilib.model.message import parameter
from rilib.model.options import PathLike, Records
from rilib.model.records import Import
from rilib.model.report import Report
from rilib.store import decisions, records, session, settings
from rilib.store.db import Db
from rilib.store.location import Location
from rilib.store.methods import phase_names
from rilib.web.rendering import Site
from rilib.workbench.guards import LOOPBACK, Tokens
from rilib.workbench.tasks import Tasks

_UNNAMED = "Retention index library"
_MENU = (
    ("work", "Start"),
    ("work/import", "Import"),
    ("work/review", "Review"),
    ("work/duplicates", "Duplicates"),
    ("work/identify", "Identify a run"),
    ("work/qc", "Quality"),
    ("work/history", "History"),
    ("work/export", "Export"),
    ("work/publish", "Publish"),
)

NO_LIBRARY = "none"

Job = Callable[[Db], Report]

_COMMON_PHASES = ("DB-1", "DB-5", "DB-5ms", "HP-5MS", "DB-Wax", "HP-INNOWax")


class Bench:
    """`folder` holds uploads, drafts and exports. It lies beside the library or, for PostgreSQL, where one works."""

    def __init__(self, db: PathLike | None, port: int) -> None:
        self.db, self.location, self.library = db, Location.of(db), Library(db)
        file = self.location.path.absolute() if self.location.path else Path.cwd() / "rilib"
        self.folder = file.with_name(f"{file.stem}-workbench")
        self.port, self.root = port, f"/{secrets.token_hex(16)}/"
        self.url = f"http://{LOOPBACK}:{port}{self.root}work"
        self.tokens, self.tasks = Tokens(), Tasks()
        self.site = Site(self.root, _UNNAMED, None, None, None, None, "", False, (), _MENU)
        if self.look() != NO_LIBRARY:
            self._require_working_library()

    def reading(self) -> AbstractContextManager[Db]:
        return session.transaction(self.location)

    def look(self) -> str:
        """The library's state. `site` is brought up to date, and serves while a long change has the library locked."""
        if not session.revision_of(self.location):
            return NO_LIBRARY
        with self.reading() as db:
            about = settings.get(db, "about", {})
            self.site = replace(
                self.site,
                name=about.get("name") or _UNNAMED,
                description=about.get("description"),
                licence=about.get("licence"),
                citation=about.get("citation"),
                staleness=settings.staleness(db),
            )
            return state_of(db)

    def _require_working_library(self) -> None:
        with self.reading() as db:
            if settings.get(db, "release"):
                message = "This is a release, which never changes. Name the working library with " + parameter("db")
                raise StoreError(message + ".", code="is_release", file=str(self.location))


class WatchedLibrary(Library):
    """Each job that writes is handed to `watch`, which runs it."""

    def __init__(self, db: PathLike | None, watch: Callable[[Db, Job], Report]) -> None:
        super().__init__(db)
        self._watch = watch

    def _write(self, job: Job, *, create: bool = False, dry_run: bool = False) -> Report:
        return super()._write(lambda db: self._watch(db, job), create=create, dry_run=dry_run)


def state_of(db: Db) -> str:
    """A digest that differs after any change. Counts serve, since no import, decision or phase is ever deleted."""
    counts = decisions.count(db), len(records.every(db, Import)), len(phase_names(db))
    said = settings.get(db, "about", {}), settings.consensus_state(db)
    return hashlib.sha256(repr((counts, said)).encode()).hexdigest()[:16]


def require_state(db: Db, seen: str) -> None:
    """A page that showed no library may go on with one that holds and says nothing."""
    is_blank = not (decisions.count(db) or records.every(db, Import) or settings.get(db, "about"))
    if seen != state_of(db) and not (seen == NO_LIBRARY and is_blank):
        message = (
            "The library was changed, by someone else or in another tab, after your page was made. So nothing was "
            "done. This page shows the library as it is: look again, and if you still want to, send the form once more."
        )
        raise InputError(message, code="stale_form")


def names(bench: Bench) -> dict[str, list[str]]:
    def of(kind: Records) -> list[str]:
        return [row["name"] for row in bench.library.records(kind).rows]

    return {
        "source": of("sources"),
        "method": of("methods"),
        "phase": list(dict.fromkeys([*of("phases"), *_COMMON_PHASES])),
    }
