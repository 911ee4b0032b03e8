"""A lab imports the same growing sheet, runs and manifest for years. Each test runs on SQLite and PostgreSQL."""

from functools import partial

import pytest

from rilib import InputError, Selection
from rilib.model.doubts import DoubtError
from tests.builders import LADDER, codes, consensus, doubted, doubts, ris

US = {"source": "Us", "phase": "DB-5"}
WHY = {"reason": "A typo"}
CAMPHOR = Selection(compound="camphor")
MANIFEST = '[[values]]\nfiles = {}\nsource = "Us"\nphase = "DB-5"\n'


def states(library, compound):
    return [(row["ri"], row["status"]) for row in library.show(compound).rows]


def messages(report, code):
    return [finding.message for finding in report.findings if finding.code == code]


def in_force(library):
    return {row["decision_id"]: row["in_force"] for row in library.log().rows if row["decision_id"]}


def test_a_sheet_that_has_grown_adds_its_new_row_and_the_decisions_stand(library, sheet):
    library.import_values(sheet(), **US)
    library.exclude(CAMPHOR, **WHY)
    library.correct_name(Selection(compound="myrcene"), "2-pentylfuran", **WHY)
    grown = library.import_values(sheet(thymol=1290), **US)
    assert (grown.summary["imported"], grown.summary["already_imported"]) == (1, 6)
    again = library.import_values(sheet("sorted copy.csv", reverse=True, thymol=1290, nerol=1228), **US)
    assert (again.summary["imported"], again.summary["vanished"]) == (1, 0)
    assert states(library, "camphor") == [(1415, "excluded")] and ris(library, "2-pentylfuran") == [991]
    assert library.status().summary["measurements"] == 8 and library.verify().findings == []


def test_a_small_sheet_that_has_more_than_doubled_is_still_that_sheet(library, sheet, write):
    library.import_values(write("old.csv", "compound,ri\ncamphor,1415\nborneol,1166\n"), **US)
    assert library.import_values(sheet(), **US).summary["imported"] == 4


def test_a_row_is_known_in_another_case_or_under_its_corrected_name(library, write):
    library.import_values(write("v.csv", "compound,ri\nlimonene,1030.1\nnerol,1253.3\n"), **US)
    library.correct_name(Selection(compound="nerol"), "geraniol", **WHY)
    tidied = write("v.csv", "compound,ri\ngeraniol,1253.30\nLimonene,1030.1\n")
    assert library.import_values(tidied, **US).summary["already_imported"] == 2


def test_changed_and_vanished_rows_are_listed_and_replaced_only_when_asked(library, sheet):
    library.import_values(sheet(), **US)
    library.exclude(CAMPHOR, **WHY)
    mended = sheet(camphor=1145, borneol=None, thymol=1290)
    with pytest.raises(DoubtError, match="withdraws 2 of its 6 values") as refusal:
        library.import_values(mended, confirm="changed_table", **US)
    assert messages(refusal.value, "changed_row") == ["Changed: camphor 1145 was camphor 1415 (value 5, excluded)."]
    assert messages(refusal.value, "vanished_row") == ["No longer in the table: borneol 1166 (value 6)."]
    assert library.status().summary["measurements"] == 6

    assert library.import_values(mended, replace=True, dry_run=True, **US).summary["replaced"] == 2
    report = library.import_values(mended, replace=True, **US)
    assert [report.summary[key] for key in ("imported", "changed", "vanished", "replaced")] == [2, 1, 1, 2]
    assert "camphor 1145 stays excluded" in messages(report, "decision_carried")[0]
    assert states(library, "camphor") == [(1145, "excluded")] and library.search(1166, "DB-5", window=1).rows == []
    assert in_force(library) == {1: False, 2: True, 3: True}
    assert codes(library.import_values(mended, **US)) == ["already_imported"]

    library.undo(2, **WHY)
    assert (states(library, "camphor"), states(library, "borneol")) == ([(1415, "excluded")], [(1166, "used")])
    assert in_force(library)[1] and library.verify().findings == []


def test_replacements_are_undone_last_first_and_with_their_import(library, sheet):
    for camphor in (1415, 1145, 1146):
        library.import_values(sheet(camphor=camphor), replace=True, **US)
    with pytest.raises(InputError, match="Decision 2"):
        library.undo(1, **WHY)
    library.undo(import_id=3, **WHY)
    assert ris(library, "camphor") == [1145]


def test_an_excluded_value_stays_excluded_when_its_import_is_undone_and_made_again(library, sheet):
    library.import_values(sheet(), **US)
    library.exclude(CAMPHOR, **WHY)
    library.undo(import_id=1, reason="A trial")
    assert not in_force(library)[1]
    report = library.import_values(sheet(reverse=True), **US)
    assert "A typo" in messages(report, "decision_carried")[0] and states(library, "camphor") == [(1415, "excluded")]
    library.undo(1, reason="It was right")
    assert states(library, "camphor") == [(1415, "used")]


