"""Library, the Python API. Every command has its twin here, which opens a transaction and calls one job.

Jobs are imported when they are called, so that a search does not wait for pandas.
"""

import getpass
import os
from contextlib import AbstractContextManager

from rilib.files import PathLike
from rilib.report import Report
from rilib.store import session
from rilib.store.db import Db
from rilib.store.location import Location


class Library:
    """A retention index library in a SQLite file or at a PostgreSQL URL; by default $RILIB_DB, then rilib.db.

    Making one opens nothing. Each method is one transaction, returns a Report, and raises a RilibError, with nothing
    changed, if it refuses. `user` is recorded with imports and decisions; by default $RILIB_USER, then the login name.
    """

    def __init__(self, db: PathLike | None = None, *, user: str | None = None) -> None:
        self._location = Location.of(db)
        self._user = user

    def __repr__(self) -> str:
        return f"Library({str(self._location)!r})"

    def _reading(self) -> AbstractContextManager[Db]:
        return session.transaction(self._location)

    def _writing(self, *, create: bool = False, dry_run: bool = False) -> AbstractContextManager[Db]:
        user = self._user or os.environ.get("RILIB_USER") or _login()
        if create:
            return session.creating(self._location, keep=not dry_run, user=user)
        return session.transaction(self._location, write=True, keep=not dry_run, user=user)

    def curate(self) -> Report:
        """Refit the consensus, tolerances and flags."""
        from rilib.curation.curate import curate

        with self._writing() as db:
            return curate(db)


def _login() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown"
