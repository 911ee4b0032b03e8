import pytest

from rilib.formats import registry
from rilib.model.options import ReadOptions


@pytest.fixture
def read(write):
    """read(text or bytes, **options) saves that as a file and reads it."""

    def read(content, name="file.txt", **options):
        return registry.read(write(name, content), ReadOptions(**options))

    return read
