"""A finding that may mean a wrong or missing number stops the command. All files here are made up."""

import json
import shlex
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from xlsxwriter import Workbook

from rilib import IndexOptions, Library, ReadOptions, calc, inspect, ladder
from rilib.cli import display
from rilib.model.doubts import DoubtError
from tests.builders import codes, doubted, doubts, ris, table
from tests.retention.ovens import random_ladder
from tests.store.kept_release import KEPT

US = {"source": "Us", "phase": "DB-5"}
S = ("--source", "Us", "--phase", "DB-5")
SOUND = table("carbon,rt_min", *((n, 3 * n - 20) for n in range(8, 16)))
SUSPECT = SOUND.replace("11,13", "11,14.4")
PEAKS = "compound,rt_min\nlimonene,10.87\nlinalool,12.97\ncamphor,14.35\n"
EVEN_TIMES = [4, 6.952, 9.808, 12.568, 15.232, 17.8, 20.272, 22.648, 24.928, 27.112, 29.2]
TWO_DAYS = table(
    "date,carbon,rt_min", *((f"2026-0{m}-01", n, 3 * n - 20 + s) for m, s in ((2, 0), (3, 0.6)) for n in (10, 11, 12))
)
ESTERS = ["methyl decanoate", "methyl dodecanoate", "methyl tetradecanoate", "methyl palmitate"]
ON_FAME_SCALE = table("compound,ri", *zip(ESTERS, (1000, 1200, 1400, 1600), strict=True), ("linalool", 780))
VALUES = "compound,ri\nlimonene,1029\nlinalool,1099\ncamphor,1145\n"


@pytest.fixture
def local(tmp_path):
    return Library(tmp_path / "rilib.db")


@pytest.fixture
def workbook(tmp_path):
    def workbook(**sheets):
        with Workbook(tmp_path / "book.xlsx") as book:
            for name, text in sheets.items():
                sheet = book.add_worksheet(name.replace("_", "-"))
                for at, line in enumerate(text.splitlines()):
                    sheet.write_row(at, 0, line.split(","))
        return tmp_path / "book.xlsx"

    return workbook


def shifted(by):
    return table("carbon,rt_min", *((n, 3 * n - 20 + by) for n in range(8, 16)))


@pytest.mark.parametrize(
    ("peaks", "markers", "options", "code", "compound", "as_read", "right"),
    [
        (PEAKS, SUSPECT, (), "suspect_marker", "camphor", 1098.9, 1145),
        (
            "compound,rt_min\nmethyl palmitate,16.85\n",
            table("rt_min,area", *((t, 1000) for t in EVEN_TIMES)),
            ("--first-carbon", 10),
            *("even_carbons", "methyl palmitate", 1463, 1926),
        ),
        (
            "compound,rt_min\ncamphor,6.657\n",
            table("carbon,rt_min", *((n, 1 + 2 ** (n - 9)) for n in range(8, 15))),
            (),
            *("other_formula", "camphor", 1141.4, 1150),
        ),
        ("date,compound,rt_min\n01/02/2026,limonene,10.87\n", TWO_DAYS, (), "ambiguous_date", "limonene", 1019, 1029),
    ],
)
def test_a_doubt_stores_nothing_and_each_way_out_can_be_pasted(
    rilib, write, tmp_path, peaks, markers, options, code, compound, as_read, right
):
    files = (write("p.csv", peaks), "--ladder", write("l.csv", markers), *options)
    [doubt] = [
        each
        for each in rilib("import", "run", *files, *S, "--json", code=1).report["findings"]
        if each["severity"] == "error"
    ]
    assert doubt["code"] == code and not (tmp_path / "rilib.db").exists()
    rilib("calc", *files, "-o", "out.csv", "--plot", "out.png", code=1)
    assert not list(tmp_path.glob("out.*"))

    first, *_, last = (shlex.split(line.partition(": ")[2]) for line in doubt["message"].split("\n")[1:])
    assert last == ["--confirm", code]
    for number, (words, expected) in enumerate([(first, right), (last, as_read)]):
        rilib("import", "run", *files, *S, *words, "--db", f"{number}.db")
        assert ris(Library(f"{number}.db"), compound) == [pytest.approx(expected, abs=0.1)]
    assert json.loads(Library("1.db").records("imports").rows[0]["options"])["confirm"] == [code]
    assert Library("1.db").flags(rule="suspect_marker").rows == []


