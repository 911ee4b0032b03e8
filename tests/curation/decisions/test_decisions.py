import pytest

from rilib.curation.decisions import replay
from rilib.model.errors import InputError, NotFoundError
from rilib.model.options import IndexOptions, Selection
from tests.builders import LADDER, codes, consensus, ris, table, three_labs, values

WHY = {"reason": "Checked"}
ON = {"source": "A", "phase": "DB-5"}
PEAKS = "compound,rt\nlinalool,7.0\ncamphor,8.75\nnerol,10.2\n"


@pytest.fixture
def labs(library, write):
    """Three labs that agree, and value 7: lab D's limonene, 200 too high."""
    library.import_values(write("v.csv", three_labs(limonene=1030, camphor=1144) + "D,limonene,DB-5,1230\n"))
    return library


@pytest.fixture
def run(library, write):
    library.import_run(write("p.csv", PEAKS), ladder=write("l.csv", LADDER), **ON)
    return library


def test_an_exclusion_survives_curate_and_shows_with_who_and_why(labs):
    report = labs.exclude(Selection([7]), reason="Wrong peak")
    assert [(row["name"], row["n_before"], row["n"]) for row in report.rows] == [("limonene", 4, 3)]
    labs.curate()
    shown = labs.show("limonene")
    assert [row["status"] for row in shown.rows] == ["used", "used", "used", "excluded"]
    (decision,) = shown.summary["decisions"]
    assert (decision["who"], decision["reason"], decision["action"]) == ("a curator", "Wrong peak", "exclude")
    assert labs.log().rows[-1] == decision
    assert labs.flags().rows == labs.show("camphor").summary["decisions"] == []


def test_a_decision_without_a_reason_or_a_target_changes_nothing(labs):
    for which, reason in (
        (Selection([7]), " "),
        (Selection(), "All"),
        (Selection([99]), "x"),
        (Selection([7], source="A"), "x"),
    ):
        with pytest.raises((InputError, NotFoundError)):
            labs.exclude(which, reason=reason)
    labs.exclude(Selection([7]), dry_run=True, **WHY)
    assert (labs.status().summary["decisions"], labs.status().summary["excluded"]) == (0, 0)


def test_conditions_combine(labs):
    labs.exclude(Selection(source="a", compound="camphor"), **WHY)
    assert [row["status"] for row in labs.show("camphor").rows] == ["excluded", "used", "used"]
    assert labs.status().summary["excluded"] == 1


def test_a_flag_is_reviewed_beside_the_other_values_then_accepted_for_good_until_undone(labs):
    (flag,) = labs.flags().rows
    evidence = labs.review(flag["flag_id"]).rows
    assert [(row["source"], row["flagged"]) for row in evidence] == [
        ("A", False),
        ("B", False),
        ("C", False),
        ("D", True),
    ]
    assert evidence[-1]["delta"] == pytest.approx(200, abs=2)
    labs.accept([flag["flag_id"]], **WHY)
    labs.curate()
    assert labs.flags().rows == []
    labs.undo(1, **WHY)
    assert [row["flag_id"] for row in labs.flags().rows] == [flag["flag_id"]]


def test_a_merge_pools_both_names_from_then_on_and_an_undo_parts_them(library, write):
    library.import_values(write("v.csv", values(("A", "linalool", "DB-5", 1098), ("B", "our peak L", "DB-5", 1100))))
    library.merge("our peak L", "linalool", **WHY)
    library.import_values(write("w.csv", values(("C", "our peak L", "DB-5", 1099))))
    assert [(row["name"], row["n_sources"]) for row in library.search(1099, "DB-5").rows] == [("linalool", 3)]
    assert [row["action"] for row in library.show("our peak L").summary["decisions"]] == ["merge"]
    library.undo(1, **WHY)
    assert {(row["name"], row["n_sources"]) for row in library.search(1099, "DB-5").rows} == {
        ("linalool", 1),
        ("our peak L", 2),
    }


def test_merging_unlike_structures_warns(labs):
    assert "different_structures" in codes(labs.merge("camphor", "limonene", **WHY))


def test_a_corrected_name_moves_the_value_and_keeps_what_was_imported(labs):
    labs.correct_name(Selection([7]), "nerol", **WHY)
    assert (ris(labs, "nerol"), ris(labs, "limonene")) == ([1230], [1029, 1030, 1031])
    assert labs.verify().summary["ok"]
    labs.undo(1, **WHY)
    assert ris(labs, "limonene")[-1] == 1230
    with pytest.raises(NotFoundError):
        labs.show("nerol")


def test_values_of_several_compounds_cannot_take_one_name(labs):
    with pytest.raises(InputError, match="2 analytes"):
        labs.correct_name(Selection(source="A"), "nerol", **WHY)


def test_a_corrected_phase_moves_a_whole_run(run):
    run.correct_phase(Selection(run=1), "DB-1", **WHY)
    assert consensus(run, "linalool") == {"dimethyl": 1050}


