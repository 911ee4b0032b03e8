import csv
import math
import subprocess
import sys
from contextlib import suppress

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rilib.indexing.calc import calc
from rilib.indexing.inspect import inspect
from rilib.model.errors import InputError, RilibError
from rilib.model.options import IndexOptions, ReadOptions
from tests.builders import doubted

L = "carbon,rt\n10,6.0\n11,8.0\n12,9.5\n13,10.9\n"
L_SECONDS = "carbon,rt\n10,360\n11,480\n12,570\n13,654\n"
ISOTHERMAL = "carbon,rt\n10,3\n11,5\n12,9\n13,17\n"  # a dead time of 1, and then 2, 4, 8, 16


@pytest.fixture
def run(write):
    """calc on these times (or this table) and this ladder."""

    def run(peaks, ladder=L, read=None, **index):
        if not isinstance(peaks, str):
            peaks = "compound,rt\n" + "".join(f"peak {n},{t}\n" for n, t in enumerate(peaks))
        files = [write("ladder.csv", ladder)] if ladder else []
        return calc(write("peaks.csv", peaks), ladder=files, read=read or ReadOptions(), index=IndexOptions(**index))

    return run


def column(report, name="ri"):
    return [row[name] for row in report.rows]


def codes(report, severity="warning"):
    return [finding.code for finding in report.findings if finding.severity == severity]


def test_a_ladder_in_seconds_and_peaks_in_minutes_with_a_note_on_the_units(run):
    report = run([7.0, 8.75], L_SECONDS)
    assert column(report) == [1050, 1150]
    assert {
        each.file: "read as seconds" in each.message for each in report.findings if each.code == "unit_assumed"
    } == {
        "ladder.csv": True,
        "peaks.csv": False,
    }


def test_early_peaks_in_seconds_are_not_taken_for_minutes(run):
    report = run([45, 60], "carbon,rt (s)\n6,30\n7,60\n8,400\n")
    assert column(report) == [650, 700]
    assert column(report, "rt_min") == [0.75, 1.0]


def test_a_unit_mix_up_that_cannot_be_settled_is_refused(run):
    with pytest.raises(InputError, match="minutes and seconds"):
        run([70, 85], "carbon,rt\n6,0.9\n7,1.2\n8,1.6\n", extrapolate=True)


def test_a_unit_in_a_cell_is_converted_once(run):
    assert column(run(["420 s"])) == [1050]


def test_a_peak_before_the_ladder_has_no_ri_unless_extrapolated(run):
    assert [(row["ri"], row["flags"]) for row in run([5.0, 7.0]).rows] == [(None, "before the ladder"), (1050, "")]
    assert [(row["ri"], row["flags"]) for row in run([5.0], extrapolate=True).rows] == [
        (950, "extrapolated before the ladder")
    ]


def test_the_last_marker_is_inside_and_what_follows_is_flagged(run):
    report = run([10.9, 11.6], extrapolate=True)
    assert column(report) == [1300, 1350]
    assert column(report, "flags") == ["", "extrapolated after the ladder"]


def test_peaks_mostly_outside_the_ladder_are_a_warning(run):
    assert codes(run([2, 3, 4, 7])) == ["mostly_outside"]
    assert codes(run([2, 7, 8, 9])) == []


def test_a_wide_bracket_is_noted(run):
    report = run([7.75, 10.2], L.replace("11,8.0\n", ""))
    assert column(report) == [1100, 1250]
    assert column(report, "flags") == ["wide bracket C10-C12", ""]
    assert "wide_bracket" in codes(report, "info")
    assert codes(report) == []


@pytest.mark.parametrize(
    "ladder",
    [
        "carbon,rt\n12,9.5\n10,6.0\n13,10.9\n11,8.0\n",
        "compound,rt\nC10,6.0\nundecane,8.0\nn-Dodecane,9.5\nTridecane (C13),10.9\n",
        "name,ri,rt\nDecane,1000,6.0\nUndecane,1100,8.0\nDodecane,1200,9.5\nTridecane,1300,10.9\n",
        "name,rt,RI\nDecane,6.0,1003.1\nUndecane,8.0,1101.7\nDodecane,9.5,1198.2\nLimonene,6.6,1031\n",
        L + "11,8.0\n",
        "sample,carbon,rt\na,10,6.0\nb,11,8.0\nc,12,9.5\n",
    ],
    ids=["shuffled", "names", "indices", "a data system's RIs", "a row twice", "injected singly"],
)
def test_other_ways_to_write_the_ladder(run, ladder):
    report = run([7.0, 8.75], ladder)
    assert (column(report), codes(report)) == ([1050, 1150], [])


