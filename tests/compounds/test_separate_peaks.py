"""The dictionary has phenetole and ethoxybenzene as one. A table that lists both as separate peaks knows better."""

import pytest

from rilib import Library
from tests.builders import ris, values

ONE, OTHER = values(("A", "phenetole", "DB-5", 990)), values(("B", "ethoxybenzene", "DB-5", 991))
BOTH = values(("C", "phenetole", "DB-5", 992), ("C", "ethoxybenzene", "DB-5", 1020))


@pytest.mark.parametrize("tables", [(ONE, OTHER, BOTH), (BOTH, OTHER, ONE)])
def test_they_stay_apart_in_any_order_until_the_table_is_undone(library, write, tables):
    library.import_values([write(f"{number}.csv", table) for number, table in enumerate(tables)])
    assert (sorted(ris(library, "phenetole")), sorted(ris(library, "ethoxybenzene"))) == ([990, 992], [991, 1020])
    library.undo(import_id=tables.index(BOTH) + 1, reason="Wrong file")
    assert {990, 991} <= set(ris(library, "phenetole")) and library.verify().findings == []


def test_two_phases_are_not_two_peaks(loaded):
    library = loaded(values(("C", "phenetole", "DB-5", 992), ("C", "ethoxybenzene", "DB-1", 980)))
    assert sorted(ris(library, "phenetole")) == [980, 992]


def test_a_private_table_parts_nothing_in_a_release(loaded, tmp_path):
    library = loaded(ONE, OTHER, BOTH)
    library.source("C", private=True, reason="Unpublished")
    library.publish(tmp_path / "release")
    assert sorted(ris(Library(tmp_path / "release"), "phenetole")) == [990, 991]
