"""What an import shows of how it read its files, and what it asks."""

import re
import shlex

import pytest

from rilib.library import Library
from rilib.model.errors import InputError
from rilib.model.options import IndexOptions, ReadOptions
from tests.builders import LADDER, codes, doubted, doubts, ris, table

US = {"source": "Us", "phase": "DB-5", "curate": False}
OIL = "Compound,RI exp,RI lit,Odour\nLimonene,1031,1029,lemon\nEucalyptol,1033,1032,mint\nalpha-Pinene,935,939,pine\n"
KNOWN = "source,phase,compound,ri\nA,DB-5,limonene,1030\nA,DB-5,linalool,1100\nA,DB-5,camphor,1145\n"


@pytest.fixture
def local(tmp_path):
    return Library(tmp_path / "rilib.db")


def picked(rows, *keys):
    return [tuple(row[key] for key in keys) for row in rows]


def advised(text, option):
    """Each use of the option that a message suggests, as arguments."""
    return [shlex.split(each) for each in re.findall(rf'{option} (?:"[^"]*"|[\w=]+)', text)]


def test_an_import_tells_how_it_read_the_file_and_what_it_made_of_the_names(library, write):
    library.import_values(write("known.csv", KNOWN), curate=False)
    for dry_run in (True, False):
        summary = library.import_values(write("oil.csv", OIL), dry_run=dry_run, **US).summary
        assert picked(summary["readings"], "columns", "other_columns") == [
            ({"name": "Compound", "ri": "RI exp"}, ["RI lit", "Odour"])
        ]
        assert picked(summary["first_values"], "line", "name", "compound", "ri", "phase", "scale") == [
            (2, "Limonene", "limonene", 1031, "DB-5", "alkane"),
            (3, "Eucalyptol", "1,8-cineole", 1033, "DB-5", "alkane"),
            (4, "alpha-Pinene", "α-pinene", 935, "DB-5", "alkane"),
        ]
        assert summary["joined_names"] == [
            {"file": "oil.csv", "line": 3, "name": "Eucalyptol", "joined_to": "1,8-cineole"}
        ]
        assert summary["new_compounds"] == 2


def test_a_name_that_becomes_the_compounds_own_was_joined_too(local, write):
    local.import_values(write("a.csv", "compound,smiles,ri\nour old standard,CCCC(Br)CCF,1100\n"), **US)
    summary = local.import_values(write("b.csv", "compound,smiles,ri\nfrobnol,FCCC(Br)CCC,1101\n"), **US).summary
    assert (picked(summary["joined_names"], "name", "joined_to"), summary["new_compounds"]) == (
        [("frobnol", "our old standard")],
        0,
    )


def test_the_name_that_a_compound_has_already_is_joined_to_nothing(local, write):
    local.import_values(write("a.csv", "compound,ri\nβ-linalool,1100\n"), **US)
    assert local.import_values(write("b.csv", "compound,ri\nLinalool,1101\n"), **US).summary["joined_names"] == []


def test_the_names_that_are_more_than_spelling_come_first(local, write):
    rows = ["nerol acetate,,1364", "eucalyptol,,1031", "our standard,78-70-6,1099", "[6274] L-histidine 1 [16.3],,1900"]
    summary = local.import_values(write("a.csv", "\n".join(["compound,cas,ri", *rows])), **US).summary
    assert [each["name"] for each in summary["joined_names"]] == ["our standard", "eucalyptol", "nerol acetate"]


def test_a_derivative_or_a_conflict_is_no_joined_name(local, write):
    file = write("a.csv", 'compound,cas,ri\n"Valine, 2TMS",,1208\nlimonene,78-70-6,1030\n')
    report = local.import_values(file, **US)
    assert "identity_conflict" in codes(report) and report.summary["joined_names"] == []


def test_a_run_shows_its_ladder_the_unit_taken_and_that_its_own_ris_were_not_used(local, write):
    peaks = write("run.csv", "Name,RT,RI\nlinalool,70,999\n")
    ladder = write("ladder.csv", "carbon,rt (s)\n10,60\n11,80\n12,95\n")
    summary = local.import_run(peaks, ladder=ladder, **US).summary
    assert picked(summary["readings"], "file", "is_ladder", "unit", "other_columns") == [
        ("run.csv", False, "s", ["RI"]),
        ("ladder.csv", True, "s", []),
    ]
    assert picked(summary["first_values"], "ri") == [(1050,)]


def test_people_see_the_reading_and_no_zeros(rilib, write):
    arguments = ("import", "values", write("oil.csv", OIL), "--source", "Us", "--phase", "DB-5", "--no-curate")
    lines = [" ".join(line.split()) for line in rilib(*arguments, "--dry-run").stdout.splitlines()]
    assert {"RI RI exp", "not used RI lit, Odour", "3 Eucalyptol 1,8-cineole", "new compounds 3"} < set(lines)
    assert "2 Limonene limonene 1031 DB-5 alkane" in lines
    assert not [line for line in lines if line.endswith(" 0")]
    assert rilib(*arguments, "--json").report["summary"]["lesser_hits"] == 0


