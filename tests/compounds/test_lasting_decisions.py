"""Numbers and decisions follow a compound through edits and undone imports."""

import pytest

from rilib import NotFoundError
from tests.builders import ris, table
from tests.compounds.peaks import WHY, analytes


@pytest.fixture
def add(library, write):
    def add(source, *rows, header="compound,ri", **options):
        library.import_values(write(f"{source}.csv", table(header, *rows)), source=source, phase="DB-5", **options)

    return add


def number(library, name):
    return library.show(name).summary["compound_id"]


def live(library):
    return [row["in_force"] for row in library.log().rows if row["action"] in ("merge", "describe")]


def test_an_undone_merge_gives_back_a_number_that_an_undone_import_had_too(library, add):
    add("A", ('"1,8-cineole"', 1032), ("limonene", 1029))
    add("C", ("eucalyptol", 1031))
    library.undo(import_id=2, **WHY)
    library.merge("eucalyptol", "limonene", **WHY)
    library.undo(2, **WHY)
    assert (number(library, "eucalyptol"), number(library, "limonene")) == (1, 2)


@pytest.fixture
def merged(library, add):
    add("X", ("Ambrox", 1760))
    add("Y", ("Ambroxx", 1762))
    library.merge("Ambroxx", "Ambrox", **WHY)
    return library


def test_decisions_hold_for_the_value_that_stays(merged):
    merged.compound("Ambrox", name="ambroxide", cas="6790-58-5", properties={"odour": "amber"}, **WHY)
    merged.undo(import_id=1, **WHY)
    shown = merged.show("Ambroxx").summary
    assert [shown[key] for key in ("compound_id", "name", "cas")] == [1, "ambroxide", "6790-58-5"]
    assert (shown["properties"], ris(merged, "ambroxide")) == ({"odour": "amber"}, [1762])
    assert live(merged) == [True, True] and merged.verify().findings == []


def test_a_merge_keeps_its_name_for_later_values_and_can_still_be_undone(merged, add):
    merged.undo(import_id=1, **WHY)
    assert analytes(merged) == {"Ambrox": [1762]}
    add("Z", ("AMBROX", 1761))
    assert (sorted(ris(merged, "Ambroxx")), number(merged, "Ambrox")) == ([1761, 1762], 1)
    merged.undo(1, **WHY)
    assert (number(merged, "Ambrox"), number(merged, "Ambroxx"), ris(merged, "Ambroxx")) == (1, 2, [1762])


def test_two_names_stay_one_when_the_one_that_they_were_merged_into_goes(merged, add):
    add("Z", ("Ambrocks", 1761))
    merged.merge("Ambrocks", "Ambrox", **WHY)
    merged.undo(import_id=1, **WHY)
    assert analytes(merged) == {"Ambrox": [1761, 1762]}


def test_decisions_wait_while_their_compound_has_no_value(merged, add):
    merged.compound("Ambrox", properties={"odour": "amber"}, **WHY)
    for each in (1, 2):
        merged.undo(import_id=each, **WHY)
    assert live(merged) == [False, False]
    with pytest.raises(NotFoundError):
        merged.show("Ambrox")
    add("Z", ("ambroxx", 1761))
    assert merged.show("Ambrox").summary["properties"] == {"odour": "amber"} and live(merged) == [True, True]


@pytest.mark.parametrize("edited", [("Our standard", "", 1100), ("Our linalool", "78-70-6", 1100.4)])
def test_decisions_and_the_number_follow_an_edited_row(library, add, edited):
    others = [("camphor", "", 1145), ("borneol", "", 1167), ("nerol", "", 1228)]
    add("Us", ("Our standard", "78-70-6", 1100), *others, header="compound,cas,ri")
    library.compound("Our standard", properties={"lot": "7"}, **WHY)
    add("Us", edited, *others, header="compound,cas,ri", replace=True)
    shown = library.show(edited[0]).summary
    assert (shown["compound_id"], shown["properties"], ris(library, edited[0])) == (1, {"lot": "7"}, [edited[2]])
