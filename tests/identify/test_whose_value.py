"""Ours, else the literature, else the class: the same value in every answer and every export."""

import csv

import pytest

from rilib.formats.registry import read
from rilib.library import Library
from rilib.model.options import DETECT

PAPER = "name,ri\nlimonene,1026\nlinalool,1096\ncamphor,1141\nunknown 3,1300\n"
OURS = "name,ri\nlimonene,1031.5\nnonanal,1104\nunknown 7,1400\n"
NIST = "name,ri\nlimonene,SemiStdNP=1030/2/1004\nthymol,SemiStdNP=1291/2/500\n"
EXPECTED = {
    "limonene": (1031.5, "Us"),
    "nonanal": (1104, "Us"),
    "unknown 7": (1400, "Us"),
    "linalool": (1096, "literature"),
    "camphor": (1141, "literature"),
    "thymol": (1291, "semi-standard non-polar class"),
}
NAMED = "name,ri\n" + "".join(f"{name},{ri}\n" for name, (ri, _) in EXPECTED.items() if "unknown" not in name)
MSP = "Name: {}\nRI: 1100\nNum Peaks: 1\n68 999\n\n"


@pytest.fixture
def mixed(library, write):
    library.import_values(write("paper.csv", PAPER), source="Paper", phase="DB-5")
    library.import_values(write("ours.csv", OURS), source="Us", phase="HP-5MS")
    library.import_values(write("nist.csv", NIST), source="Book")
    library.init(lab="Us")
    return library


def answers(rows, ri="ri", name="name"):
    return {row[name]: (float(row[ri]), row["basis"]) for row in rows}


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def test_every_answer_gives_the_same_value_and_says_whose_it_is(mixed, write):
    assert answers(mixed.search(1200, "DB-5", window=300).rows) == EXPECTED
    peaks, named = write("p.csv", NAMED), {name: each for name, each in EXPECTED.items() if "unknown" not in name}
    assert answers(mixed.annotate(peaks, "DB-5", top=1).rows, "library_ri") == named
    assert answers(mixed.filter(peaks, "DB-5").rows, "library_ri") == named
    assert answers(mixed.check(peaks, phase="DB-5").rows, "consensus_ri") == named
    assert answers(mixed.show("limonene").summary["answers"][:1]) == {"limonene": (1031.5, "Us")}
    apart = next(row for row in mixed.separate("limonene", "thymol").rows if row["phase_family"] == "5% phenyl")
    assert (apart["difference"], apart["basis"], apart["basis_2"]) == (259.5, "Us", EXPECTED["thymol"][1])

    times = write("t.csv", "name,rt\nlimonene,10.315\ncamphor,11.41\nthymol,12.91\n,12\n")
    anchored = mixed.calc(
        times, anchors=write("a.csv", "name,rt\nlimonene,10.315\ncamphor,11.41\nthymol,12.91\n"), phase="DB-5"
    )
    assert anchored.rows[-1]["ri"] == pytest.approx(1200)
    assert any("limonene 1031.5 (Us)" in each.message for each in anchored.findings)


def test_every_export_does_too(mixed, write, tmp_path):
    report = mixed.export(tmp_path / "out.csv", phase="DB-5")
    assert answers(table(tmp_path / "out.csv")) == EXPECTED and report.summary["own_values"] == 3
    mixed.export(tmp_path / "out.msp", phase="DB-5")
    records = read(tmp_path / "out.msp", DETECT).rows.set_index("name")
    assert records["ri"].to_dict() == {name: ri for name, (ri, _) in EXPECTED.items()}
    assert records.loc["thymol", ["phase", "compiled_n", "compiled_sd"]].tolist() == ["semi-standard non-polar", 500, 2]
    assert (tmp_path / "out.msp").read_text(encoding="utf-8").count("basis=Us") == 3
    theirs = write("theirs.msp", MSP.format("limonene") + MSP.format("camphor"))
    assert [row["ri"] for row in mixed.export(tmp_path / "into.msp", into=theirs, phase="DB-5").rows] == [1031.5, 1141]

    mixed.publish(tmp_path / "release")
    downloaded = table(tmp_path / "release" / "downloads" / "consensus.csv")
    assert answers(row for row in downloaded if row["phase_family"] == "5% phenyl")["limonene"] == (1031.5, "Us")
    assert answers(Library(tmp_path / "release").search(1200, "DB-5", window=300).rows) == EXPECTED