@pytest.mark.parametrize("bad", ["", "0", "n.d. yet", "1452.6"])
def test_a_bad_time_is_reported_and_the_others_keep_their_order(run, bad):
    report = run([8.75, bad, 7.0, 9.5])
    assert column(report) == [1150, None, 1050, 1200]
    assert [(each.file, each.line) for each in report.findings if each.severity == "warning"] == [("peaks.csv", 3)]


def test_times_that_could_all_be_indices_are_not_silently_read_as_seconds(run):
    assert doubted(run, [1452.6], "carbon,rt\n10,6\n15,18\n20,30\n") == ["looks_like_ri"]


def test_the_input_keeps_its_columns_and_its_own_ri_stays_apart(run):
    [row] = run("Compound,RT,RI,Retention Index Method,flags\nlinalool,7.0,999,old,x\n").rows
    assert list(row.items()) == [
        *{"name": "linalool", "rt_min": 7.0, "ri": 1050, "flags": "", "Compound": "linalool", "RT": "7.0"}.items(),
        *{"input RI": "999", "Retention Index Method": "old", "input flags": "x"}.items(),
    ]


def test_rows_of_interleaved_runs_keep_their_order(run):
    assert column(run("run,compound,rt\nA,x,7\nB,x,8\nA,y,9.5\n")) == [1050, 1100, 1200]


def test_markers_among_the_peaks_serve_as_the_ladder(run):
    report = run("compound,rt\nDecane,6.0\nlimonene,7.0\nUndecane,8.0\nDodecane,9.5\n", ladder=None)
    assert column(report) == [1000, 1050, 1100, 1200]


def test_a_ladder_run_in_the_same_file_serves_the_others(run):
    table = "run,compound,rt\nmix,Decane,6.0\nmix,Undecane,8.0\noil,limonene,7.0\n"
    assert column(run(table, ladder=None)) == [1000, 1100, 1050]


def test_ladder_runs_in_the_same_file_bracket_the_runs_between_them(run):
    table = "run,compound,rt\nm1,C10,6\nm1,C11,8\na,x,7.1\nb,x,7.2\nm2,C10,6.3\nm2,C11,8.3\n"
    assert column(run(table, ladder=None))[2:4] == [1050, 1050]


@pytest.mark.parametrize("others", ["", "Methyl palmitate,30\nMethyl stearate,34\n"])
def test_without_any_ladder_it_says_what_to_give(run, others):
    with pytest.raises(InputError, match="--ladder FILE"):
        run("compound,rt\nlimonene,7\n" + others, ladder=None)


def test_an_ester_among_the_peaks_does_not_turn_the_markers_into_fames(run):
    report = run("compound,rt\nC10,6\nC11,8\nC12,9.5\nMethyl octanoate,8.75\n", ladder=None)
    assert (column(report)[-1], report.summary["scale"]) == (1150, "alkane")


def test_peaks_and_ladder_on_two_sheets_of_one_workbook(tmp_path):
    with pd.ExcelWriter(book := tmp_path / "run.xlsx") as sheets:
        pd.DataFrame({"compound": ["x"], "rt": [7]}).to_excel(sheets, sheet_name="Oil", index=False)
        pd.DataFrame({"carbon": [10, 11], "rt": [6, 8]}).to_excel(sheets, sheet_name="Alkanes", index=False)
    assert column(calc(book, ladder=book, read=ReadOptions(sheet="Oil"))) == [1050]


def test_a_misspelt_scale_is_a_doubt(run):
    assert doubted(run, [7.0], "compound,rt\nDecane,6\nUndecane,8\n", scale="alkan") == ["scale"]


def test_kovats_with_an_estimated_dead_time(run):
    report = run([7], ISOTHERMAL, formula="kovats")
    assert column(report) == pytest.approx([1158.50], abs=0.005)
    assert report.summary["dead_time"] == pytest.approx(1)
    assert codes(report) == []


