import shutil
import sqlite3
import sys
from contextlib import closing, suppress

import pytest

from rilib.files import shipped
from rilib.library import Library
from rilib.model.errors import StoreError
from rilib.model.options import Selection
from rilib.store import migrate, session
from rilib.store.location import Location
from tests.builders import LADDER, ris, three_labs

NEXT_REVISION = """
import sqlalchemy as sa
from alembic import op

revision, down_revision = "9999", "{down}"


def upgrade():
    op.add_column("source", sa.Column("country", sa.String()))
    {then}
"""


@pytest.fixture
def filled(library, write):
    library.import_run(
        write("p.csv", "compound,rt\nα-pinene,7\n"), ladder=write("l.csv", LADDER), source="A", phase="DB-5"
    )
    library.import_values(write("v.csv", three_labs(limonene=1030)))
    library.exclude(Selection([2]), reason="A\ttab, a \\ and a\nline break")
    return library


@pytest.fixture
def next_release(tmp_path, monkeypatch):
    """Makes rilib behave as a later release with one more migration."""

    def install(then="pass"):
        schema = shutil.copytree(shipped("schema"), tmp_path / "next" / "schema")
        revision = NEXT_REVISION.format(down=session.known_revisions()[-1], then=then)
        (schema / "versions" / "9999_next.py").write_text(revision, encoding="utf-8")
        for module in (session, migrate):
            monkeypatch.setattr(module, "shipped", lambda name: schema.parent / name)

    monkeypatch.chdir(tmp_path)
    return install


def content(where):
    with session.begun(Location.of(where), write=False) as db:
        return {table: sorted(map(repr, db.rows(f"SELECT * FROM {table}"))) for table in session.tables(db)}


def test_init_twice_keeps_the_content_and_takes_a_new_name(filled):
    report = filled.init(name="Ours")
    assert (report.summary["created"], filled.status().summary["name"], ris(filled, "α-pinene")) == (
        False,
        "Ours",
        [1050],
    )


def test_status_counts_what_is_there(filled):
    report = filled.status()
    counts = {
        key: report.summary[key] for key in ("compounds", "measurements", "excluded", "sources", "runs", "imports")
    }
    assert counts == {"compounds": 2, "measurements": 4, "excluded": 1, "sources": 3, "runs": 1, "imports": 2}
    assert [(row["phase_family"], row["analytes"], row["n"]) for row in report.rows] == [("5% phenyl", 2, 3)]


def test_a_copy_to_postgresql_and_back_is_whole_and_can_be_written_to(tmp_path, postgres_url, write):
    first = Library(tmp_path / "first.db")
    first.import_manifest(shipped("imports") / "example" / "manifest.toml")
    first.exclude(Selection([2]), reason="A\ttab, a \\ and a\nline break")
    first.copy(postgres_url)
    Library(postgres_url).copy(tmp_path / "back.db")
    assert content(tmp_path / "first.db") == content(postgres_url) == content(tmp_path / "back.db")
    Library(postgres_url).import_values(write("v.csv", three_labs(guaiol=1600)))
    assert Library(postgres_url).verify().summary["ok"]


def test_a_copy_never_overwrites(filled, where, tmp_path):
    before = content(where)
    filled.backup(tmp_path / "saved.db")
    for source, target in ((filled, tmp_path / "saved.db"), (Library(tmp_path / "saved.db"), where)):
        with pytest.raises(StoreError, match="never overwritten"):
            source.copy(target)
    assert content(where) == content(tmp_path / "saved.db") == before


def test_a_backup_during_a_write_holds_the_state_before_it(filled, where, tmp_path):
    before = content(where)
    with session.transaction(Location.of(where), write=True) as db:
        db.execute("UPDATE source SET citation = 'half done'")
        filled.backup(tmp_path / "saved.db")
    assert content(tmp_path / "saved.db") == before != content(where)


def test_a_backup_in_pieces_holds_one_state_though_another_writes_between_them(tmp_path, write, monkeypatch):
    library, counts = Library(tmp_path / "rilib.db"), []
    library.import_values(write("v.csv", three_labs(limonene=1030)))
    before = content(tmp_path / "rilib.db")

    def try_to_write(count, done):
        counts.append(done)
        with closing(sqlite3.connect(tmp_path / "rilib.db", timeout=0)) as other, suppress(sqlite3.OperationalError):
            other.execute("UPDATE source SET citation = ?", [str(done)])
            other.commit()

    monkeypatch.setattr("rilib.store.upkeep._PAGES_AT_ONCE", 10)
    monkeypatch.setattr("rilib.progress.Count.reach", try_to_write)
    library.backup(tmp_path / "saved.db")
    assert content(tmp_path / "saved.db") == before and counts[:3] == [10, 20, 30]


def test_upgrade_backs_an_older_library_up_first(filled, where, next_release):
    assert filled.upgrade().summary["upgraded"] is False
    before = content(where)
    next_release()
    assert content(filled.upgrade().summary["backup"]) == before
    assert (filled.status().summary["format"], ris(filled, "α-pinene")) == ("9999", [1050])


def test_an_upgrade_that_fails_halfway_changes_nothing(filled, where, next_release):
    before = content(where)
    next_release(then="op.execute('SELECT nothing FROM nowhere')")
    with pytest.raises(StoreError):
        filled.upgrade()
    assert content(where) == before


def _foreign(path):
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("CREATE TABLE addresses (name)")


def _newer(path):
    Library(path).init()
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute("UPDATE alembic_version SET version_num = '0099'")


def _cut_short(path):
    Library(path).init()
    path.write_bytes(path.read_bytes()[:10_000])


@pytest.mark.parametrize(
    ("spoil", "code"),
    [
        (lambda path: path.write_bytes(b"compound,ri\n" * 100), "not_a_library"),
        (_foreign, "not_a_library"),
        (_newer, "newer_library"),
        (_cut_short, "damaged"),
    ],
)
def test_what_is_no_usable_library_is_refused_and_left_untouched(tmp_path, write, spoil, code):
    path, file = tmp_path / "x.db", write("v.csv", three_labs(limonene=1030))
    spoil(path)
    before, library = path.read_bytes(), Library(path)
    for action in (
        library.status,
        library.init,
        library.upgrade,
        library.curate,
        library.backup,
        lambda: library.import_values(file),
    ):
        with pytest.raises(StoreError) as refusal:
            action()
        assert refusal.value.code == code
    assert path.read_bytes() == before
    assert sorted(each.name for each in tmp_path.iterdir()) == ["v.csv", "x.db"]


def test_a_path_with_characters_that_mean_something_in_a_url_works(tmp_path):
    path = tmp_path / ("a b#c%20é" if sys.platform == "win32" else "a b#c?d%20é") / "x.db"  # Windows allows no ?
    Library(path).init()
    assert path.is_file()


@pytest.mark.parametrize("password", ["s3cr3tword", "s3cr3t@word", "s3cr3t/word", "s3cr3t%zzword", "s3cr3t%40word"])
@pytest.mark.parametrize(
    "shape", ["postgresql://me:{}@/nowhere?host={}", "postgresql+psycopg://me@/nowhere?password={}&host={}"]
)
def test_a_password_never_reaches_a_message(tmp_path, shape, password):
    """The host is an empty folder, in which no server has its socket."""
    library = Library(shape.format(password, tmp_path))
    with pytest.raises(StoreError) as refusal:
        library.status()
    said = f"{library!r} {refusal.value} {refusal.value.findings} {refusal.value.__cause__}"
    assert "s3cr3t" not in said and "word" not in said.replace("password", "")