def test_source_none_gives_the_consensus(mixed, tmp_path):
    mixed.export(tmp_path / "out.csv", phase="DB-5", source="none")
    exported = answers(table(tmp_path / "out.csv"))
    assert 1026 < exported["limonene"][0] < 1031.5 and "unknown 7" not in exported
    assert exported["limonene"][0] == mixed.search(1029, "DB-5", source="none").rows[0]["ri"]


def test_nameless_peaks_answer_only_for_their_own_source(mixed):
    assert mixed.search(1300, "DB-5", window=1).rows == []
    assert [row["name"] for row in mixed.search(1300, "DB-5", window=1, source="Paper").rows] == ["unknown 3"]


def test_a_new_run_does_not_move_the_labs_other_values_in_an_export(loaded, write, tmp_path):
    ours = "name,ri\nlimonene,1029\nlinalool,1099\ncamphor,1145\nthymol,1290\n"
    library = loaded(ours, source="Us", phase="DB-5")
    run = write("run.csv", "name,rt\nlimonene,10.33\nlinalool,11.03\ncamphor,11.49\n")
    library.import_run(run, ladder=write("l.csv", "carbon,rt\n10,10\n11,11\n12,12\n"), source="Us", phase="DB-5")
    library.init(lab="Us")
    library.export(tmp_path / "out.csv")
    assert [float(row["ri"]) for row in table(tmp_path / "out.csv")] == [1033, 1103, 1149, 1290]


def test_an_own_value_that_the_others_contradict_does_not_borrow_their_grade(loaded):
    library = loaded(
        "source,name,ri\nUs,linalool,1160\n" + "".join(f"P{n},linalool,{1097 + n}\n" for n in range(5)), phase="DB-5"
    )
    library.init(lab="Us")
    (row,) = library.search(1160, "DB-5").rows
    assert (row["basis"], row["grade"], row["flagged"]) == ("Us", "D", True)


def test_a_class_serves_its_own_columns_only_and_in_a_wider_window(loaded):
    library = loaded(NIST, source="Book")
    (as_stored,), (usual,), (rare,) = (library.search(1291, each).rows for each in ("SemiStdNP", "HP-5MS", "squalane"))
    assert as_stored["tolerance"] < usual["tolerance"] < 30 < rare["tolerance"]
    assert (usual["ri_from"], usual["compiled_n"], usual["n_sources"]) == ("class", 500, 1)
    assert library.search(1291 + usual["tolerance"], "HP-5MS").rows
    assert library.search(1291, "DB-1").rows == library.search(1291, "DB-Wax").rows == []


def test_the_class_names_a_sample_and_checks_a_value_but_never_pools_with_it(rilib, write):
    nist = "name,ri\nlimonene,SemiStdNP=1030/2/1004\nlinalool,SemiStdNP=1099/2/976\nnonanal,SemiStdNP=1104/2/556\n"
    rilib("import", "values", write("nist.csv", nist), "--source", "Book")
    sample = write("sample.csv", "name,ri,match\nlimonene,1029,950\nnonanal,1104,930\n")
    rows = rilib("annotate", sample, "--phase", "HP-5MS", "--top", 1, "--json").report["rows"]
    assert [(row["name"], row["ri_from"]) for row in rows] == [("limonene", "class"), ("nonanal", "class")]

    ours = write("ours.csv", "name,ri\nlinalool,1160\nlimonene,1036\n")
    checked = rilib("check", ours, "--phase", "HP-5MS", "--json").report["rows"]
    assert [(row["consensus_ri"], row["verdict"]) for row in checked] == [(1099, "outside"), (1030, "ok")]
    rilib("import", "values", ours, "--source", "Us", "--phase", "HP-5MS")
    (flag,) = rilib("flags", "--json").report["rows"]
    assert (flag["rule"], flag["source"], flag["ri"]) == ("unlike_class", "Us", 1160) and "1099" in flag["message"]
    consensus = rilib("show", "linalool", "--json").report["summary"]["consensus"]
    assert sorted((row["ri"], row["n_sources"]) for row in consensus) == [(1099, 1), (1160, 1)]