def test_annotate_and_filter_refuse_too_and_ladder_and_inspect_only_describe(local, write):
    local.import_values(write("v.csv", VALUES), **US)
    peaks, markers = write("p.csv", PEAKS), write("l.csv", SUSPECT)
    for job in (local.annotate, local.filter):
        assert doubted(job, peaks, "DB-5", ladder=markers) == ["suspect_marker"]
        assert job(peaks, "DB-5", ladder=markers, confirm="suspect_marker").rows
    two_tables = write("t.csv", VALUES + "\nname,RI,area\nthymol,1290,3\n")
    local.import_values(write("m.csv", "compound,ri\nnerol,1228\n"), method="GC 1", **US)
    shown = local.show("nerol", method="GC 1", ladder=markers)
    for report in (ladder(markers), inspect(two_tables), local.check(two_tables, phase="DB-5"), shown):
        assert not any("--confirm" in each.message for each in report.findings)
        assert {each.severity for each in report.findings} & {"warning", "error"} == {"warning"}


def test_all_doubts_come_at_once_and_a_campaign_asks_each_once(local, write):
    files = [write(f"run{n} 2026-06-05.csv", PEAKS.replace("10.87", f"10.{n + 100}")) for n in range(100)]
    found = doubts(local.import_run, files, ladder=write("l 2023-01-05.csv", SUSPECT), **US)
    assert [each.code for each in found] == ["suspect_marker", "old_ladder"]
    assert "1,247 days" in found[1].evidence and "97 more" in found[1].evidence
    assert doubted(local.import_run, files, ladder=write("l 2023-01-05.csv", SUSPECT), confirm="old_ladder", **US) == [
        "suspect_marker"
    ]


def test_a_terminal_asks_and_goes_on_with_the_answer(rilib, write, monkeypatch):
    monkeypatch.setattr(display, "attended", lambda: True)
    arguments = ("import", "run", write("p.csv", PEAKS), "--ladder", write("l.csv", SUSPECT), *S)
    assert "1) Leave out C11" in rilib(*arguments, input="\n", code=1).stderr
    rilib(*arguments, input="7\n1\n")
    assert ris(Library(), "camphor") == [pytest.approx(1145)]


@pytest.mark.parametrize("as_manifest", [False, True], ids=["campaign", "manifest"])
@pytest.mark.parametrize(
    ("doubtful", "code"),
    [(SUSPECT, "suspect_marker"), (SOUND.replace("15,25", "15,2x"), "bad_marker")],
    ids=["suspect", "unreadable"],
)
def test_importing_again_asks_only_about_the_ladders_of_new_values(local, write, tmp_path, as_manifest, doubtful, code):
    entry = '[[run]]\nfiles = "*/peaks.csv"\nladder = "*/ladder.csv"\nsource = "Us"\nphase = "DB-5"\n'

    def add_day(folder, markers, peak):
        write(f"{folder}/ladder.csv", markers), write(f"{folder}/peaks.csv", f"compound,rt_min\n{peak}\n")

    def import_all(**options):
        if as_manifest:
            return local.import_manifest(write("m.toml", entry), **options)
        return local.import_run(tmp_path / "*/peaks.csv", ladder=tmp_path / "*/ladder.csv", **US, **options)

    add_day("a", doubtful, "linalool,12.97")
    assert doubted(import_all) == [code]
    import_all(confirm=code)
    assert import_all().summary["already_imported"] == 1
    add_day("b", SOUND, "camphor,14.35")
    again = import_all()
    assert (again.summary["imported"], ris(local, "camphor")) == (1, [pytest.approx(1145)])
    assert [each.severity for each in again.findings if each.code == code] == ["warning"]
    add_day("c", doubtful, "borneol,14.98")
    assert doubted(import_all) == [code]


