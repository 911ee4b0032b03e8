"""`publish`: a release, which is a folder that stands alone and never changes."""

import hashlib
import json
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from rilib import progress
from rilib.files import whole
from rilib.model.errors import Finding, InputError, StoreError
from rilib.model.report import Report, Row
from rilib.model.requests import ExportRequest
from rilib.publishing.export.choice import shelves
from rilib.publishing.export.export import export
from rilib.publishing.release import notices
from rilib.publishing.release.metadata import datasette_metadata
from rilib.publishing.release.privacy import make_public
from rilib.store import decisions, session, settings, upkeep
from rilib.store.db import Db
from rilib.store.location import FILE_NAME, Location
from rilib.store.views import add_views

_COUNTS = {
    "analytes": "SELECT COUNT(DISTINCT analyte_id) FROM candidate",
    "measurements": "SELECT COUNT(*) FROM measurement",
    "sources": "SELECT COUNT(*) FROM source",
    "open_flags": "SELECT COUNT(*) FROM flag WHERE status = 'open'",
}


def publish(library: Location, folder: Path, version: str | None = None) -> Report:
    """The library itself is only read. A row per file written."""
    version = date.today().isoformat() if version is None else version.strip()
    if not version or not version.isprintable():
        raise InputError("A version is one line of text, such as 1.0 or 2026.1. Give one with --version.")
    target = folder.resolve()
    _require_free(target)
    with session.transaction(library) as db:
        if settings.get(db, "release"):
            message = "This is a release already. Copy its folder, or name the working library with --db."
            raise InputError(message, code="is_release", file=str(library))
    with whole(target) as scratch:
        with _scratch_copy(library, target) as db:
            left_out = make_public(db)
            counts = {name: db.value(sql) for name, sql in _COUNTS.items()}
            if not counts["analytes"]:
                raise InputError("There is nothing to publish: no public source has a value in use.", code="empty")
            findings = _findings(db, counts["open_flags"])
            _write(db, scratch, version, counts)
        rows = _checksums(scratch)
        _require_free(target)
        if target.exists():  # Windows does not rename a folder onto an empty one
            target.rmdir()
    with suppress(OSError):  # some shared drives have no such mark
        (target / FILE_NAME).chmod(stat.S_IRUSR | stat.S_IRGRP | stat.S_IROTH)
    summary = {"release": str(folder), "version": version, **counts}
    return Report(summary | {f"{name}_left_out": count for name, count in left_out.items()}, rows, findings)


def _require_free(target: Path) -> None:
    try:
        taken = target.exists() and (not target.is_dir() or any(target.iterdir()))
    except OSError as error:
        raise StoreError(f"Cannot use it: {error.strerror}. Name another folder.", file=str(target)) from error
    if taken:
        message = "Something is here already, and a release never overwrites anything. Name a new folder."
        raise StoreError(message, code="exists", file=str(target))


@contextmanager
def _scratch_copy(library: Location, target: Path) -> Iterator[Db]:
    """It still holds what is private, so it is never put beside the release, where a crash could leave it."""
    with TemporaryDirectory(prefix="rilib-") as temporary:
        copy = Location(Path(temporary, FILE_NAME))
        try:
            upkeep.copy(library, copy)
            with _unguarded(copy) as db:
                yield db
        except StoreError as error:
            if error.code not in ("no_space", "cannot_write", "cannot_open"):
                raise
            message = (
                "Cannot write the release, so none was made. Check that its folder is writable, and that both it and "
                f"{Path(temporary).parent} have space for a few times the library's size."
            )
            raise StoreError(message, code=error.code, file=str(target)) from error


@contextmanager
def _unguarded(location: Location) -> Iterator[Db]:
    """A scratch file needs no journal, and checking foreign keys row by row would make deleting slow."""
    with location.connect() as connection:
        db = Db(connection)
        for statement in ("PRAGMA foreign_keys = OFF", "PRAGMA journal_mode = OFF", "PRAGMA synchronous = OFF"):
            db.execute(statement)
        db.execute("BEGIN")
        yield db
        if connection.in_transaction:
            db.execute("COMMIT")


def _write(db: Db, folder: Path, version: str, counts: Row) -> None:
    downloads = _downloads(db, folder / "downloads")
    release = {"version": version, "published_at": decisions.now(), "downloads": downloads}
    settings.put(db, "release", release)
    texts = notices.texts(db, counts) | {"metadata.json": json.dumps(datasette_metadata(db), indent=2) + "\n"}
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8", newline="\n")
    progress.step("Writing the database")
    db.execute("COMMIT")
    db.execute("VACUUM INTO :file", file=str(folder / FILE_NAME))  # copies the rows, and none of the free pages
    with _unguarded(Location(folder / FILE_NAME)) as published:
        add_views(published)


def _downloads(db: Db, folder: Path) -> list[str]:
    """Both tables, and an MSP for each phase family, scale and regime."""
    names = ["consensus.csv", "measurements.csv"]
    export(db, ExportRequest(folder / names[0]))
    export(db, ExportRequest(folder / names[1], level="measurements"))
    for family, scale, regime in shelves(db, "candidate"):
        stem = "-".join(re.findall("[a-z0-9]+", f"{family} {scale} {regime}".lower()))
        names.append(f"{stem}-{len(names)}.msp" if f"{stem}.msp" in names else f"{stem}.msp")
        export(db, ExportRequest(folder / names[-1], phase=family, scale=scale, regime=regime))
    return names


def _checksums(folder: Path) -> list[Row]:
    progress.step("Writing checksums")
    rows = []
    for path in sorted(each for each in folder.rglob("*") if each.is_file()):
        with path.open("rb") as stream:
            checksum = hashlib.file_digest(stream, "sha256").hexdigest()
        rows.append({"file": path.relative_to(folder).as_posix(), "bytes": path.stat().st_size, "sha256": checksum})
    listed = "".join(f"{row['sha256']}  {row['file']}\n" for row in rows)
    (folder / "SHA256SUMS").write_text(listed, encoding="utf-8", newline="\n")
    return rows


def _findings(db: Db, open_flags: int) -> list[Finding]:
    findings = []
    if open_flags:
        rules = db.execute("SELECT COUNT(*), rule FROM flag WHERE status = 'open' GROUP BY 2 ORDER BY 1 DESC, 2")
        message = (
            f"The release has {open_flags:,} open flag{'s' * (open_flags > 1)} "
            f"({', '.join(f'{count:,} {rule}' for count, rule in rules)}). `rilib review` goes through them."
        )
        findings.append(Finding("warning", "open_flags", message))
    if not settings.get(db, "about", {}).get("licence"):
        message = 'The library states no licence, so nobody may reuse it. Set one: rilib init --licence "CC BY 4.0".'
        findings.append(Finding("warning", "no_licence", message))
    return findings
