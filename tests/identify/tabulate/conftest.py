import pytest

from rilib import Library


@pytest.fixture
def empty(tmp_path):
    library = Library(tmp_path / "empty.db", user="an analyst")
    library.init()
    return library
