"""A table that comes in is another table, the same one, or a doubt. Each test runs on SQLite and PostgreSQL."""

from functools import partial

import pytest

from rilib import InputError, ReadOptions, Selection
from tests.builders import codes, doubted, doubts, ris, table

US = {"source": "Us", "phase": "DB-5"}
WHY = {"reason": "Checked"}
MONDAY = {"limonene": 1029, "linalool": 1099, "camphor": 1145, "thymol": 1290, "carvone": 1243}
TUESDAY = MONDAY | {"thymol": 1292, "carvone": 1245}
PEAKS = {"limonene": 10.87, "linalool": 12.97, "camphor": 14.35}  # RIs of 1029, 1099 and 1145
GROWN = PEAKS | {"thymol": 18.70}
ENTRY = '[[values]]\nfiles = "{}"\nsource = "Us"\nphase = "DB-5"\n'


@pytest.fixture
def save(write):
    return lambda name, values, header="compound,ri": write(name, table(header, *values.items()))


@pytest.fixture
def ours(library, save):
    """ours(name, values) saves a table and imports it."""
    return lambda name, values, **options: library.import_values(save(name, values), **US | options)


@pytest.fixture
def our_run(library, save):
    ladder = save("l.csv", {9: 7.0, 10: 10.0, 11: 13.0, 12: 16.0, 13: 19.0}, "carbon,rt_min")

    def our_run(name, peaks, **options):
        return library.import_run(save(name, peaks, "compound,rt_min"), **US | {"ladder": ladder} | options)

    return our_run


def shown(library, compound, *fields):
    return [tuple(row[field] for field in fields) for row in library.show(compound).rows]


def count(library):
    return library.status().summary["measurements"]


def pasted(doubt):
    return [choice.pasted for choice in doubt.choices]


def test_a_replicate_that_shares_most_rows_is_a_doubt_that_cannot_be_confirmed(library, ours):
    ours("monday.csv", MONDAY)
    (doubt,) = doubts(ours, "tuesday.csv", TUESDAY, confirm="changed_table")
    assert (doubt.code, pasted(doubt), count(library)) == ("changed_table", ["--replace", "--replicate"], 5)
    assert ours("tuesday.csv", TUESDAY, replicate=True).summary["imported"] == 5
    assert ours("monday.csv", MONDAY).summary["already_imported"] == 5


def test_a_file_in_which_every_row_has_changed_is_a_doubt(library, ours):
    wrong = {name: ri - 100 for name, ri in MONDAY.items()}
    ours("ours.csv", wrong)
    assert doubted(ours, "ours.csv", MONDAY) == ["changed_table"]
    assert ours("ours.csv", MONDAY, replace=True).summary["replaced"] == 5 and ris(library, "limonene") == [1029]
    assert doubted(ours, "old copy.csv", wrong) == ["changed_table"]


@pytest.mark.parametrize(("shared", "is_doubt"), [(2, False), (3, True)])
def test_under_another_path_half_of_the_rows_make_a_doubt(library, ours, shared, is_doubt):
    first = MONDAY | {"nerol": 1228}
    ours("a.csv", first)
    other = partial(ours, "b.csv", {name: ri + (at >= shared) for at, (name, ri) in enumerate(first.items())})
    assert doubted(other) == ["changed_table"] if is_doubt else other().summary["imported"] == 6


@pytest.mark.parametrize("dates", [(None, None), ("2026-01-05", "2026-02-05")])
def test_replace_leaves_another_run_of_the_same_name_alone(library, our_run, dates):
    our_run("jan.D/RESULTS.CSV", PEAKS, date=dates[0], replace=True)
    later = {"limonene": 10.88, "linalool": 12.98, "camphor": 14.37}
    assert our_run("feb.D/RESULTS.CSV", later, date=dates[1], replace=True).summary["replaced"] == 0
    assert count(library) == 6


def test_files_that_are_given_together_never_replace_each_other(library, our_run, save, write, tmp_path):
    runs = [save(f"{rt}.D/RESULTS.CSV", PEAKS | {"camphor": rt}, "compound,rt_min") for rt in (14.35, 14.37)]
    library.import_run(runs, ladder=tmp_path / "l.csv", replace=True, **US)
    assert count(library) == 6
    days = [save("monday.csv", MONDAY), save("tuesday.csv", TUESDAY)]
    assert pasted(*doubts(library.import_values, days, replace=True, **US)) == ["--replicate"]
    manifest = write("m.toml", ENTRY.format("monday.csv") + ENTRY.format("tuesday.csv"))
    assert "replicate = true" in doubts(library.import_manifest, manifest, replace=True)[0].evidence