def test_a_replicate_with_the_same_numbers_counts_once_the_user_says_so_or_its_date_does(library, sheet, write):
    library.import_values(sheet("monday.csv"), **US)
    refused = library.import_values(sheet("tuesday.csv"), **US)
    assert "--replicate" in messages(refused, "already_imported")[0] and ris(library, "limonene") == [1030]
    tuesday = sheet("tuesday.csv")
    for _ in ("said", "said again"):
        library.import_values(tuesday, replicate=True, **US)
        assert ris(library, "limonene") == [1030, 1030]
    for day in ("2026-03-04", "2026-03-05"):
        library.import_values(write("d.csv", f"compound,ri,date\nnerol,1228,{day}\nthymol,1290,{day}\n"), **US)
    assert ris(library, "nerol") == [1228, 1228]


def test_the_same_numbers_under_another_named_method_are_a_doubt(library, sheet):
    library.import_values(sheet(), **US, method="GC 1")
    assert library.import_values(sheet("b.csv", reverse=True), **US).summary["imported"] == 0
    other = partial(library.import_values, sheet("b.csv", reverse=True), **US, method="GC 2")
    assert doubted(other) == ["imported_differently"] and other(replicate=True).summary["imported"] == 6


def test_injections_that_share_most_times_are_replicates_if_their_areas_differ_or_they_come_together(library, write):
    ladder = write("l.csv", LADDER)
    for area in (100, 101):
        peaks = write(f"{area}/p.csv", f"compound,rt,area\nlimonene,6.6,{area}\nlinalool,7.98,{2 * area}\n")
        library.import_run(peaks, ladder=ladder, **US)
    files = [write(f"{rt}.csv", f"compound,rt\nnerol,9.9\nthymol,10.7\ncamphor,{rt}\n") for rt in (8.66, 8.67)]
    library.import_run(files, ladder=ladder, **US)
    assert (len(ris(library, "limonene")), len(ris(library, "nerol"))) == (2, 2)


def test_a_run_that_comes_again_with_the_right_ladder_can_replace_itself(library, run, write):
    library.import_run(**run, **US)
    library.exclude(CAMPHOR, reason="Overloaded")
    right = run | {"ladder": write("right.csv", LADDER)}
    assert "3 rows are changed" in doubts(library.import_run, **right, **US)[-1].evidence
    library.import_run(**right, replace=True, confirm="suspect_marker", **US)
    assert ris(library, "limonene") == [pytest.approx(1030)]
    assert states(library, "camphor") == [(pytest.approx(1144), "excluded")]


@pytest.mark.parametrize("again", [{"date": "2026-03-31"}, {"method": "GC 2"}], ids=str)
def test_a_corrected_ladder_is_known_again_after_its_import_was_undone(library, run, again):
    first = library.import_run(**run, **US).rows[0]["import_id"]
    library.correct_marker("C8", to="C9", and_later=True, ladders=[1], reason="It is nonane")
    library.undo(import_id=first, **WHY)
    assert not in_force(library)[1]
    report = library.import_run(**run, **US, **again)
    assert ris(library, "limonene") == [pytest.approx(1030)]
    assert "It is nonane" in messages(report, "corrected_ladder")[0] and library.verify().findings == []


def test_a_corrected_ladder_whose_correction_cannot_apply_is_a_doubt(library, run, write):
    library.import_run(**run, **US)
    library.correct_marker("C8", to="C9", and_later=True, ladders=[1], reason="It is nonane")
    longer = write("longer.csv", run["ladder"].read_text(encoding="utf-8") + "13,12.2\n")
    other = write("other.csv", "compound,rt\nnerol,9.9\n")
    assert "uncorrected_ladder" in doubted(library.import_run, other, ladder=longer, **US)
    assert doubted(library.annotate, other, "DB-5", ladder=longer) == ["uncorrected_ladder"]
    mended = write("mended.csv", "carbon,rt\n9,4.2\n10,6.0\n11,8.0\n12,9.5\n13,10.9\n")
    assert not {"uncorrected_ladder", "corrected_ladder"} & set(codes(library.import_run(other, ladder=mended, **US)))
    assert ris(library, "nerol") == [pytest.approx(1200 + 100 * 0.4 / 1.4)]


def test_a_correction_of_under_two_units_is_no_doubt(library, run):
    library.import_run(**run, **US)
    library.correct_marker("C10", rt_min=8.01, ladders=[1], reason="Its apex")
    assert "uncorrected_ladder" not in codes(library.annotate(run["peaks"], "DB-5", ladder=run["ladder"]))