def test_a_manifests_files_that_are_read_alike_are_told_of_once(rilib, write):
    for n in range(13):
        write(
            f"lab{n}.csv", table("source,compound,ri", *((f"Lab {n}", f"frobnol {k}", 900 + k + n) for k in range(9)))
        )
    manifest = write("all.toml", '[[values]]\nfiles = "lab*.csv"\nphase = "DB-5"\n')
    said = rilib("import", "manifest", manifest, "--no-curate").stdout
    assert said.count("lab0.csv and 12 more") == 1 and said.count("alkane") == 13
    assert re.search(r"new compounds +9\n", said) and len(said.splitlines()) < 50


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        (
            "a.csv",
            "compound,ri\nlimonene,\n,1030\nnerol,\n",
            "1 row without a compound's name, and 2 rows without an RI",
        ),
        ("a.csv", "compound,ri,status\nlimonene,1030,excluded\n", "1 row marked as excluded"),
        ("a.msp", "Name: x\nRT: 7\nNum Peaks: 1\n71 999\n", "It has retention times: import it as a run"),
    ],
)
def test_a_file_that_gives_nothing_says_why(local, write, name, text, said):
    report = local.import_values(write(name, text), confirm="nothing_imported", **US)
    [why] = [each for each in report.findings if each.code == "nothing_imported"]
    assert said in why.message


def test_a_run_that_gives_nothing_says_what_would_help(local, write):
    peaks, ladder = write("run.csv", "compound,rt\ncamphene,5\n"), write("ladder.csv", LADDER)
    [why] = doubts(local.import_run, peaks, ladder=ladder, **US)
    assert "outside the ladder" in why.message and "--extrapolate" in why.message
    assert local.import_run(peaks, ladder=ladder, index=IndexOptions(extrapolate=True), **US).summary["imported"] == 1


def test_an_ri_column_far_from_the_library_is_asked_about_and_either_answer_works(rilib, local, write):
    local.import_values(write("known.csv", KNOWN))
    file = write(
        "b.csv",
        "compound;RI;second column;area\nlimonene;1200;1031,5;5000\nlinalool;1550;1101;700\ncamphor;1520;1144;900\n",
    )
    arguments = ("import", "values", file, "--source", "B", "--phase", "DB-5", "--no-curate", "--json")
    refusal = rilib(*arguments, code=1).report["findings"][-1]
    assert (refusal["code"], ris(local, "limonene")) == ("ri_column_far", [1030])
    answers = [
        rilib(*arguments, *each, "--dry-run").report for each in advised(refusal["message"], "--(?:column|confirm)")
    ]
    assert [each["summary"]["first_values"][0]["ri"] for each in answers] == [1031.5, 1200]


def test_the_question_takes_a_far_column_a_fitting_one_and_enough_compounds(local, write):
    local.import_values(write("known.csv", KNOWN))

    def imported(header, *rows, **options):
        named = [(name, *row) for name, row in zip(("limonene", "linalool", "camphor"), rows, strict=False)]
        return local.import_values(write("b.csv", table(f"compound,{header}", *named)), dry_run=True, **(US | options))

    far = [(1200, 1030), (1550, 1100), (1520, 1145)]
    assert imported("RI,RI lit", (1050, 1030), (1120, 1100), (1165, 1145)).summary["imported"] == 3
    assert imported("RI,RI lit", (1200, 1210), (1550, 1540), (1520, 1530)).summary["imported"] == 3
    assert imported("RI,RI lit", *far[:2]).summary["imported"] == 2
    assert imported("RI,RI lit", *far, phase="DB-Wax").summary["imported"] == 3
    assert doubted(imported, "RI (DB-5),RI (DB-Wax)", *far, phase=None) == ["ri_column_far"]
    with pytest.raises(InputError, match="'RI lit' is quoted, not measured"):
        imported("RI,RI lit", *far)


def test_a_column_of_suppliers_can_be_ignored_as_the_doubt_says(rilib, write):
    file = write("a.csv", "Compound,RI,Source\nlimonene,1031,Supplier One\nlimonene,1032,Supplier Two\n")
    arguments = ("import", "values", file, "--source", "Us", "--phase", "DB-5", "--no-curate", "--dry-run", "--json")
    [answer] = advised(rilib(*arguments, code=1).stderr, "--column")
    assert picked(rilib(*arguments, *answer).report["summary"]["first_values"], "source") == [("Us",), ("Us",)]


@pytest.mark.parametrize(
    "text",
    [
        "compound,cas,ri\nlinalool,78-70-6,1100\n,106-42-3,868\n",
        "cas,ri\n106-42-3,868\n",
        "smiles,ri\nCc1ccc(C)cc1,868\n",
    ],
)
def test_a_row_known_only_by_an_identifier_is_imported_once(local, write, text):
    local.import_values(write("known.csv", "compound,ri\np-xylene,866\n"), **(US | {"source": "A"}))
    assert local.import_values(write("a.csv", text), **US).summary["no_name"] == 0
    assert local.import_values(write("a.csv", text), **US).summary["imported"] == 0
    assert picked(local.show("p-xylene").rows, "name", "ri") == [("p-xylene", 866), ("p-xylene", 868)]


def test_a_ladder_in_seconds_headed_minutes_gets_advice_that_works(rilib, write):
    ladder = write("ladder.csv", "carbon,rt (min)\n10,360\n11,480\n12,570\n13,654\n")
    arguments = ("calc", write("run.csv", "compound,rt (min)\nlinalool,7\n"), "--ladder", ladder, "--json")
    answer = advised(rilib(*arguments, code=1).stderr, r"--[\w-]*unit")[0]
    assert picked(rilib(*arguments, *answer).report["rows"], "ri") == [(1050,)]
    answer = advised(rilib("ladder", ladder, code=1).stderr, r"--[\w-]*unit")[0]
    assert len(rilib("ladder", ladder, *answer, "--json").report["rows"]) == 4


def test_the_peak_tables_header_line_is_not_the_ladders(local, write):
    peaks, ladder = write("run.csv", "An oil\n\ncompound,rt\nlinalool,7\n"), write("ladder.csv", LADDER)
    report = local.import_run(peaks, ladder=ladder, read=ReadOptions(header_line=3), **US)
    assert picked(report.summary["first_values"], "ri") == [(1050,)]