def test_replicate_does_not_store_again_the_files_that_a_pattern_has_matched_before(library, ours, save, tmp_path):
    ours("day1.csv", MONDAY)
    save("day2.csv", TUESDAY)
    report = library.import_values(tmp_path / "day*.csv", replicate=True, **US)
    assert [row["imported"] for row in report.rows] == [0, 5]


def test_among_several_like_tables_the_one_to_replace_must_be_named(library, ours):
    ours("monday.csv", MONDAY)
    ours("tuesday.csv", TUESDAY, replicate=True)
    mended = MONDAY | {"thymol": 1291}
    assert pasted(*doubts(ours, "mended.csv", mended, replace=True)) == ["--replace-import 1", "--replicate"]
    assert ours("mended.csv", mended, replace_import=1).summary["replaced"] == 1
    assert sorted(ris(library, "thymol")) == [1291, 1292]


def test_a_named_table_is_replaced_however_unlike_it_is(library, ours):
    ours("a.csv", MONDAY)
    assert ours("b.csv", {"nerol": 1228}, replace_import=1).summary["replaced"] == 5 and count(library) == 1


def test_options_that_cannot_be_followed_are_refused(library, ours, our_run, save):
    our_run("p.csv", PEAKS)
    for options, why in [
        ({"replace_import": 2}, "no value in force"),
        ({"replace": True, "replicate": True}, "either"),
    ]:
        with pytest.raises(InputError, match=why):
            ours("a.csv", MONDAY, **options)
    with pytest.raises(InputError, match="one file"):
        library.import_values([save("a.csv", MONDAY), save("b.csv", TUESDAY)], replace_import=1, **US)


@pytest.mark.parametrize(
    ("field", "before", "after"),
    [("cas", "138-86-3", "5989-27-5"), ("cas", "", "138-86-3"), ("smiles", "CCO", ""), ("date", "", "2026-01-05")],
)
def test_a_changed_identifier_is_a_changed_row(library, write, field, before, after):
    def imported(text, **options):
        file = write("t.csv", f"compound,{field},ri\nlimonene,{text},1029\nlinalool,,1099\n")
        return library.import_values(file, **US, **options)

    imported(before)
    assert doubted(imported, after) == ["changed_table"]
    summary = imported(after, replace=True).summary
    assert (summary["imported"], summary["replaced"], count(library)) == (1, 1, 2)
    assert field != "cas" or library.show("#1").summary["cas"] == after
    assert imported(after).summary["already_imported"] == 2


def test_an_edited_record_of_a_library_is_a_changed_row(library, write):
    record = "Name: limonene\nRI: 1029\nComment: {}\nNum Peaks: 2\n68 999; 93 {};\n\n"
    library.import_values(write("l.msp", record.format("lot 1", 600)), **US)
    for edited in (record.format("lot 2", 600), record.format("lot 1", 700)):
        assert doubted(library.import_values, write("l.msp", edited), **US) == ["changed_table"]


def test_missing_rows_can_be_kept(library, ours):
    ours("t.csv", MONDAY)
    rolled = dict(list(MONDAY.items())[1:]) | {"nerol": 1228}
    assert doubted(ours, "t.csv", rolled) == ["missing_rows"]
    assert ours("t.csv", rolled, confirm="missing_rows").summary["imported"] == 1 and count(library) == 6


def test_an_extract_is_a_doubt_and_does_not_replace_the_whole(library, ours):
    ours("all.csv", MONDAY)
    (doubt,) = doubts(ours, "two.csv", {"limonene": 1029, "thymol": 1290}, replace=True)
    assert pasted(doubt) == ["--replicate", "--confirm missing_rows"]


def test_a_named_run_is_no_extract_of_a_table_that_names_none(library, ours, write):
    ours("all.csv", MONDAY)
    run = write("run.csv", "compound,ri,run\nlimonene,1029,mix 1\nthymol,1291,mix 1\n")
    assert library.import_values(run, **US).summary["imported"] == 2


def test_sheets_that_are_put_together_add_only_what_is_new(library, ours):
    others = {"nerol": 1228, "menthol": 1172}
    ours("a.csv", MONDAY), ours("b.csv", others)
    assert ours("all.csv", MONDAY | others | {"borneol": 1166}).summary["imported"] == 1


