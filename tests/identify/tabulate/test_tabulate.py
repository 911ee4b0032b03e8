import csv

import numpy as np
import openpyxl
import pytest

from rilib import IndexOptions, InputError, Library, ReadOptions
from rilib.identify.tabulate.edits import Edit, add_edit, read_edits, reference
from tests.builders import LADDER, codes, doubted, table, three_labs
from tests.studies_of_peaks import simulated_study

RIS = {"myrcene": 990, "limonene": 1029, "eucalyptol": 1032, "linalool": 1099, "camphor": 1145, "borneol": 1167}
D5 = '"Cyclopentasiloxane, decamethyl-"'


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    folder = tmp_path_factory.mktemp("oils")
    (folder / "v.csv").write_text(three_labs(**RIS), encoding="utf-8")
    (folder / "c.csv").write_text(
        "compound,Class\nmyrcene,hydrocarbons\nlimonene,hydrocarbons\nlinalool,alcohols\n", encoding="utf-8"
    )
    library = Library(folder / "rilib.db", user="an analyst")
    library.import_values(folder / "v.csv")
    library.import_compounds(folder / "c.csv")
    library.policy(centre="median", window=6, reason="known windows")
    return folder / "rilib.db"


@pytest.fixture
def oils(path):
    return Library(path)


@pytest.fixture
def runs(write):
    """runs(a=[(ri, area), ...]) writes a.csv. A peak may go on with a hit and its match factor."""

    def runs(**peaks):
        padded = {name: [(*peak, "", "")[:4] for peak in own] for name, own in peaks.items()}
        return [write(f"{name}.csv", table("ri,area,name,match", *own)) for name, own in padded.items()]

    return runs


def rows(report, *names):
    return [tuple(row[name] for name in names) for row in report.summary["table"]]


def sheets(path):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path).worksheets}


def test_a_sheet_gives_ladders_groups_and_blanks_and_the_workbook_is_fit_for_a_paper(rilib, path, write, tmp_path):
    write("study/ladder.csv", LADDER)
    write("study/later/ladder.csv", "carbon,rt\n10,6.1\n11,8.1\n12,9.6\n13,11.0\n")
    header = "rt,area,name,match"
    peaks = {"a": (600, 399.9), "b": (800, 199.9), "c": (100, 899.9)}
    for name, (limonene, linalool) in peaks.items():
        late = 0.1 * (name == "c")
        own = [(3, 5000, "", ""), (6.58, limonene, "Limonene", 950), (7.98, linalool, "", ""), (8.3, 0.1, "", "")]
        own += [(8.99, 70, D5, 960), (10.2, 50, "", "")]
        write(
            f"study/{'later/' * (name == 'c')}{name}.csv",
            table(header, *((round(t + late, 3), *rest) for t, *rest in own)),
        )
    write("study/solvent.csv", table(header, (6.58, 2, "", ""), (10.2, 45, "", "")))
    lines = [
        "later\\c.csv;later/ladder.csv;root;;",
        "a.csv;ladder.csv;;leaf;no",
        "b.csv;ladder.csv;;Leaf;",
        "solvent.csv;ladder.csv;;;yes",
    ]
    sheet = write("study/samples.csv", "\n".join(["File;Ladder;Sample;Group;Blank", *lines]))
    command = ("tabulate", "--samples", sheet, "--phase", "HP-5MS", "--db", path)
    assert "limonene" in rilib(*command).stdout
    rilib(*command, "-o", "out.xlsx", "--plot", "out.svg")

    book = sheets(tmp_path / "out.xlsx")
    *lines, (caption, *_) = (line for line in book["Table"] if any(line))
    assert lines == [
        ("Compound", "RI measured", "RI library", "Identified by", "root, %", "leaf, mean % (n = 2)", "leaf, SD"),
        ("limonene", 1029, 1029, "RI, MS", 10, 70, 14.1),
        ("linalool", 1099, 1099, "RI", 90, 30, 14.1),
        ("Unknown", 1120, None, None, "tr", "tr", None),
        ("Total hydrocarbons", None, None, None, 10, 70, 14.1),
        ("Total alcohols", None, None, None, 90, 30, 14.1),
        ("Total identified", None, None, None, 100, 100, 0),
    ]
    for words in (
        "HP-5MS",
        "ladder.csv (C10 to C13)",
        "van den Dool",
        "unpublished, as of",
        "bleed",
        "tr: under 0.05%",
    ):
        assert words in caption
    assert book["Areas"][1][-3:] == (100, 600, 800) and len(book["Peaks"]) == 1 + 20
    why = [line[-1] for line in book["Left out"] if line[0] == "a"]
    assert why == ["siloxane bleed", "the blanks have it too", "it has no RI, as outside the ladder"]
    assert "limonene" in (tmp_path / "out.svg").read_text(encoding="utf-8")

    rilib(*command, "-o", "out.csv")
    matrix = list(csv.reader((tmp_path / "out.csv").read_text(encoding="utf-8").splitlines()))
    assert matrix[:2] == [
        ["row", "name", "ri", "identified_by", "root", "a", "b"],
        ["1", "limonene", "1029.0", "RI, MS", "10.0", "60.0", "80.0"],
    ]


