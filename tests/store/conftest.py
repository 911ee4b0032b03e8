import pytest

from tests.store.kept_release import checksums, rebuild_release


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    """The kept release of format 0001. Whatever a module's tests do with it must leave its files as they were."""
    folder = rebuild_release(tmp_path_factory.mktemp("kept") / "1.0")
    before = checksums(folder)
    yield folder
    assert checksums(folder) == before
