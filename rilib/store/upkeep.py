"""Work on a library as a whole: `init`, `backup` and `copy`, and what `status` and `list` say that it holds."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from rilib import progress
from rilib.files import whole
from rilib.model.errors import Finding, StoreError
from rilib.model.options import Records, require_choice
from rilib.model.record_types import Source
from rilib.model.report import Report
from rilib.store import records, session, settings
from rilib.store.db import Db
from rilib.store.location import FILE_NAME, Location
from rilib.store.methods import NO_LAB, own_lab, resolve_phase

_PAGES_AT_ONCE = 500
_SMALL_CACHE = "PRAGMA cache_size = 100"  # for copying: a large one is slow to fill, and no page is needed twice
_IN_FORCE = "FROM measurement WHERE status <> 'withdrawn'"
_COUNTS = {
    "compounds": "FROM compound WHERE NOT withdrawn",
    "analytes": "FROM (SELECT DISTINCT analyte_id FROM candidate) c",
    "measurements": _IN_FORCE,
    "excluded": "FROM measurement WHERE decision_id IS NOT NULL AND status = 'excluded'",
    "sources": f"FROM (SELECT DISTINCT source_id {_IN_FORCE}) m",
    "runs": f"FROM run r WHERE EXISTS (SELECT 1 {_IN_FORCE} AND run_id = r.id)",
    "imports": "FROM import WHERE NOT withdrawn AND kind <> 'ladder'",
    "decisions": "FROM decision",
    "open_flags": "FROM flag WHERE status = 'open'",
}


def init(
    db: Db, location: Location, *, existed: bool, lab: str | None, phase: str | None, **about: str | None
) -> Report:
    """Set what a library says about itself, and its own lab. Its content stays; an empty text removes an entry."""
    said = settings.get(db, "about", {}) | {key: value for key, value in about.items() if value is not None}
    settings.put(db, "about", {key: value for key, value in said.items() if value.strip()})
    summary = {"library": str(location), "created": not existed} | settings.get(db, "about", {})
    note = Finding("info", "exists", "This library exists already; its content was left as it is.", str(location))
    findings = [note] if existed else []
    if phase and phase.strip():
        _set_usual_phase(db, " ".join(phase.split()))
    if lab and lab.strip():
        before = own_lab(db)
        findings += _set_lab(db, " ".join(lab.split()))
        if own_lab(db) != before:  # the library's own lab settles ties
            settings.mark_stale(db)
    return Report(summary | {"lab": settings.get(db, "lab")}, findings=findings)


def _set_lab(db: Db, name: str) -> list[Finding]:
    """Name the library's own lab. That is a setting apart from "about", which goes into every release."""
    sources = records.by_name(db, Source)
    source = records.known_by_name(db, Source, name)
    if not source and records.name_key(name) == NO_LAB:
        settings.remove(db, "lab")
        return []
    settings.put(db, "lab", source.name if source else name)
    message = f'The library has no source "{name}". Until values are imported under that name, the consensus applies.'
    return [Finding("warning", "new_source", message)] if sources and not source else []


def _set_usual_phase(db: Db, name: str) -> None:
    if records.name_key(name) == NO_LAB:
        settings.remove(db, "usual_phase")
    else:
        resolve_phase(db, name)  # to refuse an unknown one
        settings.put(db, "usual_phase", name)


def backups(location: Location) -> list[Path]:
    """The dated backups that lie beside the library, the newest first."""
    beside = (location.path or Path(FILE_NAME)).absolute()
    found = [each for each in beside.parent.glob("*.db") if each.name.startswith(f"{beside.stem}-backup-")]
    return sorted(found, key=lambda each: each.stat().st_mtime, reverse=True)


