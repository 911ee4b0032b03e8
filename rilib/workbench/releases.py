"""The releases that lie beside the library."""

import re
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import NamedTuple

from rilib.model.errors import RilibError
from rilib.store import session, settings
from rilib.store.location import FILE_NAME, Location
from rilib.workbench.bench import Bench


class Release(NamedTuple):
    published_at: str
    version: str
    folder: Path


def folder_for(bench: Bench, version: str) -> Path:
    """A version may be any text, and a folder's name may not."""
    return bench.folder.with_name("releases") / ("v" + "-".join(re.findall(r"\w+(?:\.\w+)*", version, re.A))[:60])


def latest(bench: Bench) -> Release | None:
    """Of those in the library's folder, or in `releases` there."""
    found = []
    for metadata in (
        *bench.folder.parent.glob("*/metadata.json"),
        *bench.folder.parent.glob("releases/*/metadata.json"),
    ):
        with suppress(RilibError), session.transaction(Location(metadata.with_name(FILE_NAME))) as db:
            if release := settings.get(db, "release"):
                found.append(Release(release["published_at"], release["version"], metadata.parent))
    return max(found, default=None)


def next_version(last: Release | None) -> str:
    """1.0 to begin with, and 1.1 after that. After a version of another form, today's date."""
    if not last:
        return "1.0"
    numbered = re.fullmatch(r"(.*\.)([0-9]{1,6})", last.version)
    return f"{numbered[1]}{int(numbered[2]) + 1}" if numbered else date.today().isoformat()