@pytest.mark.parametrize("seed", range(3))
def test_every_area_is_accounted_for_in_any_order_of_the_files(oils, write, seed):
    random, study = np.random.default_rng(seed), simulated_study(7, 50, seed)
    study["name"] = np.where(study["compound"] == 3, "hexamethylcyclotrisiloxane", "")
    study.loc[random.random(len(study)) < 0.02, "ri"] = np.nan
    study.loc[study["run"] == "run 1", "area"] *= random.choice([0.001, 1], (study["run"] == "run 1").sum())
    lines = [f"{run}.csv,{run == 'run 1'}" for run in study["run"].unique()]
    for run, own in study.groupby("run"):
        write(f"{run}.csv", own[["ri", "area", "name"]].assign(rt=np.arange(len(own)) + 1).to_csv(index=False))
    first, second = (
        oils.tabulate(
            phase="DB-5",
            samples=write("s.csv", "\n".join(["file,blank", *random.permutation(lines)])),
            min_samples=2,
            min_percent=0.1,
        )
        for _ in range(2)
    )
    assert first.rows == second.rows and first.summary["table"] == second.summary["table"]

    peaks = first.to_frame()
    assert sorted(zip(peaks["sample"], peaks["area"], strict=True)) == sorted(
        zip(study["run"], study["area"], strict=True)
    )
    assert (peaks["row"].isna() == peaks["left_out"].notna()).all()
    assert {"blank run", "blank", "bleed", "rare", "no RI"} <= set(peaks["left_out"])
    counted = peaks[peaks["row"].notna() | peaks["left_out"].isin(["rare", "trace"])]
    expected = 100 * counted["area"] / counted.groupby("sample")["area"].transform("sum")
    assert peaks["percent"].dropna().to_dict() == pytest.approx(expected.to_dict(), abs=1e-5)
    assert (peaks.dropna(subset="row").groupby("sample")["row"].diff().dropna() > 0).all()
    assert set(peaks["row"].dropna()) == set(range(1, len(first.summary["table"]) + 1))


def test_a_row_is_named_once_by_what_most_runs_say(oils, runs):
    hits = [("eucalyptol", 910)] * 5 + [("limonene", 960), ("", "")]
    report = oils.tabulate(runs(**{f"s{n}": [(1030, 9, *hit), (1300, 1)] for n, hit in enumerate(hits)}), "DB-5")
    assert rows(report, "name", "identified_by", "n_samples", "recurring_unknown") == [
        ("1,8-cineole", "RI, MS", 7, False),
        (None, None, 7, True),
    ]
    assert {row["name"] for row in report.rows if row["row"] == 1} == {"1,8-cineole"}


def test_a_name_in_a_peak_table_is_not_outvoted_in_silence(empty, runs):
    names = ["alpha-Pinene", "α-pinene", "α-pinene", "α-thujene"]
    report = empty.tabulate(runs(**{f"s{n}": [(935, 9, name)] for n, name in enumerate(names)}), "DB-5")
    assert rows(report, "identified_by", "doubts") == [("as given", "1 peak may belong elsewhere")]
    assert [row["doubtful"] for row in report.rows] == [False, False, False, True]


def test_rivals_and_contradicted_hits_make_a_row_doubtful(oils, runs):
    peaks = [(1030, 5), (1099, 5, "vanillin", 940), (1145, 5, "myrcene", 930)]
    assert rows(oils.tabulate(runs(a=peaks, b=peaks), "DB-5"), "name", "identified_by", "doubts") == [
        ("limonene", "RI", "it may be 1,8-cineole"),
        ("vanillin", "MS", None),
        ("camphor", "RI", "its peaks' hits say myrcene"),
    ]