def test_a_manifest_is_told_the_key_to_add(local, write):
    write("p.csv", PEAKS), write("l.csv", SUSPECT)
    entry = '[[run]]\nfiles = "p.csv"\nladder = "l.csv"\nsource = "Us"\nphase = "DB-5"\n'
    [doubt] = doubts(local.import_manifest, write("m.toml", entry))
    assert 'drop_markers = ["C11"]' in doubt.evidence and [each.pasted for each in doubt.choices] == [
        "--confirm suspect_marker"
    ]
    assert (
        local.import_manifest(write("m.toml", entry + 'confirm = "suspect_marker"'), dry_run=True).summary["imported"]
        == 3
    )
    local.import_manifest(write("m.toml", entry + 'drop_markers = ["C11"]'))
    assert ris(local, "camphor") == [pytest.approx(1145)]


def test_a_ladder_of_the_library_that_is_years_old_is_a_doubt(local, write):
    local.import_run(write("p.csv", PEAKS), ladder=write("l.csv", SOUND), date="2023-01-05", **US)
    later = write("p2.csv", "compound,rt_min\nthymol,17.7\n")
    [doubt] = doubts(local.import_run, later, date="2026-06-05", **US)
    assert doubt.code == "old_ladder" and "1,247 days" in doubt.evidence
    assert doubted(local.import_run, write("p3.csv", "date,compound,rt_min\n05/01/2023,thymol,17.7\n"), **US) == [
        "ambiguous_date"
    ]


class TestSeveralLadders:
    def test_nothing_to_pair_them_by_is_a_doubt_and_one_can_be_chosen(self, write):
        peaks, ladders = write("p.csv", PEAKS), [write("a.csv", SOUND), write("b.csv", shifted(0.3))]
        [doubt] = doubts(calc, peaks, ladder=ladders)
        assert [each.pasted for each in doubt.choices] == [
            "--ladder-run a.csv",
            "--ladder-run b.csv",
            "--confirm which_ladder",
        ]
        assert calc(peaks, ladder=ladders, index=IndexOptions(ladder_runs=["b.csv"])).rows[0]["ri"] == 1019
        assert calc(peaks, ladder=ladders, confirm="which_ladder").rows[0]["ri"] == 1024

    @pytest.mark.parametrize(
        ("peaks", "first", "second", "ri"),
        [
            ("p.csv", "before.csv", "after.csv", 1024),
            ("p 2026-03-02.csv", "l_20260302.csv", "l_09.03.2026.csv", 1029),
            ("b/p.csv", "a/l.csv", "b/l.csv", 1019),
        ],
    )
    def test_names_dates_and_folders_pair_them_in_any_order(self, write, peaks, first, second, ri):
        ladders = [write(first, SOUND), write(second, shifted(0.3))]
        assert [calc(write(peaks, PEAKS), ladder=each).rows[0]["ri"] for each in (ladders, ladders[::-1])] == [ri, ri]

    def test_runs_that_a_shell_has_sorted_as_text_are_a_doubt(self, write):
        ladders = [write("before.csv", SOUND), write("after.csv", shifted(0.3))]
        runs = [write(f"run{n}.csv", PEAKS) for n in (1, 10, 2)]
        assert doubted(calc, runs, ladder=ladders) == ["which_ladder"]
        assert calc(sorted(runs, key=lambda run: int(run.stem[3:])), ladder=ladders).rows[0]["ri"] == 1026.5


