"""The manual's set-up for several curators, carried out on a real server."""

import re
import sqlite3
import uuid
from contextlib import closing
from pathlib import Path

import pytest

from rilib import Library, StoreError
from tests.builders import ris, values
from tests.store.kept_release import KEPT

GUIDE = Path(__file__).parents[2] / "docs" / "curators.md"


@pytest.fixture
def server(postgres, tmp_path, monkeypatch):
    """`follow(sql)` runs the manual's statements as the administrator, and `url(user)` names the library."""
    import psycopg

    monkeypatch.chdir(tmp_path)
    with closing(sqlite3.connect("old.db")) as connection:
        connection.executescript((KEPT / "0001.sql").read_text(encoding="utf-8"))
    mark = uuid.uuid4().hex[:8]  # all tests share the server's names

    def follow(sql, database="postgres"):
        with psycopg.connect(postgres(database), autocommit=True) as connection:
            for statement in re.sub(r"\b(rilib|curators|anna|ben)\b", rf"\1_{mark}", sql).split(";")[:-1]:
                connection.execute(statement)

    def url(user):
        return postgres(f"rilib_{mark}", f"{user}_{mark}")

    yield follow, url, f"rilib_{mark}"
    follow("DROP DATABASE rilib WITH (FORCE);")


def steps():
    return re.findall(r"```sql\n(.*?)```", GUIDE.read_text(encoding="utf-8"), re.S)


def sheet(write, source):
    return write(f"{source}.csv", values((source, "guaiol", "DB-5", 1600)))


def test_each_curator_can_write_and_the_second_can_upgrade_what_the_first_copied(server, write):
    follow, url, _ = server
    database, curator, _ = steps()
    follow(database + curator + curator.replace("anna", "ben"))
    Library("old.db").copy(url("anna"))
    report = Library(url("ben")).import_values(sheet(write, "Lab F"))
    assert report.findings[0].code == "upgraded"
    Library(url("anna")).import_values(sheet(write, "Lab G"))
    assert ris(Library(url("ben")), "guaiol") == [1600, 1600]
    assert Library(url("ben")).verify().findings == []


def test_a_library_that_one_curator_owns_can_be_handed_to_all(server, write):
    follow, url, name = server
    database, curator, handing_over = steps()
    follow("CREATE ROLE anna LOGIN; CREATE DATABASE rilib OWNER anna ENCODING 'UTF8' TEMPLATE template0;")
    Library("old.db").copy(url("anna"))
    follow(database.splitlines()[0] + curator.replace("anna", "ben"))
    with pytest.raises(StoreError, match="Several curators"):
        Library(url("ben")).import_values(sheet(write, "Lab F"))
    follow(handing_over, name)
    Library(url("ben")).import_values(sheet(write, "Lab F"))
    Library(url("anna")).import_values(sheet(write, "Lab G"))
    assert ris(Library(url("anna")), "guaiol") == [1600, 1600]
