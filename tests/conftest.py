import itertools
import json
import uuid
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from rilib.cli import app
from rilib.library import Library
from rilib.store import session
from rilib.store.location import Location
from tests.needs import needs
from tests.postgres import running_server

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=50, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

DATA = Path(__file__).parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def data():
    """The folder of other people's real data, read in place."""
    needs(DATA.is_dir(), "../shared/data, the real test data")
    return DATA


@pytest.fixture(autouse=True)
def no_pubchem(monkeypatch):
    """`lookup` refuses this address, so a test that has set up no mock cannot reach the real service."""
    monkeypatch.setenv("RILIB_PUBCHEM_URL", "no address in tests")


@pytest.fixture
def write(tmp_path):
    """write("peaks.csv", text or bytes) makes that file and returns its path."""

    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture(scope="session")
def postgres():
    """A real PostgreSQL server, started for the tests. postgres(database, user) is an address on it."""
    with running_server() as url:
        yield url


@pytest.fixture
def new_postgres_url(postgres):
    """Each call makes an empty database; they are dropped after the test."""
    import psycopg

    names = []
    with psycopg.connect(postgres(), autocommit=True) as connection:

        def new_postgres_url():
            names.append(f"test_{uuid.uuid4().hex}")
            connection.execute(f"CREATE DATABASE {names[-1]} ENCODING 'UTF8' TEMPLATE template0")
            return postgres(names[-1])

        yield new_postgres_url
        for name in names:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def postgres_url(new_postgres_url):
    return new_postgres_url()


@pytest.fixture(params=["sqlite", "postgresql"])
def where(request, tmp_path):
    """A place with no library yet; the test runs once on each kind of database."""
    return str(tmp_path / "rilib.db") if request.param == "sqlite" else request.getfixturevalue("postgres_url")


@pytest.fixture
def library(where):
    return Library(where, user="a curator")


@pytest.fixture
def loaded(tmp_path, write):
    """loaded(table, ...) imports the tables into a new SQLite library, and returns that."""
    numbers = itertools.count()

    def loaded(*tables, **options):
        library = Library(tmp_path / f"loaded-{next(numbers)}.db", user="a curator")
        library.import_values([write(f"values-{next(numbers)}.csv", table) for table in tables], **options)
        return library

    return loaded


@pytest.fixture
def db(where):
    """An open writing transaction on a new library, for calling a job directly."""
    with session.creating(Location.of(where), user="a curator") as db:
        yield db


@pytest.fixture
def rilib(tmp_path, monkeypatch):
    """rilib("search", 1030, ...) runs a command in tmp_path, checks its exit code, and returns the result.

    With --json, the printed object is its attribute `report`.
    """
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("RILIB_DB", raising=False)

    def rilib(*arguments, code=0, input=None):
        result = CliRunner().invoke(app, [str(argument) for argument in arguments], input, catch_exceptions=False)
        assert result.exit_code == code, result.output
        result.report = json.loads(result.stdout) if "--json" in arguments else None
        return result

    return rilib
