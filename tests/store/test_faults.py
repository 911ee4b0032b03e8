"""Killed, interrupted, out of space or in company: a library holds the state before or the state after.

Work runs in forked children of a server process that has imported rilib once.
"""

import multiprocessing
import os
import random
import shutil
import signal
import sys
import threading
import time
from pathlib import Path

import pytest

from rilib import progress
from rilib.files import shipped
from rilib.library import Library
from rilib.model.errors import StoreError
from rilib.store import location, migrate, session
from rilib.store.location import Location
from tests.builders import three_labs, values

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs fork, SIGKILL and resource limits")

SLOW_MIGRATION = """
import sqlalchemy as sa
from alembic import op

revision, down_revision = "9999", "{down}"


def upgrade():
    for number in range(12):
        op.add_column("measurement", sa.Column(f"extra_{{number}}", sa.Integer()))
        op.execute(f"UPDATE measurement SET extra_{{number}} = id")
"""


def many(source_count, first):
    rng = random.Random(first)
    return values(
        *(
            (f"S{s}", f"stuff {c} x", "DB-5", round(900 + 7 * c + rng.gauss(0, 2), 1))
            for s in range(first, first + source_count)
            for c in range(100)
        )
    )


def work(job, db, folder):
    library = Library(db)
    if job == "import":
        library.import_values(folder / "more.csv")
    elif job == "curate":
        library.curate()
    elif job == "publish":
        library.publish(folder / "release", version="1")
    else:
        session.shipped = migrate.shipped = lambda name: folder / name
        os.chdir(folder)
        library.upgrade()


def child(job, db, folder, started, space):
    if space:
        import resource

        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (space, space))
    started.set()
    try:
        work(job, db, folder)
    except StoreError:
        os._exit(3)


def start(job, db, folder, space=None):
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(
        [__name__, "rilib.importing.values", "rilib.curation.after_change", "rilib.store.tables"]
    )
    started = context.Event()
    process = context.Process(target=child, args=(job, db, folder, started, space))
    process.start()
    assert started.wait(120)
    return process


def state(db, folder):
    """All but what differs from one time to the next: times and checksums of imports."""
    with session.begun(Location.of(db), write=False) as opened:
        if opened.is_sqlite:
            assert opened.column("PRAGMA integrity_check") == ["ok"]
        tables = {table: opened.rows(f"SELECT * FROM {table}") for table in session.tables(opened)}
    counted = {table: len(tables.pop(table)) for table in ("import", "setting")}
    release = sorted(path.name for path in (folder / "release").rglob("*"))
    return {table: hash(tuple(sorted(map(repr, rows)))) for table, rows in tables.items()}, counted, release


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    """A library with a stale consensus, a file to import, and the schema of a later release."""
    folder = tmp_path_factory.mktemp("faults")
    (folder / "first.csv").write_text(many(6, 0), encoding="utf-8")
    (folder / "more.csv").write_text(many(20, 6), encoding="utf-8")
    Library(folder / "rilib.db").import_values(folder / "first.csv", curate=False)
    shutil.copytree(shipped("schema"), folder / "schema")
    migration = SLOW_MIGRATION.format(down=session.known_revisions()[-1])
    (folder / "schema/versions/9999_next.py").write_text(migration, encoding="utf-8")
    return folder


@pytest.fixture(params=["sqlite", "postgresql"])
def fresh(request, template, tmp_path):
    """Each call gives a new copy of the template: the library and its folder."""

    def fresh():
        folder = shutil.copytree(template, tmp_path / str(len(list(tmp_path.iterdir()))))
        if request.param == "sqlite":
            return str(folder / "rilib.db"), folder
        url = request.getfixturevalue("new_postgres_url")()
        Library(folder / "rilib.db").copy(url)
        return url, folder

    return fresh


@pytest.mark.parametrize("job", ["import", "curate", "upgrade", "publish"])
def test_a_kill_at_a_random_moment_leaves_the_state_before_or_after(fresh, job):
    db, folder = fresh()
    before = state(db, folder)
    process, began = start(job, db, folder), time.monotonic()
    process.join()
    duration, after = time.monotonic() - began, state(db, folder)
    assert process.exitcode == 0 and after != before
    rng, killed = random.Random(job), 0
    for fifth in range(5):
        db, folder = fresh()
        process = start(job, db, folder)
        time.sleep(duration * (fifth + rng.random()) / 5 * bool(fifth))
        process.kill()
        process.join()
        killed += process.exitcode == -signal.SIGKILL
        assert state(db, folder) in (before, after)
    assert killed


