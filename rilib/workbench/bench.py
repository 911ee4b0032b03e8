"""What the workbench keeps for as long as it runs."""

import secrets
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path

from rilib.library import Library
from rilib.model.errors import StoreError
from rilib.model.message import parameter
from rilib.model.options import PathLike
from rilib.store import session, settings
from rilib.store.db import Db
from rilib.store.location import Location
from rilib.web.rendering import Site
from rilib.workbench.guards import LOOPBACK, Tokens
from rilib.workbench.tasks import Tasks
from rilib.workbench.watched import NO_LIBRARY, state_of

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
