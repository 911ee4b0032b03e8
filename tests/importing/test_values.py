import csv

import pytest

from rilib.library import Library
from rilib.model.errors import InputError, NotFoundError, StoreError
from rilib.model.options import ReadOptions
from tests.builders import codes, consensus, doubted, ris, table, three_labs, values

FAULTY = values(
    ("A", "limonene", "DB-5", 1030),
    ("A", "linalool", "DB-5", "1O99"),
    ("A", "camphor", "Mystery-7", 1144),
    ("A", "nerol", "", 1229),
    ("", "thymol", "DB-5", 1291),
)


def test_a_value_leads_back_to_its_file_and_line(library, write):
    library.import_values(write("v.csv", values(("A", "camphor", "DB-5", 1144), ("B", "Limonene", "HP-5 ms", 1030.5))))
    (row,) = library.show("limonene").rows
    assert (row["file"], row["line"], row["name_as_typed"], row["source"]) == ("v.csv", 3, "Limonene", "B")
    assert (row["ri"], row["phase"], row["phase_family"], row["status"]) == (1030.5, "HP-5MS", "5% phenyl", "used")


def test_all_bad_rows_are_listed_at_once_and_nothing_is_stored(library, write):
    library.init()
    with pytest.raises(InputError) as refusal:
        library.import_values([write("good.csv", three_labs(limonene=1030)), write("v.csv", FAULTY)])
    assert [(each.file, each.line) for each in refusal.value.findings[:-1]] == [("v.csv", n) for n in (3, 4, 5, 6)]
    assert codes(refusal.value) == ["bad_row", "unknown_phase", "no_phase", "no_source", "bad_rows"]
    assert library.status().summary["measurements"] == 0
    assert library.records("sources").rows == library.records("phases").rows == []


def test_skip_bad_imports_the_rest_and_reports_each_bad_row(library, write):
    report = library.import_values(write("v.csv", FAULTY), skip_bad=True)
    assert (report.summary["imported"], report.summary["bad"]) == (1, 4)
    assert sorted(each.line for each in report.findings if each.severity == "warning") == [3, 4, 5, 6]


def test_a_refused_import_and_a_dry_run_leave_no_library_behind(tmp_path, write):
    library = Library(tmp_path / "new.db")
    with pytest.raises(InputError):
        library.import_values(write("v.csv", FAULTY))
    assert library.import_values(write("ok.csv", three_labs(limonene=1030)), dry_run=True).summary["imported"] == 3
    assert sorted(path.name for path in tmp_path.iterdir()) == ["ok.csv", "v.csv"]


def test_a_dry_run_reports_what_the_import_then_does(library, write):
    library.import_values(write("a.csv", three_labs(camphor=1144)))
    file = write("v.csv", three_labs(limonene=1030))
    dry = library.import_values(file, dry_run=True)
    assert library.status().summary["measurements"] == 3
    assert dry.summary == library.import_values(file).summary | {"dry_run": True}


def test_rows_without_a_name_or_an_ri_are_counted_and_passed_over(library, write):
    rows = [("A", "pentadecanal", "DB-5", 1500), ("B", "pentadecanal", "DB-5", 1502), ("C", "pentadecanal", "DB-5", -1)]
    report = library.import_values(write("v.csv", values(*rows, ("A", "", "DB-5", 1200))))
    assert [report.summary[key] for key in ("imported", "no_ri", "no_name", "bad")] == [2, 1, 1, 0]
    assert "line 4" in next(each.message for each in report.findings if each.code == "no_ri")
    assert consensus(library, "pentadecanal") == {"5% phenyl": pytest.approx(1501)}


def test_the_same_file_twice_adds_nothing_and_says_so(library, write):
    text = three_labs(limonene=1030)
    assert library.import_values([write("v.csv", text), write("copy.csv", text)]).summary["imported"] == 3
    again = library.import_values(write("renamed.csv", text))
    assert (again.summary["imported"], again.summary["already_imported"]) == (0, 3)
    assert codes(again) == ["already_imported"]
    assert library.status().summary["imports"] == 1


def test_rows_that_were_skipped_can_follow_later(library, write):
    file = write("v.csv", values(("A", "limonene", "DB-5", 1030), ("A", "camphor", "Mystery-7", 1144)))
    library.import_values(file, skip_bad=True)
    library.define_phase("Mystery-7", like="DB-5")
    report = library.import_values(file)
    assert (report.summary["imported"], report.summary["already_imported"]) == (1, 1)
    assert ris(library, "limonene") == [1030]


def test_the_same_file_under_another_source_is_a_doubt(library, write):
    file = write("v.csv", "compound,ri\nlimonene,1030\n")
    library.import_values(file, source="A", phase="DB-5")
    assert doubted(library.import_values, file, source="B", phase="DB-5") == ["imported_differently"]


def test_a_table_that_has_grown_is_known(library, write):
    text = three_labs(limonene=1030, camphor=1144)
    library.import_values(write("v.csv", text))
    assert "saved_again" in codes(library.import_values(write("v.csv", text + "A,nerol,DB-5,1229\n")))


def test_options_stand_in_only_where_a_row_does_not_say(library, write):
    file = write("v.csv", values(("", "linalool", "", 1099), ("B", "linalool", "DB-Wax", 1545)))
    report = library.import_values(file, source="A", phase="DB-5", confirm="own_source")
    assert {(row["source"], row["phase"]) for row in library.show("linalool").rows} == {("A", "DB-5"), ("B", "DB-WAX")}
    assert {"own_source", "own_phase"} <= set(codes(report))