def test_a_manifest_skips_an_undone_file_and_quotes_the_reason(library, sheet, write):
    (
        sheet(),
        write("trial.csv", "compound,ri\nnerol,1328\nthymol,1390\n"),
        write("new.csv", "compound,ri\ncarvone,1243\n"),
    )
    library.import_manifest(write("m.toml", MANIFEST.format(["sheet.csv", "trial.csv"])))
    library.undo(import_id=2, reason="Only a trial")
    report = library.import_manifest(write("m.toml", MANIFEST.format(["sheet.csv", "trial.csv", "new.csv"])))
    assert [row["imported"] for row in report.rows] == [0, 0, 1]
    assert "Only a trial" in messages(report, "undone_before")[0]


def test_a_manifests_file_is_the_same_table_however_much_of_it_has_changed(library, write):
    manifest = write("m.toml", MANIFEST.format(["v.csv"]))
    write("v.csv", "compound,ri\nnerol,1128\nthymol,1190\n")
    library.import_manifest(manifest)
    write("v.csv", "compound,ri\nnerol,1228\nthymol,1290\n")
    (changed,) = doubts(library.import_manifest, manifest)
    assert [choice.pasted for choice in changed.choices] == ["--replace"]
    library.import_manifest(manifest, replace=True)
    assert ris(library, "nerol") == [1228]


def test_a_manifests_replicate_is_added_once(library, sheet, write):
    sheet("a.csv"), sheet("b.csv")
    manifest = write("m.toml", MANIFEST.format(["a.csv"]) + MANIFEST.format(["b.csv"]) + "replicate = true\n")
    assert [library.import_manifest(manifest).summary["imported"] for _ in range(2)] == [12, 0]


def test_a_manifest_never_makes_a_source_public_or_overrules_a_curator(library, sheet, write, tmp_path):
    sheet()
    library.import_values(write("theirs.csv", "compound,ri\nnerol,1228\n"), source="Them", phase="DB-5")
    manifest = write(
        "m.toml", '[[source]]\nname = "Us"\nprivate = false\nkind = "lab"\n' + MANIFEST.format(["sheet.csv"])
    )
    library.import_manifest(manifest)
    library.source("Us", private=True, kind="reference")
    assert len(messages(library.import_manifest(manifest), "source_kept")) == 2
    assert library.source("Us").rows[0].items() >= {"private": True, "kind": "reference"}.items()
    assert library.publish(tmp_path / "release").summary["measurements"] == 1
    assert b"borneol" not in (tmp_path / "release" / "rilib.db").read_bytes()


def test_a_method_follows_its_values_to_the_right_phase(library, run, write):
    def later(name, **given):
        peaks = write(f"{name}.csv", f"compound,rt\n{name},7\n")
        return library.import_run(peaks, ladder=run["ladder"], source="Us", method="GC 1", **given)

    library.import_run(**run, **US, method="GC 1")
    library.correct_phase(Selection(source="Us"), "DB-Wax", **WHY)
    assert "corrected_method" in codes(later("nerol"))
    later("thymol", phase="DB-Wax"), later("carvone", phase="DB-5")
    library.import_values(write("v.csv", "compound,ri,phase\nmenthol,1640,DB-5\n"), source="Us", method="GC 1")
    assert {family for name in ("nerol", "thymol", "carvone", "menthol") for family in consensus(library, name)} == {
        "wax"
    }
    assert library.import_run(**run, **US, method="GC 1").summary["imported"] == 0
    assert "moved_back" in codes(library.undo(1, **WHY))
    assert {family for name in ("limonene", "nerol", "menthol") for family in consensus(library, name)} == {"5% phenyl"}
    assert library.records("methods").rows[0]["phase"] == "DB-5"


def test_a_run_that_is_really_on_the_phase_of_a_corrected_usual_method_gets_another(library, run, write):
    library.import_run(**run, **US)
    library.correct_phase(Selection(source="Us"), "DB-Wax", **WHY)
    report = library.import_run(write("p.csv", "compound,rt\nnerol,7\n"), ladder=run["ladder"], **US)
    assert (report.summary["method"], list(consensus(library, "nerol"))) == ("Us on DB-5 (2)", ["5% phenyl"])


@pytest.mark.parametrize("words", [["manifest", "m.toml"], ["values", "sh*.csv", "--source", "Us", "--phase", "DB-5"]])
@pytest.mark.parametrize("dry_run", [[], ["--dry-run"]], ids=["real", "dry"])
def test_the_result_never_overwrites_a_file_that_is_read(rilib, where, sheet, write, words, dry_run):
    before = sheet().read_bytes()
    write("m.toml", MANIFEST.format(["sheet.csv"]))
    refused = rilib("import", *words, *dry_run, "--db", where, "-o", "sheet.csv", code=1)
    assert "one of the input files" in refused.stderr and write("x", "").with_name("sheet.csv").read_bytes() == before
