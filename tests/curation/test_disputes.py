"""The four promises as a curator meets them: flags that name both sides, choices of side, and values held back."""

import numpy as np
import pytest

from rilib.cli import display
from rilib.curation import curate
from rilib.library import Library
from rilib.model.doubts import DoubtError
from rilib.model.errors import InputError
from rilib.model.options import Selection
from rilib.store import candidates, flags, session
from rilib.store.location import Location
from tests.builders import codes, consensus, table, values
from tests.stats.simulated import as_table, name_of, study
from tests.stats.test_promises import MIRROR, faulty_study

GOOD = {"limonene": 1029, "linalool": 1099, "camphor": 1145, "thymol": 1290}
OURS = {"α-pinene": 933, "camphene": 948, "sabinene": 973, "myrcene": 991, "p-cymene": 1024, "borneol": 1166}
ANSWERS = ("consensus", "candidate", "source_value", "method_value", "disputed_value")


def of(source, ris, shift=0):
    return values(*((source, name, "DB-5", ri + shift) for name, ri in ris.items()))


def reading(where):
    return session.transaction(Location.of(where))


def is_disputed(where):
    with reading(where) as db:
        sql = "SELECT name, c.disputed AND k.disputed FROM candidate c JOIN consensus k ON k.analyte_id = c.analyte_id"
        return {name: bool(disputed) for name, disputed in db.execute(sql)}


@pytest.fixture
def tie(library, write):
    """Low lies 100 below Good, and has nonanal too."""
    library.import_values(
        [write("good.csv", of("Good", GOOD)), write("low.csv", of("Low", GOOD | {"nonanal": 1104}, -100))]
    )
    return library


@pytest.mark.parametrize("shift", [-20, 20])
def test_a_paper_that_lies_20_off_moves_no_value_of_ours_alone_and_one_flag_names_both(loaded, shift):
    paper = {name: ri + number % 3 - 1 for number, (name, ri) in enumerate(OURS.items())}
    library = loaded(of("Us", OURS | {"nonanal": 1104}), of("Paper", paper, shift))
    assert consensus(library, "nonanal") == {"5% phenyl": 1104}
    assert library.show("myrcene").summary["consensus"][0]["grade"] == "D"
    (flag,) = library.flags().rows
    assert (flag["rule"], flag["evidence"]["shift"]) == ("shifted_source", 20)
    assert "Us" in flag["message"] and "Paper" in flag["message"]
    assert library.flags(source="Us").rows == library.flags(source="Paper").rows == [flag]


def test_two_sources_100_apart_are_disputed_and_each_side_can_be_read(tie, where):
    assert is_disputed(where) == dict.fromkeys(GOOD, True) | {"nonanal": False}
    with reading(where) as db:
        found = [[(side.ri, side.sources) for side in own] for own in candidates.sides_of(db).values()]
    assert sorted(found) == [[(ri - 100, ("Low",)), (ri, ("Good",))] for ri in GOOD.values()]
    assert [flag["evidence"]["sides"] for flag in tie.flags().rows] == [["Low", "Good"]]


@pytest.mark.parametrize(
    "which", [Selection(flag=1), Selection(rule="shifted_source"), Selection(flag=1, compound="camphor")]
)
def test_excluding_a_flag_with_sides_needs_a_choice(tie, which):
    with pytest.raises(InputError) as refusal:
        tie.exclude(which, reason="Misnumbered")
    assert (refusal.value.code, len(tie.flags().rows)) == ("which_side", 1)


def test_the_refusal_offers_each_side_and_no_way_to_take_both(tie):
    with pytest.raises(DoubtError) as refusal:
        tie.correct_phase(Selection(flag=1), "DB-1", reason="Another column")
    assert [(each.label, each.pasted) for each in refusal.value.doubts[0].choices] == [
        ("The wrong side is Low (5 of 9 values)", "--side 1"),
        ("The wrong side is Good (4 of 9 values)", "--side 2"),
    ]
    for wrong in (Selection(flag=1, side=3), Selection(flag=1, side=0), Selection(source="Low", side=1)):
        with pytest.raises(InputError, match="side"):
            tie.exclude(wrong, reason="Misnumbered")