def test_a_stray_peak_does_not_take_the_name_of_a_common_one(oils, runs):
    files = runs(a=[(1099, 5), (1102, 90)], **{name: [(1102, 90)] for name in "bcdef"})
    assert rows(oils.tabulate(files, "DB-5"), "ri", "name") == [(1099, None), (1102, "linalool")]


def test_bleed_is_known_by_its_spectrum_and_takes_no_name(oils, write):
    text = table("ri,area,spectrum", (1099, 9, "71:999 93:700 55:500"), (1167, 1, "73:999 267:700 355:900 356:300"))
    report = oils.tabulate([write("a.csv", text), write("b.csv", text + "\n")], "DB-5")
    assert [(row["name"], row["left_out"], row["percent"]) for row in report.rows[:2]] == [
        ("linalool", None, 100),
        (None, "bleed", None),
    ]


def test_no_silylated_metabolite_is_taken_for_bleed(empty, data):
    report = empty.tabulate(data / "libraries" / "PNNLMetV20191015.MSL", "DB-5", index=IndexOptions(scale="fame"))
    assert len(report.rows) > 1200 and [row["hit"] for row in report.rows if row["left_out"] == "bleed"] == []


def test_the_ri_of_the_labs_own_standard_is_told_from_a_samples(empty, runs, write):
    empty.import_values(
        write("s.csv", "compound,ri\nnerol,1228\n"), source="Us", phase="DB-5", obtained_from="standard"
    )
    empty.import_values(write("o.csv", "compound,ri\nthymol,1291\n"), source="Us", phase="DB-5", obtained_from="sample")
    files = runs(a=[(1228, 1, "nerol", 950), (1291, 1)])
    assert rows(empty.tabulate(files, "DB-5", source="Us"), "identified_by") == [("RI (standard), MS",), ("RI",)]
    assert [row["identified_by"] for row in empty.annotate(files, "DB-5", source="none").rows] == ["RI, MS", "RI"]


def test_a_shifted_study_is_aligned_unless_that_is_declined(oils, runs):
    peaks = [(ri + 12, 5, name, 850) for name, ri in RIS.items()]
    aligned, left = (oils.tabulate(runs(a=peaks, b=peaks), "DB-5", align=align) for align in (None, False))
    assert rows(aligned, "ri", "delta") == [(ri + 12, pytest.approx(0, abs=0.5)) for ri in RIS.values()]
    assert "shifted_run" in codes(left) and rows(left, "delta")[0] == (12,)


def test_a_run_that_lies_one_carbon_off_is_in_doubt(empty, runs):
    good = [(ri, 5) for ri in (935, 950, 990, 1029, 1059, 1099, 1145, 1178, 1291)]
    files = runs(a=good, b=good, c=[(ri + 100, 5) for ri, _ in good])
    assert doubted(empty.tabulate, files, "DB-5") == ["large_shift"]
    assert empty.tabulate(files, "DB-5", confirm="large_shift").summary["runs"] == 3


def test_markers_among_the_peaks_and_unreadable_areas_are_asked_about(empty, write):
    run = write(
        "a.csv",
        table("name,rt,area", ("decane", 6, 50), ("", 7, 10), ("undecane", 8, 50), ("", 9, 30), ("dodecane", 9.5, 60)),
    )
    assert doubted(empty.tabulate, run, "DB-5") == ["markers_in_total"]
    assert rows(empty.tabulate(run, "DB-5", without_markers=True), "mean_percent") == [(25,), (75,)]
    assert rows(empty.tabulate(run, "DB-5", confirm="markers_in_total"), "mean_percent")[1] == (5,)
    assert doubted(empty.tabulate, write("b.csv", "ri,area\n1000,5\n1100,7x1\n1200,4\n1300,4\n"), "DB-5") == ["no_area"]
    assert doubted(empty.tabulate, write("c.csv", "ri,area\n1000,5\n11x0,7\n1200,4\n1300,4\n"), "DB-5") == ["bad_row"]


def test_runs_of_one_name_stay_apart_and_runs_without_areas_are_listed(empty, write, tmp_path):
    files = [write(f"{folder}/RESULTS.csv", f"ri\n{ri}\n") for folder, ri in (("b.D", 1200), ("a.D", 1000))]
    report = empty.tabulate(files, "DB-5", output=tmp_path / "out.xlsx")
    assert [(row["sample"], row["ri"]) for row in report.rows] == [("RESULTS (a.D)", 1000), ("RESULTS (b.D)", 1200)]
    assert sheets(tmp_path / "out.xlsx")["Table"][1][-2:] == ("+", "–")