@pytest.mark.parametrize("other", [{"source": "Them"}, {"phase": "DB-Wax"}], ids=str)
@pytest.mark.parametrize("name", ["t.csv", "sorted.csv"])
def test_the_same_table_under_another_source_or_phase_is_a_doubt(library, ours, other, name):
    ours("t.csv", MONDAY)
    again = partial(ours, name, MONDAY if name == "t.csv" else dict(sorted(MONDAY.items())), **other)
    assert doubted(again) == ["imported_differently"]
    assert again(replace=True, dry_run=True).summary["replaced"] == 5
    assert again(confirm="imported_differently").summary["imported"] == 5
    assert (again().summary["imported"], count(library)) == (0, 10)


def test_other_labs_and_phases_may_agree_on_most_rows_and_reuse_a_name(library, ours):
    ours("t.csv", MONDAY)
    ours("theirs.csv", TUESDAY, source="Them")
    ours("t.csv", {name: ri + 400 for name, ri in MONDAY.items()}, phase="DB-Wax")
    ours("t.csv", {name: ri + 1 for name, ri in MONDAY.items()}, source="Others")
    assert count(library) == 20 and doubted(ours, "t.csv", MONDAY | {"thymol": 1291}, dry_run=True) == ["changed_table"]


def test_another_column_of_a_file_is_another_table_unless_rilib_had_chosen_the_first(library, write):
    file = write("t.csv", "compound,ri,first,second\nnerol,1228,1229,1230\nthymol,1290,1291,1292\n")

    def imported(column, **options):
        return library.import_values(file, read=ReadOptions({"ri": column} if column else {}), **US, **options)

    imported(None)
    assert doubted(imported, "first") == ["changed_table"]
    imported("first", replace=True)
    imported("second")
    assert ris(library, "nerol") == [1229, 1230]


@pytest.mark.parametrize("field", ["date", "run", "batch"])
def test_another_date_run_or_batch_is_another_table(library, write, field):
    for label in ("2026-01-05", "2026-01-06", "2026-01-05"):
        library.import_values(
            write("t.csv", table(f"compound,ri,{field}", *((*row, label) for row in MONDAY.items()))), **US
        )
    assert count(library) == 10


def test_a_date_in_a_tables_name_is_its_date(library, ours):
    for name in ("mix 2026-01-05.csv", "mix_20260106.csv", "copy of mix 2026-01-05.csv"):
        ours(name, MONDAY)
    assert shown(library, "limonene", "acquired_at") == [("2026-01-05",), ("2026-01-06",)]


def test_a_sheet_that_grows_under_each_days_date_is_a_doubt(library, ours):
    ours("all 2026-01-05.csv", MONDAY)
    grown = partial(ours, "all 2026-02-05.csv", MONDAY | {"nerol": 1228})
    assert doubted(grown) == ["grown_table"]
    assert [grown(replace=True).summary["imported"], grown().summary["imported"], count(library)] == [1, 0, 6]


def test_calcs_table_of_an_imported_run_is_that_run(library, our_run, tmp_path):
    our_run("p.csv", PEAKS)
    calculated = tmp_path / "calc.csv"
    calculated.write_text(
        table("compound,rt_min,ri", *((name, rt, MONDAY[name]) for name, rt in PEAKS.items())), "utf-8"
    )
    assert library.import_values(calculated, **US).summary["already_imported"] == 3


def test_a_manifest_whose_folder_has_moved_adds_nothing(library, save, write, tmp_path):
    save("a/monday.csv", MONDAY), save("a/tuesday.csv", MONDAY)
    text = ENTRY.format("monday.csv") + ENTRY.format("../a/tuesday.csv") + "replicate = true\n"
    library.import_manifest(write("a/m.toml", text))
    (tmp_path / "moved").mkdir()
    (tmp_path / "a").rename(tmp_path / "moved" / "a")
    assert library.import_manifest(tmp_path / "moved" / "a" / "m.toml").summary["already_imported"] == 10


def test_a_manifest_does_not_skip_a_new_day_that_is_like_an_undone_one(library, save, write):
    save("monday.csv", MONDAY), save("tuesday.csv", TUESDAY)
    library.import_manifest(write("m.toml", ENTRY.format("monday.csv")))
    library.undo(import_id=1, **WHY)
    report = library.import_manifest(write("m.toml", ENTRY.format("monday.csv") + ENTRY.format("tuesday.csv")))
    assert [row["imported"] for row in report.rows] == [0, 5]


def test_a_dated_day_with_the_numbers_of_an_undated_one_is_a_doubt(ours):
    ours("mix.csv", MONDAY)
    assert doubted(ours, "mix 2026-01-06.csv", MONDAY) == ["same_numbers"]