@pytest.mark.parametrize("which", [Selection(flag=1, side=1), Selection(flag=1, source="Low")])
def test_excluding_one_side_leaves_the_other_and_takes_the_compounds_that_only_it_has(tie, where, which):
    tie.exclude(which, reason="Misnumbered")
    assert is_disputed(where) == dict.fromkeys(GOOD, False)
    assert (consensus(tie, "limonene"), tie.flags().rows) == ({"5% phenyl": 1029}, [])


@pytest.mark.parametrize(("answers", "left"), [("e\n1\nMisnumbered\n", 1029), ("e\n\n2\nMisnumbered\n", 929)])
def test_the_review_asks_which_side_and_has_no_default(rilib, write, monkeypatch, answers, left):
    rilib("import", "values", write("good.csv", of("Good", GOOD)), write("low.csv", of("Low", GOOD, -100)))
    assert "--side 2" in rilib("exclude", "--flag", 1, "--reason", "Misnumbered", code=1).output
    monkeypatch.setattr(display, "attended", lambda: True)
    rilib("review", input=answers)
    assert consensus(Library("rilib.db"), "limonene") == {"5% phenyl": left}


def test_the_lab_settles_a_tie_before_a_reference_and_changing_either_refits(tie, where):
    tie.source("Good", kind="reference")
    assert consensus(tie, "limonene") == {"5% phenyl": 1029}
    tie.init(lab="Low")
    assert consensus(tie, "limonene") == {"5% phenyl": 929}
    assert len(tie.flags().rows) == 1 and not any(is_disputed(where).values())
    tie.init(lab="none")
    assert consensus(tie, "limonene") == {"5% phenyl": 1029}
    tie.source("Good", kind="lab")
    assert is_disputed(where)["limonene"]


def test_one_source_s_two_groups_are_disputed_even_in_the_lab_s_own_library(library, where, write):
    library.init(lab="Us")
    rows = [("thymol", day, ri) for day, ri in enumerate([1290, 1291, 1390, 1392])]
    library.import_values(write("v.csv", table("compound,batch,ri", *rows)), source="Us", phase="DB-5", method="GC 1")
    with reading(where) as db:
        (own,) = candidates.sides_of(db).values()
        assert db.value("SELECT COUNT(*) FROM source_value") == db.value("SELECT COUNT(*) FROM method_value") == 0
    assert [(side.ri, side.n, side.sources) for side in own] == [(1290.5, 2, ("Us",)), (1391, 2, ("Us",))]
    assert [flag["evidence"]["sides"] for flag in library.flags().rows] == [["1290.5 from Us", "1391 from Us"]]


@pytest.mark.parametrize("shift", [-100, -20, 20, 100])
@pytest.mark.parametrize(
    ("design", "where", "rule"),
    [
        ({"sources": 2}, "source == 1", "shifted_source"),
        ({"sources": 2}, "source == 1 and analyte > 11", "shifted_source"),
        ({"sources": 1, "batches": 2}, "batch == 1", "shifted_batch"),
        ({"sources": 1, "replicates": 2}, "run == 2", "shifted_run"),
    ],
)
def test_of_two_neither_is_blamed(loaded, design, where, rule, shift):
    simulated = study(analytes=20, offset=0, sd=0.3, **design)
    is_shifted = simulated.eval(where)
    library = loaded(as_table(simulated.assign(ri=simulated["ri"] + shift * is_shifted)))
    (flag,) = library.flags().rows
    on_its_side = [row for row in library.review(flag["flag_id"]).rows if row["side"] == 1 + (shift > 0)]
    assert (flag["rule"], flag["n"]) == (rule, 2 * is_shifted.sum())
    assert {row["measurement_id"] for row in on_its_side} == set(simulated.index[is_shifted] + 1)


