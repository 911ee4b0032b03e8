"""`upgrade` brings a library of an older format up to date. The first command that writes to one does so too."""

from collections.abc import Callable

from rilib import progress
from rilib.compounds.refresh import upgrade_identities
from rilib.curation.curate import curate
from rilib.curation.decisions.replay import replay
from rilib.curation.flags.fitted_values import mark_suspect_ladders
from rilib.model.errors import Finding, RilibError
from rilib.model.report import Report
from rilib.store import session, upkeep
from rilib.store.location import Location
from rilib.store.migrate import Migration, join_twin_sources, migrating


def upgrade(location: Location) -> Report:
    """Back the library up, migrate it and refit it. A release is left as it is.

    The backup lies beside the file or, for PostgreSQL, in the working folder.
    """
    if session.is_outdated(location):
        with migrating(location) as migration:
            # Asked again with the lock held: another curator's first write may have come before.
            if (was := session.revision(migration.db, location)) != session.current_revision():
                backup = upkeep.backup(location, None, label=f"format-{was}").summary["backup"]
                return _upgraded(location, str(was), backup, _migrate(migration))
    with session.transaction(location) as db:
        return Report({"library": str(location), "format": session.revision(db, location), "upgraded": False})


def write_to_outdated(location: Location, write: Callable[[Location], Report], *, dry_run: bool) -> Report:
    """Upgrade the library and then `write` to it. A dry run does both on a scratch copy.

    The upgrade stands even if the write is refused, so the refusal tells of it too.
    """
    if dry_run:
        with upkeep.scratch_copy(location) as copy:
            upgrade_scratch_copy(copy)
            return write(copy)
    notice = upgrade(location).findings
    try:
        report = write(location)
    except RilibError as refusal:
        refusal.findings[:0] = notice
        raise
    report.findings[:0] = notice
    return report


def upgrade_scratch_copy(copy: Location) -> None:
    """Upgrade a temporary copy, which needs no backup."""
    if session.is_outdated(copy):
        with migrating(copy) as migration:
            _migrate(migration)


@progress.stages("Upgrading", 2, 2, 1, 4)
def _migrate(migration: Migration) -> list[Finding]:
    """Alter the tables, and derive compounds, decisions' effects and the consensus by today's rules.

    What was observed is untouched.
    """
    db = migration.db
    progress.stage("Altering the tables")
    migration.run()
    progress.stage("Identifying the compounds")
    joined = join_twin_sources(db)
    mark_suspect_ladders(db)
    upgrade_identities(db)
    progress.stage("Carrying out the decisions")
    replay(db)
    progress.stage("Curating")
    curate(db)
    return [
        Finding("info", "sources_joined", f'"{twin}" and "{kept}" are now one source, "{kept}".')
        for twin, kept in joined
    ]


def _upgraded(location: Location, was: str, backup: str, notes: list[Finding]) -> Report:
    now = session.current_revision()
    message = (
        f"The library was upgraded from format {was} to {now}, and its consensus was refitted. "
        f"It was first saved, as it was, in {backup}. Older versions of rilib can open only that copy."
    )
    summary = {"library": str(location), "format": now, "upgraded": True, "format_before": was, "backup": backup}
    return Report(summary, findings=[Finding("warning", "upgraded", message), *notes])