@pytest.mark.parametrize(
    ("sheet", "said"),
    [
        ("run\na.csv", "no column 'file'"),
        ("file\na.csv\nlost.csv", "line 3: There is no file 'lost.csv'"),
        ("file,blank\na.csv,perhaps", "line 2: 'perhaps' does not say"),
        ("file\na.csv\na.csv", "line 3: a.csv is listed twice"),
        ("file,blank\na.csv,yes", "Every run is marked as a blank"),
        ("file\n", "header but no rows"),
    ],
)
def test_a_bad_sheet_is_refused_by_its_line(empty, runs, write, sheet, said):
    runs(a=[(1000, 1)])
    with pytest.raises(InputError, match=said):
        empty.tabulate(phase="DB-5", samples=write("s.csv", sheet))


def test_a_clean_blank_takes_nothing_out_and_a_blanks_own_peak_is_no_samples(empty, runs, write):
    runs(a=[(1029, 50), (1200, 50)], b=[(1029, 50), (1200, 50)], clean=[], dirty=[(1039, 50)])
    report = empty.tabulate(phase="DB-5", samples=write("s.csv", "file,blank\na.csv\nb.csv\nclean.csv,x\ndirty.csv,x"))
    assert rows(report, "ri", "mean_percent") == [(1029, 50), (1200, 50)]


def test_a_marker_may_be_dropped_that_only_one_of_the_ladders_has(empty, write):
    write("long.csv", LADDER), write("short.csv", "carbon,rt\n10,6\n11,8\n12,9.5\n")
    write("a.csv", "rt\n7\n"), write("b.csv", "rt\n7.01\n")
    sheet = write("s.csv", "file,ladder\na.csv,long.csv\nb.csv,short.csv\n")
    assert empty.tabulate(phase="DB-5", samples=sheet, index=IndexOptions(drop_markers=["C13"])).summary["rows"] == 1
    assert doubted(empty.tabulate, phase="DB-5", samples=sheet, index=IndexOptions(drop_markers=["C20"])) == [
        "unused_option"
    ]


def test_a_blank_in_per_cent_does_not_take_out_the_main_compound_unasked(empty, runs, write):
    runs(a=[(1029, 90), (1200, 10)], solvent=[(1029, 100)])
    sheet = write("s.csv", "file,blank\na.csv,no\nsolvent.csv,yes")
    assert doubted(empty.tabulate, phase="DB-5", samples=sheet) == ["blank_in_percent"]


def test_a_sheet_gives_groups_to_the_runs_of_one_file(empty, write):
    write("all.csv", table("run,ri,area", *((run, 1000, 5) for run in "xyz")))
    report = empty.tabulate(phase="DB-5", samples=write("s.csv", "file,sample,group\nall.csv,z,one\nall.csv,x,two\n"))
    assert [(each["sample"], each["group"]) for each in report.summary["samples"]] == [
        ("z", "one"),
        ("x", "two"),
        ("y", None),
    ]


def test_the_analysts_edits_hold_when_samples_are_added(oils, runs, tmp_path):
    usual = [(990, 10), (1030, 10), (1099, 10), (1166, 10, D5, 950), (1400, 10)]
    files = runs(a=[*usual, (1500, 10)], b=[*usual, (1520, 10)], c=[*usual, (1404, 30)])
    first = oils.tabulate(files, "DB-5")
    peak = {round(row["ri"]): row["peak"] for row in first.summary["table"] + first.summary["left_out"]}
    edits = [
        Edit("drop row", peak[990]),
        Edit("name", peak[1030], name="eucalyptol"),
        Edit("confirm", peak[1099], name="linalool", note="co-injected"),
        Edit("drop", reference(next(row for row in first.rows if (row["sample"], row["ri"]) == ("b", 1099)))),
        Edit("confirm", peak[1166]),
        Edit("move", peak[1404], peak[1400].replace("c @", "a @")),
        Edit("name", peak[1500], name="=frobnol, (E)-"),
        Edit("fuse", peak[1500], peak[1520]),
    ]
    for edit in edits:
        add_edit(tmp_path / "edits.csv", edit)
    assert [each._replace(line=None) for each in read_edits(tmp_path / "edits.csv")] == edits

    for more in (0, 1):
        report = oils.tabulate(files + runs(A0=[(950, 1), *usual]) * more, "DB-5", edits=tmp_path / "edits.csv")
        assert rows(report, "name", "identified_by", "n_samples", "confirmed")[more:] == [
            ("eucalyptol", "RI, analyst", 3 + more, True),
            ("linalool", "RI, analyst", 2 + more, True),
            (D5.strip('"'), "MS", 3 + more, True),
            (None, None, 1, False),
            (None, None, 3 + more, False),
            ("=frobnol, (E)-", "analyst", 2, True),
        ]