@pytest.fixture
def disputed(library, write):
    library.import_values(write("good.csv", "name,ri\nlimonene,1029\ncamphor,1145\n"), source="Good", phase="DB-5")
    library.import_values(write("low.csv", "name,ri\nlimonene,929\n"), source="Low", phase="DB-5")
    return library


def test_each_side_of_a_dispute_is_offered_with_its_source(disputed, write):
    for ri, source in ((1029, "Good"), (929, "Low")):
        report = disputed.search(ri, "DB-5")
        assert [(row["ri"], row["basis"], row["disputed"]) for row in report.rows] == [(ri, source, True)]
        assert any("limonene, 929 (Low) or 1029 (Good)" in each.message for each in report.findings)
    assert disputed.search(979, "DB-5").rows == []
    peaks = write("p.csv", "name,ri\nlimonene,930\nlimonene,1028\n")
    for report in (disputed.annotate(peaks, "DB-5"), disputed.filter(peaks, "DB-5")):
        assert [(row["delta"], row["basis"], row["disputed"]) for row in report.rows] == [
            (1, "Low", True),
            (-1, "Good", True),
        ]
    shown = disputed.show("limonene").summary
    assert [(row["ri"], row["basis"]) for row in shown["answers"]] == [(929, "Low"), (1029, "Good")]
    assert shown["consensus"][0]["ri"] is None
    assert [row["difference"] for row in disputed.separate("limonene", "camphor").rows] == [116, 216]
    assert [row["disputed"] for row in disputed.search(1029, "DB-5", source="Good").rows] == [False]


def test_a_format_with_room_for_one_ri_leaves_a_disputed_compound_out_and_says_so(disputed, tmp_path):
    report = disputed.export(tmp_path / "out.msp")
    assert read(tmp_path / "out.msp", DETECT).rows["name"].tolist() == ["camphor"]
    assert report.summary["disputed_left_out"] == 1
    assert any("limonene" in each.message and "left out" in each.message for each in report.findings)
    disputed.export(tmp_path / "out.csv")
    rows = [(float(row["ri"]), row["basis"], row["median"]) for row in table(tmp_path / "out.csv")]
    assert rows[:2] == [(929, "Low", ""), (1029, "Good", "")]


def test_the_flag_is_on_the_class_where_three_sources_bear_the_column_out(library, write):
    labs = "source,name,ri\n" + "".join(f"P{n},linalool,{1098 + n}\n" for n in range(3))
    library.import_values(write("labs.csv", labs), phase="DB-5")
    library.import_values(write("nist.csv", "name,ri\nlinalool,SemiStdNP=1199\n"), source="Book")
    assert [(row["rule"], row["source"]) for row in library.flags().rows] == [("unlike_class", "Book")]


def test_a_list_on_the_wrong_phase_gets_one_flag_from_the_class(loaded, write):
    book = "name,ri\nlimonene,StdPolar=1198\nlinalool,StdPolar=1547\ncamphor,StdPolar=1518\nnerol,StdPolar=1797\n"
    library = loaded(book, source="Book")
    ours = write("ours.csv", "name,ri\nlimonene,1029\nlinalool,1099\ncamphor,1145\nnerol,1830\n")
    library.import_values(ours, source="Us", phase="DB-Wax")
    (flag,) = library.flags().rows
    assert "So do 2 more compounds: camphor, limonene." in flag["message"]