def backup(location: Location, file: Path | None, label: str = "backup") -> Report:
    """Copy one consistent state to a SQLite file, even while others write."""
    beside = location.path or Path(FILE_NAME)
    stem = f"{beside.stem}-{label}-{datetime.now():%Y%m%d-%H%M%S}"
    names = (beside.with_name(f"{stem}.db" if number == 1 else f"{stem}-{number}.db") for number in count(1))
    file = file or next(name for name in names if not name.exists())
    report = copy(location, Location(file))
    return Report({"library": str(location), "backup": str(file)}, report.rows)


def copy(source: Location, target: Location) -> Report:
    """Copy the whole library, in the format that it has, to a place where there is none."""
    revision = session.revision_of(source)
    if revision is None:
        raise session.no_library(source)
    if target.path and target.path.exists():
        raise StoreError(
            "This file exists, and is never overwritten. Give a new name.", code="exists", file=str(target)
        )
    progress.step(f"Copying to {target}")
    with session.begun(source, write=False) as db:
        if db.is_sqlite:
            db.execute(_SMALL_CACHE)
        counts = {table: db.value(f"SELECT COUNT(*) FROM {table}") for table in session.tables(db)}
        if target.path is None:
            _copy_rows(db, target, revision, counts)
        else:
            with whole(target.path) as scratch:
                if db.is_sqlite:
                    _copy_pages(db, Location(scratch))
                else:
                    _copy_rows(db, Location(scratch), revision, counts)
    rows = [{"table": table, "rows": size} for table, size in sorted(counts.items()) if table != "alembic_version"]
    return Report({"from": str(source), "to": str(target)}, rows)


@contextmanager
def scratch_copy(location: Location) -> Iterator[Location]:
    """A copy of the library in the system's temporary folder, for as long as the block lasts."""
    with TemporaryDirectory(prefix="rilib-") as folder:
        scratch = Location(Path(folder, FILE_NAME))
        copy(location, scratch)
        yield scratch


def _copy_pages(source: Db, target: Location) -> None:
    """Copy a SQLite file in pieces. The source's open transaction holds it still between them."""
    total = source.value("PRAGMA page_count")
    with target.connect(create=True) as connection, progress.counting("Copying the library's pages", total) as copied:
        connection.execute(_SMALL_CACHE)
        source.connection.backup(
            connection, pages=_PAGES_AT_ONCE, progress=lambda _, left, __: copied.reach(total - left)
        )


def _copy_rows(source: Db, target: Location, revision: str, counts: Mapping[str, int]) -> None:
    from rilib.store.migrate import migrate
    from rilib.store.tables import metadata

    if session.revision_of(target) is None:
        migrate(target, revision)
    with session.begun(target, write=True) as db:
        parents_first = [table.name for table in metadata.sorted_tables]
        tables = sorted(
            set(session.tables(db)) - {"alembic_version"}, key=lambda name: [*parents_first, name].index(name)
        )
        if session.revision_of(target) != revision or any(db.value(f"SELECT 1 FROM {name} LIMIT 1") for name in tables):
            message = "There is a library here, and it is never overwritten. Copy to an empty database."
            raise StoreError(message, code="exists", file=str(target))
        for table in progress.each(tables, "Copying the library's rows", counts.__getitem__):
            cursor = source.execute(f"SELECT * FROM {table}")
            rows = progress.each_of(counts[table], cursor, f"Copying the table {table}")
            db.insert_rows(table, [column[0] for column in cursor.description], rows)
        db.execute("COMMIT")


def _counted(by: str, alias: str) -> str:
    """SQL that joins `n.n`, the number of values in force, to each row of the table `alias`."""
    return f"LEFT JOIN (SELECT {by} AS id, COUNT(*) AS n {_IN_FORCE} GROUP BY 1) n ON n.id = {alias}.id"