@pytest.mark.parametrize("edited", [1150.2, 1099, 1950])
def test_an_excluded_value_stays_excluded_however_far_its_row_is_edited(library, ours, edited):
    ours("t.csv", MONDAY | {"linalool": 1150})
    library.exclude(Selection(compound="linalool"), **WHY)
    report = ours("t.csv", MONDAY | {"linalool": edited, "thymol": 1291, "carvone": 1244}, replace=True)
    assert shown(library, "linalool", "ri", "status") == [(edited, "excluded")]
    (said,) = (each for each in report.findings if each.code == "decision_carried")
    assert said.severity == "warning" and f"linalool {edited} stays excluded" in said.message
    assert "rilib undo 3 --reason" in said.message
    library.undo(3, **WHY)
    assert shown(library, "linalool", "ri", "status") == [(edited, "used")]
    ours("t.csv", MONDAY | {"linalool": 1100}, replace=True)
    assert shown(library, "linalool", "ri", "status") == [(1100, "used")]


def test_decisions_follow_rows_that_are_edited_after_their_import_was_undone(library, ours):
    ours("t.csv", MONDAY | {"eucalyptol": 1050})
    library.exclude(Selection(compound="eucalyptol"), **WHY)
    library.correct_name(Selection(compound="thymol"), "carvacrol", **WHY)
    library.undo(import_id=1, **WHY)
    ours("t.csv", TUESDAY | {'"1,8-cineole"': 1050})
    assert (shown(library, "1,8-cineole", "status"), ris(library, "carvacrol")) == ([("excluded",)], [1292])


def test_decisions_follow_a_table_that_is_imported_again_under_the_right_source(library, ours):
    ours("t.csv", MONDAY, source="Them")
    library.exclude(Selection(compound="thymol"), **WHY)
    library.undo(import_id=1, **WHY)
    ours("t.csv", MONDAY)
    assert shown(library, "thymol", "source", "status") == [("Us", "excluded")]


def test_decisions_follow_values_back_when_a_replacement_is_undone(library, our_run):
    our_run("p.csv", GROWN)
    second = our_run("p.csv", PEAKS | {"linalool": 12.98}, replace=True).rows[0]["import_id"]
    library.exclude(Selection(compound="linalool"), **WHY)
    library.correct_phase(Selection(run=1), "DB-Wax", **WHY)
    library.undo(import_id=second, **WHY)
    assert shown(library, "linalool", "rt_min", "status", "phase") == [(12.97, "excluded", "DB-WAX")]
    assert shown(library, "thymol", "status", "phase") == [("used", "DB-WAX")] and library.verify().findings == []


def test_a_new_peak_goes_with_its_injection_to_the_corrected_phase_and_back(library, our_run):
    our_run("p.csv", PEAKS, date="2026-01-05")
    library.correct_phase(Selection(run=1), "DB-Wax", **WHY)
    our_run("p.csv", GROWN, date="2026-01-05")
    assert shown(library, "thymol", "phase", "run_id", "ri") == [("DB-WAX", 1, pytest.approx(1290))]
    assert len(library.records("methods").rows) == 1 and library.verify().findings == []
    library.undo(1, **WHY)
    assert shown(library, "thymol", "phase") == [("DB-5",)]


@pytest.mark.parametrize("named", [{}, {"method": "Col 2"}], ids=str)
def test_a_new_peak_goes_with_its_injection_to_the_corrected_method(library, our_run, named):
    our_run("p.csv", PEAKS, date="2026-01-05")
    library.correct_method(Selection(run=1), "Col 2", **WHY)
    our_run("p.csv", GROWN, date="2026-01-05", **named)
    assert shown(library, "thymol", "method") == [("Col 2",)]
    assert [row["method"] for row in library.records("runs").rows] == ["Col 2"] and library.verify().findings == []


def test_a_run_stays_while_a_later_import_has_a_peak_in_it(library, our_run):
    our_run("p.csv", PEAKS), our_run("p.csv", GROWN)
    assert "table_continued" in codes(library.undo(import_id=1, **WHY))
    assert len(library.records("runs").rows) == library.status().summary["runs"] == 1


def test_a_new_day_in_a_table_whose_phase_was_corrected_is_a_doubt(library, write):
    def imported(days, **options):
        rows = [(name, ri, f"2026-01-0{day}") for day in days for name, ri in MONDAY.items()]
        return library.import_values(write("t.csv", table("compound,ri,date", *rows)), **US | options)

    imported([1])
    library.correct_phase(Selection(import_id=1), "DB-Wax", **WHY)
    assert pasted(*doubts(imported, [1, 2])) == ["--phase DB-WAX", "--confirm phase_corrected"]
    imported([1, 2], phase="DB-WAX")
    assert shown(library, "thymol", "phase") == [("DB-WAX",)] * 2
