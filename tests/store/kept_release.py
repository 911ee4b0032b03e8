"""Releases as released versions published them, kept as text in tests/store/released/."""

import hashlib
import re
import shutil
import sqlite3
import stat
from contextlib import closing
from pathlib import Path

KEPT = Path(__file__).with_name("released")


def rebuild_release(folder, revision="0001"):
    """Make the kept release of a format in a new folder, and return the folder.

    A database built from SQL has the published rows but other bytes, so its line in SHA256SUMS is written afresh.
    """
    kept, database, sums = KEPT / f"{revision}-release", folder / "rilib.db", folder / "SHA256SUMS"
    shutil.copytree(kept, folder, ignore=shutil.ignore_patterns("rilib.sql"), copy_function=shutil.copyfile)
    with closing(sqlite3.connect(database)) as connection:
        connection.executescript((kept / "rilib.sql").read_text(encoding="utf-8"))
    line = f"{checksum(database)}  rilib.db".encode()
    sums.write_bytes(re.sub(rb"(?m)^\w+  rilib\.db$", line, sums.read_bytes()))
    database.chmod(stat.S_IRUSR | stat.S_IRGRP | stat.S_IROTH)
    return folder


def checksum(file):
    return hashlib.sha256(file.read_bytes()).hexdigest()


def checksums(folder):
    return {file.relative_to(folder).as_posix(): checksum(file) for file in folder.rglob("*") if file.is_file()}
