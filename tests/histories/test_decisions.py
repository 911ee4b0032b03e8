"""Decisions that follow one another. Each test runs on SQLite and PostgreSQL."""

import shlex

import pytest

from rilib import InputError, NotFoundError, Selection
from tests.builders import LADDER, ris, table, values

US = {"source": "Us", "phase": "DB-5"}
WHY = {"reason": "Checked"}
TRUE = {f"stuff {letter}": 900 + 45 * place for place, letter in enumerate("abcdefghijkl")}


@pytest.fixture
def agreeing(library, write):
    rows = [(lab, name, "DB-5", ri + step) for step, lab in enumerate("ABCDE", -2) for name, ri in TRUE.items()]
    library.import_values(write("labs.csv", values(*rows)))
    return library


def flags(library):
    return {row["flag_id"]: row["status"] for row in library.flags(accepted=True).rows}


def test_the_first_of_two_renumberings_is_not_undone_before_the_second(library, run):
    library.import_run(**run, **US)
    library.correct_marker("C8", to="C9", and_later=True, ladders=[1], **WHY)
    library.correct_marker("C12", to="C13", and_later=True, ladders=[1], **WHY)
    with pytest.raises(InputError, match=r"Decision 2 \(Renumbered C12"):
        library.undo(1, **WHY)
    library.undo(2, **WHY), library.undo(1, **WHY)
    assert ris(library, "limonene") == [pytest.approx(930)]


def test_an_acceptance_covers_its_own_values_and_others_reopen_the_flag(agreeing, write):
    def shifted(by):
        file = write("ours.csv", table("compound,ri", *((name, ri + by) for name, ri in TRUE.items())))
        agreeing.import_values(file, replace=True, **US)

    shifted(20)
    (flag,) = flags(agreeing)
    agreeing.accept([flag], **WHY)
    agreeing.curate()
    assert flags(agreeing) == {flag: "accepted"}
    shifted(100)
    assert flags(agreeing) == {flag: "open"}
    assert [row["in_force"] for row in agreeing.log().rows if row["action"] == "accept"] == [False]
    agreeing.undo(2, **WHY)
    assert flags(agreeing) == {flag: "accepted"}


def test_an_accepted_flag_reopens_when_a_correction_moves_its_value(agreeing, write):
    peaks = write("p.csv", "compound,rt\nstuff e,6.6\n")
    agreeing.import_run(peaks, ladder=write("l.csv", LADDER), **US)
    agreeing.accept(rule="source_outlier", **WHY)
    agreeing.correct_marker("C10", to="C11", and_later=True, ladders=[1], **WHY)
    assert list(flags(agreeing).values()) == ["open"]


@pytest.fixture
def three_flags(agreeing, write):
    wrong = [("X", "stuff a", "DB-5", 990), ("X", "stuff f", "DB-5", 1050), ("Y", "stuff c", "DB-5", 1100)]
    agreeing.import_values(write("wrong.csv", values(*wrong)))
    assert flags(agreeing) == dict.fromkeys([1, 2, 3], "open")
    return agreeing


@pytest.mark.parametrize(
    ("which", "left"), [({"flags": [1, 3]}, 1), ({"rule": "source_outlier"}, 0), ({"source": "Y"}, 2)]
)
def test_accepting_many_flags_is_one_step_and_one_undo(three_flags, which, left):
    assert three_flags.accept(**which, **WHY).summary == {"open_flags": left, "decision_id": 1}
    assert three_flags.undo(1, **WHY).summary["open_flags"] == 3


def test_excluding_the_values_of_many_flags_is_one_step_and_the_flags_return_under_their_numbers(three_flags):
    before = three_flags.flags().rows
    for which, count in ((Selection(flag=[1, 2, 3]), 3), (Selection(rule="source_outlier", source="X"), 2)):
        made = three_flags.exclude(which, **WHY).summary
        assert (made["values"], made["open_flags"]) == (count, 3 - count)
        three_flags.undo(made["decision_id"], **WHY)
        assert three_flags.flags().rows == before
    with pytest.raises(NotFoundError, match="No open flag"):
        three_flags.accept(rule="poor_peak", **WHY)


def test_an_exclusion_and_a_later_marker_correction_each_keep_their_own_values(library, run, tmp_path):
    library.import_run(**run, **US)
    library.backup(tmp_path / "before.db")
    library.exclude(Selection(compound="camphor"), reason="Overloaded")
    library.backup(tmp_path / "excluded.db")
    library.correct_marker("C10", drop=True, ladders=[1], reason="A solvent peak")
    assert [library.show(name).rows[0]["decision_id"] for name in ("camphor", "limonene")] == [1, 2]
    why = {row["name"]: row["why"] for row in library.diff(tmp_path / "before.db").rows}
    assert "Overloaded" in why["camphor"] and "solvent" not in why["camphor"] and "solvent" in why["limonene"]
    library.undo(1, **WHY)
    why = {row["name"]: row["why"] for row in library.diff(tmp_path / "excluded.db").rows}
    assert "no longer decision 1" in why["camphor"]


def test_a_correction_that_a_later_one_overrules_is_not_shown_as_in_force(library, sheet):
    library.import_values(sheet(), **US)
    for name in ("nerol", "thymol"):
        library.correct_name(Selection([5]), name, **WHY)
    assert [row["in_force"] for row in library.show("thymol").summary["decisions"]] == [False, True]


@pytest.mark.parametrize("minutes", ["0", "-1", "nan", "inf"])
def test_a_time_that_cannot_be_is_refused_in_words(library, run, minutes):
    library.import_run(**run, **US)
    with pytest.raises(InputError, match="--rt must be a time above zero"):
        library.correct_marker("C8", rt_min=float(minutes), ladders=[1], **WHY)


def test_the_advice_on_a_phase_that_is_defined_already_names_a_command_that_runs(rilib, where):
    said = rilib("phase", "DB-5", "--like", "DB-1", "--db", where, code=1).stderr
    assert "--to" in rilib(*shlex.split(said.split("`")[1])[1:], "--help").stdout


@pytest.mark.parametrize(
    ("which", "excluded"),
    [
        (Selection(method="GC 1", since="2026-03-02"), [1031, 1032]),
        (Selection(until="2026-03-02", phase="HP-5MS"), [1030, 1031]),
        (Selection(phase="wax"), [1200]),
    ],
)
def test_values_are_chosen_by_method_phase_and_day(library, write, which, excluded):
    rows = [("limonene", 1030 + day, "DB-5", "GC 1", f"2026-03-0{day + 1}T09:30") for day in range(3)]
    file = write(
        "v.csv", table("compound,ri,phase,method,date", *rows, ("limonene", 1200, "DB-Wax", "GC 2", "2026-03-01"))
    )
    library.import_values(file, source="Us")
    library.exclude(which, **WHY)
    assert [row["ri"] for row in library.show("limonene").rows if row["status"] == "excluded"] == excluded