@pytest.mark.parametrize(
    ("marker", "correction", "linalool", "camphor", "nerol"),
    [
        ("C11", {"drop": True}, 1000 + 200 * 1 / 3.5, 1000 + 200 * 2.75 / 3.5, 1250),
        ("undecane", {"rt_min": 7.75}, 1000 + 100 / 1.75, 1100 + 100 / 1.75, 1250),
        ("C13", {"to": "C14"}, 1050, 1150, 1300),
        ("C10", {"to": "C11", "and_later": True}, 1150, 1250, 1350),
    ],
)
def test_a_corrected_marker_recomputes_what_rests_on_it_and_undo_restores_it(
    run, marker, correction, linalool, camphor, nerol
):
    right, before = (
        {"linalool": linalool, "camphor": camphor, "nerol": nerol},
        {"linalool": 1050, "camphor": 1150, "nerol": 1250},
    )
    report = run.correct_marker(marker, ladders=[1], **correction, **WHY)
    moved = {name: right[name] - before[name] for name in right if right[name] != before[name]}
    assert {row["name"]: row["moved"] for row in report.rows} == pytest.approx(moved, abs=0.01)
    assert {name: ris(run, name)[0] for name in right} == pytest.approx(right)
    assert run.verify().summary["ok"]
    run.undo(1, **WHY)
    assert {name: ris(run, name)[0] for name in right} == pytest.approx(before)
    assert [row["undone"] for row in run.show("nerol").summary["decisions"]] == [True, False]


def test_a_peak_that_a_dropped_marker_leaves_outside_loses_its_ri(run):
    run.correct_marker("C13", source="A", drop=True, **WHY)
    assert [(row["ri"], row["status"]) for row in run.show("nerol").rows] == [(None, "outside")]
    assert consensus(run, "nerol") == {}


def test_a_correction_that_breaks_the_ladder_is_refused(run):
    with pytest.raises(InputError, match="elutes before"):
        run.correct_marker("C11", ladders=[1], rt_min=9.9, **WHY)
    assert (ris(run, "linalool"), run.status().summary["decisions"]) == ([1050], 0)


def test_a_later_run_with_the_same_ladder_file_gets_the_correction_too(run, write):
    run.correct_marker("C10", ladders=[1], to="C11", and_later=True, **WHY)
    report = run.import_run(write("p2.csv", "compound,rt\nlinalool,7.2\n"), ladder=write("l.csv", LADDER), **ON)
    assert ris(run, "linalool") == pytest.approx([1150, 1160])
    assert "corrected_ladder" in codes(report)


def test_a_decision_or_import_works_out_only_the_values_that_it_bears_on(run, write, monkeypatch):
    """The first run has values 1 to 3 and a corrected ladder, and the second has 4 to 6."""
    run.correct_marker("C13", ladders=[1], rt_min=10.95, **WHY)
    worked_out, expected = [], replay.expected_measurements

    def watched(db, stored, every):
        worked_out.append(sorted(stored["id"]))
        return expected(db, stored, every)

    monkeypatch.setattr(replay, "expected_measurements", watched)
    later = write("l2.csv", table("carbon,rt", (10, 6.01), (11, 8.01), (12, 9.51), (13, 10.91)))
    second = run.import_run(
        write("p2.csv", "compound,rt\nmyrcene,6.5\nthymol,9\ncarvone,10\n"), ladder=later, source="B", phase="DB-5"
    ).rows[0]["import_id"]
    run.exclude(Selection([1]), **WHY)
    run.exclude(Selection([5]), **WHY)
    run.undo(import_id=second, **WHY)
    run.undo(2, **WHY)
    assert worked_out == [[], [1], [5], [4, 5, 6], [1]]
    assert run.verify().summary["ok"]


def test_an_undone_import_leaves_the_consensus_and_lends_no_identifier_and_can_come_again(library, write):
    library.import_values(write("v.csv", values(("A", "our standard", "DB-5", 1030))))
    wrong = write("w.csv", table("source,compound,phase,ri,cas", ("B", "our standard", "DB-5", 1040, "78-70-6")))
    library.import_values(wrong)
    assert library.show("our standard").summary["cas"] == "78-70-6"
    library.undo(import_id=2, **WHY)
    assert (library.show("our standard").summary["cas"], consensus(library, "our standard")) == (
        None,
        {"5% phenyl": 1030},
    )
    assert library.import_values(wrong).summary["imported"] == 1
    assert library.verify().summary["ok"]


def test_nothing_is_undone_twice(labs):
    labs.exclude(Selection([7]), **WHY)
    labs.undo(1, **WHY)
    labs.undo(import_id=1, **WHY)
    for target in ({"decision": 1}, {"decision": 2}, {"import_id": 1}, {}):
        with pytest.raises(InputError):
            labs.undo(**target, **WHY)


def test_dropping_the_wrong_c9_tightens_the_early_compounds(data, tmp_path):
    from statistics import stdev

    from rilib.library import Library

    library = Library(tmp_path / "fame.db")
    for batch in (data / "fame-batches" / name for name in ("CSF_2", "CSF_5", "Dataset3", "Dataset4")):
        library.import_run(
            batch / "peaks.csv",
            ladder=batch / "ladder.csv",
            index=IndexOptions(scale="fame"),
            curate=False,
            confirm="suspect_marker",
            **ON,
        )
    before = stdev(ris(library, "ethanolamine"))
    library.correct_marker("C9", source="A", drop=True, **WHY)
    assert stdev(ris(library, "ethanolamine")) < before / 2
