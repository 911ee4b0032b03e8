import pandas as pd
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import create_engine, inspect

from rilib.model.errors import StoreError
from rilib.store import session
from rilib.store.location import Location
from rilib.store.tables import metadata
from tests.builders import three_labs


def engine_for(where):
    return create_engine(
        where.replace("postgresql:", "postgresql+psycopg:") if "://" in where else f"sqlite:///{where}"
    )


def test_the_migrations_make_exactly_the_models_tables(library, where):
    library.init()
    with engine_for(where).connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_the_migrations_make_the_models_checks_and_keys_too(tmp_path):
    """Alembic's comparison does not look at CHECK constraints or at what an index leaves out."""
    with session.creating(Location(tmp_path / "migrated.db")):
        pass
    migrated, modelled = engine_for(str(tmp_path / "migrated.db")), create_engine("sqlite://")
    metadata.create_all(modelled)

    def rules(engine):
        found = inspect(engine)
        return {
            table: sorted(
                map(
                    str,
                    [
                        *found.get_check_constraints(table),
                        *found.get_foreign_keys(table),
                        found.get_pk_constraint(table),
                    ],
                )
            )
            + sorted(
                f"{index['name']} {index['dialect_options'].get('sqlite_where')}" for index in found.get_indexes(table)
            )
            for table in metadata.tables
        }

    assert rules(migrated) == rules(modelled)


@pytest.mark.parametrize("change", ["ri = -1", "ri = NULL", "status = 'gone'", "source_id = 99", "regime = 'both'"])
def test_the_database_itself_refuses_a_senseless_row(library, where, write, change):
    library.import_values(write("v.csv", three_labs(limonene=1030)))
    with pytest.raises(StoreError), session.transaction(Location.of(where), write=True) as db:
        db.execute(f"UPDATE measurement SET {change}")
    assert library.verify().summary["ok"]


def test_users_text_stays_text_in_a_query(db):
    name = "'; drop table source; -- 100% :name IN :ids"
    db.insert("source", name=name, kind="lab", private=False)
    sql = "SELECT name FROM source WHERE name IN :names AND name NOT IN :none AND name <> ':literal %'"
    assert db.column(sql, names=[name], none=[]) == [name]


def test_a_bulk_load_stores_every_value_and_leaves_the_indexes_as_they_were(db, monkeypatch):
    monkeypatch.setattr("rilib.store.db._CHUNK", 100)
    awkward = "it's ? :id"
    rows = [
        {"id": n, "file_name": awkward, "path": None if n % 2 else "x", "sha256": str(n), "withdrawn": True}
        | dict.fromkeys(["format", "kind", "options", "imported_at", "rilib_version"], "?")
        for n in range(1, 252)
    ]
    listed = "SELECT sql FROM sqlite_master" if db.is_sqlite else "SELECT indexdef FROM pg_indexes"
    before = set(db.column(listed))
    db.insert_frame("import", pd.DataFrame(rows))
    assert db.rows(f"SELECT {', '.join(rows[0])} FROM import ORDER BY id") == rows
    assert set(db.column(listed)) == before
