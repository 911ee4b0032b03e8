"""Finds the latest release that was published from a library."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from rilib.model.errors import RilibError
from rilib.model.record_types import Import
from rilib.store import records, session, settings
from rilib.store.db import Db
from rilib.store.location import FILE_NAME, Location


class Release(NamedTuple):
    published_at: str
    written: int  # settles which of two is later within a second
    version: str
    folder: Path


def last_release(library: Location, beside: Iterable[Path] = ()) -> Release | None:
    return max(releases(library, beside), default=None)


def releases(library: Location, beside: Iterable[Path] = ()) -> list[Release]:
    """Look for the library's releases in its folder, in `releases` there, and in the folders `beside`.

    A release counts as this library's if the two share an import.
    """
    home = library.path.absolute().parent if library.path else Path.cwd()
    found: list[Release] = []
    for metadata in {file for folder in (home, home / "releases", *beside) for file in folder.glob("*/metadata.json")}:
        if ".partial" not in metadata.parent.name:
            with suppress(RilibError, OSError), session.transaction(Location(metadata.with_name(FILE_NAME))) as db:
                if (release := settings.get(db, "release")) and _is_of(library, db):
                    written = metadata.stat().st_mtime_ns
                    found.append(Release(release["published_at"], written, release["version"], metadata.parent))
    return found


def _is_of(library: Location, release: Db) -> bool:
    with session.transaction(library) as db:
        own, theirs = ({(each.id, each.imported_at) for each in records.every(one, Import)} for one in (db, release))
    return not own.isdisjoint(theirs)