class TestNoCryingWolf:
    def test_ladders_that_agree_need_no_pairing(self, write):
        ladders = [write(f"l{n}.csv", shifted(by)) for n, by in enumerate((0, 0.03, -0.05))]
        assert calc(write("p.csv", PEAKS), ladder=ladders).rows[0]["ri"] == 1029

    def test_a_suspect_marker_that_no_peak_rests_on(self, write):
        report = calc(write("p.csv", "compound,rt_min\nx,20.5\n"), ladder=write("l.csv", SUSPECT))
        assert report.rows[0]["ri"] == 1350 and "suspect_marker" in codes(report)

    def test_an_unclear_date_that_chooses_no_ladder_still_keeps_its_days_apart(self, local, write):
        peaks = write("p.csv", "date,compound,rt_min\n01/02/2026,limonene,10.87\n03/02/2026,limonene,10.9\n")
        local.import_run(peaks, ladder=write("l.csv", SOUND), **US)
        assert [row["sample"] for row in local.records("runs").rows] == ["01/02/2026", "03/02/2026"]

    def test_a_date_in_the_name_tells_the_order_of_day_and_month(self, write):
        peaks = write("p 2026-02-01.csv", "date,compound,rt_min\n01/02/2026,limonene,10.87\n")
        assert calc(peaks, ladder=write("l.csv", TWO_DAYS)).rows[0]["ri"] == 1029

    def test_at_most_two_in_a_hundred_sound_simulated_ladders(self, write):
        rng, doubtful = np.random.default_rng(19), 0
        for _ in range(200):
            carbons, times = random_ladder(rng)
            markers = table("name,rt (min)", *((f"n-C{n}", t) for n, t in zip(carbons, times, strict=True)))
            peaks = table("compound,rt (min)", *(("x", t) for t in (times[1:] + times[:-1]) / 2))
            is_isothermal = (np.diff(np.diff(times) / np.diff(carbons)) > 0).all()
            index = IndexOptions(formula="linear" if is_isothermal else None)
            try:
                calc(write("p.csv", peaks), ladder=write("l.csv", markers), index=index)
            except DoubtError:
                doubtful += 1
        print(f"doubts: {doubtful} of 200")
        assert doubtful <= 4


class TestScale:
    def test_fames_at_whole_hundreds_are_not_taken_for_alkane_indices(self, local, write):
        local.import_values(
            write("a.csv", table("compound,ri", *zip(ESTERS, (1325, 1525, 1725, 1925), strict=True))), **US
        )
        [doubt] = doubts(local.import_values, write("b.csv", ON_FAME_SCALE), source="B", phase="DB-5")
        assert "--scale fame" in doubt.message and "methyl decanoate 1000" in doubt.evidence
        local.import_values(write("b.csv", ON_FAME_SCALE), source="B", phase="DB-5", scale="fame")
        assert [(row["scale"], row["ri"]) for row in local.show("linalool").rows] == [("fame", 780)]

    def test_a_library_of_spectra_asks_once(self, local, write):
        record = "Name: Methyl decanoate\nRI: 1000.0\nComment: FiehnRI=900000\nNum Peaks: 1\n74 999\n"
        assert doubted(local.import_values, write("l.msp", record), **US) == ["likely_fame_scale"]

    def test_a_table_without_fames_shows_it_by_lying_320_below_the_library(self, local, write):
        local.import_values(write("a.csv", VALUES), **US)
        low = write("b.csv", "compound,ri\nlimonene,712\nlinalool,780\ncamphor,825\n")
        assert doubted(local.import_values, low, source="B", phase="DB-5") == ["likely_fame_scale"]

    def test_lees_markers_show_their_scale(self, local, write):
        file = write("a.csv", "compound,ri\nnaphthalene,200\nfluorene,270.4\nphenanthrene,300\n")
        assert "--scale lee" in doubts(local.import_values, file, **US)[0].message


