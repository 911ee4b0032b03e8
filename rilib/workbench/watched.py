"""Looking into a change's transaction: is the library as the page showed it, and what did an import store?"""

import hashlib
from collections.abc import Callable

from rilib.library import Library
from rilib.model.errors import InputError
from rilib.model.options import PathLike
from rilib.model.records import Import
from rilib.model.report import Report
from rilib.store import decisions, records, settings
from rilib.store.db import Db
from rilib.store.phases import phase_names

NO_LIBRARY = "none"

Job = Callable[[Db], Report]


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