def _write_half(path, ready):
    with session.transaction(Location(path), write=True) as db:
        db.execute("PRAGMA cache_size = 1")  # with the next, so that the changes reach the file
        db.execute("PRAGMA cache_spill = 1")
        db.execute("UPDATE measurement SET ri = ri + 50")
        db.execute("UPDATE label SET name = name || ' changed'")
        ready.set()
        time.sleep(120)


def test_a_reader_rolls_back_what_a_killed_writer_left_in_the_file(template, tmp_path):
    path = Path(shutil.copy(template / "rilib.db", tmp_path))
    context = multiprocessing.get_context("forkserver")
    process = context.Process(target=_write_half, args=(path, ready := context.Event()))
    process.start()
    assert ready.wait(120)
    process.kill()
    process.join()
    assert path.read_bytes() != (template / "rilib.db").read_bytes()
    assert Library(path).verify().summary["ok"]


@pytest.mark.parametrize("job", ["import", "curate", "upgrade", "publish"])
def test_a_write_that_runs_out_of_space_is_refused_and_leaves_the_state_before(template, tmp_path, job):
    folder = shutil.copytree(template, tmp_path / "full")
    db = folder / "rilib.db"
    before = state(db, folder)
    process = start(job, db, folder, space=db.stat().st_size)
    process.join()
    assert process.exitcode == 3
    assert state(db, folder) == before
    assert not list(folder.glob(".*"))


def test_ctrl_c_at_any_step_leaves_the_library_as_it_was(fresh):
    db, folder = fresh()
    before, steps = state(db, folder), []
    watch = progress.Watch()
    watch.step = steps.append
    with progress.watched_by(watch):
        Library(db).import_values(folder / "first.csv", dry_run=True)
        Library(db).import_values(folder / "more.csv", dry_run=True)
    for fatal in dict.fromkeys(steps[steps.index("Reading more.csv") :]):

        def interrupt(step, fatal=fatal):
            if step == fatal:
                raise KeyboardInterrupt

        watch.step = interrupt
        with pytest.raises(KeyboardInterrupt), progress.watched_by(watch):
            work("import", db, folder)
        assert state(db, folder) == before


def test_two_imports_at_once_of_the_same_new_compounds_both_land_without_duplicates(library, write):
    files = [write(f"{first}.csv", many(2, first)) for first in (0, 2)]
    threads = [threading.Thread(target=library.import_values, args=(file,)) for file in files]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    summary = library.status().summary
    assert (summary["measurements"], summary["compounds"], summary["consensus"]) == (400, 100, "current")
    assert library.verify().summary["ok"]


def test_a_writer_that_has_waited_in_vain_says_that_the_library_is_busy(template, tmp_path, monkeypatch):
    path = Path(shutil.copy(template / "rilib.db", tmp_path))
    monkeypatch.setattr(location, "WAIT_S", 0.05)
    with session.transaction(Location(path), write=True):
        assert Library(path).status().summary["measurements"] == 600
        with pytest.raises(StoreError, match="busy"):
            Library(path).curate()


def _as_a_plain_user(folder, writable, results):
    os.chdir(folder)
    library = Library("rilib.db")
    library.search(1030, "DB-5")  # these two load all that is needed while Python's own files can still be read
    Library(writable).curate()
    revisions = session.known_revisions()
    session.known_revisions = lambda: revisions
    if os.geteuid() == 0:  # permissions do not bind root
        os.setuid(65534)
    try:
        results.put([row["name"] for row in library.search(1030, "DB-5").rows])
        library.curate()
    except StoreError as refusal:
        results.put(refusal.code)


def test_a_read_only_file_can_be_searched_but_not_changed(write, tmp_path):
    import tempfile

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        Library(folder / "rilib.db").import_values(write("v.csv", three_labs(limonene=1030)))
        writable = shutil.copyfile(folder / "rilib.db", tmp_path / "writable.db")
        (folder / "rilib.db").chmod(0o444)
        folder.chmod(0o555)
        context = multiprocessing.get_context("forkserver")
        process = context.Process(target=_as_a_plain_user, args=(folder, writable, results := context.Queue()))
        process.start()
        assert [results.get(timeout=60), results.get(timeout=60)] == [["limonene"], "read_only"]
        process.join()
