import itertools

import pytest

from rilib.library import Library


@pytest.fixture
def loaded(tmp_path, write):
    """loaded(table, ...) imports the tables into a new SQLite library, and returns that."""
    numbers = itertools.count()

    def loaded(*tables, **options):
        library = Library(tmp_path / f"loaded-{next(numbers)}.db", user="a curator")
        library.import_values([write(f"values-{next(numbers)}.csv", table) for table in tables], **options)
        return library

    return loaded