def test_the_analysts_name_goes_before_the_ranking_and_may_be_none(oils, runs, write):
    files = runs(a=[(1099, 9, "linalool", 950), (1145, 9), (1250, 1)])
    edits = write("e.csv", "action,peak,name\nname,a @ RI 1250,linalool\nname,a @ RI 1145,\n")
    assert rows(oils.tabulate(files, "DB-5", edits=edits), "name", "identified_by", "library_ri") == [
        (None, None, None),
        (None, None, None),
        ("linalool", "analyst", 1099),
    ]


def test_an_edit_that_cannot_be_made_is_never_passed_over_unasked(oils, runs, write):
    files = runs(a=[(1099, 9), (1145, 9)])
    lost = write("e.csv", "action,peak\ndrop,a @ RI 1120\n")
    assert doubted(oils.tabulate, files, "DB-5", edits=lost) == ["edit_lost"]
    assert len(oils.tabulate(files, "DB-5", edits=lost, confirm="edit_lost").summary["table"]) == 2
    for lines, said in (
        ("delete,a @ 5,", "line 2: 'delete' is no action"),
        ("drop,row 5,", "line 2: 'row 5' names no peak"),
        ("name,a @ RI 1099,nerol\nname,a @ RI 1145,Nerol", "more than one row"),
    ):
        with pytest.raises(InputError, match=said):
            oils.tabulate(files, "DB-5", edits=write("e.csv", "action,peak,name\n" + lines))


@pytest.mark.parametrize("sheet", [None, "Table", "Rows", "Percent", "Areas", "Peaks"])
def test_an_import_of_the_table_stores_no_name_that_the_ri_alone_gave(oils, empty, runs, tmp_path, sheet):
    peaks, output = [(990, 5), (1099, 5, "linalool", 950), (1300, 5)], tmp_path / ("t.xlsx" if sheet else "t.csv")
    oils.tabulate(runs(a=peaks, b=peaks), "DB-5", output=output)
    report = empty.import_values(output, source="Us", phase="DB-5", read=ReadOptions(sheet=sheet))
    assert "guessed" in codes(report)
    assert [row["name"] for row in empty.search(1100, "DB-5", window=500).rows] == ["linalool"]


def test_the_librarys_unknowns_name_the_next_studys_rows(library, runs, write):
    library.import_values(write("v.csv", "compound,ri\nUnknown 1300,1300\nnerol,1228\n"), source="Us", phase="DB-5")
    library.import_compounds(write("c.csv", "compound,class\nnerol,alcohols\n"))
    report = library.tabulate(runs(a=[(1228, 1), (1301, 5)], b=[(1228, 1), (1300, 5)]), "DB-5")
    assert rows(report, "name", "class", "recurring_unknown") == [
        ("nerol", "alcohols", False),
        ("Unknown 1300", None, True),
    ]
    assert report.summary["named"] == 1
    edits = write("e.csv", "action,peak,name\nconfirm,a @ RI 1301,Unknown 1300\n")
    report = library.tabulate(runs(a=[(1298, 5), (1301, 5)]), "DB-5", edits=edits)
    assert rows(report, "name", "library_ri") == [(None, None), ("Unknown 1300", 1300)]


def test_a_table_without_rows_and_an_extrapolated_ri_are_written_as_what_they_are(oils, runs, write, tmp_path):
    files = {"output": tmp_path / "t.xlsx", "plot": tmp_path / "t.png"}
    assert oils.tabulate(runs(a=[(1167, 5, D5, 950)]), "DB-5", **files).summary["rows"] == 0
    assert len(sheets(files["output"])["Left out"]) == 2
    run, ladder = write("b.csv", "rt,area\n5.8,1\n7.98,3\n"), write("l.csv", LADDER)
    oils.tabulate(run, "DB-5", ladder=ladder, index=IndexOptions(extrapolate=True), output=files["output"])
    assert sheets(files["output"])["Table"][1] == ("myrcene", 990, 990, "RI", "RI extrapolated", 25)
