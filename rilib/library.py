"""Library, the Python API. Every command has its twin here, which opens a transaction and calls one job.

Jobs are imported when they are called, so that a search does not wait for pandas.
"""

import datetime as dt
import getpass
import os
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path

from rilib.files import Files, PathLike, paths
from rilib.options import DETECT, USUAL, IndexOptions, ReadOptions, Regime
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

    def import_run(
        self,
        peaks: Files,
        *,
        ladder: Files = (),
        source: str,
        phase: str | None = None,
        method: str | None = None,
        date: str | dt.date | None = None,
        operator: str | None = None,
        skip_bad: bool = False,
        curate: bool = True,
        dry_run: bool = False,
        read: ReadOptions = DETECT,
        index: IndexOptions = USUAL,
    ) -> Report:
        """Import peak tables of standard runs, indexed with their ladders."""
        from rilib.curation.settle import after_import
        from rilib.importing.runs import import_run

        with self._writing(create=True, dry_run=dry_run) as db:
            report = import_run(
                db,
                paths(peaks),
                paths(ladder),
                source=source,
                phase=phase,
                method=method,
                date=date,
                operator=operator,
                skip_bad=skip_bad,
                read=read,
                index=index,
            )
            return after_import(db, report, curate_now=curate, dry_run=dry_run)

    def import_values(
        self,
        files: Files,
        *,
        source: str | None = None,
        phase: str | None = None,
        method: str | None = None,
        scale: str | None = None,
        regime: Regime | None = None,
        skip_bad: bool = False,
        curate: bool = True,
        dry_run: bool = False,
        read: ReadOptions = DETECT,
    ) -> Report:
        """Import ready-made RIs from tables and libraries. The options stand in where a row does not say."""
        from rilib.curation.settle import after_import
        from rilib.importing.values import import_values

        with self._writing(create=True, dry_run=dry_run) as db:
            report = import_values(
                db,
                paths(files),
                source=source,
                phase=phase,
                method=method,
                scale=scale,
                regime=regime,
                skip_bad=skip_bad,
                read=read,
            )
            return after_import(db, report, curate_now=curate, dry_run=dry_run)

    def import_manifest(
        self, file: PathLike, *, skip_bad: bool = False, curate: bool = True, dry_run: bool = False
    ) -> Report:
        """Import the phases, sources, methods, runs and values that a TOML manifest describes."""
        from rilib.curation.settle import after_import
        from rilib.importing.manifest import import_manifest

        with self._writing(create=True, dry_run=dry_run) as db:
            report = import_manifest(db, Path(file), skip_bad=skip_bad)
            return after_import(db, report, curate_now=curate, dry_run=dry_run)

    def curate(self) -> Report:
        """Refit the consensus, tolerances and flags."""
        from rilib.curation.curate import curate

        with self._writing() as db:
            return curate(db)

    def interlab(
        self,
        *,
        phase: str | None = None,
        scale: str | None = None,
        regime: Regime | None = None,
        by: str = "analyte",
        sigma: float | None = None,
        min_sources: int = 2,
        anonymous: bool = False,
        title: str | None = None,
        plot: PathLike | None = None,
        report: PathLike | None = None,
    ) -> Report:
        """Compare the sources by ISO 5725-2 and ISO 13528; a row by analyte, source or result."""
        from rilib.curation.interlab import interlab

        with self._reading() as db:
            return interlab(
                db,
                phase=phase,
                scale=scale,
                regime=regime,
                by=by,
                sigma=sigma,
                min_sources=min_sources,
                anonymous=anonymous,
                title=title,
                plot=plot,
                report=report,
            )

    def qc(
        self,
        *,
        method: str | None = None,
        source: str | None = None,
        controls: Sequence[str] = (),
        since: str | None = None,
        until: str | None = None,
        strict: bool = False,
        plot: PathLike | None = None,
        report: PathLike | None = None,
    ) -> Report:
        """Follow marker times and control compounds over time, against the lab's limits."""
        from rilib.identify.qc import qc

        with self._reading() as db:
            return qc(
                db,
                method=method,
                source=source,
                controls=controls,
                since=since,
                until=until,
                strict=strict,
                plot=plot,
                report=report,
            )

    def limits(self, changes: Mapping[str, float | None] | None = None, *, reason: str | None = None) -> Report:
        """Show the quality limits, after any changes; None restores a limit's default."""
        from rilib.curation.limits import limits

        with self._writing() if changes else self._reading() as db:
            return limits(db, changes or {}, reason)

    def transfer(
        self,
        to: str,
        *,
        start: str | None = None,
        phase: str | None = None,
        scale: str | None = None,
        degree: int | None = None,
        plot: PathLike | None = None,
    ) -> Report:
        """Predict the library on another method or source; `start` is the command's --from."""
        from rilib.identify.transfer import transfer

        with self._reading() as db:
            return transfer(db, to, start=start, phase=phase, scale=scale, degree=degree, plot=plot)

    def convert(
        self,
        both: PathLike,
        *,
        phase: str,
        scale: str | None = None,
        read: ReadOptions = DETECT,
        plot: PathLike | None = None,
    ) -> Report:
        """Show FAME or Fiehn values on the alkane scale, by a run that holds both series: `transfer --both`."""
        from rilib.identify.conversion import convert

        with self._reading() as db:
            return convert(db, both, phase=phase, scale=scale, read=read, plot=plot)


def _login() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown"
