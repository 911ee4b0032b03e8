"""What the workbench keeps while it runs, and how it notices that the library has changed since a page was made."""

import hashlib
import secrets
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path

from rilib.library import Library
from rilib.model.errors import InputError, StoreError
from rilib.model.message import parameter
from rilib.model.options import PathLike, given
from rilib.model.record_types import Import, Method, Source
from rilib.model.report import Report
from rilib.store import decisions, records, session, settings
from rilib.store.db import Db
from rilib.store.location import Location
from rilib.store.methods import phase_names
from rilib.store.site import trade_names
from rilib.web.rendering import Site
from rilib.web.visit import with_description
from rilib.workbench.guards import LOOPBACK, Tokens
from rilib.workbench.tasks import Tasks

Job = Callable[[Db], Report]

NO_LIBRARY = "none"  # the state while there is no library yet
COMMON_PHASES = ("DB-1", "DB-5", "DB-5ms", "HP-5MS", "DB-Wax", "HP-INNOWax")
_MENU = (
    ("work", "Start"),
    ("work/import", "Import"),
    ("work/review", "Review"),
    ("work/duplicates", "Duplicates"),
    ("work/identify", "Identify"),
    ("work/qc", "Quality"),
    ("work/history", "History"),
    ("work/export", "Export"),
    ("work/publish", "Publish"),
    ("work/lab", "Lab"),
)


class Bench:
    """The open library, the secret address and the background tasks.

    `folder` holds uploads, drafts and exports. It lies beside the library or, for PostgreSQL, in the current folder.
    """

    def __init__(self, db: PathLike | None, port: int) -> None:
        self.db, self.location, self.library = db, Location.of(db), Library(db)
        file = self.location.path.absolute() if self.location.path else Path.cwd() / "rilib"
        self.folder = file.with_name(f"{file.stem}-workbench")
        self.port, self.root = port, f"/{secrets.token_hex(16)}/"
        self.url = f"http://{LOOPBACK}:{port}{self.root}work"
        self.tokens, self.tasks = Tokens(), Tasks()
        self.site = Site(self.root, workbench=_MENU)
        if self.read_state() != NO_LIBRARY:
            self._require_working_library()

    def reading(self) -> AbstractContextManager[Db]:
        return session.transaction(self.location)

    def read_state(self) -> str:
        """Read the library's state, and bring `site` up to date for pages shown while a change has it locked."""
        if not session.revision_of(self.location):
            return NO_LIBRARY
        with self.reading() as db:
            self.site = with_description(self.site, db)
            return state_of(db)

    def known_names(self) -> dict[str, list[str]]:
        """The library's own sources, methods and phases, for a field to suggest."""
        with self.reading() as db:
            return {
                "source": [each.name for each in records.every(db, Source)],
                "method": [each.name for each in records.every(db, Method)],
                "phase": list(dict.fromkeys([*(each.name for each in trade_names(db).values()), *COMMON_PHASES])),
            }

    def usual(self) -> dict[str, str]:
        """The lab's own `source` and usual `phase`, where it has named them, for a form to start from."""
        with self.reading() as db:
            return given(source=settings.get(db, "lab"), phase=settings.get(db, "usual_phase"))

    def _require_working_library(self) -> None:
        with self.reading() as db:
            if settings.get(db, "release"):
                message = "This is a release, which never changes. Name the working library with " + parameter("db")
                raise StoreError(message + ".", code="is_release", file=str(self.location))


class WatchedLibrary(Library):
    """A Library that hands each writing job to `watch`, which runs it and can look into its transaction."""

    def __init__(self, db: PathLike | None, watch: Callable[[Db, Job], Report]) -> None:
        super().__init__(db)
        self._watch = watch

    def _write(self, job: Job, *, create: bool = False, dry_run: bool = False) -> Report:
        return super()._write(lambda db: self._watch(db, job), create=create, dry_run=dry_run)


def state_of(db: Db) -> str:
    """A digest that differs after any change. Counts suffice, since no import, decision or phase is ever deleted."""
    counts = decisions.count(db), len(records.every(db, Import)), len(phase_names(db))
    said = settings.get(db, "about", {}), settings.consensus_state(db)
    return hashlib.sha256(repr((counts, said)).encode()).hexdigest()[:16]


def require_state(db: Db, seen: str) -> None:
    """Refuse unless the library is in the state `seen`. An empty library counts as NO_LIBRARY."""
    is_blank = not (decisions.count(db) or records.every(db, Import) or settings.get(db, "about"))
    if seen != state_of(db) and not (seen == NO_LIBRARY and is_blank):
        message = (
            "The library was changed, by someone else or in another tab, after your page was made. So nothing was "
            "done. This page shows the library as it is: look again, and if you still want to, send the form once more."
        )
        raise InputError(message, code="stale_form")
