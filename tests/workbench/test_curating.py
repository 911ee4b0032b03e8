"""What Review, a compound's page, History and Publish say, and the commands behind them."""

import pytest

from rilib.curation import after_change
from rilib.library import Library
from rilib.model.errors import InputError
from rilib.model.options import Selection


def test_review_puts_the_weightiest_first_and_folds_what_changes_no_answer(tab, held, write):
    held.import_values(write("e.csv", "compound,ri\ndodecane,1230\n"), source="Lab E", phase="DB-5")
    before, folded = tab.get("work/review").text.split("1 flag changes no answer")
    assert "Decide these first" in before and "dodecane from Lab E" in before and "1 if excluded" in before
    assert "linalool from Lab D" in folded and "linalool" not in before
    assert 'class="card folded">' in tab.get("work/review").html
    assert "Excluding would change 1 answer" in tab.get("work/review").follow("one by one").text


def test_a_disputes_chart_holds_both_sides_and_its_page_names_the_phase(tab, held, write):
    held.import_values(write("v.csv", "source,compound,phase,ri\nA,nerol,DB-Wax,1600\nB,nerol,DB-Wax,1800\n"))
    page = tab.get("work/review").follow("nerol has two values")
    assert "on wax" in page.text and " 1700 " in page.text and "far below" not in page.text


def test_history_names_compounds_and_no_code(tab, held):
    held.exclude(Selection(rule="source_outlier"), reason="A misprint")
    held.exclude(Selection(source="Lab B"), reason="A leak")
    held.source("Lab A", private=True, kind="reference")
    held.source("Lab A", private=False)
    text = tab.get("work/history").text
    assert "Excluded linalool at 1199.0 from Lab D" in text and "Marked Lab A as reference-grade. Made Lab A" in text
    assert "Excluded 5 values of myrcene, limonene, linalool and 2 more from Lab B" in text
    assert "Imported 20 values of myrcene, limonene, linalool and 3 more from Lab A, Lab B, Lab C and 1 more" in text
    assert "Made Lab A public" in text and "True" not in text and "_" not in text


def test_wrong_identifiers_are_refused_at_their_fields(tab, held):
    flag = tab.get("work/review/1")
    assert "78-70-7" in flag.send("name", "name", to="nerol", cas="78-70-7", reason="Checked").beside("cas")
    assert "cannot be read" in flag.send("name", "name", to="nerol", smiles="C(", reason="Checked").beside("smiles")
    page = tab.get("work/publish").send("source", "source", source="Lab B", doi="not a doi")
    assert "A DOI looks like" in page.beside("doi") and held.log().summary["decisions"] == 0
    assert "Saved" in page.send("source", "source", source="Lab B", doi="https://doi.org/10.1000/182").text


def test_versions_that_differ_get_folders_that_differ(tab, tmp_path):
    for version in ("1.3 β", "1.3", "1.3!"):
        assert (
            f"Published version {version}:" in tab.get("work/publish").send("release", "publish", version=version).text
        )
    assert {each.name for each in (tmp_path / "releases").iterdir()} == {"v1.3-β", "v1.3", "v1.3_2"}


def test_a_property_keeps_the_case_that_it_was_first_typed_in(tab, held):
    page = tab.get("compound?q=camphor").follow("Edit, exclude")
    assert "Boiling point (°C)" in page.send("edit", "edit", new_property="Boiling point (°C)", new_value="204").text
    held.compound("myrcene", properties={"boiling point (°c)": "167"})
    assert held.properties("BOILING POINT (°C)", private=False).rows == [
        {"property": "Boiling point (°C)", "compounds": 2, "private": False}
    ]
    assert not held.compound("camphor", remove=["boiling point (°c)"]).summary["properties"]


def test_restoring_one_value_is_one_transaction(library, write, monkeypatch):
    library.import_values(
        write("v.csv", "compound,ri\nmyrcene,990\nnerol,1228\nthymol,1290\n"), source="A", phase="DB-5"
    )
    library.exclude(Selection(source="A"), reason="A leak")
    with pytest.raises(InputError, match="did not exclude value 9"):
        library.undo(1, values=[9], reason="Run before")
    with monkeypatch.context() as failing, pytest.raises(ZeroDivisionError):
        failing.setattr(after_change, "refresh", lambda *_: 1 / 0)
        library.undo(1, values=[2], reason="Run before")
    assert library.status().summary["excluded"] == 3
    library.undo(1, values=[2], reason="Run before")
    assert [library.show(name).rows[0]["status"] for name in ("myrcene", "nerol")] == ["excluded", "used"]
    assert library.verify().summary["ok"]
    library.undo(3, reason="There was no leak")
    assert library.status().summary["excluded"] == 0


def test_history_counts_what_each_import_still_holds(where, open_tab, write):
    library = Library(where)
    for text in ("myrcene,990\nnerol,1282\n", "myrcene,990\nnerol,1228\n"):
        library.import_values(write("v.csv", "compound,ri\n" + text), source="A", phase="DB-5", replace="1228" in text)
    text = open_tab(where).get("work/history").text
    assert "Imported 2 values of myrcene, nerol from A" in text and "1 still in force" in text


def test_the_command_says_when_a_new_structure_drops_a_cas_number(held):
    assert "cas_dropped" in [each.code for each in held.compound("camphor", smiles="CC1(C)C2CCC(C2)(C)C1=O").findings]
