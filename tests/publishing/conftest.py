import csv
import io
from itertools import count

import pytest

from rilib.library import Library


@pytest.fixture
def local(tmp_path):
    """A library for tests that gain nothing from running on PostgreSQL too."""
    return Library(tmp_path / "local.db", user="a curator")


@pytest.fixture
def load(write):
    """load(library, rows) imports rows of source, compound, phase, ri and any `more` columns."""
    numbers = count(1)

    def load(library, rows, *more, file=None, **options):
        text = io.StringIO()
        csv.writer(text).writerows([("source", "compound", "phase", "ri", *more), *rows])
        return library.import_values(write(file or f"values-{next(numbers)}.csv", text.getvalue()), **options)

    return load