class TestTablesAndOptions:
    def test_each_of_two_tables_can_be_taken(self, local, write):
        file = write(
            "t.csv",
            "compound,ri\nlimonene,1029\nlinalool,1099\n\nTable 2\nname,RI,area\ncamphor,1145,2\nthymol,1290,3\n",
        )
        [doubt] = doubts(local.import_values, file, **US)
        for choice in doubt.choices[:2]:
            local.import_values(file, read=ReadOptions(header_line=int(choice.words[1])), **US)
        assert [ris(local, name) for name in ("limonene", "camphor")] == [[1029], [1145]]

    def test_a_sheet_with_a_table_is_not_passed_over_but_notes_are(self, local, workbook):
        odd = "Stoff,Wert 1\nnerol,1228\nthymol,1290\n"
        assert doubted(local.import_values, workbook(Old=odd, New=VALUES), **US) == ["sheet_left"]
        notes = "Measured by,Anna\nFlow,1.2\nSplit,20\n"
        assert local.import_values(workbook(Notes=notes, Ladder=SOUND, New=VALUES), **US).summary["imported"] == 3

    def test_a_sheet_named_after_another_phase(self, local, workbook):
        [doubt] = doubts(local.import_values, workbook(DB_Wax=VALUES), **US)
        assert (doubt.code, doubt.choices[0].pasted) == ("sheet_name", "--phase DB-WAX")
        assert local.import_values(workbook(HP_5MS=VALUES), **US).summary["imported"] == 3
        for job in (local.annotate, local.filter, local.tabulate):
            assert doubted(job, workbook(DB_Wax=VALUES), phase="DB-5") == ["sheet_name"]
            assert job(workbook(HP_5MS=VALUES), phase="DB-5").rows

    @pytest.mark.parametrize(("column", "cell"), [("source", "A supplier"), ("phase", "DB-Wax")])
    def test_a_column_that_contradicts_the_option(self, local, write, column, cell):
        assert doubted(local.import_values, write("v.csv", f"compound,ri,{column}\nnerol,1228,{cell}\n"), **US) == [
            f"own_{column}"
        ]
        peaks = write("p.csv", f"compound,rt,{column}\nnerol,16.9,{cell}\n")
        assert doubted(local.import_run, peaks, ladder=write("l.csv", SOUND), **US) == [f"own_{column}"]

    def test_a_misspelt_marker_and_a_drop_that_drops_nothing(self, write):
        names = ["nonane", "decane", "undcane", "dodecane"]
        markers = write("l.csv", table("name,rt", *zip(names, (7, 10, 13, 16), strict=True)))
        assert doubted(calc, write("p.csv", PEAKS), ladder=markers) == ["not_a_marker"]
        index = IndexOptions(drop_markers=["C21"])
        assert doubted(calc, write("p.csv", PEAKS), ladder=write("l.csv", SOUND), index=index) == ["unused_option"]


class TestNoEvidence:
    def test_spellings_of_a_source_are_one_source(self, local, write):
        for number, name in enumerate(["Our lab", "Our Lab.", "OurLab", "our-lab", "Lab 1.1", "Lab 11"]):
            local.import_values(
                write(f"{number}.csv", f"compound,ri\nlinalool,{1096 + number}\n"), source=name, phase="DB-5"
            )
        assert [row["name"] for row in local.records("sources").rows] == ["Our lab", "Lab 1.1", "Lab 11"]
        assert local.source("OUR_LAB").rows[0]["name"] == "Our lab"

    @pytest.mark.parametrize("output", ["ann.csv", "ann.xlsx"])
    def test_a_name_given_by_ri_alone_is_not_stored(self, rilib, write, output):
        rilib("import", "values", write("lib.csv", VALUES), "--source", "Paper", "--phase", "DB-5")
        sample = write("s.csv", "ri,name,match\n1030,,\n1100,linalool,950\n")
        rilib("annotate", sample, "--phase", "DB-5", "-o", output)
        rilib("import", "values", output, *S, *(("--sheet", 1) if output.endswith("xlsx") else ()))
        rilib("search", 1146, "--phase", "DB-5", "-o", "found.csv")
        rilib("import", "values", "found.csv", *S)
        assert [ris(Library(), name) for name in ("limonene", "linalool", "camphor")] == [[1029], [1099, 1100], [1145]]


class TestUpgrade:
    @pytest.fixture
    def upgraded(self, where, tmp_path, monkeypatch):
        monkeypatch.chdir(tmp_path)
        with closing(sqlite3.connect("old.db")) as connection:
            connection.executescript((KEPT / "0002.sql").read_text(encoding="utf-8"))
        Library("old.db").copy(where)
        Library(where).upgrade()
        return Library(where)

    def test_values_from_a_suspect_marker_get_a_flag_until_it_is_mended(self, upgraded):
        [flag] = upgraded.flags(rule="suspect_marker").rows
        assert (flag["name"], flag["n"], flag["evidence"]["marker"]) == ("borneol", 1, "C11")
        upgraded.correct_marker("C11", ladders=[flag["evidence"]["ladder_id"]], drop=True, reason="Wrong peak")
        assert ris(upgraded, "borneol") == [pytest.approx(1166.67, abs=0.01)]
        assert upgraded.flags(rule="suspect_marker").rows == []

    def test_two_spellings_of_a_source_become_one(self, upgraded):
        assert [row["source"] for row in upgraded.show("carvone").rows] == ["Lab B", "Lab B"]
        assert "lab-b" not in [row["name"] for row in upgraded.records("sources").rows]
        assert upgraded.verify().findings == []
