"""Where a library is, and how to connect to it."""

import os
import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from rilib.model.errors import StoreError
from rilib.model.message import advice, command, parameter
from rilib.model.options import PathLike
from rilib.store.db import CACHE_KB

FILE_NAME = "rilib.db"
WAIT_S = 60.0  # for another writer of a SQLite file
CHECK_DB = advice(" Check ", parameter("db"), ".")
_VERIFY = advice(" Run ", command("verify"), ".")
_GRANTS = '. Ask its administrator to set up your account as under "Several curators" in the manual.'
_WRITERS_LOCK = 0x72696C6962  # "rilib"
_BEFORE_HOST = re.compile(r"://(?P<user>[^:/]*):(?P<password>.*)@", re.S)
_AS_OPTION = re.compile(r"password=(?P<password>[^&]*)", re.I)

_BUSY = ("busy", "The library is busy: another program is writing to it. Nothing was changed; try again in a moment.")
_SQLITE_FAULTS = {
    "SQLITE_BUSY": _BUSY,
    "SQLITE_LOCKED": _BUSY,
    "SQLITE_NOTADB": ("not_a_library", "This file is not a rilib library." + CHECK_DB),
    "SQLITE_CORRUPT": ("damaged", "The library is damaged, and was left as it is. Restore it from a backup."),
    "SQLITE_READONLY": ("read_only", "The library is read-only, so nothing was changed. Work on a writable copy."),
    "SQLITE_FULL": ("no_space", "The disk is full, so nothing was changed. Free some space and try again."),
    "SQLITE_IOERR": ("no_space", "The disk failed or is full, so nothing was changed. Check it and try again."),
    "SQLITE_CANTOPEN": ("cannot_open", "The library cannot be opened. Check that the path is a file that you may use."),
}

sqlite3.register_converter("BOOLEAN", b"0".__ne__)  # for speed no lambda: it is called for each cell


@dataclass(frozen=True)
class Location:
    """A SQLite file or a PostgreSQL URL. As text it never shows a password."""

    path: Path | None = None
    url: str = field(default="", repr=False)

    @classmethod
    def of(cls, db: PathLike | None) -> "Location":
        """Read what a user gave as the library. A folder that holds one, such as a release, stands for it."""
        text = os.fspath(db or os.environ.get("RILIB_DB") or FILE_NAME)
        scheme = re.match(r"(\w{2,})(\+\w+)?://", text)
        if not scheme and _AS_OPTION.search(text):
            raise StoreError("Name a PostgreSQL database by its URL, such as postgresql://user@host/database.")
        if not scheme:
            path = Path(text).expanduser()
            return cls(path / FILE_NAME if os.path.isfile(path / FILE_NAME) else path)  # noqa: PTH113 (never raises)
        if scheme[1] == "sqlite":
            return cls(Path(text[scheme.end() + 1 :]))
        if scheme[1] not in ("postgresql", "postgres"):
            raise StoreError(f"A library cannot be kept in {scheme[1]}. Give a file, or a postgresql:// URL.")
        return cls(url="postgresql://" + text[scheme.end() :])

    def __str__(self) -> str:
        if self.path:
            return str(self.path)
        return _AS_OPTION.sub("password=***", _BEFORE_HOST.sub(lambda found: f"://{found['user']}:***@", self.url))

    def begin(self, *, write: bool) -> list[str]:
        """The statements that start a transaction. Writers take turns; a reader sees one consistent state."""
        if self.path:
            return ["BEGIN IMMEDIATE"] if write else ["PRAGMA query_only = ON", "BEGIN"]
        if write:
            return ["BEGIN", f"SELECT pg_advisory_xact_lock({_WRITERS_LOCK})"]
        return ["BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"]

    @contextmanager
    def connect(self, *, create: bool = False) -> Iterator[Any]:
        """A driver's connection with no transaction begun. Closing rolls back; the driver's errors become ours."""
        with self._sqlite(self.path, create) if self.path else self._postgres() as connection:
            yield connection

    @contextmanager
    def _sqlite(self, path: Path, create: bool) -> Iterator[sqlite3.Connection]:
        # Readers ask for rw too: only so can they roll back what a killed writer left. A read-only file still opens.
        uri = f"file:{_uri_path(path)}?mode={'rwc' if create else 'rw'}"
        try:
            with closing(
                sqlite3.connect(uri, WAIT_S, detect_types=sqlite3.PARSE_DECLTYPES, isolation_level=None, uri=True)
            ) as connection:
                connection.execute("PRAGMA page_size = 16384")  # of a new file; larger pages make flatter trees
                connection.execute("PRAGMA foreign_keys = ON")
                connection.execute("PRAGMA secure_delete = OFF")  # as on Windows; some builds wipe each freed page
                connection.execute(f"PRAGMA cache_size = -{CACHE_KB}")
                connection.execute(f"PRAGMA cache_spill = -{CACHE_KB}")  # this and the next: see Db.sorting
                connection.execute("PRAGMA threads = 2")
                yield connection
        except sqlite3.DatabaseError as error:
            kind = "_".join(getattr(error, "sqlite_errorname", "").split("_")[:2])
            code, message = _SQLITE_FAULTS.get(kind, ("store", f"The database refused ({error})." + _VERIFY))
            raise StoreError(message, code=code, file=str(self)) from error

    @contextmanager
    def _postgres(self) -> Iterator[Any]:
        try:
            import psycopg
            from psycopg.types.numeric import FloatLoader
        except ImportError:
            raise StoreError('PostgreSQL needs its driver. Install rilib with the extra "postgres".') from None
        try:
            with closing(psycopg.connect(self.url, autocommit=True, client_encoding="utf8")) as connection:
                connection.adapters.register_loader("numeric", FloatLoader)
                yield connection
        except (psycopg.Error, UnicodeError) as error:
            said = self._without_password(" ".join(str(error).split()))
            if isinstance(error, psycopg.errors.InsufficientPrivilege):
                said += _GRANTS
            raise StoreError(f"PostgreSQL refused, and nothing was changed: {said}", file=str(self)) from None

    def _without_password(self, text: str) -> str:
        """Hide the password in a driver's message, which may quote it whole or, at an unescaped @ or /, in part."""
        for password in (found["password"] for each in (_BEFORE_HOST, _AS_OPTION) for found in each.finditer(self.url)):
            for piece in filter(None, [password, unquote(password), *re.split(r"[@/:?#&=,]", unquote(password))]):
                text = re.sub(rf"(?<!\w){re.escape(piece)}(?!\w)", "***", text)
        return text


def _uri_path(path: Path) -> str:
    """The path for a `file:` URI, with the empty authority that SQLite wants before Windows' network paths."""
    quoted = path.absolute().as_uri().removeprefix("file:")
    return quoted if quoted.startswith("///") else f"//{quoted}"
