"""`publish` writes a release, which is a folder that stands alone and never changes."""

import hashlib
import json
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from tempfile import gettempdir

from rilib import progress
from rilib.files import whole
from rilib.model.doubts import asked_once, confirming, settle
from rilib.model.errors import Finding, InputError, StoreError
from rilib.model.message import command, parameter
from rilib.model.record_types import Source
from rilib.model.report import Report, Row
from rilib.model.requests import DESCRIBED, PublishRequest
from rilib.model.wording import counted
from rilib.publishing.diff.diff import compare, opened_side
from rilib.publishing.diff.side import read_side
from rilib.publishing.private_names import PrivateNames
from rilib.publishing.release import notices
from rilib.publishing.release.downloads import Observed, observed_meanwhile, write_downloads
from rilib.publishing.release.last_release import last_release
from rilib.publishing.release.notices import datasette_metadata
from rilib.publishing.release.public_copy import leave_out, refit
from rilib.publishing.without_private import opened_copy, private_sources
from rilib.retention.scales import SERIES
from rilib.store import decisions, session, settings
from rilib.store.db import Db
from rilib.store.location import FILE_NAME, Location
from rilib.store.release import hidden, outgoing, scratch
from rilib.store.release.outgoing import Text
from rilib.store.release.scratch import Counts

_READ_ONLY = stat.S_IRUSR | stat.S_IRGRP | stat.S_IROTH
_PLACES = {
    "label": "a compound",
    "statement": "a compound",
    "setting": "the library",
    "import": "an import",
    "library_record": "a record",
    "text": "name, synonym or property",
    "key": "property",
}


@progress.stages("Publishing", 2, 9, 5)
def publish(library: Location, request: PublishRequest) -> Report:
    """Write a release, and report a row for each of its files. The library itself is only read.

    A dry run instead reports each typed text that would go out, and what would change since the last release. It lists
    its doubts among its findings.
    """
    version, target = _version(request.version), Path(request.folder).resolve()
    _require_free(target)
    _require_working_library(library)
    progress.stage("Copying the library")
    with _scratch_copy(library, target) as db, ExitStack() as stack:
        names, private = PrivateNames(db), private_sources(db)
        private_values = hidden.count_private_values(db)
        noted = leave_out(db, with_text=request.with_text)
        observed = None if request.dry_run else stack.enter_context(observed_meanwhile(db))
        progress.stage("Fitting what goes out")
        findings = refit(db, noted)
        counts = scratch.counts(db)
        if not counts.analytes:
            raise InputError("There is nothing to publish: no public source has a value in use.", code="empty")
        summary = {
            "release": str(request.folder),
            "version": version,
            **counts._asdict(),
            "private_sources_left_out": len(private),
            "private_values_left_out": private_values,
        }
        texts = list(outgoing.typed_texts(db, with_own=request.with_text))
        findings += [*_warnings(db, counts), *names.doubts([("the version", version), *_with_places(texts)])]
        progress.stage("Writing the release" if observed else "Comparing it with the last release")
        if observed:
            findings = settle(findings, request.confirm)
            return Report(summary, _release(db, target, version, counts, observed), findings)
        changes, old_texts = _since_last_release(db, library, request, private)
        rows = [each._asdict() | {"new": each.text not in old_texts} for each in texts]
        findings.append(Finding("info", "dry_run", "This was a dry run: nothing was written."))
        return Report(summary | changes | {"dry_run": True}, rows, asked_once(confirming(findings, request.confirm)))


def _with_places(texts: Iterable[Text]) -> Iterator[tuple[str, str]]:
    """Pair each text with its place, in words. rilib's own words are skipped: the scale Lee names nobody."""
    for table, column, text, _ in texts:
        if text not in (*SERIES, DESCRIBED):
            yield f"{_PLACES.get(table, f'a {table}')}'s {_PLACES.get(column, column.replace('_', ' '))}", text


def _since_last_release(
    db: Db, library: Location, request: PublishRequest, private: list[Source]
) -> tuple[Row, set[str]]:
    """Compare the release in `db` with the last one. Returns entries for the summary, and the last one's texts."""
    last = None if request.since else last_release(library, [Path(request.folder).absolute().parent])
    if not (folder := request.since or (last and last.folder)):
        return {"last_release": None}, set()
    with opened_side(Location.of(folder)) as earlier:
        if not settings.get(earlier, "release"):
            raise InputError("This is a working library. Name a release.", code="not_a_release", file=str(folder))
        before, after = read_side(earlier), read_side(db)
        old_texts = {each.text for each in outgoing.typed_texts(earlier, with_own=True)}
    changes = compare(before, replace(after, sources=after.sources + private, version=_version(request.version)))
    summary = {"last_release": str(folder), "last_version": before.version, **changes.summary, "changes": changes.rows}
    return summary, old_texts


def _release(db: Db, target: Path, version: str, counts: Counts, observed: Callable[[], Observed]) -> list[Row]:
    """Write the release under a scratch name, and rename it once it is complete."""
    with whole(target) as draft:
        _write(db, draft, version, counts, observed)
        rows = _checksums(draft)
        _require_free(target)
        if target.exists():  # Windows does not rename a folder onto an empty one
            target.rmdir()
    with suppress(OSError):  # some shared drives have no such mark
        (target / FILE_NAME).chmod(_READ_ONLY)
    return rows


def _version(given: str | None) -> str:
    version = date.today().isoformat() if given is None else given.strip()
    if not version or not version.isprintable():
        remedy = "Give one with " + parameter("version") + "."
        raise InputError("A version is one line of text, such as 1.0 or 2026.1. " + remedy)
    return version


def _require_working_library(library: Location) -> None:
    with session.transaction(library) as db:
        if settings.get(db, "release"):
            remedy = "Copy its folder, or name the working library with " + parameter("db") + "."
            raise InputError("This is a release already. " + remedy, code="is_release", file=str(library))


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
    """Open a copy to work on. It still holds what is private, so a crash must not leave it beside the release."""
    try:
        with opened_copy(library) as db:
            yield db
    except StoreError as error:
        if error.code not in ("no_space", "cannot_write", "cannot_open"):
            raise
        message = (
            "Cannot write the release, so none was made. Check that its folder is writable, and that both it and "
            f"{gettempdir()} have space for a few times the library's size."
        )
        raise StoreError(message, code=error.code, file=str(target)) from error


def _write(db: Db, folder: Path, version: str, counts: Counts, observed: Callable[[], Observed]) -> None:
    downloads = write_downloads(db, folder / "downloads", observed)
    scratch.seal(db, observed().digests)
    release = {"version": version, "published_at": decisions.now(), "downloads": downloads}
    settings.put(db, "release", release)
    texts = notices.texts(db, counts) | {"metadata.json": json.dumps(datasette_metadata(db), indent=2) + "\n"}
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8", newline="\n")
    progress.step("Writing the database")
    scratch.save_as(db, folder / FILE_NAME)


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


def _warnings(db: Db, counts: Counts) -> list[Finding]:
    findings = []
    if counts.open_flags:
        rules = ", ".join(f"{count:,} {rule}" for rule, count in scratch.open_flags_by_rule(db).items())
        remedy = command("review") + " goes through them."
        message = f"The release has {counted(counts.open_flags, 'open flag')} ({rules}). " + remedy
        findings.append(Finding("warning", "open_flags", message))
    if not settings.get(db, "about", {}).get("licence"):
        remedy = "Set one: " + command("init " + parameter("licence", '"CC BY 4.0"'), quoted=False) + "."
        message = "The library states no licence, so nobody may reuse it. " + remedy
        findings.append(Finding("warning", "no_licence", message))
    return findings