def test_a_source_is_one_however_its_name_is_spaced_or_cased(library, write):
    library.import_values(write("v.csv", values(("Lab A", "nerol", "DB-5", 1229), ("lab  a", "nerol", "DB-5", 1230))))
    assert [row["name"] for row in library.records("sources").rows] == ["Lab A"]


def test_an_unknown_phase_option_is_refused_with_suggestions(library, write):
    with pytest.raises(NotFoundError, match=r"Did you mean .*DB-5.*rilib phase"):
        library.import_values(write("v.csv", "compound,ri\nlimonene,1030\n"), source="A", phase="DB-5xz")


@pytest.mark.parametrize(("ri", "scale"), [(395020, "alkane"), (1030, "fiehn")])
def test_a_value_is_never_stored_on_a_scale_that_its_size_rules_out(library, write, ri, scale):
    with pytest.raises(InputError) as refusal:
        library.import_values(write("v.csv", values(("A", "serine", "DB-5", ri))), scale=scale)
    assert "other_scale" in codes(refusal.value)


def test_estimated_values_are_kept_but_enter_no_consensus(library, write):
    rows = [("A", "nerol", "DB-5", 1229, ""), ("B", "nerol", "DB-5", 1239, "estimated")]
    library.import_values(write("v.csv", table("source,compound,phase,ri,origin", *rows)))
    assert [row["status"] for row in library.show("nerol").rows] == ["used", "estimated"]
    assert consensus(library, "nerol") == {"5% phenyl": 1229}


def test_rows_that_name_their_run_are_kept_as_runs(library, write):
    rows = [("A", name, "DB-5", ri, run) for run in ("mon", "tue") for name, ri in (("nerol", 1229), ("thymol", 1291))]
    library.import_values(
        write("v.csv", table("source,compound,phase,ri,run", *rows, ("A", "neral", "DB-5", 1240, "")))
    )
    assert [(row["sample"], row["n"]) for row in library.records("runs").rows] == [("mon", 2), ("tue", 2)]
    assert library.verify().summary["ok"]


def test_sheets_of_one_workbook_are_different_tables(library, tmp_path):
    import xlsxwriter

    with xlsxwriter.Workbook(tmp_path / "v.xlsx") as book:
        for name in ("May", "June"):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, ["compound", "ri"])
            sheet.write_row(1, 0, ["limonene", 1030])
    for name in ("May", "June", "May"):
        library.import_values(tmp_path / "v.xlsx", source="A", phase="DB-5", read=ReadOptions(sheet=name))
    assert ris(library, "limonene") == [1030, 1030]


def test_a_table_of_times_is_sent_to_import_run(library, write):
    with pytest.raises(InputError, match="import run"):
        library.import_values(write("p.csv", "compound,rt\nlimonene,7.0\n"), source="A", phase="DB-5")


def test_without_curating_every_answer_says_that_it_is_stale(library, write):
    library.import_values(write("v.csv", three_labs(limonene=1030)), curate=False)
    for report in (library.search(1030, "DB-5"), library.show("limonene"), library.status()):
        assert "stale_consensus" in codes(report)
    library.import_values(write("w.csv", three_labs(camphor=1144)))
    found = library.search(1030, "DB-5")
    assert ([row["name"] for row in found.rows], found.findings) == (["limonene"], [])


def test_reading_never_creates_a_library(library, tmp_path):
    with pytest.raises(StoreError, match="no library here"):
        library.search(1030, "DB-5")
    assert not list(tmp_path.iterdir())


def test_published_essential_oils_import_with_no_option(data, tmp_path):
    library = Library(tmp_path / "oils.db")
    assert library.import_values(data / "essential-oils/values.csv").summary["imported"] == 7466
    rows = library.search(1030, "HP-5MS").rows
    assert {row["name"] for row in rows[:2]} == {"limonene", "1,8-cineole"}
    assert all(row["n_sources"] >= 36 for row in rows[:2])
    others = [row["name"].lower() for row in rows[2:] if "dehydro" not in row["name"].lower()]
    assert not [name for name in others if name.endswith(("eucalyptol", "1,8-cineole", "-limonene"))]


def test_massbank_imports_but_for_rows_without_a_column_and_valines_derivatives_stay_apart(data, tmp_path):
    library = Library(tmp_path / "massbank.db")
    report = library.import_values(data / "massbank/values.csv", skip_bad=True)
    with (data / "massbank/values.csv").open(encoding="utf-8") as file:
        with_ri = [row for row in csv.DictReader(file) if float(row["ri"] or 0) > 0]
    no_column = sum(not row["phase"] for row in with_ri)
    assert (report.summary["imported"], report.summary["bad"]) == (len(with_ri) - no_column, no_column)
    found = [row for row in library.show("L-valine").summary["consensus"] if row["phase_family"] == "5% phenyl"]
    assert sorted(row["ri"] for row in found) == pytest.approx([1088, 1216, 1643], abs=10)


def test_a_record_from_a_folder_leads_back_to_its_own_file(data, tmp_path):
    library = Library(tmp_path / "records.db")
    library.import_values(data / "formats/massbank", skip_bad=True)
    assert [row["file"] for row in library.show("66-71-7").rows] == ["MSBNK-Kazusa-KZ000001.txt"]
    assert library.verify().summary["ok"]


@pytest.mark.parametrize("place", ["2", "a.csv:9", "c.csv:2", "a.csv:x"])
def test_a_line_to_leave_out_must_be_a_row_of_one_file(library, write, place):
    files = [write(f"{lab}.csv", values((lab, "limonene", "DB-5", 1030), (lab, "nerol", "DB-5", 1229))) for lab in "ab"]
    with pytest.raises(InputError, match="names no row"):
        library.import_values(files, skip_lines=[place])
    assert library.import_values(files, skip_lines=["a.csv:2"]).summary["imported"] == 3