@pytest.mark.parametrize("seed", range(12))
def test_the_same_values_are_flagged_in_any_order_of_imports_and_with_the_axis_mirrored(loaded, seed):
    simulated = faulty_study(seed)

    def flagged(rows):
        library, order = loaded(as_table(rows)), np.array(rows.index)
        found = library.flags().rows
        return {
            (each["rule"], "sides" in each["evidence"], *sorted(order[np.array(each["measurement_ids"]) - 1]))
            for each in found
        }

    assert flagged(simulated) == flagged(simulated.sample(frac=1, random_state=0).eval(f"ri = {MIRROR} - ri"))


def answers_from(where, name):
    """The tables that answer for a compound."""
    with reading(where) as db:
        sql = "SELECT 1 FROM {} v JOIN analyte a ON a.id = v.analyte_id WHERE a.name = :name"
        return [each for each in ANSWERS if db.exists(sql.format(each), name=name)]


@pytest.mark.parametrize("large", [False, True], ids=["small", "large"])
def test_a_shifted_source_gives_answers_only_while_it_is_accepted(library, where, write, monkeypatch, large):
    monkeypatch.setattr(curate, "LARGE", 10 if large else curate.LARGE)
    simulated = study(sources=3, analytes=50).query("source == 2 or analyte < 49")
    simulated["ri"] += 100 * (simulated["source"] == 2)
    library.import_values(write("v.csv", as_table(simulated)), method="GC 1")
    (flag,), only_there = library.flags().rows, name_of(49)
    assert answers_from(where, only_there) == []
    with reading(where) as db:
        assert flags.held_back(db) == dict.fromkeys(flag["measurement_ids"], flag["flag_id"])
        assert db.value("SELECT COUNT(*) FROM source_value") == 2 * 49

    accepted = library.accept([flag["flag_id"]], reason="Another column").summary
    assert (accepted["open_flags"], answers_from(where, only_there)) == (0, list(ANSWERS[:-1]))

    library.import_values(write("more.csv", of("Lab 2", {"nonanal": 1204})))
    assert (answers_from(where, "nonanal"), len(answers_from(where, only_there))) == ([], 4)

    library.undo(accepted["decision_id"], reason="It was the ladder")
    assert answers_from(where, only_there) == []
    assert codes(library.verify()) == []


def test_to_accept_that_two_differ_does_not_accept_the_one_that_a_third_shows_to_be_off(tie, where, write):
    tie.accept([1], reason="We cannot tell")
    assert is_disputed(where)["limonene"]
    tie.import_values(write("third.csv", of("Third", GOOD, 1)))
    assert [(flag["source"], flag["n"]) for flag in tie.flags().rows] == [("Low", 5)]
    assert is_disputed(where) == dict.fromkeys(GOOD, False)


def test_compounds_known_only_from_a_paper_that_lies_450_too_high_are_not_exported(data, tmp_path):
    library = Library(tmp_path / "oils.db")
    library.import_values(data / "essential-oils" / "values.csv")
    shifts = library.flags(rule="shifted_source", phase="DB-5").rows
    flag = max((each for each in shifts if each["evidence"]["shift"] > 400), key=lambda each: each["n"])
    library.export(tmp_path / "oils.msp", phase="DB-5")
    exported = (tmp_path / "oils.msp").read_text(encoding="utf-8")

    shown = {row["name_as_typed"]: library.show(row["name_as_typed"]) for row in library.review(flag["flag_id"]).rows}
    only_there = [
        each.summary["name"] for each in shown.values() if {row["source"] for row in each.rows} == {flag["source"]}
    ]
    assert len(only_there) > 10 and "limonene" in exported.lower()
    assert [name for name in only_there if f"Name: {name}\n" in exported] == []
