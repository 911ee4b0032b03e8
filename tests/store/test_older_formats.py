"""A library of format 0001 is read as it is, and upgraded by its first write."""

import multiprocessing
import os
import signal
import sqlite3
import sys
from contextlib import closing

import pytest

from rilib import InputError, Library, Selection, StoreError
from rilib.store.db import Db
from tests.builders import codes, ris, values
from tests.store.kept_release import KEPT, checksums, rebuild_release
from tests.store.test_upkeep import content

WHY = {"reason": "Later"}


@pytest.fixture
def old(where, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with closing(sqlite3.connect("old.db")) as connection:
        connection.executescript((KEPT / "0001.sql").read_text(encoding="utf-8"))
    Library("old.db").copy(where)
    return Library(where)


def numbers(library):
    rows = library.search(1200, "DB-5", window=1000).rows
    return {row["name"]: (row["compound_id"], row["analyte_id"]) for row in rows}


def test_reading_it_or_a_dry_run_leaves_it_as_it_is(old, where, tmp_path, write):
    file = write("v.csv", values(("Lab F", "camphor", "DB-5", 1144)))
    before, files = content(where), checksums(tmp_path)
    assert old.verify().findings == [] and old.status().summary["format"] == "0001"
    assert ris(old, "eucalyptol") and old.log().rows and old.source("Lab B").rows and old.records("methods").rows
    assert old.check(file).rows[0]["analyte_id"] and old.diff("old.db").rows == []
    assert old.import_values(file, dry_run=True).summary["imported"] == 1
    assert checksums(tmp_path) == files
    assert old.export("all.csv", private="without").summary and old.publish("release").summary["measurements"] == 12
    assert content(where) == before


def test_the_first_write_backs_it_up_upgrades_it_and_says_so(old, where, tmp_path):
    before, numbered, log = content(where), numbers(old), old.log().rows
    report = old.exclude(Selection(compound="nerol"), **WHY)
    (backup,) = tmp_path.glob("*format-0001*.db")
    assert backup.name in report.findings[0].message and content(backup) == before
    assert old.status().summary["format"] == "0003" and old.verify().findings == []
    assert numbers(old) == {name: ids for name, ids in numbered.items() if name != "nerol"}
    assert old.log().rows[:-1] == log
    assert "upgraded" not in codes(old.curate())


def test_a_refusal_after_the_upgrade_tells_of_it(old):
    with pytest.raises(InputError) as refusal:
        old.exclude(Selection(), **WHY)
    assert codes(refusal.value) == ["upgraded", "bad_input"]


def test_its_release_is_never_upgraded_and_compares_with_a_new_one(old, tmp_path):
    release = rebuild_release(tmp_path / "1.0")
    before = checksums(release)
    assert Library(release).upgrade().summary["upgraded"] is False
    with pytest.raises(StoreError, match="release"):
        Library(release).curate()
    old.exclude(Selection(compound="nerol"), reason="Wrong vial")
    old.publish("1.1", with_text=True)
    (change,) = (row for row in old.diff(release, "1.1").rows if row["change"] in ("added", "removed"))
    assert (change["name"], change["change"]) == ("nerol", "removed") and "Wrong vial" in change["why"]
    assert checksums(release) == before


def test_changed_rules_for_names_orphan_no_decision(library, write, monkeypatch):
    """The new rule makes "stuff y" a spelling of "stuff x", which takes its values to another analyte."""
    from rilib.chemistry.names.parsing import read_name
    from rilib.curation.upgrade import _migrate
    from rilib.store import labels
    from rilib.store.migrate import migrating

    rows = [(lab, name, "DB-5", 1100 + step) for step, lab in enumerate("ABCD") for name in ["stuff y"]]
    others = [("E", "stuff y", "DB-5", 1200), ("F", "stuff z", "DB-5", 1102), ("G", "stuff w", "DB-5", 1101)]
    library.import_values(write("v.csv", values(("H", "stuff x", "DB-5", 1101), *rows, *others)))
    library.merge("stuff z", "stuff y", **WHY)
    library.correct_name(Selection(source="G"), "stuff y", **WHY)
    library.accept(rule="source_outlier", **WHY)
    monkeypatch.setattr(labels, "read_name", lambda text: read_name(text.replace("stuff y", "stuff x")))
    with migrating(library._location) as migration:
        _migrate(migration)
    assert len(ris(library, "stuff x")) == 8 and library.verify().findings == []
    assert [row["status"] for row in library.flags(accepted=True).rows] == ["accepted"]
    assert all(row["in_force"] for row in library.log().rows if row["action"] != "merge")


def _killed_upgrade(where, folder, statement):
    """Dies just before the first statement that starts so, once the backup is made."""
    os.chdir(folder)
    execute = Db.execute

    def dying(self, sql, /, **parameters):
        if sql.startswith(statement):
            os.kill(os.getpid(), signal.SIGKILL)
        return execute(self, sql, **parameters)

    if statement == "migration":
        from alembic.operations import Operations

        Operations.batch_alter_table = lambda *_, **__: os.kill(os.getpid(), signal.SIGKILL)
    Db.execute = dying
    Library(where).exclude(Selection(compound="nerol"), **WHY)


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
@pytest.mark.parametrize(
    ("statement", "left"),
    [("migration", "0001"), ("DELETE FROM flag", "0001"), ("SELECT COALESCE(MAX(id), 0) + 1 FROM decision", "0003")],
)
def test_a_kill_during_the_upgrade_leaves_the_old_library_or_the_new(old, where, tmp_path, statement, left):
    before = content(where)
    process = multiprocessing.get_context("forkserver").Process(
        target=_killed_upgrade, args=(where, tmp_path, statement)
    )
    process.start()
    process.join(120)
    assert process.exitcode == -signal.SIGKILL
    assert old.status().summary["format"] == left and old.verify().findings == []
    assert (content(where) == before) == (left == "0001")
    assert old.exclude(Selection(compound="nerol"), **WHY).summary["values"] == 1
