import pytest

from rilib.model.errors import InputError, NotFoundError
from tests.builders import codes, consensus, three_labs, values


def test_phases_are_explained_without_a_library_and_an_unknown_one_keeps_its_row(library):
    report = library.phase(["HP-5 ms", "Nonesuch", "Supelcowax-10"])
    assert [row["class"] for row in report.rows] == ["semi-standard non-polar", None, "standard polar"]
    assert codes(report) == ["unknown_phase"]


def test_a_phase_defined_like_another_shares_its_consensus_and_a_new_family_does_not(library, write):
    library.define_phase("OurCol 5", like="DB-5")
    library.define_phase("Homebrew", family="our ionic liquid")
    rows = [("A", "nerol", "ourcol-5", 1228), ("B", "nerol", "DB-5", 1230), ("A", "nerol", "Homebrew", 1700)]
    library.import_values(write("v.csv", values(*rows)))
    assert consensus(library, "nerol") == pytest.approx({"5% phenyl": 1229, "our ionic liquid": 1700})


@pytest.mark.parametrize(
    ("name", "definition"), [("DB-5", {"like": "DB-Wax"}), ("X", {}), ("X", {"like": "DB-5", "chiral": True})]
)
def test_a_definition_that_contradicts_what_is_known_is_refused(library, name, definition):
    with pytest.raises(InputError):
        library.define_phase(name, **definition)


def test_marking_a_source_is_logged_and_a_slip_in_its_name_is_refused(library, write):
    library.import_values(write("v.csv", three_labs(nerol=1229)))
    with pytest.raises(NotFoundError):
        library.source("AA", private=True)
    assert library.source("a", kind="reference", reason="Accredited").rows[0]["kind"] == "reference"
    assert (library.log().rows[-1]["reason"], library.status().summary["consensus"]) == ("Accredited", "current")
    assert consensus(library, "nerol")["5% phenyl"] < 1229