def test_a_formula_that_does_not_suit_the_oven_is_a_doubt(run):
    assert doubted(run, [7], ISOTHERMAL) == ["other_formula"]
    assert codes(run([7], ISOTHERMAL, formula="linear")) == []
    assert doubted(run, [7], L, formula="kovats", dead_time=1) == ["other_formula"]
    assert doubted(run, [7], L, dead_time=1) == ["other_formula"]
    assert codes(run([6.01], L, dead_time=1)) == []  # beside a marker, the formulas agree


FAMES = "compound,rt\nMethyl caprylate,6\nMethyl pelargonate,8\nMethyl caprate,9.5\n"


@pytest.mark.parametrize(
    ("ladder", "scale", "expected"),
    [
        (FAMES, None, (850, "fame")),
        (FAMES, "fiehn", ((262320 + 323120) / 2, "fiehn")),
        ("ri,rt\n800,6\n900,8\n", "fiehn", ((262320 + 323120) / 2, "fiehn")),
        ("ri,rt\n262320,6\n323120,8\n", None, ((262320 + 323120) / 2, "fiehn")),
        ("ri,rt\n262320,6\n323120,8\n", "fame", (850, "fame")),
        ("compound,rt\nNaphthalene,6\nPhenanthrene,8\nChrysene,12\n", None, (250, "lee")),
        ("compound,carbon,rt\n2-Octanone,8,6\n2-Nonanone,9,8\n", "ketones", (850, "ketones")),
        ("compound,ri,rt\nMethyl octanoate,1124,6\nMethyl nonanoate,1224,8\n", None, (1174, "alkane")),
    ],
)
def test_scales(run, ladder, scale, expected):
    report = run([7.0], ladder, scale=scale)
    assert (*column(report), report.summary["scale"]) == expected


@pytest.mark.parametrize(
    ("ladder", "scale"),
    [(FAMES, "alkane"), ("ri,rt\n262320,6\n323120,8\n", "alkane"), ("compound,rt\nDecane,6\nUndecane,8\n", "fame")],
)
def test_one_series_is_never_taken_for_another(run, ladder, scale):
    with pytest.raises(InputError, match="scale"):
        run([7.0], ladder, scale=scale)


@pytest.mark.parametrize(
    "batch",
    ["CSF_2", "CSF_4", "CSF_5", "Dataset1", "Dataset3", "Dataset4", "Plasma_1", "Plasma_Ref_2"],
)
def test_a_labs_own_indices_are_reproduced(data, batch):
    folder = data / "fame-batches" / batch
    ours = calc(
        folder / "peaks.csv", ladder=folder / "ladder.csv", confirm="suspect_marker"
    ).to_frame()  # as the lab did
    theirs, markers = pd.read_csv(folder / "peaks.csv"), pd.read_csv(folder / "ladder.csv")["Retention Time"]
    inside = theirs["Retention Time"].between(markers.min(), markers.max())
    assert ours["ri"].notna().tolist() == inside.tolist()
    assert (ours["ri"] - theirs["Retention Index"]).abs().max() < 0.01


def test_peaks_beside_a_suspect_marker_are_flagged_until_it_is_dropped(data, write):
    peaks, ladder = write("p.csv", "compound,rt\na,8.5952\nb,12\n"), data / "fame-batches/CSF_2/ladder.csv"
    assert column(calc(peaks, ladder=ladder), "flags") == ["suspect marker C9", ""]
    dropped = calc(peaks, ladder=ladder, index=IndexOptions(drop_markers=["C9"]))
    assert (column(dropped)[0], codes(dropped)) == (pytest.approx(847.73, abs=0.01), [])


def test_an_even_only_ladder_agrees_with_ms_dial(data, write):
    report = calc(write("p.csv", "compound,rt\nx,19.574\n"), ladder=data / "formats/ladder_msdial/msdialr_Alkane.txt")
    assert column(report) == pytest.approx([2097.88], abs=0.1)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_the_output_reads_back_with_our_values_and_their_marks(rilib, write, suffix):
    write("p.csv", "Name,R.T. (s),Retention Index\nlimonene,420,1234\nnonanal,300,1111\n")
    rilib("calc", "p.csv", "--ladder", write("l.csv", L), "--extrapolate", "-o", f"out{suffix}")
    again = inspect(f"out{suffix}")
    assert [(row["rt_min"], row["ri"], row["origin"]) for row in again.rows] == [
        (7, 1050, None),
        (5, 950, "extrapolated"),
    ]
    assert codes(again) == []