_LISTS = {
    "sources": f"""SELECT s.id AS source_id, s.name, s.kind, s.private, COALESCE(n.n, 0) AS n,
            s.citation, s.doi, s.licence
        FROM source s {_counted("source_id", "s")} ORDER BY s.id""",
    "phases": f"""SELECT p.id AS phase_id, p.name, p.family, p.phase_class AS class, p.chiral, COALESCE(n.n, 0) AS n
        FROM phase p {_counted("phase_id", "p")} ORDER BY p.family, p.name""",
    "methods": f"""SELECT m.id AS method_id, m.name, p.name AS phase, m.regime, COALESCE(n.n, 0) AS n, m.length_m,
            m.diameter_mm, m.film_um, m.column_lot, m.carrier_gas, m.flow_ml_min, m.programme, m.isothermal_c,
            m.dead_time_min, m.instrument
        FROM method m JOIN phase p ON p.id = m.phase_id {_counted("method_id", "m")} ORDER BY m.id""",
    "runs": f"""SELECT r.id AS run_id, r.sample, s.name AS source, m.name AS method, r.acquired_at, n.n, r.ladder_id,
            r.ladder_after_id, r.formula, r.import_id, r.operator
        FROM run r JOIN source s ON s.id = r.source_id JOIN method m ON m.id = r.method_id {_counted("run_id", "r")}
        WHERE n.n > 0 ORDER BY r.id""",
    "ladders": """SELECT l.id AS ladder_id, l.name, s.name AS source, m.name AS method, l.scale, l.acquired_at,
            (SELECT COUNT(*) FROM marker WHERE ladder_id = l.id AND NOT dropped) AS markers,
            (SELECT MIN(ri) FROM marker WHERE ladder_id = l.id AND NOT dropped) AS first,
            (SELECT MAX(ri) FROM marker WHERE ladder_id = l.id AND NOT dropped) AS last,
            COALESCE(r.n, 0) AS runs, l.import_id
        FROM ladder l JOIN source s ON s.id = l.source_id JOIN method m ON m.id = l.method_id
        LEFT JOIN (SELECT ladder_id, COUNT(*) AS n
                   FROM (SELECT id, ladder_id FROM run UNION SELECT id, ladder_after_id FROM run) u GROUP BY 1) r
            ON r.ladder_id = l.id
        ORDER BY l.id""",
    "imports": f"""SELECT i.id AS import_id, i.file_name AS file, i.kind, i.format, COALESCE(n.n, 0) AS n,
            i.imported_at, i.imported_by, i.withdrawn AS undone, i.rilib_version, i.sha256, i.options, i.path
        FROM import i {_counted("import_id", "i")} ORDER BY i.id""",
}


def status(db: Db, where: str) -> Report:
    """The library's counts as the summary, and a row per phase family, scale, regime and temperature."""
    summary = {"library": where, "name": settings.get(db, "about", {}).get("name"), "lab": settings.get(db, "lab")}
    summary |= {name: db.value(f"SELECT COUNT(*) {rest}") for name, rest in _COUNTS.items()}
    summary |= {
        "consensus": settings.consensus_state(db),
        "format": db.value("SELECT version_num FROM alembic_version"),
    }
    rows = db.rows(
        "SELECT phase_family, scale, regime, temperature_c, COUNT(*) AS analytes, CAST(SUM(n) AS INTEGER) AS n "
        "FROM candidate GROUP BY 1, 2, 3, 4 ORDER BY 5 DESC, 1, 2, 3, 4"
    )
    return Report(summary, rows, settings.staleness(db))


def list_records(db: Db, kind: Records) -> Report:
    require_choice("kind", kind, Records)
    rows = db.rows(_LISTS[kind])
    return Report({kind: len(rows)}, rows)


def has_analytes(db: Db) -> bool:
    return db.exists("SELECT 1 FROM analyte")


def last_changed(db: Db) -> str | None:
    """The time of the latest import or decision, in UTC and as ISO 8601."""
    times = [db.value("SELECT MAX(imported_at) FROM import"), db.value("SELECT MAX(decided_at) FROM decision")]
    return max(filter(None, times), default=None)