def test_imported_output_keeps_extrapolated_values_marked(rilib, write):
    write("p.csv", "compound,rt,RI\nlimonene,7,1234\ncamphene,5,1111\n")
    rilib("calc", "p.csv", "--ladder", write("l.csv", L), "--extrapolate", "-o", "out.csv")
    rilib("import", "values", "out.csv", "--source", "Lab", "--phase", "DB-5")
    flags = rilib("flags", "--json").report["rows"]
    assert [(flag["rule"], flag["ri"]) for flag in flags] == [("extrapolated", 950)]


def test_the_plain_command_loads_neither_scipy_nor_sql_nor_matplotlib(write, tmp_path):
    arguments = ["calc", write("p.csv", "compound,rt\nx,7\n"), "--ladder", write("l.csv", L), "-o", tmp_path / "o.csv"]
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "rilib", *arguments], capture_output=True, encoding="utf-8"
    )
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "pandas" in loaded
    assert not loaded & {"scipy", "sqlalchemy", "matplotlib", "rdkit"}
    assert next(csv.DictReader((tmp_path / "o.csv").read_text(encoding="utf-8").splitlines()))["ri"] == "1050.0"


def test_inspect_shows_how_a_file_is_read(rilib, write):
    write("p.csv", "Substanz;Retentionszeit (s);Notiz\nLimonen;420,6;x\n".encode("utf-16"))
    report = rilib("inspect", "p.csv", "--json").report
    assert [{key: row[key] for key in ("name", "cas", "rt_min", "ri")} for row in report["rows"]] == [
        {"name": "Limonen", "cas": None, "rt_min": pytest.approx(7.01), "ri": None}
    ]
    summary = report["summary"]
    assert (summary["unit"], summary["unit_assumed"], summary["other_columns"]) == ("s", False, ["Notiz"])
    assert summary["columns"] == {"name": "Substanz", "rt_min": "Retentionszeit (s)"}


CELLS = st.sampled_from(
    ["", "0", "-1", "x", "1e308", "0.001", "6", "6.0", "7", "8", "9.5", "10", "11", "12", "480", "1100"]
)
NAMES = st.sampled_from(
    ["", "C9", "C10", "C11", "C999", "Decane", "Dodecane", "C10:0", "C12:0", "Benzene", "Chrysene", "x"]
)
HEADERS = st.sampled_from(["carbon", "ri", "area", "run", "batch", "position"])
TABLES = st.builds(
    lambda header, rows: f"name,rt,{header}\n" + "".join(",".join(row) + "\n" for row in rows),
    HEADERS,
    st.lists(st.tuples(NAMES, CELLS, CELLS), min_size=1, max_size=7),
)
OPTIONS = st.builds(
    IndexOptions,
    scale=st.sampled_from([None, None, "alkane", "fame", "fiehn", "lee", "own"]),
    formula=st.sampled_from([None, "kovats", "spline"]),
    dead_time=st.sampled_from([None, 0.0, 1.0, -1.0, float("nan")]),
    extrapolate=st.booleans(),
    first_carbon=st.sampled_from([(), (), (8,), (0,), (8, 20)]),
    known_markers=st.sampled_from([(), (), ("C10=6",), ("C10=6", "C12=8"), ("C10",)]),
    drop_markers=st.sampled_from([(), ("C10",), ("C10=6",), ("=",)]),
)


@settings(max_examples=60)
@given(TABLES, st.lists(TABLES | st.just(L), max_size=2), OPTIONS, st.booleans())
def test_muddled_input_gives_a_result_or_a_refusal(write, peaks, ladders, index, as_anchors):
    files = [write(f"ladder{number}.csv", text) for number, text in enumerate(ladders)]
    markers = {"anchors": files[0]} if as_anchors and files else {"ladder": files}
    with suppress(RilibError):
        report = calc(write("peaks.csv", peaks), **markers, index=index)
        assert all(ri is None or 0 < ri < math.inf for ri in column(report))
